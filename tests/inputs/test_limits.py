"""Input past the limits is refused before it takes much memory."""

import io
import tracemalloc
import zipfile

import numpy as np
import pytest
from openpyxl.utils import get_column_letter

from liquidity import InputError
from liquidity.inputs.cells import size_limits as _limits
from liquidity.inputs.files import sheet_xml
from liquidity.inputs.files import workbook as workbooks
from liquidity.io import read_portfolio

POSITIONS = [["id", "face", "adv", "volatility"], ["A", 1, 1, 0.1]]
SHEET = "xl/worksheets/sheet1.xml"
ENTITIES = "<!DOCTYPE x [<!ENTITY e0 'ha'>{}]>".format(
    "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * 10}'>" for n in range(9))
)


def with_part(path, name, change):
    with (
        zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return path


def assert_refused_in_little_memory(path, message, **options):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_portfolio(path, **options)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_zip_bomb(workbook):
    path = with_part(workbook(S=POSITIONS), SHEET, lambda xml: xml + b" " * 50_000_000)
    assert_refused_in_little_memory(path, "unzips to over 100 times its size")


@pytest.mark.parametrize("part", [SHEET, "xl/styles.xml", "xl/workbook.xml"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_in_a_workbook(workbook, part, encoding):
    path = with_part(
        workbook(S=POSITIONS), part, lambda _: f"{ENTITIES}<x>&e9;</x>".encode(encoding)
    )
    assert_refused_in_little_memory(path, "DOCTYPE")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{ENTITIES}<edgarSubmission>&e9;</edgarSubmission>", "DOCTYPE"),
        ("<edgarSubmission>" + "<a>" * 100_000, "levels of elements"),
    ],
    ids=["entities", "depth"],
)
def test_a_hostile_filing(file, text, message):
    assert_refused_in_little_memory(file(text, "filing.xml"), message)


def test_a_file_that_is_too_large_is_not_opened(tmp_path):
    with (tmp_path / "large.csv").open("wb") as large:
        large.truncate(_limits.MOST_BYTES + 1)
    assert_refused_in_little_memory(tmp_path / "large.csv", "more than 500,000,000 bytes")


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("readers.holdings.read.MOST_POSITIONS", "2 positions"),
        ("cells.size_limits.MOST_CELLS", "2 cells"),
        ("cells.size_limits.MOST_COLUMNS", "2 columns"),
        ("readers.correlations.LARGEST_MATRIX", "2 bonds"),
    ],
)
def test_each_limit_on_a_table(file, monkeypatch, limit, message):
    monkeypatch.setattr(f"liquidity.inputs.{limit}", 2)
    positions = file("id,face,adv,volatility\nA,1,1,0.1\nB,1,1,0.1\nC,1,1,0.1")
    with pytest.raises(InputError, match=f"more than {message}, which is the limit"):
        read_portfolio(positions, file("1,0,0\n0,1,0\n0,0,1", "c.csv"))


@pytest.mark.parametrize("cell", [0.2, (0.002, "0.0%"), "#N/A", "=1+1", True, "20bp", None])
@pytest.mark.parametrize("is_far_apart", [False, True])
def test_the_fast_reader_of_large_sheets_changes_nothing(workbook, monkeypatch, cell, is_far_apart):
    rows = [
        [],
        [None, *POSITIONS[0], "Bid-ask (%)"],
        [None, 7, 1, 1, 0.1, cell],
        [None, "B", 1, 1, 0.1, 0.3],
    ]
    path = workbook(S=rows)
    if is_far_apart:
        far = b'<row r="200000"><c r="XFD200000" t="inlineStr"><is><t>far</t></is></c></row>'
        with_part(path, SHEET, lambda xml: xml.replace(b"</sheetData>", far + b"</sheetData>"))

    def outcome():
        try:
            return read_portfolio(path)
        except InputError as error:
            return str(error)

    careful = outcome()
    monkeypatch.setattr(workbooks, "_LARGE_SHEET_BYTES", 0)
    assert outcome() == careful
    is_plain = cell in (0.2, True, "20bp", None) and not is_far_apart
    book = workbooks.Workbook(path, path.read_bytes())
    xml = book._package.read(SHEET)
    assert (book._read_with_calamine("S", xml, xml.count(b"<c ")) is not None) is is_plain


def test_a_sheets_extent_is_bounded_within_a_factor_of_two():
    random = np.random.default_rng(0)
    for _ in range(300):
        columns, rows = (random.integers(1, 2 ** random.integers(1, bits), 20) for bits in (15, 21))
        xml = "".join(
            f'<c r="{get_column_letter(c)}{r}"/>' for c, r in zip(columns, rows, strict=True)
        )
        width, height = sheet_xml.extent(xml.encode())
        assert columns.max() <= width <= 2 * columns.max()
        assert rows.max() <= height <= 2 * rows.max()
