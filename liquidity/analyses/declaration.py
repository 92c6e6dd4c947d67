"""What an analysis declares. Its command, Python call, formulas and report follow from that."""

import inspect
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypeGuard

from attrs import evolve, field, frozen

from liquidity.columns import COLUMNS, ResultColumn
from liquidity.errors import each_once
from liquidity.inputs import BOOK_SETTINGS, READING, SETTINGS, Case, Setting, Settings, as_text
from liquidity.quantities import Quantity
from liquidity.tables import BY_POSITION, Result

Form: TypeAlias = Literal["one", "list", "table", "one or table", "dates", "folder", "output"]
_Compute: TypeAlias = Callable[..., Result]


@frozen
class Argument:
    """What one analysis alone takes. A setting, in contrast, can stand on a Settings sheet.

    The setting in it gives its name and help, and reads one value. A table arrives as a `Source`,
    and dates as a list of texts and tables.
    """

    setting: Setting
    form: Form = "one"
    is_required: bool = False
    is_operand: bool = False  # A command takes it with no flag.

    @property
    def name(self) -> str:
        return self.setting.name


def text_argument(name: str, meaning: str) -> Argument:
    return Argument(Setting(name, meaning, reader=as_text))


def list_argument(name: str, meaning: str, quantity: Quantity, *words: str) -> Argument:
    return Argument(Setting(name, meaning, quantity, choices=words), "list")


def as_settings(given: Iterable[Settings | str]) -> Settings:
    groups = ((SETTINGS[item],) if isinstance(item, str) else item for item in given)
    return tuple({setting.name: setting for group in groups for setting in group}.values())


@frozen(kw_only=True, eq=False)
class Analysis:
    """One question that a user can ask.

    Attributes:
        compute: From a `Case` and the arguments, by name. It may also take `progress`.
        help: What it shows, in a few words.
        uses: The settings that can change its answer, as groups or by name. Any other that is
            given gets a note. Those that say how to read a book are implied.
        accepts: Further settings that its command takes, as its neighbours do.
        idle: Those of `uses` that another setting's value makes pointless.
        tables, totals, by_position: Their columns, in the released order.
        reads_book: Whether its first operand is the positions.
    """

    name: str
    compute: _Compute
    help: str
    uses: Settings = field(default=(), converter=as_settings)
    accepts: Settings = field(default=(), converter=as_settings)
    idle: Callable[[Case], Collection[str]] = lambda _: ()
    arguments: Sequence[Argument] = ()
    tables: Mapping[str, Sequence[str]]
    totals: Sequence[str] = ()
    by_position: Sequence[str] = ()
    has_scenarios: bool = False
    reads_book: bool = True

    @property
    def options(self) -> Settings:
        """The settings that its command takes. One fund's facts are not for a range of them."""
        every = as_settings([self.accepts, self.uses, READING if self.reads_book else ()])
        return tuple(setting for setting in every if self.reads_book or not setting.is_fact)

    def takes(self, name: str) -> bool:
        return any(setting.name == name for setting in self.options)

    @property
    def files(self) -> list[str]:
        """The inputs that it takes, as `Sources.of_files` names them."""
        takes = {
            "positions": self.reads_book,
            **dict.fromkeys(("correlation", "factors"), self.takes("correlation")),
            "market": self.takes("assume_adv"),
            "scenarios": self.has_scenarios,
        }
        return [name for name, is_taken in takes.items() if is_taken]

    @property
    def known_settings(self) -> Settings:
        """All that Python or a range may name. Sheets of settings are shared among analyses."""
        return as_settings([BOOK_SETTINGS if "market" in self.files else (), self.options])

    def __call__(self, case: Case, **given: Any) -> Result:
        """The result alone, as one analysis or report asks it of another."""
        wanted = {*inspect.signature(self.compute).parameters, *(a.name for a in self.arguments)}
        result = self.compute(
            case, **{n: v for n, v in given.items() if n in wanted and v is not None}
        )
        columns = {**self.tables, **({BY_POSITION: self.by_position} if self.by_position else {})}
        totals = {name: result.totals[name] for name in self.totals or result.totals}
        return evolve(result, totals=totals, columns=columns)

    def answer(self, case: Case, **given: Any) -> Result:
        """For a user: with the settings that it shows, and a note of those that it ignored."""
        result = self(case, **given)
        notes = [*result.notes, *unused_note(case, self.name, self.used(case))]
        if not self.reads_book:
            return evolve(result, notes=notes)
        shown = {s.name: case.setting(s.name) for s in self.options if s.is_shown}
        reading = result.reading or case.positions.holdings.reading
        return evolve(
            result, notes=notes, settings=shown | (result.settings or {}), reading=reading
        )

    def used(self, case: Case) -> Settings:
        every = as_settings([self.uses, READING if self.reads_book else ()])
        return tuple(s for s in every if s.name not in self.idle(case))


def analysis(
    *, name: str = "", columns: Mapping[str, ResultColumn] | None = None, **declared: Any
) -> Callable[[_Compute], Analysis]:
    """`declared` are attributes of `Analysis`. `columns` describe any that no other result has."""
    COLUMNS.update(columns or {})
    return lambda compute: Analysis(
        name=name or compute.__name__.replace("_", "-"), compute=compute, **declared
    )


def unused_note(case: Case, user: str, used: Settings) -> list[str]:
    """On a shared sheet, a default or a fact about the fund asks for nothing."""
    sources = case.sources
    asked = [
        name
        for name, value in case.settings.items()
        if name in sources.settings
        or not (SETTINGS[name].is_fact or value == SETTINGS[name].default)
    ]
    asked += ["correlation"] if sources.correlation or sources.factors else []
    unused = each_once(name for name in asked if name not in {setting.name for setting in used})
    settings = f"the setting{'s' if unused[1:] else ''} {', '.join(unused)}"
    return [f"{user} does not use {settings}."] if unused else []


def names_a_file(given: object) -> TypeGuard[str | PathLike[str]]:
    """Where dates could stand instead."""
    if not isinstance(given, str):
        return isinstance(given, PathLike)
    return Path(given[:250]).suffix[1:2].isalpha() or not re.search(r"\d\W?\d", given)
