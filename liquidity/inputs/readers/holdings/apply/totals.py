"""Find the rows that are totals: by a label, or by a matching sum and one other sign."""

import operator
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum

import numpy as np

from liquidity.arrays import Floats
from liquidity.inputs.cells import LABELS, is_missing, unaccented, word_file
from liquidity.inputs.readers.holdings.classes import BOND, OTHER, UNKNOWN
from liquidity.inputs.readers.holdings.figures import MATERIAL
from liquidity.inputs.readers.holdings.layout import OTHER_TABLE, TEXT, TOTAL
from liquidity.inputs.readers.holdings.lines import LIKE_AN_ID, Ledger, Line, gross_value

_WORDS = word_file("rows")
_WORD = _WORDS.regex("totals")
NET_ASSETS = _WORDS.words("net_assets")
SAYS_TOTAL = re.compile(
    rf"\b({_WORD})\b(?! return| \w+ market\b(?! val))|{NET_ASSETS.pattern}", re.IGNORECASE
)
_ENDS_IN_TOTAL = re.compile(rf"\b({_WORD})\W*$|^\W*(sub|sous|grand|zwischen)", re.IGNORECASE)
_ONLY_TOTAL = re.compile(
    rf"\W*((net|gross|portfolio|fund|book)\W*){{0,3}}({_WORD}|assets|nav)(\W+(net|gross|longs?|"
    r"shorts?|bonds|holdings|portfolio|positions|assets|investments|general|fund))*\W*",
    re.IGNORECASE,
)
_MAY_BE_TOTAL = re.compile(r"\W*(portfolio|fund|book|all|net|gross)\W*", re.IGNORECASE)
_IS_GRAND = re.compile(rf"grand|general|gesamt|{NET_ASSETS.pattern}")
_IS_WHOLE_FUND = re.compile(rf"grand.?total|{NET_ASSETS.pattern}")
_TRAILING_WEIGHT = re.compile(r"\W*\d[\d.,]* ?%\W*$")  # as after "Net assets - 100.0%"
_ALL_ACCOUNTS = {*_WORDS["all_accounts"]}
_TERMS = ("price", "adv", "volatility")
_EDGES_SEARCHED = 500
_ROUNDING, _ROUNDING_IF_LABELLED = 2e-4, 2e-3  # relative


class Sign(IntEnum):
    """What suggests that a row is a total, other than its sum."""

    NOT_A_BOND = 1  # such as a row "Cash" above the cash accounts
    NO_TERMS = 2  # It lacks the price or terms that a holding has.
    LABEL = 3  # Its label says so, which is enough without a sum.


def with_totals(ledger: Ledger) -> Ledger:
    """Mark the totals. A total can follow its rows or lead them, so search both ways."""
    restated = _repeated_lots(ledger)
    ledger = ledger.with_lines(
        line.but(kind=TOTAL) if line in restated else line for line in ledger.lines
    )
    if not (signs := _signs(ledger)):
        return ledger
    lines = list(ledger.lines)
    parts, forwards = _contributions(lines, signs), range(len(lines))
    closing, misses = _matching_sums(lines, signs, parts, forwards)
    labelled = {**signs, **dict.fromkeys(closing, Sign.LABEL)}
    leading, other_misses = _matching_sums(lines, labelled, parts, forwards[::-1])
    found = leading | {p: span for p, span in closing.items() if signs[p] != Sign.NOT_A_BOND}
    if leading:  # A grand total adds up only once the totals that lead their groups are known.
        known = {**signs, **dict.fromkeys(found, Sign.LABEL)}
        later, misses = _matching_sums(lines, known, parts, forwards)
        found = {p: span for p, span in later.items() if signs[p] == Sign.LABEL} | found
    # Two neighbours can be equal by chance, so trust a sum only if the table has groups.
    unlabelled = [p for p in found if signs[p] == Sign.NO_TERMS]
    has_groups = len(unlabelled) > 1 or any(len(found[p]) > 1 for p in unlabelled)
    for place, sign in signs.items():
        line, span = lines[place], found.get(place)
        miss = min(misses[place], other_misses[place])
        is_echo = span and sign == Sign.NO_TERMS and _has_same_figures(line, lines[span[0]])
        if sign == Sign.LABEL or (span and (has_groups or is_echo)):
            lines[place] = line.but(kind=TOTAL, covers=span, sum_error=miss)
        elif not (line.label.shown or line.face is not None or line.is_of_stated_class):
            lines[place] = line.but(kind=TOTAL, sum_error=miss)
    return ledger.with_lines(_ended_at_grand_total(lines))


