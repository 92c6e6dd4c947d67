"""What a plan tells its reader about the inputs behind it."""

import numpy as np

from liquidity.arrays import Mask
from liquidity.book.correlation import DEFAULT_CORRELATION
from liquidity.book.positions import Held
from liquidity.checks import count_of, list_names


def positions_note(held: Held, which: Mask, remark: str) -> list[str]:
    """The remark with the positions that it touches and their share of the book, if any."""
    if not which.any():
        return []
    names = held.bonds.id[which][np.argsort(held.rows[which])].tolist()
    share = held.values[which].sum() / held.values.sum()
    touched = f"{count_of(len(names), 'position')}, {share:.1%} of gross value"
    return [f"{remark}: {list_names(names)} ({touched})."]


def input_notes(held: Held, uses_correlation: bool = True) -> list[str]:
    """The portfolio's own notes, its default correlation, and values that suggest a wrong unit."""
    notes, bonds = list(held.portfolio.notes), held.bonds
    if uses_correlation and held.portfolio.correlation is None and len(held.rows) > 1:
        notes.append(
            f"No correlation was given, so {DEFAULT_CORRELATION:g}, the average in the paper's "
            "book, is used for every pair (100% of the book)."
        )
    for unusual, remark in (
        (bonds.volatility > 1, "Volatility is above 100% a year; check its unit (0.07 is 7%)"),
        (bonds.bid_ask >= 0.03, "Bid-ask is 3% of price or more; check its unit (0.002 is 20 bp)"),
        (bonds.volatility < 0.002, "Volatility is below 0.2% a year; check its unit"),
        (
            (bonds.bid_ask > 0) & (bonds.bid_ask < 5e-5),
            "Bid-ask is below half a basis point; check its unit",
        ),
        (bonds.price < 3, "Price is below 3 per 100 face; check its unit"),
        (held.sizes > 1000 * bonds.adv, "Face is over 1,000 times ADV; check that the units agree"),
    ):
        notes += positions_note(held, unusual, remark)
    return notes
