"""Changes between two files, by construction: each fund is changed in one way that is known."""

import math
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from liquidity.fund import differences
from liquidity.inputs import EXAMPLES
from liquidity.io import run_command
from tests.support.cells import write_csv
from tests.support.com import call
from tests.support.months import OF_MARKET, OF_TERMS, export, figure, holdings, moving_parts, scaled

BOTH = pytest.mark.parametrize("header", [OF_TERMS, OF_MARKET], ids=["terms", "market"])
PARTS = ("settings", "market", "flows", "trades")


@pytest.fixture
def changed(json_of):
    def run(header, old, new, flags="", **of_new):
        export("old.csv", header, old)
        export("new.csv", header, new, **of_new)
        return json_of(f"changes old.csv new.csv {flags}")

    return run


@BOTH
@pytest.mark.parametrize("flags", ["", "--share-of-issue 1%"])
def test_a_fund_that_only_grew_has_all_its_change_in_flows(changed, header, flags):
    rows = holdings(header)
    found = changed(header, rows, scaled(rows, 1, 1.7), flags, cash=3.4e7)
    assert moving_parts(found) == {"flows"}
    assert found["net_flows"] == approx(0.7 * figure(found, "net_assets")["before"])
    assert "Trades did not change its weights." in found["findings"]


@BOTH
def test_a_fund_whose_prices_only_moved_has_it_all_in_market(changed, header):
    rows = holdings(header)
    moved = [[*row[:2], row[2] - 1 - n % 3, *row[3:]] for n, row in enumerate(rows)]
    found = changed(header, rows, moved, day="2025-07-31")
    assert moving_parts(found) == {"market"}
    loss = sum(row[1] * (1 + n % 3) / 100 for n, row in enumerate(rows))
    assert figure(found, "net_assets")["market"] == approx(-loss)


def test_a_fall_in_adv_is_the_markets(changed):
    rows = holdings(OF_MARKET)
    assert moving_parts(changed(OF_MARKET, rows, scaled(rows, 3, 0.5))) == {"market"}


@BOTH
def test_shuffled_rows_have_no_change(changed, header):
    rows = holdings(header)
    if header is OF_TERMS:
        rows.append([rows[0][0], 1e6, *rows[0][2:]])  # a second lot, with no id
    found = changed(header, rows, random.Random(0).sample(rows, len(rows)))
    assert {row["change"] for row in found["changes"]} <= {0, None}
    assert (moving_parts(found), found["unmatched_share"]) == (set(), 0)


@BOTH
def test_a_switch_at_unchanged_prices_is_all_trades_and_names_its_bond(changed, header):
    """With terms, the ADVs that are estimated from the holdings change too, by the trade."""
    rows = holdings(header)
    old = [[rows[0][0], 1e8, *rows[0][2:]], *rows[1:]]
    new = [[rows[0][0], 2e7, *rows[0][2:]], *rows[1:]]
    proceeds = 8e7 * rows[0][2] / 100
    found = changed(header, old, new, cash=2e7 + proceeds)
    assert moving_parts(found) == {"trades"}
    first = found["largest_trades"][0]
    assert (first["traded_value"], first["face_after"]) == (approx(-proceeds), 2e7)
    assert figure(found, "total_cost")["drivers"][0] == first["name"]


@BOTH
@pytest.mark.parametrize("seed", range(3))
def test_the_parts_sum_to_the_change_between_the_two_committees_figures(
    changed, json_of, header, seed
):
    every, draw = holdings(header, seed=seed), np.random.default_rng(seed).lognormal
    new = [[r[0], r[1] * draw(0.2, 0.4), r[2] * draw(0, 0.02), *r[3:]] for r in every[5:]]
    found = changed(header, every[:-5], new, "--redemption 30%", cash=5e6, day="2025-09-30")
    assert moving_parts(found) == {"market", "flows", "trades"}
    for row in (row for row in found["changes"] + found["headlines"] if row["change"] is not None):
        scale = max(abs(row["before"]), abs(row["after"]))
        total = math.fsum(row[part] for part in PARTS)
        assert total == approx(row["after"] - row["before"], abs=1e-14 * scale)
    for file, end in (("old.csv", "before"), ("new.csv", "after")):
        tested = json_of(f"committee {file} --redemption 30%")
        assert found[f"status_{end}"] == tested["status"]
        for case in tested["results"]:
            for measure in ("total_cost", "coverage", "weight_shift", "illiquid_share"):
                assert figure(found, measure, case["scenario"])[end] == approx(case[measure])
    values = [sum(r[1] * r[2] for r in rows) for rows in (every[:5], new[-5:], every[:-5], new)]
    assert found["unmatched_share"] == approx(sum(values[:2]) / sum(values[2:]))
    assert (found["positions_added"], found["positions_gone"]) == (5, 5)


