"""The liquidity buckets of AIFMD's Annex IV and of the SEC's Rule 22e-4."""

from collections import defaultdict
from typing import Literal, TypeAlias, cast

import numpy as np
from attrs import field, frozen

from liquidity.arrays import Floats, Indices, Mask, records
from liquidity.errors import Note, Use, phrase, ranked
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_results, table_of
from liquidity.fund.capacity import Capacity, CapacityBound, settlement_days
from liquidity.fund.fund import Fund, is_solvent, require_balance
from liquidity.fund.limits import ILLIQUID_LIMIT, is_above
from liquidity.fund.terms import Rule, Terms
from liquidity.liquidation import Optimizer, check_optimizer

Verdict: TypeAlias = Literal["holds", "broken", "not known"]

BUCKETS: dict[Rule, tuple[str, ...]] = {
    "sec-22e4": ("highly liquid", "moderately liquid", "less liquid", "illiquid"),
    "aifmd": (
        *("1 day or less", "2-7 days", "8-30 days", "31-90 days", "91-180 days", "181-365 days"),
        "more than 365 days",
    ),
}
_AIFMD_LAST_DAYS = (1, 7, 30, 90, 180, 365)
_WEEK = 5  # selling days
# The SEC's periods start on day 0, a Monday: three business days end on the 4th selling day, and
# seven calendar days on the 6th, for a sale and for its cash alike.
_THREE_DAYS, _SEVEN_DAYS = 4, 6
_DEFAULT_TERMS, _DEFAULT_OPTIMIZER = Terms(), Optimizer()


@frozen(kw_only=True)
class ClassifiedPosition(Tabular):
    """One position's bucket.

    Attributes:
        id, face: The position's.
        bucket: Its name.
        market_value: In currency; negative is short.
        selling_days: Whole trading days at capacity, for this leg alone; None with no capacity.
        daily_capacity: The face that can be traded in a day.
        capacity_binding: What sets that: "participation", "tolerance", "spread" or "untraded".
    """

    id: str
    face: float
    bucket: str
    market_value: float
    selling_days: int | None
    daily_capacity: float
    capacity_binding: CapacityBound


@frozen(kw_only=True)
class Bucket(Tabular):
    """One line of the fund's profile. Cash counts among the first bucket's longs.

    Attributes:
        bucket: Its name.
        share: Its longs plus its shorts, over those of all the buckets.
        position_count: Of positions that are not zero.
        long_value, short_value: In currency, with no sign.
        net_assets_share: Its longs over net assets; None if those are not known.
    """

    bucket: str
    share: float
    position_count: int
    long_value: float
    short_value: float
    net_assets_share: float | None


@frozen(kw_only=True, repr=False)
class Classification(Tabular):
    """A fund under one rule. Unmodelled assets are in no bucket.

    Attributes:
        rule: As in the terms.
        profile: From the most liquid bucket to the least.
        illiquid_share: Under the SEC's rule, illiquid longs over net assets; else None.
        is_limit_broken: Under the SEC's rule, whether that is above 15%; else None.
        positions: In the portfolio's order.
        verdict: Under the SEC's rule, "holds" or "broken"; or "not known", where the unclassified
            assets could take the fund past the limit. Else None.
        unclassified_share: Under the SEC's rule, those assets over net assets; else None.
    """

    rule: Rule
    profile: ResultTuple[Bucket] = field(converter=as_results)
    illiquid_share: float | None
    is_limit_broken: bool | None
    notes: tuple[str, ...] = field(converter=ranked)
    positions: ResultTuple[ClassifiedPosition] = field(converter=as_results)
    verdict: Verdict | None = None
    unclassified_share: float | None = None

    _HEADLINES = ("rule", "verdict", "illiquid_share", "unclassified_share", "profile", "positions")

    def _table(self) -> NamedColumns:
        return table_of(self.positions)


