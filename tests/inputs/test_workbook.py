"""A workbook as the whole input."""

import io
import re
import shutil
import zipfile
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve

from liquidity import Bond, ImpactModel, InputError, Optimizer, Penalty, Portfolio
from liquidity.fund import Investor, Liabilities, Limit, Scenario, Shock, Terms
from liquidity.inputs.files.workbook import FORMAT_VERSION
from liquidity.io import (
    Inputs,
    read_fund,
    read_limits,
    read_portfolio,
    read_scenarios,
    read_workbook,
)
from liquidity.market import BondTerms, Curve

POSITIONS = [["id", "face", "adv", "volatility"], [1, 5e6, 2e6, 0.07], ["B", -3e6, 1e6, 0.1]]
MATRIX = [[None, "B", "1"], ["B", 1, 0.5], [1, 0.5, 1]]
SETTINGS = [["setting", "value", "meaning"], ["gamma", 2, "any text"], ["days_per_year", 260]]


def rewritten(path, pattern, replacement):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name)))
    return path


def test_a_workbook_of_format_1_opens_whole():
    """This file is never rebuilt: it stands for those that users have saved."""
    inputs = read_workbook(Path(__file__).with_name("format_1.xlsx"))
    bonds = [
        Bond("007", 2e6, 0.07, 98.5, 0.003, days_per_year=260),
        Bond("Société", 1e6, 3.5, 101, 0, days_per_year=260),
    ]
    notes = inputs.portfolio.notes
    assert "'rating'" in notes[0]
    assert inputs == Inputs(
        portfolio=Portfolio(
            bonds, [5e6, -3e6], [[1, 0.4], [0.4, 1]], deadlines=[30, None], notes=notes
        ),
        optimizer=Optimizer(
            ImpactModel(30, price_scaled=False),
            Penalty(0.7, price_weighted=False),
            40,
            min_days=2,
            max_participation=0.9,
        ),
        strategy="individual",
    )


def test_a_workbook_and_scenarios_of_format_2_open_whole(json_of):
    """Nor are these."""
    path, table = (
        Path(__file__).with_name(f"format_2{end}") for end in (".xlsx", "_scenarios.csv")
    )
    shocks = [Shock(volatility=2, adv=0.5), Shock("rating=BB", bid_ask=3, price=0.9)]
    crash = Scenario("Crash", shocks, correlation=0.1, redemption=0.3, source="Ours")
    assert read_scenarios(path) == read_scenarios(table) == [crash]
    fund = read_fund(path)
    assert (fund.cash, fund.unmodelled, fund.links) == (4e6, 5e5, ("x", "x"))
    assert (fund.tolerances, fund.settlement_lags) == ((0.02, None), (None, 3))
    assert fund.tags["rating"] == ("A", "BB")
    terms = {"redemption": 0.2, "policy": "lockstep", "horizon": 7, "tolerance": 0.015}
    terms |= {"capacity_participation": 0.3, "rule": "aifmd", "trade_size": 0.5}
    terms |= {"settlement_lag": 2, "day_count": "business", "cost_limit": 1e5}
    terms |= {"cost_bp_limit": 70, "days_limit": 30}
    orders = json_of(f"blotter '{path}'")["orders"]
    assert [order["date"] for order in orders[:4:2]] == ["2026-12-24", "2026-12-28"]
    assert {order["face"] % {"A1": 2000, "B1": 5000}[order["id"]] for order in orders} == {0}
    assert json_of(f"stress '{path}'")["settings"].items() >= terms.items()


def test_a_workbook_of_format_3_opens_whole():
    """Nor is this."""
    fund = read_fund(Path(__file__).with_name("format_3.xlsx"))
    assert (fund.cash, fund.unmodelled, fund.unclassified) == (1e6, 5e5, 2e6)
    assert (fund.portfolio.faces.tolist(), list(fund.untraded)) == ([6e6, 3e6], ["B1"])


def test_a_workbook_and_tables_of_format_4_open_whole(json_of, file):
    """Nor are these."""
    path, scenarios, curve, parameters = (
        Path(__file__).with_name(f"format_4{end}")
        for end in (".xlsx", "_scenarios.csv", "_curve.csv", "_parameters.csv")
    )
    shocks = [Shock(rates=25, twist={2: -50, 30: 50}), Shock("rating=BBB", spread=300)]
    twist = Scenario("Twist", shocks, replay="March 2020")
    assert read_scenarios(path) == read_scenarios(scenarios) == [twist]
    fund = read_fund(path)
    model, (alder, treasury, swap) = fund.model, fund.portfolio.bonds
    known = {"currency": "USD", "rating": "BBB", "issuer": "Alder", "sector": "Utilities"}
    assert model.terms[::2] == (
        BondTerms("A1", "corporate", date(2032, 3, 15), coupon=0.045, outstanding=75e7, **known),
        BondTerms("S1", "rate_swap", date(2035, 6, 30), coupon=0.036, currency="USD"),
    )
    assert (fund.portfolio.faces.tolist(), fund.cash) == ([6e6, 3e6, -2e6], 1e6)
    assert (alder.price, model.quotes[0].duration, treasury.adv, swap.mark) == (98, 5.6, 9e7, -1.5)
    assert ("adv" in alder.estimated, "adv" in treasury.estimated) == (True, False)
    assert (model.as_of, model.factors.credit_volatility) == (date(2025, 6, 30), 0.4)
    assert json_of(f"stress '{path}'")["settings"]["loss_limit"] == 0.12
    typed = file("id,face,price,coupon,maturity\nA1,6e6,98,4.5%,2132-03-15")
    for each in (model, read_fund(typed, curve=curve, parameters=parameters).model):
        assert each.curves == {"USD": Curve({2: 0.03, 10: 0.04}, "USD")}
        assert each.parameters["corporate_turnover"] == 0.002


