"""The headings of each kind of table, put together from words/headings.toml.

A vocabulary gives each meaning's headings as "a, b; c". Those before a semicolon are preferred.
"""

from liquidity.inputs.cells.word_files import word_file


class LooseVocabulary(dict[str, str]):
    """A vocabulary that also matches loosely, by dropping a heading's filler words."""


def vocabulary_of(*tables: str) -> dict[str, str]:
    """Merge these tables of headings.toml into one vocabulary. Later tables win."""
    file, found = word_file("headings"), {}
    for table in tables:
        for meaning, listed in file[table].items():
            tiers = listed if isinstance(listed[0], list) else [listed]
            found[meaning] = "; ".join(", ".join(file.entries(tier)) for tier in tiers)
    return found


MARKET = vocabulary_of("labels", "quotes", "market", "remarks")
HOLDINGS = vocabulary_of("labels", "quotes", "market", "holdings")
ANY_HOLDINGS = LooseVocabulary(
    HOLDINGS | {m: f"{HOLDINGS[m]}; {more}" for m, more in vocabulary_of("published").items()}
)
CLUES = LooseVocabulary(vocabulary_of("clues"))
TERMS_HEADINGS = LooseVocabulary(vocabulary_of("terms"))
OWN_DAYS = vocabulary_of("labels", "own_days")
OWN_TERMS = vocabulary_of("own_terms")
HEDGES = MARKET | vocabulary_of("hedges")
PROPOSED = HOLDINGS | {m: f"{HOLDINGS[m]}; {more}" for m, more in vocabulary_of("proposed").items()}
SCENARIOS = vocabulary_of("scenarios")
LIMITS = vocabulary_of("limits")
INVESTORS = vocabulary_of("investors")
HISTORY = vocabulary_of("labels", "quotes", "dated", "history")
TRADES = vocabulary_of("labels", "dated", "trades")
FILLS = vocabulary_of("labels", "market", "fills")
FLOWS = vocabulary_of("flows")
