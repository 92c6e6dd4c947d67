"""Files of each kind, opened as grids of cells."""

from liquidity.inputs.files.contents import Contents, read_bytes
from liquidity.inputs.files.frame import Frame, read_frame
from liquidity.inputs.files.tables import Source, Tables
from liquidity.inputs.files.workbook import (
    CHANGES_TITLE,
    COMMITTEE_TITLE,
    CORRELATION_SHEET,
    FORMAT_PROPERTY,
    FORMAT_VERSION,
    FUND_PROPERTY,
    INVESTORS_SHEET,
    LIMITS_SHEET,
    POSITIONS_SHEET,
    RANGE_TITLE,
    REPORT_TITLE,
    SCENARIOS_SHEET,
    SETTINGS_SHEET,
    TREND_TITLE,
    VALIDATION_TITLES,
    WHAT_IF_TITLE,
    Workbook,
)
