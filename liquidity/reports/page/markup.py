"""HTML and SVG, in which all that is not our own markup is escaped."""

from html import escape

from liquidity.errors import Phrase, worded
from liquidity.reports.provenance import as_flag

_VOID = ("meta", "link")


class Markup(str):
    __slots__ = ()


def tag(name: str, /, *children: str, **attributes: object) -> Markup:
    """An attribute that is None is left out. data_value is data-value, and class_ is class."""
    stated = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    end = "" if name in _VOID else f"</{name}>"
    return joined(Markup(f"<{name}{stated}>"), *children, Markup(end))


def joined(*parts: str) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else _escaped(part) for part in parts))


def _escaped(text: str) -> str:
    return escape(worded(text, as_flag) if isinstance(text, Phrase) else text, quote=False)
