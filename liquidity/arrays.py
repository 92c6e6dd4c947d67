"""The kinds of array in use, and the few operations on them that every room shares."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypeVar, cast

import numpy as np
from attrs import cmp_using, fields_dict
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

_T = TypeVar("_T")
_Array = TypeVar("_Array", bound=NDArray[Any])

TINY = 1e-300  # added to a divisor, so that 0 / 0 gives 0


def row_dot(left: Floats, right: Floats) -> Floats:
    """The dot product of each row of one array with the same row of the other."""
    product: Floats = np.einsum("...i,...i->...", left, right)
    return product


def dot(left: Floats, right: Floats) -> float:
    """The dot product of two arrays of one shape.

    It avoids BLAS, whose threads are slow to wake.
    """
    # Order K avoids a copy.
    order: Literal["K", "C"] = "K" if left.strides == right.strides else "C"
    return float(np.einsum("i,i", left.ravel(order), right.ravel(order)))


def sums_at(places: Indices, amounts: Floats | None, least_count: int = 0) -> Floats:
    """Sum the amounts by index, as np.bincount does, in floats.

    With no amounts, count the indices.
    """
    return np.bincount(places, amounts, least_count).astype(np.float64, copy=False)


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


same_array = cmp_using(eq=np.array_equal, require_same_type=False)


def records(kind: type[_T], **columns: Iterable[Any]) -> tuple[_T, ...]:
    """An instance of `kind` for each row of the columns, holding Python's numbers and not numpy's.

    `kind` is an attrs class, whose validators do not run. Its slots are filled by column, which is
    ten times quicker than calling it for each row.
    """
    lists = {n: c.tolist() if isinstance(c, np.ndarray) else list(c) for n, c in columns.items()}
    (count,) = {len(values) for values in lists.values()}
    made = tuple(map(object.__new__, [kind] * count))
    for name in fields_dict(cast(Any, kind)):
        list(map(getattr(kind, name).__set__, made, lists[name]))
    return made


def with_slots(kind: type[_T], values: Mapping[str, Any]) -> _T:
    """Make an attrs object from its fields and cached properties, without its validators."""
    made = object.__new__(kind)
    for name, value in values.items():
        object.__setattr__(made, name, value)
    return made
