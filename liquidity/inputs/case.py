"""The one route in: files, workbooks and ranges of cells all become a `Case`."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from os import PathLike
from typing import Any, Self, TypeAlias, TypeVar, cast

from attrs import evolve, field, fields_dict, frozen

from liquidity.book import Correlation, Portfolio
from liquidity.errors import InputError, Note, NotedList, Problems, located
from liquidity.fund import BUILT_IN_SCENARIOS, Fund, Scenario, Terms
from liquidity.inputs import readers
from liquidity.inputs.cells import MARKET, MOST_POSITIONS, Grid, ReadOptions, has_header
from liquidity.inputs.files import Contents, Source, Tables
from liquidity.inputs.readers import Holdings, Positions
from liquidity.inputs.settings import BOOK_SETTINGS, SETTINGS
from liquidity.liquidation import ImpactModel, Optimizer, Penalty, Strategy

Name: TypeAlias = str | PathLike[str]

_CORRELATION_SHEETS = "corr(el(ations?)?)?( ?matrix)?|factors|(factor )?loadings"
SCENARIO_SHEETS = "scenarios?"
_MOST_BOOK_ROWS = MOST_POSITIONS + 1000  # with titles, cash and footnotes
_NO_TABLE = Grid("", ())

_T = TypeVar("_T")


@frozen(kw_only=True)
class Sources:
    """What a user gave. Each part takes the place of what a workbook of positions holds."""

    positions: Source = _NO_TABLE
    correlation: Source | None = None
    factors: Source | None = None
    markets: Sequence[Source] = ()
    scenarios: Source | None = None
    settings: Mapping[str, Any] = field(factory=dict)  # given for this one question
    settings_table: Grid | None = None  # a range, which several formulas share

    @classmethod
    def of_files(
        cls,
        settings: Mapping[str, Any],
        positions: Name | None = None,
        correlation: float | Name | None = None,
        factors: Name | None = None,
        market: Name | Iterable[Name] = (),
        scenarios: Name | None = None,
    ) -> Self:
        """Each file is read once, here. A correlation that is no file is a setting."""
        if correlation is not None and factors is not None:
            raise InputError("Both correlation and factors were given", "Give one of them.")
        if not isinstance(correlation, str | PathLike | None):
            settings, correlation = {**settings, "correlation": correlation}, None
        markets = [market] if isinstance(market, str | PathLike) else market
        return cls(
            positions=_NO_TABLE if positions is None else Contents.of(positions),
            correlation=None if correlation is None else Contents.of(correlation),
            factors=None if factors is None else Contents.of(factors),
            markets=[Contents.of(name) for name in markets],
            scenarios=None if scenarios is None else Contents.of(scenarios),
            settings=settings,
        )

    def files(self) -> list[tuple[str, Contents]]:
        """Each with the name of its argument."""
        named = [(name, getattr(self, name)) for name in ("positions", "correlation", "factors")]
        named += [*(("market", market) for market in self.markets), ("scenarios", self.scenarios)]
        return [(name, source) for name, source in named if isinstance(source, Contents)]


def load(sources: Sources, opened: Tables | None = None) -> "Case":
    """A caller that has `opened` the positions already saves reading them again."""
    tables = opened or Tables(sources.positions, sources.settings.get("encoding"), _MOST_BOOK_ROWS)
    grid = sources.settings_table or tables.named("settings?")
    stored = readers.read_settings(grid, BOOK_SETTINGS, has_remarks=not sources.settings_table)
    if isinstance(sources.correlation or sources.factors, Contents):
        stored.pop("correlation", None)
    return Case(sources, tables, {**stored, **sources.settings}, grid.notes if grid else ())


@frozen(eq=False)
class Case:
    """The inputs of one question. Each is read when first asked for, so no other can fail it."""

    sources: Sources
    tables: Tables  # in the source of the positions
    settings: Mapping[str, Any]  # those that were given or stored
    _notes_on_settings: Sequence[str] = ()  # as on their sheet's hidden rows

    def setting(self, name: str) -> Any:
        return self.settings.get(name, SETTINGS[name].default)

    def open(self, source: Source) -> Tables:
        return Tables(source, self.setting("encoding"))

    @cached_property
    def reading(self) -> ReadOptions:
        return ReadOptions.among(self.settings)

    @cached_property
    def positions_table(self) -> Grid:
        return self.tables.main("positions", partial(readers.holds_positions, reading=self.reading))

    def holdings(self, problems: Problems) -> Holdings:
        """The positions with the market data that is given, though some may still be missing."""
        reading = self.reading
        markets = [
            self.open(source).main(
                "market", lambda g: has_header(g, MARKET, readers.has_market, reading)
            )
            for source in self.sources.markets
        ]
        return readers.join_holdings(
            self.positions_table, markets, reading, self.setting("days_per_year"), problems
        )

    @cached_property
    def positions(self) -> Positions:
        problems, year = Problems(), self.setting("days_per_year")
        read = readers.complete(self.holdings(problems), self.reading.assume, year, problems)
        return evolve(read, notes=[*read.notes, *self._notes_on_settings])

    @cached_property
    def correlation_table(self) -> Grid | None:
        """None if there is none, or it is empty."""
        if source := self.sources.factors or self.sources.correlation:
            grid: Grid | None = self.open(source).main("correlation", names=_CORRELATION_SHEETS)
            if grid and not grid.rows:
                raise InputError(
                    f"{grid.source} is empty", "Give a matrix, loadings or one number."
                )
        else:
            is_given = "correlation" in self.sources.settings
            grid = None if is_given else self.tables.named(_CORRELATION_SHEETS)
        return grid if grid and grid.rows else None

    @property
    def portfolio(self) -> Portfolio:
        self.positions.require_traded()
        return self.book

    @cached_property
    def book(self) -> Portfolio:
        """With a stand-in for any ADV of 0, which only a fund's tests can take."""
        read, grid = self.positions, self.correlation_table
        correlation, notes = self._correlation()
        with located(grid.source if grid and "correlation" not in self.settings else ""):
            return Portfolio(
                read.bonds,
                read.faces,
                correlation,
                deadlines=read.deadlines,
                notes=read.notes + notes,
            )

    def _correlation(self) -> tuple[Correlation | None, list[str]]:
        grid, assumed = self.correlation_table, self.setting("assume_correlation")
        if (given := self.setting("correlation")) is not None:
            unused = (
                "What is in {} is not used, because the correlation setting serves for every pair"
            )
            return given, [Note.on_book(unused.format(grid.source))] if grid else []
        if grid:
            found = readers.read_correlation(
                grid, self.positions.labels, self.reading, bool(self.sources.factors)
            )
            remark = Note.caveat(
                f"correlation is assumed to be {assumed} among the bonds that {grid.source} lacks, "
                "through a factor that the others share"
            )
            return found.correlation, found.notes + self.positions.note(remark, found.assumed)
        if assumed is None:
            return None, []
        remark = Note.caveat(f"correlation is assumed to be {assumed:g} for every pair")
        return assumed, [Note.on_book(remark)]

    @cached_property
    def optimizer(self) -> Optimizer:
        return self._built(Optimizer, impact=self._built(ImpactModel), penalty=self._built(Penalty))

    @property
    def strategy(self) -> Strategy:
        strategy: Strategy = self.setting("strategy")
        return strategy

    @cached_property
    def terms(self) -> Terms:
        return self._built(Terms)

    def _built(self, kind: type[_T], **parts: object) -> _T:
        """Each attribute that is also a setting takes its value."""
        names = fields_dict(cast(Any, kind)).keys() & self.settings.keys()
        return kind(**parts, **{name: self.settings[name] for name in names})

    @cached_property
    def fund(self) -> Fund:
        return readers.as_fund(self.positions, self.book, self.settings)

    @cached_property
    def scenarios(self) -> NotedList[Scenario]:
        """The user's, or else the built-in ones."""
        if source := self.sources.scenarios:
            grid: Grid | None = self.open(source).main(
                "scenarios", lambda g: bool(readers.header_of(g)), SCENARIO_SHEETS
            )
        else:
            grid = self.tables.named(SCENARIO_SHEETS)
        is_own_file = isinstance(source, Contents)
        if not (grid and (grid.rows or is_own_file)):
            return NotedList(BUILT_IN_SCENARIOS)
        found = readers.read_scenario_table(grid, self.reading.decimal)
        if is_own_file and not found:
            fault = f"{grid.source} holds no scenarios"
            raise InputError(fault, "Give a row for each, under its header.")
        return found
