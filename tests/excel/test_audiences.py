"""The trader's workbook and the risk manager's, recalculated in a formula engine."""

import csv
from datetime import date
from pathlib import Path

import pytest
from pytest import approx

from excel import udfs
from excel.setup import main
from excel.workbook.audiences import RISK, TRADER
from excel.workbook.build import workbook_bytes
from excel.workbook.trader import stored_fills
from liquidity import Bond, Optimizer, Portfolio
from liquidity.inputs.examples import EXAMPLES, PAPER_CASH
from liquidity.io import run_command
from tests.benchmarks.terms import export
from tests.excel.test_workbook import assert_saved_values_are_current
from tests.pyodide.calls import books
from tests.support.books import case_of
from tests.support.engine import Engine
from tests.support.saved import cells_of, load

EXPORT, STORED = EXAMPLES / "export.csv", Path(__file__).with_name("trader_10.xlsx")
ANSWER, DAYS, ON_THE_FUND = ("Ticket", "A9"), ("Ticket", "B12"), ("Ticket", "A28")
SHEETS = ["Ticket", "Plan", "Raise cash", "Fills", "Positions", "Settings", "Help"]


def build(audience, *files, **settings):
    case = case_of(*files, start_date="2027-01-04", **settings)
    return workbook_bytes(case, "python.exe", audience=audience)


def visible(content):
    return [sheet.title for sheet in load(content) if sheet.sheet_state == "visible"]


@pytest.fixture(scope="module")
def trader():
    return build(TRADER, EXPORT)


def test_a_trader_sees_at_most_eight_sheets_and_a_dozen_settings_first(trader):
    assert visible(trader) == SHEETS
    files = EXAMPLES / "positions.csv", EXAMPLES / "correlation.csv"
    paper = build(TRADER, *files, cash=PAPER_CASH)
    assert visible(paper) == [*SHEETS[:5], "Correlation", *SHEETS[5:]]
    names = [name for name, *_ in load(paper)["Settings"].values if name]
    assert names[1:] == [*TRADER.settings, "policy"]
    assert len(TRADER.settings) == 12


def test_the_settings_that_are_left_out_change_no_answer(tmp_path):
    settings = {"tolerance": 0.002, "settlement_lag": 1.0, "horizon": 3.0}
    case = case_of(EXAMPLES / "euro_fund.csv", **settings)
    (path := tmp_path / "book.xlsx").write_bytes(workbook_bytes(case, None, audience=TRADER))
    direct = run_command("stress", EXAMPLES / "euro_fund.csv", **settings)["results"]
    for stored, expected in zip(run_command("stress", path)["results"], direct, strict=True):
        for name in ("total_cost", "largest_redemption", "redemption_cost_bp"):
            assert stored[name] == approx(expected[name], rel=1e-6)


def test_a_large_fund_opens_with_every_result_there(tmp_path):
    export(path := tmp_path / "large.csv", 150)
    for audience, sheet, cell in ((TRADER, *ANSWER), (RISK, "Verdict", "A5")):
        book = load(build(audience, path), data_only=True)
        texts = [str(each.value) for shown in book for each in cells_of(shown)]
        assert not [text for text in texts if text.startswith("#LQ! ") or " are off." in text]
        assert book[sheet][cell].value.startswith(("Selling", "Green"))


def test_the_risk_managers_saved_values_are_current_and_start_with_the_verdict():
    engine = assert_saved_values_are_current(content := build(RISK, EXPORT))
    assert engine.value("Verdict", "A5").startswith(engine.value("Start", "A3"))
    assert {"Plan", "Blotter", "Hedges"}.isdisjoint(visible(content))


def test_a_ticket_follows_its_bond_and_a_sale_its_amount(trader):
    engine = assert_saved_values_are_current(trader)
    name = engine.value("Workings", "AE1")
    engine.type("Ticket", "A6", name, "sell", 1e6)
    bond = next(b for b in case_of(EXPORT).portfolio.bonds if b.id == name)
    assert engine.value(*DAYS) == approx(Optimizer().solve(Portfolio([bond], [1e6])).max_days)
    assert engine.value(*ON_THE_FUND).startswith(f"Selling 1,000,000 of {name} would leave")

    engine.type("Ticket", "A6", "Ginkgo Health", "buy", 2e6, 5.0, "2032-09-15", 99.8, "A")
    assert "Ginkgo Health, which is new to the fund" in engine.value(*ANSWER)
    engine.type("Raise cash", "B4", 12e6)
    engine.type("Raise cash", "B5", 3.0)
    sale = run_command("sell", EXPORT, amount=12e6, deadline=3)
    assert engine.value("Raise cash", "B10") == approx(sale["total_cost"], rel=1e-5)


