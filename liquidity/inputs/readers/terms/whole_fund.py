"""Make positions of pools, loans, money-market holdings and derivatives, beside the bonds."""

import math
from functools import partial

from liquidity.errors import Note
from liquidity.inputs.cells import is_error
from liquidity.inputs.readers.holdings import classes as kinds
from liquidity.inputs.readers.holdings.currency import Currencies, currency_of
from liquidity.inputs.readers.holdings.figures import is_near_one
from liquidity.inputs.readers.holdings.lines import Ledger, Line
from liquidity.inputs.readers.terms.columns import TermsColumns
from liquidity.inputs.readers.terms.countries import usual_currency
from liquidity.inputs.readers.terms.derivatives import Derivatives

_GREATEST_PRICE, _LEAST_QUOTED = 150, 10
_LEAST_OF_MONEY, _LEAST_OF_POOL = 80, 0.1  # prices: an interest-only pool's can be tiny


def with_whole_fund(
    ledger: Ledger,
    terms: TermsColumns,
    currencies: Currencies,
    is_money_market_cash: bool,
    net_assets: float | None,
) -> Ledger:
    """The ledger with those rows as positions. One whose size is unknown stays left out."""
    to_base = partial(_to_base, ledger, currencies)

    def taken_in(line: Line) -> Line:
        if line.kind == kinds.FUND and _is_priced_at_one(line):  # Only a money fund is priced at 1.
            line = line.but(kind=kinds.MONEY_MARKET)
        is_money = line.kind == kinds.MONEY_MARKET and not is_money_market_cash
        if is_money or line.kind in (kinds.POOL, kinds.LOAN):
            return _as_security(line, to_base(line), "market_value" in ledger.table.columns)
        return line

    ledger = ledger.with_lines(map(taken_in, ledger.lines))
    if not any(line.kind == kinds.DERIVATIVE for line in ledger.lines):
        return ledger
    base = currencies.base or usual_currency(line.label.key for line in ledger.bonds)
    factors = {base: 1.0, **currencies.factors}
    return Derivatives(ledger, terms, to_base, factors, net_assets).taken_in()


def _is_priced_at_one(line: Line) -> bool:
    return bool(line.value and line.face and math.isclose(line.value, line.face, rel_tol=1e-4))


def _to_base(ledger: Ledger, currencies: Currencies, line: Line) -> float | None:
    """The factor from a row's currency to the book's; None if it is unknown."""
    face = ledger.table.columns.get("face")
    if line.to_base != 1 or line.rate == 1 or (face and face.currency):
        return line.to_base
    code = currency_of(ledger.table, line.row)
    has_one_currency = not currencies.base and len(currencies.factors) < 2
    if has_one_currency or code in ("", currencies.base):
        return 1.0
    return currencies.factors.get(code)


def _as_security(line: Line, rate: float | None, has_values: bool) -> Line:
    face = (line.face or 0) * line.multiple * (rate or 0)
    value = line.value if has_values else _value_of(line, face)
    if not value or any(map(is_error, line.row.cells)):
        return line
    if not (line.price and face and is_near_one(abs(100 * value / face / line.price))):
        line, face = _with_face_that_fits(line.but(value=value), face, value)
    to_base = rate or 1
    return line.but(
        face=face / to_base, to_base=to_base, multiple=1, is_face_derived=True, is_taken_in=True
    )


def _value_of(line: Line, face: float) -> float:
    """Face times price, for a table with no values. With no price, the row is at par."""
    is_per_unit = line.kind == kinds.MONEY_MARKET and line.price == 1
    return face if is_per_unit or line.price is None else face * line.price / 100


def _with_face_that_fits(line: Line, face: float, value: float) -> tuple[Line, float]:
    """Find a face that fits the value: a pool may state its original face, and a fund shares."""
    if line.price and _LEAST_QUOTED < line.price < _GREATEST_PRICE:
        remark = "Face is market value over price, as the stated one does not fit"
        return line.but(Note(remark, code="stated_face_replaced")), 100 * value / line.price
    least = _LEAST_OF_MONEY if line.kind == kinds.MONEY_MARKET else _LEAST_OF_POOL
    if face and least < abs(100 * value / face) < _GREATEST_PRICE:
        return line.without_price(), face
    remark = "Face is taken to be the market value, as no stated one fits it"
    return line.without_price(Note(remark, code="stated_face_replaced")), value
