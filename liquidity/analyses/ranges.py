"""A range of funds, with a task for each. Files travel as bytes, so a worker needs no folder."""

import os
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import CancelledError, Executor
from datetime import date
from pathlib import Path
from typing import TypeAlias

from attrs import evolve, field, frozen

from liquidity import __version__, inputs, quantities
from liquidity.analyses.choices import FOR_A_VERDICT, OF_LIMITS
from liquidity.analyses.declaration import Argument, analysis, text_argument, unused_note
from liquidity.analyses.executors import executor_for, run_each
from liquidity.analyses.fund_tests import FIGURE_COLUMNS, VERDICT_COLUMNS, stress_rows
from liquidity.analyses.liabilities import SHORTFALL, worst_of
from liquidity.analyses.presentation import Presentation, Shown
from liquidity.analyses.status import STATUS, limit_rows
from liquidity.analyses.verdict import SIDE_STATUSES, range_notes, run_tests
from liquidity.errors import (
    InputError,
    LiquidityError,
    Note,
    Phrase,
    Use,
    as_notes,
    each_once,
    list_names,
    phrase,
    problems_of,
    text_of,
)
from liquidity.fund import Scenario, fitted_to, unmatched_in
from liquidity.inputs import Case, Contents, Setting, Sources, Tables
from liquidity.progress import Progress
from liquidity.tables import Record, Result, pick

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".xml")
_FUND_COLUMNS = (
    *("fund", "net_assets", "cost_bp", "worst_cost_bp", "worst_scenario", "least_coverage"),
    *("most_illiquid_share", "limits_broken", "error", "reading"),
    *(*SHORTFALL, "shortfall_scenario"),
    *(*STATUS, *SIDE_STATUSES, "finding", "greatest_shortfall"),
)
_SCENARIO_COLUMNS = (
    "fund",
    *FIGURE_COLUMNS,
    "error",
    *SHORTFALL,
    *VERDICT_COLUMNS,
    "greatest_shortfall",
)
_OF_LADDER = (*SHORTFALL, "greatest_shortfall")
_MOST_EXPLAINED = 3  # funds whose reason the answer gives
_FOLDER = Setting("folder", "a file for each fund, with its nav and cash; or one table of several")
_WORKERS = Setting(
    "workers", "processes on this machine; by default one for each core", quantities.WORKERS
)


@frozen(kw_only=True)
class _TestedFund:
    name: str
    rows: Sequence[Record] = ()  # the base case, and then each scenario
    summary: Record = field(factory=dict)  # its verdict, and the worst of its cash ladders
    names: Sequence[str] = ()  # that a table of limits may know it by
    notes: Sequence[str] = ()
    unmatched: Sequence[str] = ()  # selections that none of its positions has
    error: str = ""
    reading: str | None = None
    is_in_doubt: bool = False  # whether the SEC's limit is not known to hold, in some scenario
    has_model: bool = False
    is_lost: bool = False  # through no fault of its file


_Tested: TypeAlias = tuple[str, list[_TestedFund]]  # a file's name, and its funds


@frozen
class FundFiles:
    files: Sequence[Contents]
    has_model: bool  # whether any fund's market is from terms


def _answer(result: Result) -> list[str]:
    funds = result.tables["funds"]

    def those(verb: str, chosen: Sequence[Record]) -> list[str]:
        extent = f"{len(chosen):,} of the {len(funds):,} funds" if funds[1:] else "The fund"
        if verb in ("red", "amber", "green"):
            verb = f"{'are' if chosen[1:] else 'is'} {verb}"
        return [f"{extent} {verb}: {list_names([f['fund'] for f in chosen])}."] if chosen else []

    def lists(fund: Record, doubt: str) -> bool:
        return any(name.startswith(doubt) for name in fund["limits_broken"] or ())

    by_status = {
        each: [f for f in funds if f["status"] == each] for each in ("red", "amber", "green")
    }
    worst = (by_status["red"] or by_status["amber"])[:_MOST_EXPLAINED]
    return [
        *(line for status, chosen in by_status.items() for line in those(status, chosen)),
        *(f"{fund['fund']}: {fund['finding']}" for fund in worst),
        *those("may break the SEC's limit", [fund for fund in funds if lists(fund, "not known")]),
        *those("had no net assets to test", [fund for fund in funds if lists(fund, "not tested")]),
        *those("could not be tested", [fund for fund in funds if fund["error"]]),
    ]


