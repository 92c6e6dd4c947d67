"""Countries by code and by name, and their governments' own currencies."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache

from liquidity.inputs.cells import is_isin, unaccented, word_file

_FILE = word_file("countries")
_BY_NAME: dict[str, str] = {
    name: code for code, row in _FILE["countries"].items() for name in row["names"]
} | _FILE.meanings("other_borrowers")

CURRENCY_OF: dict[str, str] = {code: row["currency"] for code, row in _FILE["countries"].items()}
DEVELOPED = frozenset(_FILE["developed"])
ELSEWHERE = "XX"  # a country that is named, but is not in our list


@lru_cache(maxsize=1000)
def country_code(text: str) -> str:
    if len(text) == 2 and text.isupper() and text != "UK":
        return text
    return _BY_NAME.get(unaccented(text), ELSEWHERE) if text else ""


@cache
def _any_country() -> re.Pattern[str]:
    """A pattern of all countries. It is slow to compile, so that waits for its first use."""
    return re.compile(rf"\b{_FILE.regex(list(_BY_NAME))}\b")


@lru_cache(maxsize=1000)
def country_in(name: str) -> str:
    """The code of the country in a government's lower-case name; or blank."""
    found = _any_country().search(name)
    return _BY_NAME[found[0]] if found else ""


def is_a_country(name: str) -> bool:
    """Whether a name in lower case is a country's, with nothing after it but figures."""
    return name.rstrip("0%./- ") in _BY_NAME


def country_of_key(key: str) -> str:
    """The country of an ISIN, if it is one of those listed; or blank."""
    return key[:2] if len(key) == 12 and key[:2] in CURRENCY_OF and is_isin(key) else ""


def usual_currency(keys: Iterable[str]) -> str:
    """The commonest currency of these ISINs' countries. Any other id counts as dollars."""
    codes = Counter(CURRENCY_OF.get(country_of_key(key), "USD") for key in keys)
    return codes.most_common(1)[0][0] if codes else "USD"
