"""What a crisis does in each position's own market, and which markets stand in for others."""

from collections.abc import Mapping

import numpy as np

from liquidity.arrays import Floats, Mask
from liquidity.errors import Note
from liquidity.market.terms import markets
from liquidity.market.terms.columns import by_text, first_known, known, of_kind, only
from liquidity.market.terms.derivation import Derivation
from liquidity.market.terms.episodes import Episode

_DESCRIBED_TENOR = 10  # years


def yields_market(episode: Episode, currency: str) -> str:
    """The currency whose yield moves apply: this one, or else the nearest that the crisis has."""
    while currency not in episode.rates:
        currency = markets.market_of(currency).yields_like
    return currency


def fx_market(episode: Episode, currency: str) -> str:
    """The currency whose exchange-rate move applies: this one, a similar one, or the dollar."""
    nearest = currency, markets.market_of(currency).fx_like
    return next((code for code in nearest if code in (*episode.fx, markets.DOLLAR)), markets.DOLLAR)


def rise_of(episode: Episode, currency: str, against: str) -> float:
    own, other = (1 + episode.fx.get(fx_market(episode, code), 0) for code in (currency, against))
    return own / other - 1


def yield_move(episode: Episode, currency: str, years: Floats | float = _DESCRIBED_TENOR) -> Floats:
    """The crisis's move in this currency's yield at these tenors, in basis points."""
    tenors, moves = zip(
        *sorted(episode.rates[yields_market(episode, currency)].items()), strict=True
    )
    return np.asarray(np.interp(years, tenors, moves))


def spread_ramp(
    derived: Derivation, given: Mapping[str, float], moves: tuple[float, float, float | None]
) -> Floats:
    """Each position's move in spread, given the moves of investment grade, high yield and EMBI.

    The move is interpolated by the position's spread before any shock, so that a crisis does not
    turn a bond into high yield.
    """
    kinds, spread = derived.kinds, derived.pricing.spread
    investment_grade, high_yield, emerging = moves
    points = [given["ramp_start"], given["ramp_middle"], given["ramp_end"]]
    in_dollars, in_europe = (
        np.interp(spread, points, [least, high_yield, given["ramp_multiple"] * high_yield])
        for least in (investment_grade, given["european_spread_move"] * investment_grade)
    )
    is_european = by_text(derived.book.currency, markets.is_european) > 0
    ramp = np.where(is_european, in_europe, in_dollars)
    of_index = investment_grade * np.where(is_european, given["european_spread_move"], 1)
    if emerging is not None:
        typical = max(given["emerging_spread"], given["ramp_start"])
        most = given["emerging_most_multiple"]
        points = [given["ramp_start"], typical, most * typical]
        by_embi = np.interp(spread, points, [investment_grade, emerging, most * emerging])
        ramp = np.where(kinds.is_emerging, by_embi, ramp)
    # The class's spread_move was measured on senior tranches, so junior ones follow the ramp.
    is_junior = (kinds.classes == "securitised") & (spread >= given["ramp_middle"])
    is_junior |= kinds.kinds == "junior_clo"
    return first_known(
        only(derived.pricing.spread_duration == 0, 0),
        only(is_junior, ramp),
        investment_grade * of_kind(kinds.kinds, kinds.classes, "spread_move", given),
        only(known(kinds.euro_spreads), investment_grade * given["agency_spread_move"]),
        only(kinds.kinds == "credit_index", of_index),
        only(kinds.kinds == "high_yield_index", high_yield),
        ramp,
    )


