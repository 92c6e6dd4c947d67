"""Proposed trades, against the same fund edited by hand and tested afresh."""

import random
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve
from pytest import approx

from liquidity import Bond, InputError, Optimizer, Portfolio
from liquidity.fund import Fund, Limit, PreTrade, Scenario, Shock, Terms, stress
from liquidity.inputs import EXAMPLES
from liquidity.io import read_fund
from tests.benchmarks.terms import export as large_export
from tests.support.cells import write_csv
from tests.support.com import call
from tests.support.months import OF_MARKET, OF_TERMS, export, holdings

BONDS = [Bond("quick", 5e7, 0.05, 98.0), Bond("slow", 2e5, 0.09, 90.0), Bond("mid", 5e6, 0.07)]
FUND = Fund(Portfolio(BONDS, [5e7, 2e6, 2e7], 0.3), cash=3e7)
DRY = [Scenario("Dry", Shock(adv=0.5))]


@pytest.fixture
def tried(json_of):
    def run(rows, flags="", header=("id", "face"), book="p.csv"):
        write_csv(Path("t.csv"), [header, *rows])
        return json_of(f"what-if {book} t.csv {flags}")

    return run


def test_a_trade_is_the_fund_edited_by_hand_and_costs_what_it_would_alone(tried, json_of):
    rows = holdings(OF_MARKET, 12)
    export("p.csv", OF_MARKET, rows)
    found = tried([["B3", 1e7], ["B5", -1e6]])
    alone = [
        Optimizer().solve(Portfolio([Bond("X", *rows[n][3:], rows[n][2])], [face]))
        for n, face in ((3, 1e7), (5, 1e6))
    ]
    assert [t["days"] for t in found["trades"]] == approx([plan.max_days for plan in alone])
    cost = sum(plan.direct_cost for plan in alone)
    assert found["before"]["net_assets"] - found["after"]["net_assets"] == approx(cost)
    assert found["largest_face"] is None

    rows[3][1] += 1e7
    rows[5][1] -= 1e6
    export("edited.csv", OF_MARKET, rows, cash=2e7 - 1e5 * rows[3][2] + 1e4 * rows[5][2] - cost)
    for file, end in (("p.csv", "before"), ("edited.csv", "after")):
        tested = json_of(f"committee {file}")
        assert found[end]["status"] == tested["status"]
        for name in ("net_assets", "total_cost", "largest_redemption", "illiquid_share"):
            assert found[end][name] == approx(tested["results"][0][name], rel=1e-6)
        worst = max(case["cost_bp"] for case in tested["results"])
        assert found[end]["worst_cost_bp"] == approx(worst, rel=1e-6)


@pytest.mark.parametrize("face", [4e7, -1e7])
def test_pro_rata_funding_leaves_the_cash_and_moves_one_share_of_the_others(face):
    found = PreTrade(FUND, DRY).what_if({"mid": face}, funded_by="pro-rata")
    quick, slow, _ = found.fund.portfolio.faces / FUND.portfolio.faces
    assert (quick, found.after.cash) == (approx(slow), 3e7)
    assert found.funding_value == approx((1 - quick) * (4.9e7 + 1.8e6))
    assert found.before.net_assets - found.after.net_assets == approx(found.direct_cost, abs=0.05)
    assert found.direct_cost > found.trades[0].direct_cost


def test_the_largest_face_is_where_a_closed_form_breaks_the_limit():
    """Each unit of the slow bond is illiquid, so it may be 15% of net assets, less its cost."""
    others = [Limit(name) for name in ("weight_shift", "is_hurried")]
    book = Portfolio(BONDS, [7e7, 2e6, 0], 0.3)
    tester = PreTrade(Fund(book, cash=3e7), [], Terms(trade_size=1, limits=others))
    largest = tester.largest_face("slow", 1e6)
    after = tester.what_if({"slow": largest}).after
    assert 0.9 * (2e6 + largest) / after.net_assets == approx(0.15, rel=1.1e-3)
    assert (after.status, tester.what_if({"slow": 1.002 * largest}).after.status) == (
        "green",
        "red",
    )
    assert tester.largest_face("slow", 3e7) == approx(largest, rel=1.1e-3)


def test_the_largest_face_is_at_most_the_holding_or_what_can_be_paid_for():
    tester = PreTrade(FUND, DRY)
    assert tester.largest_face("slow", -1.0) == -2e6
    largest = tester.largest_face("quick", 1e6)
    assert 0 <= tester.what_if({"quick": largest}).after.cash < 1.1e-3 * 3e7


