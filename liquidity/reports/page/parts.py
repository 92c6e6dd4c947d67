"""The parts that pages share."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from html import escape
from importlib.resources import files
from typing import Any

from liquidity.analyses import ADV_RANGE
from liquidity.columns import as_text, column_of
from liquidity.errors import count_of, warnings_apart
from liquidity.fund import Status
from liquidity.inputs import FUND_PROPERTY, Identity
from liquidity.labels import heading_of, in_words, label_of, unit_of
from liquidity.reports import provenance
from liquidity.reports.content import Cell, Chart, Section, brief
from liquidity.reports.general import Run
from liquidity.reports.page.markup import Markup, joined, tag
from liquidity.reports.page.svg import figure
from liquidity.reports.writing import page_mark
from liquidity.tables import Record, Result, filled_names

_WARNINGS_FIRST, _PRINTED_ROWS = 3, 40  # The style sheet has the second too.
_TEXTS_KEPT = 256


def document(kind: str, title: str, fund: Identity | None, subtitle: str, *body: str) -> bytes:
    """By its `kind` and its `fund`, a later report knows whether it may replace this."""
    fund = fund or Identity()
    title = f"{title}: {fund.heading}" if fund.heading else title
    style, script = (files(__package__).joinpath(f"page.{end}") for end in ("css", "js"))
    texts = [Markup(each.read_text("utf-8")) for each in (style, script)]
    hashes = (base64.b64encode(hashlib.sha256(text.encode()).digest()).decode() for text in texts)
    policy = "default-src 'none'; img-src data:; style-src 'sha256-{}'; script-src 'sha256-{}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        Markup(page_mark(kind)),
        tag("meta", name=FUND_PROPERTY, content=fund.name) if fund.name else "",
        tag("meta", http_equiv="Content-Security-Policy", content=policy.format(*hashes)),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("link", rel="icon", href="data:,"),  # Or a browser would ask for one.
        tag("title", title),
        tag("style", texts[0]),
    )
    top = Markup(f'<!DOCTYPE html>\n<html lang="en">{head}<body><main>')
    end = Markup(f"</main>{tag('script', texts[1])}</body></html>\n")
    # A large book's tables are too big to copy into one tag after another.
    pieces = top, tag("header", tag("h1", title), tag("p", subtitle)), *body, end
    return b"".join(joined(piece).encode(errors="replace") for piece in pieces)


def titled(title: str, *body: str, id: str | None = None) -> Markup:
    return tag("section", tag("h2", title), *body, id=id)


def bullets(lines: Iterable[str]) -> Markup:
    return tag("ul", *(tag("li", line) for line in lines))


def first_screen(answer: Sequence[str], status: Status | None, *panels: str) -> Markup:
    said = tag(
        "section", *(tag("p", line) for line in answer), id="answer", class_=_class_of(status)
    )
    return joined(said, tag("div", *panels, class_="pair"))


def _class_of(status: Status | None) -> str | None:
    return "alarm" if status == "red" else status


def totals(result: Result, names: Sequence[str]) -> Markup:
    tiles = (
        tag(
            "div",
            tag("dt", label_of(name)),
            tag("dd", as_text(name, value), data_name=name, data_value=value),
            tag("dd", unit_of(name), class_="unit"),
        )
        for name in names
        if (value := result.totals.get(name)) is not None
    )
    return titled("The totals", tag("dl", *tiles), id="totals")


def trust(result: Result) -> Markup:
    warnings, _ = warnings_apart(result.notes)
    first = [note for note in warnings if note.code != "adv_range"][:_WARNINGS_FIRST]
    lines = [result.reading.in_brief] if result.reading else []
    more = f"All {len(warnings):,} warnings" if warnings[1:] else "The notes"
    return titled(
        "How far the inputs can be trusted",
        bullets([*lines, *(map(brief, first) if first else ["There are no warnings."])]),
        tag("a", more, href="#notes") if result.notes else "",
        id="trust",
    )


def charts(drawn: Iterable[Chart]) -> Markup:
    return tag("section", *map(figure, drawn), class_="pair", id="charts")


def section(content: Section, id: str | None = None) -> Markup:
    if not content.rows:
        return titled(content.title, bullets(content.lines), id=id)
    return titled(content.title, _rows(content), *(tag("p", line) for line in content.lines), id=id)


def folded(content: Section) -> Markup:
    """A long table, which is shown on a click."""
    return tag("section", tag("details", tag("summary", content.title), _rows(content)))


def _rows(content: Section) -> Markup:
    above = zip(content.headings, content.rows[0], strict=True)
    header = [tag("th", heading, class_=_side(cell.like)) for heading, cell in above]
    return _table(header, (map(_cell, row) for row in content.rows), "wide")


def listing(title: str, records: Sequence[Record], id: str | None = None) -> Markup:
    """A table that can be sorted and searched. A column with nothing in it is left out."""
    names = filled_names(records)
    likes = {n: "" if column_of(n).number_format == "General" else n for n in names}
    header = [
        tag("th", label_of(n), tag("small", unit_of(n)), data_name=n, class_=_side(likes[n]))
        for n in names
    ]
    columns = [_column(name, likes[name], [row[name] for row in records]) for name in names]
    cut = f"Only the first {_PRINTED_ROWS} of {count_of(len(records), 'row')} are printed."
    remark = tag("p", cut, class_="in-print") if len(records) > _PRINTED_ROWS else ""
    table = _table(header, zip(*columns, strict=True), "wide listing")
    return titled(title, table, remark, id=id) if names else joined()


def _column(name: str, like: str, values: Iterable[Any]) -> Iterator[str]:
    """Its cells' markup. A large book has millions, so a figure skips what only text needs."""
    figure_text = column_of(like).as_text

    @lru_cache(maxsize=_TEXTS_KEPT, typed=True)
    def cell(value: Any) -> Markup:
        return _cell(Cell(in_words(name, value), like, 1, value if name == "status" else None))

    for value in values:
        if like and type(value) is float:
            yield f'<td data-value="{value}">{escape(figure_text(value), quote=False)}</td>'
        else:
            yield cell(value)


