"""What a fund is tested against, and the defaults that depend on the fund."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, cast, get_args

from attrs import evolve, field, frozen

from liquidity import quantities
from liquidity.errors import InputError, Note
from liquidity.fund.limits import Limit, check_limits
from liquidity.fund.raising.policies import POLICIES, SELLING_POLICIES, VERDICT_POLICY, Policy
from liquidity.fund.raising.policy import SellingPolicy
from liquidity.quantities import OneOf, Valid, check_choice, check_type, optional

Rule: TypeAlias = Literal["sec-22e4", "aifmd"]
DayCount: TypeAlias = Literal["calendar", "business"]
WideSpread: TypeAlias = Literal["cost", "bar"]

RULES: tuple[Rule, ...] = get_args(Rule)
DAY_COUNTS: tuple[DayCount, ...] = get_args(DayCount)
WIDE_SPREADS: tuple[WideSpread, ...] = get_args(WideSpread)
DEFAULT_REDEMPTION = 0.1
_EXPECTED_TRADE_SIZE = 0.1  # the figure in the SEC's proposal of 2022
_URGENT_PARTICIPATION = 1.0  # an assumption


class _DefaultText(str):
    """A default text. It equals the plain text, but its type shows that nobody chose it."""


class _DefaultNumber(float):
    """A default number, marked in the same way."""


def is_chosen(value: object) -> bool:
    return not isinstance(value, _DefaultText | _DefaultNumber)


class _ValidIfChosen(Valid):
    def __call__(self, owner: Any, attribute: Any, value: Any) -> None:
        if is_chosen(value):
            super().__call__(owner, attribute, value)


@frozen(kw_only=True)
class Terms:
    """The redemption, the pace of orderly trading, the rule and the limits.

    Attributes:
        redemption: A share of net assets: 0.2 is 20%. Where one is needed, None is 10%.
        policy: "balanced" sells as near to pro rata as it can, makes up the rest from what will
            sell, and hurries only if it must. "pro-rata" sells one share of each long as fast as it
            can go; "lockstep" sells it at the slowest position's pace; "waterfall" sells whatever
            will sell. If none is given, a fund with a market from terms is balanced.
        horizon: Trading days in which to meet the redemption.
        tolerance: The price move that an orderly day's trading may cause: 0.01 is 1% of price.
        capacity_participation: The share of ADV that an orderly day's trading may take.
        rule: Whose buckets. "sec-22e4" also limits illiquid assets to 15% of net assets; but if it
            is not given, a fund in another currency than the dollar has no such limit.
        trade_size: For the SEC's rule, the share of each position that the fund expects to trade.
            If none is given, it is 10% with a market from terms or under the balanced policy.
        settlement_lag: Business days from a trade to its cash. If none is given, it is each
            market's custom with a market from terms, and otherwise 1.
        day_count: Whether AIFMD's buckets are in "calendar" or "business" days.
        cost_limit: The most that the whole unwind may cost, in currency.
        cost_bp_limit: The same, in basis points of gross value.
        days_limit: The most trading days that the slowest position may take, at capacity.
        loss_limit: The most valuation loss that a scenario may bring, as a share of net assets.
        highly_liquid_minimum: The least share of net assets that the SEC's rule must class so.
        urgent_participation: The most of ADV that the balanced policy takes a day, in a hurry.
            None is 100%, or `capacity_participation` if that is more.
        wide_spread: Whether half a spread past the tolerance is only a "cost", or a "bar" to any
            sale. None is a cost with a market from terms or under the balanced policy.
        limits: Each takes the place of the default for its measure.
    """

    redemption: float | None = optional(quantities.REDEMPTION)
    policy: Policy = field(
        default=cast(Policy, _DefaultText("pro-rata")), validator=OneOf(POLICIES)
    )
    horizon: float = field(default=5.0, validator=Valid(quantities.HORIZON))
    tolerance: float = field(default=0.01, validator=Valid(quantities.TOLERANCE))
    capacity_participation: float = field(
        default=0.25, validator=Valid(quantities.CAPACITY_PARTICIPATION)
    )
    rule: Rule = field(default=cast(Rule, _DefaultText("sec-22e4")), validator=OneOf(RULES))
    trade_size: float = field(
        default=_DefaultNumber(1), validator=_ValidIfChosen(quantities.TRADE_SIZE)
    )
    settlement_lag: float = field(
        default=_DefaultNumber(1), validator=_ValidIfChosen(quantities.SETTLEMENT_LAG)
    )
    day_count: DayCount = field(default="calendar", validator=OneOf(DAY_COUNTS))
    cost_limit: float | None = optional(quantities.COST_LIMIT)
    cost_bp_limit: float | None = optional(quantities.COST_BP_LIMIT)
    days_limit: float | None = optional(quantities.DAYS_LIMIT)
    loss_limit: float | None = optional(quantities.LOSS_LIMIT)
    highly_liquid_minimum: float | None = optional(quantities.HIGHLY_LIQUID_MINIMUM)
    urgent_participation: float | None = optional(quantities.URGENT_PARTICIPATION)
    wide_spread: WideSpread | None = None
    limits: Sequence[Limit] = field(default=(), converter=check_limits)

    def __attrs_post_init__(self) -> None:
        if self.wide_spread is not None:
            check_choice("wide_spread", self.wide_spread, WIDE_SPREADS)
        if (urgent := self.urgent_participation) and urgent < self.capacity_participation:
            raise InputError(
                f"urgent_participation is {100 * urgent:g}% of ADV, which is below the orderly "
                f"capacity_participation of {100 * self.capacity_participation:g}%",
                "Give at least that, or leave it out.",
            )


def check_terms(value: object) -> Terms:
    return check_type("terms", value, Terms, "Terms(redemption=0.2)")


def with_defaults(terms: Terms, has_model: bool) -> Terms:
    """The terms with the default policy and trade size for a fund with or without a model."""
    if not is_chosen(check_terms(terms).policy):
        terms = evolve(terms, policy=VERDICT_POLICY if has_model else "pro-rata")
    if not is_chosen(terms.trade_size):
        size = _EXPECTED_TRADE_SIZE if _has_working_defaults(terms, has_model) else 1.0
        terms = evolve(terms, trade_size=size)
    return terms


def for_a_verdict(terms: Terms) -> Terms:
    """The terms with the balanced policy, unless the user chose another."""
    return terms if is_chosen(check_terms(terms).policy) else evolve(terms, policy=VERDICT_POLICY)


def _has_working_defaults(terms: Terms, has_model: bool) -> bool:
    """Whether to use the defaults of a working fund, and not the strictest reading of the rules."""
    return has_model or policy_of(terms).keeps_to_dates


def is_spread_a_bar(terms: Terms, has_model: bool) -> bool:
    """Whether half a spread past the tolerance bars a sale.

    By default it does not for a working fund, which marks its bonds at the bid and so loses
    nothing.
    """
    return (
        terms.wide_spread == "bar"
        if terms.wide_spread
        else not _has_working_defaults(terms, has_model)
    )


def urgent_participation(terms: Terms) -> float:
    return terms.urgent_participation or max(_URGENT_PARTICIPATION, terms.capacity_participation)


def policy_of(terms: Terms) -> type[SellingPolicy]:
    return SELLING_POLICIES[terms.policy]


def with_redemption(terms: Terms) -> tuple[Terms, list[str]]:
    """Terms that have a redemption, and a note if it is the default."""
    if check_terms(terms).redemption is not None:
        return terms, []
    note = f"No redemption was given, so {DEFAULT_REDEMPTION:.0%} of net assets is assumed."
    return evolve(terms, redemption=DEFAULT_REDEMPTION), [
        Note.warning(note, code="redemption_assumed")
    ]
