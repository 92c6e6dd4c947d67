"""Which trade reports remain once cancels, corrections and reversals have voided their originals.

An amendment voids its original even if it is later voided itself, so they can come in any order.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence
from datetime import date
from itertools import combinations
from operator import attrgetter
from typing import TypeAlias

from attrs import evolve

from liquidity.market.trade import Trade

Rule: TypeAlias = tuple[str, ...]  # the attributes that an original shares with its amendment
Reports: TypeAlias = dict[int, Trade]  # by position in the bond's sorted reports

_PARTIES = "day", "side", "between_dealers"
_DETAILS = *_PARTIES, "volume", "is_capped", "price", "is_counted"
_COPY, _TIME = (*_DETAILS, "seconds"), (*_PARTIES, "seconds")
_NUMBERED_COPY, _MESSAGE = ("number", *_COPY), ("number", "report_day")
_IN_THE_DAY, _REDATED = ("number", "day"), ("number", "seconds", "volume", "price")

# The rules that match an amendment to its original. Each list is tried in order. A message number
# is unique only within its report date, so where that date differs or is unknown, other details
# must match too. A rule with original_number finds an original that has since been corrected.
_DATED = [
    (*_MESSAGE, "day"),
    ("original_number", "report_day", "day"),
    *((*_IN_THE_DAY, *details) for details in (["seconds"], ["volume", "price"])),
    _MESSAGE,
]
_UNDATED = [
    _NUMBERED_COPY,
    *(
        (*_IN_THE_DAY, *details)
        for count in (2, 1, 0)
        for details in combinations(("seconds", "volume", "price"), count)
    ),
    ("original_number", "day"),
]
_COPIES = [(*_NUMBERED_COPY, "report_day"), _NUMBERED_COPY, ("original_number", *_COPY)]
_BY_TIME = [_COPY, (*_TIME, "volume"), (*_TIME, "price"), _TIME]
_REVERSALS = [("number", *_DETAILS), _DETAILS, (*_IN_THE_DAY, "volume")]


def apply_amendments(reports: Sequence[Trade]) -> tuple[list[Trade], int]:
    """The trades that count, and the number of amendments that have no original."""
    bonds: dict[str, list[Trade]] = defaultdict(list)
    for report in reports:
        bonds[report.id].append(report)
    standing, unmatched = [], 0
    for tape in map(_BondReports, bonds.values()):
        tape.correct(tape.cancel())
        standing += [trade for trade in tape.reverse() if trade.is_counted]
        unmatched += tape.unmatched
    return standing, unmatched


def doubtful_pointers(reports: Sequence[Trade]) -> int:
    """How many corrections name a number that several reports bear, with no date to tell which."""
    undated = [r for r in reports if r.report_day is None and r.status != "cancel"]
    bearers = Counter((r.id, r.day, r.number) for r in undated if r.number)
    return sum(bearers[r.id, r.day, r.original_number] > 1 for r in undated)


class _UnmatchedTrades:
    """Reports that no amendment has voided yet. Each rule has an index, for quick matching."""

    def __init__(self, reports: Reports) -> None:
        self.left = reports
        self._indexes: dict[Rule, dict[Hashable, deque[int]]] = {}

    def add(self, place: int, report: Trade) -> None:
        self.left[place] = report
        for rule, index in self._indexes.items():
            index[attrgetter(*rule)(report)].append(place)

    def take(self, amendment: Trade, rules: Iterable[Rule], own: int | None = None) -> int | None:
        """Remove the first report that matches the amendment under a rule, and return its place.

        None if there is no match. `own` is the amendment's own place, which is never matched.
        """
        wanted = evolve(amendment, number=amendment.original_number)
        for rule in rules:
            if (place := self._first(rule, wanted)) is None:
                continue
            found = self.left[place]
            # Two corrections must not void each other.
            is_later = own is not None and place > own and found.status == "correction"
            if place == own or (is_later and "number" not in rule):
                continue
            if (found.report_day or date.min) <= (amendment.report_day or date.max):
                del self.left[place]
                return place
        return None

    def _first(self, rule: Rule, wanted: Trade) -> int | None:
        # Two reports do not match merely because both lack a number, a time or a report date.
        if (
            ("number" in rule and not wanted.number)
            or (rule == _TIME and wanted.seconds is None)
            or ("report_day" in rule and wanted.report_day is None)
        ):
            return None
        key = attrgetter(*rule)
        if rule not in self._indexes:
            self._indexes[rule] = defaultdict(deque)
            for place, report in self.left.items():
                self._indexes[rule][key(report)].append(place)
        queue = self._indexes[rule].get(key(wanted))
        while queue and queue[0] not in self.left:
            queue.popleft()
        return queue[0] if queue else None


class _BondReports:
    """One bond's reports. Call `cancel`, `correct` and `reverse` in that order."""

    def __init__(self, reports: list[Trade]) -> None:
        # Without numbers, an original_number matches nothing.
        if not any(report.number for report in reports):
            reports = [evolve(r, original_number="") if r.original_number else r for r in reports]
        ordered = sorted(reports, key=lambda r: (r.report_day or r.day, len(r.number), r.number))
        self._cancels: Reports = {}
        self._corrections: Reports = {}
        trades: Reports = {}
        reversals: Reports = {}
        for place, report in enumerate(ordered):
            if report.status == "cancel" and not report.is_reversal:
                self._cancels[place] = report
            elif report.status == "correction":
                self._corrections[place] = report
            else:
                (reversals if report.is_reversal else trades)[place] = report
        # Where several reports match, the first in this order is taken.
        self._live = _UnmatchedTrades(trades | self._corrections | reversals)
        self._old_sides = _UnmatchedTrades({})  # cancels that may be a correction's first half
        self.unmatched = 0

    def cancel(self) -> dict[int, int]:
        """Apply the cancels.

        Returns the place of each voided correction that names no original, mapped to its cancel's
        place.
        """
        self._fill_original_numbers()
        voided = {}
        for place, cancel in self._cancels.items():
            by_number = _COPIES + (_DATED if cancel.report_day else _UNDATED)
            rules = by_number if cancel.original_number else [_COPY]
            found = self._live.take(cancel, rules)
            self.unmatched += found is None
            correction = None if found is None else self._corrections.get(found)
            # The cancel copied the correction's original_number.
            if correction and correction.number == cancel.number:
                self._cancels[place] = evolve(cancel, original_number=cancel.number)
            if found is not None and correction and not correction.original_number:
                voided[found] = place
            else:
                self._keep_as_old_side(place)
        return voided

    def _fill_original_numbers(self) -> None:
        """Fill in original_number where a cancel carries its original's number as its own.

        TRACE has done that since February 2012. Earlier cancels state original_number.
        """
        rules = (_NUMBERED_COPY, _COPY, _IN_THE_DAY) if self._cancels else ()
        known = {rule: set(map(attrgetter(*rule), self._live.left.values())) for rule in rules}
        for place, cancel in self._cancels.items():
            has = {rule for rule in rules if attrgetter(*rule)(cancel) in known[rule]}
            if not cancel.original_number and (_NUMBERED_COPY in has or has == {_IN_THE_DAY}):
                self._cancels[place] = evolve(cancel, original_number=cancel.number)

    def _keep_as_old_side(self, place: int) -> None:
        cancel = self._cancels[place]
        is_own = cancel.original_number in ("", cancel.number)
        self._old_sides.add(place, cancel if is_own else evolve(cancel, number=""))

    def correct(self, voided: dict[int, int]) -> None:
        marked = []
        for place, cancel in voided.items():
            # With no numbers, a cancel that repeats a correction may only be its first half.
            is_sure = bool(self._cancels[cancel].original_number)
            if self._replace(place, may_void=is_sure or cancel > place) or is_sure:
                self._keep_as_old_side(cancel)
            else:
                marked.append(place)
        for place in marked:
            self._live.add(place, self._corrections[place])
        lone = sum(not self._replace(place) for place in self._corrections if place not in voided)
        self.unmatched += len(marked) + lone

    def _replace(self, place: int, may_void: bool = True) -> bool:
        """Void the correction's original, unless it is cancelled already.

        Returns whether it has one.
        """
        correction = self._corrections[place]
        beside, rules = [*_BY_TIME, ("day", "seconds")], _BY_TIME
        if correction.original_number and correction.report_day:
            beside, rules = [(*_MESSAGE, "day"), _MESSAGE, _IN_THE_DAY], _DATED
        elif correction.original_number:
            beside, rules = [_IN_THE_DAY, _REDATED], [*_UNDATED, _REDATED]
        if self._old_sides.take(correction, beside) is not None:
            return True
        return may_void and self._live.take(correction, rules, place) is not None

    def reverse(self) -> Iterable[Trade]:
        """Apply the reversals, and return the trades that remain."""
        trades = _UnmatchedTrades(
            {place: r for place, r in self._live.left.items() if not r.is_reversal}
        )
        reversals = [report for report in self._live.left.values() if report.is_reversal]
        # Match first the reversals that repeat their trade's time, so that no other takes that
        # trade.
        loose = [r for r in reversals if trades.take(r, [_NUMBERED_COPY, _COPY]) is None]
        self.unmatched += sum(trades.take(reversal, _REVERSALS) is None for reversal in loose)
        return trades.left.values()
