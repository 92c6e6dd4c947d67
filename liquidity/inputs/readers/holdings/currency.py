"""Faces and values in several currencies, brought into one. Each currency is settled on its own."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import median

from attrs import field, frozen

from liquidity.errors import InputError, Note, Problems, Use, list_names, phrase
from liquidity.inputs.cells import FORCED, Table, currency_in, is_isin, is_missing
from liquidity.inputs.readers.holdings.classes import BOND, CASH_KIND, PLEDGED
from liquidity.inputs.readers.holdings.lines import Ledger, Line

POWERS = {"fx_to_base": 1, "fx_per_base": -1}  # of a rate, to multiply an amount by
# In logarithms: what accrued interest can add to a value, and the most that a rate may miss it by.
_ACCRUED, _CLOSE_ENOUGH, _SAME = 0.05, 0.1, 1e-3
# Value over face, with no price: what any bond can be, and what a currency's middle bond can.
_POSSIBLE, _USUAL = (0.01, 1.35), (0.45, 1.35)
_DEARER_THAN_A_DOLLAR = ("EUR", "GBP", "CHF")
_IN_BASE = re.compile(r"\b(base|portfolio|fund|reporting)\b", re.IGNORECASE)
_ENOUGH_TO_TELL = 0.02  # of the bonds' value


@frozen
class Currencies:
    """`base` is blank if it is not named. `factors` take each named currency into it."""

    base: str = ""
    factors: Mapping[str, float] = field(factory=dict)

    def of_column(self, table: Table, meaning: str, problems: Problems) -> float | None:
        """The factor for a column whose heading names a currency. None leaves each bond its own."""
        if not (column := table.columns.get(meaning)) or not (code := column.currency):
            return None
        if code not in self.factors and self.base not in ("", code):
            fault = f"{column.heading!r} is in {code}, but the positions give no rate from that to {self.base}"
            problems.add(
                fault,
                f"Give {meaning} in {self.base}, or in each bond's own currency.",
                table.source,
            )
        return self.factors.get(code, 1.0)


def by_currency(ledger: Ledger, lines: Iterable[Line]) -> dict[str, list[Line]]:
    """With no currency named, rows that have one rate share one."""
    table, groups = ledger.table, defaultdict(list)
    for line in lines:
        code = table.text(line.row, "currency").upper()
        if is_missing(code):
            code = currency_in(table.cell(line.row, "face"))
        groups[code or ("" if line.rate in (None, 1) else f"a rate of {line.rate:g}")].append(line)
    return groups


def middle_ratio(lines: Iterable[Line], priced: bool | None = None) -> float | None:
    """Of value to face times price. Cash is at par; `priced` keeps only lines with or without."""
    ratios = [
        ratio
        for line in lines
        if line.kind in (BOND, CASH_KIND, PLEDGED) and priced in (None, _is_priced(line))
        if (ratio := _ratio(line))
    ]
    return median(ratios) if ratios else None


def _is_priced(line: Line) -> bool:
    return line.kind != BOND or bool(line.price)


def _ratio(line: Line) -> float | None:
    if line.kind == BOND:
        return line.ratio
    return abs(line.value / line.face / line.multiple) if line.value and line.face else None


def convert(ledger: Ledger) -> Currencies:
    """Sets each line's `to_base`, and puts its value in the book's currency."""
    table, groups = ledger.table, by_currency(ledger, ledger.holdings())
    face, named = table.columns.get("face"), sorted(code for code in groups if len(code) == 3)
    if face and face.currency and ("currency" in table.columns or len(named) < 2):
        if len(codes := [c for c in named if any(m.kind == BOND for m in groups[c])]) > 1:
            said = f"the heading says that face is already in {face.currency}"
            _remark(
                ledger.bonds(),
                f"Bonds are in {list_names(codes)}, but {said}; ADV is taken to be so too",
            )
        return Currencies(face.currency)
    if [*groups] == [""] and not ledger.rate_column:
        groups = _by_country(ledger) or groups
    home = _home(ledger, groups)
    foreign = {
        c: lines
        for c, lines in groups.items()
        if c != home and (c or any(m.rate not in (None, 1) for m in lines))
    }
    if foreign:
        _Conversion(ledger, home, groups).run(foreign)
    factors = {
        c: median(m.to_base for m in groups[c] if m.kind == BOND)
        for c in named
        if any(m.kind == BOND for m in groups[c])
    }
    return Currencies(home if len(home) == 3 else "", factors)


def _remark(lines: Iterable[Line], remark: str) -> None:
    for line in lines:
        line.remarks.append(remark)


def _by_country(ledger: Ledger) -> dict[str, list[Line]]:
    """Where no currency is named, but values show that faces differ by their ISINs' countries."""
    groups: dict[str, list[Line]] = defaultdict(list)
    bonds = [line for line in ledger.bonds() if line.ratio]
    if all(_USUAL[0] < (line.ratio or 1) < _USUAL[1] and not line.price for line in bonds):
        return {}
    for line in bonds:
        code = ledger.table.text(line.row, "isin") or line.label.id
        groups[
            f"the currency of {code[:2]}" if code[:2].isalpha() and len(code) == 12 else ""
        ].append(line)
    odd, off = [], {}
    for name, lines in groups.items():
        ratio, is_priced = middle_ratio(lines) or 1, any(line.price for line in lines)
        is_a_unit = abs(math.log10(ratio) - round(math.log10(ratio))) < 0.05 and ratio > 5
        if name and not is_a_unit and abs(math.log(ratio)) > (_ACCRUED * 1.5 if is_priced else 0.2):
            off[name] = lines
            odd += lines if is_priced or not _USUAL[0] < ratio < _USUAL[1] else []
    value = sum(abs(line.value or 0) for line in bonds)
    if (
        len(off) == len(groups)
        or sum(abs(line.value or 0) for line in odd) < _ENOUGH_TO_TELL * value
    ):
        return {}
    if not all(
        is_isin(ledger.table.text(m.row, "isin") or m.label.id) or "isin" in ledger.table.columns
        for m in odd
    ):
        return {}
    return {"": [line for name in groups if name not in off for line in groups[name]], **off}


