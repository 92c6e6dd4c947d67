"""A fund's verdict and its headline figures, to set beside another."""

from attrs import field, frozen

from liquidity.frames import ResultTuple, Tabular, as_results
from liquidity.fund.examination import Examination, worst_case
from liquidity.fund.fund import require_balance
from liquidity.fund.limits import LimitCheck, Status
from liquidity.fund.positions import BASE

_OF_BASE_CASE = (
    *("net_assets", "total_cost", "cost_bp", "coverage", "largest_redemption", "illiquid_share"),
)
_OF_WORST_CASE = {
    "worst_cost_bp": "cost_bp",
    "least_coverage": "coverage",
    "least_largest_redemption": "largest_redemption",
    "most_illiquid_share": "illiquid_share",
    "worst_weight_shift": "weight_shift",
    "worst_redemption_cost_bp": "redemption_cost_bp",
    "worst_shortfall_share": "shortfall_share",
}
HEADLINE_FIGURES = (*_OF_BASE_CASE, *_OF_WORST_CASE)


@frozen(kw_only=True, repr=False)
class Standing(Tabular):
    """A fund's status and headline figures. Amounts are in currency.

    A figure that has no value, as with no feasible plan, is None.

    Attributes:
        status, reasons: As a committee's report gives them.
        cash: With the proceeds of any shorts.
        net_assets, total_cost, cost_bp, coverage, largest_redemption, illiquid_share: In the base
            case, as in `ScenarioResult`.
        worst_cost_bp, least_coverage, least_largest_redemption, most_illiquid_share,
        worst_weight_shift, worst_redemption_cost_bp, worst_shortfall_share: The worst of any case.
        limits: Each limit, in the case where it is worst.
    """

    status: Status
    reasons: tuple[str, ...]
    cash: float
    net_assets: float | None
    total_cost: float | None
    cost_bp: float | None
    coverage: float | None
    largest_redemption: float | None
    illiquid_share: float | None
    worst_cost_bp: float | None
    least_coverage: float | None
    least_largest_redemption: float | None
    most_illiquid_share: float | None
    worst_weight_shift: float | None
    worst_redemption_cost_bp: float | None
    worst_shortfall_share: float | None
    limits: ResultTuple[LimitCheck] = field(converter=as_results)

    _HEADLINES = ("status", "reasons", "net_assets", "cost_bp", "worst_cost_bp", "least_coverage")


def standing_of(found: Examination) -> Standing:
    return Standing(
        status=found.assessment.status,
        reasons=found.assessment.reasons,
        cash=require_balance(found.fund).cash,
        limits=found.assessment.limits,
        **{name: found.figures(name).get(BASE) for name in _OF_BASE_CASE},
        **{name: worst_case(of, found.figures(of))[1] for name, of in _OF_WORST_CASE.items()},
    )
