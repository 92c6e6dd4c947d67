"""One option: its name, its default, and how its value is read."""

from collections.abc import Callable
from typing import Any

from attrs import frozen

from liquidity.errors import InputError
from liquidity.inputs.cells.grid import Cell, cell_text, is_error
from liquidity.inputs.cells.numbers import parse_number
from liquidity.inputs.cells.spelling import DecimalMark
from liquidity.quantities import Quantity

_SWITCHES = dict.fromkeys(("true", "yes", "on"), True) | dict.fromkeys(
    ("false", "no", "off"), False
)


@frozen
class Setting:
    """With no quantity, choices or reader, it is a switch. A quantity may have choices too."""

    name: str
    default: Any
    meaning: str
    quantity: Quantity | None = None
    choices: tuple[str, ...] = ()
    reader: Callable[[Cell, str], Any] | None = None

    @property
    def is_switch(self) -> bool:
        return not (self.quantity or self.choices or self.reader)

    def parse(self, cell: Cell, where: str = "", mark: DecimalMark | None = None) -> Any:
        if self.quantity and cell not in self.choices:
            return parse_number(cell, self.quantity, where, mark)
        place, text = f"{where}: " * bool(where), cell_text(cell)
        if self.reader and not is_error(cell):
            return self.reader(cell, f"{place}{self.name}")
        allowed = {choice: choice for choice in self.choices} or _SWITCHES
        if text.casefold() not in allowed:
            fault = f"{text!r:.40}" if text else "blank"
            choices = ", ".join(self.choices) or "TRUE or FALSE"
            remedy = "Mend that cell." if self.reader else f"Choose from {choices}."
            raise InputError(f"{place}{self.name} is {fault}", remedy)
        return allowed[text.casefold()]
