"""Convert faces and values to the book's currency, as a layout says."""

import math
from collections.abc import Sequence
from statistics import median

from liquidity.errors import InputError, Note, Use, list_names, phrase
from liquidity.inputs.readers.holdings import currency
from liquidity.inputs.readers.holdings.classes import BOND
from liquidity.inputs.readers.holdings.currency import bonds_in, by_currency, rates_of
from liquidity.inputs.readers.holdings.figures import is_near_one
from liquidity.inputs.readers.holdings.layout import Conversion
from liquidity.inputs.readers.holdings.lines import Ledger, Line

_RATE_POWERS = {"multiply": 1, "divide": -1, "converted already": 0}
DOLLAR_SIZED = (
    "USD",
    "CAD",
    "AUD",
    "EUR",
    "GBP",
    "CHF",
)  # currencies whose unit is worth about a dollar
_HIGHEST_RATE = 6  # No currency's unit is worth this many units of those.
_LOCAL_VALUES = Note(
    "Market values are in each bond's own currency, and are converted too",
    code="market_values_converted",
)
_IMPLIED_RATE = Note(
    "Face and ADV are converted at the rate between the table's two values", code="fx_rate_implied"
)
_ONE_CURRENCY = Note.warning(
    "Market values are taken to be in one currency already", code="one_currency_assumed"
)


def in_book_currency(ledger: Ledger) -> Ledger:
    """Give each line its factor into the book's currency, and convert local values."""
    if currency.has_converted_faces(ledger):
        return _with_remark_on_heading(ledger)
    layout, groups = ledger.layout, _groups(ledger)
    changed, notes = dict[Line, Line](), list[str]()
    for code, lines in groups.items():
        is_the_only_one = len(groups) == 1 and len(code) != 3  # such as a currency named "Sterling"
        if (code in ("", layout.currency) or is_the_only_one) and code not in layout.conversions:
            continue
        conversion = _conversion_for(ledger, code, lines, sorted(filter(None, groups)))
        new = [
            line.without_price() if conversion.is_price_converted and line.price else line
            for line in lines
        ]
        if conversion.rate in _RATE_POWERS and rates_of(lines):
            new = _at_rates(ledger, new, _RATE_POWERS[conversion.rate])
        elif bonds_in(lines):
            new = _by_values(ledger, conversion, new, groups.get(layout.currency, ()))
        elif _are_unconvertible(ledger, lines):
            rows = list_names([str(line.row.number) for line in lines if line.value])
            lack = f"look to be in {code}, and no column fx_to_base converts them: row {rows}"
            notes.append(Note.warning(f"Market values {lack}.", code="market_values_not_converted"))
            new = [line.but(value=None) for line in lines]
        changed.update(zip(lines, new, strict=True))
    return ledger.replacing(changed, *notes)


def _with_remark_on_heading(ledger: Ledger) -> Ledger:
    if len(codes := currency.bonds_currencies(ledger)) < 2:
        return ledger
    said = f"the heading says that face is already in {ledger.table.columns['face'].currency}"
    remark = f"Bonds are in {list_names(codes)}, but {said}; ADV is taken to be so too"
    note = Note(remark, code="faces_already_converted")
    return ledger.with_lines(line.but(note) if line.kind == BOND else line for line in ledger.lines)


def _groups(ledger: Ledger) -> currency.Groups:
    known = ledger.layout.conversions
    if not any(code.startswith(currency.COUNTRY_PREFIX) for code in known):
        return by_currency(ledger.holdings)
    codes = {line: currency.country_currency(ledger.table, line) for line in ledger.holdings}
    return {code: [line for line in codes if codes[line] == code] for code in known}


def _conversion_for(
    ledger: Ledger, code: str, lines: Sequence[Line], codes: Sequence[str]
) -> Conversion:
    """How to convert one currency. One that a saved layout lacks follows the rest, if alike."""
    layout = ledger.layout
    others = {each for each in layout.conversions.values() if each.rate != "no rate"}
    conversion = layout.conversions.get(code)
    if conversion is None and layout.is_saved and len(others) == 1:
        conversion = others.pop()
    if conversion and (conversion.rate not in _RATE_POWERS or rates_of(lines)):
        return conversion
    if not (bonds := bonds_in(lines)):
        return Conversion("no rate")
    if layout.is_saved and not conversion:
        remedy = "Add it under [rates], or save a new layout."
        raise InputError(
            f"the layout does not say how {code} is converted", remedy, ledger.table.source
        )
    raise _unconvertible(ledger, code, bonds, codes)


