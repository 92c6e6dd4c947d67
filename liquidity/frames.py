"""How a result is shown in Python: a short repr, a notebook's table, and a pandas DataFrame.

pandas is optional: only `to_frame` needs it.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, TypeVar, cast

from attrs import asdict, fields_dict
from numpy.typing import NDArray

from liquidity.errors import InputError, NotedList, NotedTuple, count_of, warnings_apart, worded

if TYPE_CHECKING:
    from pandas import DataFrame

# Each column's name and values. The first column names the rows. It is no dictionary, because a
# column that is named after a bond may share the first one's name.
NamedColumns: TypeAlias = list[tuple[str, Sequence[Any] | NDArray[Any]]]

_T = TypeVar("_T")
_ROWS_SHOWN, _COLUMNS_SHOWN, _WARNINGS_SHOWN = 15, 9, 5  # in a notebook
_FIELDS_SHOWN, _NAMES_SHOWN, _LONGEST_TEXT = 5, 3, 30  # in a repr


class Tabular:
    """Gives a result `to_frame()`, a notebook's table, and a repr of its headline figures.

    A subclass names those figures in `_HEADLINES`, and overrides `_table` if it has many rows. An
    attrs class needs `repr=False` to use this repr. A single row may keep that of attrs instead.
    """

    __slots__ = ()
    _HEADLINES: ClassVar[tuple[str, ...]] = ()  # attributes, such as "plan.total_cost"

    def _headlines(self) -> dict[str, Any]:
        return _attributes(self, self._HEADLINES)

    def _row(self) -> dict[str, Any]:
        """The result as one row, for a table of several such results."""
        return as_row(self)

    def _table(self) -> NamedColumns:
        return table_of([self])

    def _title(self) -> str:
        return type(self).__name__

    def _summary(self) -> str:
        figures = [_headline(name, value) for name, value in self._headlines().items()]
        if warnings := warnings_apart(getattr(self, "notes", ()))[0]:
            figures.append(f"{count_of(len(warnings), 'warning')} in notes")
        return f"{self._title()}: {'; '.join(filter(None, figures))}".removesuffix(": ")

    def __repr__(self) -> str:
        return f"<{self._summary()}>"

    def to_frame(self) -> "DataFrame":
        """Its rows as a pandas DataFrame, which is indexed by their first column."""
        try:
            from pandas import DataFrame, Index
        except ImportError:
            raise InputError("to_frame needs pandas", "Run: pip install pandas") from None
        if not (table := self._table()):
            return DataFrame()
        (name, labels), *columns = table
        return DataFrame(dict(columns), index=Index(labels, name=name))

    def _repr_html_(self) -> str:
        table = self._table()
        row_count, shown = len(table[0][1]) if table else 0, table[:_COLUMNS_SHOWN]
        lines = ["".join(f"<th>{escape(name)}</th>" for name, _ in shown)] + [
            "".join(f"<td>{escape(_shown(values[row]))}</td>" for _, values in shown)
            for row in range(min(row_count, _ROWS_SHOWN))
        ]
        warnings, others = warnings_apart(getattr(self, "notes", ()))
        remarks = [f"Warning: {worded(note, str, asides=0)}" for note in warnings[:_WARNINGS_SHOWN]]
        if row_count > _ROWS_SHOWN or len(table) > _COLUMNS_SHOWN:
            extent = f"{count_of(row_count, 'row')} and {len(table):,} columns"
            remarks.insert(0, f"to_frame() has all {extent}.")
        if hidden := len(warnings[_WARNINGS_SHOWN:]) + len(others):
            remarks.append(f"notes has {hidden:,} more.")
        rows = "".join(f"<tr>{line}</tr>" for line in lines)
        said = "".join(f"<p>{escape(remark)}</p>" for remark in remarks)
        return f"<p><b>{escape(self._summary())}</b></p><table>{rows}</table>{said}"


class _Several(Tabular):
    """Records of one kind, a row for each. The repr gives the range of each headline figure."""

    __slots__ = ()

    @property
    def _records(self) -> Sequence[Any]:
        return cast(Sequence[Any], self)

    def _table(self) -> NamedColumns:
        return table_of(self._records)

    def _title(self) -> str:
        records = self._records
        return count_of(len(records), type(records[0]).__name__ if records else "row")

    def _headlines(self) -> dict[str, Any]:
        rows = [
            each._headlines() if isinstance(each, Tabular) else _attributes(each, ())
            for each in self._records
        ]
        return {name: _range_of(values) for name, values in by_column(rows)}


class ResultTuple(_Several, NotedTuple[_T]):
    """A tuple of results, with `notes` and `to_frame()`."""


class ResultList(_Several, NotedList[_T]):
    """A list of what was read, with `notes` and `to_frame()`."""


def as_results(records: Iterable[Any]) -> ResultTuple[Any]:
    """An attrs converter, for a field that holds one of a result's tables."""
    return ResultTuple(records)


