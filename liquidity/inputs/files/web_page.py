"""Read the tables of an HTML page, which websites serve as .xls, as one sheet."""

import re
from html.parser import HTMLParser
from pathlib import Path

from liquidity.inputs.cells import require_cells
from liquidity.inputs.files.blocks import CellBlock
from liquidity.inputs.files.sheet import SheetCells, parsing
from liquidity.inputs.files.text import read_markup

_UNSHOWN = {"script", "style", "title", "xml"}
_BREAKS = {"br", "p", "div", "caption", "h1", "h2", "h3", "h4", "h5", "h6", "li"}
_HIDING = re.compile(r"display:\s*none|visibility:\s*collapse|(?<![-\w])height:\s*0[a-z]*\s*(;|$)")


def read_web_page(path: Path, content: bytes, encoding: str | None, most_rows: int) -> SheetCells:
    require_cells(path, content.count(b"<") / 2)
    text, notes = read_markup(path, content, encoding)
    page = _Page(SheetCells(str(path), most_rows, notes=notes))
    with parsing(path):
        page.feed(text)
        page.end_row()
        if page.tables:
            raise ValueError("its table has no end, so it may be cut short")
    return page.sheet


class _Page(HTMLParser):
    def __init__(self, sheet: SheetCells) -> None:
        super().__init__()
        self.sheet = sheet
        self.tables: list[bool] = []  # for each open table, whether it is hidden
        self._row, self._column, self._is_in_row, self._is_shown = 1, 0, False, True
        self._cell: dict[str, str] | None = None
        self._text: list[str] = []
        self._spans: dict[int, CellBlock] = {}  # the last merge to start in each column

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        is_hidden = "hidden" in given or bool(_HIDING.search(given.get("style", "").lower()))
        self._is_shown &= tag not in _UNSHOWN
        if tag == "table":
            self.end_row()
            self.tables.append(is_hidden or any(self.tables[-1:]))
        elif tag == "tr":
            self.end_row()
            self._is_in_row = True
            if is_hidden or any(self.tables[-1:]):
                self.sheet.hidden.append((self._row, self._row))
        elif tag in ("td", "th"):
            self._end_cell()
            self._cell, self._is_in_row = given, True
        elif tag in _BREAKS:
            self._break()

    def handle_endtag(self, tag: str) -> None:
        self._is_shown |= tag in _UNSHOWN
        if tag in ("td", "th"):
            self._end_cell()
        elif tag in ("tr", "table"):
            self.end_row()
            if tag == "table" and self.tables:
                self.tables.pop()
                self._spans.clear()
        elif tag in _BREAKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if self._is_shown and (self._cell is not None or not self._is_in_row):
            self._text.append(data)

    def end_row(self) -> None:
        self._end_cell()
        if line := self._take_text():  # text outside any cell, such as a title
            self.sheet.put(0, line)
        if line or self._is_in_row:
            self.sheet.end_row(self._row)
            self._row, self._column, self._is_in_row = self._row + 1, 0, False

    def _break(self) -> None:
        if self._is_in_row:
            self._text.append(" ")
        else:
            self.end_row()

    def _end_cell(self) -> None:
        if (cell := self._cell) is None:
            return
        while (above := self._spans.get(self._column)) and above.bottom >= self._row:
            self._column = above.right + 1
        down, across = (max(int(cell.get(name) or 1), 1) for name in ("rowspan", "colspan"))
        if down > 1 or across > 1:
            merge = CellBlock(
                self._row, self._column, self._row + down - 1, self._column + across - 1
            )
            self._spans[self._column] = merge
            self.sheet.merges.append(merge)
        if text := self._take_text():
            self.sheet.put(self._column, text)
        self._cell, self._column = None, self._column + across

    def _take_text(self) -> str:
        """Return the text collected so far, and clear it."""
        text, self._text = " ".join("".join(self._text).split()), []
        return text
