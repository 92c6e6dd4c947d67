"""Check a reading against its file's own figures. docs/reconciliation.md states each check."""

import math
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from heapq import nlargest
from itertools import pairwise
from statistics import median

from attrs import frozen

from liquidity.errors import Use, count_of, phrase
from liquidity.inputs.cells import title_notes
from liquidity.inputs.readers.holdings.apply.amounts import may_be_a_count
from liquidity.inputs.readers.holdings.apply.conversion import DOLLAR_SIZED
from liquidity.inputs.readers.holdings.apply.totals import NET_ASSETS, says_total, says_whole_fund
from liquidity.inputs.readers.holdings.classes import (
    BOND,
    CASH_KIND,
    DERIVATIVE,
    MONEY_MARKET,
    PLEDGED,
)
from liquidity.inputs.readers.holdings.figures import MATERIAL
from liquidity.inputs.readers.holdings.layout import TOTAL
from liquidity.inputs.readers.holdings.lines import Ledger, Line, total_value
from liquidity.inputs.readers.holdings.reconcile.stated import Stated

LOOSE = 0.15  # how far a stale price can leave a value from face times price
_WHOLE_WEIGHTS, _POSSIBLE_WEIGHTS = (0.97, 1.03), (0.85, 1.75)
_SAME_SIZE = 0.05  # relative
_HIGHEST_SHARE_PRICE, _LARGEST_POSITION = 2000, 1e10  # in dollars or the like
_HIGHEST_YIELD = 0.25  # above which a yield says little about the price
_NEAR_PRICE = 0.25  # a log ratio
_SAMPLED = 50


class Outcome(Enum):
    FACES_HOLD = auto()  # An independent figure confirms the faces.
    SIZE_HOLDS = auto()  # The fund is as large as its file says.
    ROWS_HOLD = auto()  # No row is lost or counted twice.
    REMARK = auto()  # It is worth a warning, but the book may well be right.
    DOUBT = auto()  # Another reading may be better.
    PART = auto()  # The rows are only some of the fund.
    CONTRADICTION = auto()


HELD = (Outcome.FACES_HOLD, Outcome.SIZE_HOLDS, Outcome.ROWS_HOLD)


@frozen
class Finding:
    """What one check found. `code` is the code of its warning, if it gives one."""

    outcome: Outcome
    text: str
    code: str = ""
    line: Line | None = None  # the row that shows it
    remedy: str = "Check that the file is whole, and is of one fund."


def check_totals(ledger: Ledger) -> Iterator[Finding]:
    """Check that the rows add up to the file's totals, and that it has only one grand total."""
    lines, reach, gaps = ledger.lines, 0, list[Line]()
    wholes = [line for line in lines if line.covers and says_whole_fund(line)]
    if wholes[1:] and all(_are_apart(*pair) for pair in pairwise(wholes)):
        fault = "it has several tables, each with its own grand total, which may be several funds"
        remedy = "Give one table's cells, as in FILE:A1:H50."
        is_two_funds = all(NET_ASSETS.search(says_total(line)) for line in wholes)
        if is_two_funds:
            yield Finding(Outcome.CONTRADICTION, fault, line=wholes[1], remedy=remedy)
        else:
            yield Finding(Outcome.DOUBT, f"Read as one book, though {fault}.", "tables_joined")
    spans = sorted((line.covers for line in lines if line.covers), key=lambda span: span.start)
    for span in spans:
        gaps += lines[reach : span.start]
        reach = max(reach, span.stop)
    if spans and not any(line.kind == BOND for line in (*gaps, *lines[reach:])):
        totals = count_of(len(spans), "total")
        yield Finding(Outcome.ROWS_HOLD, f"The rows add up to the file's {totals}.")
        return
    for line in (
        line
        for line in lines
        if line.kind == TOTAL and line.sum_error > MATERIAL and not line.covers
    ):
        if (text := says_total(line)) and not NET_ASSETS.search(text):
            total = ledger.table.text(line.row, "market_value" if line.value else "face")
            nearest = f"the nearest sum is {line.sum_error:.0%} off"
            fault = f"no rows add up to its total of {total}: {nearest}"
            yield Finding(Outcome.CONTRADICTION, fault, line=line)


