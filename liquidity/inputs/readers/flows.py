"""Read a fund's history: its shares in issue, or its net assets and flows."""

from calendar import monthrange
from collections.abc import Collection, Sequence

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Mask
from liquidity.errors import InputError, Note, Place, Problems, count_of, list_names
from liquidity.evidence import FlowHistory
from liquidity.inputs.cells import (
    FLOWS,
    NUMERIC,
    Grid,
    ReadOptions,
    Row,
    Table,
    date_column,
    find_table,
    has_header,
    possible_dates,
    require_within,
    settle_order,
    with_headings,
)
from liquidity.inputs.readers.fund_titles import name_in_title
from liquidity.inputs.readers.histories.entries import dated_rows
from liquidity.inputs.readers.holdings.figures import amount_in
from liquidity.inputs.readers.holdings.reconcile.stated import labelled_values
from liquidity.quantities import plain

_MOST_DATES, _FEWEST_DATES = 50_000, 3
_FLOW_FIELDS = {"net_flow", "subscribed", "redeemed"}
_LEAST_SPLIT, _A_PRICE_MOVE = np.log(1.2), np.log(1.1)  # log ratios from one row to the next
_A_LEAP = 0.05  # a log change in the shares that is suspect if it is undone at once
_MOST_IN_GAPS = 0.5  # a share of the history's time
_MOST_GROWTH = np.log(1e6)  # from one row to the next
_SPLITS = np.log([2, 3, 4, 5, 10, 20, 100])
_OTHER_UNIT = 5  # Net assets that move this many times as far as the flows are in another unit.
_UNEXPLAINED = 0.25  # a share of net assets, larger than any one period's return


@frozen(kw_only=True)
class FundFlows:
    """A fund's flows. A filing gives only its `worst_month`, as a share of net assets."""

    history: FlowHistory | None = None
    worst_month: float | None = None
    fund_name: str = ""
    notes: Sequence[str] = ()


def _is_enough(found: Collection[str]) -> bool:
    names = {_meaning_among(found, name) for name in found}
    has_flows = "share_price" in names or not _FLOW_FIELDS.isdisjoint(names)
    return "date" in names and ("shares_in_issue" in names or ("fund_value" in names and has_flows))


def _meaning_among(found: Collection[str], name: str) -> str:
    """Resolve a "NAV" column: a share's price if net assets are also given, else the fund's."""
    if name != "either_nav":
        return name
    return "share_price" if "fund_value" in found else "fund_value"


def holds_flows(grid: Grid) -> bool:
    return has_header(grid, FLOWS, _is_enough, ReadOptions())


@np.errstate(all="ignore")
def read_flows(grid: Grid, reading: ReadOptions) -> FundFlows:
    if filed := _filed_flows(grid):
        return filed
    table = find_table(grid, FLOWS, _is_enough, reading)
    if table is None or not _is_enough(table.columns):
        raise InputError(
            with_headings(f"{grid.source} holds no flows", grid),
            "Give columns headed date and shares outstanding; or date, net assets and net flow.",
        )
    require_within(grid.source, len(table.rows), _MOST_DATES, "dates")
    read = _FlowTable(table, reading)
    history, notes = _without_weekends(FlowHistory(read.dates, read.checked_shares())), read.notes
    if start := history.grown_from:
        early, history = history.rows(0, start + 1), history.rows(start)
        worst = early.over(5)
        then = f" Its worst {worst.days} days then lost {worst.worst:.2%}." if worst.worst else ""
        share = start / (start + len(history.dates))
        remark = (
            f"The time before {history.dates[0]} is left out ({share:.0%} of the dates), as the "
            f"fund had under a tenth of its last shares.{then}"
        )
        notes.append(Note.warning(remark, code="early_years_left_out"))
    name = name_in_title(table.above, None)
    return FundFlows(
        history=history,
        fund_name=name,
        notes=[*notes, *_gap_notes(history, grid.source), *_spike_notes(history)],
    )


def _without_weekends(history: FlowHistory) -> FlowHistory:
    """Drop weekends from a history of calendar days, so that five rows make a week."""
    if np.median(np.diff(history.dates).astype(int)) > 1:
        return history
    is_weekday = np.is_busday(history.dates)
    if len(history.dates) > 7 and is_weekday.mean() < 0.75:
        return FlowHistory(history.dates[is_weekday], history.shares[is_weekday])
    return history


def _spike_notes(history: FlowHistory) -> list[str]:
    moves = _moves(history.shares)
    is_undone = np.abs(moves[:-1] + moves[1:]) < np.abs(moves[:-1]) / 10
    days = [str(day) for day in history.dates[1:-1][is_undone & (np.abs(moves[:-1]) > _A_LEAP)]]
    remark = f"The shares leap and at once come back on {list_names(days)}. That counts: check it."
    return [Note.warning(remark, code="flows_spike", share=1.0)] if days else []


