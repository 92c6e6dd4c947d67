"""One fund on two dates, as tables: each figure's change by its cause, and who made it."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from liquidity import inputs
from liquidity.analyses.monitoring.measures import PARTS, headline_through, most_telling
from liquidity.analyses.status import unit_of_measure
from liquidity.arrays import Floats
from liquidity.errors import InputError, Note, Use, count_of, list_names, located, phrase
from liquidity.fund import (
    UNMATCHED,
    Attribution,
    Examination,
    Regime,
    differences,
    require_balance,
)
from liquidity.inputs import Case
from liquidity.records import RecordedTest
from liquidity.tables import Record

CHANGE_COLUMNS = ("measure", "scenario", "before", "after", "change", *PARTS, "unit", "drivers")
HEADLINE_COLUMNS = (*CHANGE_COLUMNS, "status_before", "status_after")
MOVER_COLUMNS = (
    *("measure", "name", "change", "market", "flows", "trades", "unit"),
    *("face_before", "face_after", "id"),
)
TRADE_COLUMNS = ("name", "traded_value", "face_before", "face_after", "id")
_FIGURES_EXPLAINED, _POSITIONS_NAMED, _DRIVERS = 3, 5, 3
_NOTHING = 1e-9  # of the whole
_WORTH_A_WARNING = 0.001  # of net assets
_MOSTLY, _STANDS_OUT = 0.5, 0.1

_ByScenario = dict[str, float | None]


class Comparison:
    """A fund on two dates. A date that comes from a record keeps the figures found then.

    `examined` is the new case's examination, if there is one already.
    """

    def __init__(
        self,
        old: Case,
        new: Case,
        regime: Regime,
        recorded: tuple[RecordedTest | None, RecordedTest | None] = (None, None),
        examined: Examination | None = None,
    ) -> None:
        self.old, self.new, self.recorded = inputs.with_settings_of(new, old), new, recorded
        _require_comparable(self.old, new)
        self._rows = inputs.matching_rows(self.old.positions, new.positions)
        snapshots = inputs.snapshot_of(self.old), inputs.snapshot_of(new)
        self.attribution = Attribution(*snapshots, self._rows, regime, examined)
        self.steps = self.attribution.steps

    def _of_every_position(self, of: Callable[[Case], Sequence[str]]) -> list[str]:
        """A value for each position of either date. The new date's is preferred."""
        old, new = of(self.old), of(self.new)
        kept = (old[own] if row == UNMATCHED else new[row] for own, row in enumerate(self._rows))
        return [*kept, *(new[row] for row in self.attribution.added)]

    @cached_property
    def _positions(self) -> list[Record]:
        names = self._of_every_position(lambda c: [k.shown for k in inputs.bond_keys(c.positions)])
        ids = self._of_every_position(lambda case: case.fund.portfolio.ids)
        before, after = self.old.fund.portfolio.faces, self.new.fund.portfolio.faces
        added = self.attribution.added
        faces = zip(
            np.append(before, np.zeros(len(added))).tolist(),
            np.append(
                np.where(self._rows == UNMATCHED, 0, after[self._rows]), after[added]
            ).tolist(),
            strict=True,
        )
        return [
            {"id": id, "name": name, "face_before": old, "face_after": new}
            for id, name, (old, new) in zip(ids, names, faces, strict=True)
        ]

    def _levels(self, measure: str) -> list[_ByScenario]:
        """A figure as recorded on the old date, after each step, and on the new date."""
        found = [step.figures(measure) for step in self.steps]
        first, last = (run.figures.get(measure) if run else None for run in self.recorded)
        levels = [first or found[0], *found, last or found[-1]]
        # A tie goes to the first scenario, so all have one order.
        return [{n: each[n] for n in (*found[-1], *each) if n in each} for each in levels]

    def _row(
        self, measure: str, scenarios: Sequence[str], values: Sequence[float | None]
    ) -> Record:
        """A measure's change and its causes, from its scenario and value at each step."""
        steps, before, after = differences(values), values[0], values[-1]
        parts = [steps[0] + steps[-1], *steps[1:-1]] if steps else [None] * len(PARTS)
        leading = self._leading(self.attribution.by_position(measure, scenarios[1:-1]))
        return {
            "measure": measure,
            "scenario": scenarios[-1],
            "before": before,
            "after": after,
            "change": sum(steps) if steps else None,
            **dict(zip(PARTS, parts, strict=True)),
            "unit": unit_of_measure(measure),
            "drivers": [self._positions[place]["name"] for place in leading[:_DRIVERS]],
        }

    def _leading(self, by_step: Floats | None) -> list[int]:
        """The positions that added most to a figure's change, in its direction."""
        if by_step is None:
            return []
        changes, least = by_step[-1] - by_step[0], _NOTHING * np.abs(by_step).sum()
        if abs(changes.sum()) <= least:
            return []
        changes *= np.sign(changes.sum())
        order = np.argsort(-changes, kind="stable")[:_POSITIONS_NAMED]
        return [place for place in order.tolist() if changes[place] > least]

    @cached_property
    def rows(self) -> list[Record]:
        """A row of changes for each measure in each scenario."""
        return [
            self._row(measure, [scenario] * len(levels), [each.get(scenario) for each in levels])
            for measure in self.steps[-1].measures
            for levels in [self._levels(measure)]
            for scenario in self.steps[-1].figures(measure)
        ]

    def _worst(self, measure: str) -> tuple[list[str], list[float | None]]:
        ends = self.steps[0].assessment, self.steps[-1].assessment
        return headline_through(measure, self._levels(measure), *ends)

    @cached_property
    def headlines(self) -> list[Record]:
        """Each measure's change, from its worst case then to its worst case now."""
        statuses = [
            run.limit_statuses if run else {c.measure: c.status for c in step.assessment.limits}
            for run, step in zip(self.recorded, (self.steps[0], self.steps[-1]), strict=True)
        ]
        return [
            self._row(measure, *self._worst(measure))
            | {"status_before": statuses[0].get(measure), "status_after": statuses[1].get(measure)}
            for measure in self.steps[-1].measures
        ]

    @cached_property
    def explained(self) -> list[Record]:
        """The headlines that moved most."""
        levels = {check.measure: check.limit for check in self.steps[-1].assessment.limits}
        return most_telling(self.headlines, levels, _FIGURES_EXPLAINED)

    def leader(self, measure: str) -> str | None:
        """The position that did most to a headline, unless the change is spread over the book."""
        by_step = self.attribution.by_position(measure, self._worst(measure)[0][1:-1])
        if by_step is None or not (leading := self._leading(by_step)):
            return None
        changes = np.abs(by_step[-1] - by_step[0])
        name: str = self._positions[leading[0]]["name"]
        return name if changes[leading[0]] >= _STANDS_OUT * changes.sum() else None

    @cached_property
    def movers(self) -> list[Record]:
        """The positions that did most to the `explained` headlines."""
        rows = []
        for measure in (row["measure"] for row in self.explained):
            by_step = self.attribution.by_position(measure, self._worst(measure)[0][1:-1])
            for place in self._leading(by_step):
                assert by_step is not None
                parts = np.diff(by_step[:, place]).tolist()
                rows.append(
                    {"measure": measure, "change": sum(parts), "unit": unit_of_measure(measure)}
                    | dict(zip(PARTS[1:], parts, strict=True))
                    | self._positions[place]
                )
        return rows

    @cached_property
    def _traded(self) -> Floats:
        """Each position's value, beyond what the flows alone would have made it."""
        traded = self.attribution.values(3) - self.attribution.values(2)
        return np.where(np.abs(traded) > _NOTHING * self.net_assets[-1], traded, 0.0)

    @property
    def largest_trades(self) -> list[Record]:
        order = np.argsort(-np.abs(self._traded), kind="stable")[:_POSITIONS_NAMED]
        return [
            {"traded_value": value} | self._positions[place]
            for place in order.tolist()
            if (value := float(self._traded[place]))
        ]

    @property
    def net_assets(self) -> list[float]:
        """Net assets after each step."""
        return [require_balance(step.fund).net_assets for step in self.steps]

    @property
    def statuses(self) -> list[str]:
        """The status on the old date, after each step, and on the new date."""
        found = [step.assessment.status for step in self.steps]
        first, last = (run.status if run else None for run in self.recorded)
        return [first or found[0], *found, last or found[-1]]

    @property
    def changed_settings(self) -> dict[str, tuple[object, object]]:
        """Between two recorded runs: each one's old value and its new one."""
        if not ((first := self.recorded[0]) and (last := self.recorded[1])):
            return {}
        return differing(*(run.settings | {"version": run.version} for run in (first, last)))

    @cached_property
    def _unmatched(self) -> tuple[Floats, Floats]:
        """The gross values of the positions that have gone, and of those that are new."""
        old, new = np.abs(self.attribution.values(0)), np.abs(self.attribution.values(3))
        return old[: len(self._rows)][self._rows == UNMATCHED], new[len(self._rows) :]

    @cached_property
    def totals(self) -> Record:
        gone, added = self._unmatched
        gross = sum(float(np.abs(self.attribution.values(step)).sum()) for step in (0, 3))
        dates = (case.identity.fields["as_of"] for case in (self.old, self.new))
        return {
            **dict(zip(("as_of_before", "as_of_after"), dates, strict=True)),
            "status_before": self.statuses[0],
            "status_after": self.statuses[-1],
            "net_flows": self.net_assets[2] - self.net_assets[1],
            "traded_in": float(self._traded[self._traded > 0].sum()),
            "traded_out": 0.0 - float(self._traded[self._traded < 0].sum()),
            "positions_added": len(added),
            "positions_gone": len(gone),
            "unmatched_share": float(gone.sum() + added.sum()) / (gross or 1),
        }

    @property
    def notes(self) -> list[str]:
        notes: list[str] = []
        notes += self._on_the_unmodelled()
        has_matured, is_gone = self.attribution.has_matured, self._rows == UNMATCHED
        if (share := self.totals["unmatched_share"]) > _MOSTLY:
            doubt = f"{share:.0%} of the two books is on only one date, and so counts as traded"
            advice = "Check that they are of one fund, and that they name their bonds alike."
            notes.append(Note.warning(f"{doubt}. {advice}", code="mostly_unmatched", share=1.0))
        remarks = {
            Note("These have gone, and so keep their old prices", code="gone_at_old_prices"): (
                is_gone & ~has_matured
            ),
            Note("These have matured, which counts under market", code="matured"): has_matured,
        }
        for remark, which in remarks.items():
            if names := [self._positions[place]["name"] for place in np.flatnonzero(which)]:
                listed = f": {list_names(names)} ({count_of(len(names), 'position')})."
                notes.append(Note(remark, listed, code=remark.code))
        return notes

    def _on_the_unmodelled(self) -> list[str]:
        before, after = (require_balance(step.fund).unmodelled for step in self.steps[1::2])
        if abs(after - before) <= _WORTH_A_WARNING * self.net_assets[-1]:
            return []
        remark = (
            f"What is not modelled, such as equities, went from {before:,.0f} to {after:,.0f}. Its "
            "prices are not read, so a move in them counts under flows and trades, and not market."
        )
        return [Note.warning(remark, code="unmodelled_moved", share=1.0)]


