"""A comparison of two dates, in a few sentences."""

from liquidity.analyses.monitoring.comparison import Comparison
from liquidity.analyses.monitoring.measures import (
    PARTS,
    change_as_shown,
    in_a_sentence,
    movement,
    round_amount,
)
from liquidity.analyses.status import main_finding
from liquidity.columns import as_text
from liquidity.errors import count_of, list_names
from liquidity.fund import MEASURES
from liquidity.tables import Record

_CAUSES = ("the settings", "the market", "the flows", "the trades", "the settings")
_WORTH_SAYING = 5e-5  # of net assets
_A_SMALL_PART = 0.05  # of the largest


def story_of(found: Comparison, with_reason: bool = True) -> list[str]:
    """The status, with its reason; the size; the trades; and the figures that moved most."""
    figures = on_the_figures(found)
    return [
        _on_the_status(found, with_reason),
        *_on_settings(found),
        *_on_the_size(found),
        *figures,
    ]


def on_the_figures(found: Comparison) -> list[str]:
    lines = [_on_a_figure(row, found.leader(row["measure"])) for row in found.explained]
    return lines or ["No figure of its liquidity has moved."]


def _on_the_status(found: Comparison, with_reason: bool) -> str:
    start, end = found.totals["as_of_before"], found.totals["as_of_after"]
    when = f"From {start} to {end} the" if start and end and start != end else "The"
    first, *_, last = statuses = found.statuses
    assessment = found.steps[-1].assessment
    why = main_finding(assessment) if with_reason and assessment.status == last else None
    if first == last:
        return f"{when} fund stayed {last}.{f' {why}' if why else ''}"
    deciding = max(place for place, status in enumerate(statuses) if status != last)
    turned = f"{when} fund went from {first} to {last}, and {_CAUSES[deciding]} tipped it."
    return f"{turned} {why}" if why else turned


def _on_settings(found: Comparison) -> list[str]:
    if not (changed := found.changed_settings):
        return []
    said = [
        f"{name} from {as_text('value', old) or 'unset'} to {as_text('value', new) or 'unset'}"
        if name not in ("scenarios", "limits")
        else f"the {name}"
        for name, (old, new) in changed.items()
    ]
    return [f"These settings changed: {list_names(said)}."]


def _on_the_size(found: Comparison) -> list[str]:
    (start, moved, grown, end), totals = found.net_assets, found.totals
    causes = []
    if abs(moved - start) > _WORTH_SAYING * start:
        verb = "added" if moved > start else "took"
        causes.append(f"the market {verb} {_amount_and_share(moved - start, start)}")
    if abs(grown - moved) > _WORTH_SAYING * start:
        verb = "brought in" if grown > moved else "took out"
        causes.append(f"flows {verb} {_amount_and_share(grown - moved, moved)}")
    size = f"Net assets stayed at {round_amount(end)}."
    if causes:
        size = f"Net assets went from {round_amount(start)} to {round_amount(end)}"
        size += f": {', and '.join(causes)}."
    if max(totals["traded_in"], totals["traded_out"]) <= _WORTH_SAYING * end:
        return [size, "Trades did not change its weights."]
    more, less = (_amount_and_share(totals[name], end) for name in ("traded_in", "traded_out"))
    counts = [
        f"{count_of(count, 'position')} {one if count == 1 else several}"
        for count, one, several in (
            (totals["positions_added"], "is new", "are new"),
            (totals["positions_gone"], "has gone", "have gone"),
        )
        if count
    ]
    unmatched = f" {' and '.join(counts)}, so {totals['unmatched_share']:.1%} is not matched."
    return [
        size,
        f"Trades put {more} more into some positions, and {less} less into others, than an even "
        f"spread of the flows would have.{unmatched * bool(counts)}",
    ]


def _amount_and_share(amount: float, whole: float) -> str:
    return f"{round_amount(abs(amount))} ({abs(amount) / whole:.1%})"


def _on_a_figure(row: Record, leader: str | None) -> str:
    measure, line = row["measure"], movement(row)
    if row["change"] is None:
        return f"{line}."
    largest = max(abs(row[part]) for part in PARTS)
    parts = sorted(PARTS, key=lambda part: -abs(row[part]))
    parts = [part for part in parts if abs(row[part]) > _A_SMALL_PART * largest]
    is_amount = MEASURES[measure].quantity.kind == "amount"

    def shown(part: str) -> str:
        if is_amount:
            return f"{'+-'[row[part] < 0]}{in_a_sentence(measure, abs(row[part]))}"
        return str(change_as_shown(measure, row[part]))

    causes = ", ".join(f"{part} {shown(part)}" for part in parts)
    most = f" {leader} did most." if leader else ""
    return f"{line}: {causes}.{most}" if parts[1:] else f"{line}, through the {parts[0]}.{most}"
