"""A cell that turns slow formulas on and off."""

from excel.workbook.inputs import choices
from excel.workbook.live import GO, Formula, reference
from liquidity.reports.workbook import Sheet

_MOST_POSITIONS_WHEN_ON = 100  # What it guards is twenty solves or so, after every edit.
_SWITCH = 3, 0


def write_switch(sheet: Sheet, positions: int, fits: Formula, what: str) -> Formula:
    """Returns the formula of the gate that `what` wait on."""
    is_on = positions <= _MOST_POSITIONS_WHEN_ON
    sheet.put(*_SWITCH, "yes" if is_on else "no", sheet.book.format("input", align="center"))
    sheet.worksheet.data_validation(*_SWITCH, *_SWITCH, choices("yes", "no"))
    hint = f"Run the {what}? They take many solves, so choose no while you edit a large book."
    sheet.put(_SWITCH[0], 1, hint, sheet.book.format("remark", indent=1))
    switch = reference(sheet, _SWITCH, _SWITCH)
    off = f"The {what} are off. Choose yes at the top of the {sheet.worksheet.name} sheet."
    return Formula(f'IF({switch}="yes",{fits.text},"{off}")', GO if is_on else off)
