"""A market from terms, as each front end gives it."""

import csv
import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

import pytest
from pytest import approx

from liquidity.fund import HISTORICAL_SCENARIOS, Scenario, Shock, risk, stress
from liquidity.inputs import EXAMPLES, Grid, Sources, load
from liquidity.io import read_fund, read_portfolio, read_scenarios, run_command
from liquidity.reports import scenario_rows
from tests.support import engine
from tests.support.cells import write_csv
from tests.support.com import call

CRISES = [scenario.name for scenario in HISTORICAL_SCENARIOS]
GIVEN = "--assume adv=5MM --assume volatility=7%"
MOVES = "scenario,applies_to,rates,spread,rates_2y,rates_7y,replay\n"


@pytest.fixture(autouse=True)
def export(liquidity):
    shutil.copy(EXAMPLES / "export.csv", "fund.csv")
    return list(csv.reader(Path("fund.csv").read_text("utf-8").splitlines()))


def by_scenario(answer, name):
    return {row["scenario"]: row[name] for row in answer["results"]}


def texts_of(path, sheet):
    cells = engine.cells_of(engine.load(Path(path).read_bytes())[sheet])
    return [cell.value for cell in cells if cell.value is not None]


def test_the_command_python_and_cells_give_one_risk(json_of, export):
    printed, found = json_of("risk fund.csv"), risk(read_fund("fund.csv"))
    assert printed["dv01"] == {"USD": approx(sum(p["dv01"] for p in printed["positions"]))}
    assert (printed["volatility"], printed["dv01"]) == (found.volatility, found.dv01)
    assert sum(row["risk_share"] for row in printed["factors"]) == approx(1)
    assert dict(call("LQ_RISK_SUMMARY", export))["volatility"] == approx(found.volatility)
    assert call("LQ_DV01", export)[1][:2] == ["USD", approx(found.dv01["USD"])]


def test_an_assumption_turns_auto_off_and_a_note_offers_terms(json_of):
    off, on = (
        json_of(f"optimize fund.csv {GIVEN}"),
        json_of(f"optimize fund.csv {GIVEN} --from-terms yes"),
    )
    assert (len(off["positions"]), len(on["positions"])) == (10, 16)
    assert "give --from-terms yes" in str(off["notes"])
    assert "adv_range" not in off | on
    assert "from-terms" not in str(json_of(f"optimize fund.csv {GIVEN} --from-terms no")["notes"])


def test_inspect_shows_what_the_file_lacks_unless_it_is_asked_for_terms(json_of):
    plain, asked = json_of("inspect fund.csv"), json_of("inspect fund.csv --from-terms yes")
    assert (plain["positions"], [gap["name"] for gap in plain["missing"]][:2]) == (
        10,
        ["adv", "volatility"],
    )
    assert (asked["positions"], asked["missing"]) == (16, [])
    assert {c["heading"]: c["meaning"] for c in asked["columns"]}["Yield (%)"] == "annual_yield"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("optimize fund.csv --from-terms no", "no column gives adv.*--from-terms yes"),
        (f"stress fund.csv {GIVEN} --history", "replay needs a market.*--from-terms yes"),
        (f"risk '{EXAMPLES / 'two_bonds.csv'}'", "no column gives a maturity or a duration"),
        (f"optimize '{EXAMPLES / 'holdings.csv'}'", "no column gives adv"),
        ("risk fund.csv --rate-volatility 90", "rate_volatility is 90"),
    ],
)
def test_refusals(liquidity, line, message):
    done = liquidity(line)
    assert (done.status, done.out) == (2, "")
    assert re.search(message, " ".join(done.err.split()))


def test_history_has_the_base_and_then_the_13_crises(json_of):
    Path("s.csv").write_text("scenario,adv\nDry,0.5\n2008,0.1\n")
    answer = json_of("stress fund.csv --history --scenarios s.csv")
    assert list(by_scenario(answer, "cost_bp")) == ["base", *CRISES, "Dry"]
    assert len(CRISES) == 13
    assert "take the place of the scenarios 2008" in str(answer["notes"])
    gilts = json_of("redeem fund.csv --scenario 'gilts 2022'")
    assert gilts["net_assets"] == by_scenario(answer, "net_assets")["Gilts 2022"]


