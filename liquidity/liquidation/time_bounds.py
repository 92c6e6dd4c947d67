"""The range of times that the constraints leave to each position."""

from decimal import ROUND_CEILING, Context

import numpy as np

from liquidity.arrays import Floats
from liquidity.book import PositionArrays, positions_note
from liquidity.errors import (
    Aside,
    InfeasibleError,
    Note,
    Phrase,
    Problem,
    count_of,
    list_names,
    phrase,
)
from liquidity.liquidation.plan import Constraint

_ROUNDING = 1e-12  # relative; it lets 3 ADV at 10% a day fit in 30 days despite rounding


class TimeBounds:
    """Each position's least and greatest days, and the constraint that sets each."""

    def __init__(
        self,
        held: PositionArrays,
        deadline: float,
        min_days: float | None,
        max_participation: float | None,
    ) -> None:
        self._held = held
        self._max_participation = max_participation
        self._min_days = min_days or 0.0
        self._deadline = deadline
        at_full_pace = held.sizes / held.bonds.adv / (max_participation or np.inf)
        self.shortest: Floats = np.maximum(at_full_pace, self._min_days)
        self.longest: Floats = np.minimum(held.deadlines, deadline)

    def clip(self, days: Floats) -> Floats:
        """Clip days to the bounds, and put any that is within rounding of a bound exactly on it."""
        days = np.where(days < self.shortest * (1 + _ROUNDING), self.shortest, days)
        return np.where(days > self.longest * (1 - _ROUNDING), self.longest, days)

    def allow(self, days: Floats) -> bool:
        return bool(np.allclose(self.clip(days), days, rtol=2 * _ROUNDING, atol=0))

    def require_feasible(self) -> None:
        late = np.flatnonzero(self.shortest > self.longest * (1 + _ROUNDING))
        if not late.size:
            return
        ids = self._held.bonds.id.tolist()
        slowest_first = late[np.argsort(-self.shortest[late], kind="stable")].tolist()
        needs = [
            f"{ids[i]} needs {rounded_up(self.shortest[i])} days for its {self._lower_limit(i)} "
            f"but its {self._upper_limit(i)} is {self.longest[i]:g}"
            for i in slowest_first
        ]
        earliest = float(self.shortest.max())
        causes = " and ".join(sorted({self._lower_limit(i) for i in slowest_first}))
        fault = Phrase(
            Aside(f"The constraints cannot all hold for {count_of(late.size, 'position')}: "),
            needs[0],
            Aside(list_names(needs).removeprefix(needs[0])),
        )
        remedy = phrase(
            "The earliest feasible deadline for the book is {} days.{}",
            rounded_up(earliest),
            Aside(f" Allow each position the days that it needs, or loosen {causes}."),
        )
        in_order = late[np.argsort(self._held.rows[late])]
        raise InfeasibleError(Problem(fault, remedy), tuple(ids[i] for i in in_order), earliest)

    def binding(self, days: Floats) -> list[Constraint | None]:
        """The constraint that each time sits on."""
        at_longest = np.isclose(days, self.longest, rtol=_ROUNDING, atol=0)
        at_shortest = np.isclose(days, self.shortest, rtol=_ROUNDING, atol=0)
        found: list[Constraint | None] = [None] * len(days)
        for i in np.flatnonzero(at_longest | at_shortest).tolist():
            found[i] = self._upper_limit(i) if at_longest[i] else self._lower_limit(i)
        return found

    def notes(self, days: Floats) -> list[str]:
        """Warn of days outside the bounds, and of a max_participation in a doubtful unit."""
        too_fast = days < self.shortest * (1 - _ROUNDING)
        too_slow = days > self.longest * (1 + _ROUNDING)
        notes = positions_note(
            self._held,
            too_slow,
            Note.warning("Valued as given, though past the deadline", code="days_past_deadline"),
        )
        notes += positions_note(
            self._held,
            too_fast,
            Note.warning(
                "Valued as given, though faster than min_days or max_participation",
                code="days_below_minimum",
            ),
        )
        if (self._max_participation or 0) > 1:
            pace = f"max_participation is {self._max_participation:.0%} of ADV a day"
            notes.append(
                Note.warning(f"{pace}; check its unit (0.25 is 25%).", code="unit_in_doubt")
            )
        return notes

    def _lower_limit(self, i: int) -> Constraint:
        return "min_days" if self.shortest[i] == self._min_days else "max_participation"

    def _upper_limit(self, i: int) -> Constraint:
        return "deadline" if self.longest[i] == self._deadline else "position_deadline"


def rounded_up(days: float) -> str:
    """Days as text, rounded up to six digits, so that they are feasible when typed back."""
    exact_enough = Context(prec=13).create_decimal(float(days))
    return f"{float(Context(prec=6, rounding=ROUND_CEILING).plus(exact_enough)):g}"