def _layout(result: Result, _: list[Record]) -> Shown:
    rows = [
        row | {"error": row["error"] and "failed", "finding": None} for row in result.table("funds")
    ]
    return Shown(evolve(result, settings=None), [rows], is_folded=True)


@analysis(
    name="range",
    help="every fund in a folder, under one set of scenarios",
    uses=(*OF_LIMITS, inputs.LIABILITIES, inputs.READING),
    accepts=(inputs.MODEL, inputs.TERMS),
    has_scenarios=True,
    reads_book=False,
    arguments=[
        Argument(_FOLDER, "folder", is_required=True, is_operand=True),
        Argument(_WORKERS),
        text_argument(
            "scheduler",
            "or a Dask cluster, such as tcp://127.0.0.1:8786; it needs the extra [dask]",
        ),
    ],
    has_limits=True,
    defaults=FOR_A_VERDICT,
    tables={"results": _SCENARIO_COLUMNS, "funds": _FUND_COLUMNS},
    totals=("tested", "failed"),
    presentation=Presentation(
        _answer,
        _layout,
        brief_tables={
            "funds": "fund status worst_cost_bp least_coverage greatest_shortfall reasons"
        },
    ),
)
def fund_range(
    case: Case,
    folder: Path,
    workers: float | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    outputs: Collection[Path] = (),
    progress: Progress = None,
) -> Result[FundFiles]:
    """Files in the folder that are this run's inputs or `outputs` are skipped."""
    start = executor_for(executor, workers, scheduler)
    paths, notes = _fund_files(folder, [*outputs, *(file.path for _, file in case.sources.files())])
    scenarios = case.scenarios_for(has_model=False), case.scenarios_for(has_model=True)
    named_in_limits = each_once(row.fund for row in case.limit_rows if row.fund)

    done: dict[str, list[_TestedFund]] = {}
    files, layouts = [], {}
    for path in paths:
        try:
            if (beside := _layout_beside(path)).is_file():
                layouts[path.name] = Contents.of(beside)
            files.append(Contents.of(path))
        except InputError as error:
            done[path.name] = [_TestedFund(name=path.name, error=text_of(error))]
    task = _Task(evolve(case.sources, scenarios=None), layouts, scenarios, __version__)
    for name, found in run_each(task, files, start, _lost):
        done[name] = found
        if progress:
            progress(len(done), len(paths))

    funds = [fund for path in paths for fund in done[path.name]]
    failed = [fund for fund in funds if fund.error]
    if not any(fund.is_lost for fund in failed):  # It may hold what the others lack.
        _require_matches([fund for fund in funds if not fund.error], len(failed))
    notes += _unknown_funds_notes(named_in_limits, funds)
    return Result(
        tables={"results": _stress_rows(funds), "funds": [_fund_row(fund) for fund in funds]},
        totals={"tested": len(funds) - len(failed), "failed": len(failed)},
        notes=[*notes, *scenarios[0].notes, *_notes(funds)],
        settings={
            n: str(v) if isinstance(v, date) else v for n, v in case.sources.settings.items()
        },
        failures=[Phrase(f"{fund.name} failed: ", fund.error) for fund in failed],
        basis=FundFiles([*files, *layouts.values()], any(fund.has_model for fund in funds)),
    )


def _stress_rows(funds: Sequence[_TestedFund]) -> list[Record]:
    return [
        {"fund": fund.name, **row, "error": fund.error or None}
        for fund in funds
        for row in fund.rows or [dict.fromkeys(_SCENARIO_COLUMNS[1:])]
    ]


def _require_matches(funds: Sequence[_TestedFund], failed: int) -> None:
    """One fund may hold no BB. Only a value that no fund has is a mistake."""
    if funds and (nowhere := sorted(set.intersection(*(set(f.unmatched) for f in funds)))):
        raise InputError(
            f"In the scenarios, {list_names(nowhere)} matches no position of any fund"
            f"{f' that could be read ({failed} could not)' if failed else ''}",
            "Check its spelling, or remove its rows.",
        )


