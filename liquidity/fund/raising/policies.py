"""Each policy, by the name that users give it."""

from typing import Literal, TypeAlias

from liquidity.fund.raising.at_capacity import Lockstep, ProRata, Waterfall
from liquidity.fund.raising.balanced import Balanced
from liquidity.fund.raising.policy import SellingPolicy

Policy: TypeAlias = Literal["pro-rata", "lockstep", "waterfall", "balanced"]

SELLING_POLICIES: dict[Policy, type[SellingPolicy]] = {
    "pro-rata": ProRata,
    "lockstep": Lockstep,
    "waterfall": Waterfall,
    "balanced": Balanced,
}
POLICIES = tuple(SELLING_POLICIES)
VERDICT_POLICY: Policy = "balanced"  # the default wherever a verdict is given
