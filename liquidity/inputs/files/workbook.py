"""The saved values of an Excel workbook's sheets."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from liquidity.errors import InputError, list_names
from liquidity.inputs.cells import (
    CURRENCY,
    MOST_BYTES,
    MOST_ROWS,
    CellFormat,
    Formatted,
    Grid,
    Row,
    currency_code,
    filled_rows,
    require_cells,
    require_shape,
    require_within,
)
from liquidity.inputs.files.xml_guard import refuse_doctype

POSITIONS_SHEET, CORRELATION_SHEET = "Positions", "Correlation"
SETTINGS_SHEET, SCENARIOS_SHEET = "Settings", "Scenarios"
REPORT_TITLE, COMMITTEE_TITLE = "Liquidation report", "Liquidity stress test"
RANGE_TITLE = "Liquidity stress test of a fund range"
FORMAT_PROPERTY, FORMAT_VERSION = "liquidity_format", 2

_MOST_SHRINKAGE, _SMALL_PART = 100, 20_000_000  # Real sheets zip to a tenth or so of their bytes.
_LARGE_SHEET_BYTES, _WIDE_SHEET_COLUMNS = 1_000_000, 104
_SPARE_CELLS, _EXCEL_ROWS = 1000, 1_048_576
_ODD_CELL = re.compile(rb'<c(?:>|\s(?!r="[A-Z]{1,3}[1-9][0-9]{0,6}"))')
_UNSAVED_FORMULA = re.compile(rb"(?:</f>|<f [^>]*/>)(?!<v>[^<])")


class Workbook:
    """It works on a copy, so that no file is left open."""

    def __init__(self, path: Path, content: bytes, most_rows: int = MOST_ROWS) -> None:
        self._path, self._content, self._most_rows = path, content, most_rows
        with self._parsing():
            self._package = zipfile.ZipFile(io.BytesIO(content))
            self._require_safe()
            self._values = self._load(data_only=True)
            properties = {item.name: item.value for item in self._values.custom_doc_props}
            is_later = float(properties.get(FORMAT_PROPERTY, FORMAT_VERSION)) > FORMAT_VERSION
        if is_later:
            raise InputError(
                f"{path} was made by a later release of liquidity", "Upgrade to read it."
            )
        self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]
        self.subject: str = self._values.properties.title or ""

    def grid(self, title: str) -> Grid:
        source = f"{self._path}, sheet {title}"
        with self._parsing():
            values = self._quickly(title) or self._carefully(title, source)
            rows: list[Row] = list(islice(filled_rows(values), self._most_rows + 1))
        require_shape(source, rows, self._most_rows)
        return Grid(source, rows)

    def _require_safe(self) -> None:
        parts = self._package.infolist()
        unzipped = sum(part.file_size for part in parts)
        require_within(self._path, unzipped, MOST_BYTES, "bytes once unzipped")
        if unzipped > max(_SMALL_PART, _MOST_SHRINKAGE * len(self._content)):
            raise InputError(
                f"{self._path} unzips to over {_MOST_SHRINKAGE} times its size, as no real "
                "workbook does, so it is not read",
                "If you trust it, save the sheet as CSV.",
            )
        for part in parts:
            with self._package.open(part) as stream:
                refuse_doctype(self._path, stream)

    def _quickly(self, title: str) -> Sequence[Sequence[object]] | None:
        """A large sheet through calamine, if it holds nothing that calamine cannot report.

        It is many times faster, but shows errors and unsaved formulas as blanks, and no formats.
        """
        part = self._package.getinfo(self._values[title]._worksheet_path)
        if part.file_size < _LARGE_SHEET_BYTES:
            return None
        xml = self._package.read(part)
        cells = xml.count(b"<c ")
        require_cells(self._path, cells)
        if not cells or _ODD_CELL.search(xml) or b"t='" in xml:
            return None  # not as Excel writes it, so the searches below could miss something
        if b' t="e"' in xml or _UNSAVED_FORMULA.search(xml):
            return None
        width, height = _extent(xml)
        if width * height > 10 * cells + _SPARE_CELLS:
            return None  # It would allocate every blank between the cells.
        # Only a matrix or a history is this wide, and neither needs its formats.
        if width <= _WIDE_SHEET_COLUMNS and self._formats_matter():
            return None

        from python_calamine import CalamineWorkbook

        book = CalamineWorkbook.from_filelike(io.BytesIO(self._content))
        return book.get_sheet_by_name(title).to_python(skip_empty_area=False)

    def _formats_matter(self) -> bool:
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        built_in = (BUILTIN_FORMATS.get(style.numFmtId, "") for style in self._values._cell_styles)
        looks = set(filter(None, map(_look, [*built_in, *self._values._number_formats])))
        return len(looks) > 1 or any(not look.currency for look in looks)

    def _carefully(self, title: str, source: str) -> Iterator[Sequence[object]]:
        from openpyxl.cell.read_only import EMPTY_CELL

        valueless, count = set(), 0
        for number, cells in enumerate(_rows(self._values, title), start=1):
            require_within(source, number, _EXCEL_ROWS, "rows")
            require_cells(source, count := count + len(cells))
            values: list[object] = [None] * len(cells)
            for place, cell in enumerate(cells):
                if cell is EMPTY_CELL:
                    continue
                values[place] = value = cell.value
                # A formula that gave "" is saved with the type str.
                if value is None and cell.data_type != "str":
                    valueless.add((cell.row, cell.column))
                elif type(value) in (int, float) and (look := _look(cell.number_format)):
                    values[place] = Formatted.of(value, look)
            yield values
        if valueless and (unsaved := self._formulas_among(valueless, title)):
            raise InputError(
                f"no value is saved for the formula in {list_names(unsaved)}",
                "Open the workbook in Excel, let it calculate, and save it.",
                source,
            )

    def _formulas_among(self, places: set[tuple[int, int]], title: str) -> list[str]:
        cells = (cell for row in _rows(self._formulas, title) for cell in row)
        return [c.coordinate for c in cells if c.data_type == "f" and (c.row, c.column) in places]

    @cached_property
    def _formulas(self) -> Any:
        return self._load(data_only=False)

    def _load(self, data_only: bool) -> Any:
        from openpyxl import load_workbook  # slow to import

        return load_workbook(
            io.BytesIO(self._content), read_only=True, data_only=data_only, keep_links=False
        )

    @contextmanager
    def _parsing(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # of features that would not be saved
                yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A damaged file raises any kind, even a panic in calamine.
            raise InputError(
                f"{self._path} cannot be read as a workbook ({error!s:.80})",
                "Open it in Excel, and save it as .xlsx or .xlsm with no password.",
            ) from None


def _extent(xml: bytes) -> tuple[int, int]:
    """Bounds on the columns and rows, within a factor of two. It stops only at cells past them."""
    letters, digits, start = "A", "1", 0
    while True:
        wider = f"[A-Z]{{{len(letters) + 1}}}|[^A-{letters[0]}][A-Z]{{{len(letters) - 1}}}[0-9]"
        taller = f'[0-9]{{{len(digits) + 1}}}|[^0-{digits[0]}A-Z][0-9]{{{len(digits) - 1}}}"'
        past = re.compile(f'<c r="(?={wider}|[A-Z]+(?:{taller}))([A-Z]+)([0-9]+)'.encode())
        if not (found := past.search(xml, start)):
            break
        letters = max(letters, found[1].decode(), key=lambda name: (len(name), name))
        digits, start = max(digits, found[2].decode(), key=int), found.end()
    first = ord(letters[0]) - ord("A") + 1
    width = sum(26**place * 26 for place in range(len(letters) - 1)) + first * 26 ** (
        len(letters) - 1
    )
    return width, (int(digits[0]) + 1) * 10 ** (len(digits) - 1)


@lru_cache(maxsize=1000)
def _look(number_format: str) -> CellFormat | None:
    positive = number_format.partition(";")[0]
    marks = re.sub(r'"[^"]*"|\\.|\[[^]]*]', "", positive)  # A quoted % is only a label.
    currency = CURRENCY.search(re.sub(r"\[\$([^]-]*)[^]]*]", r"\1", positive))
    look = CellFormat(
        is_percent="%" in marks,
        is_scaled=re.search(r"[0#],+(?![,0#?])", marks) is not None,
        currency=currency_code(currency[0]) if currency else "",
    )
    return None if look == CellFormat() else look


def _rows(workbook: Any, title: str) -> Iterator[Sequence[Any]]:
    sheet = workbook[title]
    sheet.reset_dimensions()  # Some programs state too small a size, which would drop rows.
    rows: Iterator[Sequence[Any]] = sheet.iter_rows()
    return rows
