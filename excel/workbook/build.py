"""The sheets of the trader's workbook, put together."""

from excel.workbook.desk import write_hedged, write_sell
from excel.workbook.fund import FUND_SHEETS, write_fund_sheets, write_risk
from excel.workbook.help import write_help, write_source
from excel.workbook.inputs import BOOK, write_inputs
from excel.workbook.liabilities import LIABILITY_SHEETS, write_liability_sheets
from excel.workbook.live import ChartData, in_named_cell
from excel.workbook.macros import add_macros
from excel.workbook.one_bond import write_one_bond
from excel.workbook.panels import write_choice, write_switch
from excel.workbook.plan import write_plan, write_studies
from excel.workbook.schedule import SCHEDULE_SHEETS, write_schedule_sheets
from excel.workbook.start import START, add_sheets, write_start
from excel.workbook.verdict import VERDICT_SHEETS, write_costs, write_verdict
from liquidity.errors import InputError
from liquidity.inputs import Case
from liquidity.reports import (
    LARGEST_SHEET_MATRIX,
    WorkbookWriter,
    has_oversized_matrix,
    write_parameters,
)

_CURRENT_EXCEL = 191_029  # Excel recalculates, on opening, a file whose calcId is older.
_ENABLE = "Choose Enable Content, put your book on Positions, and read Plan."
_SAVED = "These values are saved. They recalculate once the liquidity add-in is loaded: see Help."


def workbook_bytes(case: Case, interpreter: str | None, opens_on: str = START) -> bytes:
    """An .xlsm that runs this Python; or with none, an .xlsx that needs the add-in."""
    if has_oversized_matrix(case):
        raise InputError(
            f"A matrix of more than {LARGEST_SHEET_MATRIX:,} bonds is too slow to pass from cells",
            "Give factor loadings or one number, or use liquidity optimize --report.",
        )
    book, has_macros = WorkbookWriter("Liquidation plan", case.portfolio), interpreter is not None
    # Before macros are enabled, a calculation would replace every saved value with #NAME?.
    book.workbook.set_calc_mode("auto", calc_id=_CURRENT_EXCEL)
    book.workbook.calc_on_load = False

    reading, notes = case.positions.holdings.reading, case.positions.source_notes
    has = {"Source": notes or reading.checks, "Parameters": case.positions.from_terms}
    add_sheets(book, without=[name for name in has if not has[name]])
    named = write_inputs(book, case)
    plan, studies = map(book.sheet, ("Plan", "Studies"))
    by_day = list(map(book.sheet, SCHEDULE_SHEETS))
    hedged, sell = map(book.sheet, ("Hedged", "Sell"))
    verdict, costs = map(book.sheet, VERDICT_SHEETS)
    of_fund = list(map(book.sheet, FUND_SHEETS))
    owing = list(map(book.sheet, LIABILITY_SHEETS))
    risk = book.sheet("Risk")
    one_bond = book.sheet("One bond")
    write_help(book.sheet("Help"), has_macros)
    if has["Source"]:
        write_source(book.sheet("Source"), f"The reading is {reading}", notes)
    if has["Parameters"]:
        write_parameters(book, case)
    workings = book.sheet("Workings")
    workings.worksheet.hide()

    ids, data = case.portfolio.ids, ChartData(workings, row=8)
    in_named_cell(workings, 7, BOOK, named.handle)
    fits = in_named_cell(workings, 0, "inputs_fit", named.fits)
    runs = in_named_cell(
        workings, 1, "studies_run", write_switch(studies, len(ids), fits, "studies")
    )
    tests = write_switch(verdict, len(ids), named.tests_fit, "fund's tests")
    tests = in_named_cell(workings, 2, "tests_run", tests)
    trades = in_named_cell(
        workings, 3, "schedules_run", write_switch(by_day[0], len(ids), fits, "schedules")
    )
    hint = "They need a column of maturities or durations on the Positions sheet."
    measures = write_choice(risk, bool(case.positions.from_terms), fits, "measures of risk", hint)
    write_risk(risk, named, in_named_cell(workings, 4, "risk_run", measures))
    lack = "" if named.hedges.value[1:] else "First list some on the Hedges sheet."
    hedges = write_switch(hedged, len(ids), named.hedges_fit, "hedges", lack)
    write_hedged(hedged, named, in_named_cell(workings, 5, "hedges_run", hedges))
    is_asked = case.setting("redemption") or case.setting("amount")
    lack = "" if is_asked else "First give redemption or amount on the Settings sheet."
    sales = in_named_cell(
        workings, 6, "sales_run", write_switch(sell, len(ids), fits, "sales", lack)
    )
    write_studies(studies, named, runs, data)
    write_schedule_sheets(by_day, named, trades, data)
    write_verdict(verdict, named, tests)
    write_costs(costs, named, tests)
    write_fund_sheets(of_fund, named, tests, data)
    write_one_bond(one_bond, case, data)
    write_sell(sell, named, sales, data)
    write_liability_sheets(owing, named, tests, data)
    answer = write_plan(plan, named, fits, ids, data)
    write_start(book.sheet(START), _ENABLE if has_macros else _SAVED, answer)
    if not has_macros:
        of_tests = verdict, costs, *of_fund, *owing
        for sheet in (plan, studies, *by_day, hedged, sell, *of_tests, risk, one_bond):
            sheet.say(2, 0, _SAVED)

    if interpreter is not None:
        add_macros(book.workbook, interpreter)
    book.workbook.get_worksheet_by_name(opens_on).activate()
    return book.finish()
