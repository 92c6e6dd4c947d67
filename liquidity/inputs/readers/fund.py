"""Make a `Fund` of a book: add its tags, and its cash and net assets from settings or its file."""

import math
from collections.abc import Mapping
from typing import Any

from attrs import evolve, frozen

from liquidity.book import Portfolio
from liquidity.errors import Note, Place, Problem, Use, error_of, list_names, phrase, with_code
from liquidity.fund import Fund
from liquidity.inputs.cells import Column, ReadOptions, date_tag, holds_dates, word_file
from liquidity.inputs.readers.holdings.classes import CASH_KIND, COLLATERAL, MONEY_MARKET, PLEDGED
from liquidity.inputs.readers.holdings.complete import Positions
from liquidity.inputs.readers.holdings.figures import MOST_RATIO
from liquidity.inputs.readers.holdings.header import has_own_header
from liquidity.inputs.readers.holdings.layout import AT_SOURCE
from liquidity.inputs.readers.holdings.left_out import LeftOut
from liquidity.inputs.readers.holdings.lines import Ledger
from liquidity.inputs.readers.holdings.overrides import PositionOverrides
from liquidity.inputs.readers.holdings.read import Holdings
from liquidity.inputs.readers.terms.facts import stated_worst_month
from liquidity.inputs.settings import UNKNOWN_VALUE

_WORTH_A_NOTE = 1e-3  # of the bonds' value
_CASH_AND_DEBT = (CASH_KIND, PLEDGED, "borrowing")
_REPO = word_file("rows").words("repo")


@frozen
class StatedBalance:
    """The known fields of a `Fund`'s balance. `doubt` is set if net assets cannot be known."""

    amounts: dict[str, float]
    notes: list[str]
    doubt: Problem | None = None


def as_fund(
    positions: Positions, portfolio: Portfolio, settings: Mapping[str, Any], *also_read: str
) -> Fund:
    """Build the fund. `also_read` has the meanings of further columns to note as being read."""
    holdings, stated = positions.holdings, stated_balance(positions.holdings, settings)
    if stated.doubt:
        raise error_of([stated.doubt])
    reading = ReadOptions.among(settings)
    own = PositionOverrides(
        positions, reading, ["tolerance", "settlement_lag", "link", "repo_share", *also_read]
    )
    tags = {_tag_name(c): _tag_values(holdings, c) for c in holdings.tags}
    by_meaning = {c.meaning: tags[_tag_name(c)] for c in holdings.tags if c.meaning}
    model = positions.from_terms.model if positions.from_terms else None
    lags = own.numbers("settlement_lag")
    if model:
        by_meaning["market_class"] = tags["market_class"] = model.classes.tolist()
        slow = model.parameters["loan_settlement_lag"]
        lags = [
            slow if lag is None and kind == "loan" else lag
            for lag, kind in zip(lags, model.classes, strict=True)
        ]
    amounts: dict[str, Any] = stated.amounts
    return Fund(
        own.noted(portfolio, "serve only as tags for scenarios", *stated.notes),
        **amounts,
        tags=by_meaning | tags,
        tolerances=own.numbers("tolerance"),
        settlement_lags=lags,
        repo_shares=own.numbers("repo_share"),
        links=own.texts("link"),
        untraded=[portfolio.ids[place] for place in positions.untraded],
        model=model,
    )


def _tag_name(column: Column) -> str:
    return column.heading.removesuffix(f" {AT_SOURCE}")


def _tag_values(holdings: Holdings, column: Column) -> list[str]:
    texts = holdings.tag_texts[column.place]
    is_stored = has_own_header(holdings.table.grid) and holds_dates(column.heading)
    return list(map(date_tag, texts)) if is_stored else texts


