"""The trader's workbook: input sheets, and live formulas saved with their values."""

from excel.workbook.build import workbook_bytes
from excel.workbook.macros import (
    ADDIN_CONFIG,
    SIGNATURES,
    WORKBOOK_CONFIG,
    addin_bytes,
    configured,
    vba_of,
)

__all__ = ["workbook_bytes"]