def test_a_trades_time_and_cost_are_those_of_the_bond_alone():
    positions = [["id", "face", "adv", "volatility"], ["A", 9e7, 3e6, 0.07], ["B", -9e7, 3e6, 0.07]]
    trade = [["id", "face"], ["A", -27e6]]
    totals = dict(udfs.LQ_TRADE_SUMMARY(positions, trade, 0.9))
    assert totals["days"] == approx(udfs.LQ_TIME(27e6, 3e6, 0.07))
    assert totals["total_cost"] == approx(udfs.LQ_COST(27e6, 3e6, 0.07))
    assert totals["expected_price"] == approx(100 - 100 * totals["direct_cost"] / 27e6)
    alone = Portfolio([Bond("A", 3e6, 0.07)], [27e6])
    _, hurried, unhurried = udfs.LQ_TRADE_HASTE(positions, trade, 0.9, None, [1.0, 50.0])
    haste = Optimizer().evaluate(alone, [1]).total_cost - totals["total_cost"]
    assert (hurried[-1], unhurried[-1]) == (approx(haste), 0)
    assert "in 2 bonds" in udfs.LQ_TRADE_ANSWER(positions, [*trade, ["B", 1e6]])


def test_fills_take_the_market_of_the_funds_bonds():
    header, *rows = books()["terms"]["fills"]
    markets = {row[1]: [row[1], 1e7, *row[6:9]] for row in rows}
    positions = [["id", "face", *header[6:9]], *markets.values()]
    whole = [header[:9], *([*row[:6], *markets[row[1]][2:]] for row in rows)]
    assert udfs.LQ_FILLS(positions, [row[:6] for row in whole]) == udfs.LQ_FIT_BACKTEST(whole)


def test_a_stored_workbooks_fills_are_carried_into_a_new_one(tmp_path, capsys):
    """The fixture is never rebuilt."""
    with (EXAMPLES / "fills.csv").open(encoding="utf-8") as file:
        first = list(csv.reader(file))[1]
    assert not main(["new", f"{tmp_path}/new.xlsx", "--for", "trader", "--positions", str(STORED)])
    fills = stored_fills(case_of(tmp_path / "new.xlsx"))
    assert len(fills) == 60
    assert fills == stored_fills(case_of(STORED))
    saved = load((tmp_path / "new.xlsx").read_bytes(), data_only=True)["Fills"]
    assert saved["A2"].value.date() == date.fromisoformat(first[0])
    assert "alpha" in saved["H2"].value.lower()
    assert not main(["new", f"{tmp_path}/risk.xlsx", "--for", "risk", "--positions", str(STORED)])
    assert "The fills stay in the old workbook" in capsys.readouterr().out


def test_a_ticket_waits_for_a_side_and_for_old_terms_to_be_cleared(trader):
    engine = Engine(trader)
    engine.type("Ticket", "D6", 5.0)
    assert engine.value(*ANSWER).startswith("The fund holds this bond, so clear")
    engine.type("Ticket", "B6", None)
    assert engine.value(*ON_THE_FUND) == "Give a bond, a side and a face."


def test_positions_with_one_name_are_told_apart_and_never_guessed():
    header = ["isin", "name", "face", "adv", "volatility"]
    twins = [["US0378331005", "Twin", 9e6, 3e6, 0.07], ["US5949181045", "Twin", 2e6, 3e6, 0.07]]
    for positions in ([header, *twins], [row[1:] for row in (header, *twins)]):
        for (name,), twin in zip(udfs.LQ_NAMES(positions), twins, strict=True):
            totals = dict(udfs.LQ_TRADE_SUMMARY(positions, [["id", "face"], [name, -1e6]]))
            assert totals["face_before"] == twin[2]
    refusal = udfs.LQ_TRADE_ANSWER([header, *twins], [["id", "face"], ["Twin", -1e6]])
    assert "2 bonds of that name: Twin (US0378331005), Twin (US5949181045)" in refusal


def test_a_derivatives_cost_in_bp_is_of_its_notional():
    trade = [["id", "side", "face"], ["IRS USD pay fixed 3.6% 2035", "reduce", 5e6]]
    totals = dict(udfs.LQ_TRADE_SUMMARY(books()["terms"]["positions"], trade))
    notional = 5e6 * totals["arrival_price"] / 100
    assert totals["cost_bp"] == approx(1e4 * totals["total_cost"] / notional)


def test_a_sales_orders_say_which_buy_and_which_come_after_maturity():
    positions, late = books()["terms"]["positions"], [["start_date", "2030-01-02"]]
    header, *orders = udfs.LQ_SELL_ORDERS(positions, None, late, None, None, 5e7)
    assert {order[header.index("side")] for order in orders} == {"buy", "sell"}
    answer = str(udfs.LQ_SELL_ANSWER(positions, None, late, None, 5e7))
    assert f"{len(orders)} orders" in answer
    assert "on or after their bond's maturity" in answer