def test_built_in_crises_are_replays_and_the_trade_size_is_a_tenth(json_of):
    answer = json_of("stress fund.csv")
    assert list(by_scenario(answer, "cost_bp"))[-2:] == ["Dash for cash 2020", "Rates 2022"]
    assert answer["settings"]["trade_size"] == 0.1
    assert json_of("classify fund.csv --trade-size 100%")["settings"]["trade_size"] == 1
    assert json_of(f"classify fund.csv {GIVEN}")["settings"]["trade_size"] == 1


def test_a_small_move_loses_the_dv01(json_of):
    Path("s.csv").write_text(f"{MOVES}Up,,10,,,,\nDown,,-10,,,,\nWide,,,10bp,,,\nTight,,,-10,,,\n")
    lost, found = (
        by_scenario(json_of("stress fund.csv --scenarios s.csv"), "valuation_loss"),
        json_of("risk fund.csv"),
    )
    assert (lost["Up"] - lost["Down"]) / 20 == approx(found["dv01"]["USD"], rel=1e-3)
    assert (lost["Wide"] - lost["Tight"]) / 20 == approx(found["spread_dv01"], rel=1e-3)


def test_moves_twists_and_replays_are_written_as_they_are_read():
    Path("s.csv").write_text(f"{MOVES}A,,25,,-50,50,march 2020\nA,Rating=B,,300,,,\n")
    (read,) = read_scenarios("s.csv")
    shocks = [Shock(rates=25, twist={2: -50, 7: 50}), Shock("Rating=B", spread=300)]
    assert read == Scenario("A", shocks, replay="March 2020")
    again = load(
        Sources(scenarios=Grid.of("scenarios", scenario_rows([read, *HISTORICAL_SCENARIOS])))
    )
    assert again.own_scenarios == [read, *HISTORICAL_SCENARIOS]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("scenario,rates\nA,0.01", "looks like a fraction"),
        ("scenario,rates\nA,1%", "unit does not fit"),
        ("scenario,spread (%)\nA,1", "not in basis points"),
        ("scenario,replay\nA,1987", "Choose from 2008"),
        ("scenario,applies_to,replay\nA,Rating=B,2008", "for the whole fund"),
    ],
)
def test_bad_moves_are_refused(liquidity, table, message):
    Path("s.csv").write_text(table)
    done = liquidity("stress fund.csv --scenarios s.csv")
    assert done.status == 2
    assert message in done.err
    assert "s.csv, row" in done.err


@pytest.mark.parametrize("command", ["optimize", "redeem", "classify", "stress"])
def test_headlines_at_half_and_twice_are_those_of_a_book_with_that_adv(json_of, command):
    rows = json_of(f"{command} fund.csv")["adv_range"]
    bonds = read_portfolio("fund.csv").bonds
    for side, multiple in (("at_half_adv", 0.5), ("at_twice_adv", 2)):
        write_csv(Path("m.csv"), [["id", "adv"], *([b.id, multiple * b.adv] for b in bonds)])
        answer = json_of(f"{command} fund.csv --market m.csv")
        assert "adv_range" not in answer
        figures = answer["results"][0] if command == "stress" else answer
        shared = [row for row in rows if row["figure"] in figures]
        assert [row[side] for row in shared] == approx([figures[row["figure"]] for row in shared])
        assert len(shared) > 1


def test_only_an_estimated_adv_is_varied(json_of):
    Path("m.csv").write_text("id,adv\nBirch Rail 5.2% 2045,100000\n")
    found = json_of("redeem fund.csv --market m.csv --policy pro-rata")
    rows = {row["figure"]: row for row in found["adv_range"]}
    assert [rows["days_to_meet"][side] for side in ("at_half_adv", "at_twice_adv")] == [24, 24]


