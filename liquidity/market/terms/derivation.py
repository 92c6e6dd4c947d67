"""Each position's yield, spread and durations: as quoted, or else from what else is known."""

from collections.abc import Mapping, Sequence

import numpy as np

from liquidity.arrays import Floats, Mask
from liquidity.book import COMPANIES, DEFAULT_PRICE, DERIVATIVES, GOVERNMENTS, POOLS
from liquidity.errors import Note
from liquidity.market.terms.calls import Workout
from liquidity.market.terms.columns import (
    DAYS_A_YEAR,
    TermsArrays,
    first_known,
    known,
    of_class,
    of_kind,
    only,
)
from liquidity.market.terms.conventions import coupon_frequencies
from liquidity.market.terms.curves import choose_curve, in_currencies, known_curve
from liquidity.market.terms.durations import CREDIT_SWAPS, Durations
from liquidity.market.terms.kinds import Kinds
from liquidity.market.terms.markets import DOLLAR, EURO_CORE
from liquidity.market.terms.own_curve import own_curve
from liquidity.pricing import CashFlows, Curve, Extension, Pricing, par_duration
from liquidity.quantities import TENOR, YIELD

PAST_MATURITY = Note.warning(
    "The maturity has passed, so these are taken to be due now, or if under 90 to be in default",
    code="maturity_passed",
)
_UNLIKELY_REPAID = Note.warning(
    "These are far below par within weeks of their maturity, so are taken to be in default",
    code="taken_for_defaulted",
)
_OFF_THE_CURVE = Note.warning(
    "These yield far from their government's other bonds or its known curve, so are left out of it",
    code="left_out_of_curve",
)
_LIKE_CONVERTIBLES = Note.warning(
    "These yield far less than nothing, as convertibles do. If they are, their risk is not "
    'modelled: give them the class "convertible" in a layout',
    code="may_be_convertible",
)

_A_DAY, _SOME_WEEKS = 1 / 365, 8 / 52  # years
_WITHOUT_FLOWS = (*DERIVATIVES, *POOLS, "loan", "defaulted", "money_fund")
_JUNK = ("BB", "B", "CCC")
_IN_DEFAULT_BELOW, _UNLIKELY_REPAID_BELOW, _DEEP_BELOW = 90, 80, 50  # prices
_LONGEST_BILL, _SHORTEST_ON_A_CURVE, _USUAL_TENOR = 1.1, 1 / 24, 5  # years
_LEAST_ON_A_CURVE = 1e-3  # share of the book's face in that currency
_LIKE_A_REAL_YIELD, _LIKE_A_CONVERTIBLE = -0.012, -0.03  # a gap to the curve; and a yield
_VAST_YIELD, _GREATEST_COUPON = 0.5, 0.5
_LEAST_PRICE, _VAST_PRICE = 1e-3, 1e4
# Relative; a greater gap to the flows' duration implies a call or a prepayment.
_SAME_DURATION = 0.15
_LEAST_PAR_YIELD, _LEAST_RATE = 1e-3, -0.02
# Caps on a par bond's yield times its duration, which nears 1 as the bond nears a perpetuity.
_LONG_BOND, _PERPETUITY = 0.6, 0.999
_SWAP_STEPS, _PERPETUAL_MONTHS = 20, np.timedelta64(99 * 12, "M")
# A credit swap pays its accrued premium at a default, so the premium is nearly continuous.
_PREMIUMS_A_YEAR = 12.0