def _are_apart(total: Line, later: Line) -> bool:
    return bool(total.covers and later.covers and total.covers.stop < later.covers.start)


def check_weights(ledger: Ledger, stated: Stated) -> Iterator[Finding]:
    """Check that the weights add up to 100%."""
    slack = 0.04 if "market_value" in ledger.table.columns else LOOSE
    column = ledger.layout.column("weight")
    if not column or not (worth := _value_of_a_weight(ledger.holdings, slack)):
        return
    weights = [line.weight or 0 for line in ledger.holdings]
    # Also sum the values, in case many small weights were rounded to 0.
    sums = sum(weights), total_value(ledger.holdings) / worth, sum(map(abs, weights))
    is_percent = stated.net_assets and abs(100 * worth / stated.net_assets - 1) < slack
    unit = 100 if is_percent or sums[-1] > 4 else 1
    total = min((each / unit for each in sums), key=lambda each: abs(each - 1))
    fault = f"the weights under {column.heading!r} add up to {total:.1%}"
    if _WHOLE_WEIGHTS[0] < total < _WHOLE_WEIGHTS[1]:
        yield Finding(
            Outcome.ROWS_HOLD, f"The weights follow the values, and add up to {total:.1%}."
        )
    elif stated.net_assets and abs(worth * unit / stated.net_assets - 1) < slack:
        yield Finding(Outcome.SIZE_HOLDS, "The weights are the values over the stated net assets.")
    elif _POSSIBLE_WEIGHTS[0] < total < _POSSIBLE_WEIGHTS[1]:
        remark = f"The file may leave out assets or debts: {fault}."
        yield Finding(Outcome.REMARK, remark, "weights_not_whole")
    elif unit == 1 and total > 1:  # Over 175% is likelier to be a few rows in percent.
        yield Finding(Outcome.PART, f"{fault}, or to {total:.1f}% if they are in percent")
    else:
        yield Finding(Outcome.PART if total < 1 else Outcome.CONTRADICTION, fault)


def _value_of_a_weight(holdings: Sequence[Line], slack: float) -> float | None:
    """The value of a weight of 1; None if weights do not follow values, as risk weights do not."""
    largest = nlargest(_SAMPLED, holdings, key=lambda line: abs(line.weight or 0))
    each = [
        abs(line.signed_value / line.weight)
        for line in largest
        if line.weight and line.signed_value
    ]
    middle = median(each) if each[1:] else 0
    agreeing = sum(abs(value - middle) < slack * middle for value in each)
    return middle if agreeing >= 0.8 * len(each) else None


def check_count(ledger: Ledger, stated: Stated) -> Iterator[Finding]:
    """Check the stated count of securities, which may or may not include cash and derivatives."""
    if not stated.count:
        return
    kinds, said = [line.kind for line in ledger.holdings], f"{stated.count:,.0f} securities"
    aside = (), (CASH_KIND, PLEDGED), (CASH_KIND, PLEDGED, DERIVATIVE, MONEY_MARKET)
    counts = {kinds.count(BOND), *(sum(kind not in some for kind in kinds) for some in aside)}
    if stated.count in counts:
        yield Finding(Outcome.ROWS_HOLD, f"The file has the {said} that it says.")
    elif stated.count > 1.1 * len(kinds):
        yield Finding(Outcome.PART, f"it says {said}, but has {len(kinds):,}")


def has_unit_of_net_assets(ledger: Ledger, stated: Stated) -> bool:
    """Whether the rows' unit was inferred from net assets, which then cannot confirm it."""
    is_from_label = 10**ledger.layout.value_power == stated.net_assets_unit > 1
    return bool(ledger.layout.fund_power) or (is_from_label and may_be_a_count(ledger))


