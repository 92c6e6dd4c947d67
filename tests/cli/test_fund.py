"""A fund's tests give one answer in Python, on the command line, in cells and in the report."""

import csv
import hashlib
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from liquidity import __version__
from liquidity.fund import Terms, classify, redeem, reverse, stress
from liquidity.io import read_fund, read_scenarios, read_workbook, write_committee_report
from tests.support.cells import as_cells, write_csv
from tests.support.com import call
from tests.support.saved import load

TERMS = {"redemption": 0.2, "policy": "waterfall", "horizon": 3.0}
ASSUME = {"adv": 8e6, "volatility": 0.06}
FILES = "book/holdings.csv --scenarios book/scenarios.csv --assume adv=8MM --assume volatility=6%"
FUND = f"{FILES} --redemption 20% --policy waterfall --horizon 3"
PAPER = "book/positions.csv --correlation book/correlation.csv"


@pytest.fixture(autouse=True)
def example(liquidity):
    liquidity("example book")


def in_cells(function, *more):
    positions, scenarios = (
        list(csv.reader(Path(f"book/{name}.csv").read_text("utf-8").splitlines()))
        for name in ("holdings", "scenarios")
    )
    positions = [row + [None] * (8 - len(row)) for row in positions]
    settings = [*map(list, TERMS.items()), *([f"assume_{n}", v] for n, v in ASSUME.items())]
    return call(function, positions, None, settings, scenarios, *more)


def fund():
    return read_fund("book/holdings.csv", assume=ASSUME)


def test_stress(json_of):
    printed = json_of(f"stress {FUND}")
    results = stress(fund(), read_scenarios("book/scenarios.csv"), Terms(**TERMS))
    header, *rows = in_cells("LQ_STRESS")
    assert " ".join(header) == (
        "scenario limits_broken total_cost direct_cost penalty cost_bp pnl_deviation median_days "
        "max_days gross_value cost_change base_plan_cost valuation_loss net_assets redemption "
        "coverage days_to_meet largest_redemption days_at_capacity illiquid_share "
        "earliest_deadline drivers"
    )
    for record, result, row in zip(printed["results"], results, rows, strict=True):
        cells = dict(zip(header, row, strict=True))
        assert record["total_cost"] == result.plan.total_cost == cells["total_cost"]
        for name in ("scenario", "cost_change", "base_plan_cost", "valuation_loss", "coverage"):
            assert record[name] == getattr(result, name) == cells[name]
        assert record["drivers"] == list(result.drivers)
        assert sum(p["cost_change"] for p in record["positions"]) == approx(result.cost_change)
    alone = json_of(f"optimize {FILES.replace('--scenarios book/scenarios.csv', '')}")
    assert alone.keys() - printed["results"][0].keys() == {
        *("fund_name", "as_of", "currency"),
        "notes",
        "note_codes",
        "warnings",
        "settings",
        "reading",
        "version",
    }
    assert len(in_cells("LQ_STRESS", True)) == 1 + 4 * 10


def test_redeem_under_a_scenario(json_of):
    printed = json_of(f"redeem {FUND} --scenario 'bank SCARE'")
    met = redeem(read_scenarios("book/scenarios.csv")[1].apply(fund()), Terms(**TERMS))
    assert printed["coverage"] == list(met.coverage)
    assert (printed["swing_factor_bp"], printed["cash"]) == (met.swing_factor_bp, 5e6)
    assert in_cells("LQ_REDEEM", "Bank scare") == as_cells(printed["days"])
    assert in_cells("LQ_REDEEM", "Bank scare", True) == as_cells(printed["positions"])
    totals = dict(in_cells("LQ_REDEEM_SUMMARY", "Bank scare"))
    assert totals == {name: printed[name] for name in totals}
    assert "Under Bank scare: Sector=Banking" in str(in_cells("LQ_FUND_NOTES", "Bank scare"))


def test_the_greater_of_two_redemptions_applies_in_every_command(json_of):
    line = f"redeem {FILES} --scenario 'Large investor leaves'"
    for more, expected in (("", 0.3), (" --redemption 0.1", 0.3), (" --redemption 0.4", 0.4)):
        assert json_of(line + more)["redemption"] == expected
        assert json_of(f"stress {FILES}{more}")["results"][-1]["redemption"] == expected


