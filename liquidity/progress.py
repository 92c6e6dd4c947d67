"""Telling a caller how far long work has got."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias, TypeVar

Progress: TypeAlias = Callable[[int, int], None] | None  # called with (rows done, total rows)

_T = TypeVar("_T")


def reporting(rows: Sequence[_T], progress: Progress) -> Iterator[_T]:
    for done, row in enumerate(rows, start=1):
        yield row
        if progress:
            progress(done, len(rows))
