"""A built workbook in the formualizer engine, with our functions called through xlwings."""

import hashlib
import io
import pickle
import re
from datetime import date
from functools import cache, partial
from itertools import chain

import numpy as np
from openpyxl.utils.cell import coordinate_to_tuple, rows_from_range
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.formula import ArrayFormula

from excel.workbook.link import SIGNATURES
from tests.support import com
from tests.support.saved import cells_of, load, serial

_ENGINE_ERRORS = {"Na": "#N/A", "Ref": "#REF!", "Div": "#DIV/0!", "Name": "#NAME?"}
_ANSWERS = {}  # xlwings converts 190,000 cells for each call, and tests repeat most calls.
# Excel applies these to each cell of an array. The engine takes the array for one text.
_CELL_BY_CELL = {
    "LEFT": lambda cell, count: str(cell)[: int(count)],
    "MID": lambda cell, start, count: str(cell)[int(start) - 1 :][: int(count)],
    "RIGHT": lambda cell, count: str(cell)[-int(count) :],
    "SUBSTITUTE": lambda cell, old, new: str("" if cell is None else cell).replace(old, new),
    "DATE": lambda *parts: to_excel(date(*map(int, parts))),
}


def _for_each_cell(function, *arguments):
    def one(*cells):
        try:
            return function(*cells)
        except ValueError:
            return {"type": "Error", "kind": "Value"}

    found = np.frompyfunc(one, len(arguments), 1)(*(np.array(a, object) for a in arguments))
    return found.tolist() if isinstance(found, np.ndarray) else found


@cache
def _without_spills(content):
    """The engine would take the saved values of a spill for cells that are in its way."""
    book, saved = load(content), io.BytesIO()
    for cell in [cell for sheet in book for cell in cells_of(sheet) if cell.data_type == "f"]:
        formula = cell.value
        if isinstance(formula, ArrayFormula):
            for address in chain.from_iterable(rows_from_range(formula.ref)):
                cell.parent[address] = None
            formula = formula.text
        cell.value = re.sub(",(?=,)", ',""', formula)  # It would pass an omitted argument as 0.
    book.save(saved)
    return saved.getvalue()


class Engine:
    def __init__(self, content):
        import formualizer

        # One thread, as Excel gives a UDF. Python can crash when the engine's own threads call it.
        alone = formualizer.EvaluationConfig()
        alone.enable_parallel = False
        config = formualizer.WorkbookConfig(eval_config=alone)
        self._book = formualizer.Workbook.from_bytes(_without_spills(content), config=config)
        self.calls = []
        for name in SIGNATURES:
            self._book.register_function(name, partial(self._call, name))
        for name, function in _CELL_BY_CELL.items():
            lifted = partial(_for_each_cell, function)
            self._book.register_function(name, lifted, allow_override_builtin=True)
        self._is_current = False

    def calculate(self):
        if not self._is_current:
            self._book.evaluate_all()
        self._is_current = True

    def _call(self, name, *arguments):
        self.calls.append(name)
        key = name, hashlib.sha256(pickle.dumps(arguments)).digest()
        if key not in _ANSWERS or name == "LQ_BOOK":  # Python must hold the book.
            _ANSWERS[key] = com.call(name, *map(_as_com, arguments))
        return _ANSWERS[key]

    def value(self, sheet, address):
        self.calculate()
        value = self._book.get_value(sheet, *coordinate_to_tuple(address))
        return _ENGINE_ERRORS.get(value["kind"], value) if type(value) is dict else serial(value)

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
        return value if value.count(None) == len(value) else [_as_com(part) for part in value]
    return com.ERRORS[_ENGINE_ERRORS[value["kind"]]] if isinstance(value, dict) else value
