"""Guess the book's currency, and how to convert each other. A rate may be quoted either way."""

import math
import re
from collections.abc import Sequence
from statistics import median

from attrs import evolve

from liquidity.inputs.cells import ANY_HOLDINGS, CODES, FORCED, Column
from liquidity.inputs.readers.holdings import currency
from liquidity.inputs.readers.holdings.currency import (
    ACCRUED,
    Groups,
    bonds_in,
    middle_ratio,
    rates_of,
)
from liquidity.inputs.readers.holdings.figures import MATERIAL, amounts
from liquidity.inputs.readers.holdings.layout import Conversion, Layout, RateUse
from liquidity.inputs.readers.holdings.lines import Ledger, Line, gross_value

_BY_POWER: dict[int, RateUse] = {1: "multiply", -1: "divide", 0: "converted already"}
_STATED_POWERS = {"fx_to_base": 1, "fx_per_base": -1}
# Log ratios: a rate too far from 1 to pass for a price, a near match, and no difference.
_FAR_FROM_ONE, _CLOSE_ENOUGH, _SAME = 0.8, 0.1, 1e-3
_USUAL = (0.45, 1.35)  # value over face, for the median bond of a currency
_POSSIBLE = (0.01, 1.35)  # the same, for any bond
_NEAR_PAR = (80, 120)
_SAME_RATE = 1.002  # a ratio of two rates, which allows for rounded values
_DEARER_THAN_A_DOLLAR = ("EUR", "GBP", "CHF")
_IN_BASE = re.compile(r"\b(base|portfolio|fund|reporting)\b", re.IGNORECASE)


def with_conversions(ledger: Ledger) -> Layout:
    """Add conversions to the layout. An unclear currency gets none, and is refused later."""
    if currency.has_converted_faces(ledger):
        return evolve(ledger.layout, currency=ledger.table.columns["face"].currency)
    groups = currency.by_currency(ledger.holdings)
    if len(groups) == 1 and not (currency.bonds_currencies(ledger) or ledger.rate_column):
        groups = ("" in groups and _by_country(ledger)) or {"": ledger.holdings}
    return _Guess(ledger, groups).layout()


def _is_usual(ratio: float) -> bool:
    return _USUAL[0] < ratio < _USUAL[1]


def _needs_no_conversion(lines: Sequence[Line]) -> bool:
    """Whether the lines' values match their faces with no exchange rate."""
    ratio = middle_ratio(lines) or math.inf
    return (
        abs(math.log(ratio)) < ACCRUED if any(map(currency.is_priced, lines)) else _is_usual(ratio)
    )


def _by_country(ledger: Ledger) -> Groups:
    """Group bonds by their ISINs' countries, if values show currencies that no column names."""
    groups: dict[str, list[Line]] = {}
    for line in ledger.bonds if "market_value" in ledger.table.columns else ():
        groups.setdefault(currency.country_currency(ledger.table, line), []).append(line)
    off = {name: lines for name, lines in groups.items() if name and _suggests_a_rate(lines)}
    telling = sum(gross_value(lines) for lines in off.values() if not _needs_no_conversion(lines))
    if len(off) == len(groups) or not telling or telling <= MATERIAL * gross_value(ledger.bonds):
        return {}
    return {"": [line for name in groups if name not in off for line in groups[name]], **off}


def _suggests_a_rate(lines: Sequence[Line]) -> bool:
    """Whether values suggest an exchange rate. A ratio of 2 or more is a unit or a count."""
    ratio, is_priced = middle_ratio(lines) or 1, any(line.price for line in lines)
    return ratio < 2 and abs(math.log(ratio)) > (2 * ACCRUED if is_priced else 0.2)


def _base_currency(ledger: Ledger, groups: Groups) -> str:
    """The book's currency: the one stated, or with a rate of 1, or needing no rate; or blank."""
    at_one = [code for code, lines in groups.items() if any(line.rate == 1 for line in lines)]
    if (stated := _stated_base(ledger)) and (not at_one or stated in at_one):
        return stated
    if not at_one and any(line.rate for line in ledger.lines):
        return ""
    codes = at_one or [code for code, lines in groups.items() if bonds_in(lines)]
    if len(codes := [code for code in codes if len(code) == 3]) < 2:
        return "".join(codes)
    return max(codes, key=lambda code: _likeness_to_base(code, groups[code]))


def _stated_base(ledger: Ledger) -> str:
    """The book's currency from the values' heading or from a column of its own; or blank."""
    table, sample = ledger.table, ledger.holdings[:20]
    value = table.columns.get("market_value")
    codes = [ledger.text(line, "base_currency").upper() for line in sample]
    for column in table.passed_over("currency", ANY_HOLDINGS):
        if len(texts := {line.row.text(column.place) for line in ledger.bonds}) == 1:
            codes += texts & CODES
    return (value.currency if value else "") or next((c for c in codes if len(c) == 3), "")


