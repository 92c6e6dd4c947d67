"""Choosing a sheet or a block, and what a sheet hides."""

import re
import shlex
from pathlib import Path, PureWindowsPath

import pytest
import xlsxwriter

from liquidity import InputError
from liquidity.inputs.files import Contents, Tables, blocks
from liquidity.io import read_portfolio
from tests.inputs.formats import SAMPLES, unzipped, zipped

POSITIONS = [["id", "face", "adv", "volatility"], ["A", 5e6, 2e6, 0.07], ["B", -3e6, 1e6, 0.1]]
SHEET = "xl/worksheets/sheet1.xml"


def grid_of(name):
    return Tables(Contents.of(name), None).main("positions", lambda g: g.rows[0].at(0) == "id")


@pytest.fixture
def written(tmp_path):
    def write(change=None, titles=("S",), hidden=(), properties=()):
        with xlsxwriter.Workbook(tmp_path / "w.xlsx") as book:
            for title in titles:
                sheet = book.add_worksheet(title)
                for down, row in enumerate([["Cover"]] if title == "Cover" else POSITIONS):
                    sheet.write_row(down, 0, row)
                if title in hidden:
                    sheet.hide()
            for name in properties:
                book.set_custom_property(name, 2)
            if change:
                change(sheet)
        return tmp_path / "w.xlsx"

    return write


@pytest.mark.parametrize(
    "choice", [":It's!B2:C3", ":'It''s'!$B$2:$C$3", "!b2:c3", ":C3:B2", ":It's!B2:C", ":It's:B2:C3"]
)
def test_ways_to_give_a_block(written, choice):
    path = written(titles=["It's"])
    path = path.rename(path.with_name("any: name!"))
    contents = Contents.of(f"{path}{choice}")
    assert (contents.path, contents.name) == (path, path.name + choice)
    rows = grid_of(f"{path}{choice}").rows
    assert [(r.number, *r.cells) for r in rows] == [(2, "", 5e6, 2e6), (3, "", -3e6, 1e6)]


def test_a_block_of_a_text_file(file):
    path = file("x,id,face,adv,volatility,face\nx,A,1,1,0.1,2\nx,B,oops,1,0.1,2")
    assert read_portfolio(f"{path}:B1:E2").faces.tolist() == [1]
    for choice, message in {
        "!B:E": r"row 3 \(B\): face is 'oops'",
        "!20:30": "20:30 is empty",
        ":Sheet1": "has no sheets, and 'Sheet1' is not a block",
        "x:Sheet1": r"csvx cannot be read",
    }.items():
        with pytest.raises(InputError, match=message):
            read_portfolio(f"{path}{choice}")


@pytest.mark.parametrize("name", [r"C:\funds\book.dat", "C:book", r"\\host\share\book.xls"])
def test_a_windows_drive_is_no_sheet(monkeypatch, name):
    path = PureWindowsPath(name)
    monkeypatch.setattr(blocks, "_exists", path.__eq__)
    for choice in ("", "S", "S!A1:F20"):
        assert blocks.split_name(PureWindowsPath(f"{name}:{choice}".rstrip(":"))) == (path, choice)


def test_a_block_leaves_the_other_sheets_whole(workbook):
    path = workbook(
        Positions=[*POSITIONS, ["C", "=1"]], Settings=[[], [], [], ["correlation", 0.3]]
    )
    assert read_portfolio(f"{path}:Positions!A1:D3").correlation == 0.3


@pytest.mark.parametrize("title", ["Fund A ", "US$ book", "Hot!A1", 'The "B"', "Q1"])
@pytest.mark.parametrize("block", ["", "!A1:D2"])
def test_the_remedy_for_several_sheets_works_as_typed(written, title, block):
    path = written(titles=[title, *"abcdefghij"])
    with pytest.raises(InputError, match="and 3 more could hold") as caught:
        grid_of(f"{path}{block}")
    (name,) = shlex.split(re.search(r"as in (.*)\.$", str(caught.value))[1])
    grid = grid_of(name)
    assert (grid.source, len(grid.rows)) == (f"{path}, sheet {title}", 2 if block else 3)


@pytest.mark.parametrize(
    ("titles", "used", "note"),
    [
        (["Now", "Old"], "Now", "are not used: Old"),
        (["Now", "Positions"], "Now", "are not used: Positions"),
        (["Positions", "Old"], "Positions", "are not used: Old"),
        (["Cover", "Old"], "Old", "sheet Old is hidden, and is used"),
        (["Now", "Cover"], "Now", None),
        (["Positions", "Settings", "Workings"], "Positions", None),
    ],
)
def test_a_hidden_sheet(written, titles, used, note):
    grid = grid_of(written(titles=titles, hidden=titles[-1:]))
    assert grid.source.endswith(used)
    assert [note in each for each in grid.notes] == ([True] if note else [])


