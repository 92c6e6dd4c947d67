"""Find a security's kind within its class, from its words, its fund's title and its terms."""

import re
from collections.abc import Sequence

from liquidity.book import BY_DEFAULT, COMPANIES, MarketClass
from liquidity.inputs.cells import Row, Rules, unaccented, word_file
from liquidity.inputs.readers.holdings.reconcile.stated import labelled_values
from liquidity.inputs.readers.terms.market_classes import (
    Clues,
    class_evidence,
    is_of_indian_state,
    is_sovereign,
)
from liquidity.market import is_emerging_abroad

_FILE = word_file("market_kinds")
_BY_TITLE, _AGENCIES, _SECURITISATIONS, _INDICES = (
    Rules[str](_FILE, key) for key in ("by_title", "agencies", "securitisations", "indices")
)
_COMPANY, _VAGUE = _FILE.words("companies"), _FILE.words("vague_labels")
# A tranche such as A, A-1, A2B, AR or A1RR, after "class" or a deal's year and number.
_TRANCHE = re.compile(
    r"(?:\bcl(?:ass)?\.? |00-[\w-]+,? )(?P<letter>[a-h])"
    r"(?:-?0+[a-z]{0,2}0?|[a-z]{0,2}r+0?)?(?![\w.])"
)
_TRADED_AS_A_MARKET = _FILE["senior_paper_currencies"]
NAMES_THE_FUND, _LINES_OF_A_TITLE = _FILE.pattern("names_the_fund"), 3
_SENIOR_GRADES = ("AAA", "AA")
_RESETS_WITHIN = 0.3  # years of duration
_CONSUMER_ABS_WITHIN, _CLO_WITHIN = 7, 16  # years to the legal maturity
_ITS_WORDS, _ITS_FUND = "its name or its label", "its fund's title"


def title_of(above: Sequence[Row]) -> str:
    """The fund's title: the first single-cell rows above the table, and any labelled name."""
    alone = [row.text(row.first) for row in above if not row.has_several][:_LINES_OF_A_TITLE]
    named = [
        str(name)
        for label, name in labelled_values(above)
        if NAMES_THE_FUND.fullmatch(label.rstrip(":"))
    ]
    return unaccented(" | ".join([*alone, *named]))


def loans_by_their_terms(
    classes: Sequence[MarketClass], clues: Sequence[Clues | None], title: str
) -> tuple[list[int], str]:
    """In a fund of loans, the indexes of corporate floaters that are loans too, and the evidence.

    `clues` has None for a position whose class is stated.
    """
    is_titled = _BY_TITLE.first(title) == "loan"
    companies = [place for place, each in enumerate(clues) if each and classes[place] in COMPANIES]
    if not is_titled and classes.count("loan") <= len(companies):
        return [], ""
    fund = _ITS_FUND if is_titled else "the loans beside it"
    floaters = [place for place in companies if (each := clues[place]) and _is_like_a_loan(each)]
    return floaters, f"its short duration, and {fund}"


def _is_like_a_loan(clues: Clues) -> bool:
    return _resets(clues) and (clues.years or 0) > 1 and clues.grade not in ("AAA", "AA", "A")


def _resets(clues: Clues) -> bool:
    return clues.duration is not None and abs(clues.duration) < _RESETS_WITHIN


def market_kind_of(clues: Clues, market_class: MarketClass, title: str) -> tuple[str, str]:
    """A security's kind and the evidence for it. Both are blank if its words add nothing."""
    if market_class not in ("agency", "emerging", "securitised", "credit_index"):
        return "", ""
    text = f"{clues.labels} | {clues.name} | {clues.issuer}".replace("_", " ")
    if market_class == "securitised":
        return _securitised_kind(clues, text, title)
    if market_class == "credit_index":
        kind = _INDICES.first(text)
    elif market_class == "emerging":
        is_company = _COMPANY.search(clues.name) or "corp" in clues.labels
        of_company = "emerging_corporate" if is_company else None
        kind = "emerging_sovereign" if is_sovereign(clues) else of_company
    else:
        kind = "province" if is_of_indian_state(clues.key) else _AGENCIES.first(text)
        if kind == "province" and is_emerging_abroad(clues.country, clues.currency):
            kind = None  # The model treats it as a state-owned firm.
    return (kind, _ITS_WORDS) if kind else ("", "")


def _securitised_kind(clues: Clues, text: str, title: str) -> tuple[str, str]:
    if clues.currency not in _TRADED_AS_A_MARKET:
        return "other_securitised", "its currency"
    backing, evidence = _backing(clues, text, title)
    tranche = _TRANCHE.search(clues.name)
    if clues.grade:
        is_senior, by = clues.grade in _SENIOR_GRADES, "its rating"
    elif tranche:
        is_senior, by = tranche["letter"] == "a", "its tranche"
    elif "aaa" in title:
        is_senior, by = True, _ITS_FUND
    else:
        by_backing = {"cmbs": "cmbs", "other": "other_securitised"}.get(backing, "")
        return by_backing, by_backing and evidence
    if not is_senior:
        return "junior_clo" if backing == "clo" else "other_securitised", by
    senior = {"clo": "senior_clo", "consumer": "senior_abs", "cmbs": "cmbs", "": ""}
    kind = senior.get(backing, "other_securitised")
    return kind, kind and (by if by == evidence else f"{evidence}, and {by}")


def _backing(clues: Clues, text: str, title: str) -> tuple[str, str]:
    """What a securitisation is backed by, and the evidence."""
    if backing := _SECURITISATIONS.first(text):
        return backing, _ITS_WORDS
    if _BY_TITLE.first(title) == "clo":
        return "clo", _ITS_FUND
    if clues.years is None or clues.years > _CLO_WITHIN:
        return "", ""
    if clues.years <= _CONSUMER_ABS_WITHIN:
        return "consumer", "its maturity"
    return ("clo", "its maturity and short duration") if _resets(clues) else ("", "")


def evidence_for(clues: Clues, market_class: MarketClass, title: str) -> str:
    """The evidence for a class that was not stated. Corporate is the default, with none."""
    if evidence := class_evidence(clues):
        return evidence
    if market_class != "corporate" or _COMPANY.search(clues.name):
        return "its name"
    if clues.sector and not _VAGUE.fullmatch(clues.sector):
        return "its sector"
    return _ITS_FUND if _BY_TITLE.first(title) == "corporate" else BY_DEFAULT
