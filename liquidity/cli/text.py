"""Results laid out for a terminal."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from liquidity.analyses.wording import floored
from liquidity.columns import FUND_COLUMNS, SHARE
from liquidity.errors import count_of, list_names
from liquidity.liquidation.time_bounds import rounded_up
from liquidity.tables import Record, Result

_WIDTH, _WIDEST_TABLE = 100, 120


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 or not value else _small(value)


def _small(value: float) -> str:
    """Two decimals, but never a rounded zero for something that is not zero."""
    return f"{value:,.2f}" if abs(value) >= 0.01 or not value else f"{value:.2g}"


def _varied(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.6g}"


_FORMATS: dict[str, Callable[[Any], str]] = {
    "participation": lambda share: f"{share:,.0%}" if share >= 0.1 else f"{_small(100 * share)}%",
    **dict.fromkeys(("cost_bp", "swing_factor_bp", "worst_cost_bp"), "{:,.1f}".format),
    **{name: "{:,.2%}".format for name, c in FUND_COLUMNS.items() if c.number_format == SHARE},
    **dict.fromkeys(
        ("coverage", "least_coverage", "largest_redemption"), lambda share: f"{floored(share):,.2%}"
    ),
    **dict.fromkeys(("limit", "holds_at", "breaks_at", "value_holding", "value_broken"), _varied),
    "volatility": "{:.2%}".format,
    "bid_ask": lambda share: f"{1e4 * share:,.1f}bp",
    "price": "{:,.3f}".format,
    **dict.fromkeys(("shrinkage", "smallest_eigenvalue"), "{:.3g}".format),
    "gap": "{:.5%}".format,
    "earliest_deadline": rounded_up,
    **dict.fromkeys(("gamma", "deadline", "correlation", "adv_multiple"), "{:g}".format),
}


def as_text(rows: Sequence[Record], summary: Record, settings: Record, notes: Sequence[str]) -> str:
    """The table first, so that the totals and notes stay on screen after a long one."""
    return tables_text([rows], summary, settings, notes)


def tables_text(
    tables: Sequence[Sequence[Record]], summary: Record, settings: Record, notes: Sequence[str]
) -> str:
    used = ", ".join(
        f"{name}={_setting(value)}" for name, value in settings.items() if value is not None
    )
    units = "Amounts are in currency, days are trading days, and cost_bp is of market value."
    remarks = [units, f"Settings: {used}."] if settings else []
    remarks += [f"Note: {note}" for note in notes]
    return _blocks(tables, summary, remarks)


def inspection_text(result: Result) -> str:
    remarks = [f"Note: {note}" for note in result.notes]
    for gap in result.details["missing"]:
        ids = f" ({list_names(gap['ids'])})" if gap["positions"] < 9 else ""
        default = f", so {gap['default']:g} would be used" if gap["default"] else ""
        lack = f"{gap['name']}, for {count_of(gap['positions'], 'position')}{ids}{default}"
        remarks.append(f"Missing: {lack}. {gap['remedy']}")
    # To the cent, so that they can be checked against the file's own totals.
    stated = {n: result.summary.get(n) for n in ("market_value", "net_assets", "cash")}
    in_cents = {name: f"{value:,.2f}" for name, value in stated.items() if value is not None}
    return _blocks([result.rows], result.summary | in_cents, remarks)


def _blocks(tables: Sequence[Sequence[Record]], summary: Record, remarks: Sequence[str]) -> str:
    totals = [[name, _cell(name, value)] for name, value in summary.items() if value is not None]
    wrapped = [
        textwrap.fill(remark, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        for remark in remarks
    ]
    blocks = [*map(_table, tables), _aligned(totals, [True, False]), "\n".join(wrapped)]
    return "\n\n".join(filter(None, blocks))


def folded(rows: Sequence[Record], keys: int = 1) -> list[list[Record]]:
    """A wide table as several that fit a terminal, each led by its first `keys` columns."""
    names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    widths = {n: 2 + max(len(n), *(len(_cell(n, row[n])) for row in rows)) for n in names}
    groups: list[list[str]] = []
    for name in names[keys:]:
        if not groups or sum(widths[n] for n in (*groups[-1], name)) > _WIDEST_TABLE:
            groups.append(names[:keys])
        groups[-1].append(name)
    return [[{name: row[name] for name in group} for row in rows] for group in groups]


def _table(rows: Sequence[Record]) -> str:
    names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    is_text = [all(isinstance(row[name], str | None) for row in rows) for name in names]
    return _aligned([names, *([_cell(name, row[name]) for name in names] for row in rows)], is_text)


def _aligned(lines: Sequence[Sequence[str]], on_left: Sequence[bool]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if left else cell.rjust(width)
            for cell, width, left in zip(line, widths, on_left, strict=True)
        ).rstrip()
        for line in lines
    )


def _cell(name: str, value: object) -> str:
    if value is None:
        return ""
    if type(value) is int:
        return f"{value:,}"
    if not isinstance(value, float):
        return _setting(value) if isinstance(value, bool) else " ".join(str(value).splitlines())
    return _FORMATS.get(name, _small if name.endswith("days") else _amount)(value)


def _setting(value: float | str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else f"{value:.0f}" if value >= 1e5 else f"{value:g}"
