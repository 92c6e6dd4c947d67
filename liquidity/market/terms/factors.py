"""Volatility and correlation, from factors of rates, credit, sectors and issuers."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any, Protocol, Self, runtime_checkable

import numpy as np
from attrs import field, fields_dict, frozen

from liquidity.arrays import Floats, Indices, dot
from liquidity.book import FactorCorrelation, GroupFactors, group_numbers
from liquidity.errors import InputError
from liquidity.frames import NamedColumns, Tabular, named_columns, numbered_columns
from liquidity.market.terms.parameters import PARAMETERS
from liquidity.quantities import Quantity, Valid, check_each

_LOG_TENORS = np.log(np.geomspace(0.25, 30, 25))
_CURVE_FACTORS, _TENOR_POWER = 5, 1.5
LEAST_VOLATILITY = 1e-4  # a year; a Bond needs a volatility above 0, even if it is like cash
_DEVIATION = Quantity("deviation", "Give it a year: 0.07 is 7%.", above=-1e6, below=1e6)


def _as_table(values: Any) -> Floats:
    loadings = _DEVIATION.check_array(values)
    return loadings[:, None] if loadings.ndim == 1 else loadings


def _groups_or_none(labels: Any) -> Indices | None:
    return None if labels is None else group_numbers(labels)


def _check_own(values: Any) -> Floats:
    return _DEVIATION.check_array(values)


@frozen(eq=False, repr=False)
class Exposure(Tabular):
    """A part of each position's return, in deviations a year, on independent factors.

    Attributes:
        factor: The name under which its share of risk is shown.
        loadings: A row for each position, and a column for each factor.
        groups: Each position's, by name or number, if each group has these factors to itself.
            Exposures with no groups are all on the same factors.
    """

    factor: str
    loadings: Floats = field(converter=_as_table)
    groups: Indices | None = field(default=None, converter=_groups_or_none)

    def _headlines(self) -> dict[str, Any]:
        positions, factors = self.loadings.shape
        return {"factor": self.factor, "positions": positions, "columns": factors}

    def _table(self) -> NamedColumns:
        groups = [] if self.groups is None else [("group", self.groups)]
        loadings = numbered_columns("loading", self.loadings)
        return [("position", range(len(self.loadings))), *groups, *loadings]


def _check_exposures(given: Iterable[Exposure]) -> tuple[Exposure, ...]:
    example = 'Exposure("rates", loadings)'
    return check_each("An exposure", given, Exposure, example)


@frozen(eq=False, repr=False)
class FactorRisk(Tabular):
    """What a risk model gives. `own` is each position's deviation that it shares with no other."""

    exposures: Sequence[Exposure] = field(converter=_check_exposures)
    own: Floats = field(converter=_check_own)

    def __attrs_post_init__(self) -> None:
        shapes = {each.loadings.shape[:-1] for each in self.exposures}
        shapes |= {each.groups.shape for each in self.exposures if each.groups is not None}
        if self.own.ndim != 1 or shapes - {self.own.shape}:
            raise InputError(
                "A model's loadings, groups and own deviations differ in shape",
                "Give a row of loadings, a group and an own deviation for each position.",
            )
        if len({each.loadings.shape for each in self.exposures if each.groups is None}) > 1:
            raise InputError(
                "Exposures with no groups are on the same factors, but differ in their columns",
                "Give each a column for every factor, with 0 where it has no loading.",
            )

    @cached_property
    def _common(self) -> Floats:
        shared = [each.loadings for each in self.exposures if each.groups is None]
        return sum(shared[1:], shared[0]) if shared else np.zeros((len(self.own), 1))

    @cached_property
    def _explained(self) -> Floats:
        """The part of each position's annual variance that comes from the factors."""
        parts = [self._common, *(e.loadings for e in self.exposures if e.groups is not None)]
        return sum(((part**2).sum(axis=1) for part in parts), np.zeros(len(self.own)))

    @cached_property
    def _own_variance(self) -> Floats:
        return np.maximum(self.own**2, LEAST_VOLATILITY**2 - self._explained)

    @cached_property
    def volatility(self) -> Floats:
        """The annual volatility of each position's return."""
        return np.sqrt(self._explained + self._own_variance)

    @cached_property
    def correlation(self) -> FactorCorrelation:
        """The positions' correlation, as loadings, which are valid by construction."""
        scale = self.volatility[:, None]
        grouped = [
            GroupFactors(each.groups, each.loadings / scale)
            for each in self.exposures
            if each.groups is not None and each.loadings.any()
        ]
        return FactorCorrelation(self._common / scale, grouped=grouped)

    def shares(self, amounts: Floats) -> dict[str, float]:
        """Each factor's covariance with a book of these signed amounts, over its variance."""
        whole, parts = amounts @ self._common, dict[str, float]()
        for each in self.exposures:
            if each.groups is None:
                part = dot(amounts @ each.loadings, whole)
            else:
                sums = [np.bincount(each.groups, amounts * column) for column in each.loadings.T]
                part = float(np.square(sums).sum())
            parts[each.factor] = parts.get(each.factor, 0) + part
        parts["own"] = parts.get("own", 0) + dot(amounts**2, self._own_variance)
        return {name: part / (sum(parts.values()) or 1) + 0.0 for name, part in parts.items()}

    def _headlines(self) -> dict[str, Any]:
        return {
            "positions": len(self.own),
            "factors": tuple(dict.fromkeys(each.factor for each in self.exposures)),
            "median volatility": float(np.median(self.volatility)),
        }

    def _table(self) -> NamedColumns:
        return [("position", range(len(self.own))), *named_columns(self, "volatility", "own")]


