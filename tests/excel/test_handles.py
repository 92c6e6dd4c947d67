"""LQ_BOOK: a handle gives what its ranges give, and never what another book gives."""

import pytest

from excel import udfs
from excel.bridge.books import BOOKS
from excel.workbook.build import workbook_bytes
from excel.workbook.link import SIGNATURES
from liquidity.inputs.examples import EXAMPLES
from tests.pyodide.calls import arguments_for, books
from tests.support.books import case_of
from tests.support.cells import example_cells, padded
from tests.support.com import OMITTED, call
from tests.support.saved import load

TWO = example_cells("two_bonds.csv")
HASTE, LEISURE = [["deadline", 2.0]], [["deadline", 50.0]]
PARTS = "positions", "correlation", "settings"
# One for each list of arguments.
TAKE_A_BOOK = {f.usage: name for name, f in reversed(SIGNATURES.items()) if "positions" in f.usage}


@pytest.mark.parametrize("name", TAKE_A_BOOK.values())
def test_a_function_gives_by_a_handle_what_it_gives_by_ranges(name):
    ranges, signature = books()["terms"], SIGNATURES[name]
    ranges |= {"correlation": [[0.5]], "hedges": None}
    handle = udfs.LQ_BOOK(*(ranges[part] for part in PARTS))
    by_handle = ranges | dict.fromkeys(PARTS) | {"positions": handle}
    function = getattr(udfs, name)
    expected = function(*arguments_for(signature, ranges))
    assert function(*arguments_for(signature, by_handle)) == expected


def test_what_stands_beside_a_handle_replaces_that_part():
    handle = call("LQ_BOOK", TWO, 0.8, HASTE)
    assert call("LQ_SUMMARY", handle, OMITTED, LEISURE) == call("LQ_SUMMARY", TWO, 0.8, LEISURE)
    assert call("LQ_SUMMARY", handle, 0.1) == call("LQ_SUMMARY", TWO, 0.1, HASTE)
    assert call("LQ_BOOK", handle, OMITTED, LEISURE) == call("LQ_BOOK", TWO, 0.8, LEISURE)
    other = call("LQ_BOOK", TWO[:2], OMITTED, LEISURE)
    assert call("LQ_SUMMARY", handle, OMITTED, other) == call("LQ_SUMMARY", TWO, 0.8, LEISURE)
    assert call("LQ_SUMMARY", handle, other) == call("LQ_SUMMARY", TWO, OMITTED, HASTE)


def test_two_dates_take_a_handle_each():
    old, new = [["cash", 9e7]], [["cash", 8e7]]
    handles = call("LQ_BOOK", TWO, 0.8, old), call("LQ_BOOK", TWO, 0.8, new)
    expected = call("LQ_CHANGES", TWO, TWO, 0.8, new, *[OMITTED] * 4, old)
    assert not isinstance(expected, str)
    assert call("LQ_CHANGES", *handles) == expected
    assert "not the new one's" in call("LQ_CHANGES", call("LQ_BOOK", TWO, 0.1, old), handles[1])


def test_any_change_of_a_cell_or_its_place_changes_the_handle():
    changed = [TWO[0], [*TWO[1][:1], TWO[1][1] * (1 + 1e-15), *TWO[1][2:]], *TWO[2:]]
    lower = [[None] * len(TWO[0]), *TWO]  # Messages give its rows other numbers.
    given = (TWO,), (changed,), (lower,), (TWO, 1.0), (TWO, True), (TWO, OMITTED, 1.0)
    assert len({call("LQ_BOOK", *arguments) for arguments in given}) == len(given)
    assert call("LQ_BOOK", padded(TWO, 40, 12)) == call("LQ_BOOK", TWO)


def test_a_lost_handle_says_which_keys_to_press_and_then_serves_again():
    handle = call("LQ_BOOK", TWO, 0.8)
    before = call("LQ_SUMMARY", handle)
    BOOKS.clear()
    call("LQ_BOOK", TWO, 0.1)
    for name in ("LQ_SUMMARY", "LQ_BOOK"):
        assert call(name, handle).startswith(f"#LQ! Python no longer holds {handle}")
        assert "Press Ctrl+Alt+F9" in call(name, handle)
    call("LQ_BOOK", TWO, 0.8)
    assert call("LQ_SUMMARY", handle) == before


def test_a_handle_in_the_wrong_place_and_a_fault_in_its_cells_are_named():
    handle = call("LQ_BOOK", [*TWO, ["Bad", "much", 1e6, 0.07]])
    assert call("LQ_SUMMARY", handle).startswith("#LQ! positions, row 4 (Bad)")
    assert "market is a book's handle" in call("LQ_SUMMARY", TWO, OMITTED, OMITTED, handle)
    assert call("LQ_BOOK", [[None]], 0.8).startswith("#LQ! positions is blank")


@pytest.mark.parametrize("name", ["positions.csv", "export.csv"])
def test_a_workbook_saves_the_handle_that_its_saved_cells_give(name):
    book = load(workbook_bytes(case_of(EXAMPLES / name), None), data_only=True)

    def cells(defined):
        ((sheet, address),) = book.defined_names[defined].destinations
        return book[sheet], address.replace("$", "")

    ranges = [list(cells(part)[0].iter_rows(values_only=True)) for part in PARTS]
    ranges[2] = [row[:2] for row in ranges[2]]
    sheet, address = cells("book")
    assert udfs.LQ_BOOK(*ranges) == sheet[address].value
