"""Read a register of investors: each one's name, share or value, type and notice."""

import math
from collections.abc import Collection, Sequence

from liquidity import quantities
from liquidity.errors import InputError, Note, Place, Problems, list_names, located
from liquidity.fund import Investor, Register, require_known_type
from liquidity.inputs.cells import (
    INVESTORS,
    Column,
    Grid,
    NumberReader,
    ReadOptions,
    Row,
    Table,
    decimal_mark,
    describe,
    find_table,
    fits,
    has_header,
    is_error,
    is_missing,
    notes_in,
    unused_columns_notes,
    with_headings,
    word_file,
)

_NUMBERS = {
    "share": quantities.INVESTOR_SHARE,
    "value": quantities.INVESTOR_VALUE,
    "notice_days": quantities.NOTICE_DAYS,
}
_FILE = word_file("tables")
_TOTAL, _MANY = _FILE.pattern("investors.total"), _FILE.pattern("investors.many")
# Columns whose different values mean several registers, or amounts that cannot be added.
_APART = {kind: _FILE.pattern(headings) for kind, headings in _FILE["registers"].items()}
_NEAR = 5e-3  # the relative error allowed between rounded rows and their total


def _is_enough(meanings: Collection[str]) -> bool:
    return "investor" in meanings and bool({"share", "value", "type"} & {*meanings})


def holds_investors(grid: Grid) -> bool:
    return has_header(grid, INVESTORS, _is_enough, ReadOptions())


def read_register(grid: Grid, reading: ReadOptions, own_types: Collection[str]) -> Register | None:
    """Read a register; None if it has no rows. `own_types` are the user's types of investor."""
    if not (table := find_table(grid, INVESTORS, _is_enough, reading.without_column_names())):
        raise _no_register(grid)
    rows, notes = _accounts(table)
    if not rows:
        return None
    columns, problems = _numeric_columns(table), Problems()
    rows = [row for row in rows if table.require_in_line(row, problems, may_remark=False)]
    names = [table.text(row, "investor") for row in rows]

    def where(place: int) -> Place:
        return grid.where(rows[place], names[place][:60])

    cells = (row.at(column.place) for row in rows for column in columns.values())
    mark, mark_notes = decimal_mark(grid, cells, reading.decimal)
    found = {
        name: NumberReader(grid, mark, problems).column(rows, column, _NUMBERS[name], where)
        for name, column in columns.items()
    }
    problems.raise_if_any()
    size = "share" if "share" in found else "value"
    notes += _require_one_register(table, rows, names, columns.get("value"))
    notices = found["notice_days"].numbers if "notice_days" in found else [None] * len(rows)
    investors: list[Investor] = []
    for place, (amount, notice) in enumerate(zip(found[size].numbers, notices, strict=True)):
        try:
            if _TOTAL.fullmatch(names[place]):
                _require_total(amount, [each.share or each.value or 0 for each in investors])
                note = f"{where(place)} is a total, and is left out."
                notes.append(Note(note, code="rows_left_out"))
                continue
            investors.append(_investor(table, rows[place], size, amount, notice))
            require_known_type(investors[-1].type, own_types)
        except InputError as error:
            problems.add_error(error, where(place))
    problems.raise_if_any()

    if many := [repr(name) for name in names if _MANY.search(name)]:
        remark = (
            f"In {grid.source}, {list_names(many)} may stand for many investors, but counts as "
            "one for largest_investors and the concentration. If so, remove the row."
        )
        notes.append(Note.warning(remark, code="investor_may_be_many"))
    notes += notes_in(grid.source, (text for each in found.values() for text in each.conversions))
    used = {column.place for column in columns.values()}
    used |= {table.columns[name].place for name in ("investor", "type") if name in table.columns}
    unused = [repr(c.heading) for c in table.every_column if c.place not in used]
    notes += unused_columns_notes(grid.source, unused)
    with located(grid.source):
        return Register(investors, notes=[*table.notes, *mark_notes, *notes])


def _no_register(grid: Grid) -> InputError:
    return InputError(
        with_headings(f"{grid.source} is not a table of investors", grid),
        "Give columns headed investor, and share or value; and, if you have them, type and "
        "notice_days.",
    )


