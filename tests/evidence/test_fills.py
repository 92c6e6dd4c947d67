"""Tables of fills, the parameters that come of them, and the way there from a blotter."""

import csv
from datetime import date
from pathlib import Path

import pytest
from pytest import approx

from liquidity.labels import heading_of
from tests.support.cells import write_csv
from tests.support.com import call
from tests.support.fills import HEADER, as_rows, simulated, true_cost
from tests.support.months import OF_MARKET, OF_TERMS, export, holdings, scaled
from tests.support.saved import cells_of, load

ROWS = as_rows(simulated(60, 0, days=25, noise=0, multiple=0.8))
TRUTH = {"alpha": 8, "spread_multiple": 0.8}


@pytest.fixture
def fit(json_of):
    def run(rows, header=HEADER, flags=""):
        write_csv(Path("f.csv"), [header, *rows])
        return json_of(f"fit f.csv {flags}")

    return run


def truth_in(found):
    return {name: found[name] for name in TRUTH}


def changed(column, value, count=1):
    place = HEADER.index(column)
    return [[*row[:place], value, *row[place + 1 :]] for row in ROWS[:count]] + ROWS[count:]


def test_an_order_systems_own_words_and_spellings(json_of):
    header = "Trade Date;Security;B/S;Filled Qty (000s);Avg Px;Arrival Mid"
    lines = ["Executions", f"{header};ADV;Volatility (%);Bid-Ask (bp)"]
    for day, name, side, face, price, mid, adv, volatility, spread in ROWS:
        numbers = (
            f"{n:.10g}" for n in (face / 1e3, price, mid, adv, 100 * volatility, 1e4 * spread)
        )
        cells = [f"{date.fromisoformat(day):%d.%m.%Y} 14:05", name, side[0].upper(), *numbers]
        lines.append(";".join([cells[0], *(cell.replace(".", ",") for cell in cells[1:])]))
    Path("f.csv").write_text("\r\n".join(lines), newline="")
    assert truth_in(json_of("fit f.csv")) == TRUTH


def test_a_sale_may_be_a_negative_face_and_the_market_another_file(fit):
    write_csv(Path("m.csv"), [["id", *HEADER[6:]], *([row[1], *row[6:]] for row in ROWS)])
    rows = [[*row[:2], row[3] * (1 if row[2] == "buy" else -1), *row[4:6]] for row in ROWS]
    assert truth_in(fit(rows, [*HEADER[:2], *HEADER[3:6]], "--market m.csv")) == TRUTH


def test_a_days_fills_from_one_price_are_one_order(fit):
    thirds = [
        [*row[:3], row[3] * share / 3, row[4] + shift, *row[5:]]
        for row in ROWS
        for share, shift in ((1, 0.02), (2, -0.01))
    ]
    found = fit(thirds)
    assert (truth_in(found), found["fill_count"], found["order_count"]) == (TRUTH, 120, 60)
    assert fit(thirds, flags="--separate-fills")["order_count"] == 120


def test_terms_give_the_market_that_they_give_a_fund(fit, json_of):
    bonds = [[f"Issuer {n}", 1e6, 98, 5, f"{2030 + n}-03-15"] for n in range(6)]
    export("p.csv", OF_TERMS, bonds, day=min(row[0] for row in ROWS))
    market, rows = json_of("risk p.csv")["positions"], []
    for n, (day, _, side, *_) in enumerate(ROWS):
        own, size = market[n % 6], 0.05 * 1.08**n
        cost = true_cost(size, own["volatility"] / 252**0.5, own["bid_ask"] / 2, 8, 0.8)
        price = 98 * (1 + cost if side == "buy" else 1 - cost)
        rows.append([day, bonds[n % 6][0], side, size * own["adv"], price, 98, *bonds[n % 6][3:]])
    header = ["date", "name", *HEADER[2:6], *OF_TERMS[3:]]
    found = fit(rows, header, "--separate-fills")
    assert truth_in(found) == approx(TRUTH, rel=0.02)
    assert "estimated from terms" in " ".join(found["warnings"])


@pytest.mark.parametrize("no_price", ["", "n/a"])
def test_an_outlier_and_an_order_that_was_not_filled_are_named(fit, no_price):
    rows = changed("price", 89.0)
    rows[1] = [*rows[1][:4], no_price, *rows[1][5:]]
    found = fit(rows)
    assert (truth_in(found), found["order_count"]) == (TRUTH, 58)
    assert "1 order (1.7%), at row 2 (918 bp)" in " ".join(found["warnings"])
    assert "not filled or cancelled: 1 row (1.7%; row 3)" in " ".join(found["warnings"])
    assert "few_fills" in found["note_codes"]


