"""The parts that pages share."""

import base64
import hashlib
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any

from liquidity.analyses import ADV_RANGE
from liquidity.columns import as_text
from liquidity.errors import count_of, warnings_apart
from liquidity.fund import Status
from liquidity.inputs import FUND_PROPERTY, Identity
from liquidity.labels import ADV_IN_FULL, capitalised, heading_of, key_in_words, label_of, unit_of
from liquidity.reports import provenance
from liquidity.reports.content import Cell, Chart, Section, widest_warnings
from liquidity.reports.general import Run
from liquidity.reports.page import tables
from liquidity.reports.page.markup import Markup, joined, tag
from liquidity.reports.page.svg import figure
from liquidity.reports.writing import page_mark
from liquidity.tables import Record, Result

_WARNINGS_FIRST = 3
_LONGEST_FOOTER = 90  # characters


def document(kind: str, title: str, fund: Identity | None, subtitle: str, *body: str) -> bytes:
    """A whole page. It records its `kind` and `fund`, so a later report may know to replace it."""
    fund = fund or Identity()
    title = f"{title}: {fund.heading}" if fund.heading else title
    style, script = (
        files(__package__).joinpath(f"page.{end}").read_text("utf-8") for end in ("css", "js")
    )
    style += tables.UNPRINTED_COLUMNS_STYLE + _footer_style(fund.heading or title)
    digests = (hashlib.sha256(text.encode()).digest() for text in (style, script))
    hashes = (base64.b64encode(digest).decode() for digest in digests)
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
        tag("style", Markup(style)),
    )
    if any("ADV" in piece for piece in body):
        subtitle += f" {ADV_IN_FULL}"
    top = Markup(f'<!DOCTYPE html>\n<html lang="en">{head}<body><main>')
    end = Markup(f"</main>{tag('script', Markup(script))}</body></html>\n")
    # A large book's tables are too big to copy into one tag after another.
    pieces = top, tag("header", tag("h1", title), tag("p", subtitle)), *body, end
    return b"".join(joined(piece).encode(errors="replace") for piece in pieces)


def _footer_style(text: str) -> str:
    """Every character is escaped, so that a fund's name cannot end the style sheet."""
    escaped = "".join(f"\\{ord(letter):06x}" for letter in text[-_LONGEST_FOOTER:])
    return f'@page {{ @bottom-left {{ content: "{escaped}"; }} }}\n'


def titled(title: str, *body: str, id: str | None = None) -> Markup:
    return tag("section", tag("h2", title), *body, id=id)


def folded(title: str, *body: str, id: str | None = None) -> Markup:
    """A part of the appendix. It opens on a click, and is printed only if it is open."""
    return tag("details", tag("summary", title), *body, id=id, class_="appendix")


def bullets(lines: Iterable[str]) -> Markup:
    return tag("ul", *(tag("li", line) for line in lines))


def paragraphs(lines: Iterable[str]) -> Markup:
    return joined(*(tag("p", line) for line in lines))


def answer(lines: Sequence[str], status: Status | None = None, more: Sequence[str] = ()) -> Markup:
    """`more` are further reasons, a click away on a screen, and always printed."""
    summary = tag("summary", count_of(len(more), "more reason"))
    others = tag("details", summary, paragraphs(more)) if more else ""
    colour = tables.status_class(status)
    return tag("section", paragraphs(lines), others, id="answer", class_=colour)


def side_by_side(*panels: str) -> Markup:
    return tag("div", *panels, class_="panels")


def totals(figures: Record, title: str = "The totals") -> Markup:
    """A figure that is named for a status has its colour, unless it is 0."""
    colours = {"red_count": "alarm", "amber_count": "amber", "green_count": "green"}
    tiles = (
        tag(
            "div",
            tag("dt", label_of(name)),
            tag("dd", as_text(name, value), data_name=name, data_value=value),
            tag("dd", unit_of(name), class_="unit"),
            class_=colours.get(name) if value else None,
        )
        for name, value in figures.items()
        if value is not None
    )
    return titled(title, tag("dl", *tiles), id="totals")


