"""A fund's verdict: its worst status in any test and any scenario that could hurt it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from attrs import frozen

from liquidity.fund.limits import Judged, LimitCheck, severity
from liquidity.fund.measures import MEASURES


class _CaseResult(Protocol):
    @property
    def scenario(self) -> str: ...
    @property
    def is_adverse(self) -> bool: ...
    @property
    def limits(self) -> Sequence[LimitCheck]: ...


@frozen
class CaseVerdict(Judged):
    """One scenario's limits, from all of its tests."""

    scenario: str
    is_adverse: bool
    limits: tuple[LimitCheck, ...]


@frozen
class Assessment(Judged):
    """A fund's verdict over all its cases. The base case comes first, if it was run."""

    cases: tuple[CaseVerdict, ...]

    @classmethod
    def of(cls, *tests: Iterable[_CaseResult]) -> "Assessment":
        """Merge several tests' results by scenario.

        Where two check the same limit, the worse counts.
        """
        by_scenario: dict[str, list[_CaseResult]] = {}
        for result in (result for results in tests for result in results):
            by_scenario.setdefault(result.scenario, []).append(result)
        return cls(
            tuple(
                CaseVerdict(name, any(each.is_adverse for each in results), _merged(results))
                for name, results in by_scenario.items()
            )
        )

    @classmethod
    def of_one(cls, scenario: str, limits: Iterable[LimitCheck]) -> "Assessment":
        return cls((CaseVerdict(scenario, True, tuple(limits)),))

    @property
    def counted(self) -> list[CaseVerdict]:
        """The cases that count towards the verdict: those that could hurt the fund."""
        return [case for case in self.cases if case.is_adverse]

    @property
    def worst(self) -> Mapping[str, tuple[str, LimitCheck]]:
        """For each measure, the scenario in which it is worst, and its check there."""
        found: dict[str, tuple[str, LimitCheck]] = {}
        for case in self.counted:
            for check in case.limits:
                so_far = found.get(check.measure)
                if so_far is None or severity(check) > severity(so_far[1]):
                    found[check.measure] = case.scenario, check
        return dict(sorted(found.items(), key=lambda item: _place(item[0])))

    @property
    def limits(self) -> tuple[LimitCheck, ...]:  # type: ignore[override]
        return tuple(check for _, check in self.worst.values())

    def scenarios_like(self, check: LimitCheck) -> list[str]:
        """The counted scenarios in which the check's measure has the check's status."""
        return [
            case.scenario
            for case in self.counted
            if any(
                (own.measure, own.status) == (check.measure, check.status) for own in case.limits
            )
        ]


def _merged(results: Sequence[_CaseResult]) -> tuple[LimitCheck, ...]:
    first, *others = results
    limits = list(first.limits)
    for check in (check for result in others for check in result.limits):
        same = [own for own in limits if (own.measure, own.limit) == (check.measure, check.limit)]
        limits = [own for own in limits if own not in same] + [max([*same, check], key=severity)]
    return tuple(sorted(limits, key=lambda check: _place(check.measure)))


def _place(measure: str) -> int:
    return list(MEASURES).index(measure) if measure in MEASURES else -1
