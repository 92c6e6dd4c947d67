"""Each position's yield, spread and durations: as quoted, or else from what else is known."""

from collections.abc import Mapping, Sequence

import numpy as np

from liquidity.arrays import Floats, Mask
from liquidity.book import DEFAULT_PRICE, DERIVATIVES, GOVERNMENTS, POOLS
from liquidity.errors import Note
from liquidity.market.terms.columns import TermsArrays, first_known, known, of_class, only
from liquidity.market.terms.curves import choose_curve, in_currencies
from liquidity.pricing import CashFlows, Curve, Pricing, par_duration

PAST_MATURITY = Note.caveat(
    "The maturity has passed, so these are taken to be due now, or if under 90 to be in default"
)
RULED_OUT = Note.caveat("The maturity rules out the stated duration, so it is derived instead")

_A_DAY = 1 / 365  # years
_ANNUAL = ("EUR", "CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "RON", "CNY")  # coupons
_CREDIT_SWAPS = ("credit_swap", "credit_index")
_JUNK = ("BB", "B", "CCC")
_IN_DEFAULT_BELOW, _NEAR_PAR = 90, 101.5  # prices
_LONGEST_RESET, _FLOATS_WITHIN, _LONGEST_BILL = 1.05, 0.3, 1.1  # years
_SAME_DURATION = 0.15  # relative: past it, a call or a prepayment has changed the cash flows
_LONGEST_DURATION = 60
_PROXY_YIELDS = (1e-3, 0.6)  # the least, and the most that it may be times the duration


class Derivation:
    """`remarks` hold the positions that each touches, and `estimated` those of each input."""

    @np.errstate(all="ignore")
    def __init__(
        self, book: TermsArrays, curves: Sequence[Curve], parameters: Mapping[str, float]
    ) -> None:
        self._book, self._parameters = book, parameters
        self.remarks: dict[str, Mask] = {}
        self.estimated: dict[str, Mask] = {}
        self.curves: dict[str, Curve] = {}
        self.classes = book.term("market_class").astype("U20")
        self._price, self._coupon = book.quoted("price"), book.number("coupon")
        self._years = self._settle_maturities()
        self._is_derivative = self._is(*DERIVATIVES)
        self._is_floating = book.term("is_floating") | self._is("loan")
        has_no_flows = self._is(*DERIVATIVES, *POOLS, "loan", "defaulted", "money_fund")
        self._has_flows = (self._years > _A_DAY / 2) & ~has_no_flows & ~self._is_past

        stated = self._yields()
        government = self._government_yields(curves, stated)
        base = first_known(government, parameters["assumed_yield"])
        spread = self._spreads(stated - government, base)
        self.pricing = self._priced(first_known(stated, base + spread), stated, spread, government)

    def _is(self, *classes: str) -> Mask:
        return np.isin(self.classes, classes)

    def _of_class(self, field: str) -> Floats:
        return of_class(self.classes, field, self._parameters)

    def _settle_maturities(self) -> Floats:
        years = self._book.years_to("maturity")
        self._is_past = past = (years < 0) & ~self._is("money_fund")
        self.classes[past & (self._price < _IN_DEFAULT_BELOW) & ~self._is(*POOLS)] = "defaulted"
        self.remarks[PAST_MATURITY] = past
        is_strip = self._is("bill") & (years > _LONGEST_BILL)
        self.classes[is_strip] = np.where(self._book.currency == "USD", "treasury", "government")[
            is_strip
        ]
        return np.where(years < _A_DAY, _A_DAY, years)

    def _flows(self, coupon: Floats) -> CashFlows:
        book, years = self._book, np.where(self._has_flows, self._years, 1)
        usual = np.where(np.isin(book.currency, _ANNUAL), 1.0, 2.0)
        frequency = first_known(book.number("frequency"), usual)
        return CashFlows.of(book.dates_in(years), coupon, frequency, book.as_of)

    def _yields(self) -> Floats:
        """As stated, or else from the price."""
        self._coupon = first_known(self._coupon, only(self._is("bill"), 0))
        own = self._flows(self._coupon).yield_at(only(self._has_flows, self._price))
        stated = self._book.quoted("annual_yield")
        is_hundredfold = (np.abs(np.abs(np.log10(stated / own)) - 2) < 0.3) & (
            np.abs(stated - own) > 0.003
        )
        is_wrong = is_hundredfold | ((stated > 1) & ~(self._price < 50) & ~(own > 0.5))
        doubt = "The stated yield looks to be in another unit, so it is not used"
        self.remarks[Note.caveat(doubt)] = is_wrong & ~self._is_derivative
        return only(~self._is_derivative, first_known(only(~is_wrong, stated), own))

    def _government_yields(self, curves: Sequence[Curve], yields: Floats) -> Floats:
        book, found = self._book, np.full(len(yields), np.nan)
        given = in_currencies(curves, book.currency)
        is_plain = self._is(*GOVERNMENTS) & ~self._is_floating & ~book.term("is_linked")
        is_point = is_plain & self._has_flows & (np.abs(yields) < 0.5) & (self._years > 1 / 24)
        is_needed = known(self._of_class("spread")) & known(yields) & ~self._is("defaulted")
        is_needed &= ~known(book.quoted("spread"))
        # The curve is read where a bond is likely to end, which a call can bring forward.
        duration = first_known(
            book.quoted("duration"), only(~self._has_flows, self._of_class("duration"))
        )
        tenors = np.where(self._is(*POOLS), duration, first_known(self._years, duration, 5))
        tenors = np.where(self._is_floating, self._parameters["reset_years"], tenors)
        for currency in np.unique(book.currency).tolist():
            its = book.currency == currency
            points = self._years[its & is_point], yields[its & is_point]
            curve, remark = choose_curve(currency, given.get(currency), *points, book.as_of)
            self.remarks[remark] = its & is_needed
            if curve:
                self.curves[currency], found[its] = curve, curve.at(tenors[its])
        for currency in given.keys() - self.curves.keys():
            unused = f"The {currency} curve is not used, as no position is in that currency"
            self.remarks[Note.caveat(unused)] = np.ones(len(found), dtype=bool)
        return found

    def _spreads(self, over_curve: Floats, base: Floats) -> Floats:
        book, parameters = self._book, self._parameters
        ratings, stated = book.term("rating"), book.quoted("spread")
        self.classes[self._is("corporate") & np.isin(ratings, _JUNK)] = "high_yield"
        usual = self._of_class("spread")
        is_rated = self._is("corporate", "high_yield", "emerging", "credit_swap")
        assumed = first_known(only(is_rated, of_class(ratings, "spread", parameters)), usual)
        # A real yield is no measure of a spread, and nor is one that is free of tax.
        is_untaxed = self._is("municipal") & (over_curve < usual)
        is_measure = ~(book.term("is_linked") | is_untaxed | self._is("defaulted"))
        measured = first_known(stated, self._swap_spreads(base), only(is_measure, over_curve))
        bounds = parameters["least_spread"], parameters["most_spread"]
        spread = np.where(known(usual), np.clip(first_known(measured, assumed), *bounds), 0)

        # What pays so much is not backed as an agency's debt is.
        self.classes[self._is("agency") & (spread > parameters["ramp_start"])] = "corporate"
        is_wide = (spread > parameters["ramp_middle"]) & (ratings == "")
        self.classes[self._is("corporate") & is_wide] = "high_yield"
        self.estimated["spread"] = known(usual) & ~known(stated)
        remark = "No spread or yield is known, so the spread is that of the rating or class"
        self.remarks[remark] = known(usual) & ~known(measured)
        abroad = self._is("government") & (book.currency == "EUR") & (book.term("country") != "DE")
        doubt = "Euro governments are all taken to have no spread, though some move far in a crisis"
        self.remarks[Note.caveat(doubt)] = abroad
        return spread

    def _swap_spreads(self, base: Floats) -> Floats:
        """A seller of protection holds its coupon less the spread, while the name lasts."""
        spread = self._coupon
        for _ in range(10):
            annuity = par_duration(base + self._hazard(spread), self._years)
            spread = np.clip(self._coupon - self._book.quoted("mark") / 100 / annuity, 0, 1)
        return only(self._is(*_CREDIT_SWAPS), spread)

    def _hazard(self, spread: Floats) -> Floats:
        return spread / (1 - self._parameters["recovery"])

    def _priced(self, rate: Floats, stated: Floats, spread: Floats, government: Floats) -> Pricing:
        """`rate` is each one's yield, as far as it is known, and `stated` where it is."""
        has_flows, has_price = self._has_flows, known(self._price)
        premium = (first_known(self._price, 100) / 100 - 1) / par_duration(rate, self._years)
        flows = self._flows(first_known(self._coupon, np.clip(rate + premium, 0, 0.5), 0))
        is_derived = has_flows & ~has_price & known(self._coupon)
        is_derived &= known(stated) | known(self._book.quoted("spread"))
        derived = only(is_derived, flows.dirty_price(rate) - flows.accrued)
        price = first_known(self._price, only(derived > 0, derived), DEFAULT_PRICE)
        self.estimated["price"] = ~has_price & ~self._is_derivative
        self.remarks["price is derived from the yield"] = is_derived
        at_par = Note.caveat(f"No price or yield was given, so the price is {DEFAULT_PRICE:g}")
        self.remarks[at_par] = self.estimated["price"] & ~is_derived

        flow_yield = first_known(flows.yield_at(only(has_flows, price)), rate)
        own = only(has_flows, flows.duration(flow_yield))
        swap_rate = first_known(government, only(self._is("rate_swap"), self._coupon), rate)
        swap_rate = np.where(self._is_derivative, swap_rate + self._hazard(spread), rate)
        duration, spread_duration = self._durations(own, par_duration(swap_rate, self._years))
        spread_duration = np.where(spread > 0, spread_duration, 0)

        longer = np.maximum(np.maximum(np.abs(duration), np.abs(spread_duration)), _A_DAY)
        is_kept = np.abs(longer / own - 1) < _SAME_DURATION
        at_par_yield = np.clip(swap_rate, _PROXY_YIELDS[0], _PROXY_YIELDS[1] / longer)
        flows = flows.where(is_kept, CashFlows.at_par(at_par_yield, longer))
        return Pricing(
            price=price,
            annual_yield=only(~self._is_derivative, rate),
            spread=spread,
            duration=duration,
            spread_duration=spread_duration,
            tenor=np.where(np.abs(duration) < longer / 2, np.abs(duration), flows.years),
            cash_flow_duration=only(known(self._coupon) & ~self._is_floating, own),
            flows=flows,
            flow_yield=np.where(is_kept, flow_yield, at_par_yield),
        )

    def _durations(self, own: Floats, at_par: Floats) -> tuple[Floats, Floats]:
        """For rates, and for spreads. `own` is from the cash flows, and `at_par` from maturity."""
        book, usual = self._book, first_known(self._of_class("duration"), 0)
        is_typical = self._is(*POOLS, "loan")
        to_maturity = first_known(
            own,
            only(self._is("defaulted", "money_fund", "forward", "rate_future"), usual),
            np.where(is_typical, np.fmin(usual, at_par), at_par),
        )
        stated, stated_spread = (self._stated(name) for name in ("duration", "spread_duration"))
        # Exports seldom mark a floater, but nothing else near par is long with so short a duration.
        seems_to_float = (stated < _FLOATS_WITHIN) & (own > 1) & ~(self._price > _NEAR_PAR)
        remark = "Taken for floaters, since the stated duration is so short for the maturity"
        self.remarks[remark] = seems_to_float & ~self._is_floating
        floats = (self._is_floating | seems_to_float) & ~(stated > _LONGEST_RESET)

        reset = book.years_to("reset_date")
        to_reset = np.fmin(
            first_known(only(reset > 0, reset), self._parameters["reset_years"]), to_maturity
        )
        has_none = self._is("defaulted", *_CREDIT_SWAPS)
        duration = first_known(
            only(has_none, 0), stated, only(floats, to_reset), to_maturity, usual
        )
        is_credit = self._is(*_CREDIT_SWAPS)
        apart = only(
            floats | has_none,
            first_known(only(is_credit & (stated > 1), stated), to_maturity, usual),
        )

        self.estimated["duration"] = ~known(stated) & (usual > 0)
        few = "There are too few terms for a duration, so that of the class is used"
        self.remarks[Note.caveat(few)] = ~known(first_known(stated, to_maturity))
        typical = "Pools and loans take the duration of their class, since they are repaid early"
        self.remarks[Note.caveat(typical)] = is_typical & ~known(first_known(stated, stated_spread))
        return duration, first_known(stated_spread, apart, duration)

    def _stated(self, name: str) -> Floats:
        """NaN where it cannot be right. A pool's can be negative, as can a short derivative's."""
        stated = self._book.quoted(name)
        stated = np.where(self._is_derivative, np.abs(stated), stated)
        longest = first_known(1.05 * self._years + 0.1, _LONGEST_DURATION)
        is_wrong = (stated > longest) | ((stated < -0.5) & ~self._is(*POOLS))
        is_wrong &= ~self._is("defaulted", "bond_future", "rate_future")
        self.remarks[RULED_OUT] = self.remarks.get(RULED_OUT, is_wrong) | is_wrong
        is_blank = (stated == 0) & ~(self._is_floating & (name == "duration"))  # as exports put it
        return only(~is_wrong & ~is_blank & ~self._is("forward", "rate_future"), stated)