def test_classify(json_of):
    printed = json_of(f"classify {FILES} --rule sec-22e4 --scenario 'Credit sell-off'")
    classed = classify(read_scenarios("book/scenarios.csv")[0].apply(fund()))
    assert [(p["id"], p["bucket"]) for p in printed["positions"]] == [
        (p.id, p.bucket) for p in classed.positions
    ]
    assert (
        printed["is_limit_broken"]
        is dict(in_cells("LQ_CLASSIFY_SUMMARY", "Credit sell-off"))["is_limit_broken"]
        is True
    )
    assert in_cells("LQ_CLASSIFY", "Credit sell-off") == as_cells(printed["positions"])
    assert in_cells("LQ_PROFILE", "Credit sell-off") == as_cells(printed["profile"])
    assert sum(b["share"] for b in json_of(f"classify {PAPER} --rule aifmd")["profile"]) == approx(
        1
    )


def test_reverse_and_its_findings_hold_when_typed_back(json_of):
    printed = json_of(f"reverse {FUND}")["results"]
    assert [row["holds_at"] for row in printed] == [
        t.holds_at for t in reverse(fund(), Terms(**TERMS))
    ]
    assert in_cells("LQ_REVERSE") == as_cells(printed)
    largest = float(re.search(r"is ([\d.]+)%", printed[0]["finding"])[1])
    for percent, is_met in ((largest, True), (largest + 0.01, False)):
        assert json_of(f"redeem {FUND} --redemption {percent:.2f}%")["is_met"] is is_met


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"redeem {PAPER} --redemption 0.2", "--nav or --cash"),
        (f"classify {PAPER} --rule sec-22e4", "--nav or --cash"),
        (f"committee {PAPER} --report r.xlsx", "--nav or --cash"),
        (f"redeem {FUND} --redemption 120%", "must be at most 1"),
        (f"redeem {FUND} --scenario Crash", "Choose from base, Credit sell-off"),
        (f"stress {PAPER} --cash 1bn --scenarios book/scenarios.csv", "none has a Rating"),
        (f"stress {FUND} --output book/scenarios.csv", "is an input"),
    ],
)
def test_bad_input(liquidity, line, message):
    result = liquidity(line)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_coverage_just_short_of_full_is_never_shown_as_full(liquidity):
    Path("p.csv").write_text("id,face,adv,volatility\nA,1000001,4e6,7%\n")
    assert "99.99%" in liquidity("redeem p.csv --redemption 1 --horizon 1").out


def text_of(sheet):
    return "\n".join(str(cell) for row in sheet.values for cell in row if cell is not None)


def test_the_committee_report(json_of, liquidity):
    line = f"{FUND} --cost-bp-limit 60 --days-limit 400"
    printed = json_of(f"committee {line} --report r.xlsx")
    # A committee's status counts the cash ladder too.
    unjudged = dict.fromkeys(("status", "reasons", "limits"))
    assert [row | unjudged for row in printed["results"]] == [
        row | unjudged for row in json_of(f"stress {line}")["results"]
    ]
    book = load(Path("r.xlsx").read_bytes())
    first = book.worksheets[0]
    assert first.sheet_properties.pageSetUpPr.fitToPage
    assert first.page_setup.fitToHeight in (None, 1)
    rows = {row[0]: [cell for cell in row[1:] if cell is not None] for row in first.values}
    base, worst = (printed["results"][place]["cost_bp"] for place in (0, 1))
    assert rows["Cost of the unwind, bp"] == [
        *(approx(base), approx(worst), "Credit sell-off", 60, approx(60 - worst), "red")
    ]
    assert rows["Days for the slowest position"][-1] == "green"
    for said in (*printed["findings"], "ADV is assumed to be 8,000,000", "25% of its ADV"):
        assert said in text_of(book["Summary"])
    assert all(note in text_of(book["Assumptions"]) for note in printed["notes"])
    with zipfile.ZipFile("r.xlsx") as package:
        assert sum(name.startswith("xl/charts/chart") for name in package.namelist()) == 14

    record = dict(row[:2] for row in book["Reproduce"].values)
    assert record["version"] == __version__
    for role, name in (("positions", "holdings"), ("scenarios", "scenarios")):
        assert hashlib.sha256(Path(f"book/{name}.csv").read_bytes()).hexdigest() in record[role]
    from_files = re.sub(r'"(\w+\.csv)"', r"book/\1", record["from those"])
    for command in (from_files, record["from this"].partition("   ")[0]):
        again, findings = map(
            json_of(command.removeprefix("liquidity ")).get, ("results", "findings")
        )
        assert findings == printed["findings"]
        for name in ("total_cost", "coverage", "net_assets", "limits_broken"):
            assert [r[name] for r in again] == [r[name] for r in printed["results"]]
    assert "a report of another kind" in liquidity(f"optimize {PAPER} --report r.xlsx").err


