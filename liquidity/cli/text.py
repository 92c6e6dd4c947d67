"""A whole result as text."""

import textwrap
from collections.abc import Sequence

from attrs import evolve

from liquidity.analyses import Analysis, Shown
from liquidity.columns import as_text
from liquidity.errors import Phrase, warnings_apart, worded
from liquidity.reports import as_flag, settings_text
from liquidity.tables import BY_POSITION, Record, Result, filled_names

PIPED_WIDTH, WARNINGS = 120, "Warnings, widest first:"
_WIDEST_PROSE = 100
_UNITS = "Amounts are in currency, days are trading days, and cost_bp is of market value."


def parts_of(analysis: Analysis, result: Result, by_position: bool, width: int) -> Shown:
    shown = analysis.presentation.layout(result, result.table(BY_POSITION if by_position else None))
    if not shown.is_folded:
        return shown
    tables = (part for rows in shown.tables if rows for part in folded(rows, width) or [rows])
    return evolve(shown, tables=list(tables))


def piped_text(parts: Shown) -> str:
    """The tables come first. Last come a committee's findings, or any limit that is passed."""
    of_limits = filter(None, (row.get("finding") for row in parts.result.tables.get("limits", ())))
    findings = "\n".join(parts.result.tables.get("findings", of_limits))
    tables = map(table_text, filter(None, parts.tables))
    return _joined(
        *tables,
        totals_text(parts.result.plain_totals),
        "\n".join(filter(None, [*heading_of(parts.result), _remarks(parts, PIPED_WIDTH)])),
        findings,
    )


def heading_of(result: Result) -> list[str]:
    """The fund and its date, unless there is no more to say than its file's name."""
    fund = result.identity
    return [f"{fund.heading}."] if fund and (fund.is_named or fund.as_of) else []


def whole_text(parts: Shown, width: int, first: Sequence[str]) -> str:
    """For a terminal, with these sentences `first`."""
    tables = (part for rows in parts.tables if rows for part in folded(rows, width) or [rows])
    answer = "\n".join(wrapped(line, width) for line in first)
    return _joined(
        answer,
        "\n".join(
            filter(None, [*heading_of(parts.result), totals_text(parts.result.plain_totals)])
        ),
        *map(table_text, tables),
        _remarks(parts, width),
    )


def _joined(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


def _remarks(parts: Shown, width: int) -> str:
    result, lines = parts.result, list[str]()
    if result.settings:
        lines += [_UNITS, f"Settings: {settings_text(result.settings)}."]
    if result.reading:
        lines.append(f"Reading: {result.reading}")
    warnings, others = (
        [Phrase("Note: ", n) for n in some] for some in warnings_apart(result.notes)
    )
    lines += [WARNINGS, *warnings] if warnings else []
    lines += ["Housekeeping:"] if warnings and others else []
    return "\n".join(wrapped(line, width) for line in (*lines, *others, *parts.after))


def wrapped(text: str, width: int) -> str:
    most = min(width, _WIDEST_PROSE)
    return textwrap.fill(
        worded(text, as_flag), most, subsequent_indent="  ", break_on_hyphens=False
    )


def totals_text(totals: Record) -> str:
    lines = [[name, as_text(name, value)] for name, value in totals.items() if value is not None]
    return _aligned(lines, [True, False])


def folded(rows: Sequence[Record], width: int) -> list[list[Record]]:
    """A wide table as several that fit, each led by the columns that name its rows."""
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


def _aligned(lines: Sequence[Sequence[str]], on_left: Sequence[bool]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if left else cell.rjust(width)
            for cell, width, left in zip(line, widths, on_left, strict=True)
        ).rstrip()
        for line in lines
    )
