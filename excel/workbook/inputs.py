"""The sheets that a trader fills in, their validation, and the names that formulas know them by."""

import math
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any

from attrs import frozen
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from excel import udfs
from excel.workbook.live import GO, OMITTED, Formula, call, reference
from liquidity import quantities, reports
from liquidity.book import DEFAULT_CORRELATION
from liquidity.fund import DEFAULT_LIMITS, INVESTOR_TYPES, MEASURES
from liquidity.inputs import (
    ERROR_MARK,
    SETTINGS,
    SHEET_SETTINGS,
    Case,
    Setting,
    as_cell,
    hedge_rows,
)
from liquidity.labels import label_of
from liquidity.quantities import Quantity
from liquidity.reports import Rows, Sheet, WorkbookWriter

BOOK = "book"  # the name of the cell with its handle
# The names are over-sized, since Excel recalculates a range made with INDEX or OFFSET on opening,
# which loses the saved values.
_LEAST_ROWS, _SPARE_COLUMNS, _LEAST_MATRIX, _SETTINGS_ROWS = 5000, 5, 200, 250
_SCENARIO_ROWS, _STYLED_SCENARIO_ROWS = 200, 30
_HEDGE_ROWS, _INVESTOR_ROWS, _LIMIT_ROWS, _STYLED_LIMIT_ROWS = 20, 2000, 200, 20
_HEDGE_FORMATS = dict.fromkeys(("limit", "lot", "adv"), "#,##0") | {"id": "@", "volatility": "0.0%"}
_LEAST_COLUMNS = 30  # room for a custodian's export
_LAST_ROW, _LAST_COLUMN = 1_048_575, 16_383
# Past these a value is more likely in the wrong unit, so Excel asks before it takes one.
_USUAL_RANGES = {
    quantities.VOLATILITY: (0.005, 1),
    quantities.BID_ASK: (5e-5, 0.1),
    quantities.MAX_PARTICIPATION: (0.01, 1),
}
_CORRELATION_HELP = (
    "Fill this sheet from A1 with one of: one number for every pair; a matrix with ids along both "
    "edges; or ids and loadings under the headers factor1, factor2 and so on. "
    f"If it is empty, {DEFAULT_CORRELATION:g} is used, or with a market from terms its factors."
)


@frozen
class NamedInputs:
    handle: Formula  # of the positions, the correlation and the settings
    fits: Formula  # GO, unless one of those sheets has cells outside its name
    scenarios: Formula
    most_positions: int
    hedges: Formula
    hedges_fit: Formula
    investors: Formula
    limits: Formula
    tests_fit: Formula  # the scenarios, the investors and the limits too

    @property
    def book(self) -> tuple[Formula, Formula, Formula]:
        """The arguments positions, correlation and settings, for which the handle alone serves."""
        return Formula(BOOK, self.handle.value), OMITTED, OMITTED


