"""Each position's durations, for rates and for spreads: as stated, or else from its terms."""

from collections.abc import Mapping

import numpy as np

from liquidity.arrays import Floats, Mask
from liquidity.book import DERIVATIVES, POOLS
from liquidity.errors import Note
from liquidity.market.terms.columns import TermsArrays, first_known, known, of_kind, only
from liquidity.market.terms.kinds import Kinds

RULED_OUT = Note.warning(
    "The maturity rules out the stated duration, so it is derived instead",
    code="stated_duration_ruled_out",
)
_FEW_TERMS = Note.warning(
    "There are too few terms for a duration, so that of the class is used",
    code="duration_from_class",
)
_REPAID_EARLY = Note.warning(
    "Pools and loans take the duration of their kind, since they are repaid early",
    code="prepayable_duration_from_class",
)
CREDIT_SWAPS = ("credit_swap", "credit_index")
_LONGEST_DURATION, _AT_PAR = 60, 0.02  # years; and points from 100


class Durations:
    """Each position's durations in years, `for_rates` and `for_spreads`.

    `from_flows` is the duration of its cash flows, or NaN if they are not known.

    Attributes:
        is_estimated: The positions whose duration is not the stated one.
        remarks: Each remark, with the positions that it applies to.
    """

    def __init__(
        self,
        book: TermsArrays,
        kinds: Kinds,
        parameters: Mapping[str, float],
        *,
        years: Floats,
        from_flows: Floats,
        at_par: Floats,  # the duration of a par bond with the same maturity
    ) -> None:
        self._book, self._kinds, self._years = book, kinds, years
        self.remarks: dict[str, Mask] = {RULED_OUT: np.zeros(len(years), bool)}
        usual = first_known(of_kind(kinds.kinds, kinds.classes, "duration", parameters), 0)
        repays_early, is_credit_swap = self._is(*POOLS, "loan"), self._is(*CREDIT_SWAPS)
        from_terms = first_known(
            from_flows,
            only(self._is("defaulted", "money_fund", "forward", "rate_future"), usual),
            np.where(repays_early, np.fmin(usual, at_par), at_par),
        )
        stated, stated_spread = self._stated("duration"), self._stated("spread_duration")
        ignores_rates = self._is("defaulted") | is_credit_swap

        reset = book.years_to("reset_date")
        to_reset = first_known(only(reset > 0, reset), parameters["reset_years"])
        self.for_rates = first_known(
            only(ignores_rates, 0),
            stated,
            only(kinds.is_floating, np.fmin(to_reset, from_terms)),
            from_terms,
            usual,
        )
        # These need a spread duration of their own. Even a pool that gains as rates rise loses as
        # its spread widens.
        has_own_spread_duration = kinds.is_floating | ignores_rates | (self.for_rates < 0)
        # A municipal whose rate is reset at exactly par can be put back within days.
        has_own_spread_duration &= ~(
            self._is("municipal") & (np.abs(book.quoted("price") - 100) < _AT_PAR)
        )
        self.for_spreads = first_known(
            only(kinds.is_distressed, usual),  # Distressed bonds ignore maturity.
            stated_spread,
            only(is_credit_swap & (stated > 1), stated),
            only(has_own_spread_duration, first_known(from_terms, usual)),
            self.for_rates,
        )
        self.is_estimated = ~known(stated) & (usual > 0)
        self.remarks[_FEW_TERMS] = ~known(stated) & ~known(from_terms)
        is_assumed = ~known(stated_spread) & (~known(stated) | kinds.is_floating)
        self.remarks[_REPAID_EARLY] = repays_early & is_assumed

    def _is(self, *classes: str) -> Mask:
        return np.isin(self._kinds.classes, classes)

    def _stated(self, name: str) -> Floats:
        """The stated duration, or NaN where it is blank or impossible.

        A pool's may be negative. A short derivative's may be too, and loses its sign.
        """
        stated = self._book.quoted(name)
        stated = np.where(self._is(*DERIVATIVES), np.abs(stated), stated)
        longest = first_known(1.05 * self._years + 0.1, _LONGEST_DURATION)
        is_wrong = (stated > longest) | ((stated < -0.5) & ~self._is(*POOLS))
        is_wrong &= ~self._is("defaulted", "bond_future", "rate_future")
        self.remarks[RULED_OUT] |= is_wrong
        # Exports write 0 for a blank.
        is_blank = (stated == 0) & ~(self._kinds.is_floating & (name == "duration"))
        return only(~is_wrong & ~is_blank & ~self._is("forward", "rate_future"), stated)
