"""Read each trade's time of day: from a clock time, a fraction of a day, or bare digits."""

import re
from collections.abc import Sequence

from liquidity.errors import InputError, Note
from liquidity.inputs.cells import Row, Table, possible_dates, seconds_of
from liquidity.inputs.readers.histories.entries import is_gap

_DIGITS = re.compile(r"(\d{1,6})(?:[.,](\d+))?", re.ASCII)


class Times:
    def __init__(self, table: Table, rows: Sequence[Row]) -> None:
        self._table = table
        texts = {table.text(row, "time") for row in rows}
        numbers = filter(None, map(_DIGITS.fullmatch, texts))
        longest = max((len(number[1]) for number in numbers if int(number[1])), default=0)
        # Read as HHMMSS, such short times would all be before 1 am.
        self._lacks_seconds = longest in (3, 4)
        note = f"The times in {table.source} have at most four digits, so are read as HHMM."
        self.notes = [Note(note, code="times_without_seconds")] if self._lacks_seconds else []
        self._seconds = {text: self._read(text) for text in texts if not is_gap(text)}

    def of(self, row: Row) -> float | None:
        text = self._table.text(row, "time")
        if text not in self._seconds:
            return seconds_of(self._table.cell(row, "date"))
        if (seconds := self._seconds[text]) is None:
            raise InputError(
                f"the time is {text!r:.40}",
                "Write it as 14:05:00 or 140500, or leave it blank.",
                self._table.grid.where(row),
            )
        return seconds

    def _read(self, text: str) -> float | None:
        if not (number := _DIGITS.fullmatch(text)):
            return seconds_of(text)
        whole, part = number[1], float(f"0.{number[2] or 0}")
        if part and (
            not int(whole) or possible_dates(whole)
        ):  # a spreadsheet's time, or date and time
            return seconds_of(part)
        digits = (whole + "00" * self._lacks_seconds).zfill(6)
        return seconds_of(f"{digits[:2]}:{digits[2:4]}:{digits[4:]}.{number[2] or 0}")
