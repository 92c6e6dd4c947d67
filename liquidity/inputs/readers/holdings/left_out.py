"""Sum up the rows that are not liquidated: cash, equities, totals and the like."""

from collections import defaultdict
from collections.abc import Sequence

from attrs import frozen

from liquidity.errors import Note, Use, count_of, list_names, phrase
from liquidity.inputs.readers.holdings.classes import CASH_KIND, PLEDGED, POOL
from liquidity.inputs.readers.holdings.currency import code_of
from liquidity.inputs.readers.holdings.layout import TEXT, TOTAL
from liquidity.inputs.readers.holdings.lines import NOT_HOLDINGS, UNREADABLE, Ledger, Line
from liquidity.inputs.readers.holdings.reconcile.stated import Stated


@frozen(kw_only=True)
class Group:
    kind: str
    rows: list[int]
    market_value: float | None  # signed, where the table gives it


@frozen(kw_only=True)
class LeftOut:
    """The rows that are not positions, and what the file states about the whole fund."""

    groups: list[Group]
    net_assets: float | None  # as stated
    cash: float | None  # as stated above the table, besides any rows of cash
    values: dict[str, float]  # by kind: signed, in currency
    assets: dict[str, float]  # by kind: only the values above 0
    gross: dict[str, float]  # by kind: the values without their signs
    unvalued: list[int]  # the rows of holdings whose value the table does not give
    is_cash_unknown: bool  # whether such a row holds an amount of cash
    notes: list[str]


def left_out(ledger: Ledger, stated: Stated) -> LeftOut:
    by_kind: dict[str, list[Line]] = defaultdict(list)
    for line in (line for line in ledger.lines if not line.is_position):
        by_kind[line.kind].append(line)
    others = [line for line in ledger.holdings if not line.is_position]
    by_face = bool(others) and _has_one_currency(ledger)
    values: dict[str, float] = defaultdict(float)
    assets: dict[str, float] = defaultdict(float)
    unvalued = []
    for line in others:
        if (value := _value(ledger, line, by_face)) is None:
            unvalued.append(line)
        else:
            values[line.kind] += value
            assets[line.kind] += max(value, 0)
    return LeftOut(
        groups=[_group(members) for members in by_kind.values()],
        net_assets=stated.net_assets,
        cash=stated.cash,
        values=dict(values),
        assets=dict(assets),
        gross={kind: 2 * assets[kind] - value for kind, value in values.items()},
        unvalued=[line.row.number for line in unvalued],
        is_cash_unknown=any(line.kind == CASH_KIND and line.face for line in unvalued),
        notes=[
            _note(ledger, members, by_face) for k, members in by_kind.items() if k != UNREADABLE
        ],
    )


def _group(members: Sequence[Line]) -> Group:
    kind, rows = members[0].kind, [line.row.number for line in members]
    values = [line.value for line in members if line.value is not None]
    is_valued = values and kind not in NOT_HOLDINGS
    return Group(kind=kind, rows=rows, market_value=sum(values) if is_valued else None)


def _note(ledger: Ledger, members: Sequence[Line], by_face: bool) -> Note:
    kind, first, rows = members[0].kind, members[0].row, [str(line.row.number) for line in members]
    by_value = "market_value" in ledger.table.columns

    def gross(some: Sequence[Line]) -> float:
        return sum(abs((line.value if by_value else line.face) or 0) for line in some)

    share, extent = None, f"{'row' if len(rows) == 1 else 'rows'} {list_names(rows)}"
    if kind in NOT_HOLDINGS:
        extent += f"; the first starts {first.text(first.first)[:30]!r}"
    elif len(members) < len(ledger.lines) and (by_value or by_face) and gross(ledger.holdings):
        share = gross(members) / gross(ledger.holdings)
        extent += f"; {share:.1%} of the table's gross {'market value' if by_value else 'face'}"
    hint = phrase(" To include them, give {}.", Use("include_pools", True)) if kind == POOL else ""
    remark = f"Left out as {kind}: {count_of(len(rows), 'row')} ({extent})."
    is_warning = kind not in (TOTAL, TEXT, CASH_KIND)
    return Note(remark, hint, code="rows_left_out", share=share, is_warning=is_warning)


def _value(ledger: Ledger, line: Line, by_face: bool) -> float | None:
    """A left-out row's signed value. With `by_face`, cash and pools can be valued by their face."""
    value = line.value
    if value is None and line.face is not None and by_face:
        price = {CASH_KIND: 100, PLEDGED: 100, POOL: line.price}.get(line.kind)
        value = price and line.face * line.multiple * price / 100
    is_short = ledger.table.text(line.row, "side").casefold() in ("short", "s", "sell")
    return -abs(value) if value and is_short else value


def _has_one_currency(ledger: Ledger) -> bool:
    currencies = {code_of(ledger.table.text(line.row, "currency")) for line in ledger.holdings}
    currencies.discard("")
    return not ledger.rate_column and len(currencies) < 2