def _ended_at_grand_total(lines: Sequence[Line]) -> Sequence[Line]:
    """Mark the rows after the grand total as another table, unless they continue the holdings."""
    first = next((place for place, line in enumerate(lines) if line.is_holding), 0)
    end = next((place for place, line in enumerate(lines) if _is_grand(line, first, place)), None)
    if end is None:
        return _without_extract(lines, first)
    rest = lines[end + 1 :]
    if _is_more_of_the_book(lines[: end + 1], rest):
        return lines

    def disclosed(line: Line) -> Line:
        is_net_assets = line.kind == TOTAL and NET_ASSETS.search(says_total(line))
        return line if line.kind == TEXT or is_net_assets else line.but(kind=OTHER_TABLE)

    return [*lines[: end + 1], *map(disclosed, rest)]


def _without_extract(lines: Sequence[Line], first: int) -> Sequence[Line]:
    """Mark as another table any bonds repeated below the last total, such as a top ten."""
    totals = [place for place, line in enumerate(lines) if line.kind == TOTAL]
    if not totals or not (span := lines[end := totals[-1]].covers) or span.start > first:
        return lines
    bonds = _like_bonds(lines[end:])
    again = set() if _new_among(bonds, lines[:end]) else set(bonds)
    return [line.but(kind=OTHER_TABLE) if line in again else line for line in lines]


def _like_bonds(lines: Sequence[Line]) -> list[Line]:
    return [
        line
        for line in lines
        if line.is_holding and (line.label.codes or (line.face and line.price))
    ]


def _new_among(bonds: Sequence[Line], above: Sequence[Line]) -> list[Line]:
    """The bonds that do not repeat a holding above with the same face."""
    held = (
        {(line.label.key or line.label.name, line.face) for line in above if line.is_holding}
        if bonds
        else ()
    )
    return [line for line in bonds if (line.label.key or line.label.name, line.face) not in held]


def _is_more_of_the_book(above: Sequence[Line], rest: Sequence[Line]) -> bool:
    """Whether new bonds follow the total that ends `above`, such as shorts or another account."""
    total, new = above[-1], _new_among(_like_bonds(rest), above)
    if gross_value(new) < MATERIAL * abs(total.value or total.face or 0):
        return False
    return not says_whole_fund(total) or any(map(says_whole_fund, rest))


def says_whole_fund(line: Line) -> bool:
    return line.kind == TOTAL and _IS_WHOLE_FUND.search(says_total(line)) is not None


def _is_grand(line: Line, first: int, place: int) -> bool:
    if not line.covers or line.covers.start > first or line.covers.stop != place:
        return line.kind == TOTAL and place > first and "grand total" in says_total(line)
    return line.is_whole_weight or _IS_GRAND.search(says_total(line)) is not None


def _has_same_figures(line: Line, other: Line) -> bool:
    return line.value is not None and line.value == other.value and line.face in (None, other.face)


def says_total(line: Line) -> str:
    """The text of the line's cell that names a total; blank if none does."""
    texts = (unaccented(cell) for cell in line.row.cells if isinstance(cell, str) and cell)
    return next(filter(SAYS_TOTAL.search, texts), "")


