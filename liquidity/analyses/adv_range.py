"""Headlines at half and at twice an estimated ADV, which is the model's weakest input."""

from collections.abc import Callable, Sequence

from liquidity.columns import column_of
from liquidity.errors import InfeasibleError, Note
from liquidity.inputs import Case
from liquidity.labels import label_of
from liquidity.tables import Record

ADV_RANGE = "adv_range"
SIDES = {"at_half_adv": 0.5, "at_twice_adv": 2.0}


def on_both_sides(case: Case, compute: Callable[[Case], Record]) -> list[Record]:
    """The figures at half and at twice the ADV; empty where the constraints cannot hold."""
    found = []
    for multiple in SIDES.values():
        try:
            found.append(compute(case.with_estimated_adv_times(multiple)))
        except InfeasibleError:
            found.append({})
    return found


def range_rows(own: Record, sides: Sequence[Record]) -> list[Record]:
    rows = (
        {"figure": name, "as_estimated": value}
        | {side: found.get(name) for side, found in zip(SIDES, sides, strict=True)}
        for name, value in own.items()
    )
    return [row for row in rows if any(row[name] is not None for name in ("as_estimated", *SIDES))]


def range_note(rows: Sequence[Record]) -> Note:
    def shown(row: Record, side: str) -> str:
        if (value := row[side]) is None:
            return "none"
        return column_of(row["figure"]).as_text(value) if isinstance(value, float) else str(value)

    def named(figure: str) -> str:
        label = label_of(figure)
        return label[0].lower() + label[1:] + (" in bp" if figure.endswith("_bp") else "")

    figures = "; ".join(
        f"{named(row['figure'])} {own} ({', '.join(sides)})"
        for row in rows
        for own, *sides in [[shown(row, side) for side in ("as_estimated", *SIDES)]]
        if set(sides) != {own}
    )
    remark = f"In brackets, at half and at twice that ADV: {figures}."
    if not figures:
        remark = "No headline figure changes at half or at twice that ADV."
    return Note.warning(f"ADV is an estimate. {remark}", code="adv_range", share=1.0)