def classify(
    fund: Fund, terms: Terms = _DEFAULT_TERMS, optimizer: Optimizer = _DEFAULT_OPTIMIZER
) -> Classification:
    """Put each position in a bucket of the terms' rule. `optimizer` gives the impact model."""
    capacity = Capacity(fund, terms, check_optimizer(optimizer).impact)
    is_sec = terms.rule == "sec-22e4"
    illiquid = illiquid_share(capacity) if is_sec else None
    return Classification(
        rule=cast(Rule, str(terms.rule)),  # A default rule is a subclass of str.
        profile=profile(capacity),
        illiquid_share=illiquid,
        is_limit_broken=None if illiquid is None else is_above(illiquid, ILLIQUID_LIMIT),
        notes=(*capacity.notes(), *(sec_notes(capacity) if is_sec else _link_notes(capacity))),
        positions=records(
            ClassifiedPosition,
            id=fund.portfolio.ids,
            face=fund.portfolio.faces,
            bucket=[BUCKETS[terms.rule][place] for place in _places(capacity)],
            market_value=capacity.positions.values,
            selling_days=[int(days) if np.isfinite(days) else None for days in _days(capacity)],
            daily_capacity=capacity.daily,
            capacity_binding=capacity.binding,
        ),
        verdict=None if illiquid is None else verdict_on(fund, illiquid),
        unclassified_share=unclassified_share(fund) if is_sec else None,
    )


def illiquid_share(capacity: Capacity, among: Mask | bool = True) -> float:
    illiquid = float((illiquid_values(capacity) * among).sum())
    return illiquid / require_balance(capacity.fund).net_assets


def illiquid_values(capacity: Capacity) -> Floats:
    """Each position's illiquid value, in currency.

    Shorts count as 0, since the SEC limits assets.
    """
    is_illiquid = capacity.selling_days(capacity.terms.trade_size) > _SEVEN_DAYS
    return np.where(is_illiquid, np.maximum(capacity.positions.values, 0), 0.0)


def highly_liquid_values(capacity: Capacity) -> Floats:
    return np.where(_sec_places(capacity) == 0, np.maximum(capacity.positions.values, 0), 0.0)


def highly_liquid_share(capacity: Capacity, deducts_pledged: bool = True) -> float:
    """The share of net assets that counts for the SEC's minimum: 17 CFR 270.22e-4(b)(1)(iii)."""
    fund, balance = capacity.fund, require_balance(capacity.fund)
    liquid = float(highly_liquid_values(capacity).sum()) + max(balance.cash, 0)
    pledged = (fund.pledged_for_derivatives or 0) if deducts_pledged else 0
    return max(liquid - pledged, 0) / balance.net_assets


def pledge_notes(capacity: Capacity) -> list[str]:
    if capacity.fund.pledged_for_derivatives and is_solvent(capacity.fund):
        after, before = (highly_liquid_share(capacity, deducts) for deducts in (True, False))
        both = Note(
            f"The highly liquid share is {after:.2%} without the assets that back less liquid "
            f"derivatives, and {before:.2%} with them. The first is tested, though the SEC's rule "
            "may leave them out only in judging whether a fund is primarily highly liquid.",
            code="pledged_assets_in_doubt",
            is_warning=after < (capacity.terms.highly_liquid_minimum or 0) <= before,
        )
        return [both]
    is_slow = capacity.positions.bonds.is_derivative & (_sec_places(capacity) > 0)
    remark = Note.warning(
        "Assets that back derivatives which are not highly liquid do not count towards the SEC's ",
        phrase("minimum. Give {} for any that back these", Use("pledged_for_derivatives")),
        code="pledged_assets_unknown",
    )
    return capacity.positions.note(
        is_slow & (capacity.fund.pledged_for_derivatives is None), remark
    )


def unclassified_share(fund: Fund) -> float:
    balance = require_balance(fund)
    return balance.unclassified / balance.net_assets


def verdict_on(fund: Fund, illiquid: float) -> Verdict:
    """Whether the SEC's limit holds at this illiquid share, allowing for unclassified assets."""
    if is_above(illiquid, ILLIQUID_LIMIT):
        return "broken"
    return "not known" if is_above(illiquid + unclassified_share(fund), ILLIQUID_LIMIT) else "holds"


