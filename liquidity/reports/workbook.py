"""A workbook being written, in one style."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from textwrap import wrap
from typing import Any, TypeAlias

from attrs import field, frozen

from liquidity.book import Portfolio
from liquidity.columns import AMOUNT, DATE, TEXT, ResultColumn, column_of
from liquidity.errors import InputError, Phrase, Use, phrase, worded
from liquidity.inputs import FORMAT_PROPERTY, FORMAT_VERSION, FUND_PROPERTY, Identity, column_letter
from liquidity.labels import heading_of, in_words, label_of, unit_of
from liquidity.reports.bond_names import BondNames
from liquidity.reports.provenance import as_flag
from liquidity.tables import Record, with_header

NAVY, GREY, RULE = "#1F3864", "#595959", "#D9D9D9"
LEFT: dict[str, Any] = {"align": "left", "indent": 1}
RIGHT: dict[str, Any] = {"align": "right", "indent": 1}
ALARM: dict[str, Any] = {"bold": True, "font_color": "#C00000"}
STATUS_LOOKS: dict[str, dict[str, Any]] = {
    "green": {"bold": True, "font_color": "#1B6B34"},
    "amber": {"bold": True, "font_color": "#9A5B00"},
    "red": ALARM,
}
TOTALS_HEADINGS = (("Total", 24, LEFT), ("Value", 19, RIGHT), ("Unit", 21, LEFT))
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 15, "font_color": NAVY},
    "heading": {"bold": True, "font_size": 12, "font_color": NAVY},
    "answer": {"bold": True, "font_size": 12, "text_wrap": True, "valign": "vcenter"},
    "remark": {"font_color": GREY},
    "unit": {"font_color": GREY, "italic": True, "font_size": 9},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "valign": "vcenter"},
    "input": {"font_color": "#0000FF", "bg_color": "#FFFBE6", "border": 1, "border_color": RULE},
    "paragraph": {"text_wrap": True, "valign": "top"},
}
_FACE_FOR_WHOLE_AMOUNTS = 1e5  # A smaller book is likely in millions, and would show costs of 0.
_LINE_POINTS, _TALLEST_ROW = 15, 409
_LONGEST_FOOTER = 100  # characters
_HEADING_WIDTH = 17  # characters: the least of a column whose heading is wrapped
_NAME_WIDTH = 56  # characters: the most, so that a long name leaves the figures in view
_NAMES = ("id", "name", "fund", "fund_name", "scenario", "worst_scenario", "shortfall_scenario")

# The first and last of the adjacent columns whose unit varies from row to row.
_IN_ITS_UNIT = ("value", "headroom", "before", "change", "red", "trades")
_LEVEL_FORMATS = {"share": "0.00%", "bp": "#,##0.0", "currency": "#,##0", "trading days": "#,##0.0"}


@frozen
class Block:
    """Where a table's rows are: what a chart needs. Rows and columns count from 0."""

    sheet: str
    names: Sequence[str]
    header_row: int
    first_column: int
    rows: int

    def cells(self, name: str) -> list[str | int]:
        column = self.first_column + self.names.index(name)
        return [self.sheet, self.header_row + 1, column, self.header_row + self.rows, column]


Series: TypeAlias = Mapping[str, Sequence[Any]]
Labelled: TypeAlias = tuple[Block, dict[str, Any]]  # with each column's label


