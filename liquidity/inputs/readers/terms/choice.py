"""Whether a book's market comes from its terms."""

from collections.abc import Collection

from liquidity.errors import InputError, Use, phrase
from liquidity.inputs.cells import ReadOptions
from liquidity.inputs.readers.holdings.classes import BOND, UNKNOWN
from liquidity.inputs.readers.holdings.lines import Ledger
from liquidity.inputs.readers.terms.columns import TermsColumns, is_ours

ONLY_IF_OURS = "only if ours"  # as `inspect` takes auto, so that it shows what a file lacks
_NAMES_SAMPLED = 100


def has_terms(ledger: Ledger, columns: TermsColumns) -> bool:
    """Maturities or durations, in a column or in most of the bonds' names."""
    if {"maturity", "duration"} & columns.found.keys() or is_ours(ledger.table):
        return True
    bonds = [line for line in ledger.lines if line.kind in (BOND, UNKNOWN)]
    sample = bonds[:: len(bonds) // _NAMES_SAMPLED + 1]
    return 2 * sum(bool(columns.maturity_in_name(line)) for line in sample) > len(sample)


def uses_terms(ledger: Ledger, has_any: bool, reading: ReadOptions, given: Collection[str]) -> bool:
    """`given` are the meanings that some table has a column for."""
    if reading.from_terms == "yes" and not has_any:
        raise InputError(
            "no column gives a maturity or a duration, so there are no terms to go by",
            phrase(
                "Add one, or name it, as in {} or {}.",
                Use("column_maturity", "HEADING"),
                Use("column_duration", "HEADING"),
            ),
            ledger.table.source,
        )
    if reading.from_terms == ONLY_IF_OURS:
        return is_ours(ledger.table)
    if reading.from_terms != "auto":
        return reading.from_terms == "yes"
    known = {*given, *reading.assume}
    is_whole = "adv" in known and not known.isdisjoint(("volatility", "daily_volatility"))
    return has_any and (not is_whole or is_ours(ledger.table))
