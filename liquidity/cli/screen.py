"""A result on one screen of a terminal: the answer first, and then what matters most."""

import math
from collections.abc import Sequence

from liquidity.analyses import Analysis, Shown, shows_shortfall
from liquidity.cli.text import (
    WARNINGS_HEADING,
    heading_lines,
    layout_of,
    split_to_fit,
    table_text,
    totals_text,
    whole_text,
    wrapped,
)
from liquidity.errors import count_of, each_once, warnings_apart, worded
from liquidity.reports import as_flag
from liquidity.tables import BY_POSITION, Record, Result

_SCREEN_LINES = 59  # A sixtieth may name the report that was written.
_ANSWER_LINES, _NOTE_LINES = 20, 4
_MOST_TOTALS, _LEAST_ROWS, _MOST_ROWS = 12, 5, 20
_MOST_TABLES = 3  # More than these are hard to take in, even if they fit.
_LONGEST_TEXT = 28  # characters of an id or a name
# A long table of positions is ranked by the first of these columns that it has.
_RANKING_COLUMNS = ("sold", "traded", "risk_share", "selling_days", "total_cost", "day_1")


def screen_text(
    analysis: Analysis, result: Result, by_position: bool, width: int, show_all: bool
) -> str:
    """The whole result if that is asked for or fits, and otherwise a summary that fits."""
    sentences = _answer_sentences(analysis, result)
    layout = layout_of(analysis, result, by_position, width)
    may_fit = sum(map(len, layout.tables)) < _SCREEN_LINES and len(layout.tables) <= _MOST_TABLES
    if show_all or may_fit:
        whole = whole_text(layout, width, opening=sentences)
        height = sum(math.ceil(len(line) / width) or 1 for line in whole.splitlines())
        if show_all or height <= _SCREEN_LINES:
            return whole

    answer = [line for text in sentences for line in _short_lines(text, width, 2 * _NOTE_LINES)]
    totals = _selected(analysis.presentation.brief_totals, layout.result.plain_totals)
    lines = [
        *_with_gap(_truncated(answer, _ANSWER_LINES)),
        *_with_gap([*heading_lines(result), *totals_text(totals).splitlines()[:_MOST_TOTALS]]),
    ]
    warnings, other_notes = warnings_apart(result.notes)
    urgent_remarks = layout.after if layout.is_after_urgent else ()
    waiting = [
        _short_lines(text, width, _NOTE_LINES, "- ") for text in (*urgent_remarks, *warnings)
    ]

    # Four lines are kept for the warnings' heading and gap, and for the two closing lines.
    free_lines = _SCREEN_LINES - len(lines) - 4
    kept_for_warnings = min(sum(map(len, waiting)), free_lines // 3)
    tables = _summary_tables(analysis, result, layout, by_position)
    for place, (rows, columns) in enumerate(tables):
        lines_each = (free_lines - kept_for_warnings) // (len(tables) - place)
        table = _table_lines(
            rows, columns, max(_LEAST_ROWS, min(_MOST_ROWS, lines_each - 3)), width
        )
        lines += table
        free_lines -= len(table)
    warning_lines: list[str] = []
    while waiting and len(warning_lines) + len(waiting[0]) <= free_lines:
        warning_lines += waiting.pop(0)
    lines += _with_gap([WARNINGS_HEADING, *warning_lines] if warning_lines else [])

    hidden = {"more warning": len(waiting), "other note": len(other_notes)}
    lines += _closing_lines(result, hidden, width)
    return "\n".join(line[:width] for line in lines)


def brief_text(analysis: Analysis, result: Result, by_position: bool, width: int) -> str:
    """What `--brief` prints: the answer, its findings or else a few rows, and a count of notes."""
    sentences = [*heading_lines(result), *_answer_sentences(analysis, result)]
    lines = _with_gap([wrapped(sentence, width) for sentence in sentences])
    if "findings" not in result.tables:
        layout = layout_of(analysis, result, by_position, width)
        for rows, columns in _summary_tables(analysis, result, layout, by_position)[:1]:
            lines += _table_lines(rows, columns, _LEAST_ROWS, width)
    warnings, other_notes = warnings_apart(result.notes)
    hidden = {"warning": len(warnings), "other note": len(other_notes)}
    lines += _closing_lines(result, hidden, width)
    return "\n".join(lines)


def _answer_sentences(analysis: Analysis, result: Result) -> Sequence[str]:
    return each_once([*analysis.answer_to(result), *result.tables.get("findings", ())])


def _summary_tables(
    analysis: Analysis, result: Result, layout: Shown, by_position: bool
) -> list[tuple[Sequence[Record], str]]:
    """The rows and the column names of each table that the analysis declares for a summary."""
    if layout.digest:
        return [(layout.digest, "")]
    declared = {BY_POSITION: ""} if by_position else analysis.presentation.brief_tables
    return [
        (_adverse_rows(result.table(name)), columns)
        for name, columns in declared.items()
        if not name or name in result.tables
    ]


def _closing_lines(result: Result, hidden: dict[str, int], width: int) -> list[str]:
    """Whether the file was reconciled, how to see the rest, and how many notes are `hidden`."""
    counts = " and ".join(count_of(count, noun) for noun, count in hidden.items() if count)
    reading = f"{result.reading.in_brief} " if result.reading else ""
    with_counts = f", with {counts}" if counts else ""
    return _short_lines(f"{reading}--all shows everything{with_counts}.", width, 2)


def _adverse_rows(rows: Sequence[Record]) -> Sequence[Record]:
    """Drop the scenarios that cannot hurt the fund, unless that would drop them all."""
    return [row for row in rows if row.get("is_adverse", True)] or rows


def _selected(names: str, record: Record) -> Record:
    """The entries with these space-separated names, or all of them if no name is given."""
    return {name: record[name] for name in names.split() or record if name in record}


def _table_lines(rows: Sequence[Record], columns: str, most_rows: int, width: int) -> list[str]:
    """The most important rows, under a caption that says what was left out."""
    caption, rows = _ranked(rows, most_rows)
    kept = [
        {name: _shortened(value) for name, value in _selected(columns, row).items()}
        for row in rows[:most_rows]
    ]
    parts = split_to_fit(kept, width) or [kept]
    if len(parts) > 1:  # Blank the columns that are all zeros, which are then not printed.
        zeros = dict.fromkeys(name for name in kept[0] if all(row[name] == 0 for row in kept))
        parts = split_to_fit([row | zeros for row in kept], width) or [kept]
    if len(parts) > 1 and len(parts) * (len(kept) + 2) > most_rows + 2:
        caption = f"{caption}, and the columns that fit" if caption else "The columns that fit"
        parts = parts[:1]
    body = [line for part in parts for line in _with_gap(table_text(part).splitlines())]
    return [f"{caption}:", *body] if caption else body


def _ranked(rows: Sequence[Record], most_rows: int) -> tuple[str, Sequence[Record]]:
    """A caption, and the rows with the most important first. A short table keeps its order."""
    if len(rows) <= most_rows:
        return "", rows
    how_many, first = f"{most_rows} of {len(rows):,} rows", rows[0]
    rank_by = next((n for n in _RANKING_COLUMNS if n in first and "id" in first), "swing_factor_bp")
    if rank_by in first:
        # Blank selling days mean that a position has no capacity, so it is the slowest.
        blank = math.inf if rank_by == "selling_days" else 0
        ranked = sorted(rows, key=lambda row: -abs(blank if row[rank_by] is None else row[rank_by]))
        return f"The {how_many} with the greatest {rank_by}", ranked
    if len(set(map(_is_failing, rows))) > 1:
        ranked = sorted(rows, key=_is_failing, reverse=True)
        return f"{how_many}, with any broken limit or shortfall first", ranked
    return f"The first {how_many}", rows


def _is_failing(row: Record) -> bool:
    """Whether the row breaks a limit, or runs short of cash."""
    return shows_shortfall(row) or any(
        map(row.get, ("limits_broken", "reasons", "shortfall_failing"))
    )


def _shortened(value: object) -> object:
    is_long = isinstance(value, str) and len(value) > _LONGEST_TEXT
    return f"{str(value)[: _LONGEST_TEXT - 3]}..." if is_long else value


def _short_lines(text: str, width: int, most_lines: int, bullet: str = "") -> list[str]:
    """Wrap a note in at most so many lines, and drop its asides, such as a list of positions."""
    lines = wrapped(bullet + worded(text, as_flag, asides=0), width).splitlines()
    return _truncated(lines, most_lines)


def _truncated(lines: list[str], most: int) -> list[str]:
    return [*lines[: most - 1], f"{lines[most - 1][:-4]} ..."] if len(lines) > most else lines


def _with_gap(lines: list[str]) -> list[str]:
    return [*lines, ""] if lines else []
