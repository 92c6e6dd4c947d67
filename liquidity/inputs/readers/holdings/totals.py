"""Which rows only add up others. A total is a matching sum, together with a second sign."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum

import numpy as np

from liquidity.arrays import Floats
from liquidity.inputs.cells import is_missing, unaccented
from liquidity.inputs.readers.holdings.classes import BOND, OTHER, UNKNOWN, words
from liquidity.inputs.readers.holdings.lines import (
    LIKE_AN_ID,
    OTHER_TABLE,
    TEXT,
    TOTAL,
    Ledger,
    Line,
)

_WORD = "(sub.?|sous.?|grand.?)?tota(ls?|le|al|ux)|sum|\\w*summe|(ins)?gesamt\\w*|somme|summa|razem"
NET_ASSETS = words("net asset|nav|(netto)?fondsvermogen|actif net|patrimonio nett?o")
_SAYS_TOTAL = re.compile(rf"\b({_WORD})\b(?! return)|{NET_ASSETS.pattern}", re.IGNORECASE)
_ENDS_IN_TOTAL = re.compile(rf"\b({_WORD})\W*$|^\W*(sub|sous|grand|zwischen)", re.IGNORECASE)
_ONLY_TOTAL = re.compile(
    rf"\W*((net|gross|portfolio|fund|book)\W*){{0,3}}({_WORD}|assets|nav)(\W+(net|gross|longs?|"
    r"shorts?|bonds|holdings|portfolio|positions|assets|investments|general|fund))*\W*",
    re.IGNORECASE,
)
_MAY_BE_TOTAL = re.compile(r"\W*(portfolio|fund|book|all|net|gross)\W*", re.IGNORECASE)
_IS_GRAND = re.compile(rf"grand|general|gesamt|{NET_ASSETS.pattern}")
_ANOTHER_BOOK = 0.02  # of the grand total
_TERMS = ("price", "adv", "volatility")
_MARKS_KEPT = 500
_ROUNDING, _ROUNDING_IF_LABELLED = 2e-4, 2e-3  # relative


class Sign(IntEnum):
    """What suggests a total, besides its sum."""

    NOT_A_BOND = 1  # as a row "Cash" that heads the cash accounts
    NO_TERMS = 2
    LABEL = 3  # which needs no sum


def mark_totals(ledger: Ledger) -> None:
    lines = ledger.lines
    _mark_restated(ledger)
    signs = _signs(ledger)
    if not signs:
        return
    parts = _parts(lines, signs)
    forwards = range(len(lines))
    closing = _matches(lines, signs, parts, forwards)
    leading = _matches(
        lines, {**signs, **dict.fromkeys(closing, Sign.LABEL)}, parts, forwards[::-1]
    )
    found = leading | {p: span for p, span in closing.items() if signs[p] != Sign.NOT_A_BOND}
    # Two neighbours can agree by chance, unless the table is seen to have groups.
    unlabelled = [p for p in found if signs[p] == Sign.NO_TERMS]
    has_groups = len(unlabelled) > 1 or any(len(found[p]) > 1 for p in unlabelled)
    for place, sign in signs.items():
        line, span = lines[place], found.get(place)
        is_echo = span and sign == Sign.NO_TERMS and _has_same_figures(line, lines[span[0]])
        if sign == Sign.LABEL or (span and (has_groups or is_echo)):
            line.kind, line.covers = TOTAL, span
        elif not (line.label.shown or line.face is not None or line.is_of_stated_class):
            line.kind = TOTAL
    _end_at_grand_total(ledger)


def _end_at_grand_total(ledger: Ledger) -> None:
    """What follows the whole fund is a disclosure, unless it too is a table of holdings."""
    lines = ledger.lines
    first = next((place for place, line in enumerate(lines) if line.is_holding), 0)
    for place, line in enumerate(lines):
        is_of_all = line.covers and line.covers.start <= first and line.covers.stop == place
        if is_of_all and (line.weight in (1, 100) or _IS_GRAND.search(says_total(line))):
            rest = [other for other in lines[place + 1 :] if other.is_holding]
            named = sum(
                abs(other.signed_value)
                for other in rest
                if other.label.codes or (other.face and other.price)
            )
            if named < _ANOTHER_BOOK * abs(line.value or line.face or 0):
                for other in lines[place + 1 :]:
                    is_kept = other.kind == TEXT or NET_ASSETS.search(says_total(other))
                    other.kind = other.kind if is_kept else OTHER_TABLE
            return


def _has_same_figures(line: Line, other: Line) -> bool:
    return line.value is not None and line.value == other.value and line.face in (None, other.face)


def says_total(line: Line) -> str:
    """The cell that does, if any."""
    texts = (unaccented(cell) for cell in line.row.cells if isinstance(cell, str) and cell)
    return next(filter(_SAYS_TOTAL.search, texts), "")


def _signs(ledger: Ledger) -> dict[int, Sign]:
    table, held = ledger.table, ledger.holdings()
    terms = [table.columns[meaning].place for meaning in _TERMS if meaning in table.columns]
    terms += [ledger.clues[m].place for m in ("maturity", "coupon") if m in ledger.clues]
    has_ids = any(line.label.id for line in held)
    signs = {}
    for place, line in enumerate(ledger.lines):
        if not line.is_holding or (line.label.codes and not _SAYS_TOTAL.search(line.label.id)):
            continue  # Total is also an issuer.
        has_terms = any(not is_missing(line.row.at(column)) for column in terms)
        is_bare = not has_terms and (bool(terms) or (has_ids and not line.label.id))
        if sign := _sign(ledger, line, is_bare, has_terms):
            signs[place] = sign
    return signs


def _sign(ledger: Ledger, line: Line, is_bare: bool, has_terms: bool) -> Sign | None:
    name = line.label.shown
    if not (has_terms and name and not _SAYS_TOTAL.search(unaccented(name))):
        text = "" if line.kind == OTHER else says_total(line)
        if text and (_ONLY_TOTAL.fullmatch(text) or _ENDS_IN_TOTAL.search(text) or not name):
            return Sign.LABEL
        if text and is_bare and (line.face is None or not ledger.has_bond_terms(line)):
            return Sign.LABEL
        if text:
            return Sign.NO_TERMS if is_bare or not ledger.has_bond_terms(line) else None
    if not name or _MAY_BE_TOTAL.fullmatch(name):
        return Sign.NO_TERMS
    if not is_bare or LIKE_AN_ID.fullmatch(line.label.id):
        return None
    if line.face is not None and ledger.has_bond_terms(line):
        return None
    return Sign.NO_TERMS if line.kind in (BOND, UNKNOWN) else Sign.NOT_A_BOND


def _parts(lines: Sequence[Line], signs: Mapping[int, Sign]) -> Floats:
    """By line, by face or value, and by what a total might add: all, the longs, and so on."""
    held = [(line.face or 0, line.value or 0) if line.is_holding else (0, 0) for line in lines]
    figures = np.array(held, dtype=np.float64)
    is_sure = np.array([[place not in signs] for place in range(len(lines))])
    is_bond = np.array([[line.kind in (BOND, UNKNOWN)] for line in lines])
    sure = figures * is_sure
    ways = figures, sure, sure * is_bond, np.abs(sure), np.maximum(sure, 0), np.minimum(sure, 0)
    return np.stack(ways, axis=2)


def _matches(
    lines: Sequence[Line], signs: Mapping[int, Sign], parts: Floats, order: range
) -> dict[int, range]:
    """For each line with a sign: the run of lines before it, in this order, that adds up to it."""
    found: dict[int, range] = {}
    edges = [place for place in order if place in signs or not lines[place].is_holding]
    places, sums = [order[0] - order.step], np.zeros((len(edges) + 1, *parts.shape[1:]))
    running = sums[0].copy()  # to the last edge; `sums` has it at each, before the edge's own line
    for count, place in enumerate(edges, start=1):
        first, last = sorted((places[-1], place))
        running += parts[first + 1 : last].sum(axis=0)
        if place in signs:
            start = max(count - _MARKS_KEPT, 0)
            kept = [0, *range(start or 1, count)]
            gaps = running - (sums[:count] if not start else sums[kept])
            if (hit := _nearest_match(lines[place], signs[place], gaps)) is not None:
                first, last = sorted((places[kept[hit]], place))
                found[place] = range(first + 1, last)
        sums[count] = running
        places.append(place)
        if place in signs and place not in found and signs[place] != Sign.LABEL:
            running += parts[place]
    return found


def _nearest_match(line: Line, sign: Sign, gaps: Floats) -> int | None:
    figure, amount = (1, line.value) if line.value else (0, line.face)
    if not amount:
        return None
    rounding = _ROUNDING_IF_LABELLED if sign == Sign.LABEL else _ROUNDING
    errors = np.abs(np.abs(gaps[:, figure]) - abs(amount)).min(axis=1)
    line.miss = min(line.miss or np.inf, float(errors.min() / abs(amount)))
    if errors.min() > rounding * abs(amount):
        return None
    return int(np.flatnonzero(errors <= errors.min() + 1e-9 * abs(amount))[-1])


def _mark_restated(ledger: Ledger) -> None:
    """Custodians give a bond's lots, their total, and what is available, all under its id."""
    by_bond: dict[str, list[Line]] = defaultdict(list)
    for line in ledger.holdings():
        if line.label.id:
            by_bond[line.label.key].append(line)
    for rows in (rows for rows in by_bond.values() if len(rows) > 1):
        labelled = [(line, place) for line in rows for place in _total_cells(line)]
        if not labelled or len(labelled) == len(rows):
            continue
        totals, column = list(dict.fromkeys(line for line, _ in labelled)), labelled[0][1]
        by_type: dict[str, list[Line]] = defaultdict(list)
        for line in (line for line in rows if line not in totals):
            by_type[line.row.text(column)].append(line)
        whole = _face(totals)
        runs = (*by_type.values(), [line for line in rows if line not in totals])
        lots = next((run for run in runs if abs(_face(run) - whole) <= _ROUNDING * abs(whole)), [])
        kept = lots if any(line.price for line in lots) or not totals[0].price else totals
        for line in (line for line in rows if lots and line not in kept):
            line.kind = TOTAL


def _total_cells(line: Line) -> Iterable[int]:
    cells = enumerate(line.row.cells)
    return [
        n
        for n, cell in cells
        if isinstance(cell, str) and _ENDS_IN_TOTAL.search(cell) and _SAYS_TOTAL.search(cell)
    ][:1]


def _face(lines: Iterable[Line]) -> float:
    return sum(line.face or 0 for line in lines)
