"""The trader's workbook, recalculated in a formula engine."""

import io
import zipfile
from datetime import date

import pytest
from attrs import evolve
from pytest import approx

from excel.bridge import HANDLE_START
from excel.workbook.build import workbook_bytes
from liquidity import Bond, Optimizer, Penalty, Portfolio
from liquidity.fund import Fund, Scenario, Shock, Terms, redeem
from liquidity.inputs.examples import EXAMPLES, PAPER_CASH
from liquidity.inputs.settings import SHEET_SETTINGS
from liquidity.studies import deadline_ladder
from tests.support.books import case_of, paper_book, synthetic_book
from tests.support.cells import correlation_cells, position_cells, write_csv
from tests.support.engine import Engine
from tests.support.saved import cells_of, close_to, load, serial

TOTAL, TABLE, NOTES = ("Plan", "B6"), ("Plan", "E5"), ("Plan", "A32")


def build(positions, correlation=None, **settings):
    return workbook_bytes(case_of(positions, correlation, **settings), "python.exe")


@pytest.fixture(scope="module")
def paper():
    return build(
        EXAMPLES / "positions.csv",
        EXAMPLES / "correlation.csv",
        cash=PAPER_CASH,
        start_date="2027-01-04",
    )


@pytest.fixture
def engine(paper):
    """With all but the plan off, for speed."""
    engine = Engine(paper)
    switch_off(engine, "Studies", "Blotter", "Verdict")
    return engine


def switch_off(engine, *sheets):
    for sheet in sheets:
        engine.type(sheet, "A4", "no")


def assert_shows(engine, plan):
    rows = engine.rows("Plan", f"E6:G{len(plan.positions) + 6}")
    assert rows == [*([p.id, p.face, approx(p.days)] for p in plan.positions), [None] * 3]
    assert engine.value(*TOTAL) == approx(plan.total_cost)


def assert_saved_values_are_current(content):
    engine = Engine(content)
    for sheet in load(content, data_only=True):
        for cell in cells_of(sheet):
            live, saved = engine.value(sheet.title, cell.coordinate), serial(cell.value)
            if str(saved).startswith(HANDLE_START):  # The engine passes a date as a number.
                continue
            assert (None if live == "" else live) == close_to(saved, 1e-12), cell
    return engine


def test_every_saved_value_is_what_its_formula_gives(paper):
    engine = assert_saved_values_are_current(paper)
    assert_shows(engine, Optimizer().solve(paper_book()))
    assert len(set(engine.calls)) == 44


def test_an_edit_reaches_the_plan(engine):
    engine.type("Positions", "B2", 50e6)
    engine.type("Settings", "B4", 1.0)
    book = evolve(paper_book(), faces=[50e6, *paper_book().faces[1:]])
    assert_shows(engine, Optimizer(penalty=Penalty(1)).solve(book))


def test_a_new_row_needs_no_formula_edited(engine):
    engine.type("Positions", "A22", "NEW", 9e6, 1e6, 0.1, 95.0, 0.003)
    assert "no column for NEW" in engine.value(*TABLE)
    assert engine.value(*TOTAL) is None

    old, new = paper_book(), Bond("NEW", 1e6, 0.1, 95, 0.003)
    matrix = [*([*row, 0.0] for row in old.correlation.tolist()), [0.0] * 20 + [1.0]]
    for row, value in enumerate(["NEW", *[0.0] * 20], start=1):
        engine.type("Correlation", f"V{row}", value)
    engine.type("Correlation", "A22", "NEW", *matrix[-1])
    book = Portfolio([*old.bonds, new], [*old.faces, 9e6], matrix)
    assert_shows(engine, Optimizer().solve(book))

    engine.type("Settings", "B3", 0.3)
    assert_shows(engine, Optimizer().solve(evolve(book, correlation=0.3)))
    assert "is not used" in engine.value(*NOTES)


@pytest.mark.parametrize(
    ("sheet", "cell"),
    [("Positions", "A5002"), ("Positions", "AE2"), ("Correlation", "GT1"), ("Settings", "A251")],
)
def test_a_cell_outside_the_named_ranges_is_never_left_out_in_silence(engine, sheet, cell):
    engine.type(sheet, cell, "X")
    for place in (TABLE, NOTES, ("Plan", "A6")):
        assert engine.value(*place).startswith(f"#LQ! The {sheet} sheet has cells outside")