def test_a_report_survives_infeasible_and_insolvent_scenarios_and_odd_names():
    rows = [f"S{number},,{1 / number},\n" for number in range(1, 12)]
    Path("s.csv").write_text(
        "".join(["scenario,applies_to,adv,price\n=1+1,side=long,,0.3\n", *rows])
    )
    printed = write_committee_report(
        "book/two_bonds.csv",
        "r.xlsx",
        scenarios="s.csv",
        cash=1e7,
        max_participation=0.5,
        horizon=1,
    )
    assert "the unwind cannot keep to its constraints" in str(printed["findings"])
    book = load(Path("r.xlsx").read_bytes())
    assert all(
        word in text_of(book["Summary"])
        for word in ("infeasible", "no net assets", "8 costliest of 11")
    )
    assert not [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]


def test_the_first_page_says_what_a_clean_result_leaves_out(json_of):
    rows = "A1,bond,5e7,5e7,1e9,7%\nB1,bond,-2e7,-2e7,4e5,7%\nP1,MBS,4e7,4e7,,\n"
    Path("p.csv").write_text(f"id,asset class,face,market value,adv,volatility\n{rows}")
    findings = json_of("committee p.csv --cash 30MM --policy waterfall --report r.xlsx")["findings"]
    page = text_of(load(Path("r.xlsx").read_bytes())["Summary"])
    assert "break no limit" not in page
    for caveat in ("40.00% of net assets", "MBS pool 40,000,000", "is not known", "too slow"):
        assert caveat in page
        assert caveat in str(findings)
    assert "Illiquid assets (SEC)\n0\n0\nnone is worse\n0.15\n0.15\n0.15\nnot known" in page
    assert page.count("it may fail sooner") == 2


def test_a_verdict_that_is_not_known_reaches_every_front_end(json_of, liquidity):
    rows = [
        ["Net assets", 1e8, None, None],
        ["id", "face", "adv", "volatility"],
        ["A", 7e7, 1e9, 0.07],
    ]
    Path("funds").mkdir()
    write_csv(Path("funds/p.csv"), rows)
    printed = json_of("classify funds/p.csv")
    assert (printed["is_limit_broken"], printed["verdict"]) == (False, "not known")
    assert re.search("verdict +not known", liquidity("classify funds/p.csv").out)
    assert call("LQ_CLASSIFY_SUMMARY", rows)[-2:] == [
        ["verdict", "not known"],
        ["unclassified_share", 0.3],
    ]
    for line in (
        "stress funds/p.csv",
        "committee funds/p.csv --report r.xlsx",
        "range funds --workers 1",
    ):
        assert "not known whether the SEC's limit" in str(json_of(line)["notes"])


def test_a_nav_in_millions_is_refused(liquidity):
    assert "not in thousands or millions" in liquidity(f"redeem {FILES} --nav 141.3").err


def test_a_workbook_keeps_its_terms_and_says_what_it_cannot_change(liquidity_excel, json_of):
    liquidity_excel(f"new f.xlsx --positions {FUND} --cost-bp-limit 50bp")
    assert read_workbook("f.xlsx").terms == Terms(**TERMS, cost_bp_limit=50)
    notes = " ".join(json_of("redeem f.xlsx --money-market-as-cash --include-pools")["notes"])
    assert "money_market_as_cash changes nothing" in notes
    assert "include_pools changes nothing" in notes


def test_the_least_liquid_scenario_is_the_one_with_most_that_is_illiquid(liquidity, tmp_path):
    (tmp_path / "p.csv").write_text("id,face,adv,volatility\nA,1e6,4e6,.05\nB,9e6,36e6,.05")
    (tmp_path / "s.csv").write_text("scenario,applies_to,adv\nOne,id=A,0.1\nAll,,0.17")
    assert liquidity("committee p.csv --scenarios s.csv --trade-size 1 --report c.xlsx").status == 0
    summary = openpyxl.load_workbook(tmp_path / "c.xlsx")["Summary"]
    assert "least liquid scenario (One)" in str(list(summary.values))
