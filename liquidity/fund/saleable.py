"""A fund's positions and capacity, made into the assets that every policy sells from."""

import numpy as np

from liquidity.arrays import Floats, Mask
from liquidity.errors import Note
from liquidity.fund.capacity import Capacity, settlement_days
from liquidity.fund.fund import Fund, positions_in
from liquidity.fund.raising.assets import SaleableAssets
from liquidity.fund.terms import policy_of, urgent_participation
from liquidity.market import Payments, payments_of

_SAME_DAY = ("bill", "money_market")  # classes that settle on the day of the trade
_MONEY_FUND_DAYS = 1
_AT_ONCE = 1e12  # times the holding, a day: a money fund pays whatever is asked for


def saleable_assets(capacity: Capacity, last_day: int = 0) -> SaleableAssets:
    """The fund's saleable assets, with coupons and maturities to `last_day`. It needs a balance."""
    fund, positions = capacity.fund, capacity.positions
    assert fund.balance
    is_untraded, bonds = positions.is_untraded, positions.bonds
    unpledged = positions.sizes * (1 - positions.repo_shares) * ~positions.are("borrowing")
    is_money_fund = positions.are("money_fund") & ~is_untraded
    prices = np.copysign(bonds.price / 100, positions.faces)
    owed_on_untraded = -float(positions.values[positions.are("short") & is_untraded].sum())
    lags, count = _lags(capacity, is_money_fund), len(unpledged)
    keeps_to_dates = policy_of(capacity.terms).keeps_to_dates
    return SaleableAssets(
        held_face=positions.faces,
        unpledged_face=unpledged,
        free_face=unpledged * ~is_untraded,
        cash_per_face=np.where(positions.is_margined, 0.0, prices),
        daily_capacity=np.where(is_money_fund, _AT_ONCE * unpledged, capacity.daily),
        adv=np.where(capacity.daily > 0, bonds.adv, 0.0),
        urgent_participation=urgent_participation(capacity.terms),
        settlement_days=lags,
        transfer_days=np.maximum(lags, 1) if keeps_to_dates else np.ones(count),
        is_money_fund=is_money_fund,
        cash=fund.balance.cash,
        untraded_shorts=owed_on_untraded,
        net_assets=max(fund.balance.net_assets, 0),
        payments=payments_of(fund.model, last_day)
        if fund.model and last_day
        else Payments.none(count),
    )


def _lags(capacity: Capacity, is_money_fund: Mask) -> Floats:
    positions, terms = capacity.positions, capacity.terms
    if not policy_of(terms).keeps_to_dates:
        days = settlement_days(capacity, terms.settlement_lag)
        return np.where(is_money_fund, _MONEY_FUND_DAYS, days)
    is_same_day = np.isin(positions.classes, _SAME_DAY)
    usual = np.select([is_same_day, is_money_fund], [0, _MONEY_FUND_DAYS], terms.settlement_lag)
    return settlement_days(capacity, usual)


def saleable_notes(fund: Fund) -> list[str]:
    """Notes on the positions that raise less cash than they are worth: repo and TBAs."""
    positions = positions_in(fund)
    on_repo = Note("The part that is on repo is not sold", code="on_repo")
    tbas = Note(
        "TBAs are margined and not yet paid for, so to sell one raises no cash", code="tba_no_cash"
    )
    notes = positions.note(positions.repo_shares > 0, on_repo)
    if positions.is_repo_assumed:
        notes.append(
            Note.warning(
                f"The repo of {fund.repo:,.0f} is assumed to be on government bonds first, "
                "with no haircut so far. To say which bonds, add a column repo_share.",
                code="repo_collateral_assumed",
            )
        )
    return notes + positions.note(positions.are("tba"), tbas)
