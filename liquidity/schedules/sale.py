"""The cheapest way to raise an amount, and what it leaves to the investors who stay."""

import math
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from attrs import evolve, field, frozen

from liquidity.arrays import TINY, Floats, dot, records
from liquidity.errors import InfeasibleError, Note, Problem, SolverError, Use, phrase, ranked
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_results, table_of
from liquidity.fund import (
    Fund,
    Terms,
    balance_notes,
    book_notes,
    check_fund,
    saleable_notes,
)
from liquidity.liquidation import Optimizer, check_optimizer
from liquidity.progress import Progress, reporting
from liquidity.quantities import TRACKING_ERROR, check_type, listed_or
from liquidity.schedules.conflicts import conflict_in, require_enough, require_min_trade_fits
from liquidity.schedules.fairness import FundShape, shape_after
from liquidity.schedules.pace import (
    keeps_to_orderly_pace,
    orderly_faces,
    pace_notes,
    paced_for,
    paces_to_try,
)
from liquidity.schedules.rows import difference
from liquidity.schedules.sale_setup import SaleSetup
from liquidity.schedules.sale_terms import SaleTerms
from liquidity.schedules.shorter_deadline import shorter_deadline_notes
from liquidity.solver import ProvenTrades, SaleLimits, daily_optimum, with_least_totals

TRACKING_ERRORS = (0.0, 1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3)
_DEFAULT_OPTIMIZER, _DEFAULT_TERMS = Optimizer(deadline=5), Terms()
_BINDING_SHARE = 0.99  # A limit binds if the sale uses this share of it.
_PROMPT_SETTLEMENT = 3  # business days: the SEC's test of what is highly liquid


@frozen(kw_only=True)
class PositionSale(Tabular):
    """One position's part in a sale.

    Attributes:
        id, face: The position's.
        sold: The face that is sold, or bought back. It has the sign of `face`.
        direct_cost: Of that, in currency.
        weight_before, weight_after: Its value over net assets.
        trades: The face for each day to the deadline. They sum to `sold`.
    """

    id: str
    face: float
    sold: float
    direct_cost: float
    weight_before: float
    weight_after: float
    trades: tuple[float, ...] = field(repr=False)


@frozen(kw_only=True, repr=False)
class Sale(Tabular):
    """Each day's sales, and a lower bound on their cost. Amounts are in currency.

    Attributes:
        total_cost, direct_cost, penalty, pnl_deviation: As in a schedule. The risk is that of
            differing from the pro-rata fund, until the deadline.
        cost_bp: The total cost over the gross value that is traded.
        amount, redemption: What is paid out, and that over net assets.
        from_cash: The cash's part in a pro-rata sale. The positions raise the rest, at mid prices.
        lower_bound: No sale within the terms costs less, even without `min_trade`.
        gap: total_cost / lower_bound - 1. Without `min_trade` it is at most 0.001.
        min_trade_cost: With `min_trade`, the total cost less the bound.
        pro_rata_cost: Of the best schedule that takes one share of all that may be sold; None if
            that cannot finish in time.
        saving: pro_rata_cost - total_cost.
        tracking_error, weight_shift: As they are reached.
        position_count: Of those that are traded.
        before, pro_rata, after: The fund now, after a pro-rata sale, and after this one.
        positions: In the portfolio's order.
        fund, terms, optimizer, buckets: What it was solved for.
    """

    total_cost: float
    direct_cost: float
    penalty: float
    pnl_deviation: float
    cost_bp: float
    amount: float
    redemption: float
    from_cash: float
    lower_bound: float
    gap: float
    min_trade_cost: float | None
    pro_rata_cost: float | None
    saving: float | None
    tracking_error: float
    weight_shift: float
    position_count: int
    before: FundShape
    pro_rata: FundShape
    after: FundShape
    notes: tuple[str, ...] = field(converter=ranked)
    positions: ResultTuple[PositionSale] = field(converter=as_results)
    fund: Fund
    terms: SaleTerms
    optimizer: Optimizer
    buckets: Terms = _DEFAULT_TERMS
    # The pro-rata sale's trades, kept so that `sale_curve` need not solve for them again.
    _benchmark: ProvenTrades | None = field(default=None, eq=False, alias="_benchmark")

    _HEADLINES = ("amount", "total_cost", "cost_bp", "saving", "tracking_error", "position_count")

    def _table(self) -> NamedColumns:
        return table_of(self.positions)


