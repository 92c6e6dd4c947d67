"""Bonds, portfolios of them, and how they move together."""

from liquidity.book.bond import (
    DEFAULT_BID_ASK,
    DEFAULT_DAYS_PER_YEAR,
    DEFAULT_PRICE,
    Bond,
    BondArrays,
    as_arrays,
)
from liquidity.book.correlation import (
    DEFAULT_CORRELATION,
    Correlation,
    FactorCorrelation,
    check_correlation,
    check_entries,
    check_loadings,
    is_semidefinite,
)
from liquidity.book.portfolio import Portfolio, check_portfolio, one_per_bond, unchecked_copy
from liquidity.book.positions import PositionArrays, input_notes, positions_note
