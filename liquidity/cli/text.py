"""A whole result as text."""

import textwrap
from collections.abc import Sequence

from attrs import evolve

from liquidity.analyses import Analysis, Shown
from liquidity.columns import as_text
from liquidity.errors import Phrase, warnings_apart, worded
from liquidity.reports import as_flag, settings_text
from liquidity.tables import BY_POSITION, Record, Result, filled_names

PIPED_WIDTH, WARNINGS_HEADING = 120, "Warnings, widest first:"
_WIDEST_PROSE = 100
_UNITS = "Amounts are in currency, days are trading days, and cost_bp is of market value."


def layout_of(analysis: Analysis, result: Result, by_position: bool, width: int) -> Shown:
    """The tables as the analysis lays them out, with wide ones split if it asks for that."""
    shown = analysis.presentation.layout(result, result.table(BY_POSITION if by_position else None))
    if not shown.is_folded:
        return shown
    tables = (part for rows in shown.tables if rows for part in split_to_fit(rows, width) or [rows])
    return evolve(shown, tables=list(tables))


def piped_text(layout: Shown) -> str:
    """All of a result for a pipe or a file: the tables, totals and notes, and then any findings."""
    limit_findings = filter(
        None, (row.get("finding") for row in layout.result.tables.get("limits", ()))
    )
    findings = "\n".join(layout.result.tables.get("findings", limit_findings))
    tables = map(table_text, filter(None, layout.tables))
    return _paragraphs(
        *tables,
        totals_text(layout.result.plain_totals),
        "\n".join(
            filter(None, [*heading_lines(layout.result), _settings_and_notes(layout, PIPED_WIDTH)])
        ),
        findings,
    )


def heading_lines(result: Result) -> list[str]:
    """A line with the fund's name and date, or no line if its file states neither."""
    fund = result.identity
    return [f"{fund.heading}."] if fund and (fund.is_named or fund.as_of) else []


def whole_text(layout: Shown, width: int, opening: Sequence[str]) -> str:
    """All of a result for a terminal: the `opening` sentences, totals, tables and notes."""
    tables = (
        part for rows in layout.tables if rows for part in split_to_fit(rows, width) or [rows]
    )
    answer = "\n".join(wrapped(line, width) for line in opening)
    return _paragraphs(
        answer,
        "\n".join(
            filter(None, [*heading_lines(layout.result), totals_text(layout.result.plain_totals)])
        ),
        *map(table_text, tables),
        _settings_and_notes(layout, width),
    )


def _paragraphs(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


def _settings_and_notes(layout: Shown, width: int) -> str:
    result, lines = layout.result, list[str]()
    if result.settings:
        lines += [_UNITS, f"Settings: {settings_text(result.settings)}."]
    if result.reading:
        lines.append(f"Reading: {result.reading}")
    warnings, others = (
        [Phrase("Note: ", n) for n in some] for some in warnings_apart(result.notes)
    )
    lines += [WARNINGS_HEADING, *warnings] if warnings else []
    lines += ["Housekeeping:"] if warnings and others else []
    return "\n".join(wrapped(line, width) for line in (*lines, *others, *layout.after))


def wrapped(text: str, width: int) -> str:
    most = min(width, _WIDEST_PROSE)
    return textwrap.fill(
        worded(text, as_flag), most, subsequent_indent="  ", break_on_hyphens=False
    )


def totals_text(totals: Record) -> str:
    lines = [[name, as_text(name, value)] for name, value in totals.items() if value is not None]
    return _aligned(lines, [True, False])


def split_to_fit(rows: Sequence[Record], width: int) -> list[list[Record]]:
    """Split a wide table into several that fit. Each repeats the columns that name the rows."""
    names, keys = filled_names(rows), 2 if {"id", "scenario"} <= {*rows[0]} else 1
    widths = {n: 2 + max(len(n), *(len(as_text(n, row[n])) for row in rows)) for n in names}
    groups: list[list[str]] = []
    for name in names[keys:]:
        if not groups or sum(widths[n] for n in (*groups[-1], name)) > width:
            groups.append(names[:keys])
        groups[-1].append(name)
    return [[{name: row[name] for name in group} for row in rows] for group in groups]


def table_text(rows: Sequence[Record]) -> str:
    names = filled_names(rows)
    is_text = [all(isinstance(row[name], str | None) for row in rows) for name in names]
    return _aligned([names, *([as_text(n, row[n]) for n in names] for row in rows)], is_text)


def _aligned(lines: Sequence[Sequence[str]], is_left_aligned: Sequence[bool]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if left else cell.rjust(width)
            for cell, width, left in zip(line, widths, is_left_aligned, strict=True)
        ).rstrip()
        for line in lines
    )
