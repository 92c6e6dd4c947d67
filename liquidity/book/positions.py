"""A portfolio's non-zero positions as arrays, and the notes that name some of them."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from liquidity.arrays import Floats, Mask
from liquidity.book.bond import take
from liquidity.book.correlation import DEFAULT_CORRELATION, as_operator
from liquidity.book.portfolio import Portfolio, check_portfolio, columns_of, one_per_bond
from liquidity.errors import Note
from liquidity.quantities import DAYS, DAYS_OR_ZERO
from liquidity.solver import CorrelationOperator, Variance


class PositionArrays:
    """A book's non-zero positions as arrays for the solver.

    They are sorted, so that no result depends on the order of the input. Those marked `last` go at
    the end.
    """

    def __init__(self, portfolio: Portfolio, last: Mask | bool = False) -> None:
        self.portfolio = check_portfolio(portfolio)
        sizes, bonds = np.abs(portfolio.faces), columns_of(portfolio)
        order = np.lexsort((bonds.id, bonds.adv, sizes, np.broadcast_to(last, len(sizes))))

        self.rows = order[sizes[order] > 0]  # each position's place in the portfolio
        self.bonds = take(bonds, self.rows)
        self.faces = portfolio.faces[self.rows]
        self.sizes = np.abs(self.faces)
        self.values = self.sizes * self.bonds.price / 100  # with no sign; a derivative's notional
        self.deadlines = np.array([days or np.inf for days in portfolio.deadlines])[self.rows]

    @cached_property
    def market_values(self) -> Floats:
        """Each position's unsigned market value in currency; or notionals, if all are 0."""
        values = self.sizes * np.abs(columns_of(self.portfolio).unit_values)[self.rows] / 100
        return values if values.any() else self.values

    @property
    def fire_sale_losses(self) -> Floats:
        """Each position's loss from its fire-sale discount, in currency.

        It does not depend on time.
        """
        discounts = columns_of(self.portfolio).fire_sale_discounts(self.portfolio.faces)
        return self.sizes * discounts[self.rows]

    @cached_property
    def coupling(self) -> CorrelationOperator:
        stated = self.portfolio.correlation
        correlation = DEFAULT_CORRELATION if stated is None else stated
        return as_operator(correlation, len(self.portfolio.faces)).take(self.rows)

    def share_coupling(self, other: "PositionArrays") -> None:
        """Reuse the other's correlation operator if it is the same, to save reordering a matrix."""
        is_same = self.portfolio.correlation is other.portfolio.correlation
        if is_same and np.array_equal(self.rows, other.rows):
            self.coupling = other.coupling

    def exposures(self, price_weighted: bool) -> Floats:
        """Each position's signed daily PnL deviation, in currency."""
        amounts = self.values if price_weighted else self.sizes
        return np.copysign(amounts * self.bonds.daily_volatility, self.faces)

    def variance(self, days: Floats, price_weighted: bool) -> tuple[float, Floats]:
        """The book's PnL variance, and each position's contribution to it."""
        if not days.size:
            return 0.0, days
        variance = Variance(self.exposures(price_weighted), self.coupling, days[None])
        return float(variance.total[0]), variance.contributions()[0]

    def check_days(self, days: ArrayLike) -> Floats:
        """Check a user's days for each bond of the portfolio, and put them in the arrays' order."""
        ids = self.portfolio.ids
        given = zip(ids, self.portfolio.faces, one_per_bond("days", days, ids), strict=True)
        checked = [
            (DAYS if face else DAYS_OR_ZERO).check(time, f"Bond {name}")
            for name, face, time in given
        ]
        return np.array(checked)[self.rows]

    def in_input_order(self, values: Floats) -> Floats:
        """Put values back in the portfolio's order, with 0 for each zero position."""
        spread = np.zeros((len(self.portfolio.faces), *values.shape[1:]))
        spread[self.rows] = values
        return spread


def positions_note(held: PositionArrays, which: Mask, remark: str) -> list[str]:
    """A note that names the chosen positions and their share, in a list; or no note."""
    if not which.any():
        return []
    names = held.bonds.id[which][np.argsort(held.rows[which])].tolist()
    share = held.market_values[which].sum() / held.market_values.sum()
    return [Note.on_positions(remark, names, float(share))]


def input_notes(held: PositionArrays, uses_correlation: bool = True) -> list[str]:
    """The portfolio's own notes, its default correlation, and values that suggest a wrong unit."""
    notes, bonds = list(held.portfolio.notes), held.bonds
    if uses_correlation and held.portfolio.correlation is None and len(held.rows) > 1:
        remark = (
            f"No correlation was given, so {DEFAULT_CORRELATION:g}, the average in the paper's "
            "book, is used for every pair"
        )
        notes.append(Note.on_book(Note.warning(remark, code="correlation_default")))
    volatility, spread = bonds.volatility, bonds.bid_ask
    for name, is_odd, remark in (
        (
            "volatility",
            volatility > 1,
            "Volatility is above 100% a year; check its unit (0.07 is 7%)",
        ),
        (
            "bid_ask",
            spread >= 0.03,
            "Bid-ask is 3% of price or more; check its unit (0.002 is 20 bp)",
        ),
        ("volatility", volatility < 0.002, "Volatility is below 0.2% a year; check its unit"),
        (
            "bid_ask",
            (spread > 0) & (spread < 5e-5),
            "Bid-ask is below half a basis point; check its unit",
        ),
        ("price", bonds.price < 3, "Price is below 3 per 100 face; check its unit"),
        (
            "face",
            held.sizes > 1000 * bonds.adv,
            "Face is over 1,000 times ADV; check that the units agree",
        ),
    ):
        if is_odd.any():
            is_given = ~columns_of(held.portfolio).is_estimated(name)[held.rows]
            notes += positions_note(
                held, is_odd & is_given, Note.warning(remark, code="unit_in_doubt")
            )
    return notes
