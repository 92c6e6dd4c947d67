"""What makes a Python function a worksheet function, and what Excel is told of it."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import xlwings
from attrs import frozen

from excel.bridge.arguments import help_for
from excel.bridge.cells import Cells, failure, for_cells
from liquidity.analyses import Analysis
from liquidity.errors import LiquidityError, Problem, problems_of

CATEGORY = "Liquidity"
UDF_MODULE = "excel.udfs"  # Saved VBA names this path.


@frozen
class Parameter:
    name: str
    help: str
    is_optional: bool


@frozen
class Signature:
    name: str
    help: str
    arguments: tuple[Parameter, ...]
    is_slow: bool  # It does not then run at each keystroke in the Function Wizard.

    @property
    def usage(self) -> str:
        """The arguments, with the optional ones in brackets."""
        return ", ".join(f"[{a.name}]" if a.is_optional else a.name for a in self.arguments)


def worksheet_function(
    name: str,
    compute: Callable[..., Cells],
    usage: str,
    help: str,
    analysis: Analysis | None = None,
) -> Callable[..., Any]:
    """`compute` takes the arguments by name. Any failure becomes one text that starts #LQ!.

    `usage` names the arguments in their released order, with the optional ones in brackets.
    """
    arguments = tuple(_parameter(word, analysis) for word in usage.split())
    signature = inspect.Signature(list(map(_for_xlwings, arguments)))

    def function(*cells: Any, **named: Any) -> Any:
        try:
            given = signature.bind(*cells, **named)
            given.apply_defaults()
            return for_cells(compute(**given.arguments))
        except LiquidityError as error:
            return failure(problems_of(error))
        except Exception as error:  # xlwings would put a traceback in the cell.
            fault = f"{name} failed unexpectedly ({type(error).__name__}: {error!s:.120})"
            return failure([Problem(fault, "Check the inputs, and run liquidity-excel doctor.")])

    function.__name__ = function.__qualname__ = name
    function.__module__, function.__doc__ = UDF_MODULE, help
    function.__annotations__ = {p.name: p.annotation for p in signature.parameters.values()}
    # Off Windows, xlwings keeps no record of its own.
    described = Signature(name, help, arguments, is_slow=analysis is not None)
    vars(function).update(__signature__=signature, described=described)
    register: Any = xlwings.func(category=CATEGORY, call_in_wizard=analysis is None)
    registered: Callable[..., Any] = register(function)
    return registered


def _parameter(word: str, analysis: Analysis | None) -> Parameter:
    name, is_optional = word.strip("[]"), word.startswith("[")
    help = help_for(name, analysis)
    return Parameter(name, f"Optional. {help}" if is_optional else help, is_optional)


def _for_xlwings(given: Parameter) -> inspect.Parameter:
    # It takes a type hint for a converter, and most but Any fail only in Excel. Without
    # err_to_str, it would pass an error cell as a blank.
    return inspect.Parameter(
        given.name,
        inspect.Parameter.POSITIONAL_OR_KEYWORD,
        default=None if given.is_optional else inspect.Parameter.empty,
        annotation=Annotated[Any, {"doc": given.help, "ndim": 2, "err_to_str": True}],
    )
