"""The trader's workbook: input sheets, and live formulas saved with their values."""

from excel.workbook.audiences import AUDIENCES, EVERYONE, TRADER
from excel.workbook.build import workbook_bytes
from excel.workbook.link import SIGNATURES, START_LOG, dll_name, start_command
from excel.workbook.macros import ADDIN_CONFIG, WORKBOOK_CONFIG, addin_bytes, configured, vba_of
from excel.workbook.trader import stored_fills

__all__ = ["workbook_bytes"]
