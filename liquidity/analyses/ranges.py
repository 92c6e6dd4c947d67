"""One task for each fund. Files travel as bytes, so a worker needs no access to the folder."""

from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TypeAlias

from attrs import evolve, frozen

from liquidity import __version__
from liquidity.analyses.fund_results import stress_lists, stress_notes, stress_row
from liquidity.errors import InputError, LiquidityError, list_names
from liquidity.fund._scenario import BUILT_IN_SCENARIOS, Scenario, selected
from liquidity.fund._stress import stress
from liquidity.fund._terms import with_redemption
from liquidity.inputs.files.contents import Contents
from liquidity.inputs.fund_files import Shared, open_scenarios
from liquidity.inputs.readers.scenarios import read_scenario_table
from liquidity.progress import Progress
from liquidity.reports.provenance import sha256
from liquidity.tables import Record

NewExecutor: TypeAlias = Callable[[], AbstractContextManager[Executor]]

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xml")


@frozen(kw_only=True)
class TestedFund:
    name: str
    sha256: str = ""
    rows: Sequence[Record] = ()  # the base case, and then each scenario
    lists: Sequence[Record] = ()  # behind each row
    notes: Sequence[str] = ()
    unmatched: Sequence[str] = ()  # selections that none of its positions has
    error: str = ""


@frozen(kw_only=True)
class TestedRange:
    scenarios: Sequence[Scenario]
    funds: Sequence[TestedFund]
    notes: Sequence[str]


def run_range(
    folder: Path,
    shared: Shared,
    new_executor: NewExecutor,
    not_funds: Collection[Path],
    progress: Progress,
) -> TestedRange:
    paths, notes = _fund_files(folder, not_funds)
    scenarios: Sequence[Scenario] = BUILT_IN_SCENARIOS
    if shared.scenarios:
        grid = open_scenarios(shared.scenarios, shared.options)
        scenarios, told = read_scenario_table(grid, shared.options.get("decimal"))
        notes += told

    done: dict[str, TestedFund] = {}
    files = []
    for path in paths:
        try:
            files.append(Contents.of(path))
        except InputError as error:
            done[path.name] = TestedFund(name=path.name, error=str(error))
    task = _Task(evolve(shared, scenarios=None), scenarios, __version__)
    for file, tested in _results(task, files, new_executor):
        done[file.path.name] = evolve(tested, sha256=sha256(file))
        if progress:
            progress(len(done), len(paths))

    funds = [done[path.name] for path in paths]
    unmatched = [set(fund.unmatched) for fund in funds if not fund.error]
    if unmatched and (nowhere := sorted(set.intersection(*unmatched))):
        failed = len(funds) - len(unmatched)
        raise InputError(
            f"In the scenarios, {list_names(nowhere)} matches no position of any "
            f"fund{f' that could be read ({failed} could not)' if failed else ''}",
            "Check its spelling, or remove its rows.",
        )
    return TestedRange(scenarios=scenarios, funds=funds, notes=notes)


def _fund_files(folder: Path, not_funds: Collection[Path]) -> tuple[list[Path], list[str]]:
    try:
        entries = sorted(folder.iterdir(), key=lambda path: (path.name.casefold(), path.name))
    except OSError as error:
        raise InputError(f"{folder} cannot be listed: {error.strerror}", "Give a folder.") from None
    taken = {path.resolve() for path in not_funds}
    # Excel keeps a file that starts ~$ beside each one that is open.
    shown = [p for p in entries if not p.name.startswith((".", "~$")) and p.resolve() not in taken]
    paths = [path for path in shown if path.suffix.lower() in _SUFFIXES and not path.is_dir()]
    if not paths:
        raise InputError(
            f"{folder} has no funds", f"Give it a file for each: {', '.join(_SUFFIXES)}."
        )
    others = [path.name for path in shown if path not in paths]
    return paths, [f"Not taken for funds: {list_names(others)}."] * bool(others)


@frozen
class _Task:
    shared: Shared
    scenarios: Sequence[Scenario]
    version: str

    def __call__(self, file: Contents) -> TestedFund:
        if self.version != __version__:
            error = f"A worker has liquidity {__version__}. Install {self.version} on each."
            return TestedFund(name=file.path.name, error=error)
        try:
            return self._test(file)
        except LiquidityError as error:
            return TestedFund(name=file.path.name, error=str(error))

    def _test(self, file: Contents) -> TestedFund:
        inputs = self.shared.read(file, needs_scenarios=False)
        fund, book = inputs.fund, inputs.book
        # One fund may hold no BB. Only a value that no fund has is a mistake.
        shocks = [shock for scenario in self.scenarios for shock in scenario.shocks]
        idle = [shock for shock in shocks if not selected(shock, fund).any()]
        own = [evolve(s, shocks=[k for k in s.shocks if k not in idle]) for s in self.scenarios]
        terms, assumed = with_redemption(inputs.terms) if fund.balance else (inputs.terms, [])
        results = stress(fund, own, terms, book.optimizer, strategy=book.strategy)
        unmatched = sorted({str(shock.applies_to) for shock in idle})
        absent = [f"It has no position with {list_names(unmatched)}."] * bool(unmatched)
        return TestedFund(
            name=file.path.name,
            rows=[stress_row(result) for result in results],
            lists=[stress_lists(result) for result in results],
            notes=stress_notes(results) + assumed + absent,
            unmatched=unmatched,
        )


def _results(
    task: _Task, files: Sequence[Contents], new_executor: NewExecutor
) -> Iterator[tuple[Contents, TestedFund]]:
    """A process that dies takes its pool's other tasks with it, so those are run again.

    After a second death each runs alone, and only one that kills its own process fails.
    """
    batches = [files]
    for attempt in range(3):
        lost = []
        for batch in filter(None, batches):
            with new_executor() as executor:
                futures = {_submit(executor, task, file): file for file in batch}
                for future in as_completed(futures):
                    file = futures[future]
                    try:
                        yield file, future.result()
                    except Exception as error:  # from a worker, or from the loss of one
                        if isinstance(error, BrokenExecutor) and attempt < 2:
                            lost.append(file)
                            continue
                        cause = f"Its worker failed ({type(error).__name__}: {error!s:.200})."
                        advice = "Run liquidity stress on this file alone."
                        yield file, TestedFund(name=file.path.name, error=f"{cause} {advice}")
        batches = [[file] for file in lost] if attempt else [lost]


def _submit(executor: Executor, task: _Task, file: Contents) -> Future[TestedFund]:
    try:
        return executor.submit(task, file)
    except BrokenExecutor as error:
        failed: Future[TestedFund] = Future()
        failed.set_exception(error)
        return failed
