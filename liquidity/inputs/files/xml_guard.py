"""XML that defines entities is never parsed, since they can expand without end."""

from contextlib import suppress
from typing import IO
from xml.parsers import expat

from liquidity.errors import InputError


class _RootReachedError(Exception):
    pass


def refuse_doctype(source: object, stream: IO[bytes]) -> None:
    """Reads only as far as the first element, after which nothing can be defined."""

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
