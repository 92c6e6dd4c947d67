"""Funds that sell together, fire sales, and a range that is stopped."""

import json
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from pytest import approx

from liquidity import Bond, Optimizer, Portfolio
from liquidity.analyses import ranges
from liquidity.fund import Fund, Scenario, Shock, Terms, cashflow, redeem, stress
from liquidity.io import read_scenarios, run_command, stress_range
from liquidity.schedules import schedule
from tests.cli.test_range import cluster
from tests.support.months import OF_MARKET, OF_TERMS, export, holdings, scaled

FIGURES = ("total_cost", "coverage", "largest_redemption", "illiquid_share", "redemption_cost_bp")


@pytest.fixture(autouse=True)
def _folder(liquidity):
    Path("funds").mkdir()


def ranged(folder="funds", **options):
    with ThreadPoolExecutor(1) as pool:
        return stress_range(folder, executor=pool, **options)


def figures(rows, fund=None):
    return [row[name] for row in rows if row.get("fund") == fund for name in FIGURES]


def test_two_copies_of_a_fund_do_as_one_with_half_the_adv():
    rows = holdings(OF_MARKET, 12)
    export("funds/a.csv", OF_MARKET, rows)
    export("funds/b.csv", OF_MARKET, rows[::-1])
    export("half.csv", OF_MARKET, scaled(rows, 3, 0.5))
    found = ranged(together=True, redemption=0.4)
    half = run_command("committee", "half.csv", redemption=0.4)["results"]
    assert figures(found["results"], "a.csv") == approx(figures(half))
    assert figures(found["results"], "b.csv") == approx(figures(half))
    alone = ranged(redemption=0.4)["funds"][0]
    assert found["alone"][0]["worst_cost_bp_alone"] == alone["worst_cost_bp"]
    assert found["alone"][0]["shared_share"] == 1
    slowest = max(rows, key=lambda row: row[1] / row[3])
    first = found["crowded"][0]
    assert (first["id"], first["days_together"]) == (
        slowest[0],
        approx(0.8 * slowest[1] / slowest[3]),
    )


def test_the_same_holds_for_bonds_with_no_ids_and_an_estimated_adv():
    for name in "ab":
        export(f"funds/{name}.csv", OF_TERMS, holdings(OF_TERMS, 8))
    halved = {
        row["figure"]: row["at_half_adv"]
        for row in run_command("stress", "funds/a.csv")["adv_range"]
    }
    found = ranged(together=True)["funds"][0]
    assert (found["cost_bp"], found["worst_cost_bp"]) == approx(
        (halved["cost_bp"], halved["worst_cost_bp"])
    )


def test_volume_is_shared_by_what_each_would_sell_and_not_with_a_short():
    for name, face, cash in (("big", 3e7, 0), ("small", 1e7, 0), ("short", -5e7, 9e7)):
        export(f"funds/{name}.csv", OF_MARKET, [["X", face, 100, 4e6, 0.07]], cash, title=name)
    costs = {
        r["fund"]: r["total_cost"]
        for r in ranged(together=True)["results"]
        if r["scenario"] == "base"
    }
    for name, face, adv in (("big", 3e7, 3e6), ("small", 1e7, 1e6), ("short", -5e7, 4e6)):
        plan = Optimizer().solve(Portfolio([Bond("X", adv, 0.07)], [face]))
        assert costs[f"{name}.csv"] == approx(plan.total_cost)


def test_a_fund_that_fails_is_named_as_absent_and_one_fund_on_two_dates_is_refused(liquidity):
    rows = holdings(OF_MARKET, 3)
    export("funds/a.csv", OF_MARKET, rows)
    Path("funds/bad.csv").write_text("id,face\nB0,1e6\n")
    assert "sellers_absent" in ranged(together=True)["note_codes"]
    export("funds/b.csv", OF_MARKET, rows, day="2025-07-31")
    refused = liquidity("range funds --together --workers 1")
    assert "a.csv and b.csv are Alder Credit Fund on two dates" in refused.err


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning:distributed")
@pytest.mark.parametrize("where", ["processes", "dask"])
def test_processes_and_dask_give_the_serial_result(json_of, where):
    for seed in range(3):
        export(
            f"funds/f{seed}.csv", OF_MARKET, holdings(OF_MARKET, 6, seed), title=f"Fund No {seed}"
        )
    line = "range funds --together --record r.db"
    if where == "dask":
        with cluster(workers=1) as started:
            found = json_of(f"{line} --scheduler {started.scheduler_address}")
    else:
        found = json_of(f"{line} --report r.html")
        assert "take the range to be selling alone" in Path("r.html").read_text("utf-8")
    assert found == ranged(together=True, record="r.db")
    runs = json_of("trend r.db")["runs"]
    assert [(run["status"], run["status_together"], run["worst_cost_bp"]) for run in runs] == [
        (row["status_alone"], row["status"], row["worst_cost_bp_alone"]) for row in found["alone"]
    ]


