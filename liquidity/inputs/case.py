"""A `Case` is the input to every analysis. `load` makes one from the user's `Sources`."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any, TypeVar, cast

from attrs import evolve, fields_dict, frozen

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
from liquidity.inputs.files import Contents, Source, Tables
from liquidity.inputs.own_flows import OwnFlows
from liquidity.inputs.readers import Holdings, Positions
from liquidity.inputs.settings import (
    BOOK_SETTINGS,
    MODEL_PARAMETERS,
    PARAMETER_SETTINGS,
    SETTINGS,
    outflows_in,
)
from liquidity.inputs.sources import Sources
from liquidity.liquidation import ImpactModel, Optimizer, Penalty, Strategy
from liquidity.market import Curve

_CORRELATION_SHEETS = "corr(el(ations?)?)?( ?matrix)?|factors|(factor )?loadings"
SCENARIO_SHEETS = "scenarios?"
_INVESTOR_SHEETS, _LIMIT_SHEETS = "investors?|register", "limits?"
_MOST_BOOK_ROWS = MOST_POSITIONS + 1000  # with titles, cash and footnotes
_MODEL_ONLY_SETTINGS = ("curve", "share_of_issue")

_T = TypeVar("_T")


def load(sources: Sources, opened: Tables | None = None) -> "Case":
    """Open the positions and merge the settings. Pass `opened` if they are open already."""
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
    """The inputs of one question. Each is read on first use, so an unneeded one cannot fail."""

    sources: Sources
    tables: Tables  # the sheets of the positions' file
    settings: Mapping[str, Any]  # those that were given or stored, without defaults
    _settings_table: Grid | None = None
    _positions: Positions | None = None  # replaces the positions that the tables would give
    own_flows: OwnFlows | None = None

    def setting(self, name: str) -> Any:
        return self.settings.get(name, SETTINGS[name].default)

    def given(self, **settings: Any) -> "Case":
        """A copy with other settings. It reads its positions again, unless they were replaced."""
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
        text = self.setting("layout")
        return readers.parse_layout(text, "the layout") if text else None

    @cached_property
    def positions_table(self) -> Grid:
        if layout := self.layout:
            return self.tables.main("positions", layout.fits, re.escape(layout.sheet))
        try:
            return self._positions_sheet(readers.holds_positions)
        except InputError as error:
            try:  # An accounting report has amounts on several sheets, and holdings on one.
                grid = self._positions_sheet(readers.holds_named_faces)
            except InputError:
                raise error from None
        remark = f"{grid.source} is read, as the only sheet with names, faces and values."
        return evolve(grid, notes=[*grid.notes, Note.warning(remark, code="sheet_chosen")])

    def _positions_sheet(self, holds_them: Callable[[Grid, ReadOptions], bool]) -> Grid:
        return self.tables.main("positions", lambda grid: holds_them(grid, self.reading))

    def holdings(self, problems: Problems) -> Holdings:
        """The positions with the market data that is given, though some may still be missing."""
        reading = self.reading
        markets = [
            self.open(source).main(
                "market", lambda g: has_header(g, MARKET, readers.has_market, reading)
            )
            for source in self.sources.markets
        ]
        table, year = self.positions_table, self.setting("days_per_year")
        return readers.join_holdings(table, markets, reading, year, problems, self.layout)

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
        unneeded = [name for name in _MODEL_ONLY_SETTINGS if name in self.settings]
        unneeded += [*self.own_parameters, *(["curve"] if self.sources.curve else [])]
        unused = f"No market is made from terms, so these are not used: {list_names(unneeded)}."
        more = list[str]()
        more += (
            [Note(unused, code="terms_settings_unused")] if unneeded and not read.from_terms else []
        )
        settings_notes = self._settings_table.notes if self._settings_table else ()
        more += [*self.on_own_data, *(self.own_flows.notes if self.own_flows else ())]
        return evolve(read, notes=[*read.notes, *settings_notes, *more])

    @property
    def on_own_data(self) -> list[str]:
        """Warnings of the settings that were taken from the user's own fills and flows."""
        notes: list[str] = [self.own_flows.redemption_note] if self.own_flows else []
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
        """The market model's parameters that are not at their defaults."""
        given = ((s, self.settings.get(s.name, s.default)) for s in MODEL_PARAMETERS)
        return {setting.name: value for setting, value in given if value != setting.default}

    def _curves(self, as_of: date) -> tuple[list[Curve], list[str]]:
        if source := self.sources.curve:
            return readers.read_curves(self.open(source).main("curve"), self.reading, as_of)
        return curves_in(text) if (text := self.setting("curve")) else [], []

    @cached_property
    def correlation_table(self) -> Grid | None:
        """The table of correlations or loadings; None if there is none, or its sheet is empty."""
        if source := self.sources.factors or self.sources.correlation:
            grid: Grid | None = self.open(source).main("correlation", names=_CORRELATION_SHEETS)
            if grid and not grid.rows:
                remedy = "Give a matrix, loadings or one number."
                raise InputError(f"{grid.source} is empty", remedy)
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
        """The portfolio, with a stand-in for any ADV of 0. Only a fund's tests allow that."""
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
        """The correlation among `labels`, which start with the positions', and notes.

        One that is estimated from terms covers only the positions.
        """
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
        """The terms of the test, without the table of limits, which not every question needs."""
        table, name = self._settings_table, "urgent_participation"
        is_on_a_row = table and name in self.settings.keys() - self.sources.settings.keys()
        with located(readers.place_of_setting(table, name) if table and is_on_a_row else ""):
            terms = self._built(Terms)
        return with_defaults(terms, has_model=bool(self.positions.from_terms))

    @cached_property
    def terms_with_limits(self) -> Terms:
        """The terms with the user's own limits, but not the defaults that a new workbook lists."""
        return evolve(self.terms, limits=[row for row in self.limits if row not in DEFAULT_LIMITS])

    @cached_property
    def limits(self) -> NotedList[Limit]:
        """The limits that apply to this fund."""
        return readers.limits_for(self.limit_rows, self.fund_names)

    @cached_property
    def limit_rows(self) -> NotedList[readers.LimitRow]:
        """The limits for all funds."""
        grid = self._side_table("limits", _LIMIT_SHEETS, readers.header_of_limits)
        rows = readers.read_limits(grid, self.reading.decimal) if grid else NotedList()
        return self._require_rows("limits", grid, rows)

    def _side_table(
        self, role: str, titles: str, holds_it: Callable[[Grid], object]
    ) -> Grid | None:
        """The table that was given for a role, or else a sheet for it beside the positions.

        Such a sheet must pass `holds_it`, as a workbook may use its title for something else.
        """
        if source := getattr(self.sources, role):
            return self.open(source).main(role, lambda grid: bool(holds_it(grid)), titles)
        grid = self.tables.named(titles)
        return grid if grid and holds_it(grid) else None

    def _require_rows(self, role: str, grid: Grid | None, found: _T) -> _T:
        """Refuse a file that was given for a role and has no rows. A sheet or a range may."""
        if grid and not found and isinstance(getattr(self.sources, role), Contents):
            fault = f"{grid.source} holds no {role}"
            raise InputError(fault, "Give a row for each, under its header.")
        return found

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
        """The names by which a table of limits may refer to this fund."""
        file, own = self.sources.positions, self.identity.name
        of_file = [file.path.stem, file.path.name] if isinstance(file, Contents) else []
        return [*self._chosen_values, *of_file, *([own] if own else [])]

    def _built(self, kind: type[_T], **parts: object) -> _T:
        """Build a class of the domain, and pass it each setting that is one of its attributes."""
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
        if not (grid := self._side_table("investors", _INVESTOR_SHEETS, readers.holds_investors)):
            return None
        own_types = () if isinstance(self._outflows, str) else self._outflows
        register = readers.read_register(grid, self.reading, own_types)
        return self._require_rows("investors", grid, register)

    @cached_property
    def fund(self) -> Fund:
        return readers.as_fund(self.positions, self.book, self.settings)

    @cached_property
    def fund_to_sell(self) -> Fund:
        """The fund, with notes on the columns that only a sale reads."""
        return readers.as_fund(self.positions, self.book, self.settings, "lot", "do_not_sell")

    def regime(self, scenarios: Sequence[Scenario] | None = None) -> Regime:
        """The rules for a verdict, under the case's own scenarios or under these."""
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
        """The historical replays if asked for, then the user's own; with neither, the built-ins."""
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
        """The user's scenarios. Unlike limits, a sheet with this title is never passed over."""
        if source := self.sources.scenarios:
            grid = self._side_table("scenarios", SCENARIO_SHEETS, readers.header_of_scenarios)
        else:
            grid = self.tables.named(SCENARIO_SHEETS)
        if not (grid and (grid.rows or isinstance(source, Contents))):
            return None
        found = readers.read_scenario_table(grid, self.reading.decimal)
        return self._require_rows("scenarios", grid, found)