def differing(old: Record, new: Record) -> dict[str, tuple[object, object]]:
    pairs = {name: (old.get(name), new.get(name)) for name in old | new}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def _require_comparable(old: Case, new: Case) -> None:
    before, after = old.identity, new.identity
    first, second = (case.positions_table.source for case in (old, new))
    if before.is_named and after.is_named:
        names = str(before.name), str(after.name)
        if inputs.fund_key(names[0]) != inputs.fund_key(names[1]):
            raise InputError(
                f"{first} is of {names[0]}, but {second} is of {names[1]}",
                phrase(
                    "Give two files of one fund. If these are, give {}.", Use("fund_name", "NAME")
                ),
            )
    if before.as_of and after.as_of and before.as_of > after.as_of:
        fault = f"{first} is of {before.as_of}, which is after {second}, of {after.as_of}"
        raise InputError(fault, "Give the older one first.")
    if before.currency and after.currency and before.currency != after.currency:
        raise InputError(
            f"{first} is in {before.currency}, but {second} is in {after.currency}",
            phrase("Give two files of one fund; or if they are, {}.", Use("base_currency", "CODE")),
        )
    if bool(old.fund.model) != bool(new.fund.model):
        estimated, given = (first, second) if old.fund.model else (second, first)
        raise InputError(
            f"The market of {estimated} is from its terms, but that of {given} is not",
            phrase("To treat them alike, give {}.", Use("from_terms", "yes")),
        )
    for source, case in ((first, old), (second, new)):
        with located(source):
            require_balance(case.fund)
