"""The committee report: every test of one fund, in one workbook."""

from liquidity.io._committee.workbook import write_committee

__all__ = ["write_committee"]
