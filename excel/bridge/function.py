"""What makes a Python function a worksheet function, and what Excel is told of it."""

import inspect
import textwrap
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import xlwings
from attrs import frozen

from excel.bridge.cells import Cells, failure, for_cells
from liquidity.analyses import Analysis
from liquidity.errors import LiquidityError, Problem, problems_of
from liquidity.labels import capitalised

_HELP = {
    "face": "Face amount, in currency. Negative is short.",
    "volume": "Face traded in one day, in currency, with no sign.",
    "adv": "Average daily volume, in face per trading day.",
    "volatility": "Annual volatility of returns: 7% or 0.07.",
    "price": "Price per 100 face. Default 100.",
    "bid_ask": "Full spread, as a fraction of price: 0.002 is 20 bp. Default 0.002.",
    "gamma": "Standard deviations of PnL charged as the penalty. Default 0.5.",
    "alpha": "Depth of the latent book, in ADV per daily deviation of price. Default 24.",
    "deadline": "Trading days in which the position must be gone. Default 100.",
    "positions": "A table with a header row: id, face (currency), adv (face a day), volatility "
    "(annual); optionally price (per 100), bid_ask (fraction of price), deadline (trading days). "
    "Or a handle from LQ_BOOK.",
    "correlation": "One number from -1 to 1 for every pair, a matrix with ids along both edges, "
    "or ids and loadings under headers factor1, factor2... Default 0.2.",
    "market": "A table with a header row: id, and any of adv (face a day), volatility (annual), "
    "price, bid_ask, bid and ask. Its values take the place of the positions' own.",
    "scenarios": "A table headed scenario, and any of applies_to (such as rating=BB); the "
    "multipliers volatility, adv, bid_ask, price; correlation; redemption (share of net assets). "
    "Default: the built-in scenarios.",
    "investors": "A table with a header row: investor, and share (of net assets) or value "
    "(currency); optionally type (such as retail or professional) and notice_days (business days).",
    "limits": "A table with a header row: measure (text, such as weight_shift), amber and red, "
    "each in the measure's unit; optionally scenario. A row replaces the default for its measure.",
    "old_holdings": "The positions on the old date: a table with a header row, with faces in "
    "currency.",
    "new_holdings": "The positions on the new date, as a table with faces in currency.",
    "settings": "Two columns, name and value, with times in trading days.",
    "by_position": "TRUE for a row for each position. Default FALSE.",
}
# As a flag does, each takes the place of the setting of its name.
SETTINGS_AS_ARGUMENTS = {
    "amount": "The cash to raise, in currency, in place of the settings' amount or redemption.",
    "deadline": "Trading days in which to raise it, in place of the settings' deadline or horizon.",
}
_FORMS = {"list": "a row or column of {}", "dates": "a range of dates: {}"}
_ONLY_TABLES = ("old_holdings", "new_holdings")  # in cells, which can hold no record
_TABLE_FORMS = ("table", "dates", "table or record", "table or dates")
_SETTINGS = "Two columns, name and value, with times in trading days: {}."
_MOST_CHARACTERS = 180  # of settings' names
CATEGORY = "Liquidity"
UDF_MODULE = "excel.udfs"  # Saved VBA names this path.


def help_for(name: str, analysis: Analysis | None) -> str:
    if analysis and name == "settings":
        names = ", ".join(s.name for s in analysis.uses if not s.name.startswith("column_"))
        return _SETTINGS.format(textwrap.shorten(names, _MOST_CHARACTERS, placeholder=" and more"))
    if analysis and name in SETTINGS_AS_ARGUMENTS:
        return SETTINGS_AS_ARGUMENTS[name]
    for argument in analysis.arguments if analysis and name not in _ONLY_TABLES else ():
        if argument.name == name:
            text = _FORMS.get(argument.form, "{}").format(argument.setting.meaning)
            text = f"TRUE to {text}. Default FALSE" if argument.is_switch else text
            return f"{capitalised(text)}."
    return _HELP[name]


@frozen
class FormulaArgument:
    name: str
    help: str
    is_optional: bool
    is_table: bool  # Blank rows and columns at its end then mean nothing, and are not passed.


@frozen
class Signature:
    help: str
    arguments: tuple[FormulaArgument, ...]
    is_slow: bool  # It does not then run at each keystroke in the Function Wizard.
    names: Sequence[str]  # of its result's columns, or of its totals

    @property
    def usage(self) -> str:
        """The arguments, with the optional ones in brackets."""
        return ", ".join(f"[{a.name}]" if a.is_optional else a.name for a in self.arguments)


def worksheet_function(
    compute: Callable[..., Cells],
    usage: str,
    help: str,
    analysis: Analysis | None = None,
    names: Sequence[str] = (),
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
        except MemoryError:
            remedy = "Close other programs, or give fewer positions or days."
            return failure([Problem(f"{function.__name__} ran out of memory", remedy)])
        except Exception as error:  # xlwings would put a traceback in the cell.
            fault = (
                f"{function.__name__} failed unexpectedly ({type(error).__name__}: {error!s:.120})"
            )
            return failure([Problem(fault, "Check the inputs, and run liquidity-excel doctor.")])

    function.__module__, function.__doc__ = UDF_MODULE, help
    function.__annotations__ = {p.name: p.annotation for p in signature.parameters.values()}
    # Off Windows, xlwings keeps no record of its own.
    described = Signature(help, arguments, analysis is not None, names)
    vars(function).update(__signature__=signature, described=described)
    return function


def publish(module: dict[str, Any]) -> None:
    """Tells xlwings of each function in a module, under the name that it has there."""
    for name in [name for name in module if name.startswith("LQ_")]:
        function = module[name]
        function.__name__ = function.__qualname__ = name
        # Not call_in_wizard=False: xlwings' test for the wizard also holds while a file opens.
        register: Any = xlwings.func(category=CATEGORY)
        module[name] = register(function)


def _parameter(word: str, analysis: Analysis | None) -> FormulaArgument:
    name, is_optional = word.strip("[]"), word.startswith("[")
    help = help_for(name, analysis)
    tables = [*(analysis.files if analysis else ("positions", "correlation")), "settings"]
    tables += [a.name for a in analysis.arguments if a.form in _TABLE_FORMS] if analysis else []
    help = f"Optional. {help}" if is_optional else help
    return FormulaArgument(name, help, is_optional, name in tables)


def _for_xlwings(given: FormulaArgument) -> inspect.Parameter:
    # It takes a type hint for a converter, and most but Any fail only in Excel. Without
    # err_to_str, it would pass an error cell as a blank.
    return inspect.Parameter(
        given.name,
        inspect.Parameter.POSITIONAL_OR_KEYWORD,
        default=None if given.is_optional else inspect.Parameter.empty,
        annotation=Annotated[Any, {"doc": given.help, "ndim": 2, "err_to_str": True}],
    )
