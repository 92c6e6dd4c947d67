"""What a column's heading means, and which unit it states."""

import re
from collections.abc import Mapping
from functools import cache

from attrs import frozen

from liquidity.inputs.cells.spelling import CODES, SYMBOLS, UNITS, Unit
from liquidity.quantities import plain

_SHORTHAND = {
    **dict.fromkeys(("avg", "ave", "mean"), "average"),
    **dict.fromkeys(("ann", "annualised", "annualized", "yearly", "pa"), "annual"),
    **{"mkt": "market", "val": "value", "amt": "amount", "hist": "historical"},
    **{"realized": "realised", "desc": "description"},
}
_NO_UNIT = re.compile(
    r"\((currency|face a day|a year|trading days|days|optional)\)"
    r"|per 100( face)?|of (price|par|mid)|\b(in|the)\b|\bp\.a\.?"
)
_SPAN = re.compile(r"\b(?!1 ?d)\d+[ -]?(d|days?|w|weeks?|m|mo|months?|y|yr|years?)?\b")
_THOUSANDS = re.compile(r"(?<![\d,])['\u2019]?000['\u2019]?s?\b|\bx ?1,?000\b")
_HAVE_SPANS = ("adv", "volatility", "daily_volatility")
_LONGEST = 100


@frozen
class Column:
    place: int
    heading: str
    meaning: str = ""
    rank: int = 0  # 0 for the heading that is most preferred
    unit: Unit | None = None
    currency: str = ""


def describe(place: int, heading: str, vocabulary: Mapping[str, str]) -> Column:
    """The column's unit is found even if its meaning is not."""
    if len(heading) > _LONGEST:
        return Column(place, heading)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z\d])|(?<=[A-Z]{3})(?=\d|[A-Z][a-z]{2})", " ", heading)
    text = _THOUSANDS.sub(" thousands ", " ".join(text.replace("_", " ").casefold().split()))
    text = _NO_UNIT.sub(" ", text.replace("basis points", "bp").replace("us$", "$"))
    index = _index(tuple(vocabulary.items()))

    words, unit, currency = _words(text)
    meaning, rank = index.get(words) or index.get(re.sub(r"\W", "", plain(heading))) or ("", 0)
    if not meaning and (spanless := _SPAN.sub(" ", text)) != text:
        words, other_unit, _ = _words(spanless)
        if (found := index.get(words)) and found[0] in _HAVE_SPANS:
            (meaning, rank), unit = found, other_unit
    return Column(place, heading, meaning, rank, unit, currency)


def is_only_a_unit(text: str) -> bool:
    """As in a row of units under a header."""
    bare = text.casefold()
    return len(text) < _LONGEST and not _words(_NO_UNIT.sub("", _THOUSANDS.sub(" k ", bare)))[0]


def _words(text: str) -> tuple[str, Unit | None, str]:
    """The words run together, without those that give a unit or a currency; and those two."""
    words, units, currency = [], set(), ""
    for word in re.findall(r"[^\W_]+|[%$€£¥]", text):
        code, rest = word[:3].upper(), word[3:]
        if word in UNITS:
            units.add(UNITS[word])
        elif word in SYMBOLS or (code in CODES and (not rest or rest in UNITS)):
            currency = SYMBOLS.get(word, code)
            units |= {UNITS[rest]} if rest else set()
        else:
            words.append(_SHORTHAND.get(word, word))
    if len(units) > 1:
        return text, None, ""
    return "".join(words), next(iter(units), None), currency


@cache
def _index(vocabulary: tuple[tuple[str, str], ...]) -> dict[str, tuple[str, int]]:
    return {
        name.replace(" ", ""): (meaning, rank)
        for meaning, names in vocabulary
        for rank, tier in enumerate(names.split(";"))
        for name in tier.split(",")
    }
