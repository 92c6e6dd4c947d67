"""What Excel is told of each function. Off Windows, xlwings keeps no record of its own."""

import inspect
from collections.abc import Callable
from typing import Any, get_args

from attrs import frozen

from excel import udfs


@frozen
class Argument:
    name: str
    help: str
    is_optional: bool


@frozen
class Signature:
    name: str
    help: str
    arguments: tuple[Argument, ...]
    is_slow: bool

    @property
    def usage(self) -> str:
        """The arguments, with the optional ones in brackets."""
        return ", ".join(f"[{a.name}]" if a.is_optional else a.name for a in self.arguments)


def _signature(function: Callable[..., Any]) -> Signature:
    arguments = tuple(
        Argument(name, get_args(given.annotation)[1]["doc"], given.default is None)
        for name, given in inspect.signature(function).parameters.items()
    )
    return Signature(
        function.__name__, function.__doc__ or "", arguments, vars(function)["is_slow"]
    )


_FUNCTIONS = sorted(
    (item for name, item in vars(udfs).items() if name.startswith("LQ_")),
    key=lambda f: (
        f.__module__ != udfs.__name__,
        f.__module__,
        inspect.unwrap(f).__code__.co_firstlineno,
    ),
)
SIGNATURES = {function.__name__: _signature(function) for function in _FUNCTIONS}
