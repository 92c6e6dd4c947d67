"""Each position's coupons a year and days to settle, by the table of markets."""

import numpy as np

from liquidity.arrays import Floats
from liquidity.book import DERIVATIVES, GOVERNMENTS, POOLS
from liquidity.market.terms import markets
from liquidity.market.terms.columns import TermsArrays, by_text, first_known, only
from liquidity.market.terms.kinds import CLOS, Kinds

_MONTHLY, _QUARTERLY = 12, 4


def coupon_frequencies(book: TermsArrays, kinds: Kinds) -> Floats:
    """Each position's coupons a year: as stated, or else as is usual in its market."""
    is_government = np.isin(kinds.classes, GOVERNMENTS)
    is_monthly = np.isin(kinds.classes, POOLS) & ~np.isin(kinds.kinds, CLOS)
    return first_known(
        book.number("frequency"),
        only(is_government, by_text(book.country, markets.GOVERNMENT_COUPONS.get)),
        only(is_monthly, _MONTHLY),
        only(kinds.is_floating | (kinds.classes == "loan"), _QUARTERLY),
        by_text(book.currency, lambda code: markets.market_of(code).coupons),
    )


def settlement_days(book: TermsArrays, kinds: Kinds) -> Floats:
    """Each position's business days from trade to cash. NaN for derivatives and money funds."""

    def in_own_market(is_government: bool) -> Floats:
        return by_text(
            book.currency,
            lambda code: markets.market_of(code).settlement_days(is_government, book.as_of),
        )

    days = np.select(
        [kinds.is_emerging, np.isin(kinds.classes, GOVERNMENTS)],
        [markets.EUROBONDS.settlement_days(False, book.as_of), in_own_market(True)],
        in_own_market(False),
    )
    return only(~np.isin(kinds.classes, (*DERIVATIVES, "money_fund")), days)
