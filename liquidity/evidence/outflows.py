"""How much a fund's investors have redeemed, and the tests that follow from that."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from liquidity.arrays import Floats, Mask
from liquidity.fund import Scenario

WINDOWS = (1, 5, 21)  # trading days
_WORST_OUTFLOW = "Worst outflow"
# Each period in trading days, and the median spacing of rows below which it applies.
_PERIODS = {1: 3, 5: 10, 21: 45, 63: np.inf}
_HOLIDAYS = 4  # trading days that may be missing between two rows, with no gap
_PERCENTILE = 0.99
_FEWEST_WINDOWS = 12  # the non-overlapping windows that a percentile needs
_YEAR = 252  # trading days
_SMALL, _MOST_LEFT_OUT = 0.1, 0.5  # a share of the fund's last size; and of the history's rows


@frozen(kw_only=True)
class PastOutflows:
    """The outflows over spans of `days` trading days, as shares of the fund. An inflow is negative.

    Attributes:
        worst_from: The last date before that outflow.
        window_count: How many spans were seen. They overlap.
        tested_count, passed_share: After the first year, each span in turn is set against the
            percentile of those before it. A true percentile is passed in 1% of them.
    """

    days: int
    worst: float | None = None
    worst_from: date | None = None
    percentile_99: float | None = None
    window_count: int = 0
    tested_count: int = 0
    passed_share: float | None = None


@frozen(eq=False, slots=False)
class FlowHistory:
    """A fund's `shares` in issue on each of its ascending `dates`, adjusted for any split."""

    dates: NDArray[np.datetime64]
    shares: Floats

    @cached_property
    def period(self) -> int:
        """The trading days from one row to the next."""
        usual = np.median(self._apart)
        return next(period for period, most in _PERIODS.items() if usual < most)

    @cached_property
    def _apart(self) -> NDArray[np.int64]:
        return np.busday_count(self.dates[:-1], self.dates[1:])

    @cached_property
    def is_gap(self) -> Mask:
        """Whether each step from one row to the next is so long that data are missing."""
        return self._apart > max(1.5 * self.period, self.period + _HOLIDAYS)

    @property
    def grown_from(self) -> int:
        """The first row with a tenth of the fund's last shares, or at latest the middle row."""
        first = int(np.argmax(self.shares >= _SMALL * self.shares[-1]))
        return min(first, int(_MOST_LEFT_OUT * len(self.shares)))

    def rows(self, start: int, end: int | None = None) -> "FlowHistory":
        return FlowHistory(self.dates[start:end], self.shares[start:end])

    def _steps(self, days: float) -> int:
        return max(round(days / self.period), 1)

    def falls(self, days: float) -> Floats:
        """The fall in shares over `days` from each row, as a share.

        NaN where the span has a gap.
        """
        steps, gaps = self._steps(days), np.append(0, np.cumsum(self.is_gap))
        falls = 1 - self.shares[steps:] / self.shares[:-steps]
        return np.where(gaps[steps:] == gaps[:-steps], falls, np.nan)

    def outflows(self, days: int) -> PastOutflows:
        """The outflows over spans of `days`.

        They are blank if the rows are further apart than that.
        """
        falls, steps = self.falls(days), self._steps(days)
        if days < self.period or not (count := int(np.isfinite(falls).sum())):
            return PastOutflows(days=days)
        worst = int(np.nanargmax(falls))
        passed = _passed(falls, steps, max(_YEAR // self.period, _FEWEST_WINDOWS * steps))
        return PastOutflows(
            days=days,
            worst=float(falls[worst]),
            worst_from=self.dates[worst].item(),
            percentile_99=_percentile(falls) if count >= _FEWEST_WINDOWS * steps else None,
            window_count=count,
            tested_count=len(passed),
            passed_share=float(np.mean(passed)) if passed else None,
        )

    def over(self, horizon: float) -> PastOutflows:
        """The outflows for a test's horizon, or for one period if the rows are further apart."""
        return self.outflows(max(int(horizon), self.period))

    def worst_between(self, start: date, end: date, horizon: float) -> float:
        """The worst outflow over the horizon in spans that overlap these dates; or 0."""
        falls, steps = self.falls(horizon), self._steps(horizon)
        has_begun = self.dates[:-steps] < np.datetime64(end)
        has_ended = self.dates[steps:] < np.datetime64(start)
        return float(np.nanmax(falls[has_begun & ~has_ended], initial=0))


def _percentile(falls: Floats) -> float:
    return float(np.nanquantile(falls, _PERCENTILE))


def _passed(falls: Floats, steps: int, first: int) -> list[bool]:
    """For each non-overlapping span, whether its outflow passed the percentile of earlier spans."""
    passed, level, known_to = [], np.nan, 0
    for start in range(first + steps, len(falls), steps):
        past = falls[: start - steps + 1]
        # Recompute only after 2% more rows.
        if start > 1.02 * known_to and np.isfinite(past).any():
            level, known_to = _percentile(past), start
        if np.isfinite(falls[start] + level):
            passed.append(bool(falls[start] > level + 1e-12))
    return passed


def under_own_flows(
    scenarios: Sequence[Scenario], history: FlowHistory, horizon: float
) -> list[Scenario]:
    """The scenarios, with each replay redeeming at least the fund's own outflow then."""

    def with_own(scenario: Scenario) -> Scenario:
        crisis = scenario.replay
        own = history.worst_between(crisis.start, crisis.end, horizon) if crisis else 0
        if own <= (scenario.redemption or 0):
            return scenario
        source = scenario.source.partition("redemption:")[0].rstrip()
        return evolve(
            scenario, redemption=round(own, 6), source=f"{source} redemption: the fund's own."
        )

    return list(map(with_own, scenarios))


def worst_outflow_case(found: PastOutflows) -> list[Scenario]:
    """A list of one scenario: the worst outflow in today's market.

    Empty if the fund never shrank.
    """
    if not (found.worst and round(found.worst, 6) > 0):
        return []
    when = f", from {found.worst_from}" if found.worst_from else ""
    source = f"The fund's own worst {found.days} trading days{when}."
    return [Scenario(_WORST_OUTFLOW, redemption=round(found.worst, 6), source=source)]
