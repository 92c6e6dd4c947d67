"""Every format gives the same grid, and a damaged or swollen file gives our own error."""

import random
import struct
import sys
import tracemalloc
from pathlib import Path

import pytest

from liquidity import InputError
from liquidity.inputs.cells import CellFormat
from liquidity.inputs.files import Contents, Tables
from liquidity.inputs.files import workbook as workbooks
from tests.inputs.formats import HEADER, PAGE, SAMPLES, spreadsheetml, unzipped, zipped

each_format = pytest.mark.parametrize("kind", SAMPLES)
ROUNDS = 120
DATA = '<Data ss:Type="Number">1</Data>'


def grid_of(content, choice=None):
    content = content.encode() if isinstance(content, str) else content
    return Tables(Contents(Path("f"), choice, content), None).main("positions")


def cells_of(grid):
    return {row.number: list(row.cells) for row in grid.rows}


def changed(kind, name, old, new):
    parts = unzipped(SAMPLES[kind])
    assert old in parts[name]
    return zipped(parts | {name: parts[name].replace(old, new, 1)})


def ods_with(rows):
    return changed("ods", "content.xml", b"</table:table>", f"{rows}</table:table>".encode())


def ods_row(down, across, cell='office:value-type="float" office:value="1"'):
    return (
        f'<table:table-row table:number-rows-repeated="{down}">'
        f'<table:table-cell table:number-columns-repeated="{across}" {cell}/></table:table-row>'
    )


def xml_with(rows):
    return spreadsheetml(f'<Worksheet ss:Name="S"><Table>{rows}</Table></Worksheet>')


@each_format
def test_values_formats_merges_and_what_is_hidden(kind):
    grid = grid_of(SAMPLES[kind])
    cells = cells_of(grid)
    assert cells[3].pop() in ("TRUE", 1)  # LibreOffice has no booleans but in their format.
    assert cells == {
        1: HEADER,
        2: ["BB", "Elm & Fir", 5e6, 2e6, 0.07, 0.005, "2031-05-01 00:00:00", "#DIV/0!"],
        3: ["BB", "Société", -3e6, "", 0.1, 0.0025, "2032-06-02 00:00:00"],
        4: ["A", "007", 2e6, 1e6, 0.05, 0.001, "2033-07-03 00:00:00", "a\nb"],
    }
    assert [cells[2][5].cell_format, cells[2][2].cell_format, cells[3][2].cell_format] == [
        CellFormat(is_percent=True),
        CellFormat(is_scaled=True),
        CellFormat(currency="EUR"),
    ]
    assert type(cells[2][4]) is float
    hidden, merged, passed = grid.notes
    assert hidden == "In f, sheet Bonds, hidden rows are read like the others: row 4."
    assert merged.endswith("read as blank: D3.")
    assert passed.endswith('not used: Old. To use one, give "f:Old".')
    assert grid_of(SAMPLES[kind], "old").notes == ["f, sheet Old is hidden, and is used."]


@each_format
def test_a_block_has_only_its_own_cells_and_notes(kind):
    grid = grid_of(SAMPLES[kind], "Bonds!A3:B3")
    assert (cells_of(grid), grid.notes) == ({3: ["BB", "Société"]}, [])


def test_a_web_page():
    grid = grid_of(PAGE)
    assert list(cells_of(grid).values()) == [
        ["Elm Fund"],
        ["Rating", "id", "Face Value"],
        ["BB", "Elm & Fir", "5,000,000"],
        ["BB", "Oak 2031", "1"],
        ["Total", "", "5,000,001"],
    ]
    assert grid.notes == ["In f, hidden rows are read like the others: row 4."]
    with pytest.raises(InputError, match="cut short"):
        grid_of(PAGE[:-40])


@pytest.mark.parametrize("encoding", ["utf-16", "cp1250", "utf-8"])
def test_spreadsheetml_in_its_own_encoding(encoding):
    row = '<Row><Cell><Data ss:Type="String">Łódź <![CDATA[S&P]]> R&D;</Data></Cell></Row>'
    text = f'<?xml version="1.0" encoding="{encoding}"?>{xml_with(row)}'
    assert cells_of(grid_of(text.encode(encoding))) == {1: ["Łódź S&P R&D;"]}


def test_repeated_cells_count_and_repeated_blanks_cost_nothing():
    cells = cells_of(grid_of(ods_with(ods_row(2, 2) + ods_row(1_000_000, 16_384, ""))))
    assert list(cells.values())[-3:] == [cells[4], [1, 1], [1, 1]]


@pytest.mark.parametrize(
    "content",
    [
        ods_with(ods_row(1, 1, 'table:formula="of:=1"')),
        xml_with('<Row><Cell ss:Formula="=1"/></Row>'),
    ],
    ids=["ods", "xml"],
)
def test_a_formula_with_no_value(content):
    with pytest.raises(InputError, match="no value is saved for the formula in A"):
        grid_of(content)


