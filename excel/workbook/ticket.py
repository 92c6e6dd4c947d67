"""The Ticket sheet: one trade, its best time and cost, and what it does to the fund."""

from contextlib import suppress
from typing import Any

import numpy as np

from excel import udfs
from excel.workbook import live
from excel.workbook.inputs import NamedInputs, choices, validation
from excel.workbook.live import OMITTED, Formula, call
from excel.workbook.panels import (
    labelled_input,
    rounded_amount,
    spill_totals,
    values_to_try,
    write_lines,
)
from excel.workbook.workings import Workings
from liquidity import inputs, quantities
from liquidity.analyses import HASTE_DEADLINES
from liquidity.book import DERIVATIVES, MARKET_CLASSES, RATINGS
from liquidity.columns import DATE
from liquidity.errors import InputError
from liquidity.fund import FUNDINGS, positions_in
from liquidity.inputs import Case
from liquidity.reports import LEFT, RIGHT, Sheet, words_format

_HEADER_ROW, _COST_ROW, _STATUS_ROW, _NOTES_ROW = 4, 7, 26, 36
_LAST_COLUMN, _TRY_COLUMN = 9, 3
_LONG_SHORT = 0.2  # the share of its bonds' face that is short
_FILL_IN = "Give a bond, a side and a face."
_CLEAR_TERMS = "The fund holds this bond, so clear the cells to the right of its face."
# The heading that the reader knows, its words, and the look of its cell.
_OF_THE_TRADE = (
    ("id", "Bond: pick one, or type a new name", {"num_format": "@", "shrink": True} | LEFT),
    ("side", "Side", RIGHT),
    ("face", "Face (currency)", {"num_format": "#,##0"} | RIGHT),
)
_PRICE = "price", "Price (per 100)", {"num_format": "0.000"} | RIGHT
_ADV = "adv", "ADV (face a day)", {"num_format": "#,##0"} | RIGHT
_OF_TERMS = (
    ("coupon (%)", "Coupon (as 4.5)", RIGHT),
    ("maturity", "Maturity", {"num_format": DATE} | RIGHT),
    _PRICE,
    ("rating", "Rating", RIGHT),
    ("market_class", "Class", {"shrink": True} | RIGHT),
    ("currency", "Currency", RIGHT),
    _ADV,
)
_OF_A_MARKET = (
    _ADV,
    ("volatility", "Volatility (a year)", {"num_format": "0.0%"} | RIGHT),
    _PRICE,
    ("bid_ask", "Bid-ask (of price)", {"num_format": "0.000%"} | RIGHT),
)
_RULES = {
    "side": choices("buy", "sell", "increase", "reduce"),
    "face": {"validate": "decimal", "criteria": ">", "value": 0},
    "rating": choices(*RATINGS),
    "market_class": choices(*(name for name in MARKET_CLASSES if name not in DERIVATIVES)),
    **{each.name: validation(each) for each in (quantities.ADV, quantities.PRICE)},
    **{each.name: validation(each) for each in (quantities.VOLATILITY, quantities.BID_ASK)},
}


def write_ticket(
    sheet: Sheet, case: Case, named: NamedInputs, workings: Workings, bonds: Any
) -> None:
    """Write the sheet. `bonds` is the rule that lists the fund's bonds in a cell."""
    sheet.title("Ticket", "Pick a bond and a size. Yellow cells with blue text are inputs.")
    asked = named.book[0], _trade(sheet, case, bonds)
    gate = workings.name("ticket_run", _is_ready(sheet, named.tests_fit, bonds["source"][1:]))
    _cost(sheet, asked, gate)
    _status(sheet, case, named, asked, gate)
    sheet.say(_NOTES_ROW, 0, "Notes, warnings first", "heading")
    write_lines(sheet, (_NOTES_ROW + 1, _LAST_COLUMN), 5, udfs.LQ_TRADE_NOTES, asked, gate)
    live.colour_statuses(sheet)
    sheet.worksheet.set_column(0, 0, 44)
    sheet.worksheet.set_column(1, _LAST_COLUMN, 17)
    sheet.worksheet.set_column(_TRY_COLUMN + 1, _TRY_COLUMN + 1, 24)
    sheet.worksheet.set_selection(_HEADER_ROW + 1, 0, _HEADER_ROW + 1, 0)
    sheet.worksheet.fit_to_pages(1, 1)


def _trade(sheet: Sheet, case: Case, bonds: Any) -> Formula:
    """Write the trade's inputs, which are a table of one row, and return a reference to them."""
    columns = *_OF_THE_TRADE, *(_OF_TERMS if case.positions.from_terms else _OF_A_MARKET)
    values = [*_first_trade(case), *[None] * (len(columns) - len(_OF_THE_TRADE))]
    hint = "Fill these only for a bond that the fund does not hold."
    sheet.put(_HEADER_ROW - 1, len(_OF_THE_TRADE), hint, sheet.book.format("remark", indent=1))
    row = _HEADER_ROW + 1
    for place, (name, words, look) in enumerate(columns):
        side = RIGHT if place else LEFT
        header = sheet.book.format("header", num_format=words_format(words), **side)
        sheet.put(_HEADER_ROW, place, name, header)
        sheet.put(row, place, values[place], sheet.book.format("input", valign="vcenter", **look))
        if rule := bonds if name == "id" else _RULES.get(name):
            sheet.worksheet.data_validation(row, place, row, place, rule)
    sheet.worksheet.set_row(row, 22)
    return live.cells_at(_HEADER_ROW, 0, [[name for name, *_ in columns], values])


