"""The calls of LQ_ functions in a workbook's formulas, and what each should show."""

import re
from datetime import date, datetime
from pathlib import Path

from attrs import frozen

from excel.workbook.live import for_reading_under
from liquidity.labels import heading_of, label_of
from tests.support.saved import load

_CALL = re.compile(r"(LQ_\w+)\(((?:[^()]|\([^()]*\))*)\)")
HANDLE = "=LQ_BOOK(positions,correlation,settings)"
_JOINED = re.compile(r"TEXTJOIN\(([^,]*),")


@frozen
class Formula:
    sheet: str
    address: str  # with its spill
    text: str

    @property
    def name(self):
        return _CALL.search(self.text)[1]

    def result(self, excel, book):
        """As rows, after what the formula does with it: join notes, or give words and dates."""
        texts = _CALL.search(self.text)[2].split(",")
        arguments = [self._argument(text, book) for text in texts]
        if texts[0] == "book":
            excel.with_formula(arguments[0], HANDLE, book)
        result = excel.call(self.name, *arguments[: None if arguments != [None] else 0])
        rows = result if isinstance(result, tuple) else [[result]]
        if joined := _JOINED.search(self.text):
            lines = ("\n" * joined[1].count("CHAR(10)")).join(filter(None, (r[0] for r in rows)))
            rows = [[lines.replace(".\n", ".\n\n") if "=SUBSTITUTE" in self.text else lines]]
        if "SORT(" in self.text:
            rows = sorted(rows, key=lambda row: row[0].casefold())
        if "SUBSTITUTE(_xlpm" in self.text:
            rows = [rows[0], *(list(map(_without_underscores, rows[0], row)) for row in rows[1:])]
        shown = [[_shown(cell, "DATE(" in self.text) for cell in row] for row in rows]
        if "_xlpm.place" in self.text and shown[1:]:
            if "_xlpm.place,_xlfn.SEQUENCE(ROWS" in self.text:
                return [[label_of(name), value] for name, value in shown]
            shown[0] = list(map(heading_of, shown[0]))
        return shown

    def _argument(self, text, book):
        if inner := re.fullmatch(r"ABS\((.*)\)", text):
            return abs(book.range(inner[1], self.sheet).rows()[0][0])
        return "" if text == '""' else book.range(text, self.sheet) if text else None


def _without_underscores(name, cell):
    return for_reading_under(name, cell) if "_" in str(cell) else cell


def _shown(cell, has_dates):
    if has_dates and re.fullmatch(r"\d{4}-\d\d-\d\d", str(cell)):
        return datetime.combine(date.fromisoformat(cell), datetime.min.time())
    return None if cell == "" else cell


def formulas_of(path, book):
    """But for those of sheets that are switched off."""
    return [
        Formula(sheet.title, getattr(cell.value, "ref", cell.coordinate), text)
        for sheet in load(Path(path).read_bytes())
        for cell in list(sheet._cells.values())
        if cell.data_type == "f" and _CALL.search(text := getattr(cell.value, "text", cell.value))
        if all(book.range(g).rows() == [["ok"]] for g in re.findall(r'(\w+)="ok"', text))
    ]
