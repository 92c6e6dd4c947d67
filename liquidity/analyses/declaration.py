"""What an analysis declares. Its command, Python call, formulas and report follow from that."""

import inspect
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any, Generic, Literal, TypeAlias, TypeGuard

from attrs import Factory, evolve, field, frozen

from liquidity.analyses.adv_range import ADV_RANGE, on_both_sides, range_note, range_rows
from liquidity.analyses.presentation import Presentation
from liquidity.columns import COLUMNS, ResultColumn
from liquidity.errors import InputError, Note, each_once, ranked
from liquidity.inputs import (
    AUTO,
    BOOK_SETTINGS,
    HISTORY,
    MODEL_PARAMETERS,
    READING,
    SETTINGS,
    Case,
    Contents,
    Grid,
    Setting,
    Settings,
    Sources,
    as_text,
    load,
)
from liquidity.one_core import on_one_core
from liquidity.quantities import Quantity
from liquidity.records import is_database
from liquidity.tables import BY_POSITION, Basis, Record, Result

Form: TypeAlias = Literal[
    "one",
    "list",
    "table",
    "one or table",
    "dates",
    "folder",
    "output",
    "record",
    "table or record",
    "table or dates",
]
_DECIDED_BY_FUND = ("policy", "trade_size", "settlement_lag")


def _settles_later(case: Case) -> bool:
    """Whether any position but a loan settles later than the default of a day."""
    model = modelled.model if (modelled := case.positions.from_terms) else None
    return bool(model and (model.settlement_days[model.classes != "loan"] > 1).any())


@frozen
class Argument:
    """What one analysis alone takes. A setting, in contrast, can stand on a Settings sheet.

    The setting in it gives its name and help, and reads one value. A table arrives as a `Source`,
    dates as a list of texts and tables, and a record of runs as its `Path`.
    """

    setting: Setting
    form: Form = "one"
    is_required: bool = False
    is_operand: bool = False  # A command takes it with no flag.
    columns: Sequence[str] = ()  # of an output, unless they are the main table's
    suffix: str = (
        ".csv"  # of an output. Any but a table may hold a user's edits, and is never replaced.
    )

    @property
    def name(self) -> str:
        return self.setting.name

    @property
    def is_switch(self) -> bool:
        return self.form == "one" and self.setting.is_switch

    def opened(self, value: object) -> object:
        """A value that has been parsed, with each table's `Path` read."""
        if isinstance(value, list):
            values = list(map(self.opened, value))
            tables = [each for each in values if isinstance(each, Contents | Grid)]
            if self.form != "table or dates" or not tables:
                return values
            if values[1:]:
                raise InputError(f"{self.name} is given more than once", "Give one file, or dates.")
            return tables[0]
        if not isinstance(value, Path) or self.form in ("folder", "output", "record"):
            return value
        is_record = self.form == "table or record" and is_database(value)
        return value if is_record else Contents.of(value)


def text_argument(name: str, meaning: str) -> Argument:
    return Argument(Setting(name, meaning, reader=as_text))


def switch_argument(name: str, meaning: str) -> Argument:
    return Argument(Setting(name, meaning, default=False))


def list_argument(name: str, meaning: str, quantity: Quantity, *words: str) -> Argument:
    return Argument(Setting(name, meaning, quantity, choices=words), "list")


def totals_named(*names: str) -> Callable[[Result], Record]:
    return lambda result: {name: result.totals[name] for name in names}


def as_settings(given: Iterable[Settings | str]) -> Settings:
    groups = ((SETTINGS[item],) if isinstance(item, str) else item for item in given)
    return tuple({setting.name: setting for group in groups for setting in group}.values())