def test_the_list_of_parameters_is_a_table_that_replaces_them(json_of, export):
    rows = json_of("parameters --output p.csv")["parameters"]
    assert all(row["source"] and row["meaning"] for row in rows)
    usual = json_of("risk fund.csv")
    assert json_of("risk fund.csv --parameters p.csv") == usual

    Path("p.csv").write_text("parameter,value\ntreasury_turnover,0.6%\n")
    halved = json_of("risk fund.csv --parameters p.csv")["positions"][8]["adv"]
    assert halved == approx(usual["positions"][8]["adv"] / 2)
    assert read_portfolio("fund.csv", treasury_turnover=0.006).bonds[8].adv == halved
    header, *cells = call("LQ_RISK", export, None, [["treasury_turnover", 0.006]])
    assert cells[8][header.index("adv")] == halved


def test_settings_of_the_model_are_noted_where_there_is_none(json_of):
    notes = json_of(f"optimize fund.csv {GIVEN} --as-of 2025-01-02 --rate-volatility 1%")["notes"]
    assert "No market is made from terms, so these are not used: rate_volatility." in notes


def test_a_committees_report_gives_itself_again(json_of):
    Path("c.csv").write_text("tenor,yield\n2y,3%\n10y,4%\n")
    Path("p.csv").write_text("corporate_turnover,0.2%\n")
    options = "--curve c.csv --parameters p.csv --credit-volatility 40% --loss-limit 12%"
    first = json_of(f"committee fund.csv {options} --report a.xlsx")
    again = json_of("committee a.xlsx --report b.xlsx")
    for name in ("total_cost", "valuation_loss", "net_assets", "coverage"):
        assert by_scenario(again, name) == approx(by_scenario(first, name))
    page = texts_of("a.xlsx", "Summary")
    assert re.search("In Rates 2022, the valuation loss is .* its red limit of 12%", str(page))
    assert approx(first["adv_range"][1]["at_half_adv"]) in [c for c in page if type(c) is float]
    assert any("Past a rise in rates of " in str(cell) for cell in page)
    assert "Given by the user." in texts_of("a.xlsx", "Parameters")


def test_a_traders_workbook_shows_the_risk_and_is_an_input(liquidity_excel, json_of):
    assert liquidity_excel("new book.xlsx --positions fund.csv").status == 0
    source, stored = json_of("risk fund.csv"), json_of("risk book.xlsx")
    assert [approx(p["volatility"]) for p in source["positions"]] == [
        p["volatility"] for p in stored["positions"]
    ]
    assert (stored["dv01"], stored["net_assets"]) == (
        approx(source["dv01"]),
        approx(source["net_assets"]),
    )
    assert "does not use" not in str(stored["notes"])
    assert {"4.85%", datetime(2032, 3, 15)} <= set(texts_of("book.xlsx", "Positions"))
    saved = engine.load(Path("book.xlsx").read_bytes(), data_only=True)
    shown = [str(cell.value) for cell in engine.cells_of(saved["One bond"])]
    assert not [text for text in shown if text.startswith("#LQ!")]
    assert saved["One bond"]["C6"].value == approx(source["positions"][0]["adv"])
    assert approx(source["volatility"]) in [
        c for c in texts_of("book.xlsx", "Risk") if type(c) is float
    ]
    expected = [result.valuation_loss for result in stress(read_fund("fund.csv"))]
    assert list(by_scenario(json_of("stress book.xlsx"), "valuation_loss").values()) == approx(
        expected
    )


def test_a_range_gives_each_fund_its_own_built_in_crises():
    Path("funds").mkdir()
    for name in ("export.csv", "two_bonds.csv"):
        shutil.copy(EXAMPLES / name, "funds")
    with ThreadPoolExecutor(1) as pool:
        answer = run_command("range", "funds", executor=pool, as_of="2025-06-30", report="r.xlsx")
    assert json.loads(json.dumps(answer))["settings"] == {"as_of": "2025-06-30"}
    counts = [
        sum(row["fund"] == name for row in answer["results"])
        for name in ("export.csv", "two_bonds.csv")
    ]
    assert (answer["failed"], counts) == (0, [8, 6])
    assert "export.csv: ADV is an estimate" in str(answer["notes"])