def test_a_red_fund_may_not_deepen_its_breach_but_may_lessen_it():
    fund = evolve(FUND, portfolio=evolve(FUND.portfolio, faces=[5e7, 4e7, 2e7]))
    tester = PreTrade(fund, DRY)
    assert tester.what_if({"slow": 1e6}).before.status == "red"
    assert tester.largest_face("slow", 1e6) == 0
    assert tester.largest_face("slow", -1e6) < -1e6


@pytest.mark.parametrize(
    ("trades", "message", "allowed"),
    [
        ({"slow": -3e6}, "3,000,000 of slow is sold, but the fund holds only 2,000,000", "shorts"),
        ({"mid": 3e7}, "with their cost, but the fund has 30,000,000 in cash", "borrowing"),
    ],
)
def test_shorts_and_borrowing_must_be_asked_for(trades, message, allowed):
    tester = PreTrade(FUND, DRY)
    with pytest.raises(InputError, match=f"{message}.*allow_{allowed}"):
        tester.what_if(trades)
    found = tester.what_if(trades, **{f"allow_{allowed}": True})
    assert min(*found.fund.portfolio.faces, found.after.cash) < 0


def test_what_is_on_repo_stays_so_and_cannot_be_sold():
    tester = PreTrade(evolve(FUND, repo_shares=[0.4, None, None]), DRY)
    assert tester.what_if({"quick": -1e7}).fund.repo_shares[0] == approx(0.5)
    with pytest.raises(InputError, match="only 30,000,000 is not on repo"):
        tester.what_if({"quick": -3.1e7}, allow_shorts=True)


def test_a_scenario_by_side_follows_a_position_that_turns_short():
    squeeze = [Scenario("Squeeze", [Shock("side=long", price=0.9)])]
    found = PreTrade(FUND, squeeze).what_if({"mid": -3e7}, allow_shorts=True)
    assert found.after.worst_cost_bp == approx(
        max(case.plan.cost_bp for case in stress(found.fund, squeeze))
    )


def test_a_large_book_adjusts_its_plan_to_within_the_solvers_tolerance(tmp_path):
    fund = evolve(read_fund(large_export(tmp_path / "p.csv", 1200)), cash=1e8)
    found = PreTrade(fund, DRY).what_if({"B7": 5e7})
    afresh = stress(found.fund, DRY)
    assert found.after.total_cost == approx(afresh[0].plan.total_cost, rel=2e-5)
    assert found.after.worst_cost_bp == approx(afresh[1].plan.cost_bp, rel=2e-5)


def test_a_new_bond_leaves_the_fund_before_as_it_is_and_has_the_market_of_its_terms(tried, json_of):
    rows, new = holdings(OF_TERMS, 8), ["Issuer 1", 5e6, 99.0, 6.0, "2040-01-15"]
    export("p.csv", OF_TERMS, rows)
    found = tried([new], header=OF_TERMS)
    assert (found["trades"][0]["face_before"], found["trades"][0]["market_value"]) == (0, 4.95e6)
    assert found["before"]["total_cost"] == approx(
        json_of("stress p.csv")["results"][0]["total_cost"]
    )
    export("edited.csv", OF_TERMS, [*rows, new], cash=found["after"]["cash"])
    edited = json_of("stress edited.csv")["results"][0]
    assert found["after"]["total_cost"] == approx(edited["total_cost"], rel=1e-3)


def test_a_bond_with_no_id_is_found_by_its_terms_or_as_results_name_it(tried, liquidity):
    rows = holdings(OF_TERMS, 8)
    export("p.csv", OF_TERMS, rows)
    by_terms = tried(
        [["Issuer 1", -1e5, 4.5, "3/15/2034"]], header=["name", "face", "coupon (%)", "maturity"]
    )
    by_name = tried([["issuer 1 4.5% 2034-03-15", -1e5]])
    assert by_terms["trades"] == by_name["trades"]
    assert by_name["trades"][0]["face_before"] == rows[5][1]
    write_csv(Path("t.csv"), [["id", "face"], ["Issuer 1", -1e5]])
    assert (
        "row 2 (Issuer 1): the fund has 4 bonds of that name"
        in liquidity("what-if p.csv t.csv").err
    )