@frozen(kw_only=True, eq=False)
class Analysis(Generic[Basis]):
    """One question that a user can ask.

    Attributes:
        compute: From a `Case` and the arguments, by name. It may also take `progress`.
        help: What it shows, in a few words.
        uses: The settings that can change its answer, as groups or by name. Any other that is
            given gets a note. Those that say how to read a book are implied.
        accepts: Further settings that its command takes, as its neighbours do.
        idle: Those of `uses` that another setting's value makes pointless.
        tables, totals, by_position: Their columns, in the released order.
        occasional_totals, occasional_tables: Those that follow where an argument asks for them.
            The result then names that table's columns, and any others that have grown.
        headlines: Its figures that are shown again at half and at twice an estimated ADV.
        headlines_alone: A quicker way to them. It takes the same arguments as `compute`.
        reads_book: Whether its first operand is the positions.
        takes_facts: Whether it is of one fund, and so takes such settings as its cash.
        has_limits: Whether it gives a status, and so takes a table of limits.
        defaults: Settings in which it differs from the others, unless the user gives them.
    """

    name: str
    compute: Callable[..., Result[Basis]]
    help: str
    uses: Settings = field(default=(), converter=as_settings)
    accepts: Settings = field(default=(), converter=as_settings)
    idle: Callable[[Case], Collection[str]] = lambda _: ()
    arguments: Sequence[Argument] = ()
    tables: Mapping[str, Sequence[str]]
    totals: Sequence[str] = ()
    by_position: Sequence[str] = ()
    occasional_totals: Sequence[str] = ()
    occasional_tables: Mapping[str, Sequence[str]] = field(factory=dict)
    headlines: Callable[[Result], Record] | None = None
    headlines_alone: Callable[..., Record] | None = None
    has_scenarios: bool = False
    reads_book: bool = True
    takes_facts: bool = field(default=Factory(attrgetter("reads_book"), takes_self=True))
    has_limits: bool = False
    defaults: Mapping[str, Any] = field(factory=dict)
    presentation: Presentation[Basis] = field(factory=Presentation)

    @property
    def _own_settings(self) -> Settings:
        implied = READING if self.reads_book else (), HISTORY if self.has_scenarios else ()
        return as_settings([self.uses, *implied])

    @property
    def options(self) -> Settings:
        """The settings that its command takes. One fund's facts are not for a range of them."""
        every = as_settings([self.accepts, self._own_settings])
        return tuple(setting for setting in every if self.takes_facts or not setting.is_fact)

    def takes(self, name: str) -> bool:
        return any(setting.name == name for setting in self.options)

    @property
    def files(self) -> list[str]:
        """The inputs that it takes, as `Sources.of_files` names them."""
        takes = {
            "positions": self.reads_book,
            **dict.fromkeys(("correlation", "factors"), self.takes("correlation")),
            **dict.fromkeys(("market", "curve", "parameters", "layout"), self.takes("assume_adv")),
            "scenarios": self.has_scenarios,
            "investors": self.takes_facts and self.takes("notice_days"),
            "limits": self.has_limits,
            "flows": self.reads_book and self.takes("redemption"),
        }
        return [name for name, is_taken in takes.items() if is_taken]

    @property
    def known_settings(self) -> Settings:
        """All that Python or a range may name. Sheets of settings are shared among analyses."""
        return as_settings([BOOK_SETTINGS if "market" in self.files else (), self.options])

    def load(self, sources: Sources) -> Case:
        return self.with_defaults(load(sources)) if self.reads_book else load(sources)

    def with_defaults(self, case: Case) -> Case:
        """The case with this analysis's defaults for each setting that is missing or auto."""
        open_ones = {n: v for n, v in self.defaults.items() if case.settings.get(n, AUTO) == AUTO}
        return case.given(**open_ones) if open_ones else case

    def __call__(self, case: Case, **given: Any) -> Result[Basis]:
        """The result alone, as one analysis or report asks it of another."""
        wanted = {*inspect.signature(self.compute).parameters, *(a.name for a in self.arguments)}
        result = self.compute(
            case, **{n: v for n, v in given.items() if n in wanted and v is not None}
        )
        columns = {**self.tables, **({BY_POSITION: self.by_position} if self.by_position else {})}
        names = [*self.totals, *(name for name in self.occasional_totals if name in result.totals)]
        totals = {name: result.totals[name] for name in names or result.totals}
        return evolve(result, totals=totals, columns={**columns, **result.columns})

    @on_one_core()
    def answer(self, case: Case, **given: Any) -> Result[Basis]:
        """Run the analysis for a user: add the settings in use, and note any that it ignored."""
        result = self(case, **given)
        notes = [*result.notes, *unused_note(case, self.name, self.used(case))]
        if not self.reads_book:
            return evolve(result, notes=ranked(notes))
        notes += case.limits.notes if self.has_limits else []
        if (headlines := self.headlines) and case.positions.has_estimated_adv and headlines(result):
            alone = self.headlines_alone or (lambda other, **given: headlines(self(other, **given)))
            sides = on_both_sides(case, lambda other: alone(other, **given))
            rows = range_rows(headlines(result), sides)
            result = evolve(result, tables={**result.tables, ADV_RANGE: rows})
            notes.insert(0, range_note(rows))
        reading = result.reading or case.positions.holdings.reading
        settings = self.settings_shown(case) | (result.settings or {})
        identity = result.identity or case.identity
        return evolve(
            result, notes=ranked(notes), settings=settings, reading=reading, identity=identity
        )

    def settings_shown(self, case: Case) -> Record:
        shown = {s.name: case.setting(s.name) for s in self.options if s.is_shown}
        shown |= {name: getattr(case.terms, name) for name in _DECIDED_BY_FUND if name in shown}
        if "settlement_lag" in shown.keys() - case.settings.keys() and _settles_later(case):
            shown["settlement_lag"] = None  # It differs from bond to bond.
        if self.takes("spread_multiple") and case.setting("spread_multiple") != 1:
            shown["spread_multiple"] = case.setting("spread_multiple")
        return shown

    def answer_to(self, result: Result[Any]) -> list[str]:
        """A result of this analysis, put in a sentence or two."""
        return self.presentation.answer(result)

    def used(self, case: Case) -> Settings:
        idle = self.idle(case)
        parameters = MODEL_PARAMETERS if self.takes("from_terms") else ()
        return tuple(s for s in (*self._own_settings, *parameters) if s.name not in idle)


