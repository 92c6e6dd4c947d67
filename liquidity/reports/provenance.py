"""What a report says of where it came from."""

import hashlib
import platform
from collections.abc import Iterable
from datetime import datetime
from importlib.metadata import version

from liquidity import __version__
from liquidity.errors import Use
from liquidity.inputs.files.contents import Contents

MODEL = (
    "Weber, Manziuk and Baldacci (arXiv 2102.02877), on the Locally Linear Order Book. Each bond "
    "trades at one constant rate and moves no other's price. The portfolio strategy is the best "
    "that a search finds, not a proven optimum. Alpha is an assumption, not fitted to trades."
)


def made_by() -> list[tuple[str, str]]:
    return [("version", __version__), ("made", f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}")]


def environment() -> tuple[str, str]:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    return "run with", f"Python {platform.python_version()}, {libraries}, on {platform.system()}"


def sha256(contents: Contents) -> str:
    return hashlib.sha256(contents.data).hexdigest()


def hashes(files: Iterable[tuple[str, Contents]]) -> list[tuple[str, str]]:
    return [(role, f"{file.name}, SHA-256 {sha256(file)}") for role, file in files]


def as_flag(use: Use) -> str:
    """As a command takes it. A report words its notes so too, whatever wrote it."""
    if use.group:
        group, member = use.group
        is_quoted = group == "column" and use.value
        return (
            f'--{group} {member}="{use.value}"' if is_quoted else f"--{group} {member}={use.value}"
        )
    flag = f"--{use.name.replace('_', '-')}"
    return f"{flag} {use.value}" if isinstance(use.value, str) else flag
