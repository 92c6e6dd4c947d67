"""What the model believes of a fund: its volatility, its sensitivities, and their sources."""

import math
from collections.abc import Mapping

import numpy as np
from attrs import field, frozen

from liquidity.arrays import Floats, dot, records
from liquidity.book import PositionArrays
from liquidity.errors import Note, ranked
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_results, table_of
from liquidity.fund.fund import (
    Fund,
    balance_notes,
    book_notes,
    check_fund,
    has_model_correlation,
    is_solvent,
    positions_in,
    require_model,
)

_A_BASIS_POINT = 1e-4
_OWN_CORRELATION = Note(
    "volatility has the correlation that was given, but the factors' shares do not.",
    code="factors_ignore_correlation",
)


@frozen(kw_only=True, repr=False)
class PositionRisk(Tabular):
    """One position. Amounts are in the fund's currency, and durations in years.

    Attributes:
        id, face, price, volatility, adv, bid_ask: As in the portfolio.
        market_class, currency: As the model took them.
        market_value: Negative is a liability.
        annual_yield, spread: 0.01 is 100 bp. A derivative has no yield.
        duration, spread_duration: Those that are used.
        stated_duration: Its quote's, if any.
        cash_flow_duration: Ours, from its maturity, coupon and price; None if one is not known.
        dv01, spread_dv01: What it loses if its yield, or its spread, rises by a basis point.
        risk_share: Its covariance with the fund, over the fund's variance.
        estimated: The names of those of its inputs that were not given.
        market_kind, kind_evidence: Its kind within its class, and what tells that.
    """

    id: str
    market_class: str
    currency: str
    face: float
    price: float
    market_value: float
    volatility: float
    adv: float
    bid_ask: float
    annual_yield: float | None
    spread: float
    duration: float
    spread_duration: float
    stated_duration: float | None
    cash_flow_duration: float | None
    dv01: float
    spread_dv01: float
    risk_share: float
    estimated: tuple[str, ...]
    market_kind: str = ""
    kind_evidence: str = ""

    _HEADLINES = ("id", "market_value", "duration", "volatility", "dv01", "risk_share")


@frozen(kw_only=True, repr=False)
class Risk(Tabular):
    """A fund's risk, in its currency. A share of net assets is None if those are not known.

    Attributes:
        volatility: Of net assets, a year: 0.07 is 7%. It leaves out currency risk.
        annual_deviation: The same, as an amount.
        duration: The positions' durations, times their clean values or notionals, over net assets.
        dv01: By the currency of the rate: the loss if its yields rise by a basis point.
        spread_dv01: The loss if every spread rises by a basis point.
        annual_yield: The positions' yields, weighted by their values, over net assets.
        unmodelled_share: The gross value of the unmodelled holdings, over net assets.
        factor_shares: Of the variance, by factor. They sum to 1, and a hedge's can be negative.
        positions: In the portfolio's order.
    """

    volatility: float | None
    annual_deviation: float
    duration: float | None
    dv01: Mapping[str, float] = field(hash=False)
    spread_dv01: float
    annual_yield: float | None
    unmodelled_share: float | None
    factor_shares: Mapping[str, float] = field(hash=False)
    notes: tuple[str, ...] = field(converter=ranked)
    positions: ResultTuple[PositionRisk] = field(converter=as_results)

    _HEADLINES = ("volatility", "duration", "annual_yield", "spread_dv01", "positions")

    def _table(self) -> NamedColumns:
        return table_of(self.positions)


def risk(fund: Fund) -> Risk:
    """The risk of a fund that has a `model`, using any volatility or correlation given."""
    model = require_model(check_fund(fund), "A measure of risk")
    book, positions, pricing = fund.portfolio, positions_in(fund), model.pricing
    bonds, held = positions.bonds, PositionArrays(book)
    values, exposures = positions.values, book.faces * bonds.price / 100
    deviations = exposures * bonds.volatility
    covariances = deviations * held.in_input_order(held.coupling.times(deviations[held.rows]))
    variance = max(float(covariances.sum()), 0)
    at_stake = exposures * pricing.dirty_price / pricing.price * _A_BASIS_POINT
    dv01, spread_dv01 = at_stake * pricing.duration + 0.0, at_stake * pricing.spread_duration + 0.0
    exposed = np.unique(model.currencies[dv01 != 0]).tolist()
    by_currency = {code: float(dv01[model.currencies == code].sum()) for code in exposed}

    def over_net_assets(amount: float) -> float | None:
        return amount / fund.balance.net_assets if fund.balance and is_solvent(fund) else None

    unclassified = fund.balance.unclassified if fund.balance else 0.0
    correlation = ("correlation",) if has_model_correlation(fund) else ()
    return Risk(
        volatility=over_net_assets(math.sqrt(variance)),
        annual_deviation=math.sqrt(variance),
        duration=over_net_assets(dot(exposures, pricing.duration)),
        dv01=dict(sorted(by_currency.items(), key=lambda item: -abs(item[1]))),
        spread_dv01=float(spread_dv01.sum()),
        annual_yield=over_net_assets(dot(values, np.nan_to_num(pricing.annual_yield))),
        unmodelled_share=over_net_assets(max(fund.unmodelled_gross or 0, unclassified)),
        factor_shares=model.risk.shares(deviations / model.risk.volatility),
        notes=(
            *book_notes(fund),
            *balance_notes(fund),
            *(() if correlation else [_OWN_CORRELATION]),
        ),
        positions=records(
            PositionRisk,
            id=book.ids,
            market_class=model.classes,
            market_kind=model.kinds,
            kind_evidence=model.kind_evidence,
            currency=model.currencies,
            face=book.faces,
            market_value=values,
            **{name: getattr(bonds, name) for name in ("price", "volatility", "bid_ask")},
            adv=np.where(positions.is_untraded, 0, bonds.adv),
            **{name: getattr(pricing, name) for name in ("spread", "duration", "spread_duration")},
            annual_yield=_or_none(pricing.annual_yield),
            stated_duration=[quote.duration for quote in model.quotes],
            cash_flow_duration=_or_none(pricing.cash_flow_duration),
            dv01=dv01,
            spread_dv01=spread_dv01,
            risk_share=covariances / (variance or 1) + 0.0,
            estimated=[(*names, *correlation) for names in bonds.estimated],
        ),
    )


def _or_none(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]
