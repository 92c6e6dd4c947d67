"""Errors and notes, as data.

They name a setting by `Use`, and each front end words that for its own user. As plain text they
speak to a Python caller.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Self, TypeAlias, TypeVar

from attrs import evolve, frozen

GROUPS = ("assume", "column")  # settings that are given as NAME=VALUE
_NAMES_LISTED, _PROBLEMS_IN_FULL = 8, 20
_NEARLY_ALL = 0.9999

_T = TypeVar("_T")


@frozen
class Use:
    """A setting or an input that the user is advised to give: Use("assume_adv", "5MM")."""

    name: str
    value: str | bool | None = None

    @property
    def group(self) -> tuple[str, str] | None:
        """The group and member, as ("assume", "adv") for assume_adv; None with no group."""
        group, _, member = self.name.partition("_")
        return (group, member) if group in GROUPS else None

    def __str__(self) -> str:
        if self.group:
            return '{}={{"{}": "{}"}}'.format(*self.group, self.value)
        if self.value is None:
            return self.name
        return f"{self.name}=True" if self.value is True else f'{self.name}="{self.value}"'


Wording: TypeAlias = Callable[[Use], str]


class Aside(str):
    """A part of a phrase that can be dropped where there is little room."""


class Phrase(str):
    """Text that keeps its parts. To extend it, make another: an f-string would lose them."""

    parts: tuple[str | Use, ...]

    def __new__(cls, *parts: str | Use) -> Self:
        phrase = super().__new__(cls, "".join(map(str, parts)))
        phrase.parts = tuple(
            inner
            for part in parts
            for inner in (part.parts if isinstance(part, Phrase) else [part])
        )
        return phrase


def phrase(template: str, *parts: str | Use) -> Phrase:
    """A Phrase from the template, with one part in place of each {}.

    Pass a user's own text as a part, never in the template, since it may contain {}.
    """
    first, *rest = template.split("{}")
    return Phrase(first, *chain.from_iterable(zip(parts, rest, strict=True)))


def worded(text: str, wording: Wording, asides: int | None = None) -> str:
    """The text with each setting in a front end's wording. `asides` is how many Asides to keep."""
    parts = Phrase(text).parts
    dropped = [place for place, part in enumerate(parts) if isinstance(part, Aside)][asides:]
    return "".join(
        wording(part) if isinstance(part, Use) else part
        for place, part in enumerate(parts)
        if asides is None or place not in dropped
    )


class Note(Phrase):
    """A remark on a result, and the positions that it touches.

    Attributes:
        code: Its kind, such as "no_cash". The words may change between releases, but not this.
        ids: Those positions, if it names any.
        share: Their part of the book's gross value, from 0 to 1; None if it is not about positions.
        is_warning: Whether it could change the answer, as an assumption or a doubtful input could.
            Any other note is housekeeping.
    """

    code: str
    ids: tuple[str, ...]
    share: float | None
    is_warning: bool

    def __new__(
        cls,
        *parts: str | Use,
        code: str = "",
        ids: Iterable[str] = (),
        share: float | None = None,
        is_warning: bool = False,
    ) -> Self:
        """A part that is a Note supplies any code, ids, share or warning that is not given."""
        note = super().__new__(cls, *parts)
        note.code, note.ids, note.share, note.is_warning = code, tuple(ids), share, is_warning
        for inner in (part for part in parts if isinstance(part, Note)):
            note.code = note.code or inner.code
            note.ids, note.is_warning = note.ids or inner.ids, is_warning or inner.is_warning
            note.share = inner.share if share is None else share
        return note

    def with_parts(self, parts: Iterable[str | Use]) -> Self:
        """A note with other words, but the same code, positions, share and rank."""
        return type(self)(
            *parts, code=self.code, ids=self.ids, share=self.share, is_warning=self.is_warning
        )

    @classmethod
    def warning(cls, *parts: str | Use, code: str = "", share: float | None = None) -> Self:
        return cls(*parts, code=code, share=share, is_warning=True)

    @classmethod
    def on_book(cls, remark: str, ids: Iterable[str] = ()) -> Self:
        return cls(remark, " (100% of the book).", ids=ids, share=1.0)

    @classmethod
    def on_positions(cls, remark: str, ids: Sequence[str], share: float) -> Self:
        extent = f" ({count_of(len(ids), 'position')}, {share:.1%} of gross value)."
        return cls(remark, Aside(f": {list_names(ids)}"), extent, ids=ids, share=share)


def as_notes(notes: Iterable[object]) -> tuple[Note, ...]:
    return tuple(note if isinstance(note, Note) else Note(_as_text(note)) for note in notes)


def ranked(notes: Iterable[object]) -> tuple[Note, ...]:
    """The notes without repeats: warnings first, each group by the share of the book it touches.

    A warning that names no share bears on the whole answer, and so counts as nearly all of it.
    """

    def rank(note: Note) -> tuple[bool, float]:
        unnamed = _NEARLY_ALL if note.is_warning else -1
        return not note.is_warning, -(unnamed if note.share is None else min(note.share, 1))

    return tuple(sorted(dict.fromkeys(as_notes(notes)), key=rank))


def warnings_apart(notes: Iterable[str]) -> tuple[list[Note], list[Note]]:
    """Split the notes into the warnings and the rest, each in order of rank."""
    in_order = ranked(notes)
    return [n for n in in_order if n.is_warning], [n for n in in_order if not n.is_warning]


def with_code(notes: Iterable[object], code: str) -> list[Note]:
    return [note for note in as_notes(notes) if note.code == code]


def _as_text(value: object) -> str:
    return value if isinstance(value, str) else str(value)


