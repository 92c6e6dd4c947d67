"""Trades that are tested before they are made."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from attrs import field, frozen

from liquidity.arrays import Floats
from liquidity.errors import InfeasibleError, InputError
from liquidity.frames import (
    NamedColumns,
    ResultTuple,
    Tabular,
    as_results,
    as_row,
    by_column,
)
from liquidity.fund.built_in_scenarios import built_in_for
from liquidity.fund.examination import Examination
from liquidity.fund.fund import Fund, check_fund, positions_in, require_balance
from liquidity.fund.liabilities.liabilities import Liabilities
from liquidity.fund.limits import STATUSES, severity
from liquidity.fund.monitoring.funding import (
    FundedBy,
    FundedTrades,
    Funding,
    faces_of,
    most_to_sell,
)
from liquidity.fund.monitoring.standing import Standing, standing_of
from liquidity.fund.scenario import Scenario
from liquidity.fund.terms import Terms, for_a_verdict
from liquidity.fund.under_scenario import Regime
from liquidity.liquidation import Optimizer, Strategy

Bound: TypeAlias = Literal["status", "holding", "funding", "net_assets"]

_DEFAULT_TERMS, _DEFAULT_OPTIMIZER, _DEFAULT_LIABILITIES = Terms(), Optimizer(), Liabilities()
_PRECISION = 1e-3  # relative, in the search for the largest face
# The smallest trade to try: a face, and a share of net assets.
_LEAST_FACE, _LEAST_SHARE = 1000, 1e-6


@frozen(kw_only=True)
class ProposedTrade(Tabular):
    """One proposed trade. Amounts are in currency.

    Attributes:
        id, face: A purchase is positive.
        market_value: At the mid price, with the face's sign.
        face_before, face_after: The fund's holding.
        days: Its best time in trading days, as if it were the only trade.
        direct_cost: In that time.
        selling_days: Its whole trading days at the orderly pace; None with no capacity.
    """

    id: str
    face: float
    market_value: float
    face_before: float
    face_after: float
    days: float
    direct_cost: float
    selling_days: int | None


@frozen(kw_only=True, repr=False)
class WhatIf(Tabular):
    """A fund before some trades and after them. Amounts are in currency.

    Attributes:
        trades: In the order that was given.
        direct_cost: Of those, and of any that fund them. Net assets fall by it.
        max_days: The slowest trade's time, in trading days.
        funding_value: What is sold of the other holdings to pay; negative is bought.
        fund: Afterwards.
    """

    before: Standing
    after: Standing
    trades: ResultTuple[ProposedTrade] = field(converter=as_results)
    direct_cost: float
    max_days: float
    funding_value: float
    fund: Fund

    _HEADLINES = (
        "before.status",
        "after.status",
        "after.reasons",
        "direct_cost",
        "max_days",
        "trades",
    )

    def _table(self) -> NamedColumns:
        before, after = as_row(self.before), as_row(self.after)
        return by_column([{"fund": "before"} | before, {"fund": "after"} | after])


class PreTrade(Tabular):
    """A fund that is tested once, so that each trade is then quick to try.

    It takes what `stress` takes, and gives a committee's verdict. A bond that may be bought must
    be in the portfolio, with a face of 0 if it is not held.
    """

    def __init__(
        self,
        fund: Fund,
        scenarios: Scenario | Iterable[Scenario] | None = None,
        terms: Terms = _DEFAULT_TERMS,
        optimizer: Optimizer = _DEFAULT_OPTIMIZER,
        *,
        strategy: Strategy = "portfolio",
        liabilities: Liabilities = _DEFAULT_LIABILITIES,
    ) -> None:
        require_balance(check_fund(fund))
        self._fund = fund
        self._regime = Regime(
            scenarios=built_in_for(fund.model is not None) if scenarios is None else scenarios,
            terms=for_a_verdict(terms),
            optimizer=optimizer,
            strategy=strategy,
            liabilities=liabilities,
        )
        self._before = Examination.of(fund, self._regime)
        self._standing = standing_of(self._before)

    def what_if(
        self,
        trades: Mapping[str, float],
        *,
        funded_by: FundedBy = "cash",
        allow_shorts: bool = False,
        allow_borrowing: bool = False,
    ) -> WhatIf:
        """Test trades at the mid price. `trades` gives each id's face, negative for a sale.

        With "pro-rata", one share of every other long is sold to pay, or bought with the proceeds.
        """
        funding = Funding(
            funded_by=funded_by, allow_shorts=allow_shorts, allow_borrowing=allow_borrowing
        )
        return tried(self, trades, funding)[0]

    def largest_face(
        self,
        id: str,
        face: float,
        *,
        funded_by: FundedBy = "cash",
        allow_shorts: bool = False,
        allow_borrowing: bool = False,
    ) -> float:
        """The largest face, with the sign of `face`, that leaves the status no worse, to 0.1%.

        In a fund that is red already, it takes no limit past its red level, or further past.
        """
        funding = Funding(
            funded_by=funded_by, allow_shorts=allow_shorts, allow_borrowing=allow_borrowing
        )
        return largest_trade(self, id, face, funding).face

    def _headlines(self) -> dict[str, Any]:
        return self._standing._headlines()

    def _table(self) -> NamedColumns:
        return self._standing._table()


def examination_before(tester: PreTrade) -> Examination:
    return tester._before


def tried(
    tester: PreTrade, trades: Mapping[str, float], funding: Funding
) -> tuple[WhatIf, Examination]:
    """Test the trades. Returns the result, and the examination of the fund after them."""
    fund, before = tester._fund, tester._before
    faces = faces_of(fund, trades)
    dealt = FundedTrades(fund, faces, funding, tester._regime.optimizer)
    after = Examination.of(dealt.fund, tester._regime, before)
    unit_values, capacity = positions_in(fund).bonds.unit_values, before.cases[0].capacity

    def described(row: int) -> ProposedTrade:
        face = float(faces[row])
        return ProposedTrade(
            id=fund.portfolio.ids[row],
            face=face,
            market_value=face * float(unit_values[row]) / 100 + 0.0,
            face_before=float(fund.portfolio.faces[row]),
            face_after=float(dealt.fund.portfolio.faces[row]),
            days=float(dealt.days[row]),
            direct_cost=float(dealt.costs[row]),
            selling_days=capacity.days_to_trade(row, face),
        )

    found = WhatIf(
        before=tester._standing,
        after=standing_of(after),
        trades=tuple(described(fund.portfolio.ids.index(name)) for name in trades),
        direct_cost=float(dealt.costs.sum()) + dealt.funding_cost,
        max_days=float(dealt.days.max()),
        funding_value=dealt.funding_value,
        fund=dealt.fund,
    )
    return found, after


@frozen
class LargestTrade:
    face: float
    bound: Bound  # what stops it being larger
    past_it: Examination | None  # if the status stops it: the fund after a slightly larger trade


def largest_trade(tester: PreTrade, name: str, face: float, funding: Funding) -> LargestTrade:
    faces = faces_of(tester._fund, {name: face})
    if not faces.any():
        raise InputError("face is 0", "Give a positive one for a purchase, or a negative one.")
    search = _SizeSearch(tester, np.sign(faces), funding)
    most, bound = search.ceiling
    if most and not search.can_be_dealt(most):
        most, bound = _largest(search.can_be_dealt, abs(face), most, search.least), "funding"
    if most and not (search.is_no_worse(min(abs(face), most)) and search.is_no_worse(most)):
        most, bound = _largest(search.is_no_worse, abs(face), most, search.least), "status"
    past_it = search.least_failure[1] if bound == "status" else None
    return LargestTrade(math.copysign(most, face) + 0.0, bound, past_it)


class _SizeSearch:
    """Tests sizes of one trade. `direction` is 1 or -1 at the trade's position, and 0 elsewhere."""

    def __init__(self, tester: PreTrade, direction: Floats, funding: Funding) -> None:
        self._fund, self._regime, self._like = tester._fund, tester._regime, tester._before
        self._direction, self._funding, self._before = direction, funding, tester._standing
        self._net_assets = require_balance(self._fund).net_assets
        self.least = max(_LEAST_FACE, _LEAST_SHARE * self._net_assets)
        self._verdicts: dict[float, bool] = {}
        # The smallest size that failed, with its examination.
        self.least_failure: tuple[float, Examination | None] = math.inf, None

    @cached_property
    def ceiling(self) -> tuple[float, Bound]:
        """The largest face to try, and why: the holding for a sale, or else net assets."""
        row, positions = int(np.abs(self._direction).argmax()), positions_in(self._fund)
        may_be_short = self._funding.allow_shorts or positions.is_margined[row]
        if self._direction[row] < 0 and (positions.repo_shares[row] or not may_be_short):
            return float(most_to_sell(self._fund)[row]), "holding"
        return _rounded_down(100 * self._net_assets / positions.bonds.price[row]), "net_assets"

    def _after(self, size: float) -> Fund | None:
        try:
            dealt = FundedTrades(
                self._fund, size * self._direction, self._funding, self._regime.optimizer
            )
            require_balance(dealt.fund)
        except (InputError, InfeasibleError):
            return None
        return dealt.fund

    def can_be_dealt(self, size: float) -> bool:
        return self._after(size) is not None

    def is_no_worse(self, size: float) -> bool:
        if size not in self._verdicts:
            fund = self._after(size)
            after = Examination.of(fund, self._regime, self._like) if fund else None
            self._verdicts[size] = after is not None and self._keeps_its_status(after)
            if not self._verdicts[size] and size < self.least_failure[0]:
                self.least_failure = size, after
        return self._verdicts[size]

    def _keeps_its_status(self, after: Examination) -> bool:
        if not self._like.fund.portfolio.faces[self._direction != 0].any():
            self._like = after  # Reuse this one, whose scenarios cover the new bond too.
        if self._before.status != "red":
            allowed = STATUSES[: STATUSES.index(self._before.status) + 1]
            return all(check.status in allowed for check in after.checks())
        worst = {check.measure: severity(check) for check in self._before.limits}
        red = (check for check in after.checks() if check.status == "red")
        return all(severity(check) <= worst.get(check.measure, (0, 0)) for check in red)


def _largest(holds: Callable[[float], bool], asked: float, most: float, least: float) -> float:
    """The largest size up to `most` for which `holds` is true, searched for from `asked`; or 0."""
    within, past = min(asked, most), most
    while not holds(within):
        within, past = within / 10, within
        if within < least:
            return 0.0
    while past > within * (1 + _PRECISION):
        middle = _rounded_down(math.sqrt(within * past))
        if middle <= within:
            break
        within, past = (middle, past) if holds(middle) else (within, middle)
    return within


def _rounded_down(size: float) -> float:
    """The size rounded down to five digits, so that the figure shown can be typed back in."""
    unit = 10.0 ** (math.floor(math.log10(size)) - 4)
    return float(f"{math.floor(size / unit) * unit:.5g}")