def _filed_flows(grid: Grid) -> FundFlows | None:
    stated = {plain(label): beside for label, beside in labelled_values(grid.rows[:50])}
    month, size = (amount_in(stated.get(n, ""), "point") for n in ("worstmonth", "netassets"))
    if not (month and size):
        return None
    remark = (
        "A filing gives only three months. The worst one's redemptions are before any sales of "
        "shares, and are set against the last net assets."
    )
    return FundFlows(
        worst_month=min(month / size, 1),
        fund_name=name_in_title([row for row in grid.rows[:50] if not row.number], None),
        notes=[Note.warning(remark, code="flows_of_a_filing")],
    )


def _gap_notes(history: FlowHistory, source: str) -> list[str]:
    dates, shares = history.dates, history.shares
    gaps = [
        f"{dates[at]} to {dates[at + 1]} ({shares[at + 1] / shares[at] - 1:+.1%})"
        for at in sorted(np.flatnonzero(history.is_gap), key=lambda at: shares[at + 1] / shares[at])
    ]
    share = np.diff(dates)[history.is_gap].sum() / (dates[-1] - dates[0])
    remark = f"{share:.1%} of the time is in gaps, whose flows are not counted: {list_names(gaps)}."
    if share > _MOST_IN_GAPS:
        remedy = "Give rows that are evenly apart. If some are monthly, give all by month."
        raise InputError(f"{share:.0%} of the time is in gaps, such as {gaps[0]}", remedy, source)
    return [Note.warning(remark, code="flows_have_gaps", share=1.0)] if gaps else []


