"""What a column's heading means, and which unit it states."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import combinations

from attrs import frozen

from liquidity.inputs.cells.spelling import (
    CODES,
    COMMON_CODES,
    PERCENT,
    SYMBOLS,
    UNITS,
    Unit,
    marked_code,
)
from liquidity.inputs.cells.vocabulary import LooseVocabulary
from liquidity.inputs.cells.word_files import word_file
from liquidity.quantities import plain

_FILE = word_file("headings")
_SHORTHAND, _FILLER_WORDS = _FILE.meanings("shorthand"), frozenset(_FILE["idle_words"])
_FUND_FIELDS, _NEVER_IN_PERCENT = _FILE["fund_fields"], _FILE["never_in_percent"]
_ANOTHER_FIGURE = re.compile(rf"\b{_FILE.regex('another_figure')}\b")
_NO_UNIT = re.compile(
    r"\((currency|face a day|a year|trading days|days|optional)\)"
    r"|per 100( face)?|of (price|par|mid)|\b(in|the)\b|\bp\.a\.?"
)
_SPAN = re.compile(r"\b(?!1 ?d)\d+[ -]?(d|days?|w|weeks?|m|mo|months?|y|yr|years?)?\b")
_THOUSANDS = re.compile(r"(?<![\d,])['\u2019]?000['\u2019]?s?\b|\bx ?1,?000\b")
_RESPELT = (
    (re.compile("basis points"), "bp"),
    (re.compile(r"us\$"), "$"),
    (re.compile(r"\b(rs\b\.?|inr\b|₹)( ?in)? ?cr\b"), "inr crores"),
    (re.compile(r"\brs\b"), "inr"),
    (re.compile(r"\b[kt](eur|usd|chf)\b"), r"\1 thousands"),
)
_NUMBERED = re.compile(r"^\d{1,4}[a-z]?\b[.)]?")  # as the fields of the TPT template are
_IN_BASE = re.compile(r"\b(portfolio|fund|base|reporting|reference) (currency|ccy)\b")
_LAST_CAPITALS = re.compile(r"(?<=[ _])([A-Z]{3})(?=[^A-Z]*$)")
_LOCAL = re.compile(r"\b(local|quotation|lokal\w*|locale)\b")
LOOSE_RANK, _LOCAL_RANK, _MOST_FILLERS = 20, 10, 6
_MEASURED_OVER_A_PERIOD = ("adv", "volatility", "daily_volatility")
_LONGEST = 100
_DIGITS_AS_ZERO = str.maketrans("123456789", "0" * 9)


@frozen
class Column:
    """A column of a table, with what its heading says about it."""

    place: int
    heading: str
    meaning: str = ""
    rank: int = 0  # 0 for the heading that is most preferred
    unit: Unit | None = None
    currency: str = ""


def describe(place: int, heading: str, vocabulary: Mapping[str, str]) -> Column:
    """Work out a heading's meaning, unit and currency. The meaning is blank if it is unknown."""
    if len(heading) > _LONGEST:
        return Column(place, heading)
    found = _described(heading, tuple(vocabulary.items()), isinstance(vocabulary, LooseVocabulary))
    return Column(place, heading, *found)


@lru_cache(maxsize=10_000)
def _described(
    heading: str, vocabulary: tuple[tuple[str, str], ...], is_loose: bool
) -> tuple[str, int, Unit | None, str]:
    """The meaning, rank, unit and currency of a heading."""
    heading, rare_code = _without_rare_code(heading)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z\d])|(?<=[A-Z]{3})(?=\d|[A-Z][a-z]{2})", " ", heading)
    text = _THOUSANDS.sub(" thousands ", " ".join(unaccented(text).replace("_", " ").split()))
    for spelt, usual in _RESPELT:
        text = spelt.sub(usual, text)
    text, index = _NO_UNIT.sub(" ", text), _index(vocabulary)

    words, unit, currency = _words(text)
    found = index.get("".join(words)) or index.get(re.sub(r"\W", "", plain(heading)))
    if not found and (spanless := _SPAN.sub(" ", text)) != text:
        words, other_unit, _ = _words(spanless)
        if (timed := index.get("".join(words))) and timed[0] in _MEASURED_OVER_A_PERIOD:
            found, unit = timed, other_unit
    if not found and is_loose:
        found = _word_by_word(text, index)
    if not found or (unit is PERCENT and found[0] in _NEVER_IN_PERCENT):
        found = "", 0
    return *found, unit, currency or rare_code