def check_size(ledger: Ledger, stated: Stated) -> Iterator[Finding]:
    """Check the holdings' value against the fund's stated size.

    A fund can borrow, or list only its bonds, so only a gap as large as a unit is a fault.
    """
    is_unit_borrowed, sizes = has_unit_of_net_assets(ledger, stated), list(stated.sizes.items())
    total = total_value(ledger.holdings) if sizes else 0
    shares = {
        name: min(
            ((total + cash) / size for cash in (0, stated.cash or 0)), key=lambda s: abs(s - 1)
        )
        for name, size in sizes[is_unit_borrowed:]
    }
    held = [name for name, share in shares.items() if abs(share - 1) < _SAME_SIZE]
    far = [name for name, share in shares.items() if share > 0 and _is_a_unit(share)]
    for name in held[:1]:
        yield Finding(Outcome.SIZE_HOLDS, f"The holdings are worth {shares[name]:.1%} of {name}.")
    for name in far[:1]:
        fault = f"the holdings are worth {shares[name]:.3g} times {name}, as with another unit"
        if ledger.layout.is_saved and not held:
            yield Finding(Outcome.CONTRADICTION, fault, remedy="Mend the layout's [amounts].")
        else:
            yield Finding(Outcome.DOUBT, f"Check the amounts: {fault}.", "unit_in_doubt")
    if is_unit_borrowed and not shares and (doubt := _why_too_large(ledger, stated)):
        yield Finding(Outcome.DOUBT, f"In that unit, {doubt}, so check it.", "unit_in_doubt")
    if not (held or ledger.layout.is_saved):
        yield from _check_titles(ledger)


def _is_a_unit(ratio: float) -> bool:
    power = math.log10(ratio)
    return abs(round(power)) >= 3 and abs(power - round(power)) < 0.1


def _check_titles(ledger: Ledger) -> Iterator[Finding]:
    """Warn of a title's unit. Value against face cannot reveal a unit that both are in."""
    face = ledger.table.columns.get("face")
    if face and not face.unit and all(line.multiple == 1 for line in ledger.bonds):
        remedy = phrase(
            "If it holds for face, give {} or (millions), and likewise for adv and market_value.",
            Use("column_face", f"{face.heading} (thousands)"),
        )
        for note in title_notes(ledger.titles, remedy):
            yield Finding(Outcome.DOUBT, note, "title_unit_not_applied")


def _why_too_large(ledger: Ledger, stated: Stated) -> str:
    """Why the fund looks too large in the unit that was inferred; blank if it does not."""
    is_dollar_sized = ledger.layout.currency in ("", *DOLLAR_SIZED)
    if not is_dollar_sized:
        return ""
    if stated.fund_shares:
        each = total_value(ledger.holdings) / stated.fund_shares
        return (
            f"one of the fund's shares is worth {each:,.0f}" if each > _HIGHEST_SHARE_PRICE else ""
        )
    largest = max(abs(line.signed_value) for line in ledger.holdings)
    return f"one position is worth {largest:,.0f}" if largest > _LARGEST_POSITION else ""


def check_yields(ledger: Ledger) -> Iterator[Finding]:
    """Check value over face against the price implied: 100 exp((coupon - yield) * duration)."""
    meanings = "coupon", "annual_yield", "duration"
    if not all(map(ledger.layout.column, meanings)):
        return
    sized = (line for line in ledger.bonds if line.face and line.value)
    lines = nlargest(_SAMPLED, sized, key=lambda line: abs(line.value or 0))
    coupons, yields = (as_fractions(ledger.amounts(lines, meaning)) for meaning in meanings[:2])
    terms = zip(lines, coupons, yields, ledger.amounts(lines, "duration"), strict=True)
    gaps = [
        abs(
            math.log((line.value_ratio or 1) * abs(line.price or 100) / 100)
            - (coupon - rate) * years
        )
        for line, coupon, rate, years in terms
        if coupon is not None and years and rate and abs(rate) < _HIGHEST_YIELD
    ]
    if gaps and sum(gap < _NEAR_PRICE for gap in gaps) >= 0.9 * len(lines):
        yield Finding(Outcome.FACES_HOLD, "Value over face fits the stated yields and durations.")
    elif 4 * sum(gap > math.log(2) for gap in gaps) > len(lines):
        doubt = "Value over face is far from the price that the stated yields and durations give."
        yield Finding(
            Outcome.DOUBT, f"{doubt} Check the faces' unit and currency.", "unit_in_doubt"
        )


def as_fractions(rates: Sequence[float | None]) -> list[float | None]:
    is_percent = median([*map(abs, filter(None, rates))] or [0]) > _HIGHEST_YIELD
    return [rate and rate / (100 if is_percent else 1) for rate in rates]
