"""Results kept by the values that they came from, so that several formulas share one solve."""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable
from types import SimpleNamespace

from attrs import evolve

from liquidity.tables import Result, RowsOnDemand


class ResultCache:
    """The least recently used go first. A result over `most_cells` stays only until the next."""

    def __init__(self, most_results: int, most_cells: int) -> None:
        self._most_results, self._most_cells = most_results, most_cells
        self._results: OrderedDict[bytes, tuple[Result, int]] = OrderedDict()

    def get(self, key: object, compute: Callable[[], Result]) -> Result:
        digest = _digest(key)
        if digest not in self._results:
            result = evolve(compute(), basis=None)
            cells = _cells_in(dict(result.tables))
            self._results[digest] = result, cells
        self._results.move_to_end(digest)
        while len(self._results) > 1 and self._is_full():
            self._results.popitem(last=False)
        return self._results[digest][0]

    def clear(self) -> None:
        self._results.clear()

    def _is_full(self) -> bool:
        cells = sum(cells for _, cells in self._results.values())
        return len(self._results) > self._most_results or cells > self._most_cells


def _cells_in(value: object) -> int:
    """Going by the last item of each list."""
    if isinstance(value, dict):
        return sum(map(_cells_in, value.values()))
    return (
        len(value) * _cells_in(value[-1]) if isinstance(value, list | RowsOnDemand) and value else 1
    )


def _digest(key: object) -> bytes:
    """Not a tuple of the cells: that would keep every matrix alive, and take TRUE for 1."""
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update))
    pickler.fast = True  # no memo, so that equal values give equal bytes
    pickler.dump(key)
    return digest.digest()
