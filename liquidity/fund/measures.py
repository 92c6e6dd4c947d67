"""The figures that a limit can be set on."""

from typing import Literal, TypeAlias

from attrs import evolve, frozen

from liquidity import quantities
from liquidity.quantities import Quantity

Source: TypeAlias = Literal["unwind", "market", "redemption", "ladder"]


@frozen
class Measure:
    """One figure of a fund in a scenario.

    Attributes:
        quantity: Its name, and the unit and range of its levels.
        source: The test that computes it.
        words: What it is, for a sentence.
        is_minimum: Whether less of it is worse.
        if_blank: What it means to have no value, which then breaks a limit. With nothing here,
            a blank is not judged.
        is_of_net_assets: Whether it is a share of net assets.
    """

    quantity: Quantity
    source: Source
    words: str
    is_minimum: bool = False
    if_blank: str = ""
    is_of_net_assets: bool = False

    @property
    def name(self) -> str:
        return self.quantity.name


def _amount(name: str) -> Quantity:
    return Quantity(name, "Give an amount in currency, such as 5MM.", "amount", "currency")


def _share(name: str, example: str, bare_below: float = 1) -> Quantity:
    remedy = f"Give a share with its % sign, such as {example}."
    return Quantity(name, remedy, "share", minimum=0, maximum=1, bare_below=bare_below)


def _basis_points(name: str) -> Quantity:
    return Quantity(name, "Give basis points, such as 200.", "bp", minimum=0)


def _days(name: str) -> Quantity:
    return evolve(quantities.DAYS_OR_ZERO, name=name)


_NO_PLAN, _GONE = "the constraints cannot hold", "the loss wipes out the net assets"
_WHOLE = 1.000001  # so that a bare 1 is 100%
_COVERAGE = evolve(_share("coverage", "100%", bare_below=5), maximum=float("inf"))
_HURRY = Quantity("is_hurried", "Give any, or leave it blank.", minimum=0, maximum=0)
_PACE = evolve(quantities.MAX_PARTICIPATION, name="participation_cap")


def _of_unwind(quantity: Quantity, words: str) -> Measure:
    return Measure(quantity, "unwind", words, if_blank=_NO_PLAN)


def _of_net_assets(
    quantity: Quantity, source: Source, words: str, is_minimum: bool = False, if_blank: str = _GONE
) -> Measure:
    return Measure(quantity, source, words, is_minimum, if_blank, is_of_net_assets=True)


def _largest(name: str, words: str) -> Measure:
    return _of_net_assets(_share(name, "20%", _WHOLE), "redemption", words, is_minimum=True)


# A result lists its limits in this order.
MEASURES = {
    each.name: each
    for each in (
        _of_unwind(_amount("total_cost"), "the unwind's cost"),
        _of_unwind(_basis_points("cost_bp"), "the unwind's cost"),
        Measure(
            _days("days_at_capacity"),
            "market",
            "the slowest position's time",
            if_blank="a position has no capacity",
        ),
        Measure(_COVERAGE, "redemption", "coverage of the redemption", True, _GONE),
        _of_net_assets(_share("illiquid_share", "15%"), "market", "the illiquid share"),
        _of_net_assets(
            _share("valuation_loss", "20%", _WHOLE), "market", "the valuation loss", if_blank=""
        ),
        _of_net_assets(
            _share("highly_liquid_share", "25%"), "market", "the highly liquid share", True
        ),
        _of_net_assets(_share("shortfall_share", "0.5%", 0.1), "ladder", "the cash shortfall"),
        Measure(_HURRY, "redemption", "the hurry"),
        Measure(_share("weight_shift", "2%"), "redemption", "the shift in weights"),
        Measure(_basis_points("redemption_cost_bp"), "redemption", "the redemption's cost"),
        Measure(_PACE, "redemption", "the pace of selling"),
        Measure(_basis_points("swing_factor_bp"), "redemption", "the swing factor"),
        Measure(
            _days("days_to_meet"),
            "redemption",
            "the time to meet the redemption",
            if_blank="the redemption is never met",
        ),
        _largest("largest_redemption", "the largest redemption"),
        _largest("largest_orderly_redemption", "the largest orderly redemption"),
        Measure(_amount("net_assets"), "market", "the value of net assets", is_minimum=True),
        _of_unwind(_amount("direct_cost"), "the unwind's direct cost"),
        _of_unwind(_amount("penalty"), "the unwind's penalty for risk"),
        _of_unwind(_amount("pnl_deviation"), "the unwind's deviation of PnL"),
        _of_unwind(_days("median_days"), "the unwind's median time"),
        _of_unwind(_days("max_days"), "the unwind's longest time"),
        _of_unwind(_amount("cost_change"), "the rise in the unwind's cost"),
        _of_unwind(_amount("base_plan_cost"), "the cost of keeping the base plan"),
        Measure(_amount("margin"), "ladder", "the margin that is called"),
        Measure(_amount("lowest_balance"), "ladder", "the lowest cash", is_minimum=True),
        Measure(_amount("unpaid"), "ladder", "what is unpaid at the horizon"),
        Measure(_amount("peak_credit"), "ladder", "the credit that is drawn"),
        Measure(_basis_points("dilution_bp"), "ladder", "the dilution"),
    )
}