def stated_balance(holdings: Holdings, settings: Mapping[str, Any]) -> StatedBalance:
    """The fund's cash, net assets and debts: from the settings, or else from its file."""
    left_out = holdings.left_out
    notes: list[str] = []
    if settings.get("money_market_as_cash"):
        left_out, notes = _with_money_market_as_cash(left_out, "cash" in settings)
    for kind in (PLEDGED, COLLATERAL):
        if (value := left_out.values.get(kind, 0)) > 0:
            remark = f"Of the unmodelled assets, {value:,.0f} is {kind}, which pays no redemption."
            notes.append(Note(remark, code="cash_not_free"))
    stated = _balance(holdings, left_out, settings, notes)
    gross = settings.get("unclassified", _unclassified(holdings, left_out, stated.amounts))
    amounts = {"unclassified": gross, "unmodelled_gross": settings.get("unmodelled_gross")}
    if holdings.terms and amounts["unmodelled_gross"] is None:
        held = (value for kind, value in left_out.gross.items() if kind not in _CASH_AND_DEBT)
        amounts["unmodelled_gross"] = sum(held) or None
    amounts |= {
        "repo": settings.get("repo", _repo(holdings.ledger)),
        "worst_month": settings.get("worst_month", stated_worst_month(holdings.ledger) or None),
        "pledged_for_derivatives": settings.get("pledged_for_derivatives"),
    }
    known = {name: amount for name, amount in amounts.items() if amount is not None}
    return evolve(stated, amounts=stated.amounts | known)


def _repo(ledger: Ledger) -> float | None:
    """Cash borrowed on repo. Publishers disagree on which side is "reverse", so go by the sign."""
    owed = (
        -line.value
        for line in ledger.holdings
        if line.value and line.value < 0
        if _REPO.search(f"{ledger.table.text(line.row, 'asset_class')} {line.label.shown}")
    )
    return sum(owed) or None


def _unclassified(
    holdings: Holdings, left_out: LeftOut, amounts: Mapping[str, float]
) -> float | None:
    """Gross unmodelled assets that could be illiquid; None if that equals their net value."""
    others = {kind: value for kind, value in left_out.values.items() if kind != CASH_KIND}
    if not others:
        return None
    bonds = sum(held.value for held in holdings.held.values())
    net = amounts.get("unmodelled", 0)
    if "nav" in amounts:
        net = amounts["nav"] - bonds - amounts.get("cash", 0)
    gross = sum(left_out.assets[kind] for kind in others if kind != PLEDGED)
    gross += max(net - sum(others.values()), 0)
    return None if math.isclose(gross, max(net, 0), abs_tol=0.5) else gross


def _balance(
    holdings: Holdings, left_out: LeftOut, settings: Mapping[str, Any], notes: list[str]
) -> StatedBalance:
    """Cash, and net assets or unmodelled assets: from the settings, or else from the file."""
    source = holdings.table.source
    if holdings.not_whole and "nav" not in settings:
        return StatedBalance({}, notes, holdings.not_whole)
    if left_out.is_cash_unknown and "cash" not in settings:
        remedy = phrase(
            "Give its market value in that currency, or in its own beside a rate headed "
            "fx_to_base; or give {}, with {} or {}.",
            *map(Use, ("cash", "nav", "unmodelled")),
        )
        doubt = Problem("a row of cash has no value in the book's currency", remedy, Place(source))
        return StatedBalance({}, notes, doubt)
    cash, cash_notes = (settings["cash"], []) if "cash" in settings else _cash(left_out)
    amounts, notes = {} if cash is None else {"cash": cash}, notes + cash_notes

    if settings.get("unmodelled") == UNKNOWN_VALUE and "nav" not in settings:
        doubt = Problem(
            "unmodelled is unknown, because rows of the source file had no market value",
            phrase("Give their value in that setting, or give {}.", Use("nav")),
        )
        return StatedBalance(amounts, notes, doubt)
    if "nav" in settings and "unmodelled" in settings:
        remark = "The setting unmodelled is not used, because nav settles it."
        notes.append(Note(remark, code="settings_unused"))
    for name in ("nav", "unmodelled"):
        if name in settings:
            return StatedBalance(amounts | {name: settings[name]}, notes)
    if left_out.net_assets is not None:
        notes.append(Note("Net assets are as the file states them.", code="net_assets_from_file"))
        return StatedBalance(
            amounts | {"nav": left_out.net_assets}, notes + _money_market_notes(left_out)
        )
    if left_out.unvalued:
        doubt = Problem(
            "rows that are left out have no market value, so net assets are not known "
            f"(row {list_names(list(map(str, left_out.unvalued)))})",
            phrase(
                "Add a column of market values, or give {} or {}.", Use("nav"), Use("unmodelled")
            ),
            Place(source),
        )
        return StatedBalance(amounts, notes, doubt)
    if others := [value for kind, value in left_out.values.items() if kind != CASH_KIND]:
        amounts["unmodelled"] = sum(others)
        remark = "The rows that are left out, but for cash, are the unmodelled assets."
        notes.append(Note(remark, code="unmodelled_from_file"))
    return StatedBalance(amounts, notes + _money_market_notes(left_out) + _accrued_notes(holdings))


