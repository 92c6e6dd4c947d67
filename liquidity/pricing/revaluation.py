"""A book as it is priced, and as it would be after a move in rates and spreads."""

from typing import Any

import numpy as np
from attrs import evolve, field, fields_dict, frozen

from liquidity.arrays import Floats, read_only
from liquidity.frames import (
    NamedColumns,
    Tabular,
    named_columns,
)
from liquidity.pricing.cash_flows import CashFlows
from liquidity.pricing.extension import Extension

_NO_DURATION = 1e-9
_LEAST_YIELD, _LEAST_PRICE_LEFT = -0.5, 0.01


def _fixed(values: Floats) -> Floats:
    return read_only(np.array(values, dtype=np.float64))


@frozen(eq=False, kw_only=True, repr=False)
class Pricing(Tabular):
    """Arrays, with an entry for each position.

    Attributes:
        price: Clean, per 100 face. A derivative's starts at 100.
        annual_yield: 0.05 is 5%. NaN for a derivative.
        spread: Over the government's curve: 0.01 is 100 bp.
        duration, spread_duration: The share of its price that it loses for each unit of a rise.
        tenor: The years at which the curve moves it.
        cash_flow_duration: From its maturity, coupon and price alone; NaN if one is not known.
    """

    price: Floats = field(converter=_fixed)
    annual_yield: Floats = field(converter=_fixed)
    spread: Floats = field(converter=_fixed)
    duration: Floats = field(converter=_fixed)
    spread_duration: Floats = field(converter=_fixed)
    tenor: Floats = field(converter=_fixed)
    cash_flow_duration: Floats = field(converter=_fixed)
    # The flows that are repriced: the position's own, or those of a par bond with its duration.
    _flows: CashFlows
    _flow_yield: Floats
    # For a credit swap: the recovery rate, and the amount recovered per 100 of notional.
    _recovery: Floats | float = 0.0
    _recovered: Floats | float = 0.0
    _extension: Extension | None = None

    @property
    def dirty_price(self) -> Floats:
        return self.price + self._flows.accrued

    def moved(self, rates: Floats, spreads: Floats) -> "Pricing":
        """Repriced in full, after each one's yield and spread have risen: 0.01 is 100 bp."""
        flows, before = self._flows, self._flow_yield
        spreads = np.where(self.spread_duration != 0, spreads, 0)
        # A floater feels a move in rates only in part, and a credit swap not at all.
        longer = np.maximum(np.abs(self.duration), np.abs(self.spread_duration)) + _NO_DURATION
        shift = (self.duration * rates + self.spread_duration * spreads) / longer
        at_risk = 1 - self._recovery  # The default rate rises by the spread's rise / at_risk.
        after = np.maximum(before + shift / at_risk, _LEAST_YIELD)

        # The flows' own duration may differ from the one in use. Raising their change in price to a
        # power corrects that, and makes two moves in turn equal one move of their sum.
        own, risky = flows.duration(before), self.dirty_price - self._recovered
        unextended = longer - (self._extension.duration if self._extension else 0)
        stretch = unextended / own * at_risk * self.dirty_price / risky
        growth = (flows.dirty_price(after) / flows.dirty_price(before)) ** stretch
        shortening, extension = flows.duration(after) / own, None
        if self._extension:
            extension = self._extension.moved(shift)
            growth *= extension.price_left / self._extension.price_left
            shortening = (unextended * shortening + extension.duration) / longer
        price = np.maximum(self.price + (growth - 1) * risky, _LEAST_PRICE_LEFT * self.price)
        dirty = price + flows.accrued
        shortening *= (1 - self._recovered / dirty) / (risky / self.dirty_price)
        return evolve(
            self,
            price=price,
            annual_yield=self.annual_yield + rates + spreads,
            spread=self.spread + spreads,
            duration=self.duration * shortening,
            spread_duration=self.spread_duration * shortening,
            cash_flow_duration=self.cash_flow_duration * shortening,
            flow_yield=after,
            extension=extension,
        )

    def _headlines(self) -> dict[str, Any]:
        return {"positions": len(self.price), "median duration": float(np.median(self.duration))}

    def _table(self) -> NamedColumns:
        public = (name for name in fields_dict(Pricing) if not name.startswith("_"))
        return [("position", range(len(self.price))), *named_columns(self, *public)]
