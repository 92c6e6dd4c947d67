"""Cells in, one cached result, and cells out."""

from excel.bridge import views
from excel.bridge.books import HANDLE_START, handle_of
from excel.bridge.cells import LONGEST_TEXT, Cells, as_cell_setting, as_rows
from excel.bridge.formula import Call, formula, note_cells, text_cells
from excel.bridge.function import CATEGORY, UDF_MODULE, Signature, publish, worksheet_function
from excel.bridge.one_bond import one_day_impact, optimum_alone
