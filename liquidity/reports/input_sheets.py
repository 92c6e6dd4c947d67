"""A book's inputs as sheets, in the layout that the reader reads back."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any, TypeAlias

import numpy as np

from liquidity import inputs
from liquidity.book import DEFAULT_CORRELATION
from liquidity.columns import DATE, column_of
from liquidity.errors import Note
from liquidity.fund import EVERY_CURRENCY, MEASURES, Limit, Scenario, changes
from liquidity.inputs import Case, Cell, Column
from liquidity.labels import heading_of, label_of
from liquidity.quantities import FIRE_SALE, FX_MOVE, HAIRCUT, MULTIPLIERS, Quantity, plain
from liquidity.reports.market_model import (
    REWRITTEN,
    risk_of,
    terms_columns,
    write_parameters,
    write_risk,
)
from liquidity.reports.workbook import LEFT, RIGHT, Sheet, WorkbookWriter, text_width
from liquidity.tables import Record, correlation_columns, pick

Rows: TypeAlias = list[list[Any]]

POSITION_INPUTS = [
    inputs.NUMERIC[n] for n in ("face", "adv", "volatility", "price", "bid_ask", "deadline")
]
LARGEST_SHEET_MATRIX = 1000  # bonds: a million cells are slow to write, and for Excel to pass
INPUT_TAB = "#E69F00"
_SOURCE_WIDTH = 75
_FORMATS = {"amount": "#,##0", "share": "0.0##%", "price": "0.00"}
_OVERSIZED = Note(
    f"The matrix is not in this report: it covers more than {LARGEST_SHEET_MATRIX:,} bonds. "
    "Keep its file with the report.",
    code="matrix_not_copied",
)


def position_rows(case: Case, show_filled: bool) -> Rows:
    """The Positions sheet's rows. Without `show_filled`, assumptions and defaults stay blank.

    Estimates always do, since the terms beside them give them again.
    """
    read = case.positions
    columns: list[tuple[str, list[Any]]] = [("id", [bond.id for bond in read.bonds])]
    columns += [(each.name, _input_cells(case, each, show_filled)) for each in POSITION_INPUTS]
    own_columns = _own_headings(case)
    of_terms = terms_columns(case, read.from_terms) if read.from_terms else []
    columns += of_terms
    for tag in read.holdings.tags:
        if of_terms and (tag.meaning in REWRITTEN or tag.heading in dict(of_terms)):
            continue
        heading = own_columns.get(plain(tag.heading)) or _tag_heading(tag)
        columns.append((heading, read.holdings.tag_texts[tag.place]))
    rates = [holding.rate for holding in read.holdings.held.values()]
    if set(rates) - {1} and inputs.SOURCE_RATE not in dict(columns):  # A blotter's lots need them.
        columns.append((inputs.SOURCE_RATE, [f"{rate:.16g}" for rate in rates]))
    headed = ([name, *_stored(cells, inputs.holds_dates(name))] for name, cells in columns)
    return [list(row) for row in zip(*headed, strict=True)]


def _stored(cells: list[Any], are_dates: bool) -> list[Any]:
    return [cell and inputs.stored_date(cell) for cell in cells] if are_dates else cells


def _input_cells(case: Case, quantity: Quantity, show_filled: bool) -> list[Any]:
    read, name = case.positions, quantity.name
    listed: dict[str, list[Any]] = {"face": read.faces, "deadline": read.deadlines}
    values = listed.get(name) or [getattr(bond, name) for bond in read.bonds]
    if name == "adv":  # Each lot of a bond has the whole of it, which is shared again when read.
        values = [holding.values.get(name) for holding in read.holdings.held.values()]
        values = list(map(dict.fromkeys(read.untraded, 0.0).get, range(len(values)), values))
    filled = read.filled_in.get(name, set())
    blank = {p for p in filled if not show_filled or name in read.bonds[p].estimated}
    return [None if p in blank else as_input(v, quantity) for p, v in enumerate(values)]


def _own_headings(case: Case) -> dict[str, str]:
    """Columns that the user named for a fund's tests take that name, with their unit."""
    named, headings = case.reading.column, {}
    for meaning in inputs.OWN_TERMS.keys() & named.keys():
        unit = inputs.describe(0, named[meaning], inputs.OWN_TERMS).unit
        headings[plain(named[meaning])] = f"{meaning} ({unit.name})" if unit else meaning
    if case.positions.from_terms:
        headings |= {plain(named[m]): m for m in ("rating", "sector") if named.get(m)}
    return headings