def test_a_step_with_no_value_passes_its_change_to_the_next():
    assert differences([1.0, None, 4.0, 4.0 + 1e-13, 6.0]) == [0, 3, 0, 2]
    assert differences([None, 1.0, 2.0]) is None


def test_a_bond_that_matures_is_cash_by_the_market_and_no_trade(changed):
    rows = holdings(OF_TERMS)
    old = [*rows, ["Issuer 99", 1e7, 99.5, 4, "2025-07-15"]]
    found = changed(OF_TERMS, old, rows, cash=3e7, day="2025-07-31")
    assert moving_parts(found) == {"market"}
    assert figure(found, "net_assets")["market"] == approx(5e4)
    assert "matured" in found["note_codes"]


def test_a_move_in_a_currency_is_the_markets(json_of):
    header = ["id", "face", "price", "adv", "volatility", "currency", "fx to base"]
    for name, rate in (("old.csv", 1.1), ("new.csv", 1.2)):
        rows = [["A", 5e6, 99, 2e6, 0.07, "USD", 1], ["B", 4e6, 100, 1e6, 0.08, "EUR", rate]]
        export(name, header, rows)
    found = json_of("changes old.csv new.csv")
    assert moving_parts(found) == {"market"}
    assert figure(found, "net_assets")["market"] == approx(4e5)


def test_a_cusip_matches_its_isin_and_ids_that_count_rows_match_nothing(json_of):
    market = [2e6, 0.07]
    rows = [["Alder", 5e6, *market], ["Birch", 9e6, *market]]
    header = ["name", "face", "adv", "volatility"]
    codes = {"isin": ["US990001AB57", "US990002AB31"], "cusip": ["990001AB5", "990002AB3"]}
    for kind, ids in codes.items():
        export(
            f"{kind}.csv",
            [kind, *header[1:]],
            [[i, *r[1:]] for i, r in zip(ids, rows, strict=True)],
        )
    for name, order in (("a.csv", rows), ("b.csv", rows[::-1])):
        export(name, ["id", *header], [[n + 1, *row] for n, row in enumerate(order)])
    for files in ("isin.csv cusip.csv", "a.csv b.csv"):
        found = json_of(f"changes {files}")
        assert (moving_parts(found), found["unmatched_share"]) == (set(), 0)


def test_one_matrix_serves_both_dates_though_a_bond_has_gone(changed):
    rows = holdings(OF_MARKET, 3)
    ids, matrix = [r[0] for r in rows], [[1, 0.5, 0.2], [0.5, 1, 0.4], [0.2, 0.4, 1]]
    write_csv(Path("c.csv"), [["id", *ids], *([n, *r] for n, r in zip(ids, matrix, strict=True))])
    cash = 2e7 + rows[0][1] * rows[0][2] / 100
    found = changed(OF_MARKET, rows, rows[1:], "--correlation c.csv", cash=cash)
    assert moving_parts(found) == {"trades"}


def test_a_scenario_may_select_what_only_one_date_holds(changed, liquidity):
    rows = holdings(OF_MARKET, 5)
    Path("s.csv").write_text("scenario,applies_to,adv\nDry,id=B0,0.1\n")
    found = changed(OF_MARKET, rows, rows[1:], "--scenarios s.csv")
    assert figure(found, "total_cost", "Dry")["after"] == approx(
        figure(found, "total_cost")["after"]
    )
    Path("s.csv").write_text("scenario,applies_to,adv\nDry,id=B77,0.1\n")
    assert "matches no position" in liquidity("changes old.csv new.csv --scenarios s.csv").err


