"""What a file states about its date, its duration and its DV01."""

import re
from collections.abc import Mapping

from attrs import field, frozen

from liquidity.errors import Note
from liquidity.inputs.cells import CLUES, LOOSE_RANK, TERMS_HEADINGS, Cell, describe, word_file
from liquidity.inputs.readers.holdings.figures import amount_in
from liquidity.inputs.readers.holdings.lines import Ledger
from liquidity.inputs.readers.holdings.reconcile.stated import labelled_values
from liquidity.inputs.readers.terms.dates import dates_in_any_language
from liquidity.quantities import plain

_AS_OF = re.compile(r"\b(?:as (?:of|at|on)|per|stand|stichtag|au|al|ended|ending)\b:? *(.*)", re.I)
_NOT_OF_HOLDINGS = word_file("columns").pattern("other_dates")
_NAMES_HOLDINGS = re.compile(r"\b(holdings|portfolio|positions)\b.*\d[ /.,-]", re.IGNORECASE)
_MOST_BELOW = 500
_RANK_OF_A_DOWNLOAD = 3  # the rank of a download's date among the headings for as_of


@frozen(kw_only=True)
class StatedRisk:
    """The risk that a file states. `dv01` is by currency, with "" for the whole fund."""

    duration: float | None = None
    dv01: Mapping[str, float] = field(factory=dict)
    spread_dv01: float | None = None

    def signed_like(self, dv01: float, spread_dv01: float) -> tuple["StatedRisk", list[str]]:
        """A copy whose signs agree with our figures, with a warning if any was flipped.

        Filers differ on whether a long position's DV01 is positive, as ours is.
        """
        rates = -1 if self.dv01.get("", sum(self.dv01.values())) * dv01 < 0 else 1
        spreads = -1 if (self.spread_dv01 or 0) * spread_dv01 < 0 else 1
        turned = StatedRisk(
            duration=self.duration,
            dv01={code: amount and rates * amount for code, amount in self.dv01.items()},
            spread_dv01=self.spread_dv01 and spreads * self.spread_dv01,
        )
        names = [name for name, sign in (("DV01", rates), ("spread DV01", spreads)) if sign < 0]
        remark = (
            f"The file's {' and '.join(names)} is of the opposite sign to ours, where a long's is "
            "positive. Filers differ in this, so its sign is turned. If it has our convention, "
            "check the direction of the derivatives."
        )
        return turned, [Note.warning(remark, code="stated_sign_turned")] if names else []


def stated_date(ledger: Ledger) -> Cell:
    """The holdings' date, from a column with one date throughout or from a title; or blank.

    The date of the download is used only if there is no other.
    """
    in_column = {ledger.text(line, "as_of") for line in ledger.positions} - {""}
    ranks = [column.rank for column in ledger.layout.columns_of("as_of")]
    found: list[tuple[int, Cell]] = [(ranks[0], day) for day in in_column if len(in_column) == 1]
    below = [line.row for line in ledger.lines if not line.is_holding][:_MOST_BELOW]
    for label, beside in labelled_values(below):
        if describe(0, label.rstrip(":"), CLUES).meaning == "as_of":
            found.append((_RANK_OF_A_DOWNLOAD, beside))
    for label, beside in labelled_values(ledger.table.above):
        if _NOT_OF_HOLDINGS.search(label):
            continue
        if said := _AS_OF.search(label):
            words = said[1].strip(" .)").split()
            found += [(0, c) for c in (*(" ".join(words[:n]) for n in (4, 3, 1)), beside)]
        elif (column := describe(0, label.rstrip(":"), CLUES)).meaning == "as_of":
            found.append((column.rank, beside))
        elif _NAMES_HOLDINGS.search(label):  # as "Daily Holdings 06/30/2026"
            found += [(_RANK_OF_A_DOWNLOAD, " ".join(label.split()[-n:])) for n in (3, 1)]
    found.sort(key=lambda each: each[0] % LOOSE_RANK >= _RANK_OF_A_DOWNLOAD)
    return next((cell for _, cell in found if dates_in_any_language(cell)), "")


def stated_worst_month(ledger: Ledger) -> float | None:
    """The largest monthly redemptions that a filing states, in currency."""
    found = (
        cell for label, cell in labelled_values(ledger.table.above) if plain(label) == "worstmonth"
    )
    return next((amount_in(cell, ledger.layout.decimal) for cell in found), None)


def stated_risk(ledger: Ledger) -> StatedRisk:
    duration = spread_dv01 = None
    dv01: dict[str, float] = {}
    for label, beside in labelled_values(ledger.table.above):
        bare = re.sub(r"(?i) ?(yrs?|years?)\.?$", "", beside) if isinstance(beside, str) else beside
        if (amount := amount_in(bare, ledger.layout.decimal)) is None:
            continue
        heading = re.sub(r"(?i)\b(average|avg|portfolio|fund)\b", "", label)
        column = describe(0, heading, TERMS_HEADINGS)
        if found := re.fullmatch(r"DV01 ([A-Z]{3})", label):
            dv01.setdefault(found[1], amount)
        elif column.meaning == "dv01":
            dv01.setdefault("", amount)
        elif column.meaning == "duration" and duration is None:
            duration = amount
        elif plain(label).rstrip(":") in ("spreaddv01", "cs01", "cr01"):
            spread_dv01 = amount
    return StatedRisk(duration=duration, dv01=dv01, spread_dv01=spread_dv01)
