"""Items 178 to 192 of AIFMD's Annex IV, and the SEC's highly liquid investment minimum."""

import numpy as np
from attrs import evolve, field, frozen

from liquidity.arrays import Floats, records, sums_at
from liquidity.errors import Note, ranked
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_results, table_of
from liquidity.fund.balance import WORTH_A_NOTE
from liquidity.fund.buckets import (
    BUCKETS,
    aifmd_places,
    days_to_sell,
    highly_liquid_share,
    pledge_notes,
)
from liquidity.fund.capacity import Capacity
from liquidity.fund.fund import Fund, require_balance
from liquidity.fund.liabilities.dealing import deal, orders_of
from liquidity.fund.liabilities.ladder import Stressed, stressed_in
from liquidity.fund.liabilities.liabilities import Liabilities
from liquidity.fund.raising.policy import is_met
from liquidity.fund.scenario import Scenario
from liquidity.fund.terms import Terms
from liquidity.liquidation import Optimizer
from liquidity.market import years_to_maturity

_DEFAULT_TERMS, _DEFAULT_LIABILITIES, _DEFAULT_OPTIMIZER = Terms(), Liabilities(), Optimizer()
_PERIODS = BUCKETS["aifmd"]
_FIRST_ITEM, _LONGEST_PERIOD = 178, 365
_STEPS = 10_000  # A share is in whole hundredths of a percent, as it is printed.
_CASH_LIKE, _CASH_LIKE_YEARS = ("bill", "money_market", "treasury", "government"), 0.255  # 3 months


@frozen(kw_only=True)
class AnnexItem(Tabular):
    """One numbered item of the form. It has a `share`, or else an `amount` in currency."""

    item: int
    description: str
    share: float | None
    amount: float | None = None


@frozen(kw_only=True)
class Period(Tabular):
    """The two profiles side by side, both by the day on which the cash changes hands.

    Attributes:
        bucket: The period's name.
        portfolio_share: Of all the assets: what can be sold and settled in it, and no sooner.
        investor_share: Of net assets: what can be paid out in it, and no sooner.
        portfolio_by_then, investors_by_then: The same, with the periods before it.
        mismatch: How far the investors' is then ahead of the portfolio's. Negative is behind.
    """

    bucket: str
    portfolio_share: float
    investor_share: float
    portfolio_by_then: float
    investors_by_then: float
    mismatch: float


@frozen(kw_only=True, repr=False)
class RegulatoryProfile(Tabular):
    """A fund's liquidity, as its supervisors ask for it.

    Attributes:
        annex_iv: Items 178 to 192. Each set of shares is rounded so that it sums to 100.00%.
        periods: From the shortest.
        unencumbered_cash: In currency: cash and what is like it, neither pledged nor owed back.
        highly_liquid_share: Of net assets: what counts towards the SEC's minimum.
        is_minimum_met: None if the terms set no `highly_liquid_minimum`.
        highly_liquid_with_pledged: The highly liquid share with the assets that back less liquid
            derivatives, which the rule may allow.
    """

    annex_iv: ResultTuple[AnnexItem] = field(converter=as_results)
    periods: ResultTuple[Period] = field(converter=as_results)
    unencumbered_cash: float
    highly_liquid_share: float
    is_minimum_met: bool | None
    notes: tuple[str, ...] = field(converter=ranked)
    highly_liquid_with_pledged: float | None = None

    _HEADLINES = (
        "highly_liquid_share",
        "is_minimum_met",
        "unencumbered_cash",
        "annex_iv",
        "periods",
    )

    def _table(self) -> NamedColumns:
        return table_of(self.annex_iv)


def regulatory_profile(
    fund: Fund,
    scenario: Scenario | None = None,
    terms: Terms = _DEFAULT_TERMS,
    liabilities: Liabilities = _DEFAULT_LIABILITIES,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
) -> RegulatoryProfile:
    """Annex IV's profiles, in the base case or a scenario. `optimizer` gives the impact model."""
    stressed = stressed_in(fund, [scenario], terms, liabilities, optimizer)
    found = profile_of(stressed[0])
    return evolve(found, notes=(*stressed.notes, *found.notes))


