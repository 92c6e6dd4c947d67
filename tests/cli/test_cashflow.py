"""The cash ladder in each front end."""

import csv
import shutil
from pathlib import Path

import pytest
from pytest import approx

from liquidity.fund import Liabilities, Terms, cashflow, stress
from liquidity.io import read_fund, read_investors, read_scenarios
from tests.support.com import call
from tests.support.saved import load

GILTS = "book/gilt_fund.csv --scenarios book/gilt_scenarios.csv"
LEAVING = "book/export.csv --investors book/investors.csv --largest-investors 2 --horizon 10"


@pytest.fixture(autouse=True)
def _examples(liquidity):
    liquidity("example book")


def test_the_worked_case_of_a_gate(json_of):
    Path("p.csv").write_text("id,face,adv,volatility\nA,100,20,7%")
    found = json_of("cashflow p.csv --redemption 25% --gate 10% --payment-lag 2")
    assert [(day["day"], day["dealt"], day["paid"]) for day in found["days"]] == [
        approx(row) for row in [(1, 10, 0), (2, 9, 0), (3, 6, 10), (4, 0, 9), (5, 0, 6)]
    ]
    assert found["peak_shortfall"] == -min(day["balance"] for day in found["days"]) > 0
    assert json_of("cashflow p.csv --redemption 5%")["first_shortfall_day"] is None


def test_the_command_python_and_cells_agree(json_of):
    found = json_of(f"cashflow {LEAVING} --swing 1%")
    tools = Liabilities(
        investors=read_investors("book/investors.csv"), largest_investors=2, swing=0.01
    )
    ladder = cashflow(read_fund("book/export.csv"), None, Terms(horizon=10), tools)
    assert [day["balance"] for day in found["days"]] == [day.balance for day in ladder.days]
    assert (found["redemption"], found["top_five_share"]) == approx((0.39, 0.82))

    def cells(name):
        return list(csv.reader(Path("book", name).read_text("utf-8").splitlines()))

    settings = [["largest_investors", 2.0], ["horizon", 10.0], ["swing", 0.01]]
    shown = call(
        "LQ_CASHFLOW", cells("export.csv"), None, settings, None, None, cells("investors.csv")
    )
    assert [row[-1] for row in shown[1:]] == approx([day.balance for day in ladder.days])


def test_the_gate_that_is_found_serves_every_scenario_and_a_wider_one_does_not(json_of):
    line = f"{LEAVING} --credit-line 5MM --policy pro-rata"
    gate = json_of(f"calibrate {line}")["gate"]
    for level, fails in ((gate, False), (gate + 1e-4, True)):
        ladders = json_of(f"cashflow {line} --gate {level:.4f}")["scenarios"]
        assert any(ladder["first_shortfall_day"] for ladder in ladders) is fails


def test_the_worst_month_is_a_case_unless_more_is_redeemed(json_of):
    def cases(options):
        found = json_of(f"cashflow book/export.csv --worst-month 20MM {options}")
        return {ladder["scenario"]: ladder["redemption"] for ladder in found["scenarios"]}

    assert cases("")["Worst month"] == approx(20e6 / 101_424_030)
    assert "Worst month" not in cases("--redemption 25%")


def test_a_tight_gate_is_explained(json_of):
    """The first bond takes 400 days to sell, and the second 4."""
    Path("two.csv").write_text("id,face,adv,volatility\nA,1e6,1e4,5%\nB,1e6,1e6,5%")
    command = "calibrate two.csv --redemption 10% --scenario base"
    said = str(json_of(command)["warnings"])
    assert "A gate is set by a shortfall past the horizon" in said
    assert "under the balanced policy needs no gate" in said
    balanced = json_of(f"{command} --policy balanced")
    assert (balanced["gate"], "gate" in str(balanced["warnings"])) == (None, False)