def write_inputs(book: WorkbookWriter, case: Case, listed: Sequence[str] = ()) -> NamedInputs:
    """Write the input sheets. If settings are `listed`, others appear only where they are set."""
    held = reports.position_rows(case, show_filled=False)
    unset = (s for s in SHEET_SETTINGS if s.in_new_workbook and s.name not in case.settings)
    chosen = reports.setting_rows(case, True, as_used={s.name: s.in_new_workbook for s in unset})
    chosen = _shortened(chosen, listed, case) if listed else chosen
    coupled = reports.given_correlation_rows(case)
    rows = max(_LEAST_ROWS, 2 * len(case.portfolio.bonds))
    if any(str(heading).lower().startswith("factor") for heading in coupled[0]):
        correlation_end = max(rows, 2 * len(coupled)), len(coupled[0]) - 1 + _SPARE_COLUMNS
    else:
        side = max(_LEAST_MATRIX, max(len(coupled), len(coupled[0])) - 1 + _LEAST_MATRIX // 2)
        correlation_end = side, side

    positions_end = rows, max(len(held[0]) + _SPARE_COLUMNS, _LEAST_COLUMNS) - 1
    named = [
        ("positions", _positions(book, held), held, positions_end),
        (
            "correlation",
            _correlation(book, coupled, correlation_end[1] + 1),
            coupled,
            correlation_end,
        ),
        ("settings", _settings(book, chosen, listed), chosen, (_SETTINGS_ROWS - 1, 1)),
    ]
    fits = f'"{GO}"'
    for name, sheet, _, end in reversed(named):
        fits = define_input(name, sheet, end, fits, has_cells_beside=name == "settings")
    ranges = (
        Formula(name, [[*map(_as_passed, row)] for row in cells]) for name, _, cells, _ in named
    )

    shocks = reports.scenario_rows(case.scenarios)
    end = max(_SCENARIO_ROWS, 2 * len(shocks)), len(shocks[0]) - 1
    scenarios_fit = define_input("scenarios", _scenario_sheet(book, shocks), end, "inputs_fit")
    offered = hedge_rows(case)
    end = max(_HEDGE_ROWS, 2 * len(offered)), max(map(len, offered)) - 1 + _SPARE_COLUMNS
    hedges_fit = define_input("hedges", _hedge_sheet(book, offered), end, "inputs_fit")
    owners = reports.investor_rows(case)
    end = max(_INVESTOR_ROWS, 2 * len(owners)), len(owners[0]) - 1 + _SPARE_COLUMNS
    investors_fit = define_input("investors", _investor_sheet(book, owners), end, scenarios_fit)
    own = {limit.measure for limit in case.limits if not limit.scenario}
    levels = reports.limit_input_rows(
        [*(d for d in DEFAULT_LIMITS if d.measure not in own), *case.limits]
    )
    end = max(_LIMIT_ROWS, 2 * len(levels)), len(levels[0]) + 1
    tests_fit = define_input("limits", _limit_sheet(book, levels), end, investors_fit)
    return NamedInputs(
        call(udfs.LQ_BOOK, *ranges),
        Formula(fits, GO),
        Formula("scenarios", shocks),
        rows,
        Formula("hedges", offered),
        Formula(hedges_fit, GO),
        Formula("investors", owners),
        Formula("limits", levels),
        Formula(tests_fit, GO),
    )


def _shortened(rows: Rows, listed: Sequence[str], case: Case) -> Rows:
    header, *settings = rows
    values = {row[0]: row[1] for row in settings}

    def is_set(setting: Setting) -> bool:
        if (value := values[setting.name]) is None:
            return False
        # With an optional one left out, the fund decides, and may not choose the default.
        is_chosen = setting.is_optional and setting.name in case.settings
        return is_chosen or setting.parse(as_cell(value)) != setting.default

    others = (name for name in values if name not in listed and is_set(SETTINGS[name]))
    return [header, *([name, values[name]] for name in (*listed, *others))]


def _as_passed(cell: Any) -> Any:
    """A cell as Excel will pass it, so that the saved handle is the one that Excel gets."""
    if type(cell) is date:
        return datetime.combine(cell, time())
    return reports.as_saved(cell) if isinstance(cell, float) else cell


def define_input(
    name: str, sheet: Sheet, end: tuple[int, int], otherwise: str, has_cells_beside: bool = False
) -> str:
    """Names the range, and returns a formula that complains of any cell outside it."""
    sheet.book.workbook.define_name(name, f"={reference(sheet, (0, 0), end)}")
    title = sheet.worksheet.name
    whole = f"{title}!$A:${xl_col_to_name(end[1] if has_cells_beside else _LAST_COLUMN)}"
    message = (
        f"{ERROR_MARK} The {title} sheet has cells outside the range named {name}. "
        "Clear them, or widen it in Formulas > Name Manager."
    )
    return f'IF(COUNTA({whole})>COUNTA({name}),"{message}",{otherwise})'


def _scenario_sheet(book: WorkbookWriter, rows: Rows) -> Sheet:
    sheet = reports.write_scenarios(book, rows, "input", len(rows) + _STYLED_SCENARIO_ROWS)
    validate = sheet.worksheet.data_validation
    prompts = {
        "scenario": "Rows under one name multiply.",
        "applies_to": "A column of Positions and a value, such as rating=BB. Blank is every bond.",
        "replay": "A real crisis, such as March 2020. It needs a market from terms.",
    }
    rules = {"correlation": quantities.CORRELATION, "redemption": quantities.REDEMPTION}
    rules |= {"fx": quantities.FX_MOVE, "haircut": quantities.HAIRCUT}
    rules["fire_sale"] = quantities.FIRE_SALE
    rules |= {name: quantities.SHIFT for name in rows[0] if name.startswith(("rates", "spread"))}
    for place, name in enumerate(rows[0]):
        if quantity := (quantities.MULTIPLIERS | rules).get(name):
            prompts[name] = _help(quantity)
            validate(1, place, _LAST_ROW, place, validation(quantity))
        if name in prompts:
            validate(0, place, 0, place, _prompt(name, prompts[name]))
    return sheet


def _investor_sheet(book: WorkbookWriter, rows: Rows) -> Sheet:
    sheet = reports.write_investors(book, rows, "input")
    prompts = (
        "A row for each investor, or for the largest. Rows with one name are one investor.",
        "Of net assets, with its % sign. For amounts in currency, head this column value.",
        f"One of {', '.join(INVESTOR_TYPES)}.",
        "Business days from its order to dealing. The fund's own is on the Settings sheet.",
    )
    for place, (name, prompt) in enumerate(zip(rows[0], prompts, strict=True)):
        sheet.worksheet.data_validation(0, place, 0, place, _prompt(name, prompt))
    return sheet


def _limit_sheet(book: WorkbookWriter, rows: Rows) -> Sheet:
    sheet = reports.write_limits(book, rows, "input", len(rows) + _STYLED_LIMIT_ROWS)
    level = "The level past which it is {}. Type a share with its % sign. Blank is no such level."
    prompts = (
        f"Such as {', '.join(list(MEASURES)[:7])}. A row replaces the default for its measure.",
        level.format("amber"),
        level.format("red"),
        "base, or a name on Scenarios. Blank is every case.",
    )
    for place, (name, prompt) in enumerate(zip(rows[0], prompts, strict=True)):
        sheet.worksheet.data_validation(0, place, 0, place, _prompt(name, prompt))
    return sheet


def validation(quantity: Quantity) -> dict[str, Any]:
    """Excel's rule for typing this quantity. Pasting bypasses it; the functions still check."""
    rule = {"validate": "decimal", "error_title": quantity.name, "error_message": _help(quantity)}
    if quantity in _USUAL_RANGES:
        return rule | _between(*_USUAL_RANGES[quantity]) | {"error_type": "warning"}
    if quantity.name == "correlation":
        return rule | _between(max(quantity.minimum, -1), 1)
    if math.isfinite(quantity.maximum):
        return rule | _between(max(quantity.minimum, quantity.above), quantity.maximum)
    if math.isfinite(quantity.above):
        return rule | {"criteria": ">", "value": quantity.above}
    return rule | {"criteria": ">=", "value": max(quantity.minimum, -1e300)}


def _help(quantity: Quantity) -> str:
    # In a cell that is formatted as a percentage, Excel takes 0.07 for 0.07%.
    return quantity.remedy + (" Here, type it with its % sign." if quantity.kind == "share" else "")


def choices(*allowed: str) -> dict[str, Any]:
    return {"validate": "list", "source": list(allowed)}


def _between(least: float, most: float) -> dict[str, Any]:
    return {"criteria": "between", "minimum": least, "maximum": most}


def _prompt(title: str, message: str) -> dict[str, Any]:
    return {"validate": "any", "input_title": title, "input_message": message}


def _date_rule(cell: str) -> dict[str, Any]:
    """Refuse a number such as 5 or 2032, which a cell of dates would take for a day near 1900."""
    return {
        "validate": "custom",
        "value": f"=OR(ISTEXT({cell}),{cell}>=DATE(1955,1,1))",
        "error_message": "Type a date, as 2032-03-15. For five years to maturity, type 5y.",
    }


def _positions(book: WorkbookWriter, rows: Rows) -> Sheet:
    sheet = reports.write_positions(book, rows, "input")
    validate = sheet.worksheet.data_validation
    validate(
        0, 0, 0, 0, _prompt("Positions", "Type or paste a row for each bond, under this header.")
    )
    for place, quantity in enumerate(reports.POSITION_INPUTS, start=1):
        validate(0, place, 0, place, _prompt(quantity.name, _help(quantity)))
        validate(1, place, _LAST_ROW, place, validation(quantity))
    for place in reports.date_places(rows):
        validate(1, place, _LAST_ROW, place, _date_rule(xl_rowcol_to_cell(1, place)))
    sheet.worksheet.set_selection(1, 0, 1, 0)
    return sheet


def _correlation(book: WorkbookWriter, rows: Rows, columns: int) -> Sheet:
    sheet = reports.write_correlation(book, rows, "input", columns)
    sheet.worksheet.data_validation(0, 0, 0, 0, _prompt("Correlation", _CORRELATION_HELP))
    sheet.worksheet.data_validation(
        1, 1, _LAST_ROW, _LAST_COLUMN, validation(quantities.CORRELATION)
    )
    if len(rows) == len(rows[0]) == 1:  # A box, since the cells must hold the correlation alone.
        box = {"width": 420, "height": 110, "font": {"color": "#595959"}}
        sheet.worksheet.insert_textbox(0, 2, f"{_CORRELATION_HELP} You can delete this box.", box)
    else:
        sheet.worksheet.set_selection(1, 1, 1, 1)
    return sheet


def _settings(book: WorkbookWriter, rows: Rows, main: Sequence[str]) -> Sheet:
    """Write the Settings sheet. If some are `main`, those are bold, and all names are in words."""
    sheet = reports.write_settings(book, rows, "input")
    if main:
        more = "For any other setting, type its name and value in a new row. Help lists them."
        sheet.put(len(rows) + 1, 3, more, book.format("unit", indent=1))
    for row, setting in enumerate((SETTINGS[name] for name, _ in rows[1:]), start=1):
        if main:
            shown = reports.words_format(label_of(setting.name))
            look = book.format(indent=1, bold=setting.name in main, num_format=shown)
            sheet.put(row, 0, setting.name, look)
        listed = choices(*(setting.choices or ("yes", "no")))
        rule = validation(setting.quantity) if setting.quantity else listed
        if not setting.reader:
            sheet.worksheet.data_validation(row, 1, row, 1, rule)
    return sheet


def _hedge_sheet(book: WorkbookWriter, rows: Rows) -> Sheet:
    sheet = book.sheet("Hedges", reports.INPUT_TAB)
    for place, name in enumerate(rows[0]):
        is_text = name in ("id", "market_class")
        shown = {"num_format": _HEDGE_FORMATS.get(name, "General")} | (
            reports.LEFT if is_text else {}
        )
        sheet.worksheet.set_column(place, place, 26 if name == "id" else 17)
        side = reports.LEFT if is_text else reports.RIGHT
        reports.put_input_heading(sheet, (0, place), name, side)
        for number in range(1, max(_HEDGE_ROWS + 1, len(rows))):
            value = rows[number][place] if number < len(rows) else None
            sheet.put(number, place, value, book.format("input", **shown))
    sheet.worksheet.freeze_panes(1, 1)
    return sheet
