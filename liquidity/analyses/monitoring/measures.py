"""Figures in several units, side by side: their names, their looks, and their changes in words."""

from collections.abc import Iterable, Sequence

from liquidity.analyses.status import level_as_shown
from liquidity.analyses.wording import case_name, level_in_words, look_of
from liquidity.columns import as_text
from liquidity.fund import BASE, MEASURES, STATUSES, Assessment, worst_case
from liquidity.labels import capitalised, label_of
from liquidity.tables import Record

PARTS = ("settings", "market", "flows", "trades")
_LEVELS, _CHANGES = ("before", "after", "value", "amber", "red", "headroom"), ("change", *PARTS)
_LABELS = {
    "coverage": "Coverage of the redemption",
    "largest_redemption": "Largest redemption met",
    "redemption_cost_bp": "Cost of the redemption",
    "participation_cap": "Pace of selling",
    "margin": "Margin called",
    "cost_bp": "Cost of the unwind",
    "total_cost": "Cost of the unwind",
    "is_hurried": "Has to hurry",
}
_UNITS = {"bp": ", bp", "days": ", days"}
_LARGE_AMOUNTS = ((1e9, " billion"), (1e6, " million"))


def headline_through(
    measure: str, levels: Sequence[dict[str, float | None]], before: Assessment, after: Assessment
) -> tuple[list[str], list[float | None]]:
    """A figure's one scenario and value at each level, which gives its value in every scenario.

    It is the worst, but for net assets as they stand, and a limit that turned in another scenario.
    """
    scenarios = [BASE if measure == "net_assets" else worst_case(measure, e)[0] for e in levels]
    if levels[-1].get(scenarios[0]) == levels[-1].get(scenarios[-1]) and scenarios[0] in levels[-1]:
        scenarios[-1] = scenarios[0]
    checks = [each.worst[measure] for each in (before, after) if measure in each.worst]
    if len({check.status for _, check in checks}) > 1:
        deciding, _ = max(checks, key=lambda pair: STATUSES.index(pair[1].status))
        if deciding not in (scenarios[0], scenarios[-1]):
            scenarios = [deciding] * len(levels)
    return scenarios, [each.get(name) for each, name in zip(levels, scenarios, strict=True)]


def measure_name(measure: str) -> str:
    return _LABELS.get(measure, label_of(measure))


def measure_label(measure: str) -> str:
    """A measure's name, with its unit if its figures do not show that."""
    kind = MEASURES[measure].quantity.kind if measure in MEASURES else "days"
    return measure_name(measure) + _UNITS.get(kind, "")


def figure_as_shown(measure: str, name: str, value: float | None) -> str | None:
    """Whole days have no decimals."""
    shown = level_as_shown(measure, name, value)
    return shown and shown.removesuffix(".00")


def change_as_shown(measure: str, change: float | None) -> str | None:
    """A change as signed text. One that is too small to show is 0."""
    if change is None:
        return None
    look = "redemption" if look_of(measure) == "coverage" else look_of(measure)  # never floored
    least = {"redemption": 5e-5, "cost_bp": 0.05}.get(look, 0.005)
    shown = as_text(look, float(abs(change))).removesuffix(".00")
    return "0" if abs(change) < least else f"{'+-'[change < 0]}{shown}"


def rows_as_text(rows: Iterable[Record]) -> list[Record]:
    """Each row's figures as its measure shows them."""
    return [
        row
        | {n: figure_as_shown(row["measure"], n, row[n]) for n in _LEVELS if n in row}
        | {n: change_as_shown(row["measure"], row[n]) for n in _CHANGES if n in row}
        | {"unit": None}
        for row in rows
        if row["measure"]
    ]


def has_moved(row: Record, names: Sequence[str] = _CHANGES) -> bool:
    """Whether a figure changed by enough to show, or gained or lost its value."""
    changes = (change_as_shown(row["measure"], row[name]) for name in names if name in row)
    return (row["before"] is None) != (row["after"] is None) or any(
        shown not in (None, "0") for shown in changes
    )


def round_amount(value: float) -> str:
    """An amount in round words, such as 10.68 billion."""
    size, word = next((each for each in _LARGE_AMOUNTS if abs(value) >= each[0]), (1, ""))
    decimals = 0 if not word else 2 if abs(value) < 100 * size else 1
    return f"{value / size:,.{decimals}f}{word}"


def in_a_sentence(measure: str, value: float | None) -> str:
    if value is None:
        return "no value"
    is_amount = MEASURES[measure].quantity.kind == "amount"
    return round_amount(value) if is_amount else level_in_words(measure, value)


def movement(row: Record, is_done: bool = True) -> str:
    """A change as a sentence, such as "The illiquid share rose from 26% to 39% (in 2008)"."""
    measure, change = row["measure"], row["change"]
    verbs = ("went", "rose", "fell") if is_done else ("would go", "would rise", "would fall")
    verb = verbs[0 if change is None else 1 if change > 0 else 2]
    before, after = (in_a_sentence(measure, row[name]) for name in ("before", "after"))
    words, where = MEASURES[measure].words, case_name(row["scenario"])
    before = before.removesuffix(" bp") if after.endswith(" bp") else before
    before = before.partition(" trading")[0] if " trading" in after else before
    return f"{capitalised(words)} {verb} from {before} to {after} (in {where})"


def _moved_in_words(row: Record) -> bool:
    before, after = (in_a_sentence(row["measure"], row[name]) for name in ("before", "after"))
    return before != after and has_moved(row, ["change"])


def most_telling(rows: Iterable[Record], levels: dict[str, float], count: int) -> list[Record]:
    """The rows that moved most, against their limit's level or else their own size.

    `levels` are by measure. A cost in currency only repeats the one in bp, unless it has a limit.
    """

    def weight(row: Record) -> tuple[bool, float]:
        has_turned = row.get("status_before") != row.get("status_after")
        if row["change"] is None:
            return has_turned, float("inf")
        own = max(abs(row["before"]), abs(row["after"]))
        is_share = MEASURES[row["measure"]].quantity.kind == "share"
        scale = max(levels.get(row["measure"], 0.1 if is_share else 0), own)
        return has_turned, abs(row["change"]) / scale * (2 if row["measure"] in levels else 1)

    repeats = {"net_assets", "total_cost"} - levels.keys()
    moved = [row for row in rows if row["measure"] not in repeats and _moved_in_words(row)]
    return sorted(moved, key=weight, reverse=True)[:count]
