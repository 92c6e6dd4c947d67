"""The `liquidity-excel` command, and its doctor."""

from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    """Run liquidity-excel. A damaged package gets a plain message: users come here to mend one."""
    try:
        from excel.setup import commands
    except Exception as error:
        print(f"PROBLEM  This Python cannot import a package that it needs: {error!a}")
        print("         Close Excel. In the checkout, run: pip install --force-reinstall .")
        return 1
    return commands.main(argv)
