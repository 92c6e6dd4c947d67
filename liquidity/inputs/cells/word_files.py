"""The words that the readers know, from the TOML files in words/.

An entry of a list is plain text, or a regular expression between slashes. "{name}" stands for
another list of the same file, as an entry or within a regular expression; "{file.name}" for one of
another file. Where a method takes a key, "table.name" is a list within a table.
"""

import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property, lru_cache, reduce
from operator import getitem
from pathlib import Path
from typing import Any, Generic, TypeVar

_FOLDER = Path(__file__).with_name("words")
_REFERENCE = re.compile(r"\{(?:([a-z_]+)\.)?([a-z_]+)\}")
_TEXTS_CACHED = 50_000
_Kind = TypeVar("_Kind", bound=str)


def whole_words(pattern: str) -> re.Pattern[str]:
    """Compile a pattern that matches whole words, in any case, with an optional plural "s"."""
    return re.compile(rf"\b({pattern})s?\b", re.IGNORECASE)


class WordFile:
    """One TOML file of words, with methods that turn its lists into regular expressions."""

    def __init__(self, name: str) -> None:
        self._tables = tomllib.loads((_FOLDER / f"{name}.toml").read_text("utf-8-sig"))

    def __getitem__(self, key: str) -> Any:
        """The list or table with this key, as the file has it."""
        return reduce(getitem, key.split("."), self._tables)

    def entries(self, listed: str | Iterable[str]) -> Iterator[str]:
        """The entries of a list, given itself or by key, with its references expanded."""
        for entry in self[listed] if isinstance(listed, str) else listed:
            if named := _REFERENCE.fullmatch(entry):
                yield from self._file_of(named).entries(named[2])
            else:
                yield entry

    def regex(self, listed: str | Iterable[str]) -> str:
        """A regex group that matches any of the entries, for use within a larger regex."""
        parts = (
            self.expanded(entry[1:-1]) if re.fullmatch("/.+/", entry) else re.escape(entry)
            for entry in self.entries(listed)
        )
        return f"(?:{'|'.join(parts) or '(?!)'})"  # An empty list matches nothing.

    def words(self, listed: str | Iterable[str]) -> re.Pattern[str]:
        """A pattern for any of the entries as whole words, in any case, singular or plural."""
        return whole_words(self.regex(listed))

    def pattern(self, listed: str | Iterable[str]) -> re.Pattern[str]:
        """A pattern for any of the entries, in any case, even within a word."""
        return re.compile(self.regex(listed), re.IGNORECASE)

    def meanings(self, key: str) -> dict[str, str]:
        """Invert a table of lists: map each entry to the name of its list."""
        return {entry: name for name, some in self[key].items() for entry in self.entries(some)}

    def expanded(self, regex: str) -> str:
        return _REFERENCE.sub(lambda named: self._file_of(named).regex(named[2]), regex)

    def _file_of(self, reference: re.Match[str]) -> "WordFile":
        return word_file(reference[1]) if reference[1] else self


@cache
def word_file(name: str) -> WordFile:
    return WordFile(name)


class Rules(Generic[_Kind]):
    """Classifies text by a TOML array of rules, each with a `kind` and `words` or a `pattern`."""

    def __init__(self, file: WordFile, key: str) -> None:
        self._file, self._rules = file, file[key]
        self._places = lru_cache(_TEXTS_CACHED)(self._matching)

    def first(self, *texts: str) -> _Kind | None:
        """The kind of the first rule that matches any of the texts. A blank kind gives None."""
        places = [place for text in texts for place in self._places(text)]
        return self._rules[min(places)]["kind"] or None if places else None

    def every(self, text: str) -> list[_Kind]:
        return [self._rules[place]["kind"] for place in self._places(text)]

    def _matching(self, text: str) -> Sequence[int]:
        return tuple(place for place, found in enumerate(self._patterns) if found.search(text))

    @cached_property
    def _patterns(self) -> list[re.Pattern[str]]:
        """The rules' patterns. They are compiled on first use, to keep start-up fast."""
        file = self._file
        return [
            file.words(rule["words"])
            if "words" in rule
            else re.compile(file.expanded(rule["pattern"]))
            for rule in self._rules
        ]
