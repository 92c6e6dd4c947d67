"""Choose which sheet of a file holds which table."""

import os
import re
import shlex
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

from attrs import evolve

from liquidity.errors import InputError, Note, list_names
from liquidity.inputs.cells import MOST_ROWS, Grid, require_cells
from liquidity.inputs.files.blocks import CellBlock, split_choice
from liquidity.inputs.files.contents import Contents, open_contents
from liquidity.inputs.files.sheet import ParsedSheets, SheetCells, Sheets
from liquidity.inputs.files.workbook import POSITIONS_SHEET, SETTINGS_SHEET

Source: TypeAlias = Contents | Grid  # a file, or a range of cells
_Test: TypeAlias = Callable[[Grid], bool]
_WORKINGS_SHEET = "Workings"  # the hidden sheet in our own workbooks


class Tables:
    """The sheets of a source. A text file or a range has one, with no name."""

    def __init__(self, source: Source, encoding: str | None, most_rows: int = MOST_ROWS) -> None:
        opened: Sheets | Grid
        if isinstance(source, Grid):
            self._name, choice, opened = source.source, "", source
        else:
            self._name, choice = str(source.path), source.sheet or ""
            # The sheet may have more rows than the limit, as long as the chosen block does not.
            most_read = MOST_ROWS if split_choice(choice)[1] else most_rows
            opened = open_contents(source, encoding, most_read)
        self._only = opened if isinstance(opened, Grid) else None
        self._sheets = ParsedSheets({"": SheetCells("")}) if isinstance(opened, Grid) else opened
        self._chosen, self._block = (choice, "") if self._titled(choice) else split_choice(choice)
        self._most_rows, self._cells = most_rows, 0
        self._grid = cache(self._read)

    def named(self, pattern: str) -> Grid | None:
        """The sheet whose whole name matches, whatever its case."""
        return next((self._grid(title, "") for title in self.titles_like(pattern)), None)

    def titles_like(self, pattern: str) -> list[str]:
        """The titles that match the pattern, with visible sheets first."""
        titles = [t for t in self._sheets.titles if re.fullmatch(pattern, t.strip(), re.IGNORECASE)]
        return sorted(titles, key=self._sheets.hidden.__contains__)

    def main(self, what: str, holds_it: _Test | None = None, names: str = "") -> Grid:
        """The sheet with `what` in it: the user's choice, one named so, or the only one that fits.

        `holds_it` tests a sheet's contents, and `names` is a pattern for its title.
        """
        passed: list[str] = []
        if self._chosen or not self._sheets.titles:
            title = self._chosen_title()
        else:
            title, passed = self._find(what, holds_it, self.titles_like(names or what))
        grid = self._grid(title, self._block)
        if self._block and not grid.rows:
            raise InputError(f"{self._block} is empty", "Check the block's corners.", grid.source)
        if not passed:
            return grid
        note = Note.warning(
            f"{self._name} has hidden sheets that could hold the {what}, and are not used: "
            f"{list_names(passed)}. To use one, give {self._as_argument(passed[0])}.",
            code="hidden_sheets_unused",
        )
        return evolve(grid, notes=[*grid.notes, note])

    def _titled(self, name: str) -> list[str]:
        return [name] if name in self._sheets.titles else self.titles_like(re.escape(name.strip()))

    def _chosen_title(self) -> str:
        if titles := self._titled(self._chosen):
            return titles[0]
        if not any(titles := list(self._sheets.titles)):
            raise InputError(
                f"{self._name} has no sheets, and {self._chosen!r} is not a block of cells",
                f"Give the file alone, or a block as in {self._name}:A1:F20.",
            )
        raise InputError(
            f"{self._name} has no sheet {self._chosen}. Its sheets are {list_names(titles)}",
            f"Give one of them after the colon, as in {self._as_argument(titles[0])}.",
        )

    def _find(self, what: str, holds_it: _Test | None, named: list[str]) -> tuple[str, list[str]]:
        """The title of the sheet that holds `what`, and the hidden sheets that also could."""
        titles, is_hidden = self._sheets.titles, self._sheets.hidden.__contains__
        shown = [title for title in titles if not is_hidden(title)]
        if named and not holds_it:
            return named[0], list(filter(is_hidden, named[1:]))
        rivals = self._hidden_rivals(holds_it, named)
        if named and not is_hidden(named[0]):
            return named[0], rivals
        found = [title for title in shown if self._holds(title, None)]
        if len(found) > 1 or rivals:
            holders = [title for title in found if self._holds(title, holds_it)]
            found = holders or named[:1] or rivals or found
        if len(found) > 1:
            raise InputError(
                f"any of the sheets {list_names(found)} could hold the {what}",
                f"Choose one, as in {self._as_argument(found[0])}.",
                self._name,
            )
        title = [*found, *shown, *titles][0]
        return title, [rival for rival in rivals if rival != title]

    def _hidden_rivals(self, holds_it: _Test | None, named: list[str]) -> list[str]:
        titles = self._sheets.titles
        own = _WORKINGS_SHEET if {POSITIONS_SHEET, SETTINGS_SHEET} <= set(titles) else None
        hidden = [title for title in titles if title in self._sheets.hidden and title != own]
        return [title for title in hidden if title in named or self._may_hold(title, holds_it)]

    def _holds(self, title: str, holds_it: _Test | None) -> bool:
        grid = self._grid(title, self._block)
        return bool(grid.rows) and (holds_it is None or holds_it(grid))

    def _may_hold(self, title: str, holds_it: _Test | None) -> bool:
        try:
            return self._holds(title, holds_it)
        except InputError:  # A fault in a hidden sheet must not stop a visible one being read.
            return True

    def _read(self, title: str, block: str) -> Grid:
        if self._only and block:
            raise InputError(f"{self._name} is a filing, with no cells", "Give the file alone.")
        if self._only:
            return self._only
        require_cells(self._name, self._cells)  # Limit all the sheets together, not each alone.
        grid = self._sheets.sheet(title).grid(
            self._most_rows, CellBlock.of(block) if block else None
        )
        self._cells += sum(len(row.cells) for row in grid.rows)
        if title in self._sheets.hidden:
            note = Note.warning(f"{grid.source} is hidden, and is used.", code="hidden_sheet_used")
            return evolve(grid, notes=[*grid.notes, note])
        return grid

    def _as_argument(self, title: str) -> str:
        """The FILE:SHEET argument that chooses this sheet, quoted for a shell."""
        name = f"{self._name}:{title}" + (f"!{self._block}" if self._block else "")
        if os.name != "nt" and re.search('[$`"!]', name):
            return shlex.quote(name)
        return '"{}"'.format(name.replace('"', r"\""))