@np.errstate(all="ignore")
def sell(
    fund: Fund,
    terms: SaleTerms,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    buckets: Terms = _DEFAULT_TERMS,
) -> Sale:
    """The cheapest sale by the optimiser's deadline.

    `buckets` are the terms of the fund's tests, which give its buckets and its orderly pace. With
    a market from terms and no `max_participation`, the sale keeps as near to that pace as it can.

    Raises:
        InfeasibleError: The amount cannot be raised in time, or the limits conflict.
        SolverError: No sale was proven to be within 0.1% of the best. With a `min_trade`, that
            proof is of the sale without it, and the result may be further from its bound.
    """
    check_type("terms", terms, SaleTerms, "SaleTerms(redemption=0.1)")
    setup = SaleSetup(check_fund(fund), terms, check_optimizer(optimizer), buckets)
    require_enough(setup)
    rows, fund, pro_rata = setup.rows, setup.fund, _pro_rata(setup)
    paced, best, trades = _solve_at_slowest_pace(setup, pro_rata)
    costs, totals, faces = rows.costs(trades), trades.sum(axis=1), rows.faces_of(trades)
    positions, sold = setup.capacity.positions, faces.sum(axis=1)
    values, amount = positions.values, setup.share * setup.balance.net_assets
    left = 1 - np.abs(sold) / (positions.sizes + TINY)
    pro_rata_cost = rows.costs(pro_rata.trades).total if pro_rata else None
    return Sale(
        total_cost=costs.total,
        direct_cost=float(costs.direct.sum()),
        penalty=float(costs.penalties.sum()),
        pnl_deviation=costs.pnl_deviation,
        cost_bp=1e4 * costs.total / (dot(np.abs(setup.market_values), totals) or amount),
        amount=amount,
        redemption=setup.share,
        from_cash=setup.from_cash,
        lower_bound=best.bound,
        gap=costs.total / best.bound - 1 if best.bound else 0.0,
        min_trade_cost=costs.total - best.bound if terms.min_trade else None,
        pro_rata_cost=pro_rata_cost,
        saving=None if pro_rata_cost is None else difference(pro_rata_cost, costs.total),
        tracking_error=setup.tracking_error(totals),
        weight_shift=setup.weight_shift(totals),
        position_count=int(np.count_nonzero(totals)),
        before=shape_after(setup, None),
        pro_rata=shape_after(setup, setup.slice * setup.assets.free_face),
        after=shape_after(setup, np.abs(sold)),
        notes=(*_notes(setup, pro_rata, trades), *shorter_deadline_notes(paced, trades)),
        positions=records(
            PositionSale,
            id=fund.portfolio.ids,
            face=fund.portfolio.faces,
            sold=sold,
            direct_cost=rows.held.in_input_order(costs.direct.sum(axis=1)),
            weight_before=values / setup.balance.net_assets,
            weight_after=values * left / setup.nav_after + 0.0,
            trades=map(tuple, faces.tolist()),
        ),
        fund=fund,
        terms=terms,
        optimizer=optimizer,
        buckets=buckets,
        _benchmark=pro_rata,
    )


@np.errstate(all="ignore")
def sale_costs(
    fund: Fund, terms: SaleTerms, optimizer: Optimizer, buckets: Terms
) -> tuple[float, float | None]:
    """Only the `total_cost` and `saving` of `sell`, which are quicker to find than the whole."""
    setup = SaleSetup(fund, terms, optimizer, buckets)
    require_enough(setup)
    pro_rata = _pro_rata(setup)
    *_, trades = _solve_at_slowest_pace(setup, pro_rata)
    cost = setup.rows.costs(trades).total
    return cost, difference(setup.rows.costs(pro_rata.trades).total, cost) if pro_rata else None


def _pro_rata(setup: SaleSetup) -> ProvenTrades | None:
    problem, may_sell = setup.problem, ~setup.is_locked
    saleable = dot(setup.values, may_sell.astype(np.float64))
    totals = np.where(may_sell, setup.needed / saleable if saleable else 1.0, 0.0)
    if not ((totals >= 0) & (totals <= setup.most(problem.deadlines[0]) * (1 + 1e-12))).all():
        return None
    sale = None if np.allclose(totals, 1, rtol=1e-12, atol=0) else SaleLimits.fixed(totals)
    return daily_optimum(evolve(paced_for(setup, totals).problem, sale=sale), problem.deadlines)


def _solve_at_slowest_pace(
    setup: SaleSetup, pro_rata: ProvenTrades | None
) -> tuple[SaleSetup, ProvenTrades, Floats]:
    """Solve at the slowest pace that works.

    Returns the setup at that pace, its cheapest sale, and the trades after applying any min_trade.
    """

    def solved(paced: SaleSetup) -> tuple[SaleSetup, ProvenTrades, Floats]:
        best = _cheapest(paced, pro_rata)
        return (
            paced,
            best,
            _with_min_trade(paced, best) if paced.sale_terms.min_trade else best.trades,
        )

    for paced in paces_to_try(setup) if keeps_to_orderly_pace(setup) else ():
        with suppress(SolverError, InfeasibleError):
            return solved(paced)
    try:
        return solved(setup)
    except SolverError as failure:
        raise conflict_in(setup) or failure from None


def _cheapest(setup: SaleSetup, pro_rata: ProvenTrades | None) -> ProvenTrades:
    problem = setup.problem_with_limits()
    limits = problem.sale
    assert limits
    is_allowed = pro_rata and limits.allows(pro_rata.trades.sum(axis=1), problem.coupling)
    if pro_rata and is_allowed and (limits.least == limits.most).all():
        return pro_rata
    return daily_optimum(problem, problem.deadlines, pro_rata if is_allowed else None)


