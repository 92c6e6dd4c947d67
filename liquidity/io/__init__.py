"""What Python users call to read files, and to run commands."""

from liquidity.io.commands import inspect_file, run_command, stress_range, write_committee_report
from liquidity.io.readers import (
    Inputs,
    read_fund,
    read_history,
    read_investors,
    read_limits,
    read_portfolio,
    read_scenarios,
    read_trades,
    read_workbook,
)

__all__ = [
    "Inputs",
    "inspect_file",
    "read_fund",
    "read_history",
    "read_investors",
    "read_limits",
    "read_portfolio",
    "read_scenarios",
    "read_trades",
    "read_workbook",
    "run_command",
    "stress_range",
    "write_committee_report",
]