class WorkbookWriter:
    def __init__(
        self,
        title: str,
        portfolio: Portfolio | None,
        fund: Identity | None = None,
        bond_names: BondNames | None = None,
    ) -> None:
        """A `fund` heads the first sheet, and stands at the foot of every printed page.

        With `bond_names`, each listing of positions starts with their names.
        """
        from xlsxwriter import Workbook  # slow to import

        self._bytes = io.BytesIO()
        self.workbook = Workbook(self._bytes, {"in_memory": True})
        self.workbook.set_properties({"title": title})
        self.workbook.set_custom_property(FORMAT_PROPERTY, FORMAT_VERSION)
        self.fund, self.bond_names = fund or Identity(), bond_names or BondNames({})
        if self.fund.name:
            self.workbook.set_custom_property(FUND_PROPERTY, self.fund.name)
        self.workbook.set_size(2400, 1400)
        is_small = portfolio and abs(portfolio.faces).sum() < _FACE_FOR_WHOLE_AMOUNTS
        self.amount_format = f"{AMOUNT}.0000" if is_small else AMOUNT
        self._formats: dict[str, Any] = {}
        self._printed: list[Any] = []

    def sheet(self, name: str, tab_colour: str = NAVY) -> "Sheet":
        """The sheet of this name, which is added at the end if it is not there yet."""
        from liquidity.reports.printing import PrintedSheet  # slow to import

        if worksheet := self.workbook.get_worksheet_by_name(name):
            return Sheet(self, worksheet)
        worksheet = self.workbook.add_worksheet(name, PrintedSheet)
        self._printed.append(worksheet)
        worksheet.set_tab_color(tab_colour)
        worksheet.set_landscape()
        worksheet.set_margins(0.4, 0.4, 0.4, 0.6)
        worksheet.fit_to_pages(1, 0)
        fund = self.fund.heading[-_LONGEST_FOOTER:].replace("&", "&&")
        worksheet.set_footer(f"&L&A{fund and f'&C {fund}'}&RPage &P of &N")
        worksheet.repeat_rows(0)  # its title, until a table's header takes its place
        return Sheet(self, worksheet)

    def format(self, style: str = "plain", /, **properties: Any) -> Any:
        key = f"{style}{properties}"
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(_STYLES[style] | properties)
        return self._formats[key]

    def column_format(self, name: str, style: str = "plain", /, **properties: Any) -> Any:
        """The cell format for the values of the column with this name."""
        shown = column_of(name).number_format
        shown = self.amount_format if shown == AMOUNT else shown
        return self.format(style, **{"num_format": shown} | alignment(column_of(name)) | properties)

    def finish(self) -> bytes:
        for worksheet in self._printed:
            worksheet.divide_if_wide()
        self.workbook.close()
        return self._bytes.getvalue()


def alignment(column: ResultColumn) -> dict[str, Any]:
    return LEFT if column.number_format in (TEXT, DATE) else RIGHT


