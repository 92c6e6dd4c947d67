"""Countries by code and by name, and their governments' own currencies."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from liquidity.inputs.cells import is_isin, unaccented

_OF_EURO = (
    "DE germany deutschland; FR france; IT italy; ES spain; NL netherlands; BE belgium; "
    "AT austria; PT portugal; IE ireland; FI finland; LU luxembourg; GR greece; SK slovakia; "
    "SI slovenia; LT lithuania; LV latvia; EE estonia; CY cyprus; MT malta; HR croatia"
)
_OTHERS = (
    "US USD united_states usa united_states_of_america; GB GBP united_kingdom uk; "
    "JP JPY japan; CH CHF switzerland; KR KRW south_korea korea korea_(south); "
    "CA CAD canada; AU AUD australia; NZ NZD new_zealand; SE SEK sweden; NO NOK norway; "
    "DK DKK denmark; SG SGD singapore; HK HKD hong_kong; IS ISK iceland; "
    "CN CNY china; IN INR india; BR BRL brazil; MX MXN mexico; ZA ZAR south_africa; PL PLN poland; "
    "CZ CZK czech_republic; HU HUF hungary; ID IDR indonesia; TH THB thailand; MY MYR malaysia; "
    "PH PHP philippines; TW TWD taiwan; IL ILS israel; TR TRY turkey; RO RON romania; "
    "RU RUB russia; CL CLP chile; CO COP colombia; PE PEN peru"
)
_ROWS = [[code, "EUR", *names] for code, *names in map(str.split, _OF_EURO.split(";"))]
_ROWS += map(str.split, _OTHERS.split(";"))
_BY_NAME = {name.replace("_", " "): code for code, _, *names in _ROWS for name in names}

CURRENCY_OF = {code: currency for code, currency, *_ in _ROWS}
DEVELOPED = {*list(CURRENCY_OF)[:11], *re.findall(r"\w+", "US GB JP CH CA AU NZ SE NO DK SG")}
ELSEWHERE = "XX"  # a country that is named, but is not among these
_OTHER_BORROWERS = (
    "argentina|ecuador|egypt|nigeria|ghana|kenya|angola|ukraine|pakistan|sri lanka|panama|uruguay"
    "|saudi|qatar|oman|bahrain|kuwait|abu dhabi|dominican|costa rica|venezuela|kazakhstan|mexican"
)
_IN_A_NAME = re.compile(rf"\b({'|'.join(map(re.escape, _BY_NAME))}|{_OTHER_BORROWERS})\b")


@lru_cache(maxsize=1000)
def country_code(text: str) -> str:
    if len(text) == 2 and text.isupper() and text != "UK":
        return text
    return _BY_NAME.get(unaccented(text), ELSEWHERE) if text else ""


@lru_cache(maxsize=1000)
def country_in(name: str) -> str:
    """That which a government's name, in lower case, tells of; or blank."""
    found = _IN_A_NAME.search(name)
    return _BY_NAME.get(found[0], ELSEWHERE) if found else ""


def country_of_key(key: str) -> str:
    """A dollar bond has an American ISIN whoever issued it, and that says nothing here."""
    return key[:2] if len(key) == 12 and key[:2] in CURRENCY_OF and is_isin(key) else ""


def usual_currency(keys: Iterable[str]) -> str:
    """That of most of these codes' countries, or else the dollar."""
    codes = Counter(CURRENCY_OF.get(country_of_key(key), "USD") for key in keys)
    return codes.most_common(1)[0][0] if codes else "USD"
