"""The trader's sheets of results: Ticket, Plan, Raise cash and Fills. None has a switch."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from excel import udfs
from excel.workbook import live
from excel.workbook.inputs import NamedInputs, choices, define_input, validation
from excel.workbook.live import GO, OMITTED, Formula, call
from excel.workbook.panels import (
    growing_table,
    joined_lines,
    labelled_input,
    rounded_amount,
    spill_totals,
    write_lines,
    write_notes,
)
from excel.workbook.plan import write_plan
from excel.workbook.ticket import write_ticket
from excel.workbook.workings import Workings
from liquidity import inputs, quantities
from liquidity.columns import DATE
from liquidity.errors import InputError
from liquidity.inputs import Case, Cell
from liquidity.reports import LEFT, RIGHT, Sheet, WorkbookWriter, text_width, words_format

_USUAL_SALE = 0.05  # of net assets
_FILL_COLUMNS = {
    "date": ("Date", 13, {"num_format": DATE} | LEFT),
    "id": ("Bond", 42, {"num_format": "@"} | LEFT),
    "side": ("Side", 8, LEFT),
    "face": ("Face (currency)", 17, {"num_format": "#,##0"} | RIGHT),
    "price": ("Price paid or got", 18, {"num_format": "0.000"} | RIGHT),
    "arrival_price": ("Mid price before", 18, {"num_format": "0.000"} | RIGHT),
}
_LEAST_FILL_ROWS = 5000
_NO_COSTS = "The costs will show here."
_NO_FILLS = (
    "Type or paste your fills on the left, with clean prices per 100. Once there are 10 orders on "
    "3 days, this sheet shows what they cost beside what the model expected."
)


def write_trader_sheets(
    book: WorkbookWriter, case: Case, named: NamedInputs, workings: Workings
) -> None:
    fits = workings.name("inputs_fit", named.fits)
    names = call(udfs.LQ_NAMES, *named.book, gate=fits)
    bonds = workings.choices("bond_names", _sorted(names, named, fits), named.most_positions)
    write_ticket(book.sheet("Ticket"), case, named, workings, bonds)
    has_names = [name for (name,) in names.rows] != list(case.portfolio.ids)
    plan, ids = book.sheet("Plan"), case.portfolio.ids
    # An id that was made from a name and a row tells a trader nothing.
    has_own_ids = any(key.own_id for key in inputs.bond_keys(case.positions))
    shown = ids if has_own_ids or not has_names else ()
    write_plan(plan, named, fits, shown, workings.charts, names if has_names else None)
    _raise_cash(book.sheet("Raise cash"), case, named, fits, shown if has_names else ())
    _fills(book.sheet("Fills"), case, named, workings, bonds)


def _sorted(names: Formula, named: NamedInputs, gate: Formula) -> Formula:
    text = f"_xlfn._xlws.SORT({live.call_text(udfs.LQ_NAMES, named.book)})"
    return Formula(live.gated(text, gate), sorted(names.rows, key=lambda row: row[0].casefold()))


def _raise_cash(
    sheet: Sheet, case: Case, named: NamedInputs, gate: Formula, ids: Sequence[str]
) -> None:
    """Write the Raise cash sheet. With no `ids` to show, their column is hidden."""
    sheet.title("Raise cash", "The cheapest orders that raise an amount, and keep the fund's risk.")
    amount, days = _first_sale(case)
    asked = (
        labelled_input(sheet, (3, 0), "Amount (currency)", amount, validation(quantities.AMOUNT)),
        labelled_input(
            sheet, (4, 0), "Within (trading days)", days, validation(quantities.DEADLINE)
        ),
    )
    hint = "This is the sale's deadline, in place of the one on Settings."
    sheet.put(4, 2, hint, sheet.book.format("remark", indent=1))
    plain, dated = (*named.book, OMITTED, *asked), (*named.book, OMITTED, OMITTED, *asked)
    write_lines(sheet, (6, 10), 7, udfs.LQ_SELL_ANSWER, plain, gate)
    row = spill_totals(sheet, 8, call(udfs.LQ_SELL_SUMMARY, *plain, gate=gate))
    write_notes(sheet, row - 2, udfs.LQ_SELL_NOTES, dated, gate)
    sheet.worksheet.set_column(3, 3, 2)
    orders = call(udfs.LQ_SELL_ORDERS, *dated, gate=gate)
    names = [str(order[1]) for order in orders.rows if order[1:]]
    widths = dict.fromkeys(orders.names, 17) | {"name": text_width(names, least=30)}
    widths |= {
        "date": 13,
        "coupon": 10,
        "maturity": 13,
        "side": 8,
        "id": text_width(ids) if ids else 0,
    }
    growing_table(sheet, 8, 4, orders, widths)


def _first_sale(case: Case) -> tuple[float, float]:
    """The amount and the trading days that the sheet starts with."""
    try:
        balance = case.fund.balance
    except InputError:  # The sheet's own formulas will say why.
        balance = None
    size = balance.net_assets if balance else float(abs(case.portfolio.faces).sum())
    share = case.setting("redemption")
    amount = case.setting("amount") or (
        share * size if share else rounded_amount(_USUAL_SALE * size)
    )
    return amount, case.setting("horizon")


def stored_fills(case: Case) -> list[list[Any]]:
    """The rows of the Fills sheet, if the positions come from a trader's workbook."""
    grid, columns = case.tables.named("fills"), range(len(_FILL_COLUMNS))
    header, *rows = [[row.at(place) for place in columns] for row in grid.rows] if grid else [[]]
    if header != list(_FILL_COLUMNS):
        return []
    filled = (row for row in rows if any(cell != "" for cell in row))
    return [[_as_date(day), *rest] for day, *rest in filled]


