"""A fund on one date, and its holdings revalued in a later date's market."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from attrs import evolve, frozen

from liquidity.arrays import Floats, Indices, Mask
from liquidity.book import Bond, Correlation, FactorCorrelation, Portfolio, columns_of
from liquidity.fund.fund import Fund, has_model_correlation, positions_in, require_balance
from liquidity.fund.liabilities.investors import Register
from liquidity.market import Curve, MarketModel

UNMATCHED = -1  # the row of a position that has no match
_ESTIMATED = ("adv", "volatility", "bid_ask")
_GROW_WITH_THE_FUND = ("unclassified", "unmodelled_gross", "repo", "pledged_for_derivatives")
_OWN_LISTS = ("tolerances", "settlement_lags", "links")
_T = TypeVar("_T")


@frozen(eq=False, kw_only=True)
class Snapshot:
    """A fund on one date, with what is needed to estimate its market again for other amounts.

    Attributes:
        register: Its investors, if they are known.
        rates: Each position's exchange rate, from its own currency to the fund's.
        contract_notionals: One contract's notional, for futures held in contracts; else NaN.
        adv_shares: Each position's share of its estimated ADV, which the lots of one bond divide.
        curves, share_of_issue: As they were given to its model.
    """

    fund: Fund
    register: Register | None
    rates: Floats
    contract_notionals: Floats
    adv_shares: Floats
    curves: Sequence[Curve]
    share_of_issue: float | None


class Revaluation:
    """The old holdings in the new market. A position that has since gone keeps its old market.

    `rows` gives each old position's place among the new ones.

    Attributes:
        has_matured: Which positions were repaid between the dates, and so are cash.
    """

    def __init__(self, old: Snapshot, new: Snapshot, rows: Indices) -> None:
        self._old, self._new, self._rows = old, new, rows
        self.has_matured = self._matured()
        faces = old.fund.portfolio.faces * self._face_moves()
        self._faces = np.where(self.has_matured, 0.0, faces)
        self._cash = require_balance(old.fund).cash + float(faces[self.has_matured].sum())

    def _matured(self) -> Mask:
        before, after = self._old.fund.model, self._new.fund.model
        if not (before and after):
            return np.zeros(len(self._rows), dtype=bool)
        is_due = [bool(each.maturity and each.maturity <= after.as_of) for each in before.terms]
        is_paid = positions_in(self._old.fund).are("security") & (before.classes != "defaulted")
        has_matured: Mask = np.array(is_due) & is_paid & (self._rows == UNMATCHED)
        return has_matured & self._old.fund.portfolio.faces[~has_matured].any()

    def _face_moves(self) -> Floats:
        """The factor on each face with no trade: its currency's move, or its contract's."""
        moves = self._new.contract_notionals[self._rows] / self._old.contract_notionals
        is_counted = np.isfinite(moves) & (self._rows != UNMATCHED)
        return np.where(is_counted, moves, self._currency_moves())

    def _currency_moves(self) -> Floats:
        """The factor on each exchange rate.

        A position that has gone follows others with its old rate.
        """
        before, is_kept = self._old.rates, self._rows != UNMATCHED
        moves = self._new.rates[self._rows] / before
        by_rate = dict(zip(before[is_kept].tolist(), moves[is_kept].tolist(), strict=True))
        of_others = [1.0 if rate == 1 else by_rate.get(rate, 1.0) for rate in before.tolist()]
        return np.where(is_kept, moves, of_others)

    def _latest(self, old: Sequence[_T], new: Sequence[_T]) -> list[_T]:
        pairs = zip(old, self._rows.tolist(), strict=True)
        return [own if row == UNMATCHED else new[row] for own, row in pairs]

    def fund(self, scale: float = 1.0) -> Fund:
        """The revalued fund, with every face and amount multiplied by `scale`."""
        old, new = self._old.fund, self._new.fund
        ids, faces = old.portfolio.ids, scale * self._faces
        model, bonds = self._market(faces)
        is_modelled = model and has_model_correlation(new)
        portfolio = Portfolio(
            bonds,
            faces,
            model.risk.correlation if model and is_modelled else self._correlation(),
            deadlines=self._latest(old.portfolio.deadlines, new.portfolio.deadlines),
        )
        is_untraded = self._latest(*(positions_in(f).is_untraded.tolist() for f in (old, new)))
        others: dict[str, Any] = {
            name: self._latest(
                *(getattr(each, name) or [None] * len(each.portfolio.ids) for each in (old, new))
            )
            for name in _OWN_LISTS
        }
        for name in _GROW_WITH_THE_FUND:
            amount = getattr(old, name)
            others[name] = None if amount is None else scale * amount
        return Fund(
            portfolio,
            cash=scale * self._cash,
            unmodelled=scale * require_balance(old).unmodelled,
            tags=self._tags(),
            untraded=[name for name, is_so in zip(ids, is_untraded, strict=True) if is_so],
            model=model,
            repo_shares=old.repo_shares,
            worst_month=old.worst_month,
            **others,
        )

    def _tags(self) -> dict[str, Sequence[str]]:
        old, new = self._old.fund, self._new.fund
        blank = [""] * len(old.portfolio.ids)
        latest = {n: self._latest(old.tags.get(n, blank), tag) for n, tag in new.tags.items()}
        return {**old.tags, **latest}

    def _market(self, faces: Floats) -> tuple[MarketModel | None, list[Bond]]:
        """The new market's model and bonds for these faces.

        Estimates are redone, as ADV depends on size.
        """
        old, new = self._old.fund, self._new.fund
        ids, bonds = old.portfolio.ids, self._latest(old.portfolio.bonds, new.portfolio.bonds)
        if not (old.model and new.model):
            return None, _with_ids(bonds, ids)
        model = MarketModel.of(
            _with_ids(self._latest(old.model.terms, new.model.terms), ids),
            self._latest(old.model.quotes, new.model.quotes),
            new.model.as_of,
            currency=new.model.currency,
            curves=self._new.curves,
            parameters=new.model.parameters,
            faces=faces,
        )
        estimates = model.portfolio(
            faces,
            given=[{n: getattr(b, n) for n in _ESTIMATED if n not in b.estimated} for b in bonds],
            share_of_issue=self._new.share_of_issue,
            days_per_year=bonds[0].days_per_year,
        )
        shares = self._latest(self._old.adv_shares.tolist(), self._new.adv_shares.tolist())
        return model, [
            evolve(bond, adv=bond.adv * share) if share != 1 else bond
            for bond, share in zip(estimates.bonds, shares, strict=True)
        ]

    def _correlation(self) -> Correlation | None:
        before, after = self._old.fund.portfolio.correlation, self._new.fund.portfolio.correlation
        if after is None or isinstance(after, float):
            return after
        rows, is_kept = self._rows, self._rows != UNMATCHED
        if isinstance(after, FactorCorrelation):
            loadings = after.loadings[rows]
            if is_kept.all():
                return FactorCorrelation(loadings)
            if isinstance(before, FactorCorrelation) and before.loadings.shape == loadings.shape:
                return FactorCorrelation(np.where(is_kept[:, None], loadings, before.loadings))
            return before
        among_kept: Floats = after[np.ix_(rows[is_kept], rows[is_kept])]
        if is_kept.all():
            return among_kept
        is_matrix = isinstance(before, np.ndarray) and is_kept.any()
        return _with_new_block(np.asarray(before), is_kept, among_kept) if is_matrix else before


def _with_ids(items: Sequence[Any], ids: Sequence[str]) -> list[Any]:
    return [e if e.id == name else evolve(e, id=name) for e, name in zip(items, ids, strict=True)]


def _with_new_block(before: Floats, is_kept: Mask, among_kept: Floats) -> Floats:
    """The old correlation matrix with the new correlations among the positions that are kept.

    The other positions keep their regression on the kept ones, so the matrix stays valid.
    """
    block = before[np.ix_(is_kept, is_kept)]
    betas = np.linalg.lstsq(block, before[is_kept], rcond=1e-10)[0]
    betas[:, is_kept] = np.eye(len(block))
    covariance = before + betas.T @ (among_kept - block) @ betas
    deviations = np.sqrt(np.diag(covariance))
    correlation: Floats = np.clip(covariance / np.outer(deviations, deviations), -1, 1)
    return (correlation + correlation.T) / 2


def is_same_fund(first: Fund, second: Fund, rows: Indices) -> bool:
    """Whether two funds differ only in the order of their positions, and by rounding.

    `rows` gives each of the first's positions its place in the second.
    """
    is_held, is_held_after = first.portfolio.faces != 0, second.portfolio.faces != 0
    own, other = np.flatnonzero(is_held), rows[is_held]
    if (other == UNMATCHED).any() or len(own) != is_held_after.sum():
        return False
    numbers = zip(_numbers(first, own), _numbers(second, other), strict=True)
    return _texts(first, own) == _texts(second, other) and all(
        a.shape == b.shape and np.allclose(a, b, rtol=1e-9, atol=1e-12, equal_nan=True)
        for a, b in numbers
    )


def _numbers(fund: Fund, rows: Indices) -> list[Floats]:
    positions, bonds = positions_in(fund), columns_of(fund.portfolio)
    balance = require_balance(fund)
    columns = [getattr(bonds, name) for name in (*_ESTIMATED, "price", "mark", "alpha_multiple")]
    columns += [positions.faces, positions.tolerances, positions.settlement_days]
    columns += [positions.repo_shares, np.array(fund.portfolio.deadlines, dtype=np.float64)]
    if fund.model:
        columns += [fund.model.pricing.duration, fund.model.pricing.spread_duration]
    amounts = [balance.cash, balance.unmodelled, fund.worst_month, fund.repo]
    amounts += [fund.pledged_for_derivatives]
    # As shares of net assets, so that rounding errors fall within the tolerance.
    shares = np.array(amounts, dtype=np.float64) / balance.net_assets
    correlation = None if has_model_correlation(fund) else fund.portfolio.correlation
    if isinstance(correlation, FactorCorrelation):
        correlation = correlation.loadings[rows]
    elif isinstance(correlation, np.ndarray):
        correlation = correlation[np.ix_(rows, rows)]
    return [*(column[rows] for column in columns), shares, np.array(correlation, dtype=np.float64)]


def _texts(fund: Fund, rows: Indices) -> list[object]:
    model, listed = fund.model, rows.tolist()
    terms = [evolve(model.terms[row], id="-") for row in listed] if model else []
    tags = {name: [tag[row] for row in listed] for name, tag in fund.tags.items()}
    return [
        model.as_of if model else None,
        terms,
        tags,
        positions_in(fund).is_untraded[rows].tolist(),
    ]