def test_a_new_bond_may_have_market_data_alone(tried):
    header = ["id", "face", "adv", "volatility"]
    for name, kind in (("p.csv", OF_MARKET), ("terms.csv", OF_TERMS)):
        export(name, kind, holdings(kind, 4))
        found = tried([["N", 4e6, 2e6, "7%"]], header=header, book=name)
        alone = Optimizer().solve(Portfolio([Bond("N", 2e6, 0.07)], [4e6]))
        assert found["trades"][0]["selling_days"] == 8
        assert name == "terms.csv" or found["direct_cost"] == approx(alone.direct_cost)


def test_a_derivative_takes_no_cash_but_its_cost(tried, liquidity):
    liquidity("example book")
    found = tried([["US 10YR NOTE SEP25", -5e6]], book="book/export.csv")
    assert found["cash_before"] - found["cash_after"] == approx(found["direct_cost"])


def test_a_blotter_is_a_table_of_trades(liquidity, json_of):
    export("p.csv", OF_MARKET, holdings(OF_MARKET, 6))
    orders = json_of("sell p.csv --redemption 20% --deadline 3 --blotter orders.csv")["orders"]
    found = json_of("what-if p.csv orders.csv")
    assert sum(t["face"] for t in found["trades"]) == approx(-sum(abs(o["face"]) for o in orders))


@pytest.mark.parametrize(
    "text",
    [
        "id,face\nB1,-1500000\nB2,500000\n",
        "Bond;Side;Nominal\r\nb1;Sell;1.500.000,00\r\n\r\nB2;BUY;500.000,00\r\nTotal;;2.000.000,00\r\n",
        "Proposed trades\nid\tQuantity (000s)\nB1\t(1,000)\nB2\t500\nB1\t-500\n",
        "id,side,face\nB1,Reduce,1500000\nB2,Increase,500000\n",
        "id,action,size\nB1,S,1.5MM\nB2,B,0.5MM\n",
    ],
)
def test_trades_as_they_are_typed(json_of, text):
    export("p.csv", OF_MARKET, holdings(OF_MARKET, 4))
    Path("t.csv").write_text(text, newline="")
    found = json_of("what-if p.csv t.csv")["trades"]
    assert [(t["id"], t["face"]) for t in found] == [("B1", -1.5e6), ("B2", 5e5)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,face\nB1,1\nZZ9,1e6", "row 3 (ZZ9): the fund holds no such bond"),
        ("id,face\nB1,-1e12", "of B1 is sold, but the fund holds only"),
        ("id,face\nB1,", "row 2 (B1): face is blank"),
        ("id,face\nB1,lots", "row 2 (B1)"),
        ("id,side,face\nB1,hold,1e6", "the side is 'hold'. Give buy, sell, increase or reduce."),
        ("id,side,face\nB1,buy,-1e6", "it is to buy, but its face is negative"),
        ("id,what,face\nB1,sell,1e6", "'what' holds 'sell', but no column is headed side"),
        ("id,Tran Code,face\nB1,SL,1e6", "'Tran Code' holds 'SL', but no column is headed side"),
        ("id,face,status\nB1,1e6,New\nB2,1e6,Cancelled", "row 3 (B2): 'status' is 'Cancelled'"),
        ("fund,id,face\nAlder,B1,1e6\nBirch,B2,1e6", "the trades are of 2 funds: Alder, Birch"),
        ("id,Current face,Target face\nB1,2e6,1e6", "'Target face' is a holding to reach"),
        ("In thousands\nid,face\nB1,5", "gives a unit"),
        ("id,face\nB1,1e6\nB1,-1e6", "the trades net to nothing"),
        ("id,face", "holds no trades"),
        ("id,price\nB1,99", "has no columns headed id and face"),
    ],
)
def test_bad_trades_are_refused_with_their_place(liquidity, text, message):
    export("p.csv", OF_MARKET, holdings(OF_MARKET, 4))
    Path("t.csv").write_text(text)
    refused = liquidity("what-if p.csv t.csv")
    assert (refused.status, message in refused.err) == (2, True), refused.err


def test_cells_give_what_the_command_does(tried):
    rows = holdings(OF_MARKET, 5)
    write_csv(Path("p.csv"), [OF_MARKET, *rows])
    found, trades = tried([["B1", 2e6]], "--funded-by pro-rata"), [["id", "face"], ["B1", 2e6]]
    shown = dict(call("LQ_WHAT_IF_SUMMARY", [OF_MARKET, *rows], trades, *[None] * 6, "pro-rata"))
    assert shown == {name: found[name] for name in shown}


