"""Rows that only add up other rows."""

import re
from collections import defaultdict
from collections.abc import Sequence

from liquidity.inputs.cells.grid import Row, is_missing
from liquidity.inputs.cells.ids import Label
from liquidity.inputs.cells.table import Table
from liquidity.inputs.readers.holdings.classes import words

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