def test_a_fill_may_be_partial_or_in_a_foreign_bonds_own_currency(fit):
    partial = [[*row[:3], 3 * row[3], *row[4:], row[3], "Expired"] for row in ROWS]
    assert truth_in(fit(partial, [*HEADER, "Done", "Status"])) == TRUTH
    for dealt, local in ((1, "local_face"), (150, "local_face"), (150, heading_of("local_face"))):
        rows = [[*row, 150 * row[3], dealt * row[3]] for row in ROWS]
        assert truth_in(fit(rows, [*HEADER, local, "fill_face"])) == TRUTH


def test_exports_that_overlap_are_refused(liquidity):
    rows = [[*row, f"T{number}"] for number, row in enumerate(ROWS)]
    write_csv(Path("f.csv"), [[*HEADER, "Trade ID"], *rows, rows[5]])
    assert "row 62 (B5): it repeats an earlier row" in liquidity("fit f.csv").err


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed("side", "hold"), "row 2 (B0): the side is 'hold'"),
        (changed("price", 4.5), "row 2 (B0): price is 4.5, but arrival_price is 98"),
        (changed("price", 89, count=9), "too far from the arrival price"),
        (changed("arrival_price", ""), "row 2 (B0): arrival_price is blank"),
        (changed("face", ""), "row 2 (B0): face is blank"),
        (changed("date", "soon"), "row 2 (B0): 'soon' is not a"),
        (changed("adv", 0), "row 2 (B0): adv is 0"),
        (changed("price", "", count=60), "has nothing under price"),
        ([[*r[:2], "buy" if r[2] == "sell" else "sell", *r[3:]] for r in ROWS], "the dealer's"),
        (scaled(ROWS, 3, 1000), "ADV in a day"),
        (ROWS[:9], "has 9 orders on"),
        (changed("date", "2025-01-02", count=60), "on 1 day, which is too few"),
    ],
)
def test_bad_fills_are_refused_with_their_place(liquidity, rows, message):
    write_csv(Path("f.csv"), [HEADER, *rows])
    refused = liquidity("fit f.csv")
    assert (refused.status, message in refused.err) == (2, True), refused.err


@pytest.mark.parametrize("header", [OF_TERMS, OF_MARKET], ids=["terms", "market"])
def test_from_a_blotter_to_a_committees_report(json_of, header):
    """The orders are filled at the prices that another model expects, which the fit then finds."""
    rows, model = holdings(header, 30), "--alpha 5 --spread-multiple 0.6"
    export("p.csv", header, rows)
    json_of(f"blotter p.csv {model} --gamma 0.1 --start-date 2025-07-01 --output b.csv")
    orders = list(csv.DictReader(Path("b.csv").read_text("utf-8-sig").splitlines()))
    assert {order["fill_price"] for order in orders} == {""}
    assert (orders[0]["name"], orders[0]["coupon"], orders[0]["maturity"]) == (
        ("Issuer 0", "4%", "2029-03-15") if header is OF_TERMS else ("", "", "")
    )
    filled = [order | {"fill_price": order["expected_price"]} for order in orders]
    write_csv(Path("b.csv"), [list(filled[0]), *(list(order.values()) for order in filled)])
    found = json_of("fit b.csv --output fitted.csv")
    assert (found["alpha"], found["spread_multiple"]) == (5, 0.6)

    fitted = json_of("committee p.csv --parameters fitted.csv --report c.xlsx")
    said = f"The costs are fitted to {len(orders):,} fills from 2025-07-01"
    cost = json_of(f"optimize p.csv {model}")["total_cost"]
    assert (said in " ".join(fitted["findings"]), fitted["results"][0]["total_cost"]) == (
        True,
        cost,
    )
    again = json_of("optimize c.xlsx")
    assert (said in " ".join(again["notes"]), again["total_cost"]) == (True, approx(cost))
    assert said in " ".join(json_of("changes p.csv p.csv --parameters fitted.csv")["notes"])
    assert "alpha that you gave" in " ".join(json_of("optimize c.xlsx --alpha 9")["notes"])


def test_cells_and_reports_show_what_the_command_does(fit):
    found = fit(ROWS, flags="--report f.xlsx")
    assert fit(ROWS, flags="--report f.xlsx") == found
    shown = dict(call("LQ_FIT_SUMMARY", [HEADER, *ROWS]))
    assert truth_in(shown) == TRUTH
    sheet = load(Path("f.xlsx").read_bytes())["Summary"]
    assert found["findings"][0] in [cell.value for cell in cells_of(sheet)]
    settings = [row[:2] for row in call("LQ_FIT", [HEADER, *ROWS])]
    book = [OF_MARKET, *holdings(OF_MARKET, 3)]
    assert call("LQ_SUMMARY", book, None, settings) == call(
        "LQ_SUMMARY", book, None, list(map(list, TRUTH.items()))
    )


def test_tickets_are_the_blotters_orders_with_more_columns():
    book = [OF_MARKET, *holdings(OF_MARKET, 3)]
    orders, tickets = call("LQ_BLOTTER", book), call("LQ_TICKETS", book)
    assert [list(row) for row in orders] == [list(row[:6]) for row in tickets]
    assert "fill_price" in tickets[0]
