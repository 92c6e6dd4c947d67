"""The rows that are not liquidated, and the fund's own totals."""

import re
from collections import defaultdict
from collections.abc import Sequence

from attrs import frozen

from liquidity.errors import Note, Use, count_of, list_names, phrase
from liquidity.inputs.cells import DecimalMark, Row, Table
from liquidity.inputs.readers.holdings import kinds
from liquidity.inputs.readers.holdings.currency import rate_meaning
from liquidity.inputs.readers.holdings.kinds import BOND, CASH_KIND, POOL, Line

_NET_ASSETS = re.compile(
    r"(total |fund )?(net assets|net asset value|nav)( of fund)?:?", re.IGNORECASE
)
_CASH = re.compile("cash:?", re.IGNORECASE)


@frozen(kw_only=True)
class Group:
    kind: str
    rows: list[int]
    market_value: float | None  # signed, where the table gives it


@frozen(kw_only=True)
class LeftOut:
    groups: list[Group]
    net_assets: float | None  # as stated
    cash: float | None  # as stated above the table, besides any rows of cash
    values: dict[str, float]  # by kind: signed, in currency
    unvalued: list[int]  # the rows of holdings whose value the table does not give
    is_cash_unknown: bool  # whether such a row holds an amount of cash
    notes: list[str]


def left_out(table: Table, lines: Sequence[Line], mark: DecimalMark) -> LeftOut:
    by_kind: dict[str, list[Line]] = defaultdict(list)
    for line in (line for line in lines if line.kind != BOND):
        by_kind[line.kind].append(line)
    holdings = [line for line in lines if line.kind not in kinds.NOT_HOLDINGS]
    beside = [*table.above, *(line.row for line in lines if line.kind in kinds.NOT_HOLDINGS)]
    others = [line for line in holdings if line.kind != BOND]
    by_face = bool(others) and _has_one_currency(table)
    by_value: dict[str, float] = {}
    unvalued = []
    for line in others:
        if (value := _value(table, line, mark, by_face)) is None:
            unvalued.append(line)
        else:
            by_value[line.kind] = by_value.get(line.kind, 0.0) + value
    return LeftOut(
        groups=[_group(members) for members in by_kind.values()],
        net_assets=_stated(_NET_ASSETS, beside, table, mark),
        cash=_stated(_CASH, table.above, table, mark),
        values=by_value,
        unvalued=[line.row.number for line in unvalued],
        is_cash_unknown=any(line.kind == CASH_KIND and line.face for line in unvalued),
        notes=[_note(table, members, holdings, len(lines)) for members in by_kind.values()],
    )


def _group(members: Sequence[Line]) -> Group:
    kind, rows = members[0].kind, [line.row.number for line in members]
    values = [line.value for line in members if line.value is not None]
    is_valued = values and kind not in kinds.NOT_HOLDINGS
    return Group(kind=kind, rows=rows, market_value=sum(values) if is_valued else None)


def _note(table: Table, members: Sequence[Line], holdings: Sequence[Line], lines: int) -> Note:
    kind, first, rows = members[0].kind, members[0].row, [str(m.row.number) for m in members]
    by_value = "market_value" in table.columns

    def gross(some: Sequence[Line]) -> float:
        return sum(abs((line.value if by_value else line.face) or 0) for line in some)

    extent = f"{'row' if len(rows) == 1 else 'rows'} {list_names(rows)}"
    if kind in kinds.NOT_HOLDINGS:
        extent += f"; the first starts {first.text(first.first)[:30]!r}"
    elif len(members) < lines and (by_value or _has_one_currency(table)) and gross(holdings):
        measure = "market value" if by_value else "face"
        extent += f"; {gross(members) / gross(holdings):.1%} of the table's gross {measure}"
    hint = phrase(" To include them, give {}.", Use("include_pools", True)) if kind == POOL else ""
    return Note(f"Left out as {kind}: {count_of(len(rows), 'row')} ({extent}).", hint)


def _value(table: Table, line: Line, mark: DecimalMark, by_face: bool) -> float | None:
    value = line.value
    if value is None and line.face is not None and by_face:
        price = {CASH_KIND: 100, POOL: kinds.lenient(table, line.row, "price", mark)}.get(line.kind)
        value = price and line.face * price / 100
    is_short = table.text(line.row, "side").casefold() in ("short", "s", "sell")
    return -abs(value) if value and is_short else value


def _has_one_currency(table: Table) -> bool:
    currencies = {table.text(row, "currency") for row in table.rows} - {""}
    return not rate_meaning(table) and len(currencies) < 2


def _stated(
    name: re.Pattern[str], rows: Sequence[Row], table: Table, mark: DecimalMark
) -> float | None:
    for row in rows:
        first, *others = row.filled()
        if others and name.fullmatch(row.text(first)):
            in_column = row not in table.above and kinds.lenient(table, row, "market_value", mark)
            return in_column or kinds.amount_in(row.cells[others[0]], mark)
    return None