def _with_min_trade(setup: SaleSetup, best: ProvenTrades) -> Floats:
    least = (setup.sale_terms.min_trade or 0) / np.abs(setup.rows.units)
    require_min_trade_fits(setup, least)
    if (trades := with_least_totals(setup.problem_with_limits(), best.trades, least)) is None:
        fault = f"No sale was found with a min_trade of {setup.sale_terms.min_trade:,.0f}"
        remedy = phrase(
            "Give a smaller one, or loosen {} or the other limits.", Use("tracking_error")
        )
        raise InfeasibleError(Problem(fault, remedy), (), math.inf)
    return trades


def _notes(setup: SaleSetup, pro_rata: ProvenTrades | None, trades: Floats) -> list[str]:
    fund, held, optimizer = setup.fund, setup.rows.held, setup.rows.optimizer
    positions, totals = setup.capacity.positions, trades.sum(axis=1)
    notes = [*book_notes(fund), *balance_notes(fund), *setup.notes, *saleable_notes(fund)]
    is_named = np.isin(positions.bonds.id, setup.sale_terms.do_not_sell)
    held_back = Note("Not to be sold, or never traded", code="not_sold")
    notes += positions.note(is_named | positions.is_untraded, held_back)
    ignored = Note.warning("A sale ignores these own deadlines", code="own_deadlines_ignored")
    notes += setup.note(np.isfinite(held.deadlines), ignored)
    notes += setup.note(totals * setup.slice > 1 - 1e-9, Note("Sold in full", code="sold_in_full"))
    lags = setup.assets.settlement_days[held.rows]
    late = Note.warning(
        f"The cash of these sales takes over {_PROMPT_SETTLEMENT} business days to settle",
        code="sales_settle_late",
    )
    notes += setup.note((lags > _PROMPT_SETTLEMENT) & (totals * setup.values > 0), late)
    busiest = (trades / setup.problem.lengths).max(axis=1) * np.abs(setup.rows.units)
    terms, is_least = setup.capacity.terms, keeps_to_orderly_pace(setup)
    notes += pace_notes(held, busiest, orderly_faces(setup), terms, is_least)
    if abs(setup.slice / setup.share - 1) > 1e-3:
        remark = (
            f"Part of the fund is unmodelled or raises no cash, so a pro-rata redemption of "
            f"{setup.share:.2%} takes {setup.slice:.2%} of the rest."
        )
        notes.append(Note(remark, code="slice_of_the_rest"))
    if not pro_rata:
        remark = f"A pro-rata sale cannot be done in {optimizer.deadline:g} days."
        notes.append(Note(remark, code="no_pro_rata_sale"))
    if setup.sale_terms.min_trade:
        notes.append(
            Note.warning(
                "With min_trade this is the best that a search found. The bound is on sales of any "
                "size, so no better one can save more than min_trade_cost.",
                code="min_trade_unproven",
            )
        )
    return notes


@frozen(kw_only=True)
class SalePoint(Tabular):
    """The cheapest sale within one `tracking_limit`. The rest is as in a `Sale`."""

    tracking_limit: float
    tracking_error: float
    total_cost: float
    direct_cost: float
    weight_shift: float


@np.errstate(all="ignore")
def sale_curve(
    sale: Sale, *, tracking_errors: Iterable[float] | None = None, progress: Progress = None
) -> ResultTuple[SalePoint]:
    """The sale's cost at other limits on tracking error, without `min_trade`.

    A limit that no sale meets has no point.
    By default the limits are the sale's own, and those from 0 to 50 bp until one does not bind.
    """
    terms = check_type("sale", sale, Sale, "sell(fund, terms)").terms
    usual = sorted({*TRACKING_ERRORS, terms.tracking_error})
    limits = [TRACKING_ERROR.check(e) for e in listed_or("tracking_errors", tracking_errors, usual)]
    setup = SaleSetup(sale.fund, evolve(terms, min_trade=None), sale.optimizer, sale.buckets)
    points: list[SalePoint] = []
    pro_rata, rows = sale._benchmark or _pro_rata(setup), setup.rows
    for limit in reporting(limits, progress):
        is_own = limit == terms.tracking_error
        is_slack = points and points[-1].tracking_error < _BINDING_SHARE * points[-1].tracking_limit
        if is_slack and tracking_errors is None and not is_own:
            continue
        with suppress(InfeasibleError):
            # Reuse the sale's own trades for its own limit, and for a tighter one that it already
            # meets.
            if (
                is_own or sale.tracking_error < limit < terms.tracking_error
            ) and not terms.min_trade:
                faces = np.array([position.trades for position in sale.positions])
                trades = faces[rows.held.rows] / rows.units[:, None]
            else:
                *_, trades = _solve_at_slowest_pace(setup.within(limit), pro_rata)
            costs, totals = rows.costs(trades), trades.sum(axis=1)
            point = SalePoint(
                tracking_limit=limit,
                tracking_error=setup.tracking_error(totals),
                total_cost=costs.total,
                direct_cost=float(costs.direct.sum()),
                weight_shift=setup.weight_shift(totals),
            )
            points.append(point)
    return ResultTuple(points)