@runtime_checkable
class RiskModel(Protocol):
    """A risk model of your own."""

    def risk(self, market: Any, /) -> FactorRisk:
        """`market` is a MarketModel. It is called again in each scenario that moves the market."""


def _parameter(name: str) -> Any:
    return field(default=PARAMETERS[name].value, validator=Valid(PARAMETERS[name].quantity))


@frozen(kw_only=True)
class FactorModel:
    """A return is duration times a move in yield, and spread duration times a move in spread.

    Attributes:
        rate_volatility: Of yields, a year: 0.009 is 90 bp.
        credit_volatility: That all spreads share, a year, as a share of each: 0.3 is 30%.
        sector_volatility, issuer_volatility, own_volatility: Likewise, and independent.
        least_own_volatility: The least that is a position's own, in yield a year.
        tenor_decay: Yields at T and U years correlate at exp(-tenor_decay |ln(T / U)|^1.5).
        currency_correlation: Of yields in two currencies.
        credit_rate_correlation: Of spreads with yields. In a replayed crisis it is 0.
    """

    rate_volatility: float = _parameter("rate_volatility")
    credit_volatility: float = _parameter("credit_volatility")
    sector_volatility: float = _parameter("sector_volatility")
    issuer_volatility: float = _parameter("issuer_volatility")
    own_volatility: float = _parameter("own_volatility")
    least_own_volatility: float = _parameter("least_own_volatility")
    tenor_decay: float = _parameter("tenor_decay")
    currency_correlation: float = _parameter("currency_correlation")
    credit_rate_correlation: float = _parameter("credit_rate_correlation")

    @classmethod
    def _among(cls, parameters: Mapping[str, float]) -> Self:
        return cls(**{name: parameters[name] for name in fields_dict(cls)})

    def risk(self, market: Any, /) -> FactorRisk:
        """The book's exposures. In a replay, rates and credit have the crisis's volatilities."""
        pricing, episode = market.pricing, market.episode
        bounds = market.parameters["least_spread"], market.parameters["most_spread"]
        by_spread = pricing.spread_duration * np.clip(pricing.spread, *bounds)
        rates, credit = self.rate_volatility * pricing.duration, self.credit_volatility * by_spread
        with_rates = self.credit_rate_correlation
        if episode:
            rates, with_rates = episode.vol_10y / 1e4 * pricing.duration, 0
            # There is no figure for EMBI's volatility, and its moves lie between the other two
            # spreads'.
            emerging = (episode.vol_ig + episode.vol_hy) / 2 if episode.spread_embi else None
            deviations = market.for_spreads(episode.vol_ig, episode.vol_hy, emerging) / 1e4
            credit = pricing.spread_duration * deviations

        # A real yield shares only part of its moves with nominal ones.
        is_linked, with_nominal = market._is_linked, market.parameters["real_yield_correlation"]
        real = np.where(is_linked, np.sqrt(1 - with_nominal**2) * rates, 0)
        rates = np.where(is_linked, with_nominal * rates, rates)

        # An index has no sector or issuer of its own.
        by_name = np.where(market.classes == "credit_index", 0, by_spread)
        longer = np.maximum(np.abs(pricing.duration), np.abs(pricing.spread_duration))
        return FactorRisk(
            [
                *self._rates_and_credit(market, rates, credit, with_rates),
                Exposure("rates", real, market.groups("currency")),
                Exposure("sector", self.sector_volatility * by_name, market.groups("sector")),
                Exposure("issuer", self.issuer_volatility * by_name, market.groups("issuer")),
            ],
            np.maximum(self.own_volatility * np.abs(by_name), self.least_own_volatility * longer),
        )

    def _rates_and_credit(
        self, market: Any, rates: Floats, credit: Floats, with_rates: float
    ) -> list[Exposure]:
        shapes, level = _curve_factors(self.tenor_decay)
        tenors = np.log(np.maximum(market.pricing.tenor, 1e-3))
        curve = np.column_stack([np.interp(tenors, _LOG_TENORS, shape) for shape in shapes.T])
        curve *= (rates / np.linalg.norm(curve, axis=1))[:, None]

        currencies = market.groups("currency")
        shared = self.currency_correlation if len(np.unique(currencies[rates != 0])) > 1 else 1.0
        # Load credit on the common rate factors, to reach the target correlation.
        least = max(shared**0.5, abs(with_rates) * float(np.linalg.norm(level)), 1e-9)
        on_rates = with_rates * level / least
        direction = np.append(on_rates, np.sqrt(max(1 - dot(on_rates, on_rates), 0)))
        return [
            Exposure("rates", np.column_stack([np.sqrt(shared) * curve, np.zeros(len(curve))])),
            Exposure("rates", np.sqrt(1 - shared) * curve, currencies),
            Exposure("credit", credit[:, None] * direction),
        ]


@cache
def _curve_factors(decay: float) -> tuple[Floats, Floats]:
    """The yield curve's principal components by tenor, and their weights in a parallel shift."""
    gaps = np.abs(_LOG_TENORS[:, None] - _LOG_TENORS)
    values, vectors = np.linalg.eigh(np.exp(-decay * gaps**_TENOR_POWER))
    shapes = (vectors * np.sqrt(np.maximum(values, 0)))[:, : -_CURVE_FACTORS - 1 : -1]
    shapes *= np.copysign(1, shapes[-1]) / np.linalg.norm(shapes, axis=1, keepdims=True)
    level = np.linalg.lstsq(shapes, np.ones(len(shapes)), rcond=1e-6)[0]
    return shapes, level.astype(np.float64)