def _at_rates(ledger: Ledger, lines: Sequence[Line], power: int) -> list[Line]:
    """Convert lines at the table's own exchange rates, raised to `power`: 1, -1 or 0."""
    layout, usual = ledger.layout, median(rates_of(lines))
    base = layout.currency or "one currency"
    at_rates = f"Face and ADV are converted to {base} at the table's own exchange rates"
    remarks = [Note(at_rates, code="faces_converted")]
    if not power:
        already = f"Values show that faces are in {base} already"
        remarks = [Note(already, code="faces_already_converted")]
    if layout.are_values_local and any(line.value for line in lines):
        remarks.append(_LOCAL_VALUES)

    def at_its_rate(line: Line) -> Line:
        to_base = (line.rate if line.rate and line.rate > 0 else usual) ** power
        value = line.value and line.value * (to_base if layout.are_values_local else 1)
        return line.but(*remarks, to_base=to_base, value=value)

    return list(map(at_its_rate, lines))


def _are_unconvertible(ledger: Ledger, lines: Sequence[Line]) -> bool:
    """Whether these rows of cash or shares have values in their own currency, and no rate."""
    is_at_own_price = any(
        line.price and is_near_one((line.value_ratio or 0) / 100) for line in lines
    )
    is_local = ledger.layout.are_values_local and bool(
        is_at_own_price or currency.middle_ratio(lines)
    )
    return is_local and not any(line.rate == 1 for line in lines)


def _by_values(
    ledger: Ledger, conversion: Conversion, lines: Sequence[Line], base_lines: Sequence[Line]
) -> list[Line]:
    """Convert bonds at a rate that their values imply. Other rows' values need no converting."""
    bonds, source = bonds_in(lines), ledger.table.source

    def with_bonds(remark: str, **changes: object) -> list[Line]:
        return [line.but(remark, **changes) if line.kind == BOND else line for line in lines]

    if conversion.rate == "no rate":
        return list(lines) if "face" in ledger.table.columns else with_bonds(_ONE_CURRENCY)
    code = bonds[0].currency or currency.country_currency(ledger.table, bonds[0])
    rates = currency.rates_between(bonds, ledger.amounts(bonds, "local_value"))
    if conversion.rate == "between the two values" and rates and min(rates) > 0:
        return with_bonds(_IMPLIED_RATE, to_base=median(rates), rate=median(rates))
    if not (ratio := currency.middle_ratio(bonds)):
        raise _unconvertible(ledger, code, bonds, [code])
    if ratio > _HIGHEST_RATE and ledger.layout.currency in DOLLAR_SIZED:
        fault = f"values are {ratio:,.0f} times the faces in {code}, which is no exchange rate"
        raise InputError(fault, "Give those bonds' faces, and not their count.", source)
    is_priced = any(line.price for line in bonds)
    how = "to within accrued interest" if is_priced else "as if the middle bond were at par"
    estimated = f"so one is estimated from their market values, {how}"
    remark = f"Faces in {code} have no exchange rate that fits, {estimated}"
    return with_bonds(
        Note.warning(remark, code="fx_rate_estimated"),
        to_base=ratio / math.exp(currency.accrued_share(base_lines)) if is_priced else ratio,
        is_rate_estimated=True,
    )


def _unconvertible(
    ledger: Ledger, code: str, bonds: Sequence[Line], codes: Sequence[str]
) -> InputError:
    table, column, first = ledger.table, ledger.rate_column, bonds[0]
    if column and rates_of(bonds):
        ways = (Use(f"column_{way}", column.heading) for way in ("fx_to_base", "fx_per_base"))
        return InputError(
            f"no price and market value show which way {column.heading!r} converts {code}",
            phrase("Give {} if face is multiplied by it, or {} if it is divided.", *ways),
            table.source,
        )
    remedy = phrase("If the faces are in one already, give {}.", Use("column_currency", ""))
    if value := table.columns.get("market_value"):
        stated = Use("column_market_value", f"{value.heading} ({ledger.layout.currency or 'USD'})")
        remedy = phrase("If the values are in one currency, name it: {}. {}", stated, remedy)
    remedy = phrase("{} Otherwise it needs a rate for each, under 'FX to base'.", remedy)
    if column:
        fault = f"the exchange rate of {code} is {'exactly 1' if first.rate == 1 else 'blank'}"
        where = table.grid.where(first.row, first.label.shown)
        return InputError(f"{fault}, and no value settles it", remedy, where)
    lack = "no exchange rates, so they cannot be added up"
    return InputError(f"{table.source} has faces in {list_names(codes)}, and {lack}", remedy)
