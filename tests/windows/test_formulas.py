"""Formulas through a file's own VBA, xlwings' DLL and COM, against their saved values."""

from collections import Counter
from datetime import datetime

import pytest
from pyopenvba.interpreter._values import EMPTY
from pytest import approx

from excel import udfs
from excel.workbook import SIGNATURES
from liquidity.inputs.examples import EXAMPLES
from tests.pyodide.calls import arguments_for, as_lite, books
from tests.support.saved import close_to
from tests.windows.formulas import formulas_of
from tests.windows.objects import Thing
from tests.windows.programs import another_python, build, build_as_released
from tests.windows.stand_in import Book, Excel


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("Crédit desk")


@pytest.fixture(scope="module")
def addin(folder):
    return Excel(build("addin", folder / "liquidity.xlam"))


def close_rows(rows):
    return [[close_to(cell, 1e-9) for cell in row] for row in rows]


def _face_by_bond(orders):
    faces = Counter()
    for _, bond, side, face, *_ in orders[1:]:
        faces[f"{side} {bond}"] += face
    return faces


# Near its optimum a schedule's cost is flat, so two solvers may put a lot on different days.
_WHAT_A_SCHEDULE_SETTLES = {
    "LQ_BLOTTER": _face_by_bond,
    "LQ_SCHEDULE": lambda rows: {bond: sum(faces) for bond, *faces in rows[1:]},
    "LQ_SCHEDULE_SUMMARY": lambda rows: dict(rows[:8]),
    "LQ_FRONTIER": lambda rows: [row[4] for row in rows[1:]],
}


def replay(excel, path, may_grow=False):
    """Returns the formulas, once each has given its saved values."""
    book = Book(path)
    formulas = formulas_of(path, book)
    for formula in formulas:
        rows, saved = formula.result(excel, book), book.range(formula.address, formula.sheet)
        whole = rows
        if may_grow:  # into empty cells, or Excel would show #SPILL!
            assert saved.Resize(len(rows), len(rows[0])).filled() == saved.filled(), formula
            rows = [row[: saved.size[1]] for row in rows[: saved.size[0]]]
        if may_grow and formula.name.endswith("NOTES"):  # Later releases add and rank notes.
            now, then = (set(each[0][0].split("\n\n")) for each in (rows, saved.rows()))
            assert then <= now, formula
            continue
        if may_grow and formula.name in _WHAT_A_SCHEDULE_SETTLES:
            now, then = map(_WHAT_A_SCHEDULE_SETTLES[formula.name], (whole, saved.rows()))
            assert now == approx(then, rel=2e-4), formula
            continue
        assert rows == close_rows(saved.rows()), formula
        assert not str(rows[0][0]).startswith("#LQ!"), formula
    return formulas


def test_every_formula_of_a_new_workbook_gives_its_saved_values(folder):
    path = build("new", folder / "new book.xlsm", "--start-date", "2027-01-04")
    formulas = replay(excel := Excel(path), path)
    assert len(formulas) >= 26
    assert len(excel.starts) == 1
    assert excel.cells_passed / len(formulas) < 1000  # of the 190,000 in the named ranges


def test_so_does_a_workbook_of_bonds_terms_through_the_addin(folder, addin):
    options = "--positions", EXAMPLES / "export.csv", "--start-date", "2025-07-01"
    formulas = replay(addin, build("new", folder / "terms.xlsx", *options))
    assert {"LQ_RISK", "LQ_BLOTTER", "LQ_STRESS"} <= {formula.name for formula in formulas}


@pytest.mark.parametrize("audience", ["trader", "risk"])
def test_so_does_each_smaller_workbook(folder, audience):
    options = "--positions", EXAMPLES / "euro_fund.csv", "--start-date", "2025-07-01"
    path = build("new", folder / f"{audience}.xlsm", "--for", audience, *options)
    assert len(replay(Excel(path), path)) >= 15


def test_so_does_a_workbook_of_an_earlier_release(folder):
    path = build_as_released(folder / "released.xlsm", "--start-date", "2027-01-04")
    assert len(replay(Excel(path), path, may_grow=True)) == 26


def test_a_handle_that_python_has_lost_mends_itself(folder):
    python = another_python(folder / "fresh")  # which has seen no book
    path = build("new", folder / "reopened.xlsm", "--interpreter", python)
    excel = Excel(path)
    (summary,) = (each for each in formulas_of(path, excel.book) if each.name == "LQ_SUMMARY")
    pasted = excel.book.range("book").Value
    assert "Press Ctrl+Alt+F9" in excel.call("LQ_SUMMARY", [[pasted]])
    saved = excel.book.range(summary.address, summary.sheet).rows()
    assert summary.result(excel, excel.book) == close_rows(saved)
    passed = excel.cells_passed
    assert excel.call("LQ_SUMMARY", [[pasted]])[0][1] == close_to(saved[0][1], 1e-9)
    assert excel.cells_passed == passed


def as_excel(text):
    if len(text) == 10 and text[4] == text[7] == "-":
        return datetime.fromisoformat(text)
    return float(cell) if isinstance(cell := as_lite(text), int) else cell


@pytest.mark.parametrize("name", SIGNATURES)
def test_each_function_gives_what_it_gives_in_python(addin, name):
    answers = []
    for ranges in books(as_excel).values():
        arguments = arguments_for(SIGNATURES[name], ranges)
        answers.append(direct := getattr(udfs, name)(*arguments))
        through_com = addin.call(name, *arguments)
        if isinstance(direct, list):
            assert [list(row) for row in through_com] == close_rows(direct)
        else:
            assert through_com == close_to(direct, 1e-9)
    assert not all(str(answer).startswith("#LQ!") for answer in answers), answers


def test_opening_gives_the_function_wizard_its_help(addin):
    addin.vba.run("ThisWorkbook.Workbook_Open")
    assert [texts["Description"] for texts in addin.described] == [
        signature.help for signature in SIGNATURES.values()
    ]


class _Cell(Thing):
    def vba_set(self, name, value, *_, **__):
        self.entered = value


class _Each(Thing):
    def vba_iterate(self):
        return iter(self.items)


@pytest.mark.parametrize(
    ("has_macros", "links", "is_entered"),
    [(False, EMPTY, True), (True, EMPTY, False), (False, "liquidity.xlam", False)],
)
def test_the_addin_enters_a_new_workbooks_formulas_again(addin, has_macros, links, is_entered):
    ours, other = (_Cell(Formula2=text, entered=None) for text in ("=LQ_SUMMARY(book)", "=1+1"))
    sheet = Thing("Worksheet", UsedRange=Thing(SpecialCells=lambda _: _Each(items=[ours, other])))
    book = Thing("Workbook", Worksheets=_Each(items=[sheet]), HasVBProject=has_macros)
    book.Names, book.LinkSources = lambda name: Thing(Name=name), lambda _: links
    addin.vba.run("ThisWorkbook.host_WorkbookOpen", [book])
    assert (ours.entered, other.entered) == (ours.Formula2 if is_entered else None, None)