def _unknown_funds_notes(named: Sequence[str], funds: Sequence[_TestedFund]) -> list[str]:
    known = {name.casefold() for fund in funds for name in fund.names}
    if not (unknown := [name for name in named if name.casefold() not in known]):
        return []
    remark = f"The limits for {list_names(unknown)} are not used, since no such fund was tested."
    return [Note.warning(f"{remark} Give a fund its file's name.", code="limits_of_other_funds")]


def _fund_files(folder: Path, not_funds: Collection[Path]) -> tuple[list[Path], list[str]]:
    if folder.is_file():
        return [folder], []
    try:
        entries = sorted(folder.iterdir(), key=lambda path: (path.name.casefold(), path.name))
    except OSError as error:
        raise InputError(f"{folder} cannot be listed: {error.strerror}", "Give a folder.") from None
    taken = {os.path.realpath(path) for path in not_funds}
    # Excel keeps a file that starts ~$ beside each one that is open.
    visible = (path for path in entries if not path.name.startswith((".", "~$")))
    shown = [path for path in visible if os.path.realpath(path) not in taken]
    paths = [path for path in shown if path.suffix.lower() in _SUFFIXES and not path.is_dir()]
    if not paths:
        raise InputError(
            f"{folder} has no funds", f"Give it a file for each: {', '.join(_SUFFIXES)}."
        )
    read = {*paths, *map(_layout_beside, paths)}
    others = [path.name for path in shown if path not in read]
    skipped = Note(f"Not taken for funds: {list_names(others)}.", code="files_skipped")
    return paths, [skipped] if others else []


def _layout_beside(fund: Path) -> Path:
    return fund.with_suffix(".toml")


@frozen
class _Task:
    sources: Sources
    layouts: Mapping[str, Contents]  # by the name of the fund's file
    scenarios: Sequence[Sequence[Scenario]]  # for a fund with no market from terms, and with one
    version: str

    def __call__(self, file: Contents) -> _Tested:
        name = file.path.name
        if self.version != __version__:
            error = f"A worker has liquidity {__version__}. Install {self.version} on each."
            return name, [_TestedFund(name=name, error=error)]
        layout = self.layouts.get(name, self.sources.layout)
        return name, self._each_fund(
            name, evolve(self.sources, positions=file, layout=layout), None
        )

    def _each_fund(self, name: str, sources: Sources, opened: Tables | None) -> list[_TestedFund]:
        """A table of several funds or dates has each taken in turn."""
        try:
            case = fund_range.with_defaults(inputs.load(sources, opened))
            return [self._test(name, case)]
        except LiquidityError as error:
            problem, *_ = problems_of(error)
            if not isinstance(problem, inputs.SeveralBooks):
                reading = "refused" if isinstance(error, inputs.ContradictionError) else None
                return [
                    _TestedFund(name=name, error=_for_one_file(text_of(error)), reading=reading)
                ]
        funds = []
        for choice in problem.choices:
            where = "; ".join(filter(None, [case.setting("where"), choice]))
            chosen = evolve(sources, settings={**sources.settings, "where": where})
            funds += self._each_fund(f"{name}, {choice}", chosen, case.tables)
        return funds

    def _test(self, name: str, case: Case) -> _TestedFund:
        scenarios = self.scenarios[bool(case.fund.model)]
        found = run_tests(case, [fitted_to(case.fund, each) for each in scenarios])
        notes: list[str] = [*range_notes(found), *found.notes, *self._unused(case)]
        notes += [note for note in case.limits.notes if note.code != "limits_of_other_funds"]
        if case.fund.model and not (case.setting("history") or self.scenarios[0] == scenarios):
            remark = "Its market is from terms, so its built-in crises are replays."
            notes.append(Note(remark, code="crises_are_replays"))
        if unmatched := sorted({name for s in scenarios for name in unmatched_in(case.fund, s)}):
            remark = f"It has no position with {list_names(unmatched)}."
            notes.append(Note(remark, code="selection_unmatched"))
        ladders = {ladder.scenario: ladder for ladder in found.ladders}
        worst = worst_of(found.ladders) if found.ladders else None
        breaches = [
            row for row in limit_rows(found.assessment) if row["status"] == found.assessment.status
        ]
        return _TestedFund(
            name=name,
            names=case.fund_names,
            has_model=case.fund.model is not None,
            is_in_doubt=bool(found.undecided),
            reading=case.positions.holdings.reading.status,
            rows=[
                row | pick(ladders.get(row["scenario"]), _OF_LADDER)
                for row in stress_rows(found.results, found.assessment)
            ],
            summary=pick(worst, _OF_LADDER)
            | {"shortfall_scenario": worst.scenario if worst and worst.greatest_shortfall else None}
            | (found.totals if found.assessment.limits else {})
            | {"finding": breaches[0]["finding"] if breaches else None},
            notes=list(map(_for_one_file, each_once(notes))),
            unmatched=unmatched,
        )

    def _unused(self, case: Case) -> list[str]:
        """Warn of a workbook's settings that a range ignores."""
        stored = {n: v for n, v in case.settings.items() if n not in self.sources.settings}
        notes = unused_note(Case(Sources(), case.tables, stored), "range", fund_range.used(case))
        remark = "Its own Scenarios sheet is not used: a range has one set of scenarios."
        own = Note(remark, code="own_scenarios_unused")
        return [own, *notes] if case.tables.titles_like(inputs.SCENARIO_SHEETS) else notes


