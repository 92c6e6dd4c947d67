"""Decide whether a book's market data is to be estimated from its terms."""

from collections.abc import Collection

from liquidity.errors import InputError, Use, phrase
from liquidity.inputs.cells import ReadOptions, Table
from liquidity.inputs.readers.holdings.classes import BOND, LOAN, POOL, UNKNOWN
from liquidity.inputs.readers.holdings.lines import Ledger
from liquidity.inputs.readers.terms.columns import TermsColumns, is_our_terms_sheet
from liquidity.inputs.readers.terms.names import is_perpetual, name_of

# For `inspect`, which shows what a file lacks: use terms only on a sheet that we made from terms.
ONLY_IF_OURS = "only if ours"
_NAMES_SAMPLED = 100


def has_terms(ledger: Ledger, columns: TermsColumns) -> bool:
    """Whether the bonds have maturities or durations. Pools and loans need neither."""
    if {"maturity", "duration"} & columns.found.keys() or is_our_terms_sheet(ledger.table):
        return True
    debts = [line for line in ledger.lines if line.kind in (BOND, UNKNOWN, POOL, LOAN)]
    bonds = [line for line in debts if line.kind in (BOND, UNKNOWN)]
    sample = bonds[:: len(bonds) // _NAMES_SAMPLED + 1]
    dated = [
        line for line in sample if columns.maturity_in_name(line) or is_perpetual(name_of(line))
    ]
    return 2 * len(dated) > len(sample) or 10 * len(bonds) < len(debts)


def uses_terms(table: Table, has_any: bool, reading: ReadOptions, given: Collection[str]) -> bool:
    """Whether to estimate from terms. `given` lists the meanings that any table supplies."""
    if reading.from_terms == ONLY_IF_OURS:
        return is_our_terms_sheet(table)
    if reading.from_terms != "auto":
        return reading.from_terms == "yes"
    known = {*given, *reading.assume}
    is_whole = "adv" in known and not known.isdisjoint(("volatility", "daily_volatility"))
    return has_any and (not is_whole or is_our_terms_sheet(table))


def require_terms(ledger: Ledger) -> None:
    if not ledger.has_terms:
        raise InputError(
            "no column gives a maturity or a duration, so there are no terms to go by",
            phrase(
                "Add one, or name it, as in {} or {}.",
                Use("column_maturity", "HEADING"),
                Use("column_duration", "HEADING"),
            ),
            ledger.table.source,
        )
