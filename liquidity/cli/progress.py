"""A line on the terminal while work is long."""

import sys
import time
from threading import Event, Thread
from typing import Self

from liquidity.cli.streams import print_error

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.25


class ProgressLine:
    """Shows the stage and the time taken on standard error, if that is a terminal."""

    def __init__(self, stage: str) -> None:
        self._stage, self._count = stage, ""
        self._finished = Event()
        self._thread = Thread(target=self._show, daemon=True)

    def begin(self, stage: str) -> None:
        self._stage, self._count = stage, ""

    def count(self, done: int, total: int) -> None:
        self._count = f", {done} of {total} done"

    def __enter__(self) -> Self:
        if sys.stderr and sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        if self._thread.is_alive():
            self._thread.join()

    def _show(self) -> None:
        started, width, pause = time.monotonic(), 0, _QUIET_SECONDS
        while not self._finished.wait(pause):
            line = f"{self._stage}{self._count} ({time.monotonic() - started:.0f} s)"
            width, pause = max(width, len(line)), _REFRESH_SECONDS
            print_error(f"\r{line:{width}}", end="")
        if width:  # Spaces, because older Windows consoles have no escape codes.
            print_error(f"\r{'':{width}}\r", end="")