def table_of(records: Iterable[Any]) -> NamedColumns:
    """A row for each result, or for each other attrs record."""
    return by_column(
        [each._row() if isinstance(each, Tabular) else as_row(each) for each in records]
    )


def by_column(rows: Sequence[Mapping[str, Any]]) -> NamedColumns:
    """The rows as columns, with None where a row lacks one."""
    names = dict.fromkeys(name for row in rows for name in row)
    return [(name, [row.get(name) for row in rows]) for name in names]


def named_columns(source: object, *names: str) -> NamedColumns:
    """These attributes of `source`, each of which holds a column."""
    return [(name, getattr(source, name)) for name in names]


def numbered_columns(prefix: str, matrix: NDArray[Any]) -> NamedColumns:
    """The matrix's columns, named factor1, factor2 and so on for the prefix "factor"."""
    return [(f"{prefix}{number}", column) for number, column in enumerate(matrix.T, start=1)]


def as_row(record: Any) -> dict[str, Any]:
    """An attrs record's fields but its tables, with a column for each day of any trades."""
    row = {n: v for n, v in asdict(record, recurse=False).items() if not isinstance(v, _Several)}
    return row | by_day(row.pop("trades", ()))


def by_day(trades: Sequence[float]) -> dict[str, float]:
    return {f"day_{day}": face for day, face in enumerate(trades, start=1)}


def _attributes(record: Any, paths: Sequence[str]) -> dict[str, Any]:
    """The value at each dotted path, or None past a None. With no paths, the first fields."""

    def value_at(path: str) -> Any:
        value = record
        for name in path.split("."):
            value = None if value is None else getattr(value, name)
        return value

    return {path: value_at(path) for path in paths or [*fields_dict(type(record))][:_FIELDS_SHOWN]}


def _range_of(values: Iterable[Any]) -> str | tuple[str, ...] | None:
    """The different texts among the values; or for numbers and dates, "least to most"."""
    known = [v for v in values if isinstance(v, str) or not isinstance(v, Collection | None)]
    if all(isinstance(value, str | bool) for value in known):
        return tuple(dict.fromkeys(str(value) for value in known if value != ""))
    return " to ".join(dict.fromkeys(map(_shown, (min(known), max(known)))))


def _headline(name: str, value: Any) -> str:
    """One figure of a repr: a value, the first few of some texts, or the count of a table."""
    if value is None or (isinstance(value, Collection) and not len(value)):
        return ""
    if isinstance(value, tuple | list) and isinstance(value[0], str):
        more = f" and {len(value) - _NAMES_SHOWN:,} more" if value[_NAMES_SHOWN:] else ""
        return f"{name}={', '.join(map(_shortened, value[:_NAMES_SHOWN]))}{more}"
    if isinstance(value, Collection) and not isinstance(value, str):
        return f"{len(value):,} in {name}"
    return f"{name}={_shortened(_shown(value), 2 * _LONGEST_TEXT)}"


def _shortened(text: str, length: int = _LONGEST_TEXT) -> str:
    line = " ".join(text.split())
    return line if len(line) <= length else f"{line[: length - 3]}..."


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.6g}"
    return "" if value is None else str(value)
