"""The `liquidity-excel` command, and its doctor."""

from excel.setup.commands import main
