"""Checks of the numbers that users give, and the wording that their errors share."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from attrs import cmp_using, frozen

from liquidity.arrays import Floats
from liquidity.errors import InputError

_T = TypeVar("_T")
_NAMES_LISTED = 8

same_array = cmp_using(eq=np.array_equal, require_same_type=False)


@frozen
class Quantity:
    """A named number, its valid range, and what to tell a user who misses it."""

    name: str
    remedy: str
    minimum: float = -math.inf
    above: float = -math.inf
    below: float = math.inf
    maximum: float = math.inf
    is_whole: bool = False

    def check(self, value: object, where: str = "") -> float:
        """The value as a float, or an InputError."""
        if not isinstance(value, float):
            value = self._to_float(value, where)
        in_range = self.minimum <= value <= self.maximum and self.above < value < self.below
        if not in_range or (self.is_whole and value % 1):
            raise self.error(where, f"is {value:.12g}, but must be {self._requirement(value)}")
        return float(value)

    def check_array(self, values: Any, labels: Sequence[str] = ()) -> Floats:
        """A read-only copy of an array of any shape. `labels` name the places on its first axis."""
        is_numeric = isinstance(values, np.ndarray) and values.dtype.kind in "fiu"
        if np.ma.is_masked(values):
            raise self.error("", "has masked values")
        cells = np.asarray(values) if is_numeric else np.array(values, dtype=object)
        if is_numeric or set(map(type, cells.flat)) <= {float, np.float64}:
            cells = cells.astype(np.float64)
            suspect = ~((cells >= self.minimum) & (cells > self.above) & (cells < self.below))
            suspect |= (cells > self.maximum) | (self.is_whole and cells != np.floor(cells))
        else:
            suspect = np.ones(cells.shape, dtype=bool)
        for place in np.argwhere(suspect):
            self.check(cells[tuple(place)], _describe_place(place, labels))
        return read_only(cells.astype(np.float64, copy=False))

    def _to_float(self, value: object, where: str) -> float:
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            raise self.error(where, f"is {value!r:.60}, which is not a number")
        try:
            return float(value)
        except (OverflowError, ValueError):
            return math.nan

    def _requirement(self, value: float) -> str:
        if not math.isfinite(value):
            return "a finite number"
        if value >= self.below:
            return f"below {self.below:g}"
        if value > self.maximum:
            return f"at most {self.maximum:g}"
        if value <= self.above:
            return f"above {self.above:g}"
        return f"at least {self.minimum:g}" if value < self.minimum else "a whole number"

    def error(self, where: str, fault: str, remedy: str = "") -> InputError:
        place = f"{where}: " if where else ""
        return InputError(f"{place}{self.name} {fault}. {remedy or self.remedy}")


def _describe_place(place: Iterable[int], labels: Sequence[str]) -> str:
    parts = [
        labels[index] if axis == 0 and index < len(labels) else f"{word} {index + 1}"
        for axis, (word, index) in enumerate(zip(("row", "column"), place, strict=False))
    ]
    return ", ".join(parts)


def read_only(array: Floats) -> Floats:
    array.flags.writeable = False
    return array


def valid(quantity: Quantity, *, optional: bool = False) -> Callable[[Any, Any, Any], None]:
    """An attrs validator that also stores the value as a float. Errors name an owner with an id."""

    def validate(owner: Any, attribute: Any, value: Any) -> None:
        if value is not None or not optional:
            where = f"{type(owner).__name__} {owner.id}" if hasattr(owner, "id") else ""
            object.__setattr__(owner, attribute.name, quantity.check(value, where))

    return validate


def true_or_false(_: Any, attribute: Any, value: Any) -> None:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{attribute.name} is {value!r}. Give True or False.")


def one_of(choices: Sequence[str]) -> Callable[[Any, Any, Any], None]:
    """An attrs validator."""
    return lambda _, attribute, value: check_choice(attribute.name, value, choices)


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r:.60}. Choose from {', '.join(choices)}.")


def check_type(name: str, value: object, kind: type[_T], example: str) -> _T:
    if not isinstance(value, kind):
        raise InputError(f"{name} is {value!r:.60}, which is no {kind.__name__}. Give {example}.")
    return value


def listed_or(name: str, values: Iterable[_T] | None, default: Sequence[_T]) -> list[_T]:
    if values is None:
        return list(default)
    listed = list(values) if np.iterable(values) and not isinstance(values, str) else []
    if not listed:
        raise InputError(f"{name} is {values!r:.60}. Give a list of one number or more.")
    return listed


def list_names(names: Sequence[str]) -> str:
    """'A, B, C', cut short with 'and 12 more'."""
    hidden = len(names) - _NAMES_LISTED
    return ", ".join(names[:_NAMES_LISTED]) + (f" and {hidden:,} more" if hidden > 0 else "")


def plain(name: str) -> str:
    """A name without its case and spacing."""
    return re.sub(r"[\s_-]", "", name).casefold()


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
