"""Charts as inline SVG. The style sheet has their colours."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

from liquidity.columns import as_text, column_of, floored
from liquidity.reports.content import Chart
from liquidity.reports.page.markup import Markup, tag

# Two fit across a printed page at full size, so that their type of 11 pixels is over 8 points.
_WIDTH, _LINES_HEIGHT, _TOP, _BELOW = 330, 210, 20, 40
_WIDEST_BESIDE, _NAME_HEIGHT = 135, 14  # A wider name stands above its bars.
_DATE_WIDTH = 72
_SMALL_LETTER, _CAPITAL = 6.0, 7.6  # widths in pixels, in the widest usual font
_MOST_MARKERS, _MOST_STEPS, _COLOURS = 30, 5, 6
_SUFFIXES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))


class _Scale:
    """An axis: it turns values into pixels, and has ticks at round numbers."""

    def __init__(
        self, values: Sequence[float], start: float, end: float, least_step: float = 0
    ) -> None:
        self._low, self._start = min(values), start
        extent = max(values) - self._low or abs(self._low) or 1
        self._pixels = (end - start) / extent
        power = 10.0 ** math.floor(math.log10(extent / _MOST_STEPS))
        step = next(n * power for n in (1, 2, 5, 10) if n * power * _MOST_STEPS >= extent)
        step = max(step, least_step)
        first, last = self._low / step - 1e-9, (self._low + extent) / step + 1e-9
        self.ticks = [number * step for number in range(math.ceil(first), math.floor(last) + 1)]

    def __call__(self, value: float) -> float:
        return round(self._start + (value - self._low) * self._pixels, 1)


def figure(chart: Chart) -> Markup:
    height, marks = (_bars if chart.has_bars else _lines)(chart)
    picture = tag(
        "svg", *marks, viewBox=f"0 0 {_WIDTH} {height}", role="img", aria_label=chart.title
    )
    keys = [tag("li", label, class_=_colour(n)) for n, label in enumerate(chart.series)]
    legend = tag("ul", *keys, class_="legend") if keys[1:] else ""
    return tag("figure", tag("figcaption", chart.title), picture, legend)


def _colour(number: int) -> str:
    return f"series{number % _COLOURS}"


def _short(like: str, value: float) -> str:
    """A value in few characters, such as 12.5% or 3.2m."""
    if column_of(like).number_format.endswith("%"):
        if abs(value) >= 1 - 1e-9:
            return f"{100 * value:,.0f}%"
        value = floored(value, 3) if column_of(like).is_floored else min(value, 0.999)
        return f"{100 * value:.{3 if abs(value) >= 0.01 else 2}g}%"
    size, suffix = next((each for each in _SUFFIXES if abs(value) >= 0.9995 * each[0]), (1, ""))
    return f"{value / size:.3g}{suffix}"


def _text(text: str, x: float, y: float, anchor: str, kind: str | None = None) -> Markup:
    return tag("text", text, x=round(x, 1), y=round(y, 1), text_anchor=anchor, class_=kind)


def _rule(x1: float, y1: float, x2: float, y2: float, at: float) -> Markup:
    return tag("line", x1=x1, y1=y1, x2=x2, y2=y2, class_="grid" if at else "zero")


def _tip(chart: Chart, label: str, key: object, value: float) -> Markup:
    return tag("title", f"{label}, {as_text(chart.key, key)}: {as_text(chart.like, value)}")


def _lines(chart: Chart) -> tuple[float, list[Markup]]:
    left, right, bottom = 48, _WIDTH - _DATE_WIDTH // 2, _LINES_HEIGHT - _BELOW
    values = [value for series in chart.series.values() for value in series if value is not None]
    places = [key.toordinal() if isinstance(key, date) else key for key in chart.keys]
    x = _Scale(places or [0], left, right, least_step=chart.key == "day")
    y = _Scale([0, *(1.08 * value for value in values)], bottom, _TOP + 8)
    marks = [_text(chart.axis, 0, 12, "start")]
    marks.append(_text(chart.key_axis, (left + right) / 2, _LINES_HEIGHT - 5, "middle"))
    for at in y.ticks:
        marks += [_rule(left, y(at), right, y(at), at)]
        marks += [_text(_short(chart.like, at), left - 6, y(at) + 4, "end")]
    ticks = _dates(chart.keys, x) or {at: _short(chart.key, at) for at in x.ticks}
    marks += [_text(text, x(at), bottom + 16, "middle") for at, text in ticks.items()]
    for number, (label, series) in reversed(list(enumerate(chart.series.items()))):
        every = zip(chart.keys, map(x, places), series, strict=True)
        points = [(key, at, value) for key, at, value in every if value is not None]
        line = tag("polyline", points=" ".join(f"{at},{y(v)}" for _, at, v in points))
        is_marked = chart.kind == "lines" and len(points) <= _MOST_MARKERS
        dots = (tag("circle", _tip(chart, label, k, v), cx=at, cy=y(v), r=3) for k, at, v in points)
        marks.append(tag("g", line, *(dots if is_marked else ()), class_=_colour(number)))
    return _LINES_HEIGHT, marks


def _dates(keys: Sequence[object], x: _Scale) -> dict[float, str]:
    """Labels for as many dates as fit, from the latest back; none for other keys."""
    ticks: dict[float, str] = {}
    for day in (key for key in reversed(keys) if isinstance(key, date)):
        if not ticks or x(min(ticks)) - x(day.toordinal()) > _DATE_WIDTH:
            ticks[day.toordinal()] = str(day)
    return ticks


def _bars(chart: Chart) -> tuple[float, list[Markup]]:
    names = chart.names
    widths = (sum(_SMALL_LETTER if c.islower() or c == " " else _CAPITAL for c in n) for n in names)
    widest = max(widths, default=0)
    above = _NAME_HEIGHT if widest > _WIDEST_BESIDE else 0
    left, right = 12 if above else 10 + widest, _WIDTH - 46
    rows = [list(_spans(chart, values)) for values in zip(*chart.series.values(), strict=True)]
    x = _Scale([0, *(end for spans in rows for _, _, end in spans)], left, right)
    lanes = len(chart.series) if chart.kind == "bars" else 1
    thick = 12 if lanes > 1 or above else 14
    pitch = above + lanes * thick + (3 if above else 7)
    bottom = pitch * len(rows) + 4
    marks = [_text(chart.axis, _WIDTH / 2, bottom + _BELOW - 5, "middle")]
    for at in x.ticks:
        marks += [_rule(x(at), 0, x(at), bottom, at)]
        marks += [_text(_short(chart.like, at), x(at), bottom + 16, "middle")]
    labels = list(chart.series)
    for row, (key, name, spans) in enumerate(zip(chart.keys, names, rows, strict=True)):
        top = 5 + row * pitch + above
        if above:
            marks.append(_text(name, left + 3, top - 3, "start", "name"))
        else:
            marks.append(_text(name, left - 6, top + lanes * thick / 2 + 4, "end", "name"))
        for number, start, end in spans:
            y, ends = top + number % lanes * thick, sorted((x(start), x(end)))
            size = {"width": round(ends[1] - ends[0], 1), "height": thick - 1}
            tip = _tip(chart, labels[number], key, end - start)
            marks.append(tag("rect", tip, x=ends[0], y=y, **size, class_=_colour(number)))
        for lane in range(0 if chart.kind == "tornado" else lanes):
            if own := [span for span in spans if span[0] % lanes == lane]:
                total = _short(chart.like, sum(end - start for _, start, end in own))
                reach = x(max(0, *(end for *_, end in own))) + 4
                marks.append(_text(total, reach, top + (lane + 0.5) * thick + 3, "start", "value"))
    return bottom + _BELOW, marks


def _spans(chart: Chart, values: Sequence[float | None]) -> Iterator[tuple[int, float, float]]:
    """Each bar's series, start and end. Stacked gains and losses pile up apart."""
    reached = {True: 0.0, False: 0.0}
    for number, value in enumerate(values):
        if value is not None:
            start = reached[value < 0] if chart.kind == "stacked" else 0.0
            reached[value < 0] = start + value
            yield number, start, start + value
