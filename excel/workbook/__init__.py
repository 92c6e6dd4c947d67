"""The trader's workbook: input sheets, and live formulas saved with their values."""

from excel.workbook.build import workbook_bytes

__all__ = ["workbook_bytes"]