def test_a_workbook_of_format_5_opens_whole(json_of):
    """Nor is this."""
    path = Path(__file__).with_name("format_5.xlsx")
    sale = json_of(f"sell '{path}'")
    terms = {"amount": 1e6, "tracking_error": 0.002, "keep": "sector", "max_weight_shift": 0.03}
    assert sale["settings"].items() >= (terms | {"min_trade": 1e5, "deadline": 8}).items()
    assert [position["sold"] > 0 for position in sale["positions"]] == [True, True, False]
    (hedge,) = json_of(f"schedule '{path}' --hedges '{path}'")["hedges"]
    assert (hedge["id"], hedge["limit"]) == ("TY", 4e6)


def test_a_workbook_and_scenarios_of_format_6_open_whole():
    """Nor are these."""
    path, table = (
        Path(__file__).with_name(f"format_6{end}") for end in (".xlsx", "_scenarios.csv")
    )
    squeeze = Scenario("Squeeze", Shock(rates=50), fx={"EUR": 0.1}, haircut=0.02)
    assert read_scenarios(path) == read_scenarios(table) == [squeeze]
    fund, inputs = read_fund(path), read_workbook(path)
    assert (fund.repo, fund.worst_month, fund.pledged_for_derivatives) == (29e6, 9e6, 1e6)
    assert (fund.repo_shares, inputs.terms.highly_liquid_minimum) == ((0.5, None, None), 0.2)
    assert (fund.model.terms[2].currency_bought, fund.model.terms[2].currency_sold) == (
        "USD",
        "EUR",
    )
    assert inputs.liabilities == Liabilities(
        investors=[
            Investor("Alder", share=0.6, type="pension", notice_days=2),
            Investor("Birch", share=0.4, type="retail"),
        ],
        redemption_by_type={"retail": 0.1, "professional": 0.2},
        **{"largest_investors": 1, "redemption_days": 2, "notice_days": 1, "dealing_interval": 2},
        **{"payment_lag": 3, "gate": 0.15, "gate_cancels": True, "swing": 0.005, "in_kind": 0.1},
        **{"swing_threshold": 0.01, "swing_cap": 0.02, "credit_line": 3e6, "cash_buffer": 1e6},
        explicit_cost=1e-4,
    )


def test_a_workbook_and_limits_of_format_7_open_whole():
    """Nor are these."""
    path, table = (Path(__file__).with_name(f"format_7{end}") for end in (".xlsx", "_limits.csv"))
    own = {
        Limit("weight_shift", 0.03, 0.1),
        Limit("is_hurried", red=0, scenario="base"),
        Limit("redemption_cost_bp", 50, scenario="2008"),
        Limit("largest_redemption", 0.4, 0.25),
    }
    inputs = read_workbook(path)
    assert set(read_limits(table, fund="p")) == set(inputs.terms.limits) == own
    assert Limit("coverage") in read_limits(table, fund="other")
    terms = Terms(policy="balanced", urgent_participation=0.6, wide_spread="bar", trade_size=0.1)
    assert evolve(inputs.terms, limits=()) == terms
    assert inputs.optimizer.impact == ImpactModel(spread_cost="added")
    assert inputs.liabilities == Liabilities(replay_margin="whole")


def test_a_workbook_of_format_8_opens_whole(json_of):
    """Nor is this. It has kinds and calls, a calendar, and no settlement_lag of its own."""
    path = shutil.copy(Path(__file__).with_name("format_8.xlsx"), "book.xlsx")
    model = read_fund(path).model
    assert model.kinds.tolist() == ["loan", "senior_clo", "priced_to_call", "perpetual"]
    assert (model.terms[2].call_date, model.terms[2].call_price) == (date(2027, 6, 30), 101.5)
    assert json_of(f"blotter {path}")["settings"]["calendar"] == "GBP"
    assert "settlement_by_market" in json_of(f"redeem {path}")["note_codes"]


def test_a_workbook_of_format_9_opens_whole(json_of):
    """Nor is this. It has a fund's name, and a scenario with a fire sale."""
    path = shutil.copy(Path(__file__).with_name("format_9.xlsx"), "book.xlsx")
    found = json_of(f"stress {path}")
    assert (found["fund_name"], found["as_of"]) == ("Rowan Credit Fund", "2025-06-30")
    (scenario,) = read_scenarios(path)
    assert (scenario.name, scenario.shocks[0].fire_sale) == ("Forced sale", 0.05)


