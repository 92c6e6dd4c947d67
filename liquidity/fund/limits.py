"""Limits as data, and the green, amber or red that they give."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, Literal, TypeAlias, get_args

from attrs import evolve, field, frozen

from liquidity.errors import InputError, located
from liquidity.frames import Tabular
from liquidity.fund.measures import MEASURES, Measure
from liquidity.fund.raising.policy import NEGLIGIBLE, ROUNDING
from liquidity.quantities import check_type

Status: TypeAlias = Literal["green", "amber", "red"]

# By measure; each is computed only on call.
Figures: TypeAlias = Mapping[str, Callable[[], float | None]]

STATUSES: tuple[Status, ...] = get_args(Status)
DEADLINE = "deadline"  # used as the measure's name when the unwind's constraints cannot hold


def measure_named(name: object) -> Measure:
    if isinstance(name, str) and name in MEASURES:
        return MEASURES[name]
    nearest = get_close_matches(str(name), MEASURES, n=1)
    remedy = f"Did you mean {nearest[0]}?" if nearest else f"Choose from {', '.join(MEASURES)}."
    raise InputError(f"there is no measure {name!r:.40}", remedy)


def _is_past(value: float, level: float, measure: Measure) -> bool:
    return _headroom(value, level, measure) < 0


def _headroom(value: float, level: float, measure: Measure) -> float:
    room = value - level if measure.is_minimum else level - value
    return room if abs(room) > ROUNDING * abs(level) else 0.0


@frozen
class Limit:
    """The levels past which one figure turns a fund amber, and red. One at its level holds.

    Attributes:
        measure: The figure's name, such as "weight_shift". "valuation_loss" is a share of the net
            assets before it.
        amber, red: In its unit; or None for no such level. For "is_hurried", 0 is any hurry.
        scenario: The name of the one that it covers, or "base"; or None for them all.
    """

    measure: str
    amber: float | None = None
    red: float | None = None
    scenario: str | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        measure = measure_named(self.measure)
        for name in ("amber", "red"):
            if (level := getattr(self, name)) is not None:
                object.__setattr__(self, name, measure.quantity.check(level, name))
        if self.scenario is not None:
            check_type("scenario", self.scenario, str, 'a name, such as "2008"')
        if (
            self.amber is not None
            and self.red is not None
            and _is_past(self.amber, self.red, measure)
        ):
            worse = "Less" if measure.is_minimum else "More"
            raise InputError(
                f"the amber level of {self.measure}, {self.amber:g}, is past its red one, "
                f"{self.red:g}",
                f"{worse} is worse, so swap them, or leave one blank.",
            )

    def covers(self, scenario: str) -> bool:
        return self.scenario is None or self.scenario.casefold() == scenario.casefold()


def check_limits(limits: Any) -> tuple[Limit, ...]:
    listed = limits if isinstance(limits, Iterable) and not isinstance(limits, str) else [limits]
    checked: dict[tuple[str, str], Limit] = {}
    for number, given in enumerate(listed, start=1):
        with located(f"Limit number {number}"):
            limit = check_type("it", given, Limit, 'Limit("weight_shift", amber=0.02)')
            if (key := (limit.measure, (limit.scenario or "").casefold())) in checked:
                raise InputError(f"{limit.measure} has a limit already", "Keep one.")
            checked[key] = limit
    return tuple(checked.values())


# These are our assumptions, except 200 bp, which is the American cap on a swing.
DEFAULT_LIMITS = (
    Limit("coverage", red=1),
    Limit("shortfall_share", amber=NEGLIGIBLE, red=0.005),
    Limit("is_hurried", amber=0),
    Limit("weight_shift", amber=0.02),
    Limit("redemption_cost_bp", amber=200, red=500),
)
ILLIQUID_LIMIT = 0.15  # of net assets: 17 CFR 270.22e-4(b)(1)(iv)


@frozen(kw_only=True)
class LimitCheck(Tabular):
    """One limit in one market.

    Attributes:
        measure: What is limited, as in `Limit`.
        limit: The red level; or with none, the amber one.
        value: In the measure's unit. It is None, and the limit broken, where there is no feasible
            plan, a position has no capacity, or net assets are gone.
        is_broken: Whether it is past `limit`. Unclassified assets are not counted.
        amber, red: As in `Limit`.
        headroom: From the value to the first of those, in its unit. Negative is past it.
        status: "green", "amber" or "red".
        cause: Where it is not green, why, in words; if more is known than the value shows.
    """

    measure: str
    limit: float
    value: float | None
    is_broken: bool
    amber: float | None = None
    red: float | None = None
    headroom: float | None = None
    status: Status = "green"
    cause: str = ""

    _HEADLINES = ("measure", "status")


def is_above(value: float, level: float) -> bool:
    return value > level * (1 + ROUNDING)


def checked(limit: Limit, value: float | None) -> LimitCheck:
    """Check a value against a limit, which must have an amber or a red level."""
    measure, levels = MEASURES[limit.measure], {"amber": limit.amber, "red": limit.red}
    given = [level for level in levels.values() if level is not None]

    def is_past(level: float | None) -> bool:
        if level is None or value is None:
            return level is not None and bool(measure.if_blank)
        return _is_past(value, level, measure)

    has_room = value is not None and limit.measure != "is_hurried"
    return LimitCheck(
        measure=limit.measure,
        limit=given[-1],
        value=None if value is None else float(value),
        is_broken=is_past(given[-1]),
        amber=limit.amber,
        red=limit.red,
        headroom=_headroom(value or 0, given[0], measure) if has_room else None,
        status="red" if is_past(limit.red) else "amber" if is_past(limit.amber) else "green",
    )


def judged(
    limits: Iterable[Limit], figures: Figures, cause_of: Callable[[str], str] | None = None
) -> tuple[LimitCheck, ...]:
    """Check each limit whose measure is among the figures. Only those figures are computed."""
    checks = (checked(each, figures[each.measure]()) for each in limits if each.measure in figures)
    return tuple(
        evolve(each, cause=cause_of(each.measure)) if cause_of and each.status != "green" else each
        for each in checks
    )


def worst_status(statuses: Iterable[Status]) -> Status:
    return max(statuses, key=STATUSES.index, default="green")


def severity(check: LimitCheck) -> tuple[int, float]:
    """A sort key, from the mildest check to the worst.

    A broken check with no value is the worst.
    """
    measure = MEASURES.get(check.measure)
    if check.value is None or measure is None:
        return STATUSES.index(check.status), float("inf" if check.is_broken else "-inf")
    value = round(check.value, 9)  # so that rounding cannot rank a scenario above the base case
    return STATUSES.index(check.status), -value if measure.is_minimum else value


class Judged:
    """Gives `status` and `reasons` to a result that has `limits`."""

    __slots__ = ()
    limits: Sequence[LimitCheck]

    @property
    def status(self) -> Status:
        """The worst of its limits': "green", "amber" or "red"."""
        return worst_status(check.status for check in self.limits)

    @property
    def reasons(self) -> tuple[str, ...]:
        """The measures that decided that; none if it is green."""
        deciding = (check for check in self.limits if check.status == self.status != "green")
        return tuple(dict.fromkeys(check.measure for check in deciding))