def test_a_fire_sale_costs_its_discount_on_the_longs_that_are_sold_and_no_more():
    bonds = [Bond("long", 5e7, 0.07, 80.0), Bond("short", 5e7, 0.07)]
    fund, fire = (
        Fund(Portfolio(bonds, [5e7, -1e7]), cash=1e7),
        Scenario("Fire", Shock(fire_sale=0.1)),
    )
    base, found = stress(fund, fire, Terms(redemption=0.1, policy="pro-rata"))
    assert (found.valuation_loss, found.is_adverse) == (0, True)
    assert found.plan.total_cost - base.plan.total_cost == approx(0.1 * 4e7)
    assert found.redemption_cost_bp - base.redemption_cost_bp == approx(1000)
    terms = Terms(redemption=0.1, policy="balanced")
    assert redeem(found.fund, terms).direct_cost - redeem(fund, terms).direct_cost == approx(4e5)
    calm, forced = (schedule(f.portfolio, Optimizer(deadline=3)) for f in (fund, found.fund))
    assert forced.total_cost - calm.total_cost == approx(4e6, rel=1e-4)
    # To pay 4 million at 90% of the price, it must sell a ninth more.
    ladder = cashflow(fund, fire, terms)
    sales = sum(day.sales for day in (*ladder.days, *ladder.later_days))
    assert sales == approx(4e6 / 0.9, rel=2e-3)


def test_fire_sales_are_read_by_selection_and_compound(json_of):
    Path("s.csv").write_text("scenario,applies_to,Fire sale (%)\nFire,,10\nFire,id=B1,20\n")
    rows = holdings(OF_MARKET, 2)
    export("p.csv", OF_MARKET, rows)
    _, found = json_of("committee p.csv --scenarios s.csv --report r.xlsx")["results"]
    discounts = [0.1 * rows[0][1] * rows[0][2] / 100, 0.28 * rows[1][1] * rows[1][2] / 100]
    assert found["cost_change"] == approx(sum(discounts), rel=1e-5)
    assert list(read_scenarios("r.xlsx")) == list(read_scenarios("s.csv"))


def test_a_stopped_range_keeps_its_finished_funds_and_replaces_no_output(liquidity, monkeypatch):
    for seed in range(3):
        export(
            f"funds/f{seed}.csv", OF_MARKET, holdings(OF_MARKET, 3, seed), title=f"Fund No {seed}"
        )
    line = "range funds --workers 1 --output all.csv --record r.db --json"
    whole, before = (
        json.loads(liquidity(line.replace("r.db", "other.db")).out),
        Path("all.csv").read_bytes(),
    )
    run_each = ranges.run_each

    def stopped_after_two(task, files, *others):
        yield from run_each(task, files[:2], *others)
        raise KeyboardInterrupt

    monkeypatch.setattr(ranges, "run_each", stopped_after_two)
    stopped = liquidity(line)
    said = "liquidity: Stopped after 2 of 3 files, which are in r.db. Wrote all (stopped).csv.\n"
    assert (stopped.status, stopped.err) == (130, said)
    funds = json.loads(stopped.out)["funds"]
    assert funds[:2] == whole["funds"][:2]
    assert "stopped" in funds[2]["error"]
    assert Path("all.csv").read_bytes() == before
    assert len(run_command("trend", "r.db")["runs"]) == 2
    with pytest.raises(KeyboardInterrupt, match="Stopped after 2"):
        ranged()


HEARING = """
import signal, sys
from liquidity.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)  # A job in the background ignores it.
sys.exit(main(["range", "funds", "--workers", "2"]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signal for one process.")
def test_ctrl_c_while_workers_load_ends_in_one_line():
    for seed in range(20):
        export(f"funds/f{seed}.csv", OF_MARKET, holdings(OF_MARKET, 40, seed))
    command = [sys.executable, "-c", HEARING]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        parent = psutil.Process(run.pid)
        while len(parent.children()) < 3 and run.poll() is None:  # One tracks resources.
            time.sleep(0.01)
        time.sleep(0.1)
        for process in (*parent.children(), parent):  # as a terminal does
            process.send_signal(signal.SIGINT)
        _, errors = run.communicate(timeout=120)
    assert (run.returncode, errors.count(b"\n")) == (130, 1), errors