def _is_ready(sheet: Sheet, fits: Formula, held_bonds: str) -> Formula:
    """A gate. A blank side would be read as a purchase, and terms as those of another bond."""
    row, count = _HEADER_ROW + 1, len(_OF_THE_TRADE)
    bond, trade, terms = (
        live.reference(sheet, (row, first), (row, last))
        for first, last in ((0, 0), (0, count - 1), (count, _LAST_COLUMN))
    )
    is_held = f"ISNUMBER(MATCH({bond},{held_bonds},0))"
    unless_held = f'IF(AND({is_held},COUNTA({terms})>0),"{_CLEAR_TERMS}",{fits.text})'
    return Formula(f'IF(COUNTA({trade})<{count},"{_FILL_IN}",{unless_held})', fits.value)


def _first_trade(case: Case) -> tuple[str, str, float]:
    """Half of the position whose spread costs most, of the ordinary bonds that can be sold."""
    read = case.positions
    faces = np.array(read.faces)
    is_ordinary = np.array([bond.mark is None for bond in read.bonds])
    is_ordinary[list(read.untraded)] = False
    if modelled := read.from_terms:
        is_ordinary &= modelled.model.classes != "defaulted"
    with suppress(InputError):  # The sheet's own formulas will name any fault in the fund.
        is_ordinary &= positions_in(case.fund).repo_shares == 0
    spreads = np.abs(faces) * [bond.bid_ask * bond.price for bond in read.bonds]
    place = int(np.lexsort((spreads, faces > 0, is_ordinary))[-1])
    face = rounded_amount(abs(faces[place]) / 2)
    name = inputs.distinct_names(read, inputs.bond_keys(read))[place]
    return name, "sell" if faces[place] > 0 else "buy", face


def _is_long_short(case: Case) -> bool:
    """Whether much of the book is short. A long fund may have a few shorts too, as in pools."""
    held = zip(case.positions.bonds, case.positions.faces, strict=True)
    faces = np.array([face for bond, face in held if bond.mark is None])
    return bool(-faces[faces < 0].sum() > _LONG_SHORT * np.abs(faces).sum())


def _is_overdrawn(case: Case) -> bool:
    amounts = inputs.stated_balance(case.positions.holdings, case.settings).amounts
    return bool((amounts.get("cash") or 0) < 0)


def _cost(sheet: Sheet, asked: tuple[Formula, Formula], gate: Formula) -> None:
    sheet.say(_COST_ROW, 0, "How long should it take, and what will it cost?", "heading")
    write_lines(sheet, (_COST_ROW + 1, _LAST_COLUMN), 5, udfs.LQ_TRADE_ANSWER, asked, gate)
    top = _COST_ROW + 3
    spill_totals(sheet, top, call(udfs.LQ_TRADE_SUMMARY, *asked, gate=gate), "At the best time")
    tried = values_to_try(sheet, top, quantities.DEADLINE, HASTE_DEADLINES, _TRY_COLUMN)
    haste = call(udfs.LQ_TRADE_HASTE, *asked, OMITTED, OMITTED, tried, gate=gate)
    live.spill_table(sheet, top, _TRY_COLUMN + 1, haste, len(HASTE_DEADLINES))


def _status(
    sheet: Sheet, case: Case, named: NamedInputs, asked: tuple[Formula, Formula], gate: Formula
) -> None:
    sheet.say(_STATUS_ROW, 0, "What does it do to the fund?", "heading")
    top = _STATUS_ROW + 3
    may_short, switch = "yes" if _is_long_short(case) else "no", choices("yes", "no")
    may_borrow = "yes" if _is_overdrawn(case) else "no"  # Or no purchase could be tried.
    options = (
        ("Funded by", "cash", choices(*FUNDINGS), "Cash, or pro-rata trades in all else held"),
        ("Allow shorts", may_short, switch, "Whether a sale may be of more than is held"),
        ("Allow borrowing", may_borrow, switch, "Whether a purchase may spend more than the cash"),
    )
    funding = []
    for row, (label, value, rule, hint) in enumerate(options, start=top):
        funding.append(labelled_input(sheet, (row, 4), label, value, rule))
        sheet.put(row, 6, hint, sheet.book.format("remark", indent=1))
    judged = named.scenarios, named.investors, named.limits
    tested = *asked, OMITTED, OMITTED, *judged, OMITTED, *funding
    write_lines(sheet, (_STATUS_ROW + 1, _LAST_COLUMN), 6, udfs.LQ_WHAT_IF_ANSWER, tested, gate)
    spill_totals(sheet, top, call(udfs.LQ_WHAT_IF_STATUS, *tested, gate=gate), "The fund")