class _FlowTable:
    """The rows of a table of flows, sorted by date, without those that give no size."""

    def __init__(self, table: Table, reading: ReadOptions) -> None:
        self._table, problems, grid = table, Problems(), table.grid
        figures = {name: column for name, column in table.columns.items() if name != "date"}
        listed = list(map(self._with_a_day, table.data_rows))
        places = [column.place for column in figures.values()]
        rows, self.notes = dated_rows(grid, listed, table.columns["date"].place, places)
        self._rows = rows = [row for row in rows if table.require_in_line(row, problems)]
        numbers, mark_notes = table.numbers(reading, problems)
        self.notes += [*table.notes, *mark_notes]
        self._figures: dict[str, Floats] = {}
        for name, column in figures.items():
            values = numbers.column(rows, column, NUMERIC[name], self._where)
            self._figures.setdefault(_meaning_among(figures, name), np.array(values.numbers, float))
            self.notes += [Note(conversion, ".") for conversion in values.conversions]
        cells = [table.cell(row, "date") for row in rows]
        order = settle_order(cells, reading.date_order, grid.source)
        self.dates = date_column(cells, order, self._where, problems)
        problems.raise_if_any()
        self._keep(np.argsort(self.dates, kind="stable"))
        self._leave_out_blanks()
        for at in np.flatnonzero(self.dates[1:] == self.dates[:-1])[:1]:
            fault = f"{self.dates[at]} is also in row {self._rows[at].number}"
            remedy = "Give one row for each date, of one fund, with its share classes summed."
            raise InputError(fault, remedy, self._where(at + 1))
        if len(self.dates) < _FEWEST_DATES:
            fault = f"{grid.source} has flows for only {count_of(len(self.dates), 'date')}"
            raise InputError(fault, "Give some years of them, by day or by month.")

    def _with_a_day(self, row: Row) -> Row:
        """Replace a bare month, such as 2025-06 or Jun 2025, with its last day."""
        place = self._table.columns["date"].place
        if possible_dates(row.at(place)):
            return row
        ways = possible_dates(f"01 {row.text(place)}") or possible_dates(f"{row.text(place)}-01")
        if not (first := ways.get("day-first")):
            return row
        return row.with_cell(place, str(first.replace(day=monthrange(first.year, first.month)[1])))

    def _where(self, place: int) -> Place:
        return self._table.grid.where(self._rows[place])

    def _keep(self, places: np.ndarray) -> None:
        self._rows, self.dates = [self._rows[place] for place in places], self.dates[places]
        self._figures = {name: values[places] for name, values in self._figures.items()}

    def _leave_out_blanks(self) -> None:
        figures = self._figures
        if "shares_in_issue" in figures:
            has_size: Mask = figures["shares_in_issue"] > 0
        elif "share_price" in figures:
            has_size = figures["fund_value"] * figures["share_price"] > 0
        else:
            has_size = figures["fund_value"] > 0
            has_flow = np.nan_to_num([figures[n] for n in _FLOW_FIELDS & figures.keys()]).any(
                axis=0
            )
            for place in np.flatnonzero(has_flow & ~has_size)[:1]:
                raise InputError(
                    "it has a flow, but no net assets", "Give them.", self._where(place)
                )
        if blank := [str(self._rows[place].number) for place in np.flatnonzero(~has_size)]:
            remark = f"Left out, as they give no size: row {list_names(blank)}"
            share = f" ({len(blank) / len(has_size):.1%} of the rows)."
            self.notes.append(Note(remark, share, code="rows_left_out"))
        self._keep(np.flatnonzero(has_size))

    def checked_shares(self) -> Floats:
        shares = self._shares()
        for at in np.flatnonzero(~(np.abs(_moves(shares)) < _MOST_GROWTH))[:1]:
            fault = "the fund's size changes by over a million times"
            raise InputError(fault, "Give every row in one unit.", self._where(at + 1))
        return shares

    def _shares(self) -> Floats:
        figures = self._figures
        if "shares_in_issue" in figures:
            return self._without_splits(figures["shares_in_issue"])
        if "share_price" in figures:  # Prefer this to flows, whose unit may be shares or currency.
            return self._without_splits(figures["fund_value"] / figures["share_price"])
        return self._from_flows()

    def _price(self, shares: Floats) -> Floats | None:
        """The price of a share. "NAV" may be a share's or the fund's, so take the steadier way."""
        if "share_price" in self._figures or "fund_value" not in self._figures:
            return self._figures.get("share_price")
        stated = self._figures["fund_value"]
        return min(stated, stated / shares, key=lambda price: np.nansum(np.abs(_moves(price))))

    def _without_splits(self, shares: Floats) -> Floats:
        """Undo share splits, which show as the price and the shares moving in opposite ways."""
        moves, price = _moves(shares), self._price(shares)
        against = np.full(len(moves), np.nan) if price is None else -_moves(price)
        is_split = (np.abs(against) > _LEAST_SPLIT) & (np.abs(moves - against) < _A_PRICE_MOVE)
        is_round = np.abs(np.abs(moves)[:, None] - _SPLITS).min(axis=1) < 0.02
        remarks = {
            "split_undone": (is_split, "These are splits, and not flows"),
            "split_possible": (
                is_round & np.isnan(against),
                "These count as flows, but may be splits. To tell, add a column NAV per share",
            ),
        }
        for code, (which, remark) in remarks.items():
            days = np.flatnonzero(which)
            if said := [f"{self.dates[n + 1]} (x {np.exp(moves[n]):.3g})" for n in days]:
                self.notes.append(Note.warning(f"{remark}: {list_names(said)}.", code=code))
        # The price's move includes that day's return, so round the ratio to the nearest quarter.
        ratios = np.exp(np.abs(against))
        splits = np.where(is_split, np.sign(against) * np.log(np.round(4 * ratios) / 4), 0)
        undone: Floats = shares / np.exp(np.append(0, np.cumsum(splits)))
        return undone

    def _from_flows(self) -> Floats:
        """An index of shares in issue, from each period's flow over its opening net assets."""
        figures, size = self._figures, self._figures["fund_value"]
        given = {name: np.nan_to_num(figures.get(name, 0 * size)) for name in _FLOW_FIELDS}
        flows = given["net_flow"]
        if "net_flow" not in figures:
            flows = np.abs(given["subscribed"]) - np.abs(given["redeemed"])
        used = {"net_flow"} if "net_flow" in figures else _FLOW_FIELDS & figures.keys()
        if blanks := np.mean(np.all([np.isnan(figures[name][1:]) for name in used], axis=0)):
            remark = f"A blank flow is taken for none, in {blanks:.1%} of the rows."
            self.notes.append(Note.warning(remark, code="blank_flows"))
        shares, growth = flows[1:] / size[:-1], size[1:] / size[:-1] - 1
        is_impossible = (shares <= -1) | (shares - growth > _UNEXPLAINED + abs(growth))
        for at in np.flatnonzero(is_impossible)[:1]:
            fault = (
                f"its flow is {shares[at]:+.0%} of net assets, but they moved by {growth[at]:+.0%}"
            )
            raise InputError(fault, "Give both in one unit.", self._where(at + 1))
        together, own = shares @ growth, shares @ shares
        if together > _OTHER_UNIT * own and together**2 > own * (growth @ growth) / 2:
            fault = f"net assets move {together / own:,.0f} times as far as the flows"
            raise InputError(fault, "Give both in one unit of currency.", self._table.source)
        if together < -0.5 * own:
            remark = "Net assets tend to move against the flows. An outflow must be negative."
            self.notes.append(Note.warning(remark, code="flows_against_net_assets", share=1.0))
        index: Floats = np.cumprod(np.append(1, 1 + shares))
        return index


def _moves(values: Floats) -> Floats:
    return np.diff(np.log(np.where(values > 0, values, np.nan)))
