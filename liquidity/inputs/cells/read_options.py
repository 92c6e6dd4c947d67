"""The options that say how files are to be read."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Self

from attrs import evolve, field, fields_dict, frozen

from liquidity.errors import GROUPS
from liquidity.inputs.cells.dates import DateOrder
from liquidity.inputs.cells.spelling import DecimalMark


@frozen(kw_only=True)
class ReadOptions:
    column: Mapping[str, str] = field(factory=dict)  # headings, by meaning
    assume: Mapping[str, float] = field(factory=dict)
    repair_correlation: bool = False
    include_pools: bool = False
    ignore_checks: bool = False
    where: str = ""  # as Fund=BETA; Date=2025-06-30
    decimal: DecimalMark | None = None
    encoding: str | None = None
    date_order: DateOrder | None = None
    from_terms: str = "auto"
    as_of: date | None = None
    base_currency: str = ""
    money_market_as_cash: bool = False

    @classmethod
    def among(cls, options: Mapping[str, Any]) -> Self:
        """Pick the reading options out of the settings. assume_adv becomes assume["adv"]."""
        given = {name: options[name] for name in fields_dict(cls) if name in options}
        for group in GROUPS:
            members = [name for name in options if name.startswith(f"{group}_")]
            given[group] = {name.partition("_")[2]: options[name] for name in members}
        return cls(**given)

    def without_column_names(self) -> Self:
        """The options for another table, as the headings that a user names are the positions'."""
        return evolve(self, column={})