def _without_rare_code(heading: str) -> tuple[str, str]:
    """Split a rare currency's code out of a heading. Return the rest, and the code or ""."""
    marked = marked_code(heading)
    found = marked or _LAST_CAPITALS.search(heading)
    if not found or found[1] in COMMON_CODES or not (marked or found[1] in CODES):
        return heading, ""
    before, after = heading[: found.start(1)], heading[found.end(1) :]
    # The letters are part of a phrase, as in "(SCR adjusted)".
    if not _has_no_words(re.split(r"[)\]]", after)[0]):
        return heading, ""
    return f"{before} {after}", found[1]


def _word_by_word(text: str, index: Mapping[str, tuple[str, int]]) -> tuple[str, int] | None:
    """Match a heading loosely: drop as few filler words as possible, or try each half of it."""
    if describes_another_figure(text):
        return None
    unnumbered = _NUMBERED.sub("", text)
    if unnumbered != text and (field := " ".join(_words(unnumbered)[0])) in _FUND_FIELDS:
        return index.get(field.replace(" ", ""))
    text = _IN_BASE.sub(" base ", unnumbered)
    bare = re.sub(r"\(.*?\)", " ", text)
    local = _LOCAL_RANK if _LOCAL.search(text) else 0
    for part in dict.fromkeys([text, bare, *re.split(r"/| or | oder | ou ", bare)]):
        words = _words(part)[0]
        fillers = [place for place, word in enumerate(words) if word in _FILLER_WORDS][
            :_MOST_FILLERS
        ]
        for dropped in (some for n in range(len(fillers) + 1) for some in combinations(fillers, n)):
            if found := index.get("".join(w for p, w in enumerate(words) if p not in dropped)):
                return found[0], LOOSE_RANK + found[1] + local
    return None


def describes_another_figure(heading: str) -> bool:
    """Whether a heading is about something other than today's holding, as "Cost price" is."""
    return _ANOTHER_FIGURE.search(unaccented(heading).replace("_", " ")) is not None


def unaccented(text: str) -> str:
    """The text in lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def shape_of(name: str) -> str:
    """The name in lower case with 0 for each digit, so that an issuer's bonds share a cache key."""
    return unaccented(name).translate(_DIGITS_AS_ZERO)


def is_only_a_unit(text: str) -> bool:
    """Whether the text is only a unit or a currency, such as "EUR 000s"."""
    return len(text) < _LONGEST and _has_no_words(_without_rare_code(text)[0])


def _has_no_words(text: str) -> bool:
    return not _words(_NO_UNIT.sub("", _THOUSANDS.sub(" k ", text.casefold())))[0]


def _words(text: str) -> tuple[list[str], Unit | None, str]:
    """Split a heading into its ordinary words, its unit and its currency."""
    words, units, currency = [], set(), ""
    for word in re.findall(r"[^\W_]+|[%$€£¥₹]", text):
        code, rest = word[:3].upper(), word[3:]
        if word in UNITS:
            units.add(UNITS[word])
        elif word in SYMBOLS or (code in COMMON_CODES and (not rest or rest in UNITS)):
            currency = SYMBOLS.get(word, code)
            units |= {UNITS[rest]} if rest else set()
        else:
            words.append(_SHORTHAND.get(word, word))
    if len(units) > 1:
        return [text], None, ""
    return words, next(iter(units), None), currency


@cache
def _index(vocabulary: tuple[tuple[str, str], ...]) -> dict[str, tuple[str, int]]:
    """Map each known heading, without spaces, to its meaning and rank."""
    return {
        name.replace(" ", ""): (meaning, rank)
        for meaning, names in vocabulary
        for rank, tier in enumerate(names.split(";"))
        for name in tier.split(",")
    }
