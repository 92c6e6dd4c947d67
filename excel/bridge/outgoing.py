"""Results and failures, in the forms that Excel can take."""

import math
import re
from collections.abc import Sequence
from typing import Any

from liquidity.checks import count_of
from liquidity.errors import InputError, SolverError
from liquidity.inputs.cells.grid import ERROR_MARK

LONGEST_TEXT = 255  # A longer one turns a whole array into #VALUE!.


def for_cells(rows: Sequence[Sequence[Any]]) -> Any:
    """Fresh lists of finite numbers, booleans and short texts; one cell as itself."""
    cells = [[cell if type(cell) is float else _plain(cell) for cell in row] for row in rows]
    if not all(math.isfinite(cell) for row in cells for cell in row if type(cell) is float):
        raise SolverError("a result is too large to compute")
    return cells[0][0] if len(cells) == len(cells[0]) == 1 else cells


def _plain(cell: Any) -> Any:
    if isinstance(cell, str) and len(cell) > LONGEST_TEXT:
        raise InputError(f"The id {cell:.30}... is past {LONGEST_TEXT} characters. Shorten it.")
    return "" if cell is None else float(cell) if type(cell) is int else cell


def failure(message: str) -> str:
    """The first problem, cut in the middle if need be: the start says where, the end what to do."""
    first, *others = re.split(r"(?<=[.?])\n", message)
    first = re.sub(r"^(\w+): (?=\1 )", "", first)  # "correlation: correlation is"
    counted = re.fullmatch(r"And ([\d,]+) more problems?\.", others[-1]) if others else None
    more = len(others) + (int(counted[1].replace(",", "")) - 1 if counted else 0)
    tail = f" ({count_of(more, 'more problem')}.)" if more else ""
    room = LONGEST_TEXT - len(f"{ERROR_MARK} {tail}")

    sentences = re.split(r"(?<=[.?]) (?=[A-Z])", " ".join(first.split()))
    # A long sentence in the middle is a list of names, which the start already stands for.
    if len(" ".join(sentences)) > room:
        sentences[1:-1] = [sentence for sentence in sentences[1:-1] if "," not in sentence]
    if len(" ".join(sentences)) > room:  # The first of several cases says as much as all.
        sentences[0] = re.sub(r"( is [\d.]+), .*", r"\1.", sentences[0])
    if len(" ".join(sentences)) > room and len(sentences) > 2:
        sentences[0] = re.sub(r"^[^:]* for \d+ positions?: ", "", sentences[0])
    start, end = sentences[0], " ".join(["", *sentences[1:]])[-(room - 70) :]
    if len(start) + len(end) > room:
        cut = start[: room - len(end) - 3]
        start = f"{cut.rpartition(' ')[0].rstrip(',:') or cut}..."
    return f"{ERROR_MARK} {start}{end}{tail}"