def _likeness_to_base(code: str, lines: Sequence[Line]) -> tuple[object, ...]:
    """A sort key that is greatest for the currency most likely to be the book's."""
    exact, bonds = middle_ratio(lines, priced=True), bonds_in(lines)
    is_exact = exact is not None and abs(math.log(exact)) < ACCRUED
    return (
        is_exact,
        _needs_no_conversion(bonds),
        not _has_odd_prices(bonds),
        len(lines),
        code == "USD",
    )


def _has_odd_prices(bonds: Sequence[Line]) -> bool:
    """Whether prices are far from par because they have an exchange rate built in."""
    prices = [abs(line.price) for line in bonds if line.price]
    return (
        bool(prices)
        and _needs_no_conversion(bonds)
        and not _NEAR_PAR[0] < median(prices) < _NEAR_PAR[1]
    )


def _are_values_local(ledger: Ledger, groups: Groups, foreign: Groups) -> bool:
    """Whether market values are in each row's own currency, and not the book's."""
    column = ledger.table.columns.get("market_value")
    if column and (column.currency or _IN_BASE.search(column.heading.replace("_", " "))):
        return False
    if not foreign or _weights_follow_values(groups):
        return False
    votes = [vote for lines in foreign.values() for vote in map(_looks_local, lines)]
    if not (votes.count(True) or votes.count(False)):
        return not ledger.rate_column  # With no rates, nothing shows that they are converted.
    return votes.count(True) > votes.count(False)


def _weights_follow_values(groups: Groups) -> bool:
    """Whether weights are proportional to values across the three largest currencies."""

    def size(line: Line) -> float:
        return abs(line.weight or 0) if line.value else 0

    largest = sorted((max(lines, key=size) for lines in groups.values()), key=size)[-3:]
    shares = [size(line) / abs(line.value or 1) for line in largest if size(line)]
    return len(shares) > 1 and max(shares) < 1.04 * min(shares)


def _looks_local(line: Line) -> bool | None:
    """Whether one line's value looks to be in its own currency; None if it cannot tell."""
    if not (ratio := currency.ratio_of(line)):
        return None
    gap, rate = abs(math.log(ratio)), abs(math.log(abs(line.rate or 1)))
    if not currency.is_priced(line):
        return _is_usual(ratio) if rate > _FAR_FROM_ONE or not (rate or _is_usual(ratio)) else None
    price = abs(line.price or 100) / 100
    if not _is_usual(price) and any(_is_usual(price * math.exp(r)) for r in (rate, -rate)):
        return None if rate < _FAR_FROM_ONE else False  # The rate is in its price.
    return gap < (max(rate / 2, _SAME) if rate else ACCRUED if bonds_in([line]) else _SAME)