def profile_of(stressed: Stressed) -> RegulatoryProfile:
    capacity, liabilities, terms = stressed.capacity, stressed.liabilities, stressed.terms
    balance, notes = require_balance(capacity.fund), pledge_notes(capacity)
    unmodelled = max(balance.unclassified, balance.unmodelled)
    sold = _portfolio_profile(capacity, days_to_sell(capacity), unmodelled)
    settled_days = days_to_sell(capacity) + stressed.raising.assets.settlement_days
    settled = _in_whole_basis_points(_portfolio_profile(capacity, settled_days, unmodelled))
    if unmodelled > WORTH_A_NOTE * balance.net_assets:
        share = unmodelled / sold.sum()
        notes.append(
            Note.warning(
                f"Unmodelled assets of {unmodelled:,.0f}, {share:.2%} of all, are put in the last "
                "period, item 184.",
                code="unmodelled_in_last_period",
                share=share,
            )
        )
    payments = _earliest_payments(liabilities, terms, stressed.raising.unstressed_net_assets)
    investors = _in_whole_basis_points(payments)
    if not liabilities.investors:
        remark = "With no register, every investor has the fund's own notice."
        notes.append(Note(remark, code="no_register"))

    cash = _unencumbered_cash(stressed)
    lines = [
        *_lines("Portfolio", _in_whole_basis_points(sold)),
        ("Unencumbered cash", None, cash),
        *_lines("Investors", investors),
    ]
    liquid, least = highly_liquid_share(capacity), terms.highly_liquid_minimum
    return RegulatoryProfile(
        annex_iv=tuple(
            AnnexItem(item=item, description=description, share=share, amount=amount)
            for item, (description, share, amount) in enumerate(lines, start=_FIRST_ITEM)
        ),
        periods=records(
            Period,
            bucket=_PERIODS,
            portfolio_share=settled / _STEPS,
            investor_share=investors / _STEPS,
            portfolio_by_then=settled.cumsum() / _STEPS,
            investors_by_then=investors.cumsum() / _STEPS,
            mismatch=(investors - settled).cumsum() / _STEPS,
        ),
        unencumbered_cash=cash,
        highly_liquid_share=liquid,
        highly_liquid_with_pledged=highly_liquid_share(capacity, deducts_pledged=False),
        is_minimum_met=None if least is None else is_met(liquid / least),
        notes=(*notes, *(liabilities.investors.notes if liabilities.investors else ())),
    )


def _lines(side: str, steps: Floats) -> list[tuple[str, float | None, float | None]]:
    shares = zip(_PERIODS, (steps / _STEPS).tolist(), strict=True)
    return [(f"{side}: {period}", share, None) for period, share in shares]


def _portfolio_profile(capacity: Capacity, days: Floats, unmodelled: float) -> Floats:
    """The gross value in each AIFMD period, given each position's business days.

    Cash is in the first.
    """
    places = aifmd_places(days, capacity.terms)
    values = sums_at(places, np.abs(capacity.positions.values), len(_PERIODS))
    values[0] += max(require_balance(capacity.fund).cash, 0)
    values[-1] += unmodelled
    return values


def _in_whole_basis_points(amounts: Floats) -> Floats:
    """The amounts' shares in whole basis points that sum to 10,000, by the largest remainders."""
    exact = _STEPS * amounts / amounts.sum()
    steps: Floats = np.floor(exact)
    steps[np.argsort(steps - exact, kind="stable")[: _STEPS - int(steps.sum())]] += 1
    return steps


def _unencumbered_cash(stressed: Stressed) -> float:
    """Spare cash, plus unpledged money funds and short paper in the fund's currency."""
    assets, positions = stressed.raising.assets, stressed.capacity.positions
    model = stressed.capacity.fund.model
    is_like_cash = assets.is_money_fund
    if model:
        is_short_paper = np.isin(positions.classes, _CASH_LIKE) & assets.is_sold
        is_short_paper &= years_to_maturity(model) <= _CASH_LIKE_YEARS
        is_like_cash = is_like_cash | (is_short_paper & (positions.currencies == model.currency))
    securities = float((assets.free_face * assets.cash_per_face)[is_like_cash].sum())
    return max(assets.spare_cash + securities, 0.0)


def _earliest_payments(liabilities: Liabilities, terms: Terms, net_assets: float) -> Floats:
    """The share of net assets paid in each AIFMD period if every investor redeems on day 1.

    An order that the gate cancels is placed again, and no fee is charged.
    """
    all_out = evolve(liabilities, gate_cancels=False)
    dealing = deal(orders_of(all_out, 1.0, net_assets, days=1), all_out, 1.0, _LONGEST_PERIOD)
    paid_on = np.arange(_LONGEST_PERIOD, dtype=np.float64) + 1 + liabilities.payment_lag
    shares = sums_at(aifmd_places(paid_on, terms), dealing.dealt, len(_PERIODS))
    shares[-1] += dealing.later
    return shares
