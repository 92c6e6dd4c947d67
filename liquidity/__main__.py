"""The `liquidity` script; and `python -m liquidity`, for when that is not on the PATH."""

import gc

_INTERRUPTED = 130


def main(argv: list[str] | None = None) -> int:
    """Loading makes no garbage, so the collector need never look at what it makes."""
    gc.disable()
    try:
        from liquidity import cli
    except KeyboardInterrupt:
        return _INTERRUPTED
    gc.freeze()
    gc.enable()
    status = cli.main(argv)
    gc.freeze()  # Python would search the results for cycles as it ends.
    return status


if __name__ == "__main__":
    raise SystemExit(main())
