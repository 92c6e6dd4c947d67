"""The rows that are not liquidated, and the fund's own totals."""

import re
from collections import defaultdict
from collections.abc import Sequence

from attrs import frozen

from liquidity.errors import Note, Use, count_of, list_names, phrase
from liquidity.inputs.cells import DecimalMark, Row, Table
from liquidity.inputs.readers.holdings import kinds
from liquidity.inputs.readers.holdings.classes import BOND, CASH_KIND, POOL
from liquidity.inputs.readers.holdings.currency import rate_meaning
from liquidity.inputs.readers.holdings.kinds import Line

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
    for line in lines:
        by_kind[line.kind].append(line)
    holdings = [line for line in lines if line.kind not in kinds.NOT_HOLDINGS]
    meaning = "market_value" if "market_value" in table.columns else "face"

    def gross(some: Sequence[Line]) -> float:
        return sum(abs((line.face if meaning == "face" else line.value) or 0) for line in some)

    groups = []
    notes: list[str] = []
    can_add = len(by_kind) > 1 and (meaning != "face" or _has_one_currency(table))
    total = gross(holdings) if can_add else 0
    for kind, members in by_kind.items():
        if kind == BOND:
            continue
        is_holding = kind not in kinds.NOT_HOLDINGS
        values = [line.value for line in members if is_holding and line.value is not None]
        rows = [line.row.number for line in members]
        groups.append(Group(kind=kind, rows=rows, market_value=sum(values) if values else None))
        extent = f"{'row' if len(rows) == 1 else 'rows'} {list_names(list(map(str, rows)))}"
        if not is_holding:
            first = members[0].row
            extent += f"; the first starts {first.text(first.first)[:30]!r}"
        elif total:
            extent += (
                f"; {gross(members) / total:.1%} of the table's gross {meaning.replace('_', ' ')}"
            )
        hint = (
            phrase(" To include them, give {}.", Use("include_pools", True)) if kind == POOL else ""
        )
        notes.append(Note(f"Left out as {kind}: {count_of(len(rows), 'row')} ({extent}).", hint))

    beside = [*table.above, *(line.row for line in lines if line.kind in kinds.NOT_HOLDINGS)]
    others = [line for line in holdings if line.kind != BOND]
    by_face = bool(others) and _has_one_currency(table)
    worth = [(line, _value(table, line, mark, by_face)) for line in others]
    by_value: dict[str, float] = {}
    for line, value in worth:
        if value is not None:
            by_value[line.kind] = by_value.get(line.kind, 0) + value
    return LeftOut(
        groups=groups,
        net_assets=_stated(_NET_ASSETS, beside, table, mark),
        cash=_stated(_CASH, table.above, table, mark),
        values=by_value,
        unvalued=[line.row.number for line, value in worth if value is None],
        is_cash_unknown=any(line.kind == CASH_KIND and line.face for line, v in worth if v is None),
        notes=notes,
    )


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
