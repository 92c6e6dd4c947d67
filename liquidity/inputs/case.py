"""The one route in: files, workbooks and ranges of cells all become a `Case`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property, partial
from os import PathLike
from typing import Any, Self, TypeAlias, TypeVar, cast

from attrs import evolve, field, fields_dict, frozen

from liquidity.book import Correlation, Portfolio
from liquidity.errors import InputError, Note, NotedList, Problems, list_names, located
from liquidity.fund import (
    DEFAULT_LIMITS,
    HISTORICAL_SCENARIOS,
    Fund,
    Liabilities,
    Limit,
    Regime,
    Register,
    Scenario,
    Terms,
    built_in_for,
    with_defaults,
)
from liquidity.inputs import readers
from liquidity.inputs.cells import (
    MARKET,
    MOST_POSITIONS,
    Grid,
    Label,
    ReadOptions,
    curves_in,
    has_header,
)
from liquidity.inputs.files import Contents, Frame, Source, Tables, read_frame
from liquidity.inputs.own_flows import OwnFlows
from liquidity.inputs.readers import Holdings, Positions
from liquidity.inputs.settings import (
    BOOK_SETTINGS,
    MODEL_PARAMETERS,
    PARAMETER_SETTINGS,
    SETTINGS,
    outflows_in,
)
from liquidity.liquidation import ImpactModel, Optimizer, Penalty, Strategy
from liquidity.market import Curve

Name: TypeAlias = str | PathLike[str]

_CORRELATION_SHEETS = "corr(el(ations?)?)?( ?matrix)?|factors|(factor )?loadings"
SCENARIO_SHEETS = "scenarios?"
_INVESTOR_SHEETS, _LIMIT_SHEETS = "investors?|register", "limits?"
_MOST_BOOK_ROWS = MOST_POSITIONS + 1000  # with titles, cash and footnotes
_ONE_EACH = (
    *("positions", "correlation", "factors", "scenarios"),
    *("curve", "parameters", "investors", "limits", "layout", "flows"),
)
_OF_A_MODEL = ("curve", "share_of_issue")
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
    curve: Source | None = None
    parameters: Source | None = None
    investors: Source | None = None
    limits: Source | None = None
    layout: Contents | None = None
    flows: Source | None = None
    settings: Mapping[str, Any] = field(factory=dict)  # given for this one question
    settings_table: Grid | None = None  # a range, which several formulas share

    @classmethod
    def of_files(
        cls,
        settings: Mapping[str, Any],
        positions: Name | Frame | None = None,
        correlation: float | Name | Frame | None = None,
        factors: Name | None = None,
        market: Name | Frame | Iterable[Name] = (),
        scenarios: Name | None = None,
        curve: Name | None = None,
        parameters: Name | None = None,
        investors: Name | None = None,
        limits: Name | Frame | None = None,
        layout: Name | None = None,
        flows: Name | Frame | None = None,
    ) -> Self:
        """Each file or DataFrame is read once, here. Any other correlation is a setting."""
        if correlation is not None and factors is not None:
            raise InputError("Both correlation and factors were given", "Give one of them.")
        if not isinstance(correlation, str | PathLike | Frame | None):
            settings, correlation = {**settings, "correlation": correlation}, None
        markets = [market] if isinstance(market, str | PathLike | Frame) else market
        named = zip(
            _ONE_EACH,
            (
                positions,
                correlation,
                factors,
                scenarios,
                curve,
                parameters,
                investors,
                limits,
                layout,
                flows,
            ),
            strict=True,
        )
        files: dict[str, Any] = {
            role: _source(role, name) for role, name in named if name is not None
        }
        return cls(
            **files,
            markets=[_source("market", name) for name in markets],
            settings=settings,
        )

    def given(self) -> list[tuple[str, Source]]:
        """Each file or table, with the name of its argument."""
        named = [(name, getattr(self, name)) for name in _ONE_EACH]
        named[3:3] = [("market", market) for market in self.markets]
        return [(name, source) for name, source in named if source and source is not _NO_TABLE]

    @classmethod
    def of_given(cls, given: Sequence[tuple[str, Source]], settings: Mapping[str, Any]) -> Self:
        one_each: dict[str, Any] = {name: source for name, source in given if name != "market"}
        markets = [source for name, source in given if name == "market"]
        return cls(**one_each, markets=markets, settings=settings)

    def files(self) -> list[tuple[str, Contents]]:
        return [(name, source) for name, source in self.given() if isinstance(source, Contents)]


def _source(role: str, given: Any) -> Source:
    if isinstance(given, Frame):
        return read_frame(role, given)
    if not isinstance(given, str | PathLike):
        raise InputError(f"{role} is {given!r:.60}", "Give the name of a file, or a DataFrame.")
    return Contents.of(given)


def load(sources: Sources, opened: Tables | None = None) -> "Case":
    """A caller that has `opened` the positions already saves reading them again."""
    tables = opened or Tables(sources.positions, sources.settings.get("encoding"), _MOST_BOOK_ROWS)
    grid = sources.settings_table or tables.named("settings?")
    stored = readers.read_settings(grid, BOOK_SETTINGS, has_remarks=not sources.settings_table)
    if isinstance(sources.correlation or sources.factors, Contents):
        stored.pop("correlation", None)
    if sources.parameters:
        own = Tables(sources.parameters, sources.settings.get("encoding")).main("parameters")
        if not (parameters := readers.read_settings(own, PARAMETER_SETTINGS, has_remarks=True)):
            raise InputError(f"{own.source} holds no parameters", "Give each beside its value.")
        stored |= parameters
    settings = {**stored, **sources.settings}
    if not sources.flows:
        return Case(sources, tables, settings, grid)
    flows = OwnFlows(sources.flows, settings)
    return Case(sources, tables, settings | flows.settings, grid, own_flows=flows)


@frozen(eq=False)
class Case:
    """The inputs of one question. Each is read when first asked for, so no other can fail it."""

    sources: Sources
    tables: Tables  # in the source of the positions
    settings: Mapping[str, Any]  # those that were given or stored
    _settings_table: Grid | None = None
    _positions: Positions | None = None  # in place of those that its tables give
    own_flows: OwnFlows | None = None

    def setting(self, name: str) -> Any:
        return self.settings.get(name, SETTINGS[name].default)

    def given(self, **settings: Any) -> "Case":
        """With other settings. Its positions are read again, unless they were replaced."""
        return evolve(self, settings={**self.settings, **settings})

    def with_estimated_adv_times(self, multiple: float) -> "Case":
        return evolve(self, positions=self.positions.with_estimated_adv_times(multiple))

    def with_adv_shares(self, shares: Sequence[float]) -> "Case":
        return evolve(self, positions=self.positions.with_adv_times(shares))

    def open(self, source: Source) -> Tables:
        return Tables(source, self.setting("encoding"))

    @cached_property
    def reading(self) -> ReadOptions:
        return ReadOptions.among(self.settings)

    @cached_property
    def layout(self) -> readers.SavedLayout | None:
        if file := self.sources.layout:
            return readers.parse_layout(file.data.decode("utf-8-sig", "replace"), str(file.path))
        return (
            readers.parse_layout(text, "the layout") if (text := self.setting("layout")) else None
        )

    @cached_property
    def positions_table(self) -> Grid:
        if layout := self.layout:
            return self.tables.main("positions", layout.fits, re.escape(layout.sheet))
        try:
            return self.tables.main(
                "positions", partial(readers.holds_positions, reading=self.reading)
            )
        except InputError as error:
            try:  # An accounting report has amounts on several sheets, and holdings on one.
                grid = self.tables.main(
                    "positions", partial(readers.holds_named_faces, reading=self.reading)
                )
            except InputError:
                raise error from None
        remark = f"{grid.source} is read, as the only sheet with names, faces and values."
        return evolve(grid, notes=[*grid.notes, Note.warning(remark, code="sheet_chosen")])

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
            self.positions_table,
            markets,
            reading,
            self.setting("days_per_year"),
            problems,
            self.layout,
        )

    @cached_property
    def positions(self) -> Positions:
        if self._positions:
            return self._positions
        problems, year = Problems(), self.setting("days_per_year")
        options = readers.ModelOptions(
            parameters=self.own_parameters,
            share_of_issue=self.setting("share_of_issue"),
            curves=self._curves,
        )
        read = readers.complete(self.holdings(problems), self.reading, options, year, problems)
        idle = [name for name in _OF_A_MODEL if name in self.settings]
        idle += [*self.own_parameters, *(["curve"] if self.sources.curve else [])]
        unused = f"No market is made from terms, so these are not used: {list_names(idle)}."
        more = list[str]()
        more += [Note(unused, code="terms_settings_unused")] if idle and not read.from_terms else []
        on_settings = self._settings_table.notes if self._settings_table else ()
        more += [*self.on_own_data, *(self.own_flows.notes if self.own_flows else ())]
        return evolve(read, notes=[*read.notes, *on_settings, *more])

    @property
    def on_own_data(self) -> list[str]:
        """What any fit and any flows have set, which a reader must be told first."""
        notes: list[str] = [self.own_flows.on_the_redemption] if self.own_flows else []
        if not (fills := self.setting("fitted_to")):
            return notes
        names = ("alpha", "spread_multiple")
        values = "Alpha is {:g}, and the spread's multiple {:g}.".format(*map(self.setting, names))
        remark = f"The costs are fitted to {fills}. {values}"
        if replaced := [name for name in names if name in self.sources.settings]:
            remark += f" That is with the {' and '.join(replaced)} that you gave, not the fit's."
        return [Note.warning(remark, code="costs_fitted", share=1.0), *notes]

    @property
    def own_parameters(self) -> dict[str, float]:
        """Those of the market model that are not at their defaults."""
        given = ((s, self.settings.get(s.name, s.default)) for s in MODEL_PARAMETERS)
        return {setting.name: value for setting, value in given if value != setting.default}

    def _curves(self, as_of: date) -> tuple[list[Curve], list[str]]:
        if source := self.sources.curve:
            return readers.read_curves(self.open(source).main("curve"), self.reading, as_of)
        return curves_in(text) if (text := self.setting("curve")) else [], []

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
        correlation, notes = self.correlation_among(read.labels)
        with located(grid.source if grid and "correlation" not in self.settings else ""):
            return Portfolio(
                read.bonds,
                read.faces,
                correlation,
                deadlines=read.deadlines,
                notes=read.notes + notes,
            )

    def correlation_among(self, labels: Sequence[Label]) -> tuple[Correlation | None, list[str]]:
        """`labels` start with the positions'. One from terms is of the positions alone."""
        grid, assumed = self.correlation_table, self.setting("assume_correlation")
        if (given := self.setting("correlation")) is not None:
            if not grid:
                return given, []
            why = "because the correlation setting serves for every pair"
            unused = f"What is in {grid.source} is not used, {why}"
            return given, [Note.on_book(Note.warning(unused, code="correlation_table_unused"))]
        if grid:
            found = readers.read_correlation(grid, labels, self.reading, bool(self.sources.factors))
            of_positions = [place for place in found.assumed if place < len(self.positions.labels)]
            remark = Note.warning(
                f"correlation is assumed to be {assumed} among the bonds that {grid.source} lacks, "
                "through a factor that the others share",
                code="correlation_assumed",
            )
            return found.correlation, found.notes + self.positions.note(remark, of_positions)
        if assumed is None:
            return self._correlation_from_terms()
        remark = Note.warning(
            f"correlation is assumed to be {assumed:g} for every pair", code="correlation_assumed"
        )
        return assumed, [Note.on_book(remark)]

    def _correlation_from_terms(self) -> tuple[Correlation | None, list[str]]:
        if not (modelled := self.positions.from_terms):
            return None, []
        remark = "correlation is estimated, from factors of rates, credit, sectors and issuers"
        return modelled.portfolio.correlation, [
            Note.on_book(Note.warning(remark, code="correlation_estimated"))
        ]

    @cached_property
    def optimizer(self) -> Optimizer:
        return self._built(Optimizer, impact=self._built(ImpactModel), penalty=self._built(Penalty))

    @property
    def strategy(self) -> Strategy:
        strategy: Strategy = self.setting("strategy")
        return strategy

    @cached_property
    def terms(self) -> Terms:
        """Without the table of limits, whose faults must not fail a question that has none."""
        table, name = self._settings_table, "urgent_participation"
        is_on_a_row = table and name in self.settings.keys() - self.sources.settings.keys()
        with located(readers.place_of_setting(table, name) if table and is_on_a_row else ""):
            terms = self._built(Terms)
        return with_defaults(terms, has_model=bool(self.positions.from_terms))

    @cached_property
    def terms_with_limits(self) -> Terms:
        """A new workbook lists the defaults, which are not thereby the user's own."""
        return evolve(self.terms, limits=[row for row in self.limits if row not in DEFAULT_LIMITS])

    @cached_property
    def limits(self) -> NotedList[Limit]:
        """The rows that are for this fund."""
        return readers.limits_for(self.limit_rows, self.fund_names)

    @cached_property
    def limit_rows(self) -> NotedList[readers.LimitRow]:
        """A workbook of positions may have a sheet of that name for some other purpose."""
        if not (source := self.sources.limits):
            grid = self.tables.named(_LIMIT_SHEETS)
            is_ours = grid and readers.header_of_limits(grid)
            return (
                readers.read_limits(grid, self.reading.decimal) if grid and is_ours else NotedList()
            )
        grid = self.open(source).main(
            "limits", lambda g: bool(readers.header_of_limits(g)), _LIMIT_SHEETS
        )
        rows = readers.read_limits(grid, self.reading.decimal)
        if not rows and isinstance(source, Contents):
            raise InputError(
                f"{grid.source} holds no limits", "Give a row for each, under its header."
            )
        return rows

    @cached_property
    def identity(self) -> readers.Identity:
        return self.identity_of(self.positions.holdings, self.positions.from_terms)

    def identity_of(
        self, holdings: Holdings, modelled: readers.FromTerms | None = None
    ) -> readers.Identity:
        file, name = self.sources.positions, self.setting("fund_name")
        path, sheet = (file.path, file.sheet) if isinstance(file, Contents) else (None, None)
        chosen = (value for value in self._chosen_values if value != "*")
        part = " ".join(filter(None, [sheet, *chosen]))
        return readers.identity_of(holdings, modelled, self.reading, name, path, part)

    @property
    def _chosen_values(self) -> list[str]:
        where = self.setting("where") or ""
        return [choice.partition("=")[2].strip() for choice in where.split(";") if choice]

    @property
    def fund_names(self) -> list[str]:
        """What a table of limits may call it: its name, its key among several, or its file's."""
        file, own = self.sources.positions, self.identity.name
        of_file = [file.path.stem, file.path.name] if isinstance(file, Contents) else []
        return [*self._chosen_values, *of_file, *([own] if own else [])]

    def _built(self, kind: type[_T], **parts: object) -> _T:
        """Each attribute that is also a setting takes its value."""
        names = fields_dict(cast(Any, kind)).keys() & self.settings.keys()
        return kind(**{name: self.settings[name] for name in names} | parts)

    @cached_property
    def liabilities(self) -> Liabilities:
        return self._built(Liabilities, investors=self.register, redemption_by_type=self._outflows)

    @property
    def _outflows(self) -> str | dict[str, float]:
        return outflows_in(text) if (text := self.setting("redemption_by_type")) else {}

    @cached_property
    def register(self) -> Register | None:
        if not (grid := self._investors_table()):
            return None
        own_types = () if isinstance(self._outflows, str) else self._outflows
        register = readers.read_register(grid, self.reading, own_types)
        if not register and isinstance(self.sources.investors, Contents):
            fault = f"{grid.source} holds no investors"
            raise InputError(fault, "Give a row for each, under its header.")
        return register

    def _investors_table(self) -> Grid | None:
        """A workbook of positions may have a sheet of that name for some other purpose."""
        if source := self.sources.investors:
            return self.open(source).main("investors", readers.holds_investors, _INVESTOR_SHEETS)
        grid = self.tables.named(_INVESTOR_SHEETS)
        return grid if grid and readers.holds_investors(grid) else None

    @cached_property
    def fund(self) -> Fund:
        return readers.as_fund(self.positions, self.book, self.settings)

    @cached_property
    def fund_to_sell(self) -> Fund:
        """The same, with notes on the columns that only a sale reads."""
        return readers.as_fund(self.positions, self.book, self.settings, "lot", "do_not_sell")

    def regime(self, scenarios: Sequence[Scenario] | None = None) -> Regime:
        """For a verdict, under its own scenarios or under these."""
        return Regime(
            scenarios=self.scenarios if scenarios is None else scenarios,
            terms=self.terms_with_limits,
            optimizer=self.optimizer,
            strategy=self.strategy,
            liabilities=self.liabilities,
        )

    @cached_property
    def scenarios(self) -> NotedList[Scenario]:
        listed = self.scenarios_for(bool(self.positions.from_terms))
        return self.own_flows.scenarios(listed) if self.own_flows else listed

    def scenarios_for(self, has_model: bool) -> NotedList[Scenario]:
        """Any history, and then the user's own; with neither, the built-in ones."""
        own = self.own_scenarios
        if not self.setting("history"):
            return NotedList(built_in_for(has_model)) if own is None else own
        taken = {scenario.name.casefold() for scenario in HISTORICAL_SCENARIOS}
        clashes = [
            s.name
            for s in own or ()
            if s.name.casefold() in taken and s not in HISTORICAL_SCENARIOS
        ]
        replaced = f"The replays take the place of the scenarios {list_names(clashes)}."
        notes = [Note(replaced, code="scenarios_replaced")] if clashes else []
        kept = [scenario for scenario in own or () if scenario.name.casefold() not in taken]
        return NotedList([*HISTORICAL_SCENARIOS, *kept], [*(own.notes if own else ()), *notes])

    @cached_property
    def own_scenarios(self) -> NotedList[Scenario] | None:
        if source := self.sources.scenarios:
            grid: Grid | None = self.open(source).main(
                "scenarios", lambda g: bool(readers.header_of(g)), SCENARIO_SHEETS
            )
        else:
            grid = self.tables.named(SCENARIO_SHEETS)
        is_own_file = isinstance(source, Contents)
        if not (grid and (grid.rows or is_own_file)):
            return None
        found = readers.read_scenario_table(grid, self.reading.decimal)
        if is_own_file and not found:
            fault = f"{grid.source} holds no scenarios"
            raise InputError(fault, "Give a row for each, under its header.")
        return found
