"""A pandas DataFrame as a grid. pandas itself is never imported."""

from datetime import datetime, time
from typing import Any, Protocol, runtime_checkable

from liquidity.inputs.cells import Grid


@runtime_checkable
class Frame(Protocol):
    def itertuples(self) -> Any: ...


def read_frame(name: str, frame: Any) -> Grid:
    """Convert a DataFrame. A named index becomes a column, and an unnamed one of text the ids."""
    if any(frame.index.names):
        twins = [level for level in frame.index.names if level in frame.columns]
        frame = frame.drop(columns=twins).reset_index()
    elif frame.index.inferred_type == "string" and "id" not in frame.columns:
        frame = frame.reset_index(names="id")
    cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    rows = [list(frame.columns), *([_plain(cell) for cell in row] for row in cells)]
    return Grid.of(f"the DataFrame of {name}", rows, shows_formats=False)


def _plain(cell: object) -> object:
    return cell.date() if isinstance(cell, datetime) and cell.time() == time() else cell