class Replay:
    """One crisis's moves in rates and spreads, for each position of one book."""

    def __init__(self, episode: Episode, derived: Derivation, given: Mapping[str, float]) -> None:
        self._episode, self._derived, self._parameters = episode, derived, given
        self._book, self._kinds = derived.book, derived.kinds

    def rates(self, tenors: Floats) -> Floats:
        """Each position's move in yield, in bp.

        A linker's is the nominal move less the breakeven's.
        """
        moves = np.zeros(len(tenors))
        for currency in np.unique(self._book.currency).tolist():
            in_group = self._book.currency == currency
            moves[in_group] = yield_move(self._episode, currency, tenors[in_group])
        return moves - np.where(self._kinds.is_linked, self._episode.breakeven or 0.0, 0.0)

    def spreads(self) -> Floats:
        """Each position's move in spread, in basis points."""
        episode = self._episode
        indices = episode.spread_ig, episode.spread_hy, episode.spread_embi
        return first_known(
            self._euro_moves(), spread_ramp(self._derived, self._parameters, indices)
        )

    def _euro_moves(self) -> Floats:
        """Each euro government bond's move in spread, in bp; NaN if unknown, and for others."""

        def move_of(country: str) -> float | None:
            government = markets.EURO_GOVERNMENTS.get(country, markets.EURO_GOVERNMENTS["ES"])
            move = getattr(self._episode, government.follows)
            return None if move is None else move * government.multiple

        return only(known(self._kinds.euro_spreads), by_text(self._book.country, move_of))

    def stand_ins(self) -> dict[str, Mask]:
        """For each gap in the crisis's data: what is used instead, and for which positions."""
        episode, book, kinds = self._episode, self._book, self._kinds
        has_duration, is_euro = self._derived.pricing.duration != 0, known(kinds.euro_spreads)
        lacking: dict[str, list[str]] = {}
        for code in np.unique(book.currency[has_duration]).tolist():
            if (nearest := yields_market(episode, code)) != code:
                lacking.setdefault(nearest, []).append(code)
        found: dict[str, Mask] = {}
        for nearest, codes in lacking.items():
            what = f"yields in {', '.join(codes)} move as those in {nearest} did"
            code = "dollar_moves_used" if nearest == markets.DOLLAR else ""
            found[Note(what, code=code)] = has_duration & np.isin(book.currency, codes)
        has_move, has_spread = known(self._euro_moves()), self._derived.pricing.spread > 0
        is_abroad = has_spread & (book.currency != markets.DOLLAR) & ~is_euro & ~kinds.is_emerging
        found |= {
            "credit spreads in other currencies follow the dollar's": is_abroad,
            "euro governments' spreads move as agencies' do": is_euro & ~has_move,
            "other euro governments' spreads follow Spain's or Italy's": has_move
            & ~np.isin(book.country, ("IT", "ES")),
        }
        if episode.breakeven is None:
            found["linkers move with nominal yields"] = kinds.is_linked
        else:
            is_foreign = book.currency != markets.DOLLAR
            found["linkers take the dollar's move in breakevens"] = kinds.is_linked & is_foreign
        if episode.spread_embi is None:
            found["emerging bonds move as corporates do"] = kinds.is_emerging
        return {what: which for what, which in found.items() if which.any()}

    def described(self, sizes: Floats, most_currencies: int) -> list[str]:
        """The moves that matter to this book as text, such as "USD 10y -80", in basis points."""
        episode, book, kinds = self._episode, self._book, self._kinds
        risks = sizes * np.abs(self._derived.pricing.duration)
        by_risk = {c: risks[book.currency == c].sum() for c in np.unique(book.currency).tolist()}
        moves: dict[str, float | None] = {}
        for code in sorted(by_risk, key=lambda code: -by_risk[code])[:most_currencies]:
            nearest = yields_market(episode, code)
            name = f"{code} 10y" if nearest == code else f"{code} 10y (as {nearest})"
            moves[name] = float(yield_move(episode, code))
        moves |= {"IG": episode.spread_ig, "HY": episode.spread_hy}
        is_euro = known(self._kinds.euro_spreads)
        for name, move, which in (
            ("EMBI", episode.spread_embi, kinds.is_emerging),
            ("Italy", episode.spread_italy, is_euro),
            ("Spain", episode.spread_spain, is_euro),
            ("breakeven", episode.breakeven, kinds.is_linked),
        ):
            moves[name] = move if which.any() else None
        return [f"{name} {move:+g}" for name, move in moves.items() if move is not None]
