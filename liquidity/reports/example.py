"""The paper's books and an invented fund, as files to start from."""

from pathlib import Path

from liquidity.errors import InputError
from liquidity.reports.writing import write_file

EXAMPLES = Path(__file__).with_name("examples")
PAPER_CASH = 100_480_000.0  # It gives the paper's book net assets of 100 million.
_NAMES = (
    "positions.csv",
    "correlation.csv",
    "two_bonds.csv",
    "holdings.csv",
    "prices.csv",
    "volumes.csv",
    "scenarios.csv",
)


def write_example(folder: Path) -> list[Path]:
    """Write the files, unless that would replace one that a user has changed."""
    contents = {folder / name: (EXAMPLES / name).read_bytes() for name in _NAMES}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        changed = [
            path for path in contents if path.exists() and path.read_bytes() != contents[path]
        ]
    except OSError as error:
        raise InputError(
            f"{folder} cannot be used: {error.strerror}", "Choose another folder."
        ) from None
    if changed:
        raise InputError(
            f"{changed[0]} exists and is not the example, so nothing was written",
            "Choose another folder.",
        )
    for path, content in contents.items():
        write_file(path, content)
    return list(contents)