def _with_money_market_as_cash(left_out: LeftOut, is_cash_given: bool) -> tuple[LeftOut, list[str]]:
    values = dict(left_out.values)
    if (value := values.pop(MONEY_MARKET, None)) is None:
        idle = "money_market_as_cash changes nothing: no row is money market."
        remark = f"{idle} A workbook's cash is as it was counted when it was made."
        return left_out, [Note(remark, code="settings_unused")]
    values[CASH_KIND] = values.get(CASH_KIND, 0) + value
    how = "are taken to be within the cash setting" if is_cash_given else "are counted as cash"
    gross = {kind: amount for kind, amount in left_out.gross.items() if kind != MONEY_MARKET}
    return evolve(left_out, values=values, gross=gross), [
        Note.warning(f"Money-market holdings of {value:,.0f} {how}.", code="money_market_as_cash")
    ]


def _cash(left_out: LeftOut) -> tuple[float | None, list[str]]:
    above, in_rows = left_out.cash, left_out.values.get(CASH_KIND)
    if above is None or in_rows is None:
        cash = in_rows if above is None else above
        if cash is None:
            return None, []
        return cash, [Note(f"Cash of {cash:,.0f} is as the file gives it.", code="cash_from_file")]
    if math.isclose(above, in_rows, abs_tol=1):
        remark = "The cash above the table equals its rows of cash, and is counted once."
        return above, [Note(remark, code="cash_counted_once")]
    remark = (
        f"Cash is the {above:,.0f} above the table plus {in_rows:,.0f} in its rows. If one "
        "includes the other, give cash."
    )
    return above + in_rows, [Note(remark, code="cash_added_up")]


def _money_market_notes(left_out: LeftOut) -> list[str]:
    if not (value := left_out.values.get(MONEY_MARKET)):
        return []
    advice = phrase(
        "To count them as cash, or if the cash setting includes them, give {}.",
        Use("money_market_as_cash", True),
    )
    remark = f"Money-market holdings of {value:,.0f} are unmodelled. "
    return [Note.warning(remark, advice, code="money_market_unmodelled")]


def _accrued_notes(holdings: Holdings) -> list[str]:
    held = holdings.held.values()
    pairs = [(h.gross_value, h.gross_face * h.values["price"] / 100) for h in held if h.gross_value]
    stated, at_mid = (sum(pair[side] for pair in pairs) for side in (0, 1))
    if not at_mid or abs(stated - at_mid) <= _WORTH_A_NOTE * at_mid:
        return []
    has_mismatch = with_code(holdings.notes, "market_value_mismatch")
    is_accrued = 1 < stated / at_mid < MOST_RATIO and not has_mismatch
    remark = (
        f"The file values the bonds at {stated:,.0f}, which is {stated / at_mid - 1:+.1%} on "
        f"face times price{', as accrued interest would make it' if is_accrued else ''}. "
        "Net assets leave that out."
    )
    return [Note(remark, code="accrued_interest_left_out")]
