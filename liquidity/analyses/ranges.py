"""A range of funds, with a task for each file."""

import os
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Executor
from contextlib import closing
from datetime import date
from pathlib import Path

from attrs import evolve, frozen

from liquidity import inputs, quantities, records
from liquidity.analyses.choices import FOR_A_VERDICT, OF_LIMITS
from liquidity.analyses.declaration import Argument, analysis, switch_argument, text_argument
from liquidity.analyses.executors import Start, executor_for, run_each
from liquidity.analyses.fund_tests import FIGURE_COLUMNS, VERDICT_COLUMNS
from liquidity.analyses.liabilities import SHORTFALL
from liquidity.analyses.monitoring.recording import RECORDING, check_recording
from liquidity.analyses.presentation import Presentation, Shown
from liquidity.analyses.range_task import FundFile, RangeTask, TestedFund, lost
from liquidity.analyses.status import STATUS
from liquidity.analyses.together import TOGETHER_TABLES, Crowd, alone_row, together_lines
from liquidity.analyses.verdict import SIDE_STATUSES
from liquidity.errors import (
    InputError,
    Note,
    Phrase,
    as_notes,
    count_of,
    each_once,
    list_names,
    text_of,
)
from liquidity.inputs import Case, Contents, Setting
from liquidity.progress import Progress
from liquidity.tables import Record, Result

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".xml")
_IDENTITY = ("fund_name", "as_of", "currency")
_FUND_COLUMNS = (
    *("fund", "net_assets", "cost_bp", "worst_cost_bp", "worst_scenario", "least_coverage"),
    *("most_illiquid_share", "limits_broken", "error", "reading"),
    *(*SHORTFALL, "shortfall_scenario"),
    *(*STATUS, *SIDE_STATUSES, "finding", "greatest_shortfall", *_IDENTITY),
)
_SCENARIO_COLUMNS = (
    "fund",
    *FIGURE_COLUMNS,
    "error",
    *SHORTFALL,
    *VERDICT_COLUMNS,
    "greatest_shortfall",
    *_IDENTITY,
)
_MOST_EXPLAINED = 3  # funds whose reason the answer gives
_FOLDER = Setting("folder", "a file for each fund, with its nav and cash; or one table of several")
_WORKERS = Setting(
    "workers", "processes on this machine; by default one for each core", quantities.WORKERS
)


@frozen
class FundFiles:
    files: Sequence[Contents]
    has_model: bool  # whether any fund's market is from terms
    is_together: bool


def worst_first(funds: Sequence[Record]) -> list[Record]:
    """Sort funds by status, shortfall, coverage and cost. Untested ones precede the green."""

    def rank(fund: Record) -> tuple[int, float, float, float]:
        shortfall = (fund["greatest_shortfall"] or 0) / (fund["net_assets"] or 1)
        coverage, cost = fund["least_coverage"] or 0, fund["worst_cost_bp"] or 0
        return ("red", "amber", None, "green").index(fund["status"]), -shortfall, coverage, -cost

    return sorted(funds, key=rank)


def _answer(result: Result) -> list[str]:
    funds = worst_first(result.tables["funds"])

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
        *together_lines(result),
        *those("may break the SEC's limit", [fund for fund in funds if lists(fund, "not known")]),
        *those("had no net assets to test", [fund for fund in funds if lists(fund, "not tested")]),
        *those("could not be tested", [fund for fund in funds if fund["error"]]),
    ]


