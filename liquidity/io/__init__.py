"""Files in, and tables out."""

from liquidity.inputs.case import Inputs
from liquidity.io._commands import read_fund, read_scenarios, stress_range, write_committee_report
from liquidity.io._readers import (
    inspect_file,
    read_history,
    read_portfolio,
    read_trades,
    read_workbook,
)

__all__ = [
    "Inputs",
    "inspect_file",
    "read_fund",
    "read_history",
    "read_portfolio",
    "read_scenarios",
    "read_trades",
    "read_workbook",
    "stress_range",
    "write_committee_report",
]