def trust(result: Result, both_sides: Section | None = None) -> Markup:
    """The widest warnings; or in their place, the figures on `both_sides` of an estimated ADV."""
    count = len(warnings_apart(result.notes)[0])
    reading = [result.reading.in_brief] if result.reading else []
    link = tag(
        "a", f"The appendix has {count_of(count, 'warning') if count else 'notes'}.", href="#notes"
    )
    if both_sides:
        body = tables.small_table(both_sides), tag("p", *reading, " ", link)
        return titled(both_sides.title, *body, id="trust")
    first = widest_warnings(result.notes, _WARNINGS_FIRST) if count else ["There are no warnings."]
    body = bullets([*reading, *first]), link if result.notes else joined()
    return titled("How far the inputs can be trusted", *body, id="trust")


def charts(drawn: Iterable[Chart]) -> Markup:
    return tag("section", *map(figure, drawn), class_="charts")


def contents(content: Section) -> Markup:
    """All but its title."""
    if not content.rows:
        return bullets(content.lines)
    return joined(tables.small_table(content), paragraphs(content.lines))


def section(content: Section, id: str | None = None) -> Markup:
    return titled(content.title, contents(content), id=id)


def folded_section(content: Section) -> Markup:
    return folded(content.title, contents(content))


def listing(title: str, records: Sequence[Record], id: str | None = None, **how: Any) -> Markup:
    """A table to sort and search, under its title; nothing if it is empty."""
    table = tables.listing(records, **how) if records else ""
    return titled(title, table, id=id) if table else joined()


def adv_range(result: Result) -> Markup:
    sides = ("at_half_adv", "as_estimated", "at_twice_adv")
    rows = [
        [Cell(heading_of(row["figure"])), *(Cell(row[side], row["figure"]) for side in sides)]
        for row in result.tables.get(ADV_RANGE, ())
    ]
    title = "ADV is an estimate: the same at half and at twice that ADV"
    return section(Section(title, ("", *map(label_of, sides)), rows)) if rows else joined()


def appendix(
    run: Run, model: str, *parts: str, sources: Iterable[tuple[str, str]] = ()
) -> list[str]:
    """The `parts`, which are `folded`; and then every note, and the method with the `sources`."""
    made = dict(provenance.made_by())
    colophon = (
        f"Made {made['made']:%Y-%m-%d %H:%M %z} by liquidity {made['version']}. The web page has "
        "an appendix, with every warning and the method. Each part of it is printed if it is open."
    )
    return [
        tag("p", colophon, id="colophon"),
        tag("h2", "Appendix", id="appendix"),
        *parts,
        _notes(run),
        _about(run, [("Model", model), *sources]),
    ]


def _notes(run: Run) -> Markup:
    warnings, others = warnings_apart(run.result.notes)
    lists = {"Warnings, widest first": warnings, "Housekeeping": others}
    shown = [titled(title, bullets(map(run.worded, some))) for title, some in lists.items() if some]
    title = f"{count_of(len(warnings), 'warning')} and {count_of(len(others), 'other note')}"
    return folded(title, *shown, id="notes") if shown else joined()


def _about(run: Run, method: Sequence[tuple[str, str]]) -> Markup:
    result = run.result
    lines = [(name, run.worded(text)) for name, text in method]
    if result.settings is not None:
        lines.append(("Settings", provenance.settings_in_words(result.settings) or "the defaults"))
    if result.reading:
        lines.append(("Reading", str(result.reading)))
    lines += [(capitalised(key_in_words(role)), f) for role, f in provenance.hashes(run.inputs)]
    rows = (tag("li", tag("b", f"{name}: "), text) for name, text in lines)
    return folded("Method and sources", tag("ul", *rows), id="about")
