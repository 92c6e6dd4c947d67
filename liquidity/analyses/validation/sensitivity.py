"""Which assumptions a fund's status and cost rest on."""

from liquidity import fund as tests
from liquidity.analyses.choices import FOR_A_VERDICT
from liquidity.analyses.declaration import analysis
from liquidity.analyses.monitoring.measures import measure_name
from liquidity.analyses.presentation import Presentation, Shown
from liquidity.analyses.verdict import OF_EVERY_TEST
from liquidity.errors import list_names
from liquidity.evidence import Effect, Sensitivity
from liquidity.inputs import Case
from liquidity.progress import Progress
from liquidity.tables import Record, Result, in_columns, pick

_LEVELS = ("assumed", "low", "high", "turns_at")
_COLUMNS = (
    *("assumption", "assumed", "low", "high", "unit", "turns_at", "turns_to"),
    *(f"{name}_at_{end}" for name in ("status", "headroom", "cost_bp") for end in ("low", "high")),
)
_IN_BRIEF = ("assumption", "low", "high", "turns_at", "turns_to", *_COLUMNS[-2:])
_WORDS = {
    "adv": "ADV",
    "bid_ask": "bid-ask",
    "capacity_participation": "orderly participation",
    "tolerance": "price tolerance",
}
_MOST_SAID = 3


def assumption_name(assumption: str) -> str:
    """An assumption's name in words, such as "high yield ADV"."""
    return " ".join(_WORDS.get(word, word.replace("_", " ")) for word in assumption.split())


def level_as_text(row: Record, name: str) -> str | None:
    if (level := row[name]) is None:
        return None
    return {"share": f"{100 * level:.3g}%", "times": f"x {level:.3g}"}.get(
        row["unit"], f"{level:.3g}"
    )


def _layout(result: Result, rows: list[Record]) -> Shown:
    shown = [row | {n: level_as_text(row, n) for n in _LEVELS} | {"unit": None} for row in rows]
    return Shown(result, [shown], is_folded=True, digest=in_columns(shown, _IN_BRIEF))


@analysis(
    help="each assumption's effect on the status and the cost, and where it would turn the status",
    uses=OF_EVERY_TEST,
    defaults=FOR_A_VERDICT,
    has_scenarios=True,
    has_limits=True,
    tables={"results": _COLUMNS},
    totals=("status", "least_headroom", "nearest_limit", "cost_bp"),
    presentation=Presentation(lambda result: list(result.tables["findings"]), _layout, "status"),
)
def sensitivity(case: Case, progress: Progress = None) -> Result:
    tests.require_balance(case.fund)
    study, rows = Sensitivity(case.fund, case.regime()), list[Record]()
    for assumption in study.assumptions:
        rows.append(_row(study.effect_of(assumption)))
        if progress:
            progress(len(rows), len(study.assumptions))
    base, tested = study.base, study.base.examination
    (headroom, limit), cost = base.nearest_limit, base.cost_bp
    rows.sort(key=lambda row: _weight(row, cost), reverse=True)
    totals = {"status": base.status, "least_headroom": headroom, "nearest_limit": limit or None}
    totals["cost_bp"] = cost
    return Result(
        tables={"results": rows, "findings": _findings(rows, totals)},
        totals=totals,
        notes=[
            *tested.notes,
            *tested.scenario_notes,
            *tested.cases[0].notes,
            *case.scenarios.notes,
        ],
        settings={"redemption": tested.cases[0].redemption},
    )


def _row(effect: Effect) -> Record:
    row = pick(effect, _COLUMNS[:7]) | {"unit": effect.unit or None}
    for end, outcome in (("low", effect.at_low), ("high", effect.at_high)):
        row[f"status_at_{end}"], row[f"cost_bp_at_{end}"] = outcome.status, outcome.cost_bp
        row[f"headroom_at_{end}"] = outcome.nearest_limit[0]
    return {name: row[name] for name in _COLUMNS}


def _swing(row: Record, name: str) -> float:
    low, high = row[f"{name}_at_low"], row[f"{name}_at_high"]
    return 0.0 if low is None or high is None else abs(high - low)


def _weight(row: Record, cost: float | None) -> tuple[bool, float]:
    """A key to sort by: assumptions that change the status come first."""
    swings = _swing(row, "headroom"), _swing(row, "cost_bp") / (cost or 1)
    return row["turns_at"] is not None, max(swings)


def _findings(rows: list[Record], totals: Record) -> list[str]:
    turning, status = [row for row in rows if row["turns_at"] is not None], totals["status"]
    if turning:
        names = list_names([assumption_name(row["assumption"]) for row in turning])
        lines = [f"The fund is {status}, but that rests on: {names}."]
    else:
        lines = [f"The fund is {status} over the whole range of each assumption."]
    for row in turning[:_MOST_SAID]:
        name, level = assumption_name(row["assumption"]), level_as_text(row, "turns_at")
        now = "" if row["unit"] == "times" else f", and not {level_as_text(row, 'assumed')}"
        link = "" if row["unit"] == "times" else "at "
        lines.append(f"With {name} {link}{level}{now}, it would be {row['turns_to']}.")
    if (limit := totals["nearest_limit"]) and (room := totals["least_headroom"]) >= 0:
        lines.append(
            f"Its nearest limit is the {measure_name(limit).lower()}, with {room:.0%} to spare."
        )
    most = max(rows, key=lambda row: _swing(row, "cost_bp"))
    if _swing(most, "cost_bp"):
        ends = [
            f"{most[f'cost_bp_at_{end}']:,.1f} bp at {level_as_text(most, end)}"
            for end in ("low", "high")
        ]
        lines.append(
            f"The unwind's cost of {totals['cost_bp'] or 0:,.1f} bp depends most on "
            f"{assumption_name(most['assumption'])}: it is {' and '.join(ends)}."
        )
    return lines