def each_once(notes: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(notes))


class NotedTuple(tuple[_T, ...]):
    """A tuple that also carries the `notes` that apply to all its items."""

    def __new__(cls, items: Iterable[_T], notes: Iterable[str] = ()) -> Self:
        noted = super().__new__(cls, items)
        vars(noted)["notes"] = ranked(notes)
        return noted

    @property
    def notes(self) -> tuple[Note, ...]:
        notes: tuple[Note, ...] = vars(self)["notes"]
        return notes


class NotedList(list[_T]):
    """A list that also carries `notes`, as a reader returns it."""

    def __init__(self, items: Iterable[_T] = (), notes: Iterable[str] = ()) -> None:
        super().__init__(items)
        self.notes = as_notes(notes)


@frozen
class Place:
    """Where a problem is. `source` is a file and its sheet, a range, or an argument."""

    source: str = ""
    row: int | None = None
    id: str = ""
    column: str = ""
    scenario: str = ""

    def __str__(self) -> str:
        row = "" if self.row is None else f", row {self.row}"
        name = f" ({self.id})" if self.id else ""
        column = f", column {self.column}" if self.column else ""
        scenario = f"Scenario {self.scenario!r}" if self.scenario else ""
        return ": ".join(filter(None, [scenario, self.source + row + name + column]))


Where: TypeAlias = Place | str


def _as_place(where: Where) -> Place:
    return where if isinstance(where, Place) else Place(str(where))


@frozen
class Problem:
    """What is wrong, such as "adv is blank"; what to do about it; and where it is."""

    fault: str
    remedy: str = ""
    where: Place = Place()

    def at(self, where: Where) -> "Problem":
        """The same problem, with an outer place added, such as the file that holds its row."""
        outer, inner = _as_place(where), self.where
        if inner != Place():
            source = ": ".join(filter(None, [str(evolve(outer, scenario="")), inner.source]))
            outer = evolve(inner, source=source, scenario=outer.scenario or inner.scenario)
        return evolve(self, where=outer)

    @property
    def text(self) -> Phrase:
        place = str(self.where)
        remedy = (". ", self.remedy) if self.remedy else ()
        return Phrase(f"{place}: " if place else "", _as_text(self.fault), *remedy)


def listed(problems: Sequence[Problem]) -> list[str]:
    """A line for each of the first problems, and a count of the rest."""
    lines: list[str] = [problem.text for problem in problems[:_PROBLEMS_IN_FULL]]
    if (hidden := len(problems) - _PROBLEMS_IN_FULL) > 0:
        lines.append(f"And {count_of(hidden, 'more problem')}.")
    return lines


def message_of(problems: Sequence[Problem]) -> Phrase:
    return Phrase(*[part for line in listed(problems) for part in ("\n", line)][1:])


class LiquidityError(Exception):
    """The base of every error that this package raises on purpose."""

    _problems: Sequence[Problem] = ()


def problems_of(error: LiquidityError) -> Sequence[Problem]:
    return error._problems or [Problem(str(error))]


def text_of(error: LiquidityError) -> Phrase:
    return message_of(problems_of(error))


class InputError(LiquidityError, ValueError):
    """An input is invalid. The message says where, what and what to do."""

    def __init__(self, fault: str = "", remedy: str = "", where: Where = "") -> None:
        self._problems = [Problem(fault, remedy, _as_place(where))]
        super().__init__(str(self._problems[0].text))


def error_of(problems: Sequence[Problem]) -> InputError:
    error = InputError(str(message_of(problems)))
    error._problems = problems
    return error


@contextmanager
def located(where: Where) -> Iterator[None]:
    """Add this place to any InputError that is raised within the block."""
    try:
        yield
    except InputError as error:
        raise error_of([problem.at(where) for problem in problems_of(error)]) from None


class InfeasibleError(LiquidityError):
    """The constraints cannot all hold.

    `ids` are the positions that cannot finish in time. `earliest_deadline` is the least number of
    trading days in which every position can.
    """

    def __init__(
        self, message: str | Problem, ids: tuple[str, ...], earliest_deadline: float
    ) -> None:
        if isinstance(message, Problem):
            self._problems, message = [message], str(message.text)
        super().__init__(message, ids, earliest_deadline)  # pickling needs all three
        self.ids = ids
        self.earliest_deadline = earliest_deadline

    def __str__(self) -> str:
        return str(self.args[0])


class SolverError(LiquidityError):
    """The solver did not reach an answer that can be trusted."""

    def __init__(self, cause: str = "") -> None:
        super().__init__(cause)
        remedy = (
            "Check the inputs' units and, if the impact model is your own, that it is continuous."
        )
        self._problems = [Problem(f"The solve failed, so there is no result: {cause}", remedy)]

    def __str__(self) -> str:
        return str(text_of(self))


class Problems:
    """Collects errors, so that a user can mend them all in one go."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, fault: str, remedy: str = "", where: Where = "") -> None:
        self.found.append(Problem(fault, remedy, _as_place(where)))

    def add_error(self, error: InputError, where: Where = "") -> None:
        self.found += [problem.at(where) for problem in problems_of(error)]

    @contextmanager
    def collecting(self, where: Where = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add_error(error, where)

    def raise_if_any(self) -> None:
        if self.found:
            raise error_of(self.found)


def list_names(names: Sequence[str]) -> str:
    """'A, B, C', cut short with 'and 12 more'."""
    hidden = len(names) - _NAMES_LISTED
    return ", ".join(names[:_NAMES_LISTED]) + (f" and {hidden:,} more" if hidden > 0 else "")


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
