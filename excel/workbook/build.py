"""A workbook with live formulas, put together for its audience."""

from excel.workbook.audiences import EVERYONE, RISK, START, TRADER, Audience
from excel.workbook.desk import write_hedged, write_sell
from excel.workbook.fund import FUND_SHEETS, write_fund_sheets, write_risk
from excel.workbook.help import write_help, write_source
from excel.workbook.inputs import BOOK, NamedInputs, write_inputs
from excel.workbook.liabilities import LIABILITY_SHEETS, write_liability_sheets
from excel.workbook.live import Formula
from excel.workbook.macros import add_macros
from excel.workbook.one_bond import write_one_bond
from excel.workbook.panels import write_choice, write_switch
from excel.workbook.plan import write_plan, write_studies
from excel.workbook.schedule import SCHEDULE_SHEETS, write_schedule_sheets
from excel.workbook.start import write_start
from excel.workbook.trader import write_trader_sheets
from excel.workbook.verdict import VERDICT_SHEETS, write_costs, write_verdict
from excel.workbook.workings import Workings
from liquidity.errors import InputError
from liquidity.inputs import Case
from liquidity.reports import (
    LARGEST_SHEET_MATRIX,
    WorkbookWriter,
    has_oversized_matrix,
    write_parameters,
)

_CURRENT_EXCEL = 191_029  # Excel recalculates, on opening, a file whose calcId is older.
_SAVED = "These values are saved. They recalculate once the liquidity add-in is loaded: see Help."
_INPUT_SHEETS = (
    "Positions",
    "Correlation",
    "Settings",
    "Scenarios",
    "Investors",
    "Limits",
    "Hedges",
)
_WITHOUT_FORMULAS = (*_INPUT_SHEETS, "Source", "Parameters", "Help")


def workbook_bytes(
    case: Case, interpreter: str | None, opens_on: str = "", audience: Audience = EVERYONE
) -> bytes:
    """An .xlsm that runs this Python; or with none, an .xlsx that needs the add-in."""
    if has_oversized_matrix(case):
        raise InputError(
            f"A matrix of more than {LARGEST_SHEET_MATRIX:,} bonds is too slow to pass from cells",
            "Give factor loadings or one number, or use liquidity optimize --report.",
        )
    fund = case.identity if audience is not EVERYONE and case.identity.is_named else None
    book, has_macros = WorkbookWriter(audience.title, case.portfolio, fund), interpreter is not None
    # Before macros are enabled, a calculation would replace every saved value with #NAME?.
    book.workbook.set_calc_mode("auto", calc_id=_CURRENT_EXCEL)
    book.workbook.calc_on_load = False

    reading, notes = case.positions.holdings.reading, case.positions.source_notes
    modelled = case.positions.from_terms
    has = {"Source": bool(notes or reading.checks), "Parameters": bool(modelled)}
    if audience is not EVERYONE:
        has["Risk"] = bool(modelled)
        has["Correlation"] = (
            not modelled or case.book.correlation is not modelled.portfolio.correlation
        )
    visible = [name for name in audience.tabs if has.get(name, True)]
    for name in visible:
        book.sheet(name, audience.tabs[name])
    named = write_inputs(book, case, audience.settings)
    write_help(book.sheet("Help"), has_macros, visible)
    if has["Source"]:
        write_source(book.sheet("Source"), f"The reading is {reading}", notes)
    if has["Parameters"]:
        write_parameters(book, case)

    workings = Workings(book)
    workings.name(BOOK, named.handle)
    if audience is TRADER:
        write_trader_sheets(book, case, named, workings)
    else:
        write_results = _for_risk if audience is RISK else _for_everyone
        answer = write_results(book, case, named, workings)
        enable = "Choose Enable Content. The results then follow each change to a yellow cell."
        first_step = enable if has_macros else _SAVED
        write_start(book.sheet(START), first_step, answer, audience.tasks, visible)
    if not has_macros:
        for name in set(visible) - {START, "Fills", *_WITHOUT_FORMULAS}:
            book.sheet(name).say(2, 0, _SAVED)

    if interpreter is not None:
        config = add_macros(book.workbook, interpreter)
        visible += [config.name] if audience is EVERYONE else []
    for sheet in book.workbook.worksheets():
        if sheet.name not in visible:
            sheet.hide()
    book.workbook.get_worksheet_by_name(opens_on or audience.first_sheet).activate()
    return book.finish()


def _for_risk(book: WorkbookWriter, case: Case, named: NamedInputs, workings: Workings) -> Formula:
    """Write a risk manager's results. Returns the answer for the Start sheet."""
    fits = workings.name("inputs_fit", named.fits)
    if case.positions.from_terms:
        write_risk(book.sheet("Risk"), named, fits)
    hint = "On a large fund, choose no while you make several edits."
    switch = write_choice(book.sheet("Verdict"), True, named.tests_fit, "fund's tests", hint)
    return _fund_tests(book, named, workings, workings.name("tests_run", switch))


def _fund_tests(
    book: WorkbookWriter, named: NamedInputs, workings: Workings, gate: Formula
) -> Formula:
    """Write the sheets that test the fund. Returns the verdict's first line."""
    verdict, costs = map(book.sheet, VERDICT_SHEETS)
    answer = write_verdict(verdict, named, gate)
    write_costs(costs, named, gate)
    write_fund_sheets(list(map(book.sheet, FUND_SHEETS)), named, gate, workings.charts)
    write_liability_sheets(list(map(book.sheet, LIABILITY_SHEETS)), named, gate, workings.charts)
    return answer


def _for_everyone(
    book: WorkbookWriter, case: Case, named: NamedInputs, workings: Workings
) -> Formula:
    """Write every result, in groups that each have a switch. Returns the answer for Start."""
    ids, charts = case.portfolio.ids, workings.charts
    fits = workings.name("inputs_fit", named.fits)

    def switch(name: str, sheet: str, ready: Formula, what: str, lack: str = "") -> Formula:
        return workings.name(name, write_switch(book.sheet(sheet), len(ids), ready, what, lack))

    studies = switch("studies_run", "Studies", fits, "studies")
    write_studies(book.sheet("Studies"), named, studies, charts)
    schedules = switch("schedules_run", "Blotter", fits, "schedules")
    write_schedule_sheets(list(map(book.sheet, SCHEDULE_SHEETS)), named, schedules, charts)
    tests = switch("tests_run", "Verdict", named.tests_fit, "fund's tests")
    _fund_tests(book, named, workings, tests)

    risk, has_terms = book.sheet("Risk"), bool(case.positions.from_terms)
    hint = "They need a column of maturities or durations on the Positions sheet."
    measures = write_choice(risk, has_terms, fits, "measures of risk", hint)
    write_risk(risk, named, workings.name("risk_run", measures))
    lack = "" if named.hedges.value[1:] else "First list some on the Hedges sheet."
    hedges = switch("hedges_run", "Hedged", named.hedges_fit, "hedges", lack)
    write_hedged(book.sheet("Hedged"), named, hedges)
    is_asked = case.setting("redemption") or case.setting("amount")
    lack = "" if is_asked else "First give redemption or amount on the Settings sheet."
    write_sell(book.sheet("Sell"), named, switch("sales_run", "Sell", fits, "sales", lack), charts)
    write_one_bond(book.sheet("One bond"), case, charts)
    return write_plan(book.sheet("Plan"), named, fits, ids, charts)
