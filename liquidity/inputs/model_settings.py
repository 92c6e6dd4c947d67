"""The model's settings by name, as an option or a cell gives them."""

from typing import Any

from attrs import field, fields, frozen

from liquidity import quantities
from liquidity.book.bond import Bond
from liquidity.liquidation.impact import ImpactModel
from liquidity.liquidation.optimizer import Optimizer
from liquidity.liquidation.penalty import Penalty
from liquidity.quantities import Quantity


def _setting(owner: type, name: str, meaning: str, quantity: Quantity | None = None) -> Any:
    """The domain owns the default. A setting with no quantity is a switch."""
    default = getattr(fields(owner), name).default
    return field(default=default, metadata={"meaning": meaning, "quantity": quantity})


@frozen(kw_only=True)
class Settings:
    gamma: float = _setting(
        Penalty, "gamma", "standard deviations of PnL charged as the penalty", quantities.GAMMA
    )
    alpha: float = _setting(
        ImpactModel, "alpha", "depth of the latent book; more means less impact", quantities.ALPHA
    )
    deadline: float = _setting(
        Optimizer, "deadline", "trading days in which all must be gone", quantities.DEADLINE
    )
    min_days: float | None = _setting(
        Optimizer, "min_days", "least trading days for any position", quantities.MIN_DAYS
    )
    max_participation: float | None = _setting(
        Optimizer,
        "max_participation",
        "most of a bond's ADV to trade in a day, such as 25%",
        quantities.MAX_PARTICIPATION,
    )
    days_per_year: float = _setting(
        Bond, "days_per_year", "trading days in the volatilities' year", quantities.DAYS_PER_YEAR
    )
    price_scaled: bool = _setting(
        ImpactModel, "price_scaled", "scale impact by price; the paper's formulas do not"
    )
    price_weighted: bool = _setting(
        Penalty, "price_weighted", "put risk on market value; the paper's tables put it on face"
    )

    def optimizer(self) -> Optimizer:
        return Optimizer(
            ImpactModel(self.alpha, price_scaled=self.price_scaled),
            Penalty(self.gamma, price_weighted=self.price_weighted),
            self.deadline,
            min_days=self.min_days,
            max_participation=self.max_participation,
        )
