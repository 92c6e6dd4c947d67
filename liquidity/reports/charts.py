"""Native Excel charts, and the paper's figures among them."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta
from itertools import cycle
from typing import Any

from attrs import evolve, frozen

from liquidity.columns import DATE
from liquidity.liquidation import STRATEGIES
from liquidity.reports.content import DAYS, MONEY, Chart
from liquidity.reports.workbook import (
    GREY,
    NAVY,
    RULE,
    Block,
    Labelled,
    Sheet,
    WorkbookWriter,
    text_width,
)

_ROW_PIXELS, _GAP_PIXELS = 20, 8
_DATE_TICKS = 4
_SERIES_WIDTH = 18  # characters
# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
_MARKERS = ("circle", "square", "triangle", "diamond")
_CORRELATION = "Correlation of every pair"


@frozen
class Figure:
    """Lines against one column. `lines` gives each column's label."""

    title: str
    x: str
    x_title: str
    y_title: str
    lines: Mapping[str, Any]
    log_x: bool = False
    log_y: bool = False
    has_markers: bool = True
    is_by_day: bool = False


def by_correlation(title: str, lines: Mapping[str, Any], y_title: str = MONEY) -> Figure:
    return Figure(f"{title}, against correlation", "correlation", _CORRELATION, y_title, lines)


COST_BY_STRATEGY = by_correlation(
    "Total cost of each strategy",
    {"total_cost": "Portfolio", "individual_cost": "Individual", "naive_cost": "Naive"},
)
OPTIMAL_COSTS = by_correlation(
    "Costs of the optimal plan",
    {"total_cost": "Total cost", "direct_cost": "Direct cost", "penalty": "Penalty"},
)
OPTIMAL_TIMES = by_correlation(
    "Times of the optimal plan", {"max_days": "Longest", "median_days": "Median"}, DAYS
)
COST_OF_HASTE = Figure(
    "Short-deadline premium",
    "deadline",
    "Deadline (trading days, log scale)",
    "Cost of haste (currency)",
    {"cost_of_haste": "Cost of haste"},
    log_x=True,
)
COST_BY_TIME = Figure(
    "Costs against time",
    "days",
    "Time (trading days, log scale)",
    MONEY,
    OPTIMAL_COSTS.lines,
    log_x=True,
)
TIME_BY_SIZE = Figure(
    "Optimal time against size",
    "adv_multiple",
    "Size (multiples of ADV, log scale)",
    "Time (trading days, log scale)",
    {
        "days": "Optimum",
        "small_size_days": "Small-size limit",
        "large_size_days": "Large-size limit",
    },
    log_x=True,
    log_y=True,
)
FRONTIER = Figure(
    "The frontier of expected cost against risk",
    "pnl_deviation",
    "Deviation of PnL (currency)",
    "Direct cost (currency)",
    {"direct_cost": "Best schedules, as gamma varies"},
)
SALE_CURVE = Figure(
    "Cost against tracking error",
    "tracking_error",
    "Tracking error (a year; 0.01% is 1 bp)",
    MONEY,
    {"total_cost": "Total cost", "direct_cost": "Direct cost"},
)
CASH_LADDER = Figure(
    "The cash ladder",
    "day",
    "Business day",
    "Cash (currency)",
    {"balance": "Balance", "paid": "Paid to investors", "sales": "Sales", "margin": "Margin"},
    is_by_day=True,
)
COVERAGE = Figure(
    "Coverage by day",
    "day",
    "Trading day",
    "Coverage (share of the need)",
    {"coverage": "Coverage"},
    is_by_day=True,
)
HOLDINGS = Figure(
    "Holdings over time",
    "days",
    DAYS,
    "Face still held (currency)",
    {"long_face": "Longs", "short_face": "Shorts", "net_face": "Net"},
    has_markers=False,
)


