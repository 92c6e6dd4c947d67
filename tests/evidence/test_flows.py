"""A fund's outflows, against a loop over its shares; and the tests that take them."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from liquidity.evidence import FlowHistory
from tests.support.cells import write_csv
from tests.support.com import call
from tests.support.fills import shares_by_day
from tests.support.months import OF_MARKET, OF_TERMS, export, holdings

DATES, SHARES = shares_by_day(600)
HEADER, ROWS = ["date", "shares"], [list(row) for row in zip(DATES, SHARES, strict=True)]


@pytest.fixture
def flows(json_of):
    def run(header, rows):
        write_csv(Path("f.csv"), [header, *rows])
        return json_of("flows f.csv")

    return run


def assert_are_of_the_shares(results, rel=1e-9):
    for row, days in zip(results, (1, 5, 21), strict=True):
        falls = [(old - new) / old for old, new in zip(SHARES, SHARES[days:], strict=False)]
        assert (row["days"], row["worst_from"]) == (days, DATES[falls.index(max(falls))])
        assert row["worst"] == approx(max(falls), rel=rel)
        assert row["percentile_99"] == approx(np.percentile(falls, 99), rel=rel)


def test_shares_in_any_order_and_spelling(flows, json_of):
    assert_are_of_the_shares(flows(HEADER, ROWS)["results"])
    lines = [
        f"{date.fromisoformat(day):%d.%m.%Y};{n:,.0f},00".replace(",", ".", f"{n:,.0f}".count(","))
        for day, n in ROWS
    ]
    Path("g.csv").write_text("\n".join(["Alder Fund", "Datum;Anteile", *reversed(lines)]))
    assert_are_of_the_shares(json_of("flows g.csv")["results"])
    assert [row[1] for row in call("LQ_FLOWS", [HEADER, *ROWS])[1:]] == [
        row["worst"] for row in flows(HEADER, ROWS)["results"]
    ]


def test_net_assets_with_flows_or_with_a_price(flows):
    shares, prices = np.array(SHARES), 10 * np.cumprod(1 + 0.002 * np.sin(np.arange(600)))
    dealt = np.append(0, np.diff(shares) * prices[:-1])
    for headings, columns in {
        ("Net assets", "Net flow"): (shares * prices, dealt),
        ("AUM (000s)", "Net flow"): (shares * prices / 1e3, dealt),
        ("NAV", "Subscriptions", "Redemptions"): (
            shares * prices,
            dealt.clip(0),
            -dealt.clip(max=0),
        ),
        ("TNA", "NAV per share"): (shares * prices, prices),
        ("NAV", "Total Net Assets", "Net flow"): (prices, shares * prices, dealt / prices),
    }.items():
        rows = zip(DATES, *(column.tolist() for column in columns), strict=True)
        assert_are_of_the_shares(flows(["Date", *headings], rows)["results"])


@pytest.mark.parametrize("ratio", [2, 0.25, 1.5])
@pytest.mark.parametrize("heading", ["NAV per share", "NAV"])
def test_a_split_is_no_flow(flows, ratio, heading):
    rows = [
        [day, n * ratio ** (p > 300), 40 / ratio ** (p > 300)] for p, (day, n) in enumerate(ROWS)
    ]
    found = flows([*HEADER, heading], rows)
    assert_are_of_the_shares(found["results"])
    assert "split_undone" in found["note_codes"]
    assert ("split_possible" in flows(HEADER, [row[:2] for row in rows])["note_codes"]) == (
        ratio != 1.5
    )


def test_a_funds_small_years_and_a_gap_are_left_out_and_named(flows):
    early = [
        [day, 1e5 if p < 50 else 5e4]
        for p, day in enumerate(shares_by_day(100, start=date(2020, 8, 17))[0])
    ]
    found = flows(HEADER, [*early, *ROWS])
    assert_are_of_the_shares(found["results"])
    assert "Its worst 5 days then lost 50.00%" in " ".join(found["warnings"])
    found = flows(HEADER, [*ROWS[:300], *([day, n / 3] for day, n in ROWS[360:])])
    assert found["results"][1]["worst"] < 0.05
    assert f"is in gaps, whose flows are not counted: {DATES[299]} to {DATES[360]}" in str(
        found["warnings"]
    )


def test_a_row_for_each_day_of_the_calendar_changes_nothing(flows):
    days = np.arange(np.datetime64(DATES[0]), np.datetime64(DATES[-1]) + 1)
    latest = np.searchsorted(np.array(DATES, "M8[D]"), days, "right") - 1
    rows = [[str(day), SHARES[row]] for day, row in zip(days, latest, strict=True)]
    assert_are_of_the_shares(flows(HEADER, rows)["results"])


def test_a_count_that_is_wrong_for_a_day_is_named(flows):
    rows = [[day, n * (0.7 if day == DATES[99] else 1)] for day, n in ROWS]
    assert f"come back on {DATES[99]}" in str(flows(HEADER, rows)["warnings"])


def test_months_give_only_a_months_figures(flows):
    rows = [
        [f"{2021 + n // 12}-{n % 12 + 1:02}", 100 - 8 * (n == 20), -8 * (n == 20)]
        for n in range(36)
    ]
    day, week, month = flows(["month", "net assets", "net flow"], rows)["results"]
    assert (day["worst"], week["worst"], month["worst"]) == (None, None, approx(0.08))


def test_the_percentile_of_steady_flows_is_passed_once_in_a_hundred_and_of_growing_ones_more():
    dates, shares = (np.array(each) for each in shares_by_day(20_000))
    assert FlowHistory(dates.astype("M8[D]"), shares).outflows(1).passed_share == approx(
        0.01, abs=0.002
    )
    wilder = np.cumprod(1 + np.diff(np.log(shares[:2001])) * np.linspace(0.2, 3, 2000))
    assert FlowHistory(dates[:2000].astype("M8[D]"), wilder).outflows(1).passed_share > 0.02


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        (HEADER, [*ROWS[:9], ROWS[3]], "row 11: 2021-01-07 is also in row 5"),
        (HEADER, [*ROWS[:9], ["soon", 5]], "row 11: 'soon' is not a"),
        (HEADER, [*ROWS[:9], [DATES[9], "many"]], "row 11"),
        (HEADER, [*ROWS[:450:21], *ROWS[450:]], "of the time is in gaps"),
        (
            ["date", "net assets", "flow"],
            [[day, n, (n - old) / 1e3] for (day, n), old in zip(ROWS[1:], SHARES, strict=False)],
            "net assets move 1,000 times as far as the flows",
        ),
        (HEADER, ROWS[:2], "has flows for only 2 dates"),
        (["date", "net assets"], ROWS, "holds no flows"),
        (["date", "net assets", "flow"], [[d, 100, -5e5] for d in DATES], "Give both in one unit"),
    ],
)
def test_bad_flows_are_refused_with_their_place(liquidity, header, rows, message):
    write_csv(Path("f.csv"), [header, *rows])
    refused = liquidity("flows f.csv")
    assert (refused.status, message in refused.err) == (2, True), refused.err


def test_the_tests_take_the_percentile_each_crisis_and_the_worst_of_all(flows, json_of):
    def left(day):
        return 0.85 ** (day > "2022-06-15") * 0.8 ** (day > "2021-03-01")

    week = flows(
        HEADER, [[day, 1e7 * left(day) * (1 + p % 7 / 100)] for p, day in enumerate(DATES)]
    )
    week = week["results"][1]
    export("p.csv", OF_TERMS, holdings(OF_TERMS, 8))
    found = json_of("committee p.csv --flows f.csv --report c.xlsx")
    asked = {row["scenario"]: row["redemption"] for row in found["results"]}
    assert asked["base"] == asked["2008"] == approx(week["percentile_99"], abs=5e-5)
    assert asked["Worst outflow"] == approx(week["worst"], abs=1e-6)
    assert week["worst"] > 0.2
    assert asked["Rates 2022"] == approx(max(asked["base"], 0.15), abs=0.02)
    assert "replays" in found["note_codes"]
    assert {r["scenario"]: r["redemption"] for r in json_of("committee c.xlsx")["results"]} == asked
    given = json_of("stress p.csv --flows f.csv --redemption 3%")
    assert (given["results"][0]["redemption"], given["results"][-1]["scenario"]) == (
        0.03,
        "Worst outflow",
    )


def test_a_record_keeps_the_flows(flows, json_of):
    flows(HEADER, ROWS)
    for day in ("2025-06-30", "2025-07-31"):
        export("p.csv", OF_MARKET, holdings(OF_MARKET, 4), day=day)
        json_of("committee p.csv --flows f.csv --record r.db")
    Path("f.csv").unlink()
    rows = json_of("changes r.db")["changes"]
    assert "Worst outflow" in {row["scenario"] for row in rows}
    assert {row["change"] for row in rows} <= {0, None}
