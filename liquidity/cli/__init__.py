"""The `liquidity` command: arguments in, tables out."""

from liquidity.cli.commands import run_program
from liquidity.cli.options import add_inputs, given_sources
from liquidity.cli.parser import main, new_program
from liquidity.cli.progress import ProgressLine

__all__ = ["main"]
