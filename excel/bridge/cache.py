"""Results kept by the values that they came from, so that several formulas share one solve."""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable
from types import SimpleNamespace

from liquidity.tables import Result

_CELLS_A_ROW = 15  # A row of a matrix counts as several.


class ResultCache:
    """The least recently used go first. A result over `most_rows` stays only until the next."""

    def __init__(self, most_results: int, most_rows: int) -> None:
        self._most_results, self._most_rows = most_results, most_rows
        self._results: OrderedDict[bytes, tuple[Result, int]] = OrderedDict()

    def get(self, key: object, compute: Callable[[], Result]) -> Result:
        digest = _digest(key)
        if digest not in self._results:
            result = compute()
            rows = len(result.rows) * (1 + len(result.rows[0]) // _CELLS_A_ROW)
            rows += sum(len(plan.positions) for plan in result.plans if plan)
            rows += sum(map(len, result.details.values()))
            self._results[digest] = result, rows
        self._results.move_to_end(digest)
        while len(self._results) > 1 and self._is_full():
            self._results.popitem(last=False)
        return self._results[digest][0]

    def clear(self) -> None:
        self._results.clear()

    def _is_full(self) -> bool:
        rows = sum(rows for _, rows in self._results.values())
        return len(self._results) > self._most_results or rows > self._most_rows


def _digest(key: object) -> bytes:
    """Not a tuple of the cells: that would keep every matrix alive, and take TRUE for 1."""
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update))
    pickler.fast = True  # no memo, so that equal values give equal bytes
    pickler.dump(key)
    return digest.digest()
