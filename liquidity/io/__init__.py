"""Files in, and tables out."""

from liquidity.io._fund.public import (
    read_fund,
    read_scenarios,
    stress_range,
    write_committee_report,
)
from liquidity.io._inputs import Inputs
from liquidity.io._public import (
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
