"""A table's rows of bonds, with their lots netted. Their market data may still be incomplete."""

from collections.abc import Collection, Hashable, Sequence

from attrs import field, frozen

from liquidity.errors import InputError, Note, Place, Problems, Use, list_names, phrase
from liquidity.inputs.cells import (
    MOST_POSITIONS,
    NUMERIC,
    Column,
    Grid,
    NumberReader,
    ReadOptions,
    Table,
    is_missing,
    require_within,
    title_notes,
)
from liquidity.inputs.readers.holdings import kinds
from liquidity.inputs.readers.holdings.currency import in_base, rates_to_base
from liquidity.inputs.readers.holdings.find import find_holdings
from liquidity.inputs.readers.holdings.kinds import BOND, Line
from liquidity.inputs.readers.holdings.left_out import LeftOut, left_out
from liquidity.inputs.readers.holdings.lots import Holding, identify, net, require_distinct_ids
from liquidity.inputs.readers.holdings.market_columns import Columns, Remarks
from liquidity.inputs.readers.holdings.sides import signed
from liquidity.quantities import plain

_TAGS = ("", "isin", "cusip", "sedol", "figi", "name", "asset_class", "sector", "currency")


@frozen(kw_only=True)
class Holdings:
    table: Table
    held: dict[Hashable, Holding]
    left_out: LeftOut
    tags: list[Column]  # the columns that describe bonds, or are not used
    notes: list[str]
    remarks: Remarks
    market_tables: list[Table] = field(factory=list)  # those that have been joined to it

    @property
    def tables(self) -> list[Table]:
        return [self.table, *self.market_tables]

    def where(self, holding: Holding) -> Place:
        return self.table.grid.where(holding.row, holding.label.id)


def read_holdings(
    grid: Grid, reading: ReadOptions, days_per_year: float, problems: Problems
) -> Holdings:
    table = find_holdings(grid, reading, problems)
    numbers, notes = table.numbers(reading, problems)
    lines = kinds.sort_rows(table, numbers.mark, reading.include_pools)
    lines, conversions = in_base(table, lines, numbers.mark)
    bonds = [line for line in lines if line.kind == BOND]
    omitted = left_out(table, lines, numbers.mark)
    if not bonds:
        advice = " ".join(omitted.notes) or "Give a header row, then a row for each bond."
        raise InputError(f"{grid.source} holds no bonds", advice)
    require_within(grid.source, len(bonds), MOST_POSITIONS, "positions")
    bonds = [line for line in bonds if table.require_in_line(line.row, problems)]

    remarks, rows = Remarks(), [line.row for line in bonds]
    held = _netted(table, numbers, bonds, lines, days_per_year, remarks)
    require_distinct_ids(grid, held.values(), problems)
    tags = [c for c in table.every_column if c.meaning in _TAGS]
    tags = [c for c in tags if any(not is_missing(row.at(c.place)) for row in rows)]
    notes += _notes_on_titles(table, lines)
    if reading.include_pools and not kinds.has_pools(table, bonds):
        notes.append(
            "include_pools changes nothing: no row is a pool. A workbook holds only the rows that "
            "were kept when it was made."
        )
    notes = [*table.notes, *notes, *conversions, *omitted.notes, *_unused_columns_note(tags)]
    return Holdings(
        table=table, held=held, left_out=omitted, tags=tags, notes=notes, remarks=remarks
    )


def _netted(
    table: Table,
    numbers: NumberReader,
    bonds: Sequence[Line],
    lines: Sequence[Line],
    days_per_year: float,
    remarks: Remarks,
) -> dict[Hashable, Holding]:
    """`bonds` are those of the table's `lines` that are liquidated."""
    grid, problems = table.grid, numbers.problems
    keys, labels = identify(table, bonds, remarks, problems)
    rows = [line.row for line in bonds]
    columns = Columns(
        table, numbers, rows, keys, lambda i: grid.where(rows[i], labels[i].id), remarks
    )
    faces = columns.read("face")
    _remark_on_doubts(columns, bonds)
    market = columns.market(days_per_year) | {"deadline": columns.read("deadline").numbers}
    worth = [line.value for line in bonds]
    rates = rates_to_base(columns, faces, market["price"], worth)
    own_adv_is_converted = table.states_currency("adv")

    held: dict[Hashable, Holding] = {}
    for place, face in enumerate(signed(columns, faces.numbers, worth, lines)):
        if face is None:
            text = table.text(rows[place], "face")
            problems.add_error(missing_value("face", columns.where(place), text))
        values = {
            name: value for name, cells in market.items() if (value := cells[place]) is not None
        }
        if "adv" in values and not own_adv_is_converted:
            values["adv"] *= rates[place]
        face, value = (face or 0.0) * rates[place], worth[place]
        lot = Holding(
            label=labels[place],
            row=rows[place],
            face=face,
            values=values,
            rate=rates[place],
            gross_face=abs(face),
            gross_value=value and abs(value),
        )
        if held.setdefault(keys[place], lot) is not lot:
            remarks.add(net(table, held[keys[place]], lot, problems), [keys[place]])
    return held


def _notes_on_titles(table: Table, lines: Sequence[Line]) -> list[str]:
    face = table.columns["face"]
    remedy = phrase(
        "If it holds for face, give {} or (millions), and likewise for adv.",
        Use("column_face", f"{face.heading} (thousands)"),
    )
    texts = [*table.above, *(line.row for line in lines if line.kind == kinds.TEXT)]
    return [] if face.unit else title_notes(texts, remedy)


def _unused_columns_note(columns: Sequence[Column], remark: str = "were not used") -> list[str]:
    unused = [repr(column.heading) for column in columns if not column.meaning]
    return [f"Columns that {remark}: {list_names(unused)}."] if unused else []


def with_unused_reworded(
    notes: Sequence[str], tags: Sequence[Column], remark: str, used: Collection[int] = ()
) -> list[str]:
    """The notes, with `remark` for the columns that are still unused. `used` holds places."""
    stale, left = _unused_columns_note(tags), [tag for tag in tags if tag.place not in used]
    return [*(note for note in notes if note not in stale), *_unused_columns_note(left, remark)]


def missing_value(name: str, where: Place, text: str) -> InputError:
    return NUMERIC[name].error(where, f"is missing ({text})" if text else "is blank")


def _remark_on_doubts(columns: Columns, bonds: Sequence[Line]) -> None:
    table = columns.table
    for place, line in enumerate(bonds):
        if line.is_of_unknown_class:
            columns.remark(
                f"Taken for bonds, though {table.columns['asset_class'].heading!r} does not say so",
                [place],
            )
    for column in (c for c in table.unused() if plain(c.heading).endswith("factor")):
        paid_down = [
            p
            for p, row in enumerate(columns.rows)
            if 0 < (kinds.amount_in(row.at(column.place), "point") or 1) < 1
        ]
        columns.remark(
            Note.caveat(
                f"Face is not multiplied by {column.heading!r}, so check that it is current face"
            ),
            paid_down,
        )
