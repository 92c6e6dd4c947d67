"""Decode the codes in TRACE's trade reports. They are listed in words/trades.toml."""

from collections import Counter, defaultdict
from contextlib import suppress
from typing import Any

from liquidity.errors import InputError, Note, count_of, list_names
from liquidity.inputs.cells import (
    TRADES,
    Cell,
    DecimalMark,
    Row,
    Table,
    cell_text,
    read_number,
    word_file,
)
from liquidity.inputs.readers.histories.entries import is_gap
from liquidity.quantities import VOLUME

_CODED = ("status", "as_of", "trading_market", "when_issued", "contra")
_CODES = {meaning: word_file("trades").meanings(meaning) for meaning in (*_CODED, "side")}
_STATUSES, _SIDES = _CODES["status"], _CODES["side"]


class Codes:
    """Decodes each report's status, side and parties, and counts those that are left out."""

    def __init__(self, table: Table, mark: DecimalMark) -> None:
        self._table, self._mark = table, mark
        # Each unknown code's first row.
        self._unknown: dict[str, dict[str, int]] = defaultdict(dict)
        self._left_out: Counter[str] = Counter()
        # A file that spans two TRACE layouts has a column of sides for each.
        spare = table.passed_over("side", TRADES)
        self._sides = [table.columns["side"], *spare] if "side" in table.columns else []
        # In a column that uses D for dealer trades, B and S are trades with customers.
        self._party_columns = {
            column.place
            for column in self._sides
            if column.heading.casefold().startswith("diss")
            or any(_SIDES.get(row.text(column.place).casefold()) == "d" for row in table.rows)
        }
        coded = [table.columns[meaning] for meaning in _CODED if meaning in table.columns]
        self._places = [column.place for column in (*coded, *self._sides)]
        self._numbered = [name for name in ("number", "original_number") if name in table.columns]
        self._decoded: dict[tuple[Cell, ...], tuple[dict[str, Any], str | None]] = {}

    def of(self, row: Row) -> dict[str, Any]:
        """The attributes of the row's Trade that its codes give."""
        if (cells := tuple(map(row.at, self._places))) not in self._decoded:
            self._decoded[cells] = self._decode(row)
        attributes, reason = self._decoded[cells]
        if reason:
            self._left_out[reason] += 1
        return attributes | {name: self._number(row, name) for name in self._numbered}

    def _decode(self, row: Row) -> tuple[dict[str, Any], str | None]:
        """The Trade's attributes, and any reason to leave the report out."""
        text = _given(self._table.text(row, "status"))
        if (status := _STATUSES.get(text.casefold())) is None:
            raise InputError(
                f"the status is {text!r:.40}",
                "Give one of TRACE's codes, or Trade, Cancel, Correction or Reversal.",
                self._table.grid.where(row),
            )
        as_of = self._code(row, "as_of")
        # A cancel that is marked as a reversal cancels a reversal, and is not one itself.
        is_reversal = status == "reversal" or (as_of == "reversal" and status != "cancel")
        reasons = {
            "in the primary market": self._code(row, "trading_market") == "primary",
            "when-issued": self._code(row, "when_issued") == "yes",
            "with the as-of code X or D": as_of == "delayed",
        }
        reason = next(filter(reasons.get, reasons), None)
        side, between_dealers = self._parties(row)
        return {
            "status": "cancel" if is_reversal and status != "correction" else status,
            "side": side,
            "between_dealers": between_dealers,
            "is_reversal": is_reversal,
            "is_counted": not reason,
        }, reason

    def notes(self) -> list[str]:
        source, notes = self._table.source, list[str]()
        if "status" not in self._table.columns:
            note = f"{source} gives no status, so any cancelled trades are counted."
            notes.append(Note(note, code="trade_status_missing"))
        if counts := [f"{count_of(n, 'report')} {why}" for why, n in self._left_out.items()]:
            note = f"Left out of the volumes and prices: {', '.join(counts)}."
            notes.append(Note(note, code="trade_reports_left_out"))
        for meaning, rows in self._unknown.items():
            codes = list_names([f"{code!r:.40} (row {row})" for code, row in rows.items()])
            heading = self._table.columns[meaning].heading
            note = f"Unknown codes under {heading!r} in {source} are read as blank: {codes}."
            notes.append(Note(note, code="trade_codes_unknown"))
        return notes

    def _code(self, row: Row, meaning: str) -> str | None:
        text, codes = _given(self._table.text(row, meaning)), _CODES[meaning]
        if text and text.casefold() not in codes:
            self._unknown[meaning].setdefault(text, row.number)
        return codes.get(text.casefold())

    def _parties(self, row: Row) -> tuple[str, bool | None]:
        contra = self._code(row, "contra")
        between_dealers = contra == "dealer" if contra else None
        for column in self._sides:
            if text := _given(row.text(column.place)):
                if (side := _SIDES.get(text.casefold(), "")) == "":
                    self._unknown["side"].setdefault(text, row.number)
                elif between_dealers is None and column.place in self._party_columns:
                    between_dealers = side == "d"
                return side, between_dealers
        return "", between_dealers

    def _number(self, row: Row, meaning: str) -> str:
        """A message number in standard form: 0000012, 12 and 12.0 are all "12", and 0 is blank."""
        text = _given(self._table.text(row, meaning))
        if text and not text.isdigit():
            with suppress(InputError):
                text = cell_text(read_number(text, VOLUME, "", self._mark).value)
        return text.lstrip("0")


def _given(text: str) -> str:
    """The text, or blank if it marks a missing value. SAS writes "." for one."""
    return "" if not text or text == "." or is_gap(text) else text