@pytest.mark.parametrize("prefix", [b"", b"x:"])
def test_hidden_rows_are_named_if_they_hold_anything(written, prefix):
    path = written(lambda sheet: [sheet.set_row(row, 0) for row in (1, 2, 7)])
    parts = unzipped(path.read_bytes())
    xml = parts[SHEET].replace(b'hidden="1"', b'ht="0"', 1)
    if prefix:
        xml = re.sub(rb"(</?)(?=\w)", rb"\1x:", xml).replace(b"xmlns=", b"xmlns:x=")
    path.write_bytes(zipped(parts | {SHEET: xml}))
    book = read_portfolio(path)
    assert book.ids == ("A", "B")
    assert "hidden rows are read like the others: rows 2 to 3." in str(book.notes)


@pytest.mark.parametrize(
    ("first", "under", "read", "note"),
    [
        ("BB", None, "BB", None),
        (5, None, "", "read as blank: E3."),
        ("5MM", None, "", "read as blank: E3."),
        (5, 5, "", "read as blank: E3."),
        (5, 6, 6, "hidden under a merged cell are read: E3."),
    ],
)
def test_a_merged_cell(written, first, under, read, note):
    def merge(sheet):
        sheet.merge_range("E2:F4", first)
        sheet.write("E3", under)

    grid = grid_of(written(merge))
    assert [(row.at(4), row.at(5)) for row in grid.rows[1:]] == [(first, ""), (read, "")]
    assert [each.endswith(note) for each in grid.notes] == ([True] if note else [])


def test_a_formula_saved_as_zero_by_a_program_that_does_not_calculate(written):
    def formula(sheet):
        sheet.write_formula("B2", "=5*1000000")

    path = written(formula)
    assert "the formula in B2 is saved as 0" in str(read_portfolio(path).notes)
    parts = unzipped(path.read_bytes())
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b' fullCalcOnLoad="1"', b"")
    path.write_bytes(zipped(parts))
    assert grid_of(path).notes
    path.write_bytes(zipped(parts | {"xl/calcChain.xml": "<calcChain/>"}))  # as Excel saves it
    assert not grid_of(path).notes
    assert not grid_of(written(formula, properties=["liquidity_format"])).notes


@pytest.mark.parametrize("text", ["a\r\nb", "_x000D_", "_xD83D_"])
def test_escaped_text_comes_back_as_it_was(written, text):
    assert grid_of(written(lambda sheet: sheet.write("A2", text))).rows[1].at(0) == text


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_command_takes_a_sheet_of_any_format_under_any_name(json_of, kind):
    Path("holdings.dat").write_bytes(SAMPLES[kind])
    answer = json_of("optimize holdings.dat:Old --assume adv=5MM --assume volatility=7%")
    assert [position["id"] for position in answer["positions"]] == ["Oak"]
    assert "hidden" in str(answer["notes"])


def test_a_tall_heading_is_not_repeated_but_text_in_a_table_of_text_is(written):
    def tall(sheet):
        sheet.write_row("A3", ["A", 5e6, 2e6, 0.07])
        sheet.write_row("A2", [None] * 4 + ["S&P"])
        for column, heading in enumerate(POSITIONS[0]):
            sheet.merge_range(0, column, 1, column, heading)

    assert read_portfolio(written(tall)).ids == ("A",)
    page = b"<table><tr><td>id<td>Rating<tr><td>A<td rowspan=2>BB<tr><td>B<tr><td>037833100</table>"
    grid = Tables(Contents(Path("f"), None, page), None).main("market")
    assert grid.rows[2].cells == ["B", "BB"]


def test_a_heading_that_reaches_down_to_a_diagonal_is_not_repeated():
    page = b"""<table><tr><td><td>A<td rowspan=2>B<tr><td>A<td>1<tr><td>B<td>0.5<td>1</table>"""
    grid = Tables(Contents(Path("f"), None, page), None).main("correlation")
    assert grid.rows[1].cells == ["A", "1"]


@pytest.mark.parametrize(
    ("title", "row", "option"),
    [
        ("Settings", ["gamma", 2], ""),
        ("Holidays", ["2031-01-06"], "--holidays w.xlsx:Holidays"),
        ("Correlation", [0.5], ""),
    ],
)
def test_a_hidden_row_of_any_input_is_named(json_of, tmp_path, title, row, option):
    with xlsxwriter.Workbook(tmp_path / "w.xlsx") as book:
        positions, other = book.add_worksheet("Positions"), book.add_worksheet(title)
        for down, cells in enumerate(POSITIONS):
            positions.write_row(down, 0, cells)
        other.write_row(0, 0, row)
        other.set_row(0, options={"hidden": True})
    notes = json_of(f"blotter w.xlsx {option}")["notes"]
    assert [title in note for note in notes if "hidden" in note] == [True]