def test_a_workbook_and_parameters_of_format_10_open_whole(json_of):
    """Nor are these. They have a fit: its spread's multiple, its fills, and a class's alpha."""
    book = shutil.copy(Path(__file__).with_name("format_10.xlsx"), "book.xlsx")
    fit = shutil.copy(Path(__file__).with_name("format_10_parameters.csv"), "fit.csv")
    for line in (book, f"{book} --parameters {fit}"):
        found = json_of(f"optimize {line}")
        assert (found["settings"]["alpha"], found["settings"]["spread_multiple"]) == (9.8, 0.845)
        assert "The costs are fitted to 224 fills" in " ".join(found["notes"])
    assert [bond.alpha_multiple for bond in read_fund(book).portfolio.bonds] == [0.5, 1]


def test_estimates_of_format_1_open_whole(file):
    """Nor are these."""
    market, matrix = (
        Path(__file__).with_name(f"format_1_{n}.csv") for n in ("market", "correlation")
    )
    book = read_portfolio(file("id,face\n990003AB1,1e6\n990001AB5,1e6"), matrix, market=market)
    assert book.bonds[0] == Bond("990003AB1", 3296507.9365079366, 0.05322005833179955, 97.519)
    assert book.correlation[0, 1] == 0.6210537320681183
    assert "bad ticks left out: 990003AB1" in str(book.notes)


def test_three_sheets_are_a_whole_input_and_options_take_their_place(workbook, json_of):
    path = workbook(Other=[["x"]], positions=POSITIONS, Correlation=MATRIX, SETTINGS=SETTINGS)
    Path("p.csv").write_text("id,face,adv,volatility\n1,5e6,2e6,0.07\nB,-3e6,1e6,0.1\n")
    Path("c.csv").write_text(",1,B\n1,1,0.5\nB,0.5,1\n")
    as_csv = "optimize p.csv --days-per-year 260"
    assert json_of("optimize book.xlsx") == json_of(f"{as_csv} --correlation c.csv --gamma 2")
    options = "--correlation 0 --gamma 0"
    assert json_of(f"optimize book.xlsx {options}") == json_of(f"{as_csv} {options}")
    assert read_portfolio(path) == read_portfolio("p.csv", "c.csv", days_per_year=260)
    assert read_portfolio("p.csv", path) == read_portfolio("p.csv", "c.csv")


def test_a_file_of_correlations_takes_the_place_of_the_correlation_setting(workbook):
    path = workbook(Positions=POSITIONS, Settings=[["correlation", 0.1]])
    assert read_portfolio(path).correlation == 0.1
    assert read_portfolio(path, workbook("c.xlsx", Any=MATRIX)).correlation[0, 1] == 0.5


def test_the_only_filled_sheet_needs_no_name(workbook):
    assert read_portfolio(workbook(Empty=[], Sheet2=POSITIONS)).ids == ("1", "B")
    with pytest.raises(InputError, match=r"any of the sheets A, B could hold the positions"):
        read_portfolio(workbook(A=POSITIONS, B=POSITIONS))


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (None, r", row 4 \(C\): face is blank"),
        (True, r", row 4 \(C\): face is 'TRUE'"),
        ("#REF!", r", row 4 \(C\): face is the error #REF!"),
        (datetime(2026, 1, 5), r", row 4 \(C\): face is '2026-01-05"),
        ("=B2*2", ": no value is saved for the formula in B4"),
    ],
)
def test_a_bad_cell_names_its_sheet_and_row(workbook, cell, message):
    with pytest.raises(InputError, match=rf"book\.xlsx, sheet Positions{message}"):
        read_portfolio(workbook(Positions=[*POSITIONS, ["C", cell, 1e6, 0.1]]))


def test_a_formulas_saved_value_is_read_even_if_it_is_empty_text(workbook):
    path = workbook(Positions=[[*POSITIONS[0], "deadline"], ["A", "=1+1", 1, 0.1, '=""']])
    rewritten(path, rb"<f>1\+1</f><v ?/?>(</v>)?", b"<f>1+1</f><v>2</v>")
    book = read_portfolio(rewritten(path, rb'<c r="E2"', b'<c r="E2" t="str"'))
    assert (book.faces.tolist(), book.deadlines) == ([2], (None,))


def test_a_wrong_stated_size_drops_no_row(workbook):
    path = rewritten(workbook(Positions=POSITIONS), b'ref="A1:D3"', b'ref="A1:D2"')
    assert read_portfolio(path).ids == ("1", "B")


def test_a_later_format_is_refused(workbook):
    with pytest.raises(InputError, match="made by a later release"):
        read_portfolio(workbook(version=FORMAT_VERSION + 1, Positions=POSITIONS))


def test_a_damaged_workbook_gives_a_book_or_our_own_error(workbook):
    path, random, outcomes = workbook(Positions=POSITIONS), np.random.default_rng(0), set()
    whole = path.read_bytes()
    for _ in range(80):
        content = bytearray(whole)
        content[random.integers(len(content))] ^= 0xFF
        path.write_bytes(content)
        try:
            outcomes.add(read_portfolio(path).ids)
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {("1", "B"), InputError}
