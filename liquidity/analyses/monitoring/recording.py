"""A fund's test as a run for the record, and a recorded run as a case again."""

import hashlib
from datetime import date
from pathlib import Path

from attrs import evolve

from liquidity import inputs, records
from liquidity.analyses.declaration import Argument
from liquidity.analyses.status import main_finding
from liquidity.analyses.verdict import fund_verdict
from liquidity.errors import InputError, Note, Use, located, phrase
from liquidity.fund import Examination, Regime, standing_of
from liquidity.inputs import Case, Cell, Setting, Sources
from liquidity.records import NewRun, RecordedTest
from liquidity.tables import Record

_LONGEST_COMMENT = 2000  # characters


def _comment(cell: Cell, name: str) -> str:
    if len(text := inputs.cell_text(cell)) > _LONGEST_COMMENT:
        raise InputError(f"{name} is too long", f"Give at most {_LONGEST_COMMENT:,} characters.")
    return text


RECORDING = (
    Argument(
        Setting("record", "add the run to this SQLite file, which is made if need be"), "record"
    ),
    Argument(Setting("comment", "any text, to keep with the run in the record", reader=_comment)),
)


def check_recording(record: Path | None, comment: str | None) -> None:
    if record:
        records.check_record(record)
    elif comment:
        raise InputError(
            "A comment is kept only in a record", phrase("Give {}.", Use("record", "FILE"))
        )


def require_name(case: Case) -> str:
    if case.identity.name is None:
        remedy = phrase("Give {}.", Use("fund_name", "NAME"))
        raise InputError("A record needs the fund's name, and the table has none", remedy)
    return case.identity.name


def settings_used(case: Case, regime: Regime) -> Record:
    """The scenarios and the limits stand as text, which shows whether they have changed."""
    return (
        fund_verdict.settings_shown(case)
        | {name: case.setting(name) for name in ("strategy", "share_of_issue")}
        | {name: value for name, value in case.settings.items() if name.startswith("assume_")}
        | case.own_parameters
        | {"scenarios": _digest(regime.scenarios), "limits": _digest(regime.terms.limits)}
    )


def _digest(described: object) -> str:
    return hashlib.sha256(repr(described).encode(errors="replace")).hexdigest()[:12]


def run_of(
    case: Case, found: Examination, regime: Regime, command: str
) -> tuple[NewRun, list[str]]:
    """The run to record, and a warning of whatever had to be assumed for it."""
    identity, name, notes = case.identity, require_name(case), list[str]()
    as_of = identity.as_of or (case.fund.model.as_of if case.fund.model else date.today())
    if not identity.is_named:
        remark = f"The file names no fund, so the record calls it {name}, after the file. "
        advice = phrase("To keep one name from month to month, give {}.", Use("fund_name", "NAME"))
        notes.append(Note.warning(remark, advice, code="recorded_under_file_name"))
    if not identity.as_of:
        remark = f"The file has no date, so the run is recorded as of {as_of}. "
        advice = phrase("Give {}.", Use("as_of", "DATE"))
        notes.append(Note.warning(remark, advice, code="recorded_under_assumed_date"))
    run = NewRun(
        fund_name=name,
        as_of=as_of,
        currency=identity.currency,
        command=command,
        standing=standing_of(found),
        assessment=found.assessment,
        finding=main_finding(found.assessment),
        figures={measure: found.figures(measure) for measure in found.measures},
        sources=case.sources,
        settings=settings_used(case, regime),
    )
    return run, notes


def recorded_case(path: Path, run: Record) -> tuple[Case, RecordedTest]:
    """`run` is one of the record's counted runs."""
    test = records.recorded_test(path, run["id"])
    known = {"fund_name": run["fund_name"], "as_of": date.fromisoformat(run["as_of"])}
    with located(f"{path}, the run of {run['as_of']}"):
        sources = evolve(test.sources, settings={**test.sources.settings, **known})
        return fund_verdict.load(sources), test


def recorded_regime(case: Case, test: RecordedTest) -> Regime:
    """A range has one set of scenarios, whatever a fund's own workbook holds."""
    if test.command != "range":
        return case.regime()
    of_range = inputs.load(
        Sources(scenarios=test.sources.scenarios, settings=test.sources.settings)
    )
    return case.regime(of_range.scenarios_for(has_model=case.fund.model is not None))