def _accounts(table: Table) -> tuple[list[Row], list[str]]:
    """The rows, without repeated headers or footnotes; and a note of any footnote."""
    rows = table.data_rows
    last = max((place for place, row in enumerate(rows) if row.has_several), default=len(rows))
    below = [row for row in rows[last + 1 :] if " " in row.text(row.first)]
    is_apart = bool(below) and below[0].number > rows[last].number + 1
    if not is_apart or len(below) < len(rows) - last - 1:
        return rows, []
    note = f"{table.grid.where(below[0])} and on is taken for a footnote."
    return rows[: last + 1], [Note(note, code="rows_left_out")]


def _numeric_columns(table: Table) -> dict[str, Column]:
    """The columns of share, value and notice. `find_table` drops any of them that has a unit."""
    columns: dict[str, Column] = {}
    described = [describe(c.place, c.heading, INVESTORS) for c in table.every_column]
    for column in sorted(described, key=lambda column: column.rank):
        if not table.has_values(column):
            continue
        is_in_percent = column.unit and fits(column.unit, _NUMBERS["share"])
        is_a_size = column.meaning == "value" or column.heading.strip("() ") == "%"
        meaning = "share" if is_a_size and is_in_percent else column.meaning
        if meaning not in _NUMBERS:
            continue
        where = Place(table.source, column=repr(column.heading))
        if column.unit and not fits(column.unit, _NUMBERS[meaning]):
            raise _NUMBERS[meaning].error(where, "has a wrong unit")
        if meaning in columns and columns[meaning].rank == column.rank:
            fault = f"both this and {columns[meaning].heading!r} could be {meaning}"
            raise InputError(fault, "Keep one.", where)
        columns.setdefault(meaning, column)
    for alike in table.headed_like("notice") if "notice_days" not in columns else ():
        fault = f"no column gives notice_days, but one is headed {alike.heading!r}"
        raise InputError(fault, "Head it notice_days, and give business days.", table.source)
    if not {"share", "value"} & columns.keys():
        if blank := {"share", "value"} & {column.meaning or "" for column in described}:
            raise _NUMBERS[min(blank)].error(table.source, "is blank in every row")
        raise _no_register(table.grid)
    return {name: c for name, c in columns.items() if name != "value" or "share" not in columns}


def _require_one_register(
    table: Table, rows: Sequence[Row], names: Sequence[str], value: Column | None
) -> list[str]:
    """Refuse several funds, dates or currencies. Return a note of any stated currency."""
    is_value, currencies = value is not None, {value.currency if value else ""}
    for column in table.unused():
        heading = quantities.plain(column.heading)
        kind = next((k for k, words in _APART.items() if words.fullmatch(heading)), None)
        held = {
            (name, row.text(column.place))
            for name, row in zip(names, rows, strict=True)
            if kind and not is_missing(row.at(column.place))
        }
        values = sorted({text for _, text in held})
        currencies |= {*values} if kind == "currency" else set()
        # Each investor may have a date of its own, such as that of its last trade.
        repeats = len({name for name, _ in held}) < len(held)
        if values[1:] and {"date": repeats, "currency": is_value}.get(kind or "", True):
            raise InputError(
                f"the register has more than one {kind}: {list_names(values)}",
                f"Give the rows of one {kind}, or remove the column if they do add up.",
                Place(table.source, column=repr(column.heading)),
            )
    stated = max(currencies)
    doubt = (
        f"The values in {table.source} are in {stated}, which is taken to be the fund's currency."
    )
    return [Note.warning(doubt, code="register_currency_assumed")] if stated and is_value else []


def _require_total(total: float | None, above: Sequence[float]) -> None:
    if total is not None and not math.isclose(total, sum(above), rel_tol=_NEAR):
        raise InputError(
            f"it is a total of {total:,.6g}, but the rows above it add up to {sum(above):,.6g}",
            "Give every row, and remove any subtotals.",
        )


def _investor(
    table: Table, row: Row, size: str, amount: float | None, notice: float | None
) -> Investor:
    name, kind = table.text(row, "investor"), table.text(row, "type")
    if not name or is_error(name):
        raise InputError(f"investor is {name or 'blank'}", "Give each row a name.")
    if amount is None:
        raise _NUMBERS[size].error("", "is blank")
    kind = "" if is_missing(kind) and not is_error(kind) else kind
    share, value = (amount, None) if size == "share" else (None, amount)
    return Investor(name, share=share, value=value, type=kind, notice_days=notice)
