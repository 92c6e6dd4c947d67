"""The files, tables and settings that a user gave for one question, before they are parsed."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Self, TypeAlias

from attrs import field, frozen

from liquidity.errors import InputError
from liquidity.inputs.cells import Grid
from liquidity.inputs.files import Contents, Frame, Source, read_frame

Name: TypeAlias = str | PathLike[str]

# The roles that take one file each. Only market data can come in several.
_ONE_EACH = (
    *("positions", "correlation", "factors", "scenarios"),
    *("curve", "parameters", "investors", "limits", "layout", "flows"),
)
_NO_TABLE = Grid("", ())


@frozen(kw_only=True)
class Sources:
    """What a user gave. Each part overrides the matching sheet in a workbook of positions."""

    positions: Source = _NO_TABLE
    correlation: Source | None = None
    factors: Source | None = None
    markets: Sequence[Source] = ()
    scenarios: Source | None = None
    curve: Source | None = None
    parameters: Source | None = None
    investors: Source | None = None
    limits: Source | None = None
    layout: Contents | None = None
    flows: Source | None = None
    settings: Mapping[str, Any] = field(factory=dict)  # given for this one question
    settings_table: Grid | None = None  # a range, which several formulas share

    @classmethod
    def of_files(
        cls,
        settings: Mapping[str, Any],
        positions: Name | Frame | None = None,
        correlation: float | Name | Frame | None = None,
        factors: Name | None = None,
        market: Name | Frame | Iterable[Name] = (),
        scenarios: Name | None = None,
        curve: Name | None = None,
        parameters: Name | None = None,
        investors: Name | None = None,
        limits: Name | Frame | None = None,
        layout: Name | None = None,
        flows: Name | Frame | None = None,
    ) -> Self:
        """Read each file or DataFrame once. A correlation that is a number becomes a setting."""
        if correlation is not None and factors is not None:
            raise InputError("Both correlation and factors were given", "Give one of them.")
        if not isinstance(correlation, str | PathLike | Frame | None):
            settings, correlation = {**settings, "correlation": correlation}, None
        markets = [market] if isinstance(market, str | PathLike | Frame) else market
        tables = positions, correlation, factors, scenarios, curve, parameters, investors, limits
        named = zip(_ONE_EACH, (*tables, layout, flows), strict=True)
        files: dict[str, Any] = {
            role: _source(role, name) for role, name in named if name is not None
        }
        return cls(
            **files, markets=[_source("market", name) for name in markets], settings=settings
        )

    def given(self) -> list[tuple[str, Source]]:
        """Each file or table, with the name of its argument."""
        named = [(name, getattr(self, name)) for name in _ONE_EACH]
        named[3:3] = [("market", market) for market in self.markets]
        return [(name, source) for name, source in named if source and source is not _NO_TABLE]

    @classmethod
    def of_given(cls, given: Sequence[tuple[str, Source]], settings: Mapping[str, Any]) -> Self:
        one_each: dict[str, Any] = {name: source for name, source in given if name != "market"}
        markets = [source for name, source in given if name == "market"]
        return cls(**one_each, markets=markets, settings=settings)

    def files(self) -> list[tuple[str, Contents]]:
        return [(name, source) for name, source in self.given() if isinstance(source, Contents)]


def _source(role: str, given: Any) -> Source:
    if isinstance(given, Frame):
        return read_frame(role, given)
    if not isinstance(given, str | PathLike):
        raise InputError(f"{role} is {given!r:.60}", "Give the name of a file, or a DataFrame.")
    return Contents.of(given)
