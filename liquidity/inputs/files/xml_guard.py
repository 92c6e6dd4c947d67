"""Parse XML safely. A file that can define entities is refused: they can expand without end."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO
from xml.etree.ElementTree import Element, iterparse
from xml.parsers import expat

from liquidity.errors import InputError
from liquidity.inputs.cells import require_within

_DEEPEST = 100


class _RootReachedError(Exception):
    pass


def refuse_doctype(source: object, stream: IO[bytes]) -> None:
    """Refuse XML with a DOCTYPE. Only the text before the first element needs reading."""

    def on_doctype(*_: object) -> None:
        raise InputError(
            f"{source} has an XML DOCTYPE, which can define entities, so it is not read",
            "Give a CSV file, a workbook saved by Excel, or an N-PORT filing.",
        )

    def on_element(*_: object) -> None:
        raise _RootReachedError

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = on_doctype, on_element
    with suppress(_RootReachedError, expat.ExpatError, LookupError):
        parser.ParseFile(stream)


def elements(source: object, stream: IO[bytes], whole: str = "") -> Iterator[Element]:
    """Stream a file's elements, without namespaces, in constant memory.

    A tag that matches the regex `whole` is yielded with its children. Any other is yielded as it
    opens, without them.
    """
    refuse_doctype(source, stream)
    stream.seek(0)
    within: list[Element] = []
    gathering, is_whole = None, re.compile(whole).fullmatch
    for event, element in iterparse(stream, ("start", "end")):
        if event == "start":
            element.tag = element.tag.rpartition("}")[2]
            if attributes := element.items():
                element.attrib = {name.rpartition("}")[2]: value for name, value in attributes}
            within.append(element)
            require_within(source, len(within), _DEEPEST, "levels of elements")
            if gathering is None and is_whole(element.tag):
                gathering = element
            elif gathering is None:
                yield element
            continue
        within.pop()
        if gathering is not None and element is gathering:
            yield gathering
            gathering = None
        if within and gathering is None:
            del within[-1][:]


def count_in(element: Element, name: str, default: int = 1, least: int = 1) -> int:
    """Read and validate an attribute that counts rows or columns."""
    count = int(element.get(name, default))
    if not least <= count < 2**31:
        raise ValueError(f"{name} is {count}")
    return count
