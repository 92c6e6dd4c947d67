"""What a report says of where it came from, and of the command that would make it again."""

import hashlib
import platform
import re
from collections.abc import Iterable, Mapping
from datetime import datetime

from liquidity import __version__
from liquidity.columns import as_text
from liquidity.errors import Use
from liquidity.inputs import MODEL_PARAMETERS, SETTINGS, Contents, Sources, as_cell, cell_text
from liquidity.labels import key_in_words

SELLING_ALONE = (
    "The costs take the fund to be selling alone. When a whole sector must sell they can be far "
    "greater: a scenario can assume such a discount, as a fire sale."
)
ABOUT_THE_MODEL = (
    "Weber, Manziuk and Baldacci (arXiv 2102.02877), on the Locally Linear Order Book. Each bond "
    "trades at one constant rate and moves no other's price. The portfolio strategy is the best "
    "that a search finds, not a proven optimum. Alpha is an assumption, unless a note says "
    "that it is fitted. "
) + SELLING_ALONE
ABOUT_SCHEDULES = (
    "Weber, Manziuk and Baldacci (arXiv 2102.02877), on the Locally Linear Order Book, with each "
    "bond's rate free to change from day to day. No such schedule costs less than the lower bound. "
    "No bond moves another's price. Alpha is an assumption, unless a note says "
    "that it is fitted. "
) + SELLING_ALONE
ABOUT_SALES = (
    "Weber, Manziuk and Baldacci (arXiv 2102.02877), on the Locally Linear Order Book, with each "
    "bond's sale on each day free. No sale within the limits costs less than the lower bound. "
    "No bond moves another's price. Alpha is an assumption, unless a note says "
    "that it is fitted. "
) + SELLING_ALONE


def made_by() -> list[tuple[str, str | datetime]]:
    now = datetime.now().astimezone().replace(second=0, microsecond=0)
    return [("version", __version__), ("made", now)]


def environment() -> tuple[str, str]:
    from importlib.metadata import version  # slow to import

    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    return "run with", f"Python {platform.python_version()}, {libraries}, on {platform.system()}"


def hashes(files: Iterable[tuple[str, Contents]]) -> list[tuple[str, str]]:
    return [(role, f"{f.name}, SHA-256 {hashlib.sha256(f.data).hexdigest()}") for role, f in files]


def flags(sources: Sources) -> str:
    """All but the positions, in a form that any shell passes on."""
    words = [f'--{name} "{file.name}"' for name, file in sources.files() if name != "positions"]
    for name, value in sources.settings.items():
        if group := Use(name).group:
            words.append(f'--{group[0]} "{group[1]}={cell_text(value)}"')
        elif SETTINGS[name] in MODEL_PARAMETERS[2:]:
            continue  # It has no flag. The Settings sheet holds it.
        elif isinstance(value, bool):
            words.append(as_flag(Use(name if value else f"no_{name}")))
        else:
            words.append(f"{as_flag(Use(name))}={_quoted(cell_text(as_cell(value)))}")
    return " ".join(words)


def _settings_as_typed(settings: Mapping[str, object]) -> dict[str, str]:
    def shown(value: object) -> str:
        if isinstance(value, bool) or not isinstance(value, int | float):
            return as_text("", value)
        return f"{value:.0f}" if value >= 1e5 else f"{value:g}"

    return {name: shown(value) for name, value in settings.items() if value is not None}


def settings_text(settings: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value}" for name, value in _settings_as_typed(settings).items())


def settings_in_words(settings: Mapping[str, object]) -> str:
    pairs = _settings_as_typed(settings).items()
    return "; ".join(f"{key_in_words(name)} = {value}" for name, value in pairs)


def as_flag(use: Use) -> str:
    """Name a setting as its flag. Every report words its notes so, whatever wrote it."""
    if use.group:
        group, member = use.group
        is_quoted = group == "column" and use.value
        return (
            f'--{group} {member}="{use.value}"' if is_quoted else f"--{group} {member}={use.value}"
        )
    flag = f"--{use.name.replace('_', '-')}"
    return f"{flag} {_quoted(use.value)}" if isinstance(use.value, str) else flag


def _quoted(value: str) -> str:
    return value if re.fullmatch(r"[\w.=%+-]*", value) else f'"{value}"'
