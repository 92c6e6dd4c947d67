"""A schedule gives one answer in Python, on the command line, in cells and in the report."""

import sys
import zipfile
from datetime import date, datetime
from pathlib import Path

import pytest
from pytest import approx

from liquidity import Optimizer
from liquidity.labels import heading_of
from liquidity.schedules import schedule
from tests.support.books import paper_book
from tests.support.cells import as_cells, example_cells
from tests.support.com import call, column
from tests.support.saved import load

PAPER = "book/positions.csv --correlation book/correlation.csv --deadline 5"
TWO = "book/two_bonds.csv --correlation 0.8 --deadline 3 --start-date 2026-12-23"
CELLS = example_cells("positions.csv"), example_cells("correlation.csv")
SETTINGS = [["deadline", 5.0], ["start_date", datetime(2026, 12, 23)], ["lot", 5000.0]]


@pytest.fixture(autouse=True)
def example(liquidity):
    liquidity("example book")


def test_schedule(json_of):
    printed, best = (
        json_of(f"schedule {PAPER} --lot 5k"),
        schedule(paper_book(), Optimizer(deadline=5)),
    )
    assert [(p["id"], p["trades"]) for p in printed["positions"]] == [
        (p.id, list(p.trades)) for p in best.positions
    ]
    totals = dict(call("LQ_SCHEDULE_SUMMARY", *CELLS, SETTINGS))
    assert " ".join(totals) == (
        "total_cost direct_cost penalty cost_bp pnl_deviation median_days max_days gross_value "
        "lower_bound gap constant_rate_cost saving rounding_cost"
    )
    assert totals == {name: printed[name] for name in totals}
    assert (printed["lower_bound"], printed["saving"]) == (best.lower_bound, best.saving)
    header, first, *_ = call("LQ_SCHEDULE", *CELLS, SETTINGS)
    assert header == ["id", "face", *(f"day_{day}" for day in range(1, 6))]
    assert first == ["B1", 27e6, *best.positions[0].trades]
    assert call("LQ_SCHEDULE", *CELLS, SETTINGS, True)[1][5] == best.positions[0].total_cost


def test_blotter_and_frontier(json_of):
    orders = json_of(f"blotter {PAPER} --lot 5k --start-date 2026-12-23 --holidays 2026-12-25")[
        "orders"
    ]
    orders = [dict(list(order.items())[:6]) for order in orders]  # Tickets' columns follow.
    assert " ".join(orders[0]) == "date id side face expected_cost local_face"
    assert call("LQ_BLOTTER", *CELLS, SETTINGS, column(datetime(2026, 12, 25), None)) == as_cells(
        orders
    )
    points = json_of(f"frontier {PAPER} --gammas 0.2 1")["results"]
    assert call("LQ_FRONTIER", *CELLS, SETTINGS, column(0.2, 1.0)) == as_cells(points)


@pytest.mark.parametrize(
    "text",
    [
        "2026-12-24\n2026-12-25\n",
        "Holidays 2026\n\ndate,name\n2026-12-24,Eve\n2026-12-25,1st day\n",
        "Date,Name\n24/12/2026,Christmas Eve\n25/12/2026,Christmas\n01/02/2027,Other\n",
        'Holiday;Date\nEve;"Dec 24, 2026"\nDay;"Dec 25, 2026"\n',
    ],
)
def test_holidays_from_a_file(json_of, text):
    Path("h.csv").write_text(text)
    printed = json_of(f"blotter {TWO} --holidays h.csv")
    assert sorted({o["date"] for o in printed["orders"]}) == [
        "2026-12-23",
        "2026-12-28",
        "2026-12-29",
    ]
    assert printed["notes"][-1].endswith("but for 2026-12-24, 2026-12-25.")
    for typed in ("2026-12-24,2026-12-25", "2026-12-24 --holidays 2026-12-25"):
        assert printed["orders"] == json_of(f"blotter {TWO} --holidays {typed}")["orders"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date\n2026-12-24\nChristmas\n", "row 3: 'Christmas' is not a date"),
        ("2026-13-45\n2026-12-24\n", "row 1: '2026-13-45' is not a date"),
        ("01/02/2027\n", "could be day-first or month-first"),
        ("", "holds no dates"),
        ("Dec 25\n2026-12-28\n", "row 1: 'Dec 25' is not a date"),
        ("2026-12-24,Dec 28\n", "'Dec 28' is not a date"),
        ("from,to\n2026-12-24,2026-12-31\n", "has dates in 2 columns"),
        ("date,name\n2026-12-24,Eve\n,Christmas\n", "row 3: '' is not a date"),
        ("date\nChristmas\n", "row 2: 'Christmas' is not a date"),
    ],
)
def test_bad_holidays(liquidity, text, message):
    Path("h.csv").write_text(text)
    result = liquidity(f"blotter {TWO} --holidays h.csv")
    assert (result.status, message in result.err) == (2, True), result.err


