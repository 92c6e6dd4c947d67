"""Decide which holdings are bonds: by their section, by the layout, and by their figures."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from liquidity.errors import Note, list_names
from liquidity.inputs.cells import (
    ANY_HOLDINGS,
    FORCED,
    Table,
    is_error,
    is_header,
    key_of,
    whole_words,
    word_file,
)
from liquidity.inputs.readers.holdings import classes
from liquidity.inputs.readers.holdings.apply.amounts import may_be_a_count
from liquidity.inputs.readers.holdings.classes import BOND, UNKNOWN, kind_of_asset
from liquidity.inputs.readers.holdings.figures import is_near_one
from liquidity.inputs.readers.holdings.layout import KIND_OF_CLASS, TEXT, TOTAL
from liquidity.inputs.readers.holdings.lines import (
    LIKE_AN_ID,
    PER_SHARE,
    TERMS_IN_NAME,
    WORTHLESS,
    Ledger,
    Line,
)

_NOT_TRADED, _NO_INDUSTRY = map(word_file("rows").words, ("not_traded", "no_industry"))
_BILL = whole_words("t?bill")
_A_FUNDS_NAME = re.compile(r"\b(fund|etf|portfolio)\b(?! *(unit|share|certif))", re.IGNORECASE)
_MONEY_FUND = re.compile(" *[A-Z]{3}XX *")  # the ticker of a US money fund
_LONGEST_HEADING = 80
_NEARLY_NOTHING = 1e-4  # as a share of face
# A section of bonds can be named for an industry, such as "Equity Real Estate".
_DOUBTFUL_SECTIONS = (classes.EQUITY, classes.FUND, classes.CASH_KIND, classes.OTHER)
_BILLS = Note(
    "Taken for bonds, though classed as cash, since they mature", code="cash_taken_for_bonds"
)


def with_sections(ledger: Ledger) -> Ledger:
    """Classify rows by the section headings above them, such as "Corporate bonds"."""
    lines = ledger.lines
    headings = {place: text for place, line in enumerate(lines) if (text := _heading(line, place))}
    last = max((place for place, line in enumerate(lines) if line.is_holding), default=0)
    if min(headings, default=last) >= last:
        return ledger
    return ledger.with_lines(_under_headings(ledger, headings))


def _under_headings(ledger: Ledger, headings: Mapping[int, str]) -> Iterator[Line]:
    """The lines, each with its section. A heading such as "Listed" keeps the class above it."""
    outer, kind, section, is_plain = UNKNOWN, _kind_above_header(ledger.table), "", False
    for place, line in enumerate(ledger.lines):
        if text := headings.get(place):
            named, follows_another = _kind_of_heading(text), place - 1 in headings
            section = f"{section} | {text}" if follows_another else text
            if place + 1 in headings and (named != UNKNOWN or not follows_another):
                outer = named
            kind, is_plain = outer if named == UNKNOWN else named, bool(_NO_INDUSTRY.search(text))
            yield line
        elif line.kind in (BOND, UNKNOWN) and not line.is_of_stated_class and kind != UNKNOWN:
            is_doubtful = kind in _DOUBTFUL_SECTIONS and not is_plain
            own = BOND if is_doubtful and line.face and ledger.has_bond_terms(line) else kind
            yield line.but(kind=own, kind_by_label=own, is_of_stated_class=True, section=section)
        else:
            yield line.but(section=section)


def _heading(line: Line, place: int) -> str:
    """The heading's text, if this line heads a section; otherwise blank."""
    is_leading = line.kind == TOTAL and line.covers and line.covers.start > place
    if not (is_leading or (line.kind == TEXT and not is_header(line.row, ANY_HOLDINGS))):
        return ""
    text = line.label.name or line.row.text(line.row.first)
    return text if len(text) <= _LONGEST_HEADING and "total" not in text.casefold() else ""


def _kind_above_header(table: Table) -> str:
    """The kind named by a short line just above the header, which can head the first section."""
    texts = [row.text(row.first) for row in table.above[-1:] if not row.has_several]
    return _kind_of_heading(texts[0]) if texts and len(texts[0].split()) <= 3 else UNKNOWN


def _kind_of_heading(text: str) -> str:
    kind = classes.kind_of_class(text)
    if (kind == BOND and not classes.names_bonds(text)) or _A_FUNDS_NAME.search(text):
        return UNKNOWN
    return kind_of_asset(text, "") if kind == classes.CASH_KIND else kind


