"""Green, amber or red: as figures, as a table of limits, and in sentences."""

from collections.abc import Iterable, Sequence

from attrs import frozen

from liquidity.analyses.adv_range import ADV_RANGE, SIDES
from liquidity.analyses.wording import case_name, level_in_words, look_of, percent, safe_percent
from liquidity.columns import as_text
from liquidity.errors import Note, count_of, each_once, list_names, with_code
from liquidity.fund import (
    BASE,
    DEADLINE,
    MEASURES,
    STATUSES,
    Assessment,
    Judged,
    LimitCheck,
    Terms,
    own_limits,
)
from liquidity.tables import Record, Result, pick

STATUS = ("status", "reasons")
_LEVELS = ("value", "amber", "red", "headroom")
LIMIT_COLUMNS = ("measure", "status", *_LEVELS, "unit", "scenario", "finding")
_UNITS = {"share": "share", "bp": "bp", "amount": "currency", "days": "trading days"}


@frozen
class Judgement:
    """The limits as one command found them, and what it tested."""

    assessment: Assessment
    terms: Terms
    redemption: float | None

    def lines(self, result: Result) -> list[str]:
        sides = sides_in(result)
        return status_lines(self.assessment, self.terms, self.redemption, sides, result.notes)


def status_of(judged: Judged) -> Record:
    return {"status": judged.status, "reasons": list(judged.reasons)}


def unit_of_measure(measure: str) -> str | None:
    return _UNITS.get(MEASURES[measure].quantity.kind if measure in MEASURES else "days")


def limit_row(scenario: str, check: LimitCheck) -> Record:
    return pick(check, ("measure", "status", *_LEVELS)) | {
        "unit": unit_of_measure(check.measure),
        "scenario": scenario,
        "finding": None if check.status == "green" else _breach(scenario, check),
    }


def limit_rows(assessment: Assessment) -> list[Record]:
    """Each limit, where it is worst."""
    return [limit_row(scenario, check) for scenario, check in assessment.worst.values()]


def main_finding(assessment: Assessment) -> str | None:
    """Why it has its status; None if it is green."""
    deciding = (row for row in limit_rows(assessment) if row["status"] == assessment.status)
    return next((row["finding"] for row in deciding), None)


def worst_case_of(assessment: Assessment) -> tuple[str, str | None]:
    """The case that decides the status; or if that is green, the one nearest to a limit.

    It comes with that limit's measure. With no limit in sight, it is the first case and None.
    """

    def nearness(check: LimitCheck) -> float:
        """How near a figure is to its limit, from 0 to 1. Full coverage counts as 0."""
        if not (check.value and check.headroom and check.measure in MEASURES):
            return 0.0
        level = abs(check.value) + (0 if MEASURES[check.measure].is_minimum else check.headroom)
        return 1 - check.headroom / level if level else 0.0

    worst = list(assessment.worst.values())
    if assessment.status != "green":
        return next((name, c.measure) for name, c in worst if c.status == assessment.status)
    near = [(name, check) for name, check in worst if nearness(check) > 0]
    if not near:
        return assessment.cases[0].scenario, None
    name, check = max(near, key=lambda pair: nearness(pair[1]))
    return name, check.measure


def limits_as_text(rows: Iterable[Record]) -> list[Record]:
    """Each row's figures in their own unit, for a terminal. The findings are said above them."""
    return [
        row
        | {name: level_as_shown(row["measure"], name, row[name]) for name in _LEVELS}
        | {"unit": row["unit"] if row["unit"] != "share" else None, "finding": None}
        for row in rows
        if row["measure"]
    ]


def level_as_shown(measure: str, name: str, value: float | None) -> str | None:
    if value is None:
        return None
    if measure == "is_hurried":
        return as_text("", bool(value)) if name == "value" else "any"
    return as_text(look_of(measure), float(value))


def _breach(scenario: str, check: LimitCheck) -> str:
    where, level = case_name(scenario), check.red if check.status == "red" else check.amber
    cause = f": {check.cause}" if check.cause else ""
    if check.measure == DEADLINE:
        needed = as_text("earliest_deadline", check.value)
        return f"In {where}, the unwind cannot keep to its constraints, which need {needed} days."
    measure = MEASURES[check.measure]
    if check.value is None:
        return f"In {where}, {measure.if_blank}{f', and {check.cause}' if check.cause else ''}."
    if check.measure == "is_hurried":
        return f"In {where}, the fund has to hurry{cause}."
    if check.measure == "coverage" and level == 1:
        paid = f"only {safe_percent(check.value)}" if round(check.value, 4) > 0 else "none"
        return f"In {where}, {paid} of the cash that is needed can be raised on time{cause}."
    value, limit = (level_in_words(check.measure, each or 0) for each in (check.value, level))
    if measure.is_of_net_assets:
        is_stressed = scenario != BASE and check.measure != "valuation_loss"
        value += " of stressed net assets" if is_stressed else " of net assets"
    side = "below" if measure.is_minimum else "above"
    passed = f"{side} its {check.status} limit of {limit}"
    return f"In {where}, {measure.words} is {value}, {passed}{cause}."


