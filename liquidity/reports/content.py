"""What a report shows, before it is laid out as a workbook or as a page."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from attrs import frozen

from liquidity.analyses import holdings_of
from liquidity.columns import as_text
from liquidity.errors import warnings_apart, worded
from liquidity.fund import Status
from liquidity.labels import without_keys
from liquidity.reports.bond_names import BondNames
from liquidity.reports.provenance import as_flag
from liquidity.tables import Record, Result

MONEY, DAYS = "Cost (currency)", "Time (trading days)"
TWO_TIMES = (
    "The time at capacity is that of the fastest orderly sale, in whole days. The cheapest time "
    "balances price impact against risk, and can pass that capacity unless a limit on pace is set."
)
_LONGEST_NAME, _END_OF_NAME = 42, 17  # characters; a bond's name ends in its coupon and maturity
_SLIVER = 0.01  # of the face


@frozen
class Cell:
    value: Any
    like: str = ""  # the column whose number format it takes; with none, it is text
    span: int = 1  # in a sheet's columns
    status: Status | None = None  # its colour


def red_if(is_failing: object) -> Status | None:
    return "red" if is_failing else None


def unless_green(status: Status | None) -> Status | None:
    """The status by which to colour a figure, which needs no colour when all is well."""
    return None if status == "green" else status


@frozen
class Section:
    """A heading over a small table, or over sentences."""

    title: str
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    lines: Sequence[str] = ()


@frozen
class Chart:
    """A line or a set of bars for each of the `series`, against the `keys`.

    `key` and `like` are the results' names that the keys and the values look like.
    """

    title: str
    # Curves have no markers. A tornado's bars share a row, and each starts from 0.
    kind: Literal["lines", "curves", "bars", "stacked", "tornado"]
    key: str
    keys: Sequence[Any]
    series: Mapping[str, Sequence[float | None]]
    like: str
    axis: str
    key_axis: str = ""

    @property
    def has_bars(self) -> bool:
        return self.kind not in ("lines", "curves")

    @property
    def names(self) -> list[str]:
        """The keys of bars. One that is too long loses its middle."""
        start = _LONGEST_NAME - _END_OF_NAME - 1
        return [
            text if len(text) <= _LONGEST_NAME else f"{text[:start]}\u2026{text[-_END_OF_NAME:]}"
            for text in (as_text(self.key, key) for key in self.keys)
        ]


def brief(note: str) -> str:
    """A note in plain words, without its list of positions."""
    return without_keys(worded(note, as_flag, asides=0))


def widest_warnings(notes: Sequence[str], most: int) -> list[str]:
    """The first warnings, in brief. The one on an estimated ADV has a table in its place."""
    warnings = [note for note in warnings_apart(notes)[0] if note.code != "adv_range"]
    return list(dict.fromkeys(map(brief, warnings)))[:most]


def greatest_first(rows: Sequence[Record], name: str) -> list[Record]:
    return sorted(rows, key=lambda row: -abs(row[name] or 0))


def columns_of(rows: Sequence[Record], names: Mapping[str, str]) -> dict[str, list[Any]]:
    """Each of these names' values, by its label."""
    return {label: [row[name] for row in rows] for name, label in names.items()}


def liquidation_curve(positions: Sequence[Record]) -> Chart:
    """A chart of the holdings over time, from the positions of a plan or a schedule."""
    rows, lines, title = holdings_of(positions), {"net_face": "Face"}, "Holdings over time"
    gross = [row["long_face"] - row["short_face"] for row in rows]
    last = next(place for place, face in enumerate(gross) if face <= _SLIVER * gross[0])
    if rows[last]["days"] < rows[-1]["days"] / 2:  # A long tail would squeeze the rest.
        rows, title = rows[: last + 1], f"{title}, until {1 - _SLIVER:.0%} is gone"
    if rows[0]["long_face"] and rows[0]["short_face"]:
        lines = {"long_face": "Longs", "short_face": "Shorts", "net_face": "Net"}
    days, faces = [row["days"] for row in rows], columns_of(rows, lines)
    axis = "Face still held (currency)"
    return Chart(title, "curves", "days", days, faces, "face", axis, DAYS)


def cost_by_position(positions: Sequence[Record], count: int, names: BondNames) -> Chart:
    costed = [row for row in positions if row["total_cost"] is not None]
    top, title = sorted(costed, key=lambda row: -row["total_cost"])[:count], "Cost by position"
    if len(top) < len(costed):
        part, whole = (sum(row["total_cost"] for row in some) for some in (top, costed))
        title += f": the top {len(top)} of {len(costed):,}, {part / (whole or 1):.0%} of the total"
    parts = columns_of(top, {"direct_cost": "Direct cost", "penalty": "Penalty"})
    return Chart(
        title, "stacked", "id", [names[row["id"]] for row in top], parts, "total_cost", MONEY
    )


def sale_charts(sale: Result) -> list[Chart]:
    curve = [row for row in sale.table("curve") if row["total_cost"] is not None]
    errors, profile = [row["tracking_error"] for row in curve], sale.table("profile")
    costs = columns_of(curve, {"total_cost": "Total cost", "direct_cost": "Direct cost"})
    shares = {"share_before": "Before", "share_pro_rata": "Pro rata", "share_after": "This sale"}
    tracking, value = "Tracking error (a year; 0.01% is 1 bp)", "Value (share of the fund)"
    buckets, title = [row["bucket"] for row in profile], "Cost against tracking error"
    return [
        Chart(title, "lines", "tracking_error", errors, costs, "total_cost", MONEY, tracking),
        Chart(
            "Liquidity buckets",
            "bars",
            "bucket",
            buckets,
            columns_of(profile, shares),
            "share",
            value,
        ),
    ]