def with_password():
    xls = SAMPLES["xls"]
    start = xls.index(b"\x09\x08\x10\x00") + 20  # the record after the first
    names = ("\x05DocumentSummaryInformation", "EncryptedPackage".ljust(27, "\0"))
    return {
        "xls": xls[:start] + b"\x2f\x00" + xls[start + 2 :],
        "xlsx": xls.replace(*(name.encode("utf-16-le") for name in names)),
        "ods": changed("ods", "META-INF/manifest.xml", b"/>", b"/><encryption-data/>"),
    }


@pytest.mark.parametrize("kind", ["xls", "xlsx", "ods"])
def test_a_password(kind):
    with pytest.raises(InputError, match="f has a password"):
        grid_of(with_password()[kind])


def looped():
    content = bytearray(SAMPLES["xls"])
    (directory,), (table,) = (struct.unpack_from("<I", content, at) for at in (48, 76))
    struct.pack_into("<I", content, 512 * (table + 1) + 4 * directory, directory)
    return bytes(content)


SWOLLEN = {
    "repeated cells": (lambda: ods_with(ods_row(1_000_000, 16_000)), "30,000,000 cells"),
    "repeated rows": (lambda: ods_with(ods_row(10**9, 1)), "which is the limit"),
    "repeated columns": (lambda: ods_with(ods_row(1, 10**9)), "columns"),
    "many wide rows": (lambda: ods_with(ods_row(1, 16_000) * 2000), "30,000,000 cells"),
    "far column": (lambda: xml_with(f'<Row><Cell ss:Index="999999999">{DATA}</Cell></Row>'), "col"),
    "far row": (lambda: xml_with(f'<Row ss:Index="999999999"><Cell>{DATA}</Cell></Row>'), "rows"),
    "far cells": (
        lambda: xml_with(f'<Row><Cell ss:Index="16000">{DATA}</Cell></Row>' * 2000),
        "30,000,000 cells",
    ),
    "span": (lambda: "<table><td colspan=999999999><td>1</table>", "columns"),
    "depth": (lambda: xml_with("<a>" * 10_000), "levels of elements"),
    "entities": (lambda: "<!DOCTYPE x [<!ENTITY e 'a'>]>" + xml_with("&e;"), "DOCTYPE"),
    "ods entities": (lambda: changed("ods", "content.xml", b"?>", b"?><!DOCTYPE x>"), "DOCTYPE"),
    "ods bomb": (lambda: ods_with(" " * 25_000_000), "unzips to over"),
    "xlsb bomb": (lambda: changed("xlsb", "xl/styles.bin", b"", bytes(25_000_000)), "unzips"),
    "loop of sectors": (looped, "damaged"),
}


@pytest.mark.parametrize("name", SWOLLEN)
def test_what_would_swell_is_refused_in_little_memory(name):
    make, message = SWOLLEN[name]
    content = make()
    grid_of(SAMPLES["xls"])  # so that imports are not counted
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            grid_of(content)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def damaged(content, chance):
    if chance.random() < 0.2:
        return content[: chance.randrange(len(content) + 1)]
    content = bytearray(content)
    for _ in range(chance.randint(1, 4) if content else 0):
        content[chance.randrange(len(content))] = chance.choice([0, 255, 57, chance.randrange(256)])
    return bytes(content)


@pytest.mark.parametrize("kind", [*SAMPLES, "html"])
def test_a_damaged_file_gives_a_grid_or_our_own_error(kind):
    whole, chance, outcomes = SAMPLES.get(kind, PAGE), random.Random(0), set()
    for turn in range(ROUNDS):
        content = damaged(whole, chance)
        if whole.startswith(b"PK") and turn % 4:  # Else the zip's checksum would catch it all.
            name, part = chance.choice(list((parts := unzipped(whole)).items()))
            content = zipped(parts | {name: damaged(part, chance)})
        try:
            outcomes.add(bool(grid_of(content)))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize("has_calamine", [True, False])
def test_a_large_wide_sheet_loses_nothing(workbook, monkeypatch, has_calamine):
    rows = [["a_x000D_\nb", *range(120)], [(0.005, "0.0%"), *range(119), (5e6, "0.0,,")]]
    content = workbook(S=rows).read_bytes()
    careful = grid_of(content)
    monkeypatch.setattr(workbooks, "_LARGE_SHEET_BYTES", 0)
    if has_calamine:
        monkeypatch.delattr(workbooks.Workbook, "_read_with_openpyxl")
    else:
        monkeypatch.setitem(sys.modules, "python_calamine", None)
    heading, row = (grid := grid_of(content)).rows
    assert grid == careful
    assert heading.at(0) == "a\r\nb"
    assert (row.at(0).cell_format.is_percent, row.at(120).cell_format.is_scaled) == (True, True)


def test_a_doctype_in_a_part_that_is_never_parsed_does_no_harm():
    macros = {"Basic/script-lc.xml": "<!DOCTYPE libraries><libraries/>"}
    assert grid_of(zipped(unzipped(SAMPLES["ods"]) | macros)) == grid_of(SAMPLES["ods"])
