"""A book's terms and quotes as arrays, with NaN for what is not known."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from liquidity.arrays import Floats, Mask
from liquidity.book import BondTerms, Quote

DAYS_A_YEAR = 365.25
_EPOCH = date(1970, 1, 1).toordinal()


class TermsArrays:
    """A book's terms and quotes, read a column at a time. `sizes` are the faces, with no sign."""

    def __init__(
        self,
        terms: Sequence[BondTerms],
        quotes: Sequence[Quote],
        as_of: date,
        currency: str,
        sizes: Floats,
    ) -> None:
        self.terms, self.quotes, self.as_of, self.sizes = terms, quotes, as_of, sizes
        self.country = self.term("country")
        self.currency = np.array([each.currency or currency for each in terms])

    def term(self, name: str) -> NDArray[Any]:
        return np.array([getattr(each, name) for each in self.terms])

    def number(self, name: str) -> Floats:
        return np.array([getattr(each, name) for each in self.terms], dtype=np.float64)

    def quoted(self, name: str) -> Floats:
        return np.array([getattr(each, name) for each in self.quotes], dtype=np.float64)

    def years_to(self, name: str) -> Floats:
        days = (getattr(each, name) for each in self.terms)
        ordinals = np.array([day.toordinal() if day else None for day in days], dtype=np.float64)
        return (ordinals - self.as_of.toordinal()) / DAYS_A_YEAR

    def dates_in(self, years: Floats) -> NDArray[Any]:
        days = np.rint(years * DAYS_A_YEAR) + self.as_of.toordinal() - _EPOCH
        dates: NDArray[Any] = days.astype(np.int64).astype("datetime64[D]")
        return dates


def by_text(texts: NDArray[np.str_], value_of: Callable[[str], float | None]) -> Floats:
    """`value_of` each text, called once for each different text. None becomes NaN."""
    # Sort only the first text of each run: most books have long runs, and sorting is the slow part.
    starts = np.flatnonzero(np.append(True, texts[1:] != texts[:-1])[: len(texts)])
    names, places = np.unique(texts[starts], return_inverse=True)
    values = np.array([value_of(name) for name in names.tolist()], dtype=np.float64)
    return np.repeat(values[places], np.diff(starts, append=len(texts)))


def of_class(classes: NDArray[np.str_], field: str, parameters: Mapping[str, float]) -> Floats:
    """Each position's parameter "<class>_<field>"; NaN if its class has no such parameter."""
    return by_text(classes, lambda name: parameters.get(f"{name.lower()}_{field}"))


def of_kind(
    kinds: NDArray[np.str_], classes: NDArray[np.str_], field: str, parameters: Mapping[str, float]
) -> Floats:
    """Each position's parameter for its kind, or else for its class."""
    return first_known(of_class(kinds, field, parameters), of_class(classes, field, parameters))


def first_known(*choices: Floats | float) -> Floats:
    found = np.asarray(choices[0], dtype=np.float64)
    for choice in choices[1:]:
        found = np.where(np.isnan(found), choice, found)
    return found


def only(which: Mask, values: Floats | float) -> Floats:
    return np.where(which, values, np.nan)


def known(values: Floats) -> Mask:
    is_known: Mask = ~np.isnan(values)
    return is_known