def _tag_heading(tag: Column) -> str:
    """A tag's heading, changed so that reading it back cannot convert the faces again."""
    meaning = tag.meaning or inputs.describe(0, tag.heading, inputs.HOLDINGS).meaning
    return (
        f"{tag.heading} {inputs.AT_SOURCE}"
        if meaning in (*inputs.NUMERIC, "currency", "side")
        else tag.heading
    )


def given_correlation_rows(case: Case) -> Rows:
    """The user's whole table, with any bonds that are not held, unless it is too large."""
    grid = case.correlation_table
    if not grid:
        return correlation_rows(case) if "correlation" in case.settings else [[None]]
    if sum(len(row.cells) for row in grid.rows) > (LARGEST_SHEET_MATRIX + 9) ** 2:
        return correlation_rows(case)
    used = grid.used_columns()
    return [
        [_as_number(row.at(place), not index or place == used[0]) for place in used]
        for index, row in enumerate(grid.rows)
    ]


def _as_number(cell: Cell, is_label: bool) -> Any:
    if isinstance(cell, str) and (
        not inputs.PLAIN.fullmatch(cell) or (is_label and inputs.cell_text(float(cell)) != cell)
    ):
        return cell or None
    return as_saved(float(cell))


def correlation_rows(case: Case) -> Rows:
    ids, correlation = case.book.ids, case.book.correlation
    if (modelled := case.positions.from_terms) and correlation is modelled.portfolio.correlation:
        return [[None]]  # It is made again from the terms.
    if correlation is None or isinstance(correlation, float):
        return [[correlation and as_saved(correlation)]]
    headings, numbers = correlation_columns(correlation, ids)
    rows = zip(ids, numbers.tolist(), strict=True)
    return [["id", *headings], *([name, *map(as_saved, row)] for name, row in rows)]


def has_oversized_matrix(case: Case) -> bool:
    correlation = case.book.correlation
    return isinstance(correlation, np.ndarray) and len(correlation) > LARGEST_SHEET_MATRIX


def setting_rows(case: Case, overrides_table: bool, as_used: Record | None = None) -> Rows:
    """`overrides_table` keeps a correlation setting that stands in place of a matrix."""
    given = {**case.settings, **(as_used or {})}
    if not (overrides_table and case.correlation_table):
        given.pop("correlation", None)  # The Correlation sheet holds it.
    given.pop("unmodelled", None)  # The rows that were left out are not written, so their sums are.
    stated = inputs.stated_balance(case.positions.holdings, case.settings)
    given |= stated.amounts | ({"unmodelled": inputs.UNKNOWN_VALUE} if stated.doubt else {})
    identity = case.identity  # The titles that gave it are not written.
    given |= {"fund_name": identity.name if identity.is_named else None, "as_of": identity.as_of}
    given["base_currency"] = identity.currency
    if modelled := case.positions.from_terms:
        given |= {"from_terms": "yes", "as_of": modelled.read.as_of}
        given["curve"] = inputs.curves_text(modelled.given_curves) or None
    for name in (
        "policy",
        "rule",
        "trade_size",
        "settlement_lag",
    ):  # Their defaults depend on the fund.
        given.setdefault(name, None)
    settings = dict.fromkeys(
        [*inputs.SHEET_SETTINGS, *map(inputs.SETTINGS.__getitem__, case.own_parameters)]
    )
    rows = [[s.name, as_input(given.get(s.name, s.default), s.quantity)] for s in settings]
    stored = ([name, *_stored([value], column_of(name).is_date)] for name, value in rows)
    return [["setting", "value"], *stored]


