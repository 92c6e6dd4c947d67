"""A result on one screen of a terminal: the answer first, and then what matters most."""

import math
from collections.abc import Sequence

from liquidity.analyses import Analysis, shows_shortfall
from liquidity.cli.text import (
    WARNINGS,
    folded,
    heading_of,
    parts_of,
    table_text,
    totals_text,
    whole_text,
    wrapped,
)
from liquidity.errors import count_of, each_once, warnings_apart, worded
from liquidity.reports import as_flag
from liquidity.tables import BY_POSITION, Record, Result

_LINES = 59  # One more may name a report.
_ANSWER_LINES, _TOTALS, _LEAST_ROWS, _MOST_ROWS, _NOTE_LINES = 20, 12, 5, 20, 4
_MOST_TABLES = 3  # More than these are hard to take in, though they fit.
_LONGEST_TEXT = 28  # characters of an id or a name
# The first of these that a table of positions has says which of them matter most.
_SIZES = ("sold", "traded", "risk_share", "selling_days", "total_cost", "day_1")


def screen_text(
    analysis: Analysis, result: Result, by_position: bool, width: int, is_whole: bool
) -> str:
    """Everything, if that is asked for or fits."""
    said = each_once([*analysis.answer_to(result), *result.tables.get("findings", ())])
    parts = parts_of(analysis, result, by_position, width)
    if is_whole or (sum(map(len, parts.tables)) < _LINES and not parts.tables[_MOST_TABLES:]):
        whole = whole_text(parts, width, first=said)
        if is_whole or sum(-(-len(line) // width) or 1 for line in whole.splitlines()) <= _LINES:
            return whole

    brief = analysis.presentation
    answer = [line for text in said for line in _lines(text, width, 2 * _NOTE_LINES)]
    totals = totals_text(_only(brief.brief_totals, parts.result.plain_totals)).splitlines()
    lines = [
        *_block(_cut(answer, _ANSWER_LINES)),
        *_block([*heading_of(result), *totals[:_TOTALS]]),
    ]
    warnings, others = warnings_apart(result.notes)
    lacking = parts.after if parts.is_after_urgent else ()
    wanted = [_lines(text, width, _NOTE_LINES, "- ") for text in (*lacking, *warnings)]

    room = _LINES - len(lines) - 4  # for the warnings' heading and gap, and the last two lines
    named = {BY_POSITION: ""} if by_position else brief.brief_tables
    named = {name: columns for name, columns in named.items() if name in ("", *result.tables)}
    tables = [(_adverse(result.table(name)), columns) for name, columns in named.items()]
    tables = [(parts.digest, "")] if parts.digest else tables
    left = room - min(sum(map(len, wanted)), room // 3)
    for place, (rows, columns) in enumerate(tables):
        count = max(_LEAST_ROWS, min(_MOST_ROWS, left // (len(tables) - place) - 3))
        lines += (table := _table(rows, columns, count, width))
        room, left = room - len(table), left - len(table)
    shown: list[str] = []
    while wanted and len(shown) + len(wanted[0]) <= room:
        shown += wanted.pop(0)
    lines += _block(shown and [WARNINGS, *shown])

    counts = {"more warning": len(wanted), "other note": len(others)}
    rest = " and ".join(count_of(count, noun) for noun, count in counts.items() if count)
    reading = f"{result.reading.in_brief} " if result.reading else ""
    lines += _lines(f"{reading}--all shows everything{rest and f', with {rest}'}.", width, 2)
    return "\n".join(line[:width] for line in lines)


def _adverse(rows: Sequence[Record]) -> Sequence[Record]:
    """Without the scenarios that cannot hurt the fund, unless it has no others."""
    return [row for row in rows if row.get("is_adverse", True)] or rows


def _only(names: str, record: Record) -> Record:
    return {name: record[name] for name in names.split() or record if name in record}


def _table(rows: Sequence[Record], columns: str, count: int, width: int) -> list[str]:
    """With a line that says which rows these are, and a gap."""
    which, first = [f"The first {count} of {len(rows):,} rows:"], rows[0]
    size = next((name for name in _SIZES if name in first and "id" in first), "swing_factor_bp")
    if not rows[count:]:
        which = []
    elif size in first:
        which = [f"The {count} of {len(rows):,} rows with the greatest {size}:"]
        # A position with no days to sell in has no capacity, and so is the slowest.
        blank = math.inf if size == "selling_days" else 0
        rows = sorted(rows, key=lambda row: -abs(blank if row[size] is None else row[size]))
    elif len(set(map(_fails, rows))) > 1:
        which = [f"{count} of {len(rows):,} rows, with any broken limit or shortfall first:"]
        rows = sorted(rows, key=_fails, reverse=True)
    kept = [{n: _short(value) for n, value in _only(columns, row).items()} for row in rows[:count]]
    if len(parts := folded(kept, width) or [kept]) > 1:  # A column of noughts gives way.
        idle = dict.fromkeys(name for name in kept[0] if all(row[name] == 0 for row in kept))
        parts = folded([row | idle for row in kept], width) or [kept]
    if len(parts) * (len(kept) + 2) > count + 2:
        said = f"{which[0][:-1]}, and the columns" if which else "The columns"
        which, parts = ([f"{said} that fit:"] if parts[1:] else which), parts[:1]
    return [*which, *(line for part in parts for line in _block(table_text(part).splitlines()))]


def _fails(row: Record) -> bool:
    """Whether it breaks a limit, or runs short of cash."""
    return shows_shortfall(row) or any(
        map(row.get, ("limits_broken", "reasons", "shortfall_failing"))
    )


def _short(value: object) -> object:
    is_long = isinstance(value, str) and len(value) > _LONGEST_TEXT
    return f"{str(value)[: _LONGEST_TEXT - 3]}..." if is_long else value


def _lines(text: str, width: int, most: int, mark: str = "") -> list[str]:
    """Without its list of positions."""
    return _cut(wrapped(mark + worded(text, as_flag, asides=0), width).splitlines(), most)


def _cut(lines: list[str], most: int) -> list[str]:
    return [*lines[: most - 1], f"{lines[most - 1][:-4]} ..."] if lines[most:] else lines


def _block(lines: list[str]) -> list[str]:
    return [*lines, ""] if lines else []