def profile(capacity: Capacity) -> tuple[Bucket, ...]:
    names, balance = BUCKETS[capacity.terms.rule], capacity.fund.balance
    places, values = _places(capacity), capacity.positions.values
    longs, shorts, counts = (
        np.bincount(places, weights, len(names))
        for weights in (np.maximum(values, 0), np.maximum(-values, 0), capacity.positions.sizes > 0)
    )
    longs[0] += max(balance.cash, 0) if balance else 0
    net_assets = balance.net_assets if balance and is_solvent(capacity.fund) else None
    return tuple(
        Bucket(
            bucket=name,
            share=float((long + short) / (longs.sum() + shorts.sum())),
            position_count=int(count),
            long_value=float(long),
            short_value=float(short),
            net_assets_share=float(long / net_assets) if net_assets else None,
        )
        for name, long, short, count in zip(names, longs, shorts, counts, strict=True)
    )


def _days(capacity: Capacity) -> Floats:
    terms = capacity.terms
    return capacity.selling_days(terms.trade_size if terms.rule == "sec-22e4" else 1)


def _places(capacity: Capacity) -> Indices:
    """The index of each position's bucket. Selling starts on a Monday, with no holidays."""
    if capacity.terms.rule == "sec-22e4":
        return _sec_places(capacity)
    return aifmd_places(days_to_sell(capacity), capacity.terms)


def days_to_sell(capacity: Capacity) -> Floats:
    """AIFMD's trading days to sell each position in full.

    Linked legs all take the slowest leg's.
    """
    return _slowest_legs(capacity, capacity.selling_days())


def _sec_places(capacity: Capacity) -> Indices:
    days = capacity.selling_days(capacity.terms.trade_size)
    settled = days + settlement_days(capacity, capacity.terms.settlement_lag)
    tests = [settled <= _THREE_DAYS, settled <= _SEVEN_DAYS, days <= _SEVEN_DAYS]
    return np.select(tests, [0, 1, 2], default=3)


def aifmd_places(business_days: Floats, terms: Terms) -> Indices:
    ends = _AIFMD_LAST_DAYS
    in_business_days = [_WEEK * (end // 7) + min(end % 7, _WEEK) for end in ends]
    return np.searchsorted(
        in_business_days if terms.day_count == "calendar" else ends, business_days
    )


def _slowest_legs(capacity: Capacity, days: Floats) -> Floats:
    legs: dict[str, list[int]] = defaultdict(list)
    for row, link in enumerate(capacity.positions.links):
        if link:
            legs[link.casefold()].append(row)
    slowest = days.copy()
    for rows in legs.values():
        slowest[rows] = days[rows].max()
    return slowest


def _link_notes(capacity: Capacity) -> list[str]:
    days = _days(capacity)
    remark = Note("Classed with a slower leg of the same trade", code="classed_with_slower_leg")
    return capacity.positions.note(_slowest_legs(capacity, days) > days, remark)


def sec_notes(capacity: Capacity) -> list[str]:
    notes = verdict_notes(capacity)
    if is_above(share := illiquid_share(capacity), ILLIQUID_LIMIT):
        breach = f"Illiquid assets are {share:.2%} of net assets, above the SEC's limit of 15%."
        notes.append(Note.warning(breach, code="illiquid_above_limit"))
    return notes


def verdict_notes(capacity: Capacity) -> list[str]:
    """Warn if unclassified assets leave it unknown whether the SEC's limit is broken."""
    fund = capacity.fund
    if capacity.terms.rule != "sec-22e4" or not is_solvent(fund):
        return []
    if verdict_on(fund, illiquid := illiquid_share(capacity)) != "not known":
        return []
    return [
        Note.warning(
            f"Unclassified assets are {unclassified_share(fund):.2%} of net assets and illiquid "
            f"ones {illiquid:.2%}, so it is not known whether the SEC's limit of 15% is broken.",
            code="illiquid_limit_unknown",
        ),
    ]
