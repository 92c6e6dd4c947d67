import openpyxl
import pytest
from openpyxl.packaging.custom import IntProperty


@pytest.fixture
def file(tmp_path):
    def write(text, name="positions.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def workbook(tmp_path):
    """A cell that is a pair is a value and its number format."""

    def write(name="book.xlsx", version=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for down, row in enumerate(rows, start=1):
                for across, given in enumerate(row, start=1):
                    if isinstance(given, tuple):
                        sheet.cell(down, across, given[0]).number_format = given[1]
                    elif given is not None:
                        sheet.cell(down, across, given)
        if version:
            book.custom_doc_props.append(IntProperty("liquidity_format", version))
        book.save(tmp_path / name)
        return tmp_path / name

    return write
