"""What is kept between formulas, by the values that it came from."""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable, Hashable
from types import SimpleNamespace
from typing import Generic, TypeVar

_T = TypeVar("_T")


class LatestUsed(Generic[_T]):
    """A cache that drops the least recently used item first, but always keeps the newest."""

    def __init__(self, cells_in: Callable[[_T], int], most_items: int, most_cells: int) -> None:
        self._cells_in, self._most_items, self._most_cells = cells_in, most_items, most_cells
        self._items: OrderedDict[Hashable, tuple[_T, int]] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], _T]) -> _T:
        if key not in self._items:
            item = make()
            self._items[key] = item, self._cells_in(item)
        self._items.move_to_end(key)
        while len(self._items) > 1 and self._is_full():
            self._items.popitem(last=False)
        return self._items[key][0]

    def values(self) -> list[_T]:
        return [item for item, _ in self._items.values()]

    def clear(self) -> None:
        self._items.clear()

    def _is_full(self) -> bool:
        cells = sum(cells for _, cells in self._items.values())
        return len(self._items) > self._most_items or cells > self._most_cells


def digest_of(key: object) -> bytes:
    """A short key for any values. A tuple would keep each matrix alive, and take TRUE for 1."""
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update), protocol=4)
    pickler.fast = True  # no memo, so that equal values give equal bytes
    pickler.dump(key)
    return digest.digest()