def test_a_committee_tests_one_redemption_and_shows_the_gate_that_binds(json_of):
    tools = "--gate 7.5% --swing 49.1bp --policy pro-rata"
    found = json_of(f"committee {LEAVING} {tools} --report r.html")
    assert [row["redemption"] for row in found["results"]] == approx([0.39] * 8)
    assert "No redemption was given" not in str(found["notes"])
    gate = json_of(f"calibrate {LEAVING} {tools}")["gate"]
    assert f">{gate:.2%}<" in Path("r.html").read_text("utf-8")


def test_a_shortfall_past_the_horizon_is_in_the_verdict(json_of):
    options = "--redemption 90% --notice-days 3 --policy waterfall --report r.html"
    json_of(f"committee book/export.csv {options}")
    verdict = Path("r.html").read_text("utf-8").partition('id="answer"')[2].partition("</section>")
    assert "short on day 6" in verdict[0]


def test_python_has_the_defaults_of_the_command_line(json_of):
    (base,) = stress(read_fund("book/export.csv"), [])
    printed = json_of("stress book/export.csv")["results"][0]
    for name in ("illiquid_share", "largest_redemption", "weight_shift", "status"):
        assert getattr(base, name) == printed[name]


def test_the_committee_and_a_range_name_the_first_day_of_shortfall(json_of):
    scenario = read_scenarios("book/gilt_scenarios.csv")[0]
    worst = cashflow(read_fund("book/gilt_fund.csv"), scenario)
    found = json_of(f"committee {GILTS} --report r.xlsx")
    said = f"Cash first runs short on day 1 in {scenario.name}, the worst case, by up to "
    assert said + f"{worst.peak_shortfall:,.0f}" in " ".join(found["findings"])
    report = load(Path("r.xlsx").read_bytes())
    assert said in str(list(report["Summary"].values))
    assert {"Cash ladder", "Tools", "Annex IV"} <= set(report.sheetnames)
    again = json_of("committee r.xlsx --report again.xlsx")["cash_ladders"]
    assert [each["margin"] for each in again] == approx(
        [e["margin"] for e in found["cash_ladders"]]
    )

    Path("funds").mkdir()
    shutil.copy("book/gilt_fund.csv", "funds")
    (fund,) = json_of("range funds --scenarios book/gilt_scenarios.csv --workers 1")["funds"]
    assert (fund["first_shortfall_day"], fund["shortfall_scenario"]) == (1, scenario.name)
    assert fund["peak_shortfall"] == approx(worst.peak_shortfall)


def test_a_range_names_a_shortfall_past_the_horizon(json_of):
    """All is sold on day 1 and settles on day 10, but the investors are paid on day 7."""
    Path("funds").mkdir()
    Path("funds/p.csv").write_text("id,face,adv,volatility\nA,100,2000,1%")
    lags = "--payment-lag 6 --settlement-lag 9"
    found = json_of(f"range funds --redemption 25% {lags} --workers 1 --report r.html")
    (fund,) = found["funds"]
    assert (fund["peak_shortfall"], fund["later_shortfall_day"]) == (0, 7)
    assert fund["shortfall_scenario"] == "base"
    assert {row["later_shortfall_day"] for row in found["results"]} == {7}
    assert (fund["status"], "shortfall_share" in fund["reasons"]) == ("red", True)
    assert "short on day 7" in Path("r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--gate 0", "gate is 0"),
        ("--payment-lag -1", "payment_lag is -1"),
        ("--largest-investors 2", "Give --investors"),
        (
            "--investors book/investors.csv --redemption-by-type alien=5%",
            "'alien', which is no type",
        ),
        ("--scenarios yen.csv", "fx moves JPY, which the fund does not hold"),
    ],
)
def test_bad_input_exits_2_and_says_why(liquidity, options, message):
    Path("yen.csv").write_text("scenario,applies_to,fx\nYen,currency=JPY,10%")
    result = liquidity(f"cashflow book/export.csv {options}")
    assert (result.status, result.out) == (2, "")
    assert message in result.err
