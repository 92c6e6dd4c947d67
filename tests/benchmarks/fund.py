"""Scenarios beside single solves, a scenario with a row for each bond, and a range of funds."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from liquidity import Optimizer
from liquidity.fund import (
    BUILT_IN_SCENARIOS,
    Fund,
    Scenario,
    Shock,
    described,
    scenario_notes,
    selected,
    stress,
)
from liquidity.io import stress_range
from liquidity.reports.input_sheets import scenario_rows
from tests.benchmarks.timing import duration, print_header, print_row, timed, timed_in_turn
from tests.support.books import synthetic_book, with_matrix
from tests.support.cells import correlation_cells, position_cells, write_csv

TEN = [
    *BUILT_IN_SCENARIOS,
    Scenario("Volatility", Shock(volatility=2)),
    Scenario("Spreads", Shock(bid_ask=4)),
    Scenario("No bid", Shock("side=long", adv=0.3)),
    Scenario("Squeeze", Shock("side=short", price=1.1, volatility=2)),
    Scenario("Drought", Shock(adv=0.1, price=0.8)),
]


def main():
    print_header("Book", "Base and 10 scenarios", "11 single solves", "Worst excess")
    book = synthetic_book(1000, 2)
    for name, held in (("1,000, dense", with_matrix(book)), ("1,000, 8 factors", book)):
        work = partial(stress, Fund(held, cash=1e9), TEN)
        (together, results), (alone, plans) = timed_in_turn(work, partial(_each_alone, work()), 9)
        excess = max(
            r.plan.total_cost / p.total_cost - 1 for r, p in zip(results, plans, strict=True)
        )
        print_row(name, duration(together), duration(alone), f"{excess:.4%}")
    print()
    print_header("Bonds, with a row for each", "Checking, applying and describing the scenario")
    for size in (1000, 10_000):
        book = synthetic_book(size, 2)
        scenario = Scenario("Each", [Shock(f"id={name}", adv=0.5) for name in book.ids])
        print_row(f"{size:,}", duration(timed(partial(_row_by_row, scenario, book), 5)[0]))
    with TemporaryDirectory() as scratch:
        seconds, summary = timed(_range(Path(scratch)), repeats=1)
    print(f"\n{summary['tested']} funds of 300 bonds, with 10 scenarios: {duration(seconds)}")


def _each_alone(results):
    return [Optimizer().solve(result.fund.portfolio) for result in results]


def _row_by_row(scenario, book):
    fund = Fund(book, cash=1e9)  # A new one, which has not yet indexed its tags.
    assert all(selected(shock, fund).any() for shock in scenario.shocks)
    return scenario.apply(fund), scenario_notes(scenario, fund), described(scenario, fund)


def _range(folder):
    """Each fund has its own bonds, 40% of them short, and all share one table of loadings."""
    (folder / "funds").mkdir()
    loadings = []
    for seed in range(50):
        book = synthetic_book(300, seed)
        (header, *rows), (factors, *own) = position_cells(book), correlation_cells(book)
        rows, own = ([[f"F{seed}{name}", *rest] for name, *rest in part] for part in (rows, own))
        write_csv(folder / "funds" / f"{seed}.csv", [["Cash", 1e9], header, *rows])
        loadings += own
    table = write_csv(folder / "factors.csv", [factors, *loadings])
    scenarios = write_csv(folder / "scenarios.csv", scenario_rows(TEN))
    return partial(stress_range, folder / "funds", scenarios, factors=table)