class _Guess:
    """Guesses each currency's conversion.

    A face is multiplied by its rate raised to a "power": 1, -1, or 0 if it is converted already.
    """

    def __init__(self, ledger: Ledger, groups: Groups) -> None:
        self._ledger, self._groups, column = ledger, groups, ledger.rate_column
        self._base = _base_currency(ledger, groups)
        self._foreign = {c: lines for c, lines in groups.items() if c not in ("", self._base)}
        self._is_local = _are_values_local(ledger, groups, self._foreign)
        self._stated = _STATED_POWERS.get(column.meaning) if column else None
        self._is_forced = bool(self._stated and column and column.rank == FORCED)
        self._accrued = currency.accrued_share(groups.get(self._base, []) if self._foreign else [])
        self._local_values: list[Column] = []

    def layout(self) -> Layout:
        in_prices = {code for code, lines in self._foreign.items() if self._is_rate_in_price(lines)}
        # If most prices have the rate built in, assume that prices per bond do too.
        per_bond = {
            code
            for code, lines in self._foreign.items()
            if 2 * len(in_prices) > len(self._foreign) and _is_priced_per_bond(lines)
        }
        in_prices |= per_bond
        groups = {
            code: [line.without_price() for line in lines] if code in in_prices else lines
            for code, lines in self._foreign.items()
        }
        powers = {c: self._certain_power(lines) for c, lines in groups.items() if c not in per_bond}
        shown = {power for power in powers.values() if power}
        usual = self._stated or (shown.pop() if len(shown) == 1 else None)
        conversions = {}
        for code, lines in groups.items():
            if (power := powers.get(code, usual)) is None:
                power = self._likely_power(code, lines, usual)
            if power is not None and rates_of(lines):
                conversions[code] = Conversion(_BY_POWER[power], code in in_prices)
            elif conversion := self._with_no_rate(lines, code in in_prices):
                conversions[code] = conversion
        return evolve(
            self._ledger.layout,
            columns=(*self._ledger.layout.columns, *self._local_values[:1]),
            currency=self._base,
            conversions=conversions,
            are_values_local=self._is_local,
        )

    def _gap(self, lines: Sequence[Line]) -> float | None:
        """The median log ratio of value to face times price, less accrued interest."""
        ratio = middle_ratio(lines, priced=True)
        return math.log(ratio) - self._accrued if ratio else None

    def _needs_no_rate(self, lines: Sequence[Line]) -> bool:
        """Whether values are face times price, though the rate is not 1."""
        gap, rate = self._gap(lines), abs(math.log(median(rates_of(lines) or [1])))
        return gap is not None and rate >= ACCRUED and abs(gap) <= rate / 2

    def _is_rate_in_price(self, lines: Sequence[Line]) -> bool:
        """Whether prices are in the book's currency per 100 of local face."""
        if self._is_local or not self._needs_no_rate(lines):
            return False
        price = median(abs(line.price or 100) / 100 for line in lines)
        price *= middle_ratio(lines, priced=True) or 1
        is_far = abs(math.log(median(rates_of(lines)))) > _FAR_FROM_ONE
        return not (is_far and _USUAL[0] < price < 2)

    def _certain_power(self, lines: Sequence[Line]) -> int | None:
        """The power that the figures or the heading establish; None if they leave it open."""
        if self._is_local or self._is_forced or not rates_of(lines):
            return self._stated
        rate, bonds = math.log(median(rates_of(lines))), bonds_in(lines)
        if any(line.is_price_set_aside for line in lines):
            return self._power_at_par(middle_ratio(bonds), rate)
        if (gap := self._gap(lines)) is None:
            return self._power_at_par(middle_ratio(lines, priced=False), rate)
        if self._needs_no_rate(lines):
            return 0
        for left in (gap, gap - math.log(100), gap - math.log(1000)):  # Face can be a count.
            power = 1 if abs(left - rate) < abs(left + rate) else -1
            if abs(left - power * rate) < _CLOSE_ENOUGH:
                return power if abs(rate) > ACCRUED / 2 or not self._stated else self._stated
        return self._stated

    def _power_at_par(self, ratio: float | None, rate: float) -> int | None:
        """With no price: the power that implies a plausible price, if that is clear."""
        if not ratio:
            return self._stated
        prices = {power: ratio / math.exp(power * rate) for power in (1, -1)}
        possible = [power for power, price in prices.items() if _POSSIBLE[0] < price < _POSSIBLE[1]]
        is_clear = len(possible) == 1 or (possible and abs(rate) > 0.5)
        return max(possible, key=prices.__getitem__) if is_clear else None

    def _likely_power(self, code: str, lines: Sequence[Line], usual: int | None) -> int | None:
        """Guess the power of a rate near 1 with no price. The value is right either way."""
        if self._is_local or not rates_of(lines) or not middle_ratio(lines, priced=False):
            return None
        rate = math.log(median(rates_of(lines)))
        if self._base == "USD" and len(code) == 3 and abs(rate) > ACCRUED:
            return 1 if (rate > 0) == (code in _DEARER_THAN_A_DOLLAR) else -1
        return usual

    def _with_no_rate(self, lines: Sequence[Line], is_rate_in_price: bool) -> Conversion | None:
        """The conversion for a currency whose rows give no usable rate."""
        bonds = bonds_in(lines)
        is_confirmed = all(line.rate == 1 for line in bonds) and _needs_no_conversion(bonds)
        is_the_only_one = rates_of(lines) and len(self._groups) == 1
        if not bonds or is_confirmed or is_the_only_one or "face" not in self._ledger.table.columns:
            return Conversion("no rate", is_rate_in_price)
        if self._is_local or not middle_ratio(bonds):
            return None
        if column := self._column_of_local_values(bonds):
            self._local_values.append(evolve(column, meaning="local_value"))
            return Conversion("between the two values", is_rate_in_price)
        return Conversion("estimate", is_rate_in_price or _has_odd_prices(bonds))

    def _column_of_local_values(self, bonds: Sequence[Line]) -> Column | None:
        """An unused column with each value in its own currency, as in the TPT template."""
        base_lines, mark = bonds_in(self._groups.get(self._base, [])), self._ledger.layout.decimal
        for column in self._ledger.table.passed_over("market_value", ANY_HOLDINGS):
            rates, ones = (
                currency.rates_between(lines, amounts([line.row for line in lines], column, mark))
                for lines in (bonds, base_lines)
            )
            is_one_rate = (
                rates and max(rates) < _SAME_RATE * min(rates) and abs(rates[0] - 1) > 1e-9
            )
            is_sound = is_one_rate and all(abs(rate - 1) < 1e-6 for rate in ones)
            if is_sound and _is_usual((middle_ratio(bonds) or 0) / median(rates)):
                return column
        return None


def _is_priced_per_bond(lines: Sequence[Line]) -> bool:
    """Whether each value is the count times the price, so that the price is for one bond."""
    ratio = middle_ratio(bonds_in(lines), priced=True)
    return bool(ratio and rates_of(lines)) and abs(math.log((ratio or 1) / 100)) < _CLOSE_ENOUGH
