"""A fund's cash and net assets: from the settings, or else from its file."""

import math

from attrs import evolve, frozen

from liquidity.errors import Note, Place, Problem, Use, list_names, phrase
from liquidity.inputs.case import TypedInputs
from liquidity.inputs.fund_settings import UNKNOWN
from liquidity.inputs.readers.holdings.classes import CASH
from liquidity.inputs.readers.holdings.left_out import LeftOut

_MONEY_MARKET = "money market"
_WORTH_A_NOTE = 1e-3  # of the bonds' value


@frozen
class Stated:
    """Those of nav, cash and unmodelled that are known. A `doubt` leaves net assets unknown."""

    amounts: dict[str, float]
    notes: list[str]
    doubt: Problem | None = None


def stated_balance(inputs: TypedInputs) -> Stated:
    options, holdings = inputs.sources.options, inputs.positions.holdings
    left_out, source = holdings.left_out, holdings.table.source
    notes: list[str] = []
    if options.get("money_market_as_cash"):
        left_out, notes = _with_money_market_as_cash(left_out, "cash" in options)
    if left_out.is_cash_unknown and "cash" not in options:
        remedy = phrase(
            "Give its market value in that currency, or in its own beside a rate headed "
            "fx_to_base; or give {}, with {} or {}.",
            *map(Use, ("cash", "nav", "unmodelled")),
        )
        doubt = Problem("a row of cash has no value in the book's currency", remedy, Place(source))
        return Stated({}, notes, doubt)
    cash, on_cash = (options["cash"], []) if "cash" in options else _cash(left_out)
    amounts, notes = {} if cash is None else {"cash": cash}, notes + on_cash

    if options.get("unmodelled") == UNKNOWN and "nav" not in options:
        doubt = Problem(
            "unmodelled is unknown, because rows of the source file had no market value",
            phrase("Give their value in that setting, or give {}.", Use("nav")),
        )
        return Stated(amounts, notes, doubt)
    if "nav" in options and "unmodelled" in options:
        notes.append("The setting unmodelled is not used, because nav settles it.")
    for name in ("nav", "unmodelled"):
        if name in options:
            return Stated(amounts | {name: options[name]}, notes)
    if left_out.net_assets is not None:
        notes.append("Net assets are as the file states them.")
        return Stated(amounts | {"nav": left_out.net_assets}, notes + _money_market(left_out))
    if left_out.unvalued:
        doubt = Problem(
            "rows that are left out have no market value, so net assets are not known "
            f"(row {list_names(list(map(str, left_out.unvalued)))})",
            phrase(
                "Add a column of market values, or give {} or {}.", Use("nav"), Use("unmodelled")
            ),
            Place(source),
        )
        return Stated(amounts, notes, doubt)
    if others := [value for kind, value in left_out.values.items() if kind != CASH]:
        amounts["unmodelled"] = sum(others)
        notes.append("The rows that are left out, but for cash, are the unmodelled assets.")
    return Stated(amounts, notes + _money_market(left_out) + _accrued(inputs))


def _with_money_market_as_cash(left_out: LeftOut, is_cash_given: bool) -> tuple[LeftOut, list[str]]:
    values = dict(left_out.values)
    if (value := values.pop(_MONEY_MARKET, None)) is None:
        idle = "money_market_as_cash changes nothing: no row is money market."
        return left_out, [f"{idle} A workbook's cash is as it was counted when it was made."]
    values[CASH] = values.get(CASH, 0) + value
    how = "are taken to be within the cash setting" if is_cash_given else "are counted as cash"
    return evolve(left_out, values=values), [
        Note.caveat(f"Money-market holdings of {value:,.0f} {how}.")
    ]


def _cash(left_out: LeftOut) -> tuple[float | None, list[str]]:
    above, in_rows = left_out.cash, left_out.values.get(CASH)
    if above is None or in_rows is None:
        cash = in_rows if above is None else above
        return cash, [] if cash is None else [f"Cash of {cash:,.0f} is as the file gives it."]
    if math.isclose(above, in_rows, abs_tol=1):
        return above, ["The cash above the table equals its rows of cash, and is counted once."]
    return above + in_rows, [
        f"Cash is the {above:,.0f} above the table plus {in_rows:,.0f} in its rows. If one "
        "includes the other, give cash."
    ]


def _money_market(left_out: LeftOut) -> list[str]:
    if not (value := left_out.values.get(_MONEY_MARKET)):
        return []
    advice = phrase(
        "To count them as cash, or if the cash setting includes them, give {}.",
        Use("money_market_as_cash", True),
    )
    return [Note.caveat(f"Money-market holdings of {value:,.0f} are unmodelled. ", advice)]


def _accrued(inputs: TypedInputs) -> list[str]:
    held = inputs.positions.holdings.held.values()
    pairs = [(h.gross_value, h.gross_face * h.values["price"] / 100) for h in held if h.gross_value]
    stated, at_mid = (sum(pair[side] for pair in pairs) for side in (0, 1))
    if abs(stated - at_mid) <= _WORTH_A_NOTE * at_mid:
        return []
    return [
        f"The file values the bonds at {stated:,.0f}, which is {stated / at_mid - 1:+.1%} on face "
        "times price, as accrued interest would make it. Net assets leave that out."
    ]