def status_lines(
    assessment: Assessment,
    terms: Terms,
    redemption: float | None,
    sides: Sequence[str],
    notes: Sequence[str],
) -> list[str]:
    """The status; what any gate does; and then each limit that is passed, the worst first.

    `sides` are the statuses at half and at twice an estimated ADV.
    """
    if not assessment.limits:
        return ["No limit is set."]
    passed = [(name, check) for name, check in assessment.worst.values() if check.status != "green"]
    passed.sort(key=lambda pair: -STATUSES.index(pair[1].status))
    breaches = [
        _breach(name, check) + _elsewhere(assessment, name, check)
        for name, check in passed
        if check.status == assessment.status or not _follows_from_failure(check, assessment)
    ]
    gated = with_code(notes, "gate_binds")[:1]
    asked = f"a redemption of {percent(round(redemption, 4))}" if redemption else "its orders"
    meaning = _meaning(assessment, terms, "what its gate lets through" if gated else asked)
    headline = f"{_extent(assessment)}{meaning}.{_at_other_adv(assessment.status, sides)}"
    return each_once([headline, *map(str, gated), *breaches])


def _follows_from_failure(check: LimitCheck, assessment: Assessment) -> bool:
    """Whether a breach only follows from failing to pay, and so needs no sentence."""
    cannot_pay = {"coverage", "shortfall_share"} & {*assessment.reasons}
    return (
        bool(cannot_pay)
        and assessment.status == "red"
        and check.measure in ("is_hurried", "weight_shift")
    )


def _extent(assessment: Assessment) -> str:
    cases, status = assessment.counted, assessment.status
    said, count = status.capitalize(), sum(case.status == status for case in cases)
    if not cases[1:]:
        return f"{said} in {case_name(cases[0].scenario)}"
    if count == len(cases):
        return f"{said} in all {len(cases):,} cases" if cases[2:] else f"{said} in both cases"
    first = cases[0]
    base = f"{first.status} in the base case" if first.scenario == BASE else ""
    if first.status == status:
        return (
            f"{said} in {count:,} of the {len(cases):,} cases{base and ', including the base case'}"
        )
    return f"{said} in {count:,} of the {len(cases):,} cases{base and f', and {base}'}"


def _meaning(assessment: Assessment, terms: Terms, asked: str) -> str:
    """What the status means, as the end of a sentence. It depends on which limits are set."""
    worst = {measure: check for measure, (_, check) in assessment.worst.items()}
    coverage, shortfall = worst.get("coverage"), worst.get("shortfall_share")
    is_paid = not (coverage and (coverage.value or 0) < 1 - 1e-9)
    is_paid = is_paid and not (shortfall and shortfall.status != "green")
    if assessment.status == "green":
        is_usual = not any(limit.measure == "weight_shift" for limit in terms.limits)
        if coverage and is_paid and is_usual:
            return f": the fund pays {asked} on time, and keeps its shape"
        return ": every limit holds"
    if not (coverage or shortfall):
        return ""
    if is_paid:
        is_priced = {"is_hurried", "weight_shift", "redemption_cost_bp"} & {*assessment.reasons}
        catch = "at a price to those who stay" if is_priced else "but passes a limit"
        return f": the fund pays {asked} on time, {catch}"
    if shortfall and shortfall.status == "amber" and not (coverage and coverage.status == "red"):
        return f": with {asked}, the fund runs a little short of cash"
    return f": with {asked}, the fund cannot pay all that is due on time"


def _elsewhere(assessment: Assessment, scenario: str, check: LimitCheck) -> str:
    others = [name for name in assessment.scenarios_like(check) if name != scenario]
    if not others:
        return ""
    if len(others) + 1 == len(assessment.counted):
        is_said = check.status == assessment.status  # by the first sentence
        return "" if is_said else f" That is {check.status} in every case."
    names = (
        list_names(list(map(case_name, others)))
        if not others[3:]
        else count_of(len(others), "other case")
    )
    return f" That is also {check.status} in {names}."


def _at_other_adv(status: str, sides: Sequence[str]) -> str:
    if not any(side and side != status for side in sides):
        return ""
    half, twice = (side or "not known" for side in sides)
    return f" ADV is an estimate: at half of it the fund is {half}, and at twice it is {twice}."


def sides_in(result: Result) -> list[str]:
    """A result's status at half and at twice the ADV, if that is estimated."""
    rows = (row for row in result.tables.get(ADV_RANGE, ()) if row["figure"] == "status")
    return [row[side] for row in rows for side in SIDES]


def unjudged_notes(terms: Terms, assessment: Assessment, command: str) -> list[str]:
    """On the user's own limits that this command has no figure for."""
    judged = {check.measure for case in assessment.cases for check in case.limits}
    names = [case.scenario for case in assessment.cases]
    covering = (
        limit
        for limit in own_limits(terms)
        if limit in terms.limits and any(map(limit.covers, names))
    )
    if not (
        others := each_once(limit.measure for limit in covering if limit.measure not in judged)
    ):
        return []
    remark = f"{command} does not compute {list_names(others)}, so its status leaves out the limit"
    return [
        Note(
            f"{remark}{'s' * bool(others[1:])}. committee tests them all.", code="limits_not_judged"
        )
    ]


def harmless_notes(assessment: Assessment) -> list[str]:
    if not (names := [case.scenario for case in assessment.cases if not case.is_adverse]):
        return []
    remark = (
        f"These cannot hurt this fund, and so are left out of its verdict: {list_names(names)}."
    )
    return [Note(remark, code="scenarios_cannot_hurt")]