def analysis(
    *, name: str = "", columns: Mapping[str, ResultColumn] | None = None, **declared: Any
) -> Callable[[Callable[..., Result[Basis]]], Analysis[Basis]]:
    """`declared` are attributes of `Analysis`. `columns` describe any that no other result has."""
    COLUMNS.update(columns or {})
    return lambda compute: Analysis(
        name=name or compute.__name__.replace("_", "-"), compute=compute, **declared
    )


def unused_note(case: Case, user: str, used: Settings) -> list[str]:
    """A note of the settings that were ignored, except defaults and facts about the fund."""
    sources = case.sources
    asked = [
        name
        for name, value in case.settings.items()
        if name in sources.settings
        or not (
            SETTINGS[name].is_fact
            or value in (SETTINGS[name].default, SETTINGS[name].in_new_workbook)
        )
    ]
    asked += ["correlation"] if sources.correlation or sources.factors else []
    known = {setting.name for setting in used}
    is_register_idle = isinstance(sources.investors, Contents) and "payment_lag" not in known
    asked += ["investors"] if is_register_idle else []
    unused = each_once(name for name in asked if name not in known)
    settings = f"the setting{'s' if unused[1:] else ''} {', '.join(unused)}"
    is_asked_here = any(name in sources.settings for name in unused)
    remark = f"{user} does not use {settings}."
    return [Note(remark, code="settings_unused", is_warning=is_asked_here)] if unused else []


def names_a_file(given: object) -> TypeGuard[str | PathLike[str]]:
    """For an argument that takes either dates or a file: whether this is a file."""
    if not isinstance(given, str):
        return isinstance(given, PathLike)
    return Path(given[:250]).suffix[1:2].isalpha() or not re.search(r"\d\W?\d", given)