def _layout(result: Result, _: list[Record]) -> Shown:
    rows = [
        row | {"error": row["error"] and "failed", "finding": None}
        for row in worst_first(result.table("funds"))
    ]
    others = [result.table(name) for name in TOGETHER_TABLES if result.tables.get(name)]
    return Shown(evolve(result, settings=None), [rows, *others], is_folded=True)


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
        switch_argument("together", "have the funds sell at once, and share each bond's volume"),
        *RECORDING,
    ],
    has_limits=True,
    defaults=FOR_A_VERDICT,
    tables={"results": _SCENARIO_COLUMNS, "funds": _FUND_COLUMNS},
    occasional_tables=TOGETHER_TABLES,
    totals=("tested", "failed"),
    presentation=Presentation(
        _answer,
        _layout,
        brief_tables={
            "funds": "fund status worst_cost_bp least_coverage greatest_shortfall reasons",
            "alone": "fund shared_share status_alone status worst_cost_bp_alone worst_cost_bp",
        },
    ),
)
def fund_range(
    case: Case,
    folder: Path,
    workers: float | None = None,
    scheduler: str | None = None,
    together: bool = False,
    record: Path | None = None,
    comment: str | None = None,
    executor: Executor | None = None,
    outputs: Collection[Path] = (),
    progress: Progress = None,
) -> Result[FundFiles]:
    """Files in the folder that are this run's inputs or `outputs` are skipped."""
    start = executor_for(executor, workers, scheduler)
    check_recording(record, comment)
    own_files = [*outputs, *(file.path for _, file in case.sources.files())]
    paths, notes = _fund_files(folder, [*own_files, *([record] if record else [])])
    scenarios = case.scenarios_for(has_model=False), case.scenarios_for(has_model=True)
    named_in_limits = each_once(row.fund for row in case.limit_rows if row.fund)
    task = RangeTask(
        sources=evolve(case.sources, scenarios=None),
        scenarios=scenarios,
        used=[setting.name for setting in fund_range.used(case)],
        is_recorded=record is not None,
    )

    def keep(fund: TestedFund, alone: TestedFund | None) -> None:
        """The record has each fund alone, so that one date compares with another."""
        if record and (run := (alone or fund).run) and not fund.error:
            sources = evolve(run.sources, scenarios=case.sources.scenarios)
            joint = fund.summary["status"] if alone else None
            records.add_run(
                record, evolve(run, sources=sources, comment=comment, status_together=joint)
            )

    rounds, interruption = _Rounds(paths, start, keep, progress), ""
    try:
        if together:
            rounds.run_together(task)
        else:
            rounds.run_alone(task)
    except KeyboardInterrupt:
        kept = f", which {'are' if len(rounds.done) > 1 else 'is'} in {record}"
        interruption = f"Stopped after {len(rounds.done):,} of {count_of(len(paths), 'file')}"
        interruption += f"{kept if record and rounds.done else ''}."

    funds = rounds.funds()
    failed = [fund for fund in funds if fund.error]
    if not any(fund.is_lost for fund in failed):  # A lost fund may be the one that matches.
        _require_matches([fund for fund in funds if not fund.error], len(failed))
        notes += _unknown_funds_notes(named_in_limits, funds)
    notes += _same_run_notes(funds) if record else []
    of_crowd = rounds.crowd_tables(funds) if rounds.crowd else {}
    return Result(
        tables={
            "results": _stress_rows(funds),
            "funds": [_fund_row(fund) for fund in funds],
            **of_crowd,
        },
        columns={name: TOGETHER_TABLES[name] for name in of_crowd},
        totals={"tested": len(funds) - len(failed), "failed": len(failed)},
        notes=[*notes, *scenarios[0].notes, *rounds.notes, *_notes(funds)],
        settings={
            n: str(v) if isinstance(v, date) else v for n, v in case.sources.settings.items()
        },
        failures=[Phrase(f"{fund.name} failed: ", fund.error) for fund in failed],
        interruption=interruption,
        basis=FundFiles(rounds.contents, any(fund.has_model for fund in funds), together),
    )