@frozen
class Sheet:
    book: WorkbookWriter
    worksheet: Any
    _header_lines: dict[int, int] = field(factory=dict, init=False)  # by row

    def put(self, row: int, column: int, value: object, cell_format: Any = None) -> None:
        """A plain value. Text stays text, whatever it starts with."""
        sheet = self.worksheet
        if isinstance(value, Phrase):
            value = worded(value, as_flag)
        if value is None or value == "":
            failed = sheet.write_blank(row, column, None, cell_format)
        elif isinstance(value, bool):
            failed = sheet.write_boolean(row, column, value, cell_format)
        elif isinstance(value, date):
            failed = sheet.write_datetime(row, column, value, cell_format)
        elif not isinstance(value, str):
            failed = sheet.write_number(row, column, value, cell_format)
        elif value.startswith("<r>"):  # XlsxWriter would take it for markup of its own.
            failed = sheet.write_rich_string(
                row, column, *filter(None, (value[:1], value[1:2], value[2:], cell_format))
            )
        else:
            failed = sheet.write_string(row, column, value, cell_format)
        if failed:
            raise InputError(
                f"Sheet {sheet.name}, {column_letter(column)}{row + 1}: {value!r:.40} is past "
                "Excel's limits on text or on the size of a sheet",
                phrase("Shorten it, or give {}.", Use("output", "FILE.csv")),
            )

    def say(self, row: int, column: int, text: str, style: str = "remark") -> None:
        self.put(row, column, text, self.book.format(style))

    def title(self, title: str, remark: str) -> None:
        self.worksheet.hide_gridlines(2)
        fund = self.book.fund.heading if self.worksheet.index == 0 else ""
        self.say(0, 0, f"{title}: {fund}" if fund else title, "title")
        self.say(1, 0, remark)

    def paragraph(self, row: int, column: int, text: str, width: int) -> None:
        """Wrapped text, about `width` characters to a line, in a row that is tall enough."""
        self.say(row, column, text, "paragraph")
        self.fit_row(row, text, width)

    def fit_row(self, row: int, text: str, width: int) -> None:
        self.set_lines(row, sum(len(line) // width + 1 for line in text.split("\n")))

    def set_lines(self, row: int, lines: int) -> int:
        """Makes the row tall enough for that many. Returns its height, in points."""
        points = min(_LINE_POINTS * lines + 2, _TALLEST_ROW)
        self.worksheet.set_row(row, points)
        return points

    def remarks(
        self, row: int, lines: Iterable[tuple[str, str | datetime]], name_width: int = 14
    ) -> int:
        """Names beside paragraphs or times, from `row` down. Returns the row after them."""
        self.worksheet.set_column(0, 0, name_width)
        self.worksheet.set_column(1, 1, 120)
        for name, text in lines:
            self.put(row, 0, name, self.book.format(bold=True, valign="top", shrink=True))
            if isinstance(text, datetime):  # A cell has no time zone, so its format shows that.
                shown = self.book.format(num_format=f'{DATE} hh:mm "{text:%z}"', align="left")
                self.put(row, 1, text.replace(tzinfo=None), shown)
            else:
                self.paragraph(row, 1, text, width=120)
            row += 1
        return row

    def sections(self, sections: Mapping[str, Mapping[str, str]]) -> None:
        """Remarks under headings, as a whole page."""
        row = 3
        for heading, lines in sections.items():
            self.say(row, 0, heading, "heading")
            row = self.remarks(row + 1, lines.items(), name_width=32) + 1
        self.worksheet.set_portrait()

    def totals(self, totals: Record) -> int:
        """Under the title, each with its unit and meaning. Returns the row after them."""
        book = self.book
        self.headings(3, [*TOTALS_HEADINGS, ("Meaning", 100, LEFT)])
        self.worksheet.set_column(0, 0, text_width(list(map(label_of, totals)), least=24))
        for row, (name, value) in enumerate(totals.items(), start=4):
            self.put(row, 0, label_of(name), book.format(indent=1, bold=row == 4))
            look = {"bold": row == 4} | _status_look(name, value)
            shown = book.column_format(name, align="right", **look)
            self.put(row, 1, column_of(name).for_sheet(in_words(name, value)), shown)
            self.put(row, 2, unit_of(name), book.format("remark", indent=1))
            self.put(row, 3, column_of(name).meaning, book.format("remark", indent=1))
        return len(totals) + 4

    def series(
        self, row: int, key: str, keys: Sequence[Any], columns: Series, like: str
    ) -> Labelled:
        """A table whose columns are headed by any text, and hold figures `like` one name's."""
        self.table(row, 0, [[key], *([each] for each in keys)])
        for place, (heading, values) in enumerate(columns.items(), start=1):
            self.put(row - 1, place, unit_of(like), self.book.format("unit", **RIGHT))
            self.put(row, place, heading, self.book.format("header", **RIGHT))
            for number, value in enumerate(values, start=row + 1):
                self.put(number, place, value, self.book.column_format(like))
        # Labels come from the cells: as text, one could be taken for a formula.
        labels = {str(n): [self.worksheet.name, row, n] for n in range(1, len(columns) + 1)}
        return Block(self.worksheet.name, [key, *labels], row, 0, len(keys)), labels

    def listing(self, row: int, records: Sequence[Record]) -> Block:
        """The sheet's one table, with columns to fit it, and a header that stays in view."""
        records = self.book.bond_names.in_rows(records)
        block = self.table(row, 0, with_header(records))
        self.fit_columns(records)
        self.worksheet.freeze_panes(row + 1, 1)
        first = block.names[0]
        is_repeated = first != "name" and len({each[first] for each in records}) < len(records)
        self.worksheet.start_table(row, 0, keys=2 if is_repeated else 1)
        self.worksheet.autofilter(row, 0, row + len(records), len(block.names) - 1)
        self.worksheet.ignore_errors({"number_stored_as_text": "A1:B1048576"})
        return block

    def fit_columns(self, records: Sequence[Record], first: int = 0) -> None:
        for place, name in enumerate(records[0], start=first):
            longest = max((len(r[name]) for r in records if isinstance(r[name], str)), default=0)
            largest = max((abs(r[name]) for r in records if isinstance(r[name], float)), default=0)
            longest = max(longest, len(f"{largest:,.0f}"))
            # With room for the filter's button.
            least = _HEADING_WIDTH + 3 if len(heading_of(name)) > 10 else 14
            width = max(
                least, min(round(1.15 * longest) + 3, _NAME_WIDTH if name in _NAMES else 110)
            )
            self.worksheet.set_column(place, place, width)

    def header_formats(self, row: int, names: Sequence[str]) -> list[Any]:
        """The formats of these columns' headings. It also makes their row tall enough."""
        lines = max(len(wrap(heading_of(name), _HEADING_WIDTH)) for name in names)
        self._header_lines[row] = lines = max(lines, self._header_lines.get(row, 1))
        self.worksheet.set_row(row, _LINE_POINTS * lines + 2)
        sides = (alignment(column_of(name)) for name in names)
        return [self.book.format("header", text_wrap=True, **side) for side in sides]

    def headings(self, row: int, columns: Sequence[tuple[str, int, dict[str, Any]]]) -> None:
        """Write headings from column A on, each with its width in characters and alignment."""
        for place, (heading, width, aligned) in enumerate(columns):
            self.worksheet.set_column(place, place, width)
            self.put(row, place, heading, self.book.format("header", **aligned))

    def header(self, row: int, column: int, names: Sequence[str]) -> None:
        """Write these columns' names in words, with their units."""
        for place, header in enumerate(self.header_formats(row, names)):
            self.put(row, column + place, heading_of(names[place]), header)

    def table(self, row: int, column: int, table: Sequence[Sequence[Any]]) -> Block:
        """A header at `row`, and its rows."""
        names, *rows = table
        self.header(row, column, names)
        formats = [self.book.column_format(name) for name in names]
        declared = [column_of(name) for name in names]
        for number, values in enumerate(rows, start=row + 1):
            for place, value in enumerate(values):
                shown = formats[place]
                if isinstance(value, str):
                    if look := _status_look(names[place], value):
                        shown = self.book.column_format(names[place], **look)
                    value = declared[place].for_sheet(in_words(names[place], value))
                self.put(number, column + place, value, shown)
        block = Block(self.worksheet.name, names, row, column, len(rows))
        self.format_levels(block)
        return block

    def format_levels(self, block: Block) -> None:
        """Format each row of a table of several measures by that row's own unit."""
        from xlsxwriter.utility import xl_rowcol_to_cell  # slow to import

        places = [place for place, name in enumerate(block.names) if name in _IN_ITS_UNIT]
        if not (places and "unit" in block.names):
            return
        first, last, unit = (
            block.first_column + place
            for place in (places[0], places[-1], block.names.index("unit"))
        )
        top, bottom = block.header_row + 1, block.header_row + block.rows
        for name, number_format in _LEVEL_FORMATS.items():
            rule = f'={xl_rowcol_to_cell(top, unit, col_abs=True)}="{name}"'
            look = self.book.workbook.add_format({"num_format": number_format})
            self.worksheet.conditional_format(
                top, first, bottom, last, {"type": "formula", "criteria": rule, "format": look}
            )


def _status_look(name: str, value: object) -> dict[str, Any]:
    return STATUS_LOOKS.get(str(value), {}) if name.startswith("status") else {}


def text_width(texts: Sequence[str], least: int = 12, most: int = 45) -> int:
    """A column's width, in characters, with room for capitals."""
    return min(max(least, round(1.25 * max(map(len, texts), default=0)) + 2), most)
