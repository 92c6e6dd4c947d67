"""Tenors such as 3 Mo and 10y, and curves as the text that a setting holds."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from attrs import evolve

from liquidity.errors import InputError
from liquidity.inputs.cells.dates import parse_date
from liquidity.inputs.cells.numbers import parse_number
from liquidity.pricing import Curve, tenor_name
from liquidity.quantities import YIELD

_TENOR = re.compile(
    r"(\d{1,3}(?:\.\d+)?)[ -]?"
    r"(?:(d)(?:ays?)?|(w)(?:k|eeks?)?|(m)(?:o|th|onths?)?|(y)(?:rs?|ears?)?)\.?",
    re.IGNORECASE,
)
_A_YEAR = {"d": 365, "w": 52, "m": 12, "y": 1}
_EXAMPLE = "Give tenors and yields, as in USD 3m=3.9% 2y=3.5% 10y=4.1%; EUR 2y=2% 10y=2.8%."


def years_in(text: str) -> float | None:
    if not (found := _TENOR.fullmatch(text.strip())):
        return None
    return float(found[1]) / _A_YEAR[found[found.lastindex or 0].lower()]


def as_percent(share: float) -> str:
    """A fraction as a percentage that reads back as exactly the same number."""
    return f"{Decimal(repr(share)).scaleb(2):f}%"


def curves_in(text: str) -> list[Curve]:
    """Parse curves such as "USD 2y=3.5% 10y=4.1%". A date may follow each currency's code."""
    found: list[tuple[str, list[date], dict[float, float]]] = [("", [], {})]
    for word in re.sub(r"\s*=\s*", "=", text).replace(";", " ").split():
        tenor, equals, rate = word.rstrip(",").partition("=")
        if re.fullmatch("[A-Z]{3}", word):
            found.append((word, [], {}))
        elif re.fullmatch(r"\d{4}-\d\d-\d\d", word):
            found[-1][1].append(parse_date(word, "curve"))
        elif equals and (years := years_in(tenor)) and years not in found[-1][2]:
            found[-1][2][years] = parse_number(rate, evolve(YIELD, bare_below=0.2), tenor)
        else:
            raise InputError(f"curve has {word!r:.40}", _EXAMPLE)
    if not found[-1][2]:
        raise InputError("curve has no yields", _EXAMPLE)
    return [Curve(rates, code, day=max(days, default=None)) for code, days, rates in found if rates]


def curves_text(curves: Iterable[Curve]) -> str:
    """Write curves as the text that `curves_in` reads."""

    def text(curve: Curve) -> str:
        points = (f"{tenor_name(years)}={as_percent(y)}" for years, y in curve.yields.items())
        return " ".join(filter(None, [curve.currency, str(curve.day or ""), *points]))

    return "; ".join(map(text, curves))