def with_saved_classes(ledger: Ledger) -> Ledger:
    """Apply a saved layout's classes, by bond or else by label. They override the file's words."""
    layout = ledger.layout
    if not layout.is_saved:
        return ledger
    by_label = {label.casefold(): name for label, name in layout.classes.items()}
    by_bond, met = {key_of(bond): name for bond, name in layout.bond_classes.items()}, set[str]()
    new: dict[str, list[Line]] = defaultdict(list)

    def classed(line: Line) -> Line:
        own = line.label.id, *line.label.codes, line.label.name or ledger.text(line, "name")
        met.update(keys := [key for key in map(key_of, own) if key in by_bond])
        label = ledger.class_label(line)
        if not (name := by_bond[keys[0]] if keys else by_label.get(label.casefold())):
            new[label].append(line)
            return line
        if (kind := KIND_OF_CLASS.get(name)) is None:
            return line
        return line.as_class_or_kind(name).but(kind=kind, kind_by_label="")

    lines = [classed(line) if line.is_holding else line for line in ledger.lines]
    notes = [_new_label_note(label, some) for label, some in new.items()]
    if absent := [bond for bond in layout.bond_classes if key_of(bond) not in met]:
        remark = f"The layout has a class for {list_names(absent)}, which the file does not hold."
        notes.append(Note.warning(remark, code="layout_bond_absent"))
    return ledger.with_lines(lines, *notes)


def _new_label_note(label: str, lines: Sequence[Line]) -> Note:
    kind = BOND if lines[0].kind == UNKNOWN else lines[0].kind
    rows = list_names([str(line.row.number) for line in lines])
    remark = f"The layout has no class for {label!r:.60}, which is taken for {kind} (row {rows})."
    return Note.warning(remark, " Add it under [classes].", code="label_not_in_layout")


def with_kinds_settled(ledger: Ledger, include_pools: bool) -> Ledger:
    """Settle each row's kind. An unknown class is a bond, unless the figures show otherwise."""

    def settled(line: Line) -> Line:
        if not line.label.shown and (name := ledger.text(line, "name")):
            line = line.but(label=evolve(line.label, name=name))  # from a later column of names
        if line.kind_by_label == line.kind == classes.CASH_KIND and _is_a_bill(ledger, line):
            line = line.but(_BILLS, kind=BOND, kind_by_label=BOND)
        if line.kind == UNKNOWN or (line.kind == classes.POOL and include_pools):
            line = line.but(kind=BOND, is_of_unknown_class=line.kind == UNKNOWN)
        if line.kind != BOND or line.value is None:
            return line
        kind = _kind_by_figures(ledger, line, line.value)
        return line if kind == BOND else line.but(kind=kind)

    return ledger.with_lines(settled(line) if line.is_holding else line for line in ledger.lines)


def _kind_by_figures(ledger: Ledger, line: Line, value: float) -> str:
    """The kind that a supposed bond's figures show it to be."""
    is_nothing = value == 0 or (
        line.price == 0 and abs(value) < _NEARLY_NOTHING * abs(line.face or 0)
    )
    if is_nothing and not line.price and not any(map(is_error, line.row.cells)):
        return WORTHLESS
    is_at_par = abs(value - (line.face or 0)) < 1
    if is_at_par and any(_MONEY_FUND.fullmatch(str(cell)) for cell in line.row.cells):
        return classes.MONEY_MARKET
    is_counted = (
        line.price and is_near_one((line.value_ratio or 0) / 100) and may_be_a_count(ledger)
    )
    if is_counted and not (
        line.is_of_stated_class
        or ledger.table.columns["face"].rank == FORCED
        or ledger.has_bond_terms(line)
    ):
        return PER_SHARE
    if line.face is None and not line.price and "face" in ledger.table.columns:
        is_named = line.label.codes or LIKE_AN_ID.fullmatch(line.label.id)
        if not (ledger.text(line, "face") or is_named or ledger.has_bond_terms(line)):
            return classes.OTHER
    return BOND


def _is_a_bill(ledger: Ledger, line: Line) -> bool:
    """Whether a row that is classed as cash is really a bill or another dated security."""
    name = line.label.name or line.label.id
    is_priced = line.value_ratio is not None if line.price is None else line.price not in (0, 1)
    is_dated = bool(ledger.text(line, "maturity") or TERMS_IN_NAME.search(name))
    has_maturity = is_dated and not _NOT_TRADED.search(name)
    is_a_security = bool(line.label.codes) or line.price not in (None, 100)
    return is_priced and is_a_security and (has_maturity or bool(_BILL.search(name)))