def _signs(ledger: Ledger) -> dict[int, Sign]:
    """The lines that may be totals, by index, each with the sign that suggests it."""
    table, lines = ledger.table, ledger.lines
    terms = [table.columns[meaning].place for meaning in _TERMS if meaning in table.columns]
    terms += [c.place for m in ("maturity", "coupon") for c in ledger.layout.columns_of(m)[:1]]
    sample = ledger.holdings[:100]
    usual = [
        sum(some) >= len(sample) / 2
        for some in zip(*(_holding_traits(ledger, line) for line in sample), strict=True)
    ]
    signs = {}
    for place, line in enumerate(lines):
        if not line.is_holding or (line.label.codes and not SAYS_TOTAL.search(line.label.id)):
            continue  # A row with a code is a holding, even one issued by Total.
        has_terms = any(not is_missing(line.row.at(column)) for column in terms)
        is_bare = not has_terms and (
            bool(terms) or any(map(operator.gt, usual, _holding_traits(ledger, line)))
        )
        if sign := _sign_by_label(ledger, line, is_bare, has_terms) or _sign_by_lack(
            ledger, line, is_bare
        ):
            signs[place] = sign
    return signs


def _holding_traits(ledger: Ledger, line: Line) -> tuple[bool, ...]:
    """Whether the line has an id, a face, a class and bond terms. A total usually lacks them."""
    has_class = bool(ledger.text(line, "asset_class"))
    return bool(line.label.id), line.face is not None, has_class, ledger.has_bond_terms(line)


def _sign_by_label(ledger: Ledger, line: Line, is_bare: bool, has_terms: bool) -> Sign | None:
    """The sign that a line's wording gives. `is_bare` means that it lacks what holdings have."""
    name = line.label.shown
    if line.kind == OTHER or (has_terms and name and not SAYS_TOTAL.search(unaccented(name))):
        return None
    if not (text := says_total(line)):
        return None
    # That percentage is a weight, not a coupon.
    is_with_share = is_bare and _TRAILING_WEIGHT.search(text)
    is_only_total = _ONLY_TOTAL.fullmatch(_TRAILING_WEIGHT.sub("", text) if is_bare else text)
    if is_only_total or _ENDS_IN_TOTAL.search(text) or not name:
        return Sign.LABEL
    if (line.face is not None or line.price) and ledger.has_bond_terms(line):
        return Sign.NO_TERMS if is_with_share else None
    return Sign.LABEL if is_bare else Sign.NO_TERMS


def _sign_by_lack(ledger: Ledger, line: Line, is_bare: bool) -> Sign | None:
    """The sign that a line gives by lacking a name, or the figures that holdings have."""
    if not line.label.shown:  # A missing name means nothing if no row has one.
        return Sign.NO_TERMS if is_bare or not LABELS.isdisjoint(ledger.table.columns) else None
    if _MAY_BE_TOTAL.fullmatch(line.label.shown):
        return Sign.NO_TERMS
    if not is_bare or LIKE_AN_ID.fullmatch(line.label.id):
        return None
    if line.face is not None and ledger.has_bond_terms(line):
        return None
    return Sign.NO_TERMS if line.kind in (BOND, UNKNOWN) else Sign.NOT_A_BOND


def _contributions(lines: Sequence[Line], signs: Mapping[int, Sign]) -> Floats:
    """What each line adds to a total, as an array indexed by line, figure and way of adding.

    The figures are face and value. The ways are: all rows, those that are surely not totals, and of
    those the bonds, the gross, the longs and the shorts.
    """
    held = [(line.face or 0, line.value or 0) if line.is_holding else (0, 0) for line in lines]
    figures = np.array(held, dtype=np.float64)
    is_sure = np.array([[place not in signs] for place in range(len(lines))])
    is_bond = np.array([[line.kind in (BOND, UNKNOWN)] for line in lines])
    sure = figures * is_sure
    ways = figures, sure, sure * is_bond, np.abs(sure), np.maximum(sure, 0), np.minimum(sure, 0)
    return np.stack(ways, axis=2)


