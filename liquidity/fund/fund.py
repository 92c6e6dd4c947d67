"""A book, with the cash and other assets that make it a fund."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from attrs import evolve, field, fields_dict, frozen

from liquidity import quantities
from liquidity.arrays import Floats, read_only, with_slots
from liquidity.book import (
    BondColumns,
    FactorCorrelation,
    Portfolio,
    PositionArrays,
    check_portfolio,
    columns_of,
    input_notes,
    one_per_bond,
    unchecked_copy,
    with_correlation,
)
from liquidity.errors import InputError, Use, list_names, phrase
from liquidity.frames import NamedColumns, Tabular
from liquidity.fund.balance import Balance, notes_on, require_net_assets
from liquidity.fund.positions import (
    PositionTable,
    assumed_repo_shares,
    kinds_of,
    override_or_default,
    values_of,
)
from liquidity.fund.tags import MARKET_KIND, TagIndex
from liquidity.market import MarketModel, RiskModel
from liquidity.quantities import Quantity, check_type, optional, plain

_LARGEST_NUMBER = 1e30
_MOST_LEVERAGE = 200  # gross value over nav; a nav typed in thousands gives about 1,000


def _numbers(quantity: Quantity, values: Any, ids: Sequence[str]) -> tuple[float | None, ...]:
    given = zip(ids, one_per_bond(f"{quantity.name}s", values, ids), strict=True)
    return tuple(v if v is None else quantity.check(v, f"Bond {name}") for name, v in given)


def _texts(name: str, values: Any, ids: Sequence[str]) -> tuple[str, ...]:
    if type(values) in (tuple, list) and len(values) == len(ids) and {*map(type, values)} == {str}:
        return tuple(map(str.strip, values))  # a fast path for plain texts
    listed = one_per_bond(name, values, ids)
    # NaN is how pandas holds a blank.
    return tuple("" if value is None or value != value else str(value).strip() for value in listed)


def _tags(tags: Any, ids: Sequence[str]) -> dict[str, tuple[str, ...]]:
    if not isinstance(tags, Mapping):
        raise InputError(f"tags is {tags!r:.60}", 'Give a dictionary, such as {"rating": [...]}.')
    return {str(name): _texts(f"The tag {name}", values, ids) for name, values in tags.items()}


def _untraded(names: Any, ids: Sequence[str]) -> tuple[str, ...]:
    remedy = "Give a list of the ids of the positions that never trade."
    if isinstance(names, str) or not np.iterable(names):
        raise InputError(f"untraded is {names!r:.60}", remedy)
    listed, known = tuple(dict.fromkeys(map(str, names))), set(ids)
    if unknown := [name for name in listed if name not in known]:
        raise InputError(f"untraded has {list_names(unknown)}, which the portfolio lacks", remedy)
    return listed


@frozen(repr=False)
class Fund(Tabular):
    """A portfolio and the rest of its fund. Amounts are in currency; lists are in the bonds' order.

    Attributes:
        portfolio: Its positions in bonds.
        nav: Net assets. Whatever the portfolio and the cash leave unexplained is unmodelled.
        cash: With the proceeds of shorts. It is never inferred: None counts as 0.
        unmodelled: In place of `nav`: the value of assets that are never sold or classified.
        tags: What scenarios select bonds by, such as {"rating": ["A", "BB"]}.
        tolerances, settlement_lags: Each bond's own, or None where the terms' applies. A loan in
            the `model` settles as its parameters say.
        links: The trade of which each bond is a leg, or None.
        unclassified: The unmodelled assets that could be illiquid, before any liabilities are
            netted against them. None is the unmodelled value, or 0 if that is negative.
        untraded: The ids of positions that never trade. Their bonds' ADV is not used.
        model: The market from its terms, if it has one. Moves in rates and spreads need it.
        unmodelled_gross: The unmodelled holdings, long and short together. None is `unclassified`.
        repo: The cash that it has borrowed on repo. The debt is among the unmodelled.
        repo_shares: The share of each bond that is out on repo, or None for none.
        pledged_for_derivatives: Its highly liquid assets that back less liquid derivatives.
        worst_month: The most that its investors are known to have redeemed in a month.
    """

    portfolio: Portfolio = field(converter=check_portfolio)
    nav: float | None = optional(quantities.NAV)
    cash: float | None = optional(quantities.CASH)
    unmodelled: float | None = optional(quantities.UNMODELLED)
    tags: Mapping[str, Sequence[str]] = field(factory=dict, hash=False, kw_only=True)
    tolerances: Sequence[float | None] | None = field(default=None, kw_only=True)
    settlement_lags: Sequence[float | None] | None = field(default=None, kw_only=True)
    links: Sequence[str | None] | None = field(default=None, kw_only=True)
    unclassified: float | None = optional(quantities.UNCLASSIFIED)
    untraded: Sequence[str] = field(default=(), kw_only=True)
    model: MarketModel | None = field(default=None, eq=False, kw_only=True)
    unmodelled_gross: float | None = optional(quantities.UNMODELLED_GROSS)
    repo: float | None = optional(quantities.REPO)
    repo_shares: Sequence[float | None] | None = field(default=None, kw_only=True)
    pledged_for_derivatives: float | None = optional(quantities.PLEDGED)
    worst_month: float | None = optional(quantities.WORST_MONTH)

    def __attrs_post_init__(self) -> None:
        ids = self.portfolio.ids
        if self.model is not None:
            model = check_type("model", self.model, MarketModel, "MarketModel.of(terms, ...)")
            if tuple(each.id for each in model.terms) != ids:
                raise InputError(
                    "The model is of other bonds", "Give it the portfolio's, in order."
                )
        object.__setattr__(self, "tags", _tags(self.tags, ids))
        object.__setattr__(self, "untraded", _untraded(self.untraded, ids))
        for name, check in (
            ("tolerances", partial(_numbers, quantities.TOLERANCE)),
            ("settlement_lags", partial(_numbers, quantities.SETTLEMENT_LAG)),
            ("repo_shares", partial(_numbers, quantities.REPO_SHARE)),
            ("links", partial(_texts, "links")),
        ):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, check(values, ids))
        if self.nav is not None and self.unmodelled is not None:
            raise InputError(
                "Both nav and unmodelled were given", "Give one: it settles the other."
            )
        if not self.portfolio.faces.any():
            raise InputError("Every face is 0, so there is nothing to test", "Give a position.")
        _require_computable(self)
        gross = float(np.abs(self._positions.values).sum())
        if self.nav is not None and gross > _MOST_LEVERAGE * self.nav:
            raise InputError(
                f"nav is {self.nav:,.6g}, beside positions worth {gross:,.0f}",
                "Give it in currency, not in thousands or millions.",
            )

    def with_factors(self, factors: RiskModel) -> "Fund":
        """The fund with another risk model, such as FactorModel(rate_volatility=0.012).

        Any volatility or correlation that was given, and not estimated, stays as it is.
        """
        before = require_model(self, "Another risk model")
        model = evolve(before, factors=factors)
        bonds = self._positions.bonds
        multipliers = bonds.volatility / before.risk.volatility  # what any scenario has applied
        modelled = multipliers * model.risk.volatility
        volatility = np.where(bonds.is_estimated("volatility"), modelled, bonds.volatility)
        changed = columns_of(self.portfolio).changed(volatility=volatility)
        return evolve(self, portfolio=_portfolio_with(self, changed, model), model=model)

    @cached_property
    def balance(self) -> Balance | None:
        """What net assets are made of; None for a book with shorts but no `nav` or `cash`."""
        values = self._positions.values
        longs, shorts = float(values[values > 0].sum()), abs(float(values[values < 0].sum()))
        has_proceeds = ((values < 0) & ~self._positions.bonds.is_derivative).any()
        if has_proceeds and self.nav is None and self.cash is None:
            return None
        cash = self.cash or 0.0
        explained = longs - shorts + cash
        unmodelled = (self.unmodelled or 0.0) if self.nav is None else self.nav - explained
        net_assets = self.nav or explained + unmodelled
        return Balance(
            net_assets=net_assets,
            longs=longs,
            shorts=shorts,
            cash=cash,
            unmodelled=unmodelled,
            unclassified=max(unmodelled, 0.0) if self.unclassified is None else self.unclassified,
        )

    @cached_property
    def _positions(self) -> PositionTable:
        return _table_of(self)

    @cached_property
    def _tag_index(self) -> TagIndex:
        if not self.model:
            return TagIndex(self.portfolio, self.tags)
        # Use the model's kinds: the file's own column has blanks, which the model has filled.
        own = {name: tag for name, tag in self.tags.items() if plain(name) != plain(MARKET_KIND)}
        own[MARKET_KIND] = self.model.kinds.tolist()
        own.setdefault("market_class", self.model.classes.tolist())
        return TagIndex(self.portfolio, own)

    @cached_property
    def _input_notes(self) -> dict[bool, list[str]]:
        return {}

    def _headlines(self) -> dict[str, Any]:
        balance, model = self.balance, self.model
        return {
            "positions": len(self.portfolio.ids),
            "net_assets": balance.net_assets if balance else None,
            "cash": self.cash,
            "currency": model.currency if model else None,
            "as_of": model.as_of if model else None,
        }

    def _table(self) -> NamedColumns:
        columns = dict(self.portfolio._table())
        columns["adv"] = np.where(self._positions.is_untraded, 0, columns["adv"])
        tags = [(name, values) for name, values in self.tags.items() if name not in columns]
        return [*columns.items(), *tags]


@np.errstate(over="ignore")  # A value that overflows is refused afterwards.
def _table_of(fund: Fund) -> PositionTable:
    faces, model, count = fund.portfolio.faces, fund.model, len(fund.portfolio.faces)
    bonds, untraded = columns_of(fund.portfolio), set(fund.untraded)
    is_untraded = np.array([name in untraded for name in fund.portfolio.ids])
    if untraded:  # Replace their meaningless ADV with one that triggers no warning.
        stand_in = np.where(faces == 0, 1, np.abs(faces))
        bonds = bonds.changed(adv=np.where(is_untraded, stand_in, bonds.adv))

    def own(values: Sequence[float | None] | None) -> Floats:
        return np.array(values or [None] * count, np.float64)

    blank = np.full(count, "")
    classes, values = model.classes if model else blank, values_of(faces, bonds.unit_values)
    is_tba = np.array([each.is_tba for each in model.terms]) if model else np.zeros(count, bool)
    kinds = kinds_of(faces, bonds.is_derivative, is_tba, classes)
    on_repo = np.nan_to_num(own(fund.repo_shares)) * np.isin(kinds, ("security", "money_fund"))
    if is_repo_assumed := bool(fund.repo and not on_repo.any()):
        on_repo = assumed_repo_shares(fund.repo or 0, values, kinds, classes)
    settlement_days = own(fund.settlement_lags)
    if model:
        of_loans = np.where(classes == "loan", model.parameters["loan_settlement_lag"], np.nan)
        settlement_days = override_or_default(settlement_days, of_loans)
    return PositionTable(
        bonds=bonds,
        faces=faces,
        kinds=kinds,
        classes=classes,
        currencies=model.currencies if model else blank,
        is_untraded=is_untraded,
        tolerances=own(fund.tolerances),
        settlement_days=settlement_days,
        customary_settlement_days=model.settlement_days if model else np.full(count, np.nan),
        repo_shares=on_repo,
        is_repo_assumed=is_repo_assumed,
        links=fund.links or (),
        unstressed_values=values,
    )


def _require_computable(fund: Fund) -> None:
    bonds, sizes = fund._positions.bonds, fund._positions.sizes
    amounts = [abs(amount or 1) for amount in (fund.nav, fund.cash, fund.unmodelled)]
    for name, values in {
        "face": sizes[sizes > 0],
        **{name: getattr(bonds, name) for name in ("adv", "volatility", "price")},
        "nav, cash or unmodelled": np.maximum(amounts, 1),
    }.items():
        for value in values[(values > _LARGEST_NUMBER) | (values < 1 / _LARGEST_NUMBER)][:1]:
            raise InputError(
                f"{name} is {value:g}, which is past computing with", "Check its unit."
            )


def check_fund(value: object) -> Fund:
    return check_type("fund", value, Fund, "Fund(portfolio, cash=...)")


def positions_in(fund: Fund) -> PositionTable:
    return fund._positions


def tags_of(fund: Fund) -> TagIndex:
    return fund._tag_index


def with_positions(
    fund: Fund, positions: PositionTable, model: MarketModel | None, correlation: float | None
) -> Fund:
    """The fund with the same holdings in another market.

    Cash and unmodelled assets are unchanged.
    """
    portfolio = _portfolio_with(fund, positions.bonds, model)
    if correlation is not None:
        portfolio = with_correlation(portfolio, correlation)
    changed = _copy(fund, portfolio=portfolio, model=model, _positions=positions)
    _require_computable(changed)
    return changed


def in_market_of(stressed: Fund, fund: Fund) -> Fund:
    """`fund` in the market of `stressed`, which holds the same bonds in other amounts."""
    market = stressed._positions
    positions = evolve(fund._positions, bonds=market.bonds, scenario=market.scenario)
    portfolio = unchecked_copy(stressed.portfolio, faces=fund.portfolio.faces)
    return _copy(fund, portfolio=portfolio, model=stressed.model, _positions=positions)


def with_faces(fund: Fund, faces: Floats, balance: Mapping[str, float]) -> Fund:
    """The fund after trades: new faces, and `balance`'s cash and unmodelled.

    Faces on repo stay there.
    """
    portfolio, shares = unchecked_copy(fund.portfolio, faces=read_only(faces)), fund.repo_shares
    if shares and any(shares):
        pledged = fund._positions.repo_shares * fund._positions.sizes
        shares = tuple(np.minimum(pledged / np.where(faces > 0, faces, np.inf), 1).tolist())
    unclassified = require_balance(fund).unclassified
    return _copy(
        fund, portfolio=portfolio, repo_shares=shares, unclassified=unclassified, **balance
    )


def _copy(fund: Fund, **changes: Any) -> Fund:
    """An unchecked copy.

    A stated nav is dropped, so that net assets follow the positions' value.
    """
    slots = {name: getattr(fund, name) for name in fields_dict(Fund)}
    if fund.nav is not None and fund.balance:
        slots |= {"nav": None, "cash": fund.balance.cash, "unmodelled": fund.balance.unmodelled}
    return with_slots(Fund, slots | changes)


def require_model(fund: Fund, user: str) -> MarketModel:
    if fund.model is None:
        raise InputError(
            f"{user} needs a market from the positions' terms",
            phrase("Give their maturities or durations, and {}.", Use("from_terms", "yes")),
        )
    return fund.model


def has_model_correlation(fund: Fund) -> bool:
    correlation = fund.portfolio.correlation
    is_factors = isinstance(correlation, FactorCorrelation)
    return bool(is_factors and fund.model and correlation == fund.model.risk.correlation)


def _portfolio_with(fund: Fund, bonds: BondColumns, model: MarketModel | None) -> Portfolio:
    """The fund's portfolio with these bonds, and this model's correlation unless given one."""
    if model and model is not fund.model and has_model_correlation(fund):
        return unchecked_copy(fund.portfolio, bonds, correlation=model.risk.correlation)
    return unchecked_copy(fund.portfolio, bonds)


def to_unwind(fund: Fund) -> Portfolio:
    """The portfolio to liquidate.

    Untraded positions get a face of 0, to keep the correlation's rows.
    """
    faces = read_only(np.where(fund._positions.is_untraded, 0.0, fund.portfolio.faces))
    return unchecked_copy(fund.portfolio, faces=faces)


def is_solvent(fund: Fund) -> bool:
    return fund.balance is not None and fund.balance.net_assets > 0


def require_balance(fund: Fund) -> Balance:
    return require_net_assets(fund.balance)


def unstressed_net_assets(fund: Fund) -> float:
    """Net assets before any scenario, in currency. The fund must have a balance."""
    assert fund.balance
    positions = fund._positions
    return fund.balance.net_assets + float((positions.unstressed_values - positions.values).sum())


def balance_notes(fund: Fund) -> list[str]:
    return notes_on(fund.balance, fund.cash is not None)


def book_notes(fund: Fund, uses_correlation: bool = True) -> list[str]:
    """The portfolio's own notes, and those on values that suggest a wrong unit."""
    if uses_correlation not in fund._input_notes:
        held = PositionArrays(unchecked_copy(fund.portfolio, fund._positions.bonds))
        fund._input_notes[uses_correlation] = input_notes(held, uses_correlation)
    return fund._input_notes[uses_correlation]