def line_chart(book: WorkbookWriter, figure: Figure, block: Block, y_span: float = 0) -> Any:
    chart = _chart(book, figure.title, {"type": "scatter", "subtype": "straight_with_markers"})
    for (name, label), colour, shape in zip(figure.lines.items(), cycle(_COLOURS), cycle(_MARKERS)):
        chart.add_series(
            {
                "name": label,
                "categories": block.cells(figure.x),
                "values": block.cells(name),
                "line": {"color": colour, "width": 2},
                "marker": _marker(shape, colour, 5) if figure.has_markers else {"type": "none"},
            }
        )
    whole_days = {"min": 1, "major_unit": 1 + (block.rows - 1) // 30} if figure.is_by_day else {}
    chart.set_x_axis(_axis(book, figure.x_title, figure.log_x, has_grid=False) | whole_days)
    chart.set_y_axis(_axis(book, figure.y_title, figure.log_y, has_grid=True, span=y_span))
    if len(figure.lines) == 1:
        chart.set_legend({"none": True})
    return chart


def frontier_chart(book: WorkbookWriter, block: Block) -> Any:
    """The block has a row for each strategy, and then the rows of the curve."""
    first, count = block.header_row, len(STRATEGIES)
    curve = evolve(block, header_row=first + count, rows=block.rows - count)
    chart = line_chart(book, FRONTIER, curve)
    looks = zip(STRATEGIES, _COLOURS[1:], _MARKERS[1:], strict=False)
    for place, (strategy, colour, shape) in enumerate(looks):
        point = evolve(block, header_row=first + place, rows=1)
        chart.add_series(
            {
                "name": strategy.capitalize(),
                "categories": point.cells(FRONTIER.x),
                "values": point.cells("direct_cost"),
                "line": {"none": True},
                "marker": _marker(shape, colour, size=9),
            }
        )
    chart.set_legend({"position": "bottom"})
    return chart


def _marker(shape: str, colour: str, size: int) -> dict[str, Any]:
    return {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}


class ChartSheet:
    """The sheet that holds the points of a report's charts, in tables one below another."""

    def __init__(self, book: WorkbookWriter) -> None:
        self._sheet, self._row = book.sheet("Chart data", GREY), 4
        self._sheet.title("Chart data", "The points of the charts.")
        self._sheet.worksheet.set_column(0, 0, 26)
        self._tables: dict[str, Labelled] = {}

    def draw(self, charts: Sequence[Chart]) -> list[Any]:
        return list(map(self._drawn, charts))

    def _drawn(self, chart: Chart) -> Any:
        book, axis = self._sheet.book, chart.axis
        if chart.title not in self._tables:
            top, self._row = self._row, self._row + len(chart.keys) + 4
            for place, heading in enumerate(chart.series, start=1):
                self._sheet.worksheet.widen(place, text_width([heading], _SERIES_WIDTH))
            self._sheet.worksheet.keep_together(top - 2, self._row - 2)
            self._sheet.say(top - 2, 0, chart.title, "heading")
            keys = chart.names if chart.has_bars else chart.keys
            if chart.has_bars:
                self._sheet.worksheet.widen(0, text_width(keys))
            table = self._sheet.series(top, chart.key, keys, chart.series, chart.like)
            self._tables[chart.title] = table
        block, labels = self._tables[chart.title]
        values = [value for each in chart.series.values() for value in each if value is not None]
        ends = [*values, 0] if chart.has_bars or not values else values  # Bars start at 0.
        span = round(max(ends) - min(ends), 6) or abs(ends[0])
        if not chart.has_bars:
            looks = {"has_markers": chart.kind == "lines", "is_by_day": chart.key == "day"}
            figure = Figure(chart.title, chart.key, chart.key_axis, axis, labels, **looks)
            drawn = line_chart(book, figure, block, span)
            if chart.key == "as_of":
                first, last = min(chart.keys), max(chart.keys)
                step = max(-(-(last - first).days // _DATE_TICKS), 1)
                dates = {"num_format": DATE, "min": first, "max": last + timedelta(first == last)}
                drawn.set_x_axis(_axis(book, "Date", False, False) | dates | {"major_unit": step})
                drawn.show_blanks_as("span")
            return drawn
        if max(ends) >= 1e6:
            axis = axis.replace("(currency)", "(currency, millions)")  # or labels would overlap
        scale = _axis(book, axis, is_log=False, has_grid=True, span=span)
        return _bar_chart(book, chart.title, block, labels, scale, chart.kind)


def _bar_chart(
    book: WorkbookWriter,
    title: str,
    block: Block,
    bars: Mapping[str, Any],
    axis: dict[str, Any],
    kind: str,
) -> Any:
    """A row of bars for each row of the block. `bars` gives each column's label."""
    stacking = {"subtype": "stacked"} if kind == "stacked" else {}
    chart = _chart(book, title, {"type": "bar"} | stacking)
    spacing = {"gap": 50} | ({"overlap": 100} if kind == "tornado" else {})
    for (name, label), colour in zip(bars.items(), cycle(_COLOURS)):
        cells = {"categories": block.cells(block.names[0]), "values": block.cells(name)}
        chart.add_series({"name": label, **cells, "fill": {"color": colour}, **spacing})
    chart.set_x_axis(axis | {"label_position": "next_to"})
    title = "Position" if block.names[0] == "id" else block.names[0].capitalize()
    names = _axis(book, title, is_log=False, has_grid=False)
    chart.set_y_axis(names | {"reverse": True, "interval_unit": 1, "crossing": "max"})
    if len(bars) == 1:
        chart.set_legend({"none": True})
    return chart


def place_in_pairs(
    sheet: Sheet, row: int, charts: Sequence[Any], rows_each: int = 17, width: int = 600
) -> None:
    """`width` is in pixels."""
    for number, chart in enumerate(charts):
        down, across = divmod(number, 2)
        chart.set_size({"width": width, "height": rows_each * _ROW_PIXELS - _GAP_PIXELS})
        place = {"x_offset": across * (width + _GAP_PIXELS), "object_position": 2}
        sheet.worksheet.insert_chart(row + down * rows_each, 0, chart, place)


def _chart(book: WorkbookWriter, title: str, kind: Mapping[str, str]) -> Any:
    chart = book.workbook.add_chart(kind)
    chart.set_title({"name": title, "name_font": {"size": 12, "color": NAVY}})
    chart.set_legend({"position": "bottom"})
    chart.set_chartarea({"border": {"color": RULE}})
    return chart


def _axis(
    book: WorkbookWriter, title: str, is_log: bool, has_grid: bool, span: float = 0
) -> dict[str, Any]:
    """`span` is the range of its values, where that is known."""
    # Ticks may be a tenth of the span apart, and must not round to one label.
    decimals = -1 - math.floor(math.log10(span)) if 1e-6 <= span < 0.1 else 0
    percent = f"{0:.{decimals}f}%"
    formats = {"(currency)": book.amount_format, "(share": percent, "millions": "#,##0.0,,"}
    formats["1 bp"] = "0.000%"
    axis = {
        "name": title,
        "name_font": {"bold": False, "color": GREY},
        "num_font": {"size": 9, "color": GREY},
        "num_format": next((shown for unit, shown in formats.items() if unit in title), "General"),
        "line": {"color": GREY},
        "major_gridlines": {"visible": has_grid, "line": {"color": RULE}},
    }
    if not is_log:
        return axis | {"label_position": "low"}  # clear of any negative values
    steps = {"visible": True, "line": {"color": "#F0F0F0"}}
    return axis | {"log_base": 10, "crossing": "min", "minor_gridlines": steps}


STUDY_HEADINGS = {
    "strategies": "The three strategies",
    "ladder": "The portfolio strategy within each deadline; haste is the excess over the longest",
    "sweep": "One correlation for every pair: the other strategies' totals, then the portfolio's",
}
