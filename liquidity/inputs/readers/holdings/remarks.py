"""Notes on some of the positions, each with the share of the book that it touches."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping

from liquidity.checks import count_of, list_names


class Remarks:
    def __init__(self) -> None:
        self._touched: dict[str, set[Hashable]] = defaultdict(set)

    def add(self, remark: str, keys: Iterable[Hashable]) -> None:
        self._touched[remark].update(keys)

    def texts(self) -> list[str]:
        return [remark for remark, touched in self._touched.items() if touched]

    def notes(self, ids: Mapping[Hashable, str], values: Mapping[Hashable, float]) -> list[str]:
        """`values` are the positions' gross values, in the book's order."""
        total, notes = sum(values.values()), []
        for remark, touched in self._touched.items():
            keys = [key for key in ids if key in touched]
            if len(keys) == len(ids):
                notes.append(f"{remark} (100% of the book).")
            elif keys:
                share = sum(values[key] for key in keys) / total if total else 0
                extent = f"{count_of(len(keys), 'position')}, {share:.1%} of gross value"
                notes.append(f"{remark}: {list_names([ids[key] for key in keys])} ({extent}).")
        return notes
