"""A result as tables of plain values, which every front end lays out in its own way."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar, cast

from attrs import evolve, field, frozen

from liquidity import __version__
from liquidity.arrays import Floats
from liquidity.book import FactorCorrelation
from liquidity.errors import Phrase, Wording, as_notes, warnings_apart, worded
from liquidity.frames import by_day
from liquidity.inputs import Identity, Reading

Record: TypeAlias = dict[str, Any]

if TYPE_CHECKING:  # typing.TypeVar takes a default only from Python 3.13.
    from typing_extensions import TypeVar as TypeVarWithDefault

    Basis = TypeVarWithDefault("Basis", default=object, covariant=True)
else:
    Basis = TypeVar("Basis", covariant=True)

_T = TypeVar("_T")

BY_POSITION = "by_position"


class RowsOnDemand(Sequence[Record]):
    """A table within a row, such as a scenario's positions, built only when it is read."""

    def __init__(self, make: Callable[[], list[Record]], count: int) -> None:
        self._make, self._count = make, count

    @cached_property
    def _rows(self) -> list[Record]:
        return self._make()

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, place: Any) -> Any:
        return self._rows[place]

    def __iter__(self) -> Iterator[Record]:
        return iter(self._rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._rows == list(other)


@frozen(kw_only=True)
class Result(Generic[Basis]):
    """What an analysis found.

    Attributes:
        tables: Each list that its JSON holds, by name. Most are of records.
        totals: Single figures, by name.
        objects: Figures by a key of their own, such as a currency, which only its JSON holds.
        settings: Those that are shown with it, as they were used.
        identity: Its fund's name, date and currency, if it is of one fund.
        reading: How its positions stand against their file's own figures.
        failures: Problems that did not stop it, but that must not pass unseen.
        interruption: If its user stopped it, a line on how much was done.
        exports: Further tables or texts, by the file that each was asked for in.
        basis: The domain's own result, for an answer or a report to draw on.
        columns: Of each table that is shown, as the analysis declares them. The first is the main.
    """

    tables: Mapping[str, Sequence[Any]]
    totals: Record = field(factory=dict)
    objects: Mapping[str, Record] = field(factory=dict)
    notes: Sequence[str] = ()
    settings: Record | None = None
    identity: Identity | None = None
    reading: Reading | None = None
    failures: Sequence[str] = ()
    interruption: str = ""
    exports: Mapping[Path, Sequence[Record] | str] = field(factory=dict)
    basis: Basis = field(default=cast(Any, None))
    columns: Mapping[str, Sequence[str]] = field(factory=dict)

    def table(self, name: str | None = None) -> list[Record]:
        """A table's rows, in its declared columns, with a plain value in each cell.

        The default is the main table. An empty table gives one blank row.
        """
        name = name or next(iter(self.columns))
        if name != BY_POSITION:
            names = self.columns[name]
            return in_columns(self.tables[name], names) or [dict.fromkeys(names)]
        if "positions" in self.tables:
            return in_columns(self.tables["positions"], self.columns[name])
        # A study keeps its positions inside each row. If no row has a feasible plan, return the
        # main table instead, which says why.
        main, (key, *_) = next(iter(self.columns.items()))
        rows = [{key: row[key]} | part for row in self.tables[main] for part in row["positions"]]
        return in_columns(rows, (key, *self.columns[name])) or self.table()

    def on(self, basis: _T) -> "Result[_T]":
        """A copy of this result with another `basis`."""
        return cast("Result[_T]", evolve(cast("Result[object]", self), basis=basis))

    @property
    def plain_totals(self) -> Record:
        """The totals with each list joined into text, so that each fits in a cell."""
        return in_columns([self.totals], ())[0]

    def as_json(self, wording: Wording) -> Record:
        notes = {"notes": self.notes, "warnings": warnings_apart(self.notes)[0]}
        found: Record = self.totals | {**self.objects, **notes, **self.tables}
        lists = {name: _worded(found[name], wording) for name in (*notes, *self.tables)}
        settings = {} if self.settings is None else {"settings": self.settings}
        codes = {"note_codes": [note.code for note in as_notes(self.notes)]}
        reading = {}
        if self.reading:
            reading["reading"] = {"status": self.reading.status, "checks": [*self.reading.checks]}
        identity = self.identity.fields if self.identity else {}
        return (
            found
            | lists
            | settings
            | reading
            | {"version": __version__}
            | codes
            | {name: value for name, value in identity.items() if name not in found}
        )


def in_columns(records: Sequence[Record], names: Sequence[str]) -> list[Record]:
    """The records cut to these columns, or to all their own, with lists flattened."""
    rows = [{name: record[name] for name in names or record} for record in records]
    for row in (row for row in rows if list in map(type, row.values())):
        if type(row.get("trades")) is not float:  # A schedule has a list, by day.
            row |= by_day(row.pop("trades", None) or ())
        row |= {name: ", ".join(v) or None for name, v in row.items() if type(v) is list}
    return rows


def _worded(items: Sequence[Any], wording: Wording) -> list[Any]:
    def plain_value(value: Any) -> Any:
        if isinstance(value, RowsOnDemand):
            return list(value)
        return worded(value, wording) if isinstance(value, Phrase) else value

    return [
        {name: plain_value(value) for name, value in item.items()}
        if isinstance(item, dict) and {Phrase, RowsOnDemand} & set(map(type, item.values()))
        else plain_value(item)
        for item in items
    ]


def pick(source: object, names: Iterable[str], prefix: str = "") -> Record:
    """The named attributes of `source` as a record. All are None if `source` is None."""
    return {prefix + name: None if source is None else getattr(source, name) for name in names}


def pick_each(sources: Iterable[object], names: Sequence[str]) -> list[Record]:
    """A record of the named attributes for each source: a quicker `pick`, for two names or more."""
    return [dict(zip(names, row, strict=True)) for row in map(attrgetter(*names), sources)]


def filled_names(rows: Sequence[Record]) -> list[str]:
    """The names of the columns that have a value in at least one row."""
    return [name for name in rows[0] if any(row[name] is not None for row in rows)]


def with_header(rows: Sequence[Record]) -> list[list[Any]]:
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def correlation_columns(
    correlation: Floats | FactorCorrelation, ids: Sequence[str]
) -> tuple[list[str], Floats]:
    """The headings and numbers with which to write a matrix or loadings, so that they read back."""
    if isinstance(correlation, FactorCorrelation):
        count = correlation.loadings.shape[1]
        return [f"factor{number + 1}" for number in range(count)], correlation.loadings
    return list(ids), correlation
