"""The bonds that a selection such as rating=BB picks out."""

from collections.abc import Mapping, Sequence

from liquidity.book import Portfolio
from liquidity.errors import InputError, list_names
from liquidity.quantities import plain

MARKET_KIND = "market_kind"  # the tag that a market from terms adds
MIXED = " | "  # between the values of a tag on which a bond's lots differ


class TagIndex:
    """Finds bonds by tag.

    Each tag is indexed once, since a scenario may have a row for every bond.
    """

    def __init__(self, portfolio: Portfolio, tags: Mapping[str, Sequence[str]]) -> None:
        sides = ["long" if face > 0 else "short" if face else "" for face in portfolio.faces]
        self._ids = portfolio.ids
        self._tags = {"id": self._ids, "side": sides, **tags}
        self._indexed: dict[str, tuple[dict[str, list[int]], dict[str, int]]] = {}

    def rows(self, selection: str) -> list[int]:
        tag, _, wanted = selection.casefold().partition("=")
        wanted = _key(wanted)
        if tag not in self._indexed:
            self._indexed[tag] = _index(self.values(selection))
        whole, in_part = self._indexed[tag]
        if (row := in_part.get(wanted)) is not None:
            raise InputError(
                f"{selection} matches only some lots of {self._ids[row]}, which has "
                f"{self.values(selection)[row]!r:.60}",
                "Lots are netted, so make them agree, or give them different ids.",
            )
        return whole.get(wanted, [])

    def values(self, selection: str) -> Sequence[str]:
        """Each bond's value of the selection's tag. A tag that the fund lacks is an error."""
        tag = selection.partition("=")[0]
        for name, values in self._tags.items():
            if plain(name) == plain(tag):
                return values
        raise InputError(
            f"{selection} matches no position, because none has a {tag}",
            f"Add that column to the positions, or choose from {list_names(list(self._tags))}.",
        )


def _key(value: str) -> str:
    """A tag's value in lower case, without the midnight that a spreadsheet adds to a date."""
    return value.casefold().replace(" 00:00:00", "")


def _index(values: Sequence[str]) -> tuple[dict[str, list[int]], dict[str, int]]:
    """Two maps by value: the rows that have it, and the first row where only some lots have it."""
    whole: dict[str, list[int]] = {}
    in_part: dict[str, int] = {}
    for row, value in enumerate(map(_key, values)):
        whole.setdefault(value, []).append(row)
        for part in value.split(MIXED) if MIXED in value else ():
            in_part.setdefault(part, row)
    return whole, in_part
