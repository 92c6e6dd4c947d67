"""A book's inputs, made into a fund with its terms and scenarios."""

from collections.abc import Sequence

from attrs import frozen

from liquidity.errors import InputError, error_of, list_names
from liquidity.fund._fund import Fund
from liquidity.fund._scenario import BASE, BUILT_IN_SCENARIOS, Scenario, scenario_notes, terms_under
from liquidity.fund._terms import Terms
from liquidity.inputs.case import TypedInputs
from liquidity.inputs.cells.headings import Column
from liquidity.inputs.readers.balance import stated_balance
from liquidity.inputs.readers.holdings.find import AT_SOURCE
from liquidity.inputs.readers.holdings.overrides import PositionOverrides
from liquidity.inputs.readers.scenarios import described, read_scenario_table


@frozen(kw_only=True)
class FundInputs:
    book: TypedInputs
    fund: Fund
    terms: Terms

    def under(self, name: str | None) -> tuple[str, Fund, Terms, list[str]]:
        """One scenario's name, the fund and the terms in it, and notes."""
        if name is None or name.strip().casefold() == BASE:
            return BASE, self.fund, self.terms, []
        scenarios, notes = scenarios_of(self.book)
        chosen = next((s for s in scenarios if s.name.casefold() == name.strip().casefold()), None)
        if chosen is None:
            names = list_names([BASE, *(scenario.name for scenario in scenarios)])
            raise InputError(f"There is no scenario {name!r:.60}", f"Choose from {names}.")
        notes = [*notes, f"Under {chosen.name}: {described(chosen)}.", *scenario_notes(chosen)]
        terms = terms_under(chosen, self.terms)
        if chosen.redemption and self.terms.redemption not in (None, chosen.redemption):
            notes.append("The redemption is the greater of the setting and the scenario's own.")
        return chosen.name, chosen.apply(self.fund), terms, notes


def scenarios_of(book: TypedInputs) -> tuple[Sequence[Scenario], list[str]]:
    """The user's, or else the built-in ones; and notes on how they were read."""
    grid = book.sources.scenarios
    if not (grid and grid.rows):
        return BUILT_IN_SCENARIOS, []
    return read_scenario_table(grid, book.sources.reading.decimal)


def join_fund(book: TypedInputs) -> FundInputs:
    holdings, stated = book.positions.holdings, stated_balance(book)
    if stated.doubt:
        raise error_of([stated.doubt])
    own = PositionOverrides(book, ["tolerance", "settlement_lag", "link"])
    tags = {_tag_name(c): [h.tag(c) for h in holdings.held.values()] for c in holdings.tags}
    by_meaning = {c.meaning: tags[_tag_name(c)] for c in holdings.tags if c.meaning}
    fund = Fund(
        own.noted(book.portfolio, "serve only as tags for scenarios", *stated.notes),
        **stated.amounts,
        tags=by_meaning | tags,
        tolerances=own.numbers("tolerance"),
        settlement_lags=own.numbers("settlement_lag"),
        links=own.texts("link"),
    )
    return FundInputs(book=book, fund=fund, terms=book.terms)


def _tag_name(column: Column) -> str:
    return column.heading.removesuffix(f" {AT_SOURCE}")