def test_the_old_date_can_have_facts_of_its_own(json_of):
    for name in ("old.csv", "new.csv"):
        export(name, OF_MARKET, holdings(OF_MARKET, 5), cash=None)
    assert "facts_of_both_dates" in json_of("changes old.csv new.csv --cash 3e6")["note_codes"]
    Path("own.csv").write_text("cash,1e6\n")
    found = json_of("changes old.csv new.csv --cash 3e6 --old-settings own.csv")
    assert found["net_flows"] == approx(2e6)


@pytest.mark.parametrize(
    ("of_new", "message"),
    [
        ({"title": "Birch Bond Fund"}, "old.csv is of Alder Credit Fund, but new.csv is of Birch"),
        ({"day": "2025-05-31"}, "which is after new.csv, of 2025-05-31. Give the older one first."),
    ],
)
def test_files_that_cannot_be_compared_say_why(liquidity, of_new, message):
    rows = holdings(OF_MARKET, 3)
    export("old.csv", OF_MARKET, rows)
    export("new.csv", OF_MARKET, rows, **of_new)
    refused = liquidity("changes old.csv new.csv")
    assert (refused.status, message in refused.err) == (2, True)
    assert liquidity("changes old.csv new.csv --fund-name X --as-of 2025-06-30").status == 0


def test_files_need_no_name_or_date_but_a_warning_if_little_matches(json_of):
    rows = holdings(OF_MARKET, 6)
    for name, own in (("a.csv", rows[:3]), ("b.csv", rows[3:])):
        export(name, OF_MARKET, own, day=None, title=None)
    found = json_of("changes a.csv b.csv")
    assert (found["fund_name"], found["as_of_before"], found["unmatched_share"]) == (None, None, 1)
    assert "mostly_unmatched" in found["note_codes"]


def test_python_cells_and_the_command_agree(json_of):
    old = holdings(OF_MARKET, 6)
    new = scaled(old[1:], 2, 0.98)
    for name, rows in (("old.csv", old), ("new.csv", new)):
        write_csv(Path(name), [OF_MARKET, *rows])
    printed = json_of("changes old.csv new.csv")["changes"]
    frames = (pd.DataFrame(rows, columns=OF_MARKET) for rows in (old, new))
    assert run_command("changes", *frames)["changes"] == printed
    header, *rows = call("LQ_CHANGES", [OF_MARKET, *old], [OF_MARKET, *new])
    assert [row[header.index("trades")] for row in rows] == [row["trades"] for row in printed]


def test_a_futures_price_is_the_markets_though_it_changes_the_notional(json_of):
    text = (EXAMPLES / "export.csv").read_text("utf-8")
    Path("old.csv").write_text(text, "utf-8")
    Path("new.csv").write_text(text.replace("-120,112.125", "-120,108"), "utf-8")
    assert moving_parts(json_of("changes old.csv new.csv")) == {"market"}


def test_what_cannot_be_told_from_the_market_has_a_warning(changed):
    header, rows = [*OF_MARKET, "asset class"], [[*row, "Bond"] for row in holdings(OF_MARKET)]
    old, new = ([*rows, ["Shares", 1e7, price, "", "", "Equity"]] for price in (100, 50))
    old, new = ([[*row, row[1] * row[2] / 100] for row in each] for each in (old, new))
    assert "unmodelled_moved" in changed([*header, "market value"], old, new)["note_codes"]
    write_csv(Path("m.csv"), [["id", "price"], ["B1", 90]])
    assert "market_of_both_dates" in changed(header, rows, rows, "--market m.csv")["note_codes"]


def test_a_limit_that_turned_is_shown_in_the_scenario_that_turned_it(changed):
    """Half the ADV makes the bond illiquid on both dates, and now the base case does too."""
    write_csv(Path("s.csv"), [["scenario", "adv"], ["Dry", 0.5]])
    quick = ["Quick", 8e7, 100, 1e9, 0.05]
    old, new = ([quick, ["Slow", face, 100, adv, 0.05]] for face, adv in ((4e7, 5e6), (3.9e7, 1e6)))
    found = changed(OF_MARKET, old, new, "--scenarios s.csv --trade-size 10%")
    (row,) = (row for row in found["headlines"] if row["measure"] == "illiquid_share")
    assert (row["status_before"], row["status_after"]) == ("amber", "red")
    assert (row["scenario"], row["before"], row["after"]) == ("base", 0, approx(39 / 139))