def _home(ledger: Ledger, groups: Mapping[str, Sequence[Line]]) -> str:
    """The book's currency, or blank."""
    at_one = [code for code, lines in groups.items() if any(line.rate == 1 for line in lines)]
    value = ledger.table.columns.get("market_value")
    stated = Counter(ledger.clue(line, "base_currency").upper() for line in ledger.holdings()[:20])
    for code in (value.currency if value else "", *stated):
        if len(code) == 3 and (not at_one or code in at_one):
            return code
    if not at_one and any(line.rate for lines in groups.values() for line in lines):
        return ""
    with_bonds = [code for code, lines in groups.items() if any(m.kind == BOND for m in lines)]
    if "" in groups and any(len(code) > 3 for code in groups):
        return ""

    def distance(code: str) -> tuple[float, int]:
        gap = abs(math.log(middle_ratio(groups[code]) or 1))
        return round(gap / (_ACCRUED if any(m.price for m in groups[code]) else 0.3)), -len(
            groups[code]
        )

    return min(
        [code for code in at_one or with_bonds if code] or [""],
        key=lambda c: distance(c) if c else (0, 0),
    )


class _Conversion:
    def __init__(self, ledger: Ledger, home: str, groups: Mapping[str, Sequence[Line]]) -> None:
        self._ledger, self._home, self._groups = ledger, home, groups
        self._table, self._column = ledger.table, ledger.rate_column
        self._stated = POWERS.get(self._column.meaning) if self._column else None
        at_home = [line for line in groups.get(home, []) if line.kind == BOND]
        self._accrued = min(max(math.log(middle_ratio(at_home, priced=True) or 1), 0), _ACCRUED)

    def run(self, foreign: Mapping[str, Sequence[Line]]) -> None:
        is_local = not self._values_are_in_base(foreign) and self._values_look_local(foreign)
        powers = {code: self._direction(code, lines, is_local) for code, lines in foreign.items()}
        shown = {power for power in powers.values() if power}
        for code, lines in foreign.items():
            rated = [line for line in lines if line.rate and line.rate > 0 and line.rate != 1]
            power = powers[code]
            if power is None and not is_local:
                power = self._likely_direction(code, lines, shown)
            if rated and power is not None:
                self._by_rates(lines, rated, power, is_local)
            elif rated and len(self._groups) == 1:
                return  # One currency needs no rate.
            else:
                self._without_rates(code, lines, bool(rated), is_local)

    def _values_are_in_base(self, foreign: Mapping[str, Sequence[Line]]) -> bool:
        """By their heading, or because every currency's weights are in one proportion to them."""
        column = self._table.columns.get("market_value")
        if column and (column.currency or _IN_BASE.search(column.heading.replace("_", " "))):
            return True
        largest = (max(lines, key=lambda m: abs(m.weight or 0)) for lines in self._groups.values())
        top = sorted(
            (m for m in largest if m.weight and m.value), key=lambda m: -abs(m.weight or 0)
        )
        shares = [(m.weight or 0) / (m.value or 1) for m in top[:3]]
        return len(shares) > 1 and all(abs(share / shares[0] - 1) < 0.04 for share in shares)

    def _values_look_local(self, foreign: Mapping[str, Sequence[Line]]) -> bool:
        votes = []
        for line in (line for lines in foreign.values() for line in lines):
            if line.kind in (BOND, CASH_KIND, PLEDGED) and (ratio := _ratio(line)):
                gap, rate = abs(math.log(ratio)), abs(math.log(abs(line.rate or 1)))
                if not _is_priced(line):
                    is_usual = _USUAL[0] < ratio < _USUAL[1]
                    votes += [is_usual] if rate > 0.8 or not (rate or is_usual) else []
                else:
                    near = rate / 2 if rate else _ACCRUED if line.kind == BOND else _SAME
                    votes.append(
                        abs(gap - self._accrued * (line.kind == BOND)) < near or gap < _SAME
                    )
        if not votes and not self._column:
            return True  # Nothing shows that they are converted.
        return 2 * sum(votes) > len(votes)

    def _direction(self, code: str, lines: Sequence[Line], is_local: bool) -> int | None:
        """The power of its rate, where that is certain. 0 means that faces are converted too."""
        rates = [line.rate for line in lines if line.rate and line.rate > 0 and line.rate != 1]
        if is_local or not rates or (self._column and self._column.rank == FORCED and self._stated):
            return self._stated
        rate = math.log(median(rates))
        if ratio := middle_ratio(lines, priced=True):
            gap = math.log(ratio) - self._accrued
            misses = {power: abs(gap - power * rate) for power in (1, -1, 0)}
            best, second, _ = sorted(misses, key=misses.__getitem__)
            if best or abs(rate) < _ACCRUED:
                is_clear = misses[best] < min(_CLOSE_ENOUGH, misses[second] / 2)
                return (
                    best
                    if best and is_clear
                    else self._stated
                    or (
                        min((1, -1), key=misses.__getitem__)
                        if misses[best] < _CLOSE_ENOUGH
                        else None
                    )
                )
            prices = median(abs(line.price or 100) / 100 for line in lines) * ratio
            if _possible(prices, rate) == {} or (
                _USUAL[0] < prices < _USUAL[1] and abs(rate) > 0.8
            ):
                return 0
            for line in lines:  # The price has been converted, and the face has not.
                line.is_price_set_aside, line.price = bool(line.price), None
        ratio = middle_ratio(lines, priced=False)
        possible = _possible(ratio, rate) if ratio else {}
        if len(possible) == 1 or (possible and abs(rate) > 0.5):
            return max(possible, key=possible.__getitem__)
        return None if ratio else self._stated

    def _likely_direction(self, code: str, lines: Sequence[Line], shown: set[int]) -> int | None:
        """With no price, a rate near 1 fits either way. The value is right in both."""
        rates = [line.rate for line in lines if line.rate and line.rate > 0]
        if not rates or not middle_ratio(lines, priced=False):
            return None
        rate = math.log(median(rates))
        if self._home == "USD" and abs(rate) > _ACCRUED:
            return 1 if (rate > 0) == (code in _DEARER_THAN_A_DOLLAR) else -1
        return self._stated or (next(iter(shown)) if len(shown) == 1 else None)

    def _by_rates(
        self, lines: Sequence[Line], rated: Sequence[Line], power: int, is_local: bool
    ) -> None:
        usual = median(line.rate or 1 for line in rated)
        for line in lines:
            line.to_base = (line.rate if line.rate and line.rate > 0 else usual) ** power
            if is_local and line.value:
                line.value *= line.to_base
        home = self._home if len(self._home) == 3 else "one currency"
        if power:
            _remark(
                lines, f"Face and ADV are converted to {home} at the table's own exchange rates"
            )
        else:
            _remark(lines, f"Their values show that faces are in {home} already")
        if is_local and any(line.value for line in lines):
            _remark(lines, "Market values are in each bond's own currency, and are converted too")

    def _without_rates(
        self, code: str, lines: Sequence[Line], has_rates: bool, is_local: bool
    ) -> None:
        bonds = [line for line in lines if line.kind == BOND]
        ratio, is_at_one = middle_ratio(bonds), any(line.rate == 1 for line in lines)
        is_priced = any(line.price for line in bonds)
        if (
            is_at_one
            and ratio
            and (abs(math.log(ratio)) < _ACCRUED if is_priced else _USUAL[0] < ratio < _USUAL[1])
        ):
            return  # The values confirm a rate of 1.
        if bonds and "face" not in self._table.columns:
            _remark(bonds, Note.caveat("Market values are taken to be in one currency already"))
        elif bonds and (is_local or not ratio):
            raise self._unconvertible(code, bonds[0], has_rates, is_at_one)
        elif bonds and ratio:
            factor = ratio / math.exp(self._accrued) if is_priced else ratio
            how = "to within accrued interest" if is_priced else "as if the middle bond were at par"
            for line in bonds:
                line.to_base = factor
            _remark(
                bonds,
                Note.caveat(
                    f"Faces in {code} have no exchange rate that fits, so one is estimated from their market values, {how}"
                ),
            )
        elif is_local and not is_at_one and any(_ratio(line) for line in lines):
            rows = list_names([str(line.row.number) for line in lines if line.value])
            self._ledger.notes.append(
                f"Market values look to be in {code}, and no column fx_to_base converts them: row {rows}."
            )
            for line in lines:
                line.value = None

    def _unconvertible(
        self, code: str, first: Line, has_rates: bool, is_at_one: bool
    ) -> InputError:
        table, codes = self._table, list_names(sorted(filter(None, self._groups)))
        if has_rates and self._column:
            heading = self._column.heading
            return InputError(
                f"no price and market value show which way {heading!r} converts {code}",
                phrase(
                    "Give {} if face is multiplied by it, or {} if it is divided.",
                    Use("column_fx_to_base", heading),
                    Use("column_fx_per_base", heading),
                ),
                table.source,
            )
        remedy = phrase("If the faces are in one already, give {}.", Use("column_currency", ""))
        if value := table.columns.get("market_value"):
            stated = Use("column_market_value", f"{value.heading} ({self._home or 'USD'})")
            remedy = phrase("If the values are in one currency, name it: {}. {}", stated, remedy)
        remedy = phrase("{} Otherwise it needs a rate for each, under 'FX to base'.", remedy)
        if self._column:
            fault = f"the exchange rate of {code} is {'exactly 1' if is_at_one else 'blank'}"
            where = table.grid.where(first.row, first.label.shown)
            return InputError(f"{fault}, and no value settles it", remedy, where)
        lack = "no exchange rates, so they cannot be added up"
        return InputError(f"{table.source} has faces in {codes}, and {lack}", remedy)


def _possible(ratio: float, log_rate: float) -> dict[int, float]:
    """For each direction that gives a price that a bond can have: that price, over par."""
    prices = {power: ratio / math.exp(power * log_rate) for power in (1, -1)}
    return {power: price for power, price in prices.items() if _POSSIBLE[0] < price < _POSSIBLE[1]}