def test_an_error_cell_is_named_by_its_row_on_the_sheet(engine):
    engine.type("Positions", "C7", "=NA()")
    assert (
        engine.value(*TABLE) == "#LQ! positions, row 7 (B6): adv is the error #N/A. Mend that cell."
    )


def test_the_studies_follow_their_inputs_and_charts_get_no_false_zero():
    engine = Engine(build(EXAMPLES / "two_bonds.csv", 0.8))
    switch_off(engine, "Blotter", "Verdict")
    engine.type("Studies", "A51", 50.0)
    engine.type("Settings", "B8", 2.0)
    book = case_of(EXAMPLES / "two_bonds.csv", 0.8).portfolio
    _, five = deadline_ladder(book, Optimizer(max_participation=2), deadlines=[50, 5])
    assert engine.rows("Workings", "A21:B22") == [
        ["deadline", "cost_of_haste"],
        [50, approx(0, abs=1e-6)],
    ]
    assert engine.rows("Workings", "A27:B28") == [[5, approx(five.cost_of_haste)], [3, "#N/A"]]

    engine.calls.clear()
    switch_off(engine, "Studies")
    engine.type("Positions", "B2", 1e6)
    engine.calculate()
    of_plan = {"LQ_ANSWER", "LQ_HOLDINGS", "LQ_OPTIMIZE", "LQ_SUMMARY", "LQ_NOTES"}
    assert set(engine.calls) - {"LQ_BOOK"} == of_plan
    assert "The studies are off" in engine.value("Studies", "C8")


def test_the_calculator_follows_its_own_inputs(engine):
    engine.type("One bond", "B6", -8e6)
    plan = Optimizer().solve(Portfolio([paper_book().bonds[0]], [-8e6]))
    assert engine.rows("One bond", "F8:F9") == [[approx(plan.max_days)], [approx(plan.total_cost)]]
    assert engine.value("One bond", "B38") == approx(plan.total_cost)


def test_a_large_book_with_loadings_starts_with_the_studies_off(tmp_path):
    book = synthetic_book(150, 1)
    files = [
        write_csv(tmp_path / f"{f.__name__}.csv", f(book))
        for f in (position_cells, correlation_cells)
    ]
    engine = assert_saved_values_are_current(build(*files))
    assert engine.value(*TOTAL) == approx(Optimizer().solve(book).total_cost, rel=2e-4)
    assert "LQ_DEADLINES" not in engine.calls


def test_a_users_file_loses_nothing_and_gains_no_silent_default(tmp_path):
    ids = ["=1+1", "0345E71", "<r>x</r>"]
    rows = [[name, 1e6, 2e6, "350%", "BB"] for name in ids]
    path = write_csv(tmp_path / "p.csv", [["id", "face", "adv", "volatility", "rating"], *rows])
    saved = load(build(path), data_only=True)
    assert [[cell.value for cell in row] for row in saved["Positions"]["A2:H4"]] == [
        [name, 1e6, 2e6, "350%", None, None, None, "BB"] for name in ids
    ]
    assert [cell.value for (cell,) in saved["Plan"]["E6:E8"]] == ids
    for default in ("No price", "No bid_ask", "No correlation"):
        assert default in saved["Plan"]["A32"].value


def test_inputs_look_different_and_are_validated_and_headers_are_frozen(paper):
    book = load(paper)
    typed = [
        book[sheet][cell]
        for sheet, cell in (("Positions", "B2"), ("Correlation", "C2"), ("Settings", "B4"))
    ]
    assert {cell.fill.fgColor.rgb for cell in typed} == {"FFFFFBE6"}
    assert book["Plan"]["G6"].fill.patternType is None
    for cell in typed:
        assert any(cell.coordinate in rule for rule in cell.parent.data_validations.dataValidation)
        assert cell.parent.freeze_panes
    assert book["Plan"].freeze_panes == "A6"
    # Rows that are added take their look from their column.
    assert book["Positions"].column_dimensions["D"].number_format == "0.0%"
    assert book["Plan"].column_dimensions["F"].number_format == "#,##0"


def test_excel_is_not_asked_to_recalculate_on_opening(paper):
    with zipfile.ZipFile(io.BytesIO(paper)) as package:
        assert b'<calcPr calcId="191029"/>' in package.read("xl/workbook.xml")