def as_input(value: Any, quantity: Quantity | None) -> Any:
    if isinstance(value, date):
        return str(value)
    if isinstance(value, bool):
        return "yes" if value else "no"  # TRUE and FALSE are spelt in Excel's own language.
    return (
        inputs.as_typed(as_saved(value), quantity)
        if quantity and isinstance(value, float | int)
        else value
    )


def as_saved(value: float) -> float:
    """XlsxWriter keeps 16 digits. Saved results must come from what the cells will hold."""
    return float(f"{value:.16g}")


def scenario_rows(scenarios: Sequence[Scenario]) -> list[list[Any]]:
    """A header and rows that read back as these scenarios."""
    records: list[Record] = []
    for scenario in scenarios:
        once = pick(scenario, ("correlation", "redemption", "haircut"))
        once["fx"] = scenario.fx.get(EVERY_CURRENCY)
        once["replay"] = scenario.replay.name if scenario.replay else None
        shocks = changes(scenario)
        if not shocks or (shocks[0][0] and any(value is not None for value in once.values())):
            shocks.insert(0, (None, {}))
        for place, (applies_to, figures) in enumerate(shocks):
            rest = {} if place else once | {"source": scenario.source or None}
            records.append({"scenario": scenario.name, "applies_to": applies_to} | figures | rest)
        records += [
            {"scenario": scenario.name, "applies_to": f"currency={code}", "fx": move}
            for code, move in scenario.fx.items()
            if code != EVERY_CURRENCY
        ]
    for record in records:
        for quantity in (each for each in (FX_MOVE, HAIRCUT, FIRE_SALE) if each.name in record):
            record[quantity.name] = as_input(record[quantity.name], quantity)
    names = list(dict.fromkeys([*inputs.SCENARIO_COLUMNS, *(n for r in records for n in r)]))
    return [names, *([record.get(name) for name in names] for record in records)]


def write_positions(book: WorkbookWriter, rows: Rows, style: str) -> Sheet:
    sheet = book.sheet(inputs.POSITIONS_SHEET, INPUT_TAB)
    names, *records = rows
    # Text format, or Excel would turn an id such as 345E71 into a number.
    text, dates = (book.format(style, num_format=shown, **LEFT) for shown in ("@", DATE))
    dated = date_places(rows)
    for place, name in enumerate(names):
        if is_number := 0 < place <= len(POSITION_INPUTS):
            cells, width = book.column_format(name, style), 23
        else:
            cells = dates if place in dated else text
            width = text_width([str(row[place] or "") for row in rows], least=16)
        sheet.worksheet.set_column(place, place, width, cells)
        put_input_heading(sheet, (0, place), name, RIGHT if is_number else LEFT, is_number)
        for number, record in enumerate(records, start=1):
            if (value := record[place]) is not None:
                is_no_date = place in dated and value and isinstance(value, str)
                sheet.put(number, place, value, text if is_no_date else cells)
    sheet.worksheet.freeze_panes(1, 1)
    sheet.worksheet.start_table(0, 0)
    sheet.worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    return sheet


def date_places(rows: Rows) -> list[int]:
    """The columns of positions that take dates. A "Maturity" may hold only text, such as "3-5"."""
    return [
        place
        for place, (heading, *cells) in enumerate(zip(*rows, strict=True))
        if inputs.holds_dates(heading) and (date in map(type, cells) or not any(cells))
    ]


def words_format(words: str) -> str:
    """The number format that shows these words, while the cell holds the name that is read."""
    return f'General;General;General;"{words}"'


def put_input_heading(
    sheet: Sheet, place: tuple[int, int], name: str, side: dict[str, Any], has_unit: bool = False
) -> None:
    """The cell holds the bare name that is read. If that is ours, its format shows it in words."""
    words = heading_of(name) if has_unit else label_of(name)
    shown = words_format(words) if re.fullmatch("[a-z0-9_]+", name) else "General"
    sheet.put(*place, name, sheet.book.format("header", num_format=shown, **side))


