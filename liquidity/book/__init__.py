"""Bonds, portfolios of them, and how they move together."""

from liquidity.book.bond import (
    DEFAULT_BID_ASK,
    DEFAULT_DAYS_PER_YEAR,
    DEFAULT_PRICE,
    Bond,
    BondArrays,
    unit_values,
)
from liquidity.book.bond_terms import (
    RATINGS,
    BondTerms,
    Quote,
    check_date,
)
from liquidity.book.columns import BondColumns
from liquidity.book.correlation import (
    DEFAULT_CORRELATION,
    Correlation,
    FactorCorrelation,
    GroupFactors,
    check_correlation,
    check_entries,
    check_loadings,
    group_numbers,
    is_semidefinite,
)
from liquidity.book.kinds import (
    BY_DEFAULT,
    COMPANIES,
    DERIVATIVES,
    GOVERNMENTS,
    MARKET_CLASSES,
    MARKET_KINDS,
    POOLS,
    MarketClass,
    kinds_within,
)
from liquidity.book.portfolio import (
    Portfolio,
    check_portfolio,
    columns_of,
    one_per_bond,
    unchecked_copy,
    with_correlation,
)
from liquidity.book.positions import PositionArrays, input_notes, positions_note
