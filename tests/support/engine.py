"""A built workbook in the formualizer engine, with our functions called through xlwings."""

import io
import warnings
from functools import partial

import formualizer
import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, rows_from_range
from openpyxl.worksheet.formula import ArrayFormula
from pytest import approx

from excel.workbook.signatures import SIGNATURES
from tests.support import com

_ENGINE_ERRORS = {"Na": "#N/A", "Ref": "#REF!", "Div": "#DIV/0!", "Name": "#NAME?"}


def load(content, data_only=False):
    """With `data_only`, saved values stand in place of formulas."""
    with warnings.catch_warnings(action="ignore"):  # that data bars would be lost on saving
        return openpyxl.load_workbook(io.BytesIO(content), data_only=data_only)


def close_to(value, tolerance):
    """For a cell, which may hold text."""
    is_number = type(value) in (int, float)
    return approx(value, rel=tolerance, abs=tolerance) if is_number else value


class Engine:
    def __init__(self, content):
        book, anchors_only = load(content), io.BytesIO()
        # The engine would take the saved values of a spill for cells that are in its way.
        for sheet in book:
            cells = [cell for row in sheet.iter_rows() for cell in row]
            for anchor in [cell for cell in cells if isinstance(cell.value, ArrayFormula)]:
                formula = anchor.value
                for row in rows_from_range(formula.ref):
                    for address in row:
                        sheet[address] = None
                anchor.value = formula.text
        book.save(anchors_only)
        # One thread, as Excel gives a UDF. Python can crash when the engine's own threads call it.
        serial = formualizer.EvaluationConfig()
        serial.enable_parallel = False
        config = formualizer.WorkbookConfig(eval_config=serial)
        self._book = formualizer.Workbook.from_bytes(anchors_only.getvalue(), config=config)
        self.calls = []
        for name in SIGNATURES:
            self._book.register_function(name, partial(self._call, name))
        self._is_current = False

    def calculate(self):
        if not self._is_current:
            self._book.evaluate_all()
        self._is_current = True

    def _call(self, name, *arguments):
        self.calls.append(name)
        return com.call(name, *map(_as_com, arguments))

    def value(self, sheet, address):
        self.calculate()
        value = self._book.get_value(sheet, *coordinate_to_tuple(address))
        return _ENGINE_ERRORS.get(value["kind"], value) if isinstance(value, dict) else value

    def rows(self, sheet, cells):
        return [[self.value(sheet, address) for address in row] for row in rows_from_range(cells)]

    def type(self, sheet, address, *values):
        """Into the cells from `address` rightwards. Text that starts with = is a formula."""
        row, first = coordinate_to_tuple(address)
        for column, value in enumerate(values, start=first):
            enter = self._book.set_formula if str(value).startswith("=") else self._book.set_value
            enter(sheet, row, column, value)
        self._is_current = False


def _as_com(value):
    if isinstance(value, list):
        return [_as_com(part) for part in value]
    return com.ERRORS[_ENGINE_ERRORS[value["kind"]]] if isinstance(value, dict) else value