def write_correlation(book: WorkbookWriter, rows: Rows, style: str, columns: int = 0) -> Sheet:
    """`columns` is how many are styled, filled or not. Each slows the writing of every row."""
    sheet = book.sheet(inputs.CORRELATION_SHEET, INPUT_TAB)
    numbers = book.format(style, num_format="0.00", align="right")
    if len(rows) == len(rows[0]) == 1:
        sheet.worksheet.set_column(0, 0, 22)
        sheet.put(0, 0, rows[0][0], book.format(style, num_format='0.00##" for every pair"'))
        return sheet

    labels = book.format(style, num_format="@", bold=True)
    sheet.worksheet.set_column(0, 0, text_width([str(row[0]) for row in rows]), labels)
    width = text_width([cell for cell in rows[0][1:] if isinstance(cell, str)], 7, 18)
    sheet.worksheet.set_column(1, max(columns, len(rows[0])) - 1, width, numbers)
    header = book.format("header", num_format="@", align="right")
    for place, heading in enumerate([*rows[0], *[None] * (columns - len(rows[0]))]):
        sheet.put(0, place, heading, header if place else book.format("header", num_format="@"))
    for number, (name, *values) in enumerate(rows[1:], start=1):
        sheet.put(number, 0, name, labels)
        for place, value in enumerate(values, start=1):
            if isinstance(value, float):
                sheet.worksheet.write_number(number, place, value, numbers)
            elif value:
                sheet.put(number, place, value, numbers)
    sheet.worksheet.freeze_panes(1, 1)
    sheet.worksheet.start_table(0, 0)
    return sheet


def write_settings(book: WorkbookWriter, rows: Rows, style: str) -> Sheet:
    sheet = book.sheet(inputs.SETTINGS_SHEET, INPUT_TAB)
    numbers = ("value", 18, RIGHT), ("default", 13, RIGHT)
    sheet.headings(0, [("setting", 25, LEFT), *numbers, ("meaning", 85, LEFT)])
    for number, (name, value) in enumerate(rows[1:], start=1):
        setting = inputs.SETTINGS[name]
        usual = _FORMATS.get(setting.quantity.kind if setting.quantity else "", "General")
        shown = RIGHT | {"num_format": DATE if column_of(name).is_date else usual}
        shown |= {"num_format": "@", "shrink": True} if name == "fund_name" else {}
        sheet.put(number, 0, name, book.format(indent=1))
        sheet.put(number, 1, value, book.format(style, **shown))
        default = "none" if setting.default is None else as_input(setting.default, setting.quantity)
        sheet.put(number, 2, default, book.format("remark", **shown))
        sheet.put(number, 3, setting.meaning, book.format("remark", indent=1))
    sheet.worksheet.freeze_panes(1, 0)
    return sheet


def write_scenarios(book: WorkbookWriter, rows: Rows, style: str, least_rows: int = 0) -> Sheet:
    """`least_rows` of them take the style, whether or not they are filled."""
    sheet = book.sheet(inputs.SCENARIOS_SHEET, INPUT_TAB)
    # Text format, or Excel would turn "March 2020" into a date.
    text = book.format(style, num_format="@", valign="top", **LEFT)
    times = book.format(style, num_format='"\u00d7"General', valign="top", **RIGHT)
    moves = book.format(style, num_format='General" bp"', valign="top", **RIGHT)
    shares = book.format(style, num_format="0.0%", valign="top", **RIGHT)
    numbers = {
        "correlation": book.format(style, num_format="0.00", valign="top", **RIGHT),
        **dict.fromkeys(("redemption", "fx", "haircut", "fire_sale"), shares),
        **dict.fromkeys(MULTIPLIERS, times),
        **{name: moves for name in rows[0] if name.startswith(("rates", "spread"))},
    }
    source = book.format(style, num_format="@", text_wrap=True, valign="top", **LEFT)
    names, *records = rows
    for place, name in enumerate(names):
        width = 13 if name in numbers else _SOURCE_WIDTH if name == "source" else 24
        sheet.worksheet.set_column(place, place, width)
        put_input_heading(sheet, (0, place), name, RIGHT if name in numbers else LEFT)
        for row in range(max(len(records), least_rows)):
            value = records[row][place] if row < len(records) else None
            sheet.put(
                row + 1, place, value, numbers.get(name, source if name == "source" else text)
            )
            if name == "source":
                sheet.fit_row(row + 1, str(value), _SOURCE_WIDTH)
    sheet.worksheet.freeze_panes(1, 1)
    sheet.worksheet.start_table(0, 0)
    sheet.worksheet.ignore_errors({"number_stored_as_text": "A1:B1048576"})
    return sheet