def test_any_trades_change_net_assets_by_their_cost_alone():
    draw, tester = random.Random(1), PreTrade(FUND, DRY)
    for _ in range(20):
        trades = {bond.id: draw.uniform(-3e6, 3e6) for bond in draw.sample(BONDS, 2)}
        how = {"funded_by": draw.choice(["cash", "pro-rata"]), "allow_shorts": True}
        found = tester.what_if(trades, **how)
        values = np.dot(found.fund.portfolio.faces, [bond.price / 100 for bond in BONDS])
        assert values + found.after.cash == approx(1.008e8 - found.direct_cost, abs=0.05)


@pytest.fixture
def on_the_example(liquidity, json_of):
    Path("e.csv").write_bytes((EXAMPLES / "export.csv").read_bytes())

    def run(text, is_refused=False):
        Path("t.csv").write_text(text)
        return (
            liquidity("what-if e.csv t.csv").err if is_refused else json_of("what-if e.csv t.csv")
        )

    return run


def test_a_swap_that_the_fund_pays_on_is_increased_or_reduced_and_never_bought(on_the_example):
    name = "CDX.NA.HY buy protection 5% 2030"
    assert "give increase or reduce" in on_the_example(f"name,side,face\n{name},Buy,1e6", True)
    for side, after, said in (("increase", -4e6, "Adding"), ("reduce", -2e6, "Taking")):
        found = on_the_example(f"name,side,face\n{name},{side},1e6")
        assert found["trades"][0]["face_after"] == after
        assert found["findings"][0].startswith(f"{said} 1,000,000")
    new = on_the_example("name,face,asset class,maturity\nIRS USD pay fixed 4%,1e7,Swap,2030-06-30")
    assert new["trades"][0]["face_after"] == -1e7
    assert new["findings"][0].startswith("Adding 10,000,000 to IRS USD pay fixed 4%")


def test_a_futures_amount_is_contracts_or_a_notional_whether_or_not_it_is_held(on_the_example):
    header = "name,quantity,asset class,maturity,price\n"
    for row, after in {
        "US 10YR NOTE SEP25,120": 0,
        "US 10YR NOTE SEP25,3455000": -1e7,
        "US 5YR NOTE SEP25,-100,Future,2025-09-30,108": -1.08e7,
        "US 5YR NOTE SEP25,-1e7,Future,2025-09-30,108": -1e7,
    }.items():
        assert on_the_example(header + row)["trades"][0]["face_after"] == approx(after, abs=1e-6)


def test_a_new_bond_that_has_matured_is_refused(on_the_example):
    text = "name,face,maturity,coupon,price\nOld,1e6,2024-02-15,5,99"
    assert "row 2 (Old): it matured on 2024-02-15" in on_the_example(text, True)


def test_a_coupon_matches_as_a_publisher_rounds_it(tried):
    rows = holdings(OF_TERMS)
    export("p.csv", OF_TERMS, [[*rows[0][:3], 1.88, rows[0][4]], *rows[1:]])
    found = tried([[rows[0][0], -1e6, 1.875, rows[0][4]]], "", ("name", "face", *OF_TERMS[3:]))
    assert found["trades"][0]["face_before"] == rows[0][1]


def test_two_codes_of_different_bonds_are_refused(liquidity):
    rows = zip(("US912810SZ21", "US912810TB44"), holdings(OF_MARKET, 2), strict=True)
    export("p.csv", ["isin", *OF_MARKET[1:]], [[isin, *row[1:]] for isin, row in rows])
    Path("t.csv").write_text("isin,cusip,face\nUS912810SZ21,912810TB4,-1e6")
    assert "its codes are of different bonds" in liquidity("what-if p.csv t.csv").err


def test_a_column_that_may_hide_a_side_is_named(tried):
    export("p.csv", OF_MARKET, holdings(OF_MARKET, 4))
    assert "all_purchases" in tried([["B1", 1e6, "V"]], "", ("id", "face", "Op"))["note_codes"]


def test_cells_advise_their_own_arguments():
    book = [OF_MARKET, *holdings(OF_MARKET, 5)]
    advice = call("LQ_WHAT_IF", book, [["id", "face"], ["B1", 2e6]])
    assert "pro-rata as the funded_by argument" in str(advice)
    assert "trades is blank. Select its table" in str(call("LQ_WHAT_IF", book, None))