def test_with_no_start_date_it_says_that_it_took_today(json_of):
    before = date.today()
    note = json_of(f"blotter {PAPER}")["notes"][-1]
    assert any(f"from {day} (today" in note for day in (before, date.today()))


def test_a_lot_is_the_positions_own_and_in_its_own_currency(json_of):
    rows = "A1,9000000,1e6,7%,USD,1,\nB1,9000000,1e6,7%,EUR,1.17,100000\n"
    Path("p.csv").write_text(f"id,face,adv,volatility,currency,fx_to_base,lot\n{rows}")
    orders = json_of("blotter p.csv --lot 2000 --report r.xlsx")["orders"]
    assert json_of("blotter r.xlsx")["orders"] == [approx(order) for order in orders]
    for name, lot, rate in (("A1", 2000, 1), ("B1", 100_000, 1.17)):
        own = [order for order in orders if order["id"] == name]
        assert sum(order["local_face"] for order in own) == 9e6
        assert all(
            o["local_face"] % lot == 0 and o["face"] == approx(rate * o["local_face"]) for o in own
        )


def test_the_report_shows_the_schedule_and_reads_back(json_of):
    printed = json_of(f"blotter {TWO} --holidays 2026-12-24 --report r.xlsx")
    book = load(Path("r.xlsx").read_bytes())
    assert book["Summary"]["B5"].value == approx(printed["total_cost"] - printed["rounding_cost"])
    assert printed["direct_cost"] == approx(sum(o["expected_cost"] for o in printed["orders"]))
    header, *rows = list(book["Blotter"].values)[4:]
    for row, order in zip(rows, printed["orders"], strict=True):
        assert header == tuple(map(heading_of, order))
        cells = dict(zip(order, row, strict=True))
        assert cells.pop("date") == datetime.fromisoformat(order["date"])
        assert cells == approx({name: order[name] for name in order if name != "date"})
    with zipfile.ZipFile("r.xlsx") as package:
        chart = package.read("xl/charts/chart2.xml").decode()
    assert all(
        name in chart for name in ("Naive", "Individual", "Portfolio", "Frontier!$C$9:$C$17")
    )
    assert json_of("blotter r.xlsx")["orders"] == printed["orders"]
    settings = json_of("blotter r.xlsx --holidays 2026-12-25")["settings"]
    assert (settings["start_date"], settings["holidays"]) == ("2026-12-23", "2026-12-24 2026-12-25")


def test_a_blotter_with_no_start_date_moves_on_overnight(monkeypatch):
    for today in (date(2031, 3, 4), date(2031, 3, 5)):
        clock = type("Clock", (date,), {"today": staticmethod(lambda today=today: today)})
        for module in ("excel.bridge.formula", "liquidity.analyses.trading"):
            monkeypatch.setattr(sys.modules[module], "date", clock)
        assert call("LQ_BLOTTER", *CELLS, [["deadline", 5.0]])[1][0] == str(today)


def test_tax_lots_are_not_taken_for_lot_sizes(liquidity):
    Path("p.csv").write_text("id,face,adv,volatility,lot\nA1,9e6,1e6,7%,1\nB1,9e6,1e6,7%,48213\n")
    assert "may be a tax lot's number" in liquidity("blotter p.csv").err
    assert liquidity("blotter p.csv --column lot=").status == 0


def test_the_frontier_says_where_constant_rates_are_cheaper(json_of):
    Path("p.csv").write_text("id,face,adv,volatility\nA1,1e5,1e7,7%\n")
    assert "beat the schedule at gamma 4" in json_of("frontier p.csv --gammas 4")["notes"][-1]
    assert not any("beat" in note for note in json_of(f"frontier {PAPER} --gammas 1")["notes"])


def test_a_schedule_explains_its_rounding_cost(json_of):
    Path("p.csv").write_text("id,face,adv,volatility\nA1,9e6,1e6,7%\nB1,400,1e6,7%\n")
    assert "Smaller than a lot" in json_of("schedule p.csv")["notes"][-1]