def investor_rows(case: Case) -> Rows:
    """A header and rows that read back as its register, if it has one."""
    investors = case.register.investors if case.register else ()
    size = "value" if investors and investors[0].share is None else "share"
    rows = (
        [each.name, as_saved(getattr(each, size)), each.type or None, each.notice_days]
        for each in investors
    )
    return [["investor", size, "type", "notice_days"], *rows]


def write_investors(book: WorkbookWriter, rows: Rows, style: str) -> Sheet:
    sheet = book.sheet(inputs.INVESTORS_SHEET, INPUT_TAB)
    formats = {"share": "0.00##%", "value": book.amount_format, "notice_days": "0"}
    for place, (name, *values) in enumerate(zip(*rows, strict=True)):
        side = RIGHT if name in formats else LEFT
        cells = book.format(style, num_format=formats.get(name, "@"), **side)
        sheet.worksheet.set_column(place, place, 18 if place else 36, cells)
        put_input_heading(sheet, (0, place), name, side)
        for row, value in enumerate(values, start=1):
            sheet.put(row, place, value, cells)
    sheet.worksheet.freeze_panes(1, 1)
    sheet.worksheet.start_table(0, 0)
    return sheet


def limit_input_rows(limits: Sequence[Limit]) -> Rows:
    """A header and rows that read back as these limits."""

    def level(limit: Limit, value: float | None) -> Any:
        if value is not None and limit.measure == "is_hurried":
            return inputs.ANY_HURRY
        return as_input(value, MEASURES[limit.measure].quantity)

    rows = (
        [each.measure, level(each, each.amber), level(each, each.red), each.scenario]
        for each in limits
    )
    return [list(inputs.LIMIT_COLUMNS[:4]), *rows]


def write_limits(book: WorkbookWriter, rows: Rows, style: str, least_rows: int = 0) -> Sheet:
    """`least_rows` of them take the style, whether or not they are filled."""
    sheet = book.sheet(inputs.LIMITS_SHEET, INPUT_TAB)
    names, *records = rows
    records += [[None] * len(names)] * (least_rows - len(records))
    for place, name in enumerate(names):
        is_level = name in ("amber", "red")
        sheet.worksheet.set_column(place, place, 14 if is_level else 30)
        put_input_heading(sheet, (0, place), name, RIGHT if is_level else LEFT)
        for row, record in enumerate(records, start=1):
            kind = MEASURES[record[0]].quantity.kind if record[0] else ""
            number = RIGHT | {"num_format": _FORMATS.get(kind, "General")}
            shown = number if is_level else LEFT | {"num_format": "@"}
            sheet.put(row, place, record[place], book.format(style, **shown))
    sheet.worksheet.freeze_panes(1, 1)
    return sheet


def write_inputs_as_used(
    book: WorkbookWriter,
    case: Case,
    show_filled: bool,
    as_used: Record | None = None,
    has_risk: bool = False,
) -> list[str]:
    """A report's copy of its inputs. Returns a note if some could not be copied.

    Without `show_filled`, what was assumed stays blank, so that a run from the copy notes it too.
    A market from terms is shown too, unless the report `has_risk` already.
    """
    if case.positions.from_terms:
        if not has_risk:
            write_risk(book, risk_of(case))
        write_parameters(book, case)
    write_positions(book, position_rows(case, show_filled), "plain")
    is_oversized = has_oversized_matrix(case)
    if is_oversized:
        book.sheet(inputs.CORRELATION_SHEET, INPUT_TAB).say(0, 0, _OVERSIZED)
    elif case.book.correlation is None:
        write_correlation(book, [[DEFAULT_CORRELATION if show_filled else None]], "plain")
    else:
        write_correlation(book, correlation_rows(case), "plain")
    write_settings(book, setting_rows(case, False, as_used), "plain")
    return [_OVERSIZED] if is_oversized else []
