"""Which rows of a table are bonds, which only add up others, and what the rest are."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import compress

from attrs import evolve, frozen

from liquidity.errors import InputError
from liquidity.inputs.cells import (
    HOLDINGS,
    NUMERIC,
    Cell,
    DecimalMark,
    Label,
    Row,
    Table,
    Unit,
    is_error,
    is_header,
    is_missing,
    is_number,
    label_of,
    read_number,
)
from liquidity.quantities import MARKET_VALUE, plain

BOND, CASH_KIND, POOL = "bond", "cash", "ABS or MBS pool"
UNKNOWN = "unknown"  # a stated class that means nothing here; it is taken for a bond


def words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b({pattern})s?\b", re.IGNORECASE)


_POOLS = "abs|[cr]?mbs|clo|cdo|cmo|tba|securiti[sz]ed|(asset|mortgage).backed|pass.?through"
_FEATURES = words(r"sinking fund|with .*|(call|put) option|(hard|local|foreign) currency")
_STARTS_WITH_CASH = re.compile(r"^cash\b(?! bond)", re.IGNORECASE)
# The first that matches decides: a "bond future" is a derivative.
_BY_CLASS = (
    (CASH_KIND, _STARTS_WITH_CASH),
    ("derivative", words("derivative|future|swap|swaption|option|forward|warrant")),
    ("derivative", words("fut|fwd|opt|fx|cds|cdx|irs|trs")),
    (POOL, words(f"{_POOLS}|pool")),
    ("money market", words("money market|stiv|repo|repurchase agreement")),
    ("fund", words("fund|etf")),
    ("other", words("not a bond")),
    (BOND, words("bond|note|bill|debenture|debt|fixed income")),
    (CASH_KIND, words("cash|currenc(y|ie)|deposit|margin")),
    ("equity", words("equit(y|ie)|stock|share|preferred")),
    ("loan", words("loan")),
    (POOL, words("mortgage")),
    (BOND, words("corp(orate)?|gov(t|ernment)?|treasur(y|ie)|sovereign|muni(cipal)?|agenc(y|ie)")),
    (BOND, words("credit|gilt|covered|supra(national)?|frn|ig|hy")),
)
_BY_SECTOR = ((POOL, words(_POOLS)), (CASH_KIND, _STARTS_WITH_CASH))
# Only what no issuer is called: there are bonds of "Cash America", and of funds.
_BY_NAME = (
    (CASH_KIND, re.compile(r"^([A-Z]{3} )?cash(\W+[A-Z]{3}| ?\(.*)?$|^(us dollars?|euro)$", re.I)),
    (CASH_KIND, words(r"cash (balance|collateral|equivalent|and|at bank)|cash(?= &)")),
    ("other", words("net other asset|other net asset|other assets (and|less|net)")),
    ("money market", words("money market|liquidity fund")),
    ("derivative", re.compile(r"\b(cdx|itraxx|fut|fx forward)\b|\b(futures?|swap)$", re.I)),
    (POOL, words("tba")),
)


@lru_cache(maxsize=1000)
def _stated(asset_class: str, sector: str) -> str:
    bare = _FEATURES.sub(" ", asset_class).strip() or "bond"
    by_class = next((kind for kind, pattern in _BY_CLASS if pattern.search(bare)), UNKNOWN)
    if by_class not in (BOND, UNKNOWN):
        return by_class
    return next((kind for kind, pattern in _BY_SECTOR if pattern.search(sector)), by_class)


def kind_of_asset(asset_class: str, sector: str, *names: str) -> str:
    asset_class = "" if is_missing(asset_class) else asset_class
    stated = _stated(asset_class, sector)
    if stated != UNKNOWN and (asset_class or stated != BOND):
        return stated
    named = (kind for kind, pattern in _BY_NAME for name in names if pattern.search(name))
    return next(named, stated)


_SAYS_TOTAL = words("(sub)?total|sum|net asset|nav|summe|gesamt|totale|totaal|somme")
_MAY_BE_TOTAL = re.compile(r"\W*(portfolio|fund|book|all|net|gross)\W*", re.IGNORECASE)
_ONLY_TOTAL = re.compile(
    r"\W*((grand|sub|net|gross|portfolio|fund|book)\W*){0,3}(totals?|sum|assets|nav|summe|gesamt)"
    r"(\W+(net|gross|longs?|shorts?|bonds|holdings|portfolio|positions|assets|investments))*\W*",
    re.IGNORECASE,
)


class Sums:
    """The faces so far, and since the last total, which a total row would repeat."""

    def __init__(self) -> None:
        self._all, self._section, self._count = [0.0, 0.0], [0.0, 0.0], 0

    def add(self, face: float) -> None:
        self._count += 1
        for sums in (self._all, self._section):
            sums[0], sums[1] = sums[0] + face, sums[1] + abs(face)

    def close(self) -> None:
        self._section = [0.0, 0.0]

    def has(self, face: float | None) -> bool:
        sums = [*self._all, *self._section] if self._count > 1 and face is not None else []
        return any(abs((face or 0) - total) <= 1e-6 * self._all[1] for total in sums)


def is_total(table: Table, row: Row, label: Label, face: float | None, sums: Sums) -> bool:
    if label.codes and not _SAYS_TOTAL.search(label.id):
        return False  # Total is also an issuer.
    texts = [cell for cell in row.cells if isinstance(cell, str) and _SAYS_TOTAL.search(cell)]
    if not label.shown and not texts:
        return sums.has(face) or (face is None and _lacks(table, row, "face", "adv", "price"))
    if not texts or (label.shown and label.shown not in texts):
        return bool(_MAY_BE_TOTAL.fullmatch(label.shown)) and sums.has(face)
    has_coupon = any(map(str.isdigit, label.shown))
    is_bare = not has_coupon and _lacks(table, row, "price", "adv", "volatility")
    return is_bare or any(map(_ONLY_TOTAL.fullmatch, texts)) or sums.has(face)


def _lacks(table: Table, row: Row, *meanings: str) -> bool:
    present = [meaning for meaning in meanings if meaning in table.columns]
    return bool(present) and all(is_missing(table.cell(row, meaning)) for meaning in present)


def group_rows(faces: Sequence[float], has_id: Sequence[bool]) -> set[int]:
    """The places of rows with no id that head or close a group of rows, and repeat its face."""
    running, count = 0.0, 0
    marks = [(-1, running, count)]  # at each edge of a group: the face and the rows before it
    for place, face in enumerate(faces):
        if has_id[place]:
            running, count = running + face, count + 1
        else:
            marks.append((place, running, count))
    marks.append((len(faces), running, count))
    by_sum: dict[int, list[int]] = defaultdict(list)
    for _, total, rows in marks:
        by_sum[round(total)].append(rows)

    sizes = {}
    for place, total, rows in marks[1:-1]:
        later = (end - rows for end in by_sum.get(round(total + faces[place]), [])[-1:])
        earlier = (rows - start for start in by_sum.get(round(total - faces[place]), [])[:1])
        if faces[place] and (size := max([*later, *earlier], default=0)) > 0:
            sizes[place] = size
    # Two neighbours can have one face by chance, unless the table is seen to have groups.
    return set(sizes) if max(sizes.values(), default=0) > 1 or len(sizes) > 1 else set()


TOTAL, TEXT, OTHER_TABLE = "total", "text", "another table"
NOT_HOLDINGS = (TOTAL, TEXT, OTHER_TABLE)
_LIKE_AN_ID = re.compile(r"\w{1,3}|[\w./-]*\d[\w./-]*")


@frozen
class Line:
    row: Row
    label: Label
    kind: str
    value: float | None  # its market value, if the table gives one
    face: float | None
    is_of_unknown_class: bool


def sort_rows(table: Table, mark: DecimalMark, include_pools: bool) -> list[Line]:
    lines = list(_one_by_one(table, mark, include_pools))
    places = [place for place, line in enumerate(lines) if line.kind not in NOT_HOLDINGS]
    has_id = [bool(lines[place].label.id) or lines[place].kind != BOND for place in places]
    for group in group_rows([lines[place].face or 0 for place in places], has_id):
        lines[places[group]] = evolve(lines[places[group]], kind=TOTAL)
    return lines


def _one_by_one(table: Table, mark: DecimalMark, include_pools: bool) -> Iterator[Line]:
    places = [column.place for meaning, column in table.columns.items() if meaning in NUMERIC]
    has_numbers, last = _rows_with_numbers(table, places)
    sums, is_elsewhere = Sums(), False
    for index, row in enumerate(table.rows):
        label, value = label_of(table, row), lenient(table, row, "market_value", mark)
        face = lenient(table, row, "face", mark)
        if not has_numbers[index] and is_header(row, HOLDINGS):
            own, found = _texts(table.header), _texts(row)
            is_elsewhere = len(own) != len(found) or not all(map(str.__contains__, own, found))
            kind = OTHER_TABLE if is_elsewhere else TEXT
        elif is_elsewhere:
            kind = OTHER_TABLE
        elif not has_numbers[index] and _is_text(table, row, label, places, index > last):
            kind = TEXT
        elif is_total(table, row, label, face, sums):
            kind = TOTAL
            sums.close()
        else:
            kind = _asset_kind(table, row, label)
            kind = BOND if kind == POOL and include_pools else kind
            if face and value == 0 and kind in (BOND, UNKNOWN):
                kind = kind if lenient(table, row, "price", mark) else "bond of no value"
            sums.add(face or 0)
        yield Line(row, label, BOND if kind == UNKNOWN else kind, value, face, kind == UNKNOWN)


def _rows_with_numbers(table: Table, places: Sequence[int]) -> tuple[list[bool], int]:
    """Whether each row has a number in these columns, and the place of the last that has."""
    found = [any(is_number(row.at(place)) for place in places) for row in table.rows]
    return found, max(compress(range(len(found)), found), default=len(found))


def has_pools(table: Table, lines: Sequence[Line]) -> bool:
    return any(_asset_kind(table, line.row, line.label) == POOL for line in lines)


def lenient(table: Table, row: Row, meaning: str, mark: DecimalMark) -> float | None:
    """A number that only sorts or describes a row, so that a bad one is no error here."""
    column = table.columns.get(meaning)
    return amount_in(row.at(column.place), mark, meaning, column.unit) if column else None


def amount_in(
    cell: Cell, mark: DecimalMark, meaning: str = "", unit: Unit | None = None
) -> float | None:
    if cell == "":
        return None
    with suppress(InputError):
        number = read_number(cell, NUMERIC.get(meaning, MARKET_VALUE), "", mark, unit)
        return MARKET_VALUE.check(number.value)
    return None


def _texts(row: Row) -> list[str]:
    return [plain(row.text(place)) for place in row.filled()]


def _is_text(table: Table, row: Row, label: Label, numeric: Sequence[int], is_at_end: bool) -> bool:
    """A footnote or a section's name, and not a bond whose numbers are missing or wrong."""
    if len(row.filled()) > 2 and _asset_kind(table, row, label) not in (BOND, UNKNOWN):
        return False
    if _LIKE_AN_ID.fullmatch(label.id) or any(map(is_error, row.cells)):
        return False
    if all(is_missing(row.at(place)) for place in numeric):
        return len(row.filled()) <= 2
    return len(row.filled()) == 1 or (is_at_end and len(row.filled()) < len(table.columns))


def _asset_kind(table: Table, row: Row, label: Label) -> str:
    stated = table.text(row, "asset_class"), table.text(row, "sector")
    return kind_of_asset(*stated, label.id, label.name)