def test_a_new_scenario_reaches_each_of_the_funds_sheets():
    engine = Engine(build(EXAMPLES / "two_bonds.csv", 0.8, cash=27e6))
    switch_off(engine, "Studies", "Blotter")
    engine.type("Scenarios", "A7", "Mine", "side=long", 2.0, 0.05)
    for sheet in ("Reverse", "Redemption", "Buckets"):
        engine.type(sheet, "B4", "Mine")
    fund = Fund(case_of(EXAMPLES / "two_bonds.csv", 0.8).portfolio, cash=27e6)
    stressed = Scenario("Mine", Shock("side=long", volatility=2, adv=0.05)).apply(fund)
    cost, met = (
        Optimizer().solve(stressed.portfolio).total_cost,
        redeem(stressed, Terms(policy="balanced")),
    )
    assert engine.rows("Stress", "E14:G14") == [["Mine", "illiquid share", approx(cost)]]
    assert engine.rows("Redemption", "E8:F9") == [[d, approx(met.coverage[d - 1])] for d in (1, 2)]
    assert engine.value("Reverse", "E8") == approx(met.largest_redemption)
    assert engine.rows("Buckets", "A11:B11") == [["Limit broken", True]]

    engine.type("Scenarios", "A202", "Far")
    assert engine.value("Stress", "E7").startswith("#LQ! The Scenarios sheet has cells outside")


def test_the_blotter_follows_the_settings():
    engine = Engine(build(EXAMPLES / "two_bonds.csv", 0.8))
    switch_off(engine, "Studies", "Verdict")
    rows = {option.name: row for row, option in enumerate(SHEET_SETTINGS, start=2)}
    typed = {"deadline": 2.0, "lot": 1e6, "start_date": "2026-12-24", "holidays": "2026-12-25"}
    for name, value in typed.items():
        engine.type("Settings", f"B{rows[name]}", value)
    orders = engine.rows("Blotter", "E8:H12")
    days = [serial(date(2026, 12, day)) for day in (24, 24, 28, 28)]
    assert [order[0] for order in orders] == [*days, None]
    assert orders[0][3] % 1e6 == 0
    assert orders[0][3] + orders[2][3] == 27e6 == approx(sum(engine.rows("Schedule", "C8:D8")[0]))


def test_the_register_and_the_tools_reach_the_cash_ladder():
    engine = Engine(build(EXAMPLES / "two_bonds.csv", 0.8, cash=1e8))
    switch_off(engine, "Studies", "Blotter")
    engine.type("Investors", "A2", "Alder", 0.25)
    engine.type("Investors", "A3", "Birch", 0.15)
    rows = {option.name: row for row, option in enumerate(SHEET_SETTINGS, start=2)}
    for name, value in {"largest_investors": 1.0, "gate": 0.1}.items():
        engine.type("Settings", f"B{rows[name]}", value)
    dealt = [row[2] for row in engine.rows("Cash ladder", "E26:G30")]
    assert dealt == ["Dealt (currency)", approx(10e6), approx(9e6), approx(6e6), 0]


def test_it_opens_on_a_list_of_its_sheets_and_the_plan_has_an_answer_words_and_a_chart(paper):
    book = load(paper, data_only=True)
    start, *others = (sheet for sheet in book if sheet.sheet_state == "visible")
    assert (book.active, others.pop().title) == (start, "xlwings.conf")
    assert [cell.value for cell in start["A"] if cell.hyperlink] == [s.title for s in others]
    plan = book["Plan"]
    assert plan["A2"].value == start["A3"].value
    assert plan["A2"].value.startswith("Unwinding 20 positions costs 1,571,963")
    assert [cell.value for cell in plan[5][4:7]] == ["ID", "Face (currency)", "Trading days"]
    assert (plan["A10"].value, len(plan._charts)) == ("PnL deviation", 1)
    assert all(sheet.print_title_rows for sheet in others)
    inputs = (
        "Positions",
        "Correlation",
        "Settings",
        "Scenarios",
        "Investors",
        "Limits",
        "Hedges",
        "One bond",
    )
    headings = [
        cell.value
        for sheet in others
        for cell in cells_of(sheet)
        if sheet.title not in inputs and cell.fill.fgColor.rgb == "FF1F3864" and cell.value
    ]
    assert len(headings) > 200
    assert [heading for heading in headings if "_" in heading or heading[0].islower()] == []
