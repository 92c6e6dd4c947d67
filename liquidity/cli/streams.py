"""Standard output and standard error, either of which may be closed or on a full disk."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from liquidity.errors import InputError


def print_result(text: str) -> None:
    """Print a result. It raises BrokenPipeError if its reader has gone."""
    try:
        _print(text, "\n", sys.stdout)
    except OSError as error:
        if isinstance(error, ConnectionError) or error.errno == errno.EINVAL:  # as on Windows
            raise BrokenPipeError from None
        raise InputError(
            f"Standard output cannot be written: {error.strerror}",
            "Free some space, or send it to another place.",
        ) from None


def print_error(text: str, end: str = "\n") -> None:
    """Print to standard error. If that fails there is nowhere to say so, and the work goes on."""
    with suppress(OSError):
        _print(text, end, sys.stderr)


def _print(text: str, end: str, stream: TextIO | None) -> None:
    if stream is None:  # The program was started without it.
        return
    try:
        print(text, end=end, file=stream, flush=True)
    except OSError:
        # Discard the stream's buffer. Python would otherwise fail to flush it on exit, and change
        # the exit status.
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