def _for_one_file(text: str) -> str:
    """A range takes no option for one fund's facts, such as its cash. Its workbook holds those."""
    facts = {setting.name for setting in inputs.SETTINGS.values() if setting.is_fact}
    (note,) = as_notes([text])
    return note.with_parts(
        f"its Settings row {p.name}" if isinstance(p, Use) and p.name in facts else p
        for p in note.parts
    )


def _lost(file: Contents, error: Exception) -> _Tested:
    match error:
        case LiquidityError():
            cause: str = text_of(error)
        case MemoryError():
            cause = phrase(
                "Its worker ran out of memory. Run fewer at once, with {}.", Use("workers")
            )
        case CancelledError():
            cause = "Its task was cancelled, as when a scheduler is lost. Run the range again."
        case _:
            cause = (
                f"Its worker failed ({type(error).__name__}: {error!s:.200}). "
                "Run liquidity stress on this file alone."
            )
    return file.path.name, [_TestedFund(name=file.path.name, error=cause, is_lost=True)]


def _notes(funds: Sequence[_TestedFund]) -> list[str]:
    """Those that every fund has stand once."""
    ran = [fund for fund in funds if not fund.error]
    common = [note for fund in ran[:1] for note in fund.notes if all(note in f.notes for f in ran)]
    named = [("Every fund", note) for note in as_notes(common)]
    named += [(f.name, note) for f in ran for note in as_notes(f.notes) if note not in common]
    return [note.with_parts([f"{name}: ", *note.parts]) for name, note in named]


def _fund_row(fund: _TestedFund) -> Record:
    row = dict.fromkeys(_FUND_COLUMNS) | {"fund": fund.name, "error": fund.error or None}
    row["reading"] = fund.reading
    if fund.error:
        return row

    def known(name: str) -> list[float]:
        return [each[name] for each in fund.rows if each[name] is not None]

    worst = max(fund.rows, key=lambda each: (each["cost_bp"] is None, each["cost_bp"] or 0))
    broken = [each["limits_broken"] for each in fund.rows]
    if fund.rows[0]["net_assets"] is None:  # A blank would pass for a clean result.
        broken.append(["not tested: no net assets"])
    if fund.is_in_doubt and not any("illiquid_share" in names for names in broken):
        broken.append(["not known: illiquid_share"])
    return (
        row
        | fund.summary
        | {
            "net_assets": fund.rows[0]["net_assets"],
            "cost_bp": fund.rows[0]["cost_bp"],
            "worst_cost_bp": worst["cost_bp"],
            "worst_scenario": worst["scenario"]
            + (" (infeasible)" if worst["cost_bp"] is None else ""),
            "least_coverage": min(known("coverage"), default=None),
            "most_illiquid_share": max(known("illiquid_share"), default=None),
            "limits_broken": list(dict.fromkeys(name for names in broken for name in names)),
        }
    )
