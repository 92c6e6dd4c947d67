"""What makes a Python function a worksheet function."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import xlwings

from excel.bridge.cells import failure, for_cells
from liquidity.errors import LiquidityError, Problem, problems_of

CATEGORY = "Liquidity"

_Callable: TypeAlias = Callable[..., Any]


def worksheet_function(*, is_slow: bool = False) -> Callable[[_Callable], _Callable]:
    """For a function that returns rows. Any failure becomes one text that starts #LQ!.

    One that `is_slow` does not run at each keystroke in the Function Wizard.
    """

    def decorate(function: _Callable) -> _Callable:
        @wraps(function)
        def guarded(*cells: Any, **named: Any) -> Any:
            try:
                return for_cells(function(*cells, **named))
            except LiquidityError as error:
                return failure(problems_of(error))
            except Exception as error:  # xlwings would put a traceback in the cell.
                cause = f"{type(error).__name__}: {error!s:.120}"
                remedy = "Check the inputs, and run liquidity-excel doctor."
                return failure(
                    [Problem(f"{function.__name__} failed unexpectedly ({cause})", remedy)]
                )

        guarded.__doc__ = " ".join((function.__doc__ or "").split())
        vars(guarded)["is_slow"] = is_slow
        register: Any = xlwings.func(category=CATEGORY, call_in_wizard=not is_slow)
        registered: _Callable = register(guarded)
        return registered

    return decorate
