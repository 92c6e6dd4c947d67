"""Each position's kind within its class, where its terms do not state one, and the evidence."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from liquidity.arrays import Floats, Mask
from liquidity.book import BY_DEFAULT, COMPANIES, GOVERNMENTS, MARKET_KINDS, POOLS
from liquidity.errors import Note
from liquidity.market.terms import markets
from liquidity.market.terms.columns import DAYS_A_YEAR, TermsArrays, known

AS_STATED, _BY_NAME_OR_TERMS = "as stated", "its name or its terms"
# The tenors at which the Treasury issues, and the years from one new issue to the next.
NEW_TREASURIES = {2: 1 / 12, 3: 1 / 12, 5: 1 / 12, 7: 1 / 12, 10: 1 / 4, 20: 1 / 4, 30: 1 / 4}
_TREASURY_FUTURES = {"future_2y": 3, "future_5y": 5.5, "future_10y": 8, "future_long": np.inf}
CLOS = ("senior_clo", "junior_clo")
_A_WEEK = 7 / DAYS_A_YEAR
_NEW_ISSUE_WITHIN = 3  # points of par
# Years: the duration below which a bond seems to float, and the most that a floater can have.
_FLOATS_WITHIN, _LONGEST_RESET = 0.3, 1.05
# Years to maturity. Past the first two, a very short duration implies a floater or a call. Past the
# third, it implies a call.
_LONG_FOR_A_BOND, _LONG_FOR_A_POOL, _LONG_FOR_A_FLOATER = 1.05, 5, 30
_FLOATERS_BELOW, _CALLS_ABOVE = 101.5, 99  # prices
_FAR_BELOW_COUPON = 0.015  # a yield: a floater near par yields about its coupon
_BLOCK, _ODD_LOT = 1e6, 1e5  # dollars of face, as the MSRB defines them


class Kinds:
    """Each position's kind, and the evidence for it.

    `__init__` finds what the terms and quotes show. `settle` adds what pricing shows.

    Attributes:
        classes: Shared with the derivation, which also moves positions between them.
        kinds, evidence: Blank where `settle` has yet to decide.
        is_floating, is_linked, is_perpetual, is_called, is_distressed: Kept apart from kinds,
            since a bond can have several: an emerging company's bond can also be a floater.
        is_emerging: Whether it is an emerging borrower's debt in a hard currency.
        euro_spreads: The typical spread of each euro government that has one; NaN for all else.
    """

    def __init__(self, book: TermsArrays, classes: NDArray[np.str_], years: Floats) -> None:
        self._book, self._years, self.classes = book, years, classes
        self.kinds = book.term("market_kind").astype("U24")
        self.evidence = np.array([each.kind_evidence or AS_STATED for each in book.terms], object)
        self._has_no_stated_kind = self.kinds == ""
        self._is_abroad = np.isin(book.currency, markets.HARD_CURRENCIES)
        self._is_abroad &= np.isin(book.country, markets.EMERGING_COUNTRIES)
        self._move_state_firms()
        self.is_emerging = self._is("emerging") | (self.kinds == "emerging_corporate")
        self.is_emerging |= self._is(*COMPANIES) & self._is_abroad & self._has_no_stated_kind
        self.is_emerging &= np.isin(book.currency, markets.HARD_CURRENCIES)

        is_fixed = self.kinds == "fixed_rate"
        self.is_linked: Mask = (book.term("is_linked") | (self.kinds == "linker")) & ~is_fixed
        self.is_perpetual = book.term("is_perpetual") | (self.kinds == "perpetual")
        self._is_stated_floater = book.term("is_floating") & ~is_fixed
        self._is_stated_floater |= self._is("loan") | np.isin(self.kinds, ("floater", *CLOS))
        self._is_stated_floater &= self.kinds != "priced_to_call"
        self.is_called, self.seems_to_float = self._explain_short_durations()
        self.is_floating = self._is_stated_floater | self.seems_to_float
        self.is_floating &= ~(book.quoted("duration") > _LONGEST_RESET)
        self.is_distressed = self.kinds == "distressed"
        self.euro_spreads = self._typical_euro_spreads()

    def _is(self, *classes: str) -> Mask:
        return np.isin(self.classes, classes)

    def _move_state_firms(self) -> None:
        """Class emerging countries' state firms as emerging.

        Indices call them agencies, but they trade as their governments do.
        """
        is_state_firm = self._is("agency") & self._is_abroad & self._has_no_stated_kind
        self.classes[is_state_firm] = "emerging"
        self._assign("emerging_state_firm", is_state_firm, "an agency of an emerging country")

    def _explain_short_durations(self) -> tuple[Mask, Mask]:
        """Which long bonds with a very short stated duration are priced to a call, and which float.

        Exports seldom mark either, but nothing else explains such a duration.
        """
        book, is_pool = self._book, self._is(*POOLS)
        duration, price = book.quoted("duration"), book.quoted("price")
        is_short = (np.abs(duration) < _FLOATS_WITHIN) & (duration != 0) & ~self._is_stated_floater
        is_short &= self._years > np.where(is_pool, _LONG_FOR_A_POOL, _LONG_FOR_A_BOND)
        is_short &= ~np.isin(self.kinds, ("fixed_rate", "priced_to_call"))
        is_short &= self._is(*COMPANIES, *GOVERNMENTS, *POOLS, "emerging", "agency", "municipal")
        below_coupon = 100 * book.number("coupon") / price - book.quoted("annual_yield")
        is_called = (below_coupon > _FAR_BELOW_COUPON) | (self._years > _LONG_FOR_A_FLOATER)
        is_called = (is_called & (price > _CALLS_ABOVE)) | (price > _FLOATERS_BELOW)
        is_called &= is_short & ~is_pool
        return is_called | (self.kinds == "priced_to_call"), is_short & ~is_called

    def _typical_euro_spreads(self) -> Floats:
        book, found = self._book, np.full(len(self.kinds), np.nan)
        is_in_euros = self._is("government") & (book.currency == "EUR")
        for country, government in markets.EURO_GOVERNMENTS.items() if is_in_euros.any() else ():
            found[is_in_euros & (book.country == country)] = government.spread
        is_stated = (self.kinds == "government_with_spread") & ~known(found)
        return np.where(is_stated, markets.EURO_GOVERNMENTS["ES"].spread, found)

    def note_linkers(self, which: Mask) -> None:
        which = which & self._has_no_stated_kind
        self.is_linked |= which
        self._assign("linker", which, "a yield far below its government's curve")

    def note_shortened(self, which: Mask, price: Floats) -> None:
        """Mark these unusually short bonds as priced to a call, if they are near or over par."""
        self.is_called |= which & (price > _CALLS_ABOVE)

    def note_distress(self, which: Mask) -> None:
        """Mark these bonds as distressed, which replaces any kind but a stated fixed_rate."""
        which = which & self._is(*MARKET_KINDS["distressed"]) & (self.kinds != "fixed_rate")
        self.is_distressed |= which
        self.kinds[which], self.evidence[which] = "distressed", "its price and its spread"

    def settle(self, spread: Floats, tenor: Floats, parameters: Mapping[str, float]) -> None:
        """Give each position with no kind the first one that fits its class and evidence."""
        book, assign, in_dollars = self._book, self._assign, self._book.currency == markets.DOLLAR
        for kind in np.unique(self.kinds[self.kinds != ""]).tolist():  # Its class may have changed.
            self.kinds[(self.kinds == kind) & ~self._is(*MARKET_KINDS[kind])] = ""
        assign("emerging_corporate", self.is_emerging & self._is(*COMPANIES), "its country")
        assign("linker", self.is_linked, _BY_NAME_OR_TERMS)
        assign("emerging_local", self._is("emerging") & ~self.is_emerging, "its currency")
        is_at_home = np.isin(book.country, markets.EMERGING_COUNTRIES) & ~self._is_abroad
        assign("emerging_local", is_at_home, "its country and its currency")
        assign("priced_to_call", self.is_called, "a call shortens its duration")
        assign("perpetual", self.is_perpetual, _BY_NAME_OR_TERMS)
        assign("floater", self.seems_to_float, "a duration too short for its maturity")
        assign("floater", self.is_floating, _BY_NAME_OR_TERMS)
        assign("government_with_spread", known(self.euro_spreads), "its country")
        assign("on_the_run", self._is_newest_treasury(), "its dates")
        assign("us_agency", in_dollars & np.isin(book.country, ("", "US")))
        assign("municipal_block", in_dollars & (book.sizes >= _BLOCK), "the size of the holding")
        assign(
            "municipal_odd_lot", in_dollars & (book.sizes <= _ODD_LOT), "the size of the holding"
        )
        assign("high_yield_index", spread > parameters["ramp_middle"], "its spread")
        for kind, longest in _TREASURY_FUTURES.items():
            assign(kind, in_dollars & (tenor <= longest))
        for kind in ("fixed_rate", "off_the_run", "other_agency"):
            assign(kind, True)
        for kind in ("emerging_sovereign", "other_securitised"):
            assign(kind, True, BY_DEFAULT)
        self.kinds = np.where(self.kinds == "", self.classes, self.kinds)

    def _assign(self, kind: str, which: Mask | bool, evidence: str = "") -> None:
        """Give this kind to the chosen positions that have none yet, if their class allows it.

        With no `evidence`, each keeps the evidence for its class.
        """
        which = (self.kinds == "") & which
        if which.any():
            which &= self._is(*MARKET_KINDS[kind])
            self.kinds[which] = kind
            self.evidence[which] = evidence or self.evidence[which]

    def _is_newest_treasury(self) -> Mask:
        """Whether each is the Treasury's newest issue at one of its tenors."""
        book, years, found = self._book, self._years, np.zeros(len(self.kinds), bool)
        is_nominal = self._is("treasury") & ~self.is_linked & ~self.is_floating
        if not is_nominal.any():
            return found
        age = -book.years_to("issue_date")
        # An old long bond can mature on the day that a new note does, but is seldom near par.
        is_near_par = np.abs(book.quoted("price") - 100) < _NEW_ISSUE_WITHIN
        for tenor, cycle in NEW_TREASURIES.items():
            since_dated = tenor - years  # years since its dated date, which comes before its issue
            is_new = is_nominal & (since_dated > -2 * _A_WEEK) & (since_dated < cycle)
            is_new &= np.where(
                known(age), age < since_dated + 2 * _A_WEEK, is_near_par & (tenor >= 10)
            )
            found |= is_new & (years == years[is_new].max(initial=0))
        return found

    def remarks(self) -> dict[str, Mask]:
        floaters = "Taken for floaters, since the stated duration is so short for the maturity"
        default = (
            "Nothing tells the kind of these, so it is a default. liquidity inspect lists the "
            "kinds, and a layout corrects them"
        )
        return {
            Note(floaters, code="taken_for_floaters"): self.seems_to_float,
            Note.warning(default, code="kind_by_default"): self.evidence == BY_DEFAULT,
        }