def _matching_sums(
    lines: Sequence[Line], signs: Mapping[int, Sign], parts: Floats, order: range
) -> tuple[dict[int, range], dict[int, float]]:
    """For each possible total, find a run of lines just before it in `order` that sums to it.

    Return the runs that were found, and each possible total's relative error from its nearest sum.
    """
    found, misses = dict[int, range](), dict[int, float]()
    edges = [place for place in order if place in signs or not lines[place].is_holding]
    places, sums = [order[0] - order.step], np.zeros((len(edges) + 1, *parts.shape[1:]))
    running = sums[0].copy()  # the sum so far; `sums` keeps it just before each edge
    for count, place in enumerate(edges, start=1):
        first, last = sorted((places[-1], place))
        running += parts[first + 1 : last].sum(axis=0)
        if place in signs:
            start = max(count - _EDGES_SEARCHED, 0)
            kept = [0, *range(start or 1, count)]
            gaps = running - (sums[:count] if not start else sums[kept])
            hit, misses[place] = _nearest_sum(lines[place], gaps)
            rounding = _ROUNDING_IF_LABELLED if signs[place] == Sign.LABEL else _ROUNDING
            if hit is not None and misses[place] <= rounding:
                first, last = sorted((places[kept[hit]], place))
                found[place] = range(first + 1, last)
        sums[count] = running
        places.append(place)
        if place in signs and place not in found and signs[place] != Sign.LABEL:
            running += parts[place]
    return found, misses


def _nearest_sum(line: Line, gaps: Floats) -> tuple[int | None, float]:
    """The index of the candidate sum nearest to the line's amount, and its relative error."""
    figure, amount = (1, line.value) if line.value else (0, line.face)
    if not amount:
        return None, 0.0
    errors = np.abs(np.abs(gaps[:, figure]) - abs(amount)).min(axis=1) / abs(amount)
    return int(np.flatnonzero(errors <= errors.min() + 1e-9)[-1]), float(errors.min())


def _repeated_lots(ledger: Ledger) -> set[Line]:
    """Rows that repeat a bond. Custodians list lots, their total and what is free under one id."""
    by_bond: dict[str, list[Line]] = defaultdict(list)
    for line in ledger.holdings:
        if line.label.id:
            by_bond[line.label.key].append(line)
    found: set[Line] = set()
    for lots in (lots for lots in by_bond.values() if lots[1:]):
        found |= (summary := _for_all_accounts(lots))
        rows = [line for line in lots if line not in summary]
        totals = [line for line in rows if _total_column(line) is not None]
        if 0 < len(totals) < len(rows):
            found |= {*rows} - {*_rows_to_keep(rows, totals, _total_column(totals[0]) or 0)}
    return found


def _for_all_accounts(rows: Sequence[Line]) -> set[Line]:
    """The rows that repeat a bond's lots under an account named "All"."""
    summary = {line for line in rows if not _ALL_ACCOUNTS.isdisjoint(line.row.cells)}
    others = _face(line for line in rows if line not in summary)
    return summary if others and abs(_face(summary) - others) <= _ROUNDING * abs(others) else set()


def _rows_to_keep(rows: Sequence[Line], totals: Sequence[Line], column: int) -> Sequence[Line]:
    """The rows to keep: lots that add up to the totals, or the totals if only they are priced."""
    others = [line for line in rows if _total_column(line) is None]
    by_type: dict[str, list[Line]] = defaultdict(list)
    for line in others:
        by_type[line.row.text(column)].append(line)
    for lots in (*by_type.values(), others):
        if abs(_face(lots) - _face(totals)) <= _ROUNDING * abs(_face(totals)):
            return totals if totals[0].price and not any(line.price for line in lots) else lots
    return rows


def _total_column(line: Line) -> int | None:
    texts = ((place, cell) for place, cell in enumerate(line.row.cells) if isinstance(cell, str))
    return next((p for p, t in texts if _ENDS_IN_TOTAL.search(t) and SAYS_TOTAL.search(t)), None)


def _face(lines: Iterable[Line]) -> float:
    return sum(line.face or 0 for line in lines)
