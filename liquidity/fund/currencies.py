"""What a move in exchange rates does to a fund's foreign bonds and to its forwards."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from liquidity.arrays import Floats, Mask
from liquidity.errors import InputError, Note, list_names
from liquidity.fund.fund import Fund, positions_in, require_model
from liquidity.market import Episode, MarketModel, fx_market, rise_of
from liquidity.quantities import FX_MOVE

EVERY_CURRENCY = "*"
_Codes = NDArray[np.str_]


def check_fx(moves: Any) -> dict[str, float]:
    """One number is the move of every foreign currency."""
    by_code = moves if isinstance(moves, Mapping) else {EVERY_CURRENCY: moves}
    checked = {str(code).strip().upper(): FX_MOVE.check(move) for code, move in by_code.items()}
    for code in (code for code in checked if not re.fullmatch(r"[A-Z]{3}|\*", code)):
        raise InputError(f"fx moves {code!r:.40}", "Give a currency's code, such as EUR.")
    return checked


def _legs(fund: Fund, model: MarketModel) -> tuple[_Codes, _Codes, Mask]:
    """Each position's long currency and short currency, and whether its legs are stated."""
    is_forward, is_short = model.classes == "forward", fund.portfolio.faces < 0
    stated = np.full((2, len(is_forward)), "", object)
    for place in np.flatnonzero(is_forward).tolist():
        stated[:, place] = model.terms[place].currency_bought, model.terms[place].currency_sold
    stated = stated.astype(np.str_)
    has_legs = is_forward & (stated != "").any(axis=0)
    own = np.array([model.currencies, np.full(len(is_short), model.currency)])
    by_sign = np.where(is_forward & is_short, own[::-1], own)
    bought, sold = np.where(has_legs, np.where(stated == "", model.currency, stated), by_sign)
    return bought, sold, has_legs


def foreign_currencies(fund: Fund) -> list[str]:
    if not (model := fund.model):
        return []
    bought, sold, _ = _legs(fund, model)
    is_held = fund.portfolio.faces != 0
    codes = np.append(bought[is_held], sold[is_held])
    return sorted(set(codes[codes != model.currency].tolist()))


def _by_currency(fx: Mapping[str, float], held: Sequence[str]) -> dict[str, float]:
    """The move of each currency held: its own, or else the one given for every currency."""
    return {code: fx.get(code, fx.get(EVERY_CURRENCY, 0.0)) for code in held}


def with_replayed(
    fund: Fund, fx: Mapping[str, float], replay: Episode | None, share: float = 1.0
) -> Mapping[str, float]:
    """A scenario's currency moves, compounded with this share of the replayed crisis's."""
    if not (replay and replay.fx and fund.model and (held := foreign_currencies(fund))):
        return fx
    own = _by_currency(fx, held)
    rises = {code: share * rise_of(replay, code, fund.model.currency) for code in held}
    return {**fx} | {code: (1 + own[code]) * (1 + rises[code]) - 1 for code in held}


def replayed_currency_notes(fund: Fund, replay: Episode) -> list[str]:
    """Warn that a replay's loss counts currency moves, and of currencies that lack data."""
    model, held = fund.model, foreign_currencies(fund)
    if not (model and held and replay.fx and model.parameters["unhedged_share"]):
        return []
    positions, is_foreign = positions_in(fund), model.currencies != model.currency
    counted = Note.warning(
        "A replay's loss counts the moves of foreign currencies, less any forwards that the file "
        "has. If these are hedged elsewhere, set the parameter unhedged_share to 0",
        code="currencies_replayed",
    )
    notes = positions.unstressed_note(is_foreign & ~positions.bonds.is_derivative, counted)
    lacking: dict[str, list[str]] = {}
    for code in (*held, model.currency):
        if (nearest := fx_market(replay, code)) != code:
            lacking.setdefault(nearest, []).append(code)
    for nearest, codes in lacking.items():
        touched = is_foreign if model.currency in codes else np.isin(model.currencies, codes)
        remark = f"For want of data, a replay moves {', '.join(codes)} as {nearest} moved"
        notes += positions.unstressed_note(touched, Note.warning(remark, code="market_stands_in"))
    return notes


def moved_currencies(fund: Fund, fx: Mapping[str, float]) -> tuple[Floats, Floats]:
    """The multiplier on each position's value, and then its gain per 100 of signed face."""
    count = len(fund.portfolio.faces)
    if not fx:
        return np.ones(count), np.zeros(count)
    model, held = require_model(fund, "A move in a currency"), foreign_currencies(fund)
    for code in (code for code in fx if code not in (*held, EVERY_CURRENCY)):
        why = "is the book's own currency" if code == model.currency else "the fund does not hold"
        raise InputError(
            f"fx moves {code}, which {why}. Its foreign ones are {list_names(held) or 'none'}",
            "Give one of them, or remove the row.",
        )
    moves = _by_currency(fx, held)
    bought, sold = (
        np.array([moves.get(code, 0.0) for code in leg.tolist()]) for leg in _legs(fund, model)[:2]
    )
    is_forward = model.classes == "forward"
    gains = 100 * np.sign(fund.portfolio.faces) * (bought - sold)
    return np.where(is_forward, 1, 1 + bought), np.where(is_forward, gains, 0)


def currency_notes(fund: Fund, name: str) -> list[str]:
    """Notes for a scenario that moves currencies: forwards in doubt, or nothing to move."""
    if not (model := fund.model):
        return []
    positions, (bought, sold, has_legs) = positions_in(fund), _legs(fund, model)
    is_unstated = (model.classes == "forward") & ~has_legs
    advice = "Give the columns currency_bought and currency_sold"
    doubts = {
        f"A forward that is positive is taken to buy its currency. {advice}": bought != sold,
        f"These forwards name no foreign currency, so they do not move. {advice}": bought == sold,
    }
    notes = [
        note
        for remark, which in doubts.items()
        for note in positions.unstressed_note(
            is_unstated & which, Note.warning(remark, code="forward_legs_unknown")
        )
    ]
    if not foreign_currencies(fund):
        remark = f"{name} moves currencies, but no position is in a foreign one."
        notes.append(Note(remark, code="no_foreign_currency"))
    return notes
