"""An estimate for each bond, with what its reader should know of it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Mask
from liquidity.errors import Note, count_of, list_names
from liquidity.frames import (
    NamedColumns,
    Tabular,
)


@frozen(kw_only=True, repr=False)
class Estimate(Tabular):
    """One figure for each bond of a history.

    Attributes:
        values: By id, in the unit of the Bond attribute of the same name. A bond whose history
            gives no estimate is absent, and its remarks say why.
        remarks: By id, for each bond that has any: gaps, bad ticks and the like.
        notes: The days that were used, and a count of each kind of remark.
    """

    values: dict[str, float]
    remarks: dict[str, tuple[str, ...]]
    notes: tuple[str, ...]

    def _headlines(self) -> dict[str, Any]:
        median = float(np.median([*self.values.values()])) if self.values else None
        return {"values": self.values, "median": median, "remarks": self.remarks}

    def _table(self) -> NamedColumns:
        ids = [*dict.fromkeys([*self.values, *self.remarks])]
        return [
            ("id", ids),
            ("value", [self.values.get(name, np.nan) for name in ids]),
            ("remarks", ["; ".join(self.remarks.get(name, ())) for name in ids]),
        ]


class HistoryRemarks:
    """Collects what was found in each bond's history."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._ids = ids
        self._by_bond: dict[str, list[str]] = defaultdict(list)
        self._by_kind: dict[Note, list[str]] = defaultdict(list)

    def add(self, bond: int, kind: Note, detail: str) -> None:
        self._by_bond[self._ids[bond]].append(f"{kind}: {detail}")
        self._by_kind[kind].append(self._ids[bond])

    def add_days(self, kind: Note, days: Mask) -> None:
        """Add a remark for each bond that has marked days. `days` has a column for each bond."""
        counts = days.sum(axis=0)
        for bond in np.flatnonzero(counts).tolist():
            self.add(bond, kind, count_of(int(counts[bond]), "day"))

    def by_bond(self) -> dict[str, tuple[str, ...]]:
        return {name: tuple(self._by_bond[name]) for name in self._ids if name in self._by_bond}

    def notes(self) -> list[str]:
        return [
            Note(
                f"{kind if kind.startswith('adv') else kind.capitalize()}: {list_names(names)} "
                f"({len(names):,} of {count_of(len(self._ids), 'bond')}).",
                code=kind.code,
                ids=names,
            )
            for kind, names in self._by_kind.items()
        ]

    def estimate(self, values: Floats, notes: Iterable[str]) -> Estimate:
        """The Estimate of these values, with the remarks. A NaN leaves its bond out."""
        found = zip(self._ids, values.tolist(), strict=True)
        return Estimate(
            values={name: value for name, value in found if not np.isnan(value)},
            remarks=self.by_bond(),
            notes=(*notes, *self.notes()),
        )
