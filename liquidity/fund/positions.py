"""A fund's positions as one record of columns. A scenario maps one such record to another."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from liquidity.arrays import Floats, Mask
from liquidity.book import GOVERNMENTS, BondColumns
from liquidity.errors import Note

BASE, WORST_MONTH = "base", "Worst month"  # the two cases that need no scenario of the user's

# How a position becomes cash. A "borrowing" is a loan that the fund has taken and spent.
Kind: TypeAlias = Literal["security", "money_fund", "short", "borrowing", "tba", "derivative"]
Texts: TypeAlias = NDArray[np.str_]


@frozen(eq=False, kw_only=True)
class PositionTable:
    """Each column is in the portfolio's order, and amounts are in currency.

    Attributes:
        scenario: The name of the scenario that has been applied, or "base".
        bonds: Their market. An untraded bond's ADV is a placeholder.
        faces: Negative is short.
        kinds: Each one's `Kind`.
        classes, currencies: The market model's; blank without one.
        tolerances, settlement_days: Each one's own; NaN where the terms' applies.
        customary_settlement_days: Each one's market's custom; NaN without a market from terms.
        repo_shares: The share of each that is out on repo.
        is_repo_assumed: Whether those shares are a guess, from the amount that is borrowed.
        links: The trade of which each is a leg, or blank.
        unstressed_values: `values`, before any scenario.
    """

    scenario: str = BASE
    bonds: BondColumns
    faces: Floats
    kinds: Texts
    classes: Texts
    currencies: Texts
    is_untraded: Mask
    tolerances: Floats
    settlement_days: Floats
    customary_settlement_days: Floats
    repo_shares: Floats
    is_repo_assumed: bool
    links: Sequence[str | None]
    unstressed_values: Floats

    @cached_property
    def sizes(self) -> Floats:
        """Faces, with no sign."""
        return np.abs(self.faces)

    @cached_property
    def values(self) -> Floats:
        """Market values at mid prices, in currency. Negative is a liability."""
        return values_of(self.faces, self.bonds.unit_values)

    @cached_property
    def is_margined(self) -> Mask:
        """Which positions are derivatives or TBAs.

        They are not paid for, so closing raises no cash.
        """
        return self.are("derivative", "tba")

    def unstressed_note(self, which: Mask, remark: str) -> list[str]:
        """As `note`, but with the share before any scenario, so it is the same in them all."""
        gross = np.abs(self.unstressed_values) if self.unstressed_values.any() else self.sizes
        if not (which := which & (self.sizes > 0)).any():
            return []
        share = float(gross[which].sum() / gross.sum())
        return [Note.on_positions(remark, self.bonds.id[which].tolist(), share)]

    def are(self, *kinds: Kind) -> Mask:
        return np.isin(self.kinds, kinds)

    def share_of_book(self, which: Mask) -> float:
        """These positions' share of gross value; or of notionals, if all values are 0."""
        gross = np.abs(self.values) if self.values.any() else self.sizes * self.bonds.price
        return float(gross[which].sum() / gross.sum())

    def note(self, which: Mask, remark: str) -> list[str]:
        """A note that names the chosen positions and their share, in a list; or no note."""
        if not (which := which & (self.sizes > 0)).any():
            return []
        return [Note.on_positions(remark, self.bonds.id[which].tolist(), self.share_of_book(which))]


def values_of(faces: Floats, unit_values: Floats) -> Floats:
    return faces * unit_values / 100 + 0.0  # never -0


def override_or_default(own: Floats, default: Floats | float) -> Floats:
    return np.where(np.isnan(own), default, own)


def kinds_of(faces: Floats, is_derivative: Mask, is_tba: Mask, classes: Texts) -> Texts:
    tests: dict[Kind, Mask] = {
        "derivative": is_derivative,
        "tba": is_tba,
        "borrowing": (faces < 0) & (classes == "money_market"),
        "short": faces < 0,
        "money_fund": classes == "money_fund",
    }
    return np.select(list(tests.values()), list(tests), "security")


def assumed_repo_shares(repo: float, values: Floats, kinds: Texts, classes: Texts) -> Floats:
    """Guess each position's share on repo: governments first, then the rest, with no haircut."""
    shares, unbacked = np.zeros(len(values)), repo
    is_security, is_government = kinds == "security", np.isin(classes, GOVERNMENTS)
    for which in (is_security & is_government, is_security & ~is_government):
        shares[which] = min(unbacked / (values[which].sum() or 1), 1)
        unbacked = max(unbacked - values[which].sum(), 0)
    return shares