class _Rounds:
    """The files' tests: one round, or for funds that sell together two.

    `keep` is given each fund as it is finished, and the same fund alone if it sold with others.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        start: Start,
        keep: Callable[[TestedFund, TestedFund | None], None],
        progress: Progress,
    ) -> None:
        self._paths, self._start, self._keep, self._progress = paths, start, keep, progress
        self.done: dict[str, list[TestedFund]] = {}
        self.crowd: Crowd | None = None
        self._alone: dict[str, TestedFund] = {}
        self._files: list[FundFile] = []
        self._steps_done, self._steps = 0, len(paths)

    def _read(self) -> None:
        for path in self._paths:
            try:
                beside = _layout_beside(path)
                layout = Contents.of(beside) if beside.is_file() else None
                self._files.append(FundFile(Contents.of(path), layout))
            except InputError as error:
                self.done[path.name] = [TestedFund(name=path.name, error=text_of(error))]
                self._steps_done += 1

    def _run(
        self,
        task: RangeTask,
        files: Sequence[FundFile],
        take: Callable[[str, list[TestedFund]], None],
    ) -> None:
        with closing(run_each(task, files, self._start, lost)) as outcomes:
            for name, funds in outcomes:
                take(name, funds)
                self._steps_done += 1
                if self._progress:
                    self._progress(self._steps_done, self._steps)

    def _finish(self, name: str, funds: list[TestedFund]) -> None:
        for place, fund in enumerate(funds):
            self._keep(fund, alone := self._alone.get(fund.name))
            on_run = [n for n in as_notes(alone.notes) if "recorded" in n.code] if alone else []
            funds[place] = evolve(fund, run=None, notes=[*fund.notes, *on_run])
        self.done[name] = funds

    def run_alone(self, task: RangeTask) -> None:
        self._read()
        self._run(task, self._files, self._finish)

    def run_together(self, task: RangeTask) -> None:
        self._read()
        self._steps += len(self._files)
        first: dict[str, list[TestedFund]] = {}
        self._run(evolve(task, finds_sellers=True), self._files, first.__setitem__)
        in_order = (fund for file in self._files for fund in first[file.path.name])
        self._alone = {fund.name: fund for fund in in_order if fund.seller}
        self.crowd = Crowd({name: f.seller for name, f in self._alone.items() if f.seller})
        again = []
        for file in self._files:
            funds = first[file.path.name]
            if shares := {f.name: self.crowd.adv_shares[f.name] for f in funds if f.seller}:
                again.append(evolve(file, adv_shares=shares))
            else:
                self.done[file.path.name] = funds
                self._steps_done += 1
        self._run(evolve(task, is_recorded=False), again, self._finish)

    def funds(self) -> list[TestedFund]:
        """Every fund, tested or not, in the folder's order."""
        error = "It was not tested, since the range was stopped."
        return [
            fund
            for name in (path.name for path in self._paths)
            for fund in self.done.get(name) or [TestedFund(name=name, error=error, is_lost=True)]
        ]

    def crowd_tables(self, funds: Sequence[TestedFund]) -> dict[str, list[Record]]:
        assert self.crowd
        alone = [
            alone_row(_fund_row(self._alone[fund.name]), _fund_row(fund), self.crowd)
            for fund in funds
            if not fund.error
        ]
        return {"alone": alone, "crowded": self.crowd.most_crowded}

    @property
    def notes(self) -> list[str]:
        absent = [fund.name for funds in self.done.values() for fund in funds if fund.error]
        return self.crowd.notes(absent) if self.crowd else []

    @property
    def contents(self) -> list[Contents]:
        return [*(f.contents for f in self._files), *(f.layout for f in self._files if f.layout)]


def _same_run_notes(funds: Sequence[TestedFund]) -> list[str]:
    files: dict[object, list[str]] = {}
    for fund in (fund for fund in funds if fund.identity.name):
        key = inputs.fund_key(str(fund.identity.name)), fund.identity.as_of
        files.setdefault(key, []).append(fund.name)
    return [
        Note.warning(
            f"{list_names(names)} have one fund's name and one date, so only one counts in the "
            "record. Give each its own name, in a title above its table.",
            code="recorded_twice",
        )
        for names in files.values()
        if names[1:]
    ]


def _stress_rows(funds: Sequence[TestedFund]) -> list[Record]:
    return [
        {"fund": fund.name, **row, "error": fund.error or None} | fund.identity.fields
        for fund in funds
        for row in fund.rows or [dict.fromkeys(_SCENARIO_COLUMNS[1:])]
    ]


def _require_matches(funds: Sequence[TestedFund], failed: int) -> None:
    """Refuse a scenario's selection, such as rating=BB, only if no fund has it."""
    if funds and (nowhere := sorted(set.intersection(*(set(f.unmatched) for f in funds)))):
        raise InputError(
            f"In the scenarios, {list_names(nowhere)} matches no position of any fund"
            f"{f' that could be read ({failed} could not)' if failed else ''}",
            "Check its spelling, or remove its rows.",
        )


def _unknown_funds_notes(named: Sequence[str], funds: Sequence[TestedFund]) -> list[str]:
    known = {name.casefold() for fund in funds for name in fund.names}
    if not (unknown := [name for name in named if name.casefold() not in known]):
        return []
    remark = f"The limits for {list_names(unknown)} are not used, since no such fund was tested."
    return [
        Note.warning(f"{remark} Give a fund's name, or its file's.", code="limits_of_other_funds")
    ]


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


def _notes(funds: Sequence[TestedFund]) -> list[str]:
    """Each fund's notes, under its name. A note that all of them have is given once."""
    ran = [fund for fund in funds if not fund.error]
    common = [note for fund in ran[:1] for note in fund.notes if all(note in f.notes for f in ran)]
    named = [("Every fund", note) for note in as_notes(common)]
    named += [(f.name, note) for f in ran for note in as_notes(f.notes) if note not in common]
    return [note.with_parts([f"{name}: ", *note.parts]) for name, note in named]


def _fund_row(fund: TestedFund) -> Record:
    row = dict.fromkeys(_FUND_COLUMNS) | {"fund": fund.name, "error": fund.error or None}
    row |= {"reading": fund.reading, **fund.identity.fields}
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
