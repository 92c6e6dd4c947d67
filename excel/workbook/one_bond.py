"""The One bond sheet: a calculator with inputs of its own."""

from typing import Any

from excel import udfs
from excel.workbook.inputs import validation
from excel.workbook.live import ChartData, Formula, call, cells_at, flag_failure, spill_table, write
from liquidity import quantities
from liquidity.columns import COLUMNS
from liquidity.inputs import Case
from liquidity.quantities import Quantity
from liquidity.reports import (
    COST_BY_TIME,
    LEFT,
    POSITION_INPUTS,
    RIGHT,
    TIME_BY_SIZE,
    Sheet,
    line_chart,
    place_in_pairs,
    put_input_heading,
    setting_rows,
)
from liquidity.studies import ADV_MULTIPLES, MULTIPLES_OF_THE_OPTIMUM

_MARKET = POSITION_INPUTS[:5]
_SETTINGS = (quantities.GAMMA, quantities.ALPHA, quantities.DEADLINE)
_BOND_ROW, _SETTINGS_ROW, _CHARTS_ROW, _BY_TIME_ROW, _BY_SIZE_ROW = 4, 7, 11, 29, 45
_ANSWERS_COLUMN = 4
_BY_TIME = "Costs at times around the optimum"
_BY_SIZE = "The optimum at other sizes, beside the closed forms, which ignore spread and deadline"


def write_one_bond(sheet: Sheet, case: Case, data: ChartData) -> None:
    sheet.title(
        "One bond", "A calculator for one bond alone. It uses only the inputs on this sheet."
    )
    sheet.worksheet.set_column(0, 12, 19)
    bond, market = _bond(sheet, case)
    settings, chosen = _settings(sheet, case)
    _answers(sheet, market, chosen)

    drawn = []
    for row, heading, function, rows, figure in (
        (_BY_TIME_ROW, _BY_TIME, udfs.LQ_COST_BY_TIME, len(MULTIPLES_OF_THE_OPTIMUM), COST_BY_TIME),
        (_BY_SIZE_ROW, _BY_SIZE, udfs.LQ_COST_BY_SIZE, len(ADV_MULTIPLES), TIME_BY_SIZE),
    ):
        sheet.say(row, 0, heading, "heading")
        study = call(function, bond, Formula('""', None), settings)
        block = spill_table(sheet, row + 2, 0, study, rows)
        drawn.append(line_chart(sheet.book, figure, data.copy(sheet, block, study, [figure])))
    place_in_pairs(sheet, _CHARTS_ROW, drawn)
    sheet.worksheet.fit_to_pages(1, 1)


def _bond(sheet: Sheet, case: Case) -> tuple[Formula, list[Formula]]:
    """Write the book's first sizeable position as inputs. Returns their table, and each cell."""
    book, header = case.portfolio, ["id", *(quantity.name for quantity in _MARKET)]
    sizes = abs(book.faces) / [bond.adv for bond in book.bonds]  # A money fund's is next to none.
    first = int((sizes >= min(*ADV_MULTIPLES, sizes.max())).argmax())
    bond = book.bonds[first]  # with any estimates, which the Positions sheet leaves blank
    values = [bond.id, float(book.faces[first]), *(getattr(bond, name) for name in header[2:])]
    for column, name in enumerate(header):  # The formulas read these names.
        put_input_heading(sheet, (_BOND_ROW, column), name, RIGHT if column else LEFT, True)
    sheet.put(_BOND_ROW + 1, 0, values[0], sheet.book.column_format("id", "input", num_format="@"))
    cells = [
        _input(sheet, _BOND_ROW + 1, column, quantity, values[column])
        for column, quantity in enumerate(_MARKET, start=1)
    ]
    return cells_at(_BOND_ROW, 0, [header, values]), cells


def _settings(sheet: Sheet, case: Case) -> tuple[Formula, list[Formula]]:
    given = dict(map(tuple, setting_rows(case, False)))
    rows, cells = [[quantity.name, given[quantity.name]] for quantity in _SETTINGS], []
    for row, quantity in enumerate(_SETTINGS, start=_SETTINGS_ROW):
        sheet.put(row, 0, quantity.name, sheet.book.format(indent=1))
        sheet.put(row, 2, COLUMNS[quantity.name].unit, sheet.book.format("remark", indent=1))
        cells.append(_input(sheet, row, 1, quantity, given[quantity.name]))
    return cells_at(_SETTINGS_ROW, 0, rows), cells


def _input(sheet: Sheet, row: int, column: int, quantity: Quantity, value: Any) -> Formula:
    sheet.put(row, column, value, sheet.book.column_format(quantity.name, "input"))
    sheet.worksheet.data_validation(row, column, row, column, validation(quantity))
    return cells_at(row, column, [[value]])


def _answers(sheet: Sheet, market: list[Formula], settings: list[Formula]) -> None:
    book, (face, adv, volatility, price, _) = sheet.book, market
    size = Formula(f"ABS({face.text})", abs(face.value[0][0]))
    answers = (
        ("Optimal time", call(udfs.LQ_TIME, *market, *settings), "days"),
        ("Total cost", call(udfs.LQ_COST, *market, *settings), "total_cost"),
        ("One-day impact", call(udfs.LQ_IMPACT, size, adv, volatility, price, settings[1]), "move"),
    )
    for row, (label, formula, name) in enumerate(answers, start=_SETTINGS_ROW):
        sheet.put(row, _ANSWERS_COLUMN, label, book.format(bold=True))
        write(sheet, row, _ANSWERS_COLUMN + 1, formula, book.column_format(name, bold=True))
        sheet.put(row, _ANSWERS_COLUMN + 2, COLUMNS[name].unit, book.format("remark", indent=1))
        flag_failure(sheet, row, _ANSWERS_COLUMN + 1)