def _as_date(cell: Cell) -> Cell | date:
    """A stored date, ready to write. A serial number stays, as its column is formatted as dates."""
    return inputs.stored_date(cell.removesuffix(" 00:00:00")) if isinstance(cell, str) else cell


def _fills(sheet: Sheet, case: Case, named: NamedInputs, workings: Workings, bonds: Any) -> None:
    book, worksheet, stored = sheet.book, sheet.worksheet, stored_fills(case)
    rows, last = max(_LEAST_FILL_ROWS, 2 * len(stored)), len(_FILL_COLUMNS) - 1
    for place, (name, (words, width, look)) in enumerate(_FILL_COLUMNS.items()):
        cells = book.format("input", **look)
        worksheet.set_column(place, place, width, cells)
        side = {key: look[key] for key in LEFT}
        sheet.put(0, place, name, book.format("header", num_format=words_format(words), **side))
        for row, fill in enumerate(stored, start=1):
            sheet.put(row, place, fill[place], cells)
        if rule := {"id": bonds, "side": choices("buy", "sell")}.get(name):
            worksheet.data_validation(1, place, rows, place, rule)
    fits = define_input("fills", sheet, (rows, last), "inputs_fit", has_cells_beside=True)
    fills = Formula("fills", [list(_FILL_COLUMNS), *stored])
    text = f'IF(COUNTA(fills)>{len(_FILL_COLUMNS)},{fits},"{_NO_FILLS}")'
    gate = workings.name("fills_run", Formula(text, GO if stored else _NO_FILLS))

    first, asked = last + 2, (named.book[0], fills)
    worksheet.set_column(last + 1, last + 1, 2)
    worksheet.hide_gridlines(2)
    worksheet.freeze_panes(1, 0)
    sheet.say(0, first, "Your fills against the model", "heading")
    box = book.format("paragraph")
    worksheet.merge_range(1, first, 13, first + 5, "", box)
    live.write(sheet, 1, first, joined_lines(udfs.LQ_FILLS_ANSWER, asked, gate), box)
    live.flag_failure(sheet, 1, first)
    quiet = Formula(f'IF(fills_run="{GO}","{GO}","{_NO_COSTS}")', GO if stored else _NO_COSTS)
    backtest = call(udfs.LQ_FILLS, *asked, gate=workings.name("fills_shown", quiet))
    worksheet.set_column(first, first + len(backtest.names) - 1, 17)
    live.spill_table(sheet, 15, first, backtest, rows=40)
    worksheet.set_selection(1, 0, 1, 0)
    worksheet.print_area(0, 0, max(len(stored), 40), first + len(backtest.names) - 1)