def _side(like: str) -> str | None:
    return None if like else "text"


def _table(header: Sequence[Markup], rows: Iterable[Iterable[str]], kind: str) -> Markup:
    """`rows` are of cells' markup."""
    body = tag("tbody", Markup("".join(f"<tr>{''.join(row)}</tr>" for row in rows)))
    return tag("div", tag("table", tag("thead", tag("tr", *header)), body), class_=kind, tabindex=0)


def _cell(cell: Cell) -> Markup:
    kind = " ".join(filter(None, [_side(cell.like), _class_of(cell.status)])) or None
    number = cell.value if type(cell.value) in (int, float) else None
    return tag("td", as_text(cell.like, cell.value), class_=kind, data_value=number)


def adv_range(result: Result) -> Markup:
    sides = ("at_half_adv", "as_estimated", "at_twice_adv")
    rows = [
        [
            Cell(heading_of(name)),
            *(Cell(row[side], name) for side in sides),
        ]
        for row in result.tables.get(ADV_RANGE, ())
        for name in [row["figure"]]
    ]
    title = "ADV is an estimate: the same at half and at twice that ADV"
    return section(Section(title, ("", *map(label_of, sides)), rows)) if rows else joined()


def notes(result: Result) -> Markup:
    warnings, others = warnings_apart(result.notes)
    lists = {"Warnings, widest first": warnings, "Housekeeping": others}
    return tag("div", *(titled(t, bullets(some)) for t, some in lists.items() if some), id="notes")


def about(run: Run, model: str, *more: tuple[str, str]) -> Markup:
    made, result = dict(provenance.made_by()), run.result
    settings = provenance.settings_text(result.settings or {}) or "the defaults"
    lines = [
        ("model", model),
        *more,
        *([] if result.settings is None else [("settings", settings)]),
        *([("reading", str(result.reading))] if result.reading else []),
        *provenance.hashes(run.inputs),
        ("made", f"{made['made']:%Y-%m-%d %H:%M %z}, by liquidity {made['version']}"),
    ]
    rows = (
        tag("li", tag("b", f"{n[:1].upper()}{n[1:].replace('_', ' ')}: "), text)
        for n, text in lines
    )
    return titled("Method and sources", tag("ul", *rows), id="about")