class Derivation:
    """Derives each position's class, kind, yield, spread and durations. NaN means not known.

    The steps of `__init__` must run in order, since some move a position to another class.

    Attributes:
        classes, curves, pricing: As in a MarketModel.
        frequency: Coupons a year.
        remarks: Each remark, with the positions that it applies to.
        estimated: For each input, the positions that did not have it.
    """

    @np.errstate(all="ignore")
    def __init__(
        self, book: TermsArrays, curves: Sequence[Curve], parameters: Mapping[str, float]
    ) -> None:
        self.book, self._parameters = book, parameters
        self.remarks: dict[str, Mask] = {}
        self.estimated: dict[str, Mask] = {}
        self.curves: dict[str, Curve] = {}
        self.classes = book.term("market_class").astype("U20")
        self._is_derivative = self._is(*DERIVATIVES)
        self._price = book.quoted("price")
        self._coupon = first_known(book.number("coupon"), only(self._is("bill"), 0))

        years = self._years_to_run()
        is_past, is_failing = self._reclass_by_maturity(years)
        self._years = np.clip(years, _A_DAY, TENOR.maximum)  # Perpetuals are often dated 9999.
        self._has_flows = known(years) & ~is_past & ~self._is(*_WITHOUT_FLOWS)
        self.kinds = Kinds(book, self.classes, self._years)
        self.kinds.evidence[is_failing] = "its price, at or near its maturity"
        self.frequency = coupon_frequencies(book, self.kinds)
        self._workout = Workout(
            book,
            self.kinds,
            parameters,
            self._flows,
            price=only(self._has_flows, self._price),
            coupon=self._coupon,
            years_to_maturity=self._years,
        )
        self.remarks |= self._workout.remarks
        self.kinds.is_called |= self._workout.is_called

        known_yield = self._known_yields()
        government = self._government_yields(curves, known_yield)
        risk_free = first_known(government, parameters["assumed_yield"])
        spread = self._spreads(known_yield - government, risk_free)
        self._find_distress(known_yield - government, known_yield - risk_free)
        least_in_distress = self.kinds.is_distressed * parameters["distressed_from_spread"]
        spread = np.maximum(spread, np.minimum(least_in_distress, parameters["most_spread"]))
        self._reclass_by_spread(spread)
        # The bounds on spreads apply only to risk. A quoted spread sets the yield unclipped.
        by_spread = risk_free + first_known(book.quoted("spread"), spread)
        annual_yield = first_known(known_yield, np.maximum(by_spread, YIELD.above))

        # With no curve, a swap's fixed rate is the best sign of its currency's rates.
        swap_rate = first_known(government, only(self._is("rate_swap"), self._coupon), risk_free)
        par_yield = np.where(self._is_derivative, swap_rate + self._hazard(spread), annual_yield)
        self.pricing = self._priced(annual_yield, known(known_yield), spread, par_yield)
        self.kinds.settle(spread, self.pricing.tenor, parameters)
        self.remarks |= self.kinds.remarks()

    def _is(self, *classes: str) -> Mask:
        return np.isin(self.classes, classes)

    def _of_kind(self, field: str) -> Floats:
        return of_kind(self.kinds.kinds, self.classes, field, self._parameters)

    def _years_to_run(self) -> Floats:
        """Each position's years to maturity.

        A CMBS index is capped at the life of its loans, since it is dated decades later.
        """
        book, kinds = self.book, self.book.term("market_kind")
        is_perpetual = book.term("is_perpetual") | (kinds == "perpetual")
        # End a perpetual's flows exactly 99 years on, so that it has no accrued interest.
        month = np.datetime64(book.as_of, "M")
        endless = (
            np.diff(np.array([month, month + _PERPETUAL_MONTHS], "M8[D]")).astype(int) / DAYS_A_YEAR
        )
        years = first_known(book.years_to("maturity"), only(is_perpetual, endless))
        life = self._parameters["cmbs_index_years"]
        return np.where(kinds == "cmbs_index", np.fmin(years, life), years)

    def _reclass_by_maturity(self, years: Floats) -> tuple[Mask, Mask]:
        """Reclass bonds in default at or near maturity, and bills that are too long to be bills.

        Returns which positions are past maturity, and which are newly taken to be in default.
        """
        is_past = (years < 0) & ~self._is("money_fund")
        can_default = ~self._is(*POOLS, *DERIVATIVES, "money_fund", "defaulted")
        is_unlikely = ~is_past & (years < _SOME_WEEKS) & (self._price < _UNLIKELY_REPAID_BELOW)
        is_failing = can_default & (is_unlikely | (is_past & (self._price < _IN_DEFAULT_BELOW)))
        self.classes[is_failing] = "defaulted"
        self.remarks |= {PAST_MATURITY: is_past, _UNLIKELY_REPAID: is_failing & is_unlikely}
        is_strip = self._is("bill") & (years > _LONGEST_BILL)
        in_dollars = self.book.currency[is_strip] == DOLLAR
        self.classes[is_strip] = np.where(in_dollars, "treasury", "government")
        return is_past, is_failing

    def _flows(self, coupon: Floats, years: Floats) -> CashFlows:
        """Cash flows with these coupons and lives.

        A position with no flows gets unused dummy ones.
        """
        maturities = self.book.dates_in(np.where(self._has_flows, years, 1))
        return CashFlows.of(maturities, coupon, self.frequency, self.book.as_of)

    def _known_yields(self) -> Floats:
        """Each position's yield: as stated if that is plausible, or else from its price."""
        stated, from_price = self.book.quoted("annual_yield"), self._workout.yield_to_worst
        powers_of_ten = np.abs(np.log10(stated / from_price))
        is_hundredfold = (np.abs(powers_of_ten - 2) < 0.3) & (np.abs(stated - from_price) > 0.003)
        is_distressed = (self._price < _DEEP_BELOW) | (from_price > _VAST_YIELD)
        is_wrong = is_hundredfold | ((stated > 1) & ~is_distressed)
        doubt = "The stated yield looks to be in another unit, so it is not used"
        note = Note.warning(doubt, code="stray_rate_unused")
        self.remarks[note] = is_wrong & ~self._is_derivative
        is_plain = self._is(*COMPANIES) & (self._years > 1) & ~self.kinds.is_linked
        self.remarks[_LIKE_CONVERTIBLES] = is_plain & (
            self._workout.yield_to_maturity < _LIKE_A_CONVERTIBLE
        )
        return only(~self._is_derivative, first_known(only(~is_wrong, stated), from_price))

    def _government_yields(self, curves: Sequence[Curve], yields: Floats) -> Floats:
        """The government yield at each position's tenor in its currency; NaN with no curve."""
        book, tenors, found = self.book, self._curve_tenors(), np.full(len(yields), np.nan)
        given = in_currencies(curves, book.currency)
        needs_curve = known(self._usual_spreads()) & known(yields) & ~self._is("defaulted")
        needs_curve &= ~known(book.quoted("spread"))
        self.remarks[_OFF_THE_CURVE] = np.zeros(len(yields), bool)
        for currency in np.unique(book.currency).tolist():
            in_group = book.currency == currency
            known_then = known_curve(currency, given.get(currency), book.as_of)
            points, is_stray = self._own_points(in_group, yields, known_then)
            curve, remark = choose_curve(currency, given.get(currency), points, book.as_of)
            self.remarks[remark] = in_group & needs_curve
            if currency not in given and (in_group & needs_curve).any():
                self.remarks[_OFF_THE_CURVE] |= is_stray
            if curve:
                self.curves[currency], found[in_group] = curve, curve.at(tenors[in_group])
        for currency in sorted(given.keys() - self.curves.keys()):
            unused = f"The {currency} curve is not used, as no position is in that currency"
            self.remarks[Note.warning(unused, code="curve_unused")] = np.ones(len(found), bool)
        return found

    def _own_points(
        self, in_currency: Mask, yields: Floats, known_then: Curve | None
    ) -> tuple[dict[float, float], Mask]:
        """Curve points from the book's government bonds in one currency, and the bonds left out."""
        kinds, sizes = self.kinds, first_known(self.book.sizes, 1)
        is_used = in_currency & self._is(*GOVERNMENTS) & ~kinds.is_floating & ~kinds.is_linked
        is_used &= self._has_flows & (self._years > _SHORTEST_ON_A_CURVE) & (sizes > 0)
        is_used &= np.abs(yields) < _VAST_YIELD
        # Prefer euro governments with no spread. If there are none, use the others less their
        # typical spreads.
        has_no_spread = is_used & ~known(self.kinds.euro_spreads)
        is_long = self._years > _LONGEST_BILL
        is_used = has_no_spread if (has_no_spread & is_long).any() else is_used
        risk_free = yields - first_known(self.kinds.euro_spreads, 0)
        least = _LEAST_ON_A_CURVE * sizes[in_currency].sum()
        own = own_curve(self._years[is_used], risk_free[is_used], sizes[is_used], least, known_then)

        is_stray, is_far_below = np.zeros((2, len(yields)), bool)
        is_stray[is_used], is_far_below[is_used] = own.is_stray, own.gaps < _LIKE_A_REAL_YIELD
        # If most bonds stray, the book's date may be wrong instead.
        if 2 * is_stray.sum() < is_used.sum():
            kinds.note_linkers(is_far_below & is_long)
        return own.points, is_stray

    def _curve_tenors(self) -> Floats:
        """The tenor at which to read the curve, in years.

        It is the time to repayment; but a pool's duration, and a floater's time to its reset.
        """
        usual = only(~self._has_flows, self._of_kind("duration"))
        duration = first_known(self.book.quoted("duration"), usual)
        tenors = first_known(only(~self._is(*POOLS), self._workout.years), duration, _USUAL_TENOR)
        return np.where(self.kinds.is_floating, self._parameters["reset_years"], tenors)

    def _usual_spreads(self) -> Floats:
        """The typical spread of each position's kind; NaN for a kind that has no spread."""
        return first_known(self.kinds.euro_spreads, self._of_kind("spread"))

    def _spreads(self, over_curve: Floats, risk_free: Floats) -> Floats:
        book, parameters = self.book, self._parameters
        ratings, stated = book.term("rating"), book.quoted("spread")
        self.classes[self._is("corporate") & np.isin(ratings, _JUNK)] = "high_yield"
        usual = self._usual_spreads()
        has_spread = known(usual)
        is_rated = self._is(*COMPANIES, "emerging", "credit_swap")
        is_rated |= self._is("securitised") & np.isin(ratings, _JUNK)
        assumed = first_known(only(is_rated, of_class(ratings, "spread", parameters)), usual)
        # A linker's real yield and a municipal's tax-free yield do not show their spreads.
        is_untaxed = self._is("municipal") & (over_curve < usual)
        is_measure = ~(self.kinds.is_linked | is_untaxed | self._is("defaulted"))
        measured = first_known(stated, self._swap_spreads(risk_free), only(is_measure, over_curve))

        self.estimated["spread"] = has_spread & ~known(stated)
        remark = "No spread or yield is known, so the spread is that of the rating or class"
        self.remarks[Note.warning(remark, code="spread_assumed")] = has_spread & ~known(measured)
        in_euros = self._is("government") & (book.currency == "EUR") & ~has_spread
        doubt = "No euro country is known for these, so they have no spread. Give a column country"
        is_unplaced = in_euros & ~np.isin(book.country, EURO_CORE)
        self.remarks[Note.warning(doubt, code="euro_government_spread_ignored")] = is_unplaced
        bounds = parameters["least_spread"], parameters["most_spread"]
        return np.where(has_spread, np.clip(first_known(measured, assumed), *bounds), 0)

    def _find_distress(self, over_curve: Floats, over_assumed: Floats) -> None:
        """Mark the bonds with a wide spread and a low price as distressed.

        With no curve, a high yield may only reflect the currency, so the price must be lower still.
        """
        given, price = self._parameters, self._price
        # A loan or a tranche has no known flows, so spread its discount to par over its life.
        by_discount = only(
            self._is("loan", "securitised"), (100 / price - 1) / self._of_kind("duration")
        )
        spread = first_known(
            self.book.quoted("spread"),
            over_curve,
            only(price < _DEEP_BELOW, over_assumed),
            by_discount,
        )
        is_wide = spread >= given["distressed_from_spread"]
        self.kinds.note_distress(is_wide & (price < given["distressed_below_price"]))

    def _reclass_by_spread(self, spread: Floats) -> None:
        # An agency bond with so wide a spread has no government behind it, so class it as
        # corporate.
        is_unbacked = self._is("agency") & (spread > self._parameters["ramp_start"])
        is_unbacked &= self.kinds.kinds != "province"
        self.classes[is_unbacked] = "corporate"
        self.kinds.evidence[is_unbacked] = "a spread too wide for an agency"
        is_wide = (spread > self._parameters["ramp_middle"]) & (self.book.term("rating") == "")
        self.classes[self._is("corporate") & is_wide] = "high_yield"

    def _swap_spreads(self, risk_free: Floats) -> Floats:
        """Each credit swap's spread, from mark = (coupon - spread) * annuity; NaN for others."""
        spread, value = self._coupon, self.book.quoted("mark") / 100
        for _ in range(_SWAP_STEPS):
            annuity = par_duration(risk_free + self._hazard(spread), self._years, _PREMIUMS_A_YEAR)
            spread = np.clip(self._coupon - value / annuity, 0, 1)
        return only(self._is(*CREDIT_SWAPS), spread)

    def _hazard(self, spread: Floats) -> Floats:
        return spread / (1 - self._parameters["recovery"])

    def _priced(
        self, annual_yield: Floats, has_yield: Mask, spread: Floats, par_yield: Floats
    ) -> Pricing:
        """The book's Pricing.

        `par_yield` is for the par bond that stands in for unusable cash flows.
        """
        coupon, workout = self._coupons(annual_yield), self._workout
        whole = self._flows(coupon, self._years)
        price = self._prices(whole.dirty_price(annual_yield) - whole.accrued, has_yield)
        whole_yield = first_known(whole.yield_at(only(self._has_flows, price)), annual_yield)
        flows = self._flows(coupon / workout.redemption, workout.years)
        flow_yield = np.where(workout.is_called, workout.yield_to_worst, whole_yield)
        from_flows = only(self._has_flows, flows.duration(flow_yield))
        frequency = np.where(self._is(*CREDIT_SWAPS), _PREMIUMS_A_YEAR, 2.0)
        at_par = par_duration(np.maximum(par_yield, _LEAST_RATE), self._years, frequency)
        found = Durations(
            self.book,
            self.kinds,
            self._parameters,
            years=self._years,
            from_flows=from_flows,
            at_par=at_par,
        )
        self.remarks |= found.remarks
        self.estimated["duration"] = found.is_estimated
        duration, spread_duration = found.for_rates, np.where(spread > 0, found.for_spreads, 0)

        longer = np.maximum(np.maximum(np.abs(duration), np.abs(spread_duration)), _A_DAY)
        keeps_flows = np.abs(longer / np.maximum(from_flows, _A_DAY) - 1) < _SAME_DURATION
        # With a negative coupon, a move could make the price negative.
        keeps_flows &= flows.coupon >= 0
        # Cap the par yield, so that the stand-in bond's maturity is finite. The cap is tighter
        # where the duration exceeds that of a par bond of the position's own maturity.
        most = np.where(longer <= at_par, _PERPETUITY, _LONG_BOND) / longer
        par_yield = np.clip(par_yield, _LEAST_PAR_YIELD, most)
        flows = flows.where(keeps_flows, CashFlows.at_par(par_yield, longer, frequency))
        to_maturity = only(self._has_flows, whole.duration(whole_yield))
        can_lengthen = (duration >= 0) | self.kinds.is_floating
        extension = self._extension(
            only(can_lengthen, longer), whole, whole_yield, annual_yield, at_par
        )
        self.kinds.note_shortened(longer < to_maturity / 2, price)
        recovery = np.where(self._is(*CREDIT_SWAPS), self._parameters["recovery"], 0)
        return Pricing(
            price=price,
            annual_yield=only(~self._is_derivative, annual_yield),
            spread=spread,
            duration=duration,
            spread_duration=spread_duration,
            # A floater moves with the curve at its reset.
            tenor=np.where(np.abs(duration) < longer / 2, np.abs(duration), flows.years),
            cash_flow_duration=only(known(self._coupon) & ~self.kinds.is_floating, to_maturity),
            flows=flows,
            flow_yield=np.where(keeps_flows, flow_yield, par_yield),
            recovery=recovery,
            recovered=recovery * price,
            extension=extension,
        )

    def _extension(
        self,
        longer: Floats,
        whole: CashFlows,
        whole_yield: Floats,
        to_worst: Floats,
        at_par: Floats,
    ) -> Extension | None:
        """How far each position can lengthen as yields rise; None if none can.

        A bond can last to its maturity, and a pool or a loan to the longest life of its kind.
        """
        of_pool = np.minimum(self._of_kind("longest_duration"), first_known(at_par, np.inf))
        is_bond = self._has_flows & (whole.coupon >= 0) & ~self.kinds.is_floating
        longest = first_known(only(is_bond, whole.duration(whole_yield)), of_pool)
        share = 1 - longer / longest
        lengthens = (share > np.where(is_bond, _SAME_DURATION, 0)) & ~self.kinds.is_distressed
        if not lengthens.any():
            return None
        is_bond, life = is_bond & lengthens, np.where(lengthens, longest, 1)
        par_yield = np.clip(first_known(to_worst, 0), _LEAST_PAR_YIELD, _LONG_BOND / life)
        width = self._parameters["extension_width"]
        # A bond lengthens around the point where its yield to call has risen to its yield to
        # maturity.
        start = np.where(is_bond, np.maximum(whole_yield - to_worst - width / 2, 0), 0)
        return Extension(
            flows=whole.where(is_bond, CashFlows.at_par(par_yield, life, np.full(len(life), 2.0))),
            annual_yield=np.where(is_bond, whole_yield, par_yield),
            share=np.where(lengthens, share, 0),
            start=start,
            width=width,
        )

    def _coupons(self, annual_yield: Floats) -> Floats:
        """Each position's coupon: as stated, or else as its price and yield imply."""
        premium = first_known(self._price, 100) / 100 - 1
        implied = annual_yield + premium / par_duration(annual_yield, self._years)
        return first_known(self._coupon, np.clip(implied, 0, _GREATEST_COUPON), 0)

    def _prices(self, from_yield: Floats, has_yield: Mask) -> Floats:
        is_lacking = ~known(self._price) & ~self._is_derivative
        is_derived = is_lacking & self._has_flows & known(self._coupon)
        is_derived &= (from_yield > _LEAST_PRICE) & (from_yield < _VAST_PRICE)
        is_derived &= has_yield | known(self.book.quoted("spread"))
        self.estimated["price"] = is_lacking
        self.remarks[Note("price is derived from the yield", code="price_from_yield")] = is_derived
        at_par = Note.warning(
            f"No price or yield was given, so the price is {DEFAULT_PRICE:g}",
            code="market_data_default",
        )
        self.remarks[at_par] = is_lacking & ~is_derived
        return first_known(self._price, only(is_derived, from_yield), DEFAULT_PRICE)
