"""The pages of a plan, a schedule, a sale and the price of liquidity."""

from collections.abc import Sequence

from liquidity import analyses
from liquidity.analyses import Traded
from liquidity.errors import count_of
from liquidity.inputs import REPORT_TITLE
from liquidity.reports import provenance
from liquidity.reports.committee import sections
from liquidity.reports.content import (
    cost_by_position,
    greatest_first,
    liquidation_curve,
    sale_charts,
)
from liquidity.reports.general import Run
from liquidity.reports.orders import order_totals
from liquidity.reports.page import parts, tables
from liquidity.tables import BY_POSITION, Record, Result

_MOST_BARS, _MOST_LATER_ORDERS = 10, 5000
_COSTS = ("total_cost", "cost_bp", "direct_cost", "penalty")
_OF_AN_ORDER = (
    *("side", "face", "contracts", "local_face", "expected_cost"),
    *("arrival_price", "expected_price", "id"),
)
_UNPRINTED = ("arrival_price", "direct_cost", "penalty", "binding")


def _subtitle(run: Run) -> str:
    positions = count_of(len(run.case.positions.bonds), "position")
    return (
        f"{positions}. Amounts are in {run.case.identity.currency or 'the currency of the book'}."
    )


def _trading_page(run: Run, title: str, result: Result, totals: Sequence[str], *body: str) -> bytes:
    figures = {name: result.totals.get(name) for name in (*_COSTS, *totals)}
    return parts.document(
        REPORT_TITLE,
        title,
        run.result.identity,
        _subtitle(run),
        parts.answer(run.answer),
        parts.side_by_side(parts.totals(figures), parts.trust(run.result)),
        *body,
    )


def _plan_charts(run: Run, result: Result) -> str:
    positions = result.tables["positions"]
    costs = cost_by_position(positions, _MOST_BARS, run.bond_names)
    return parts.charts([liquidation_curve(positions), costs])


def _positions(run: Run, rows: Sequence[Record], greatest: str = "total_cost") -> str:
    named = run.bond_names.in_rows(greatest_first(rows, greatest))
    unprinted = (*_UNPRINTED, "id") if "name" in named[0] else ()
    return parts.listing("Positions", named, id="positions", unprinted=unprinted)


def _order_rows(run: Run, orders: Sequence[Record]) -> list[Record]:
    """The face as dealt is shown only for a bond in another currency."""
    return [
        {"name": run.bond_names[order["id"]]}
        | {name: order.get(name) for name in _OF_AN_ORDER}
        | ({"local_face": None} if order["local_face"] == float(f"{order['face']:.14g}") else {})
        for order in orders
    ]


def _first_orders(run: Run, result: Result) -> list[str]:
    """The first day's, largest first, and then each day's totals."""
    if not (orders := result.tables["orders"]):
        return []
    day, by_day = orders[0]["date"], order_totals(orders)
    rows = _order_rows(run, greatest_first([o for o in orders if o["date"] == day], "face"))
    totals = [
        row | {"name": f"Total of {count_of(row['order_count'], 'order')}"}
        for row in by_day
        if row["date"] == day
    ]
    title = f"Orders for the first day, {day}"
    first = parts.listing(title, rows, id="orders", totals=totals, unprinted=["arrival_price"])
    return [
        first,
        parts.listing("Orders by day", by_day if by_day[len(totals) :] else [], id="days"),
    ]


def _later_orders(run: Run, result: Result) -> str:
    orders = result.tables["orders"]
    if not (later := [order for order in orders if order["date"] != orders[0]["date"]]):
        return ""
    shown, remarks = later, []
    if len(later) > _MOST_LATER_ORDERS:
        first_left_out = later[_MOST_LATER_ORDERS]["date"]
        shown = [order for order in later if order["date"] < first_left_out]
        remarks = [
            f"Those from {first_left_out} on are too many for a page. A report that ends in .xlsx "
            "has them all."
        ]
    rows = [
        {"name": row["name"], "date": order["date"]} | row
        for order, row in zip(shown, _order_rows(run, shown), strict=True)
    ]
    table = tables.listing(rows, unprinted=["arrival_price"]) if rows else ""
    title = f"Orders for later days ({len(later):,})"
    return parts.folded(title, parts.paragraphs(remarks), table, id="later-orders")


def plan_page(run: Run) -> bytes:
    plan = run.result
    return _trading_page(
        run,
        "Liquidation plan",
        plan,
        ("median_days", "max_days"),
        _plan_charts(run, plan),
        parts.adv_range(plan),
        _positions(run, plan.table()),
        *parts.appendix(run, provenance.ABOUT_THE_MODEL),
    )


def schedule_page(run: Run[Result[Traded]]) -> bytes:
    both = run.result.basis
    hedges = [
        {name: row[name] for name in row if name != "trades"}
        for row in both.tables.get("hedges", ())
    ]
    return _trading_page(
        run,
        "Schedule",
        both,
        ("max_days", "saving", "hedge_saving", "lower_bound", "gap"),
        *_first_orders(run, both),
        _plan_charts(run, both),
        parts.adv_range(run.result),
        parts.listing("Hedges", hedges),
        _positions(run, both.table(BY_POSITION)),
        *parts.appendix(run, provenance.ABOUT_SCHEDULES, _later_orders(run, both)),
    )


def sale_page(run: Run) -> bytes:
    sale = run.result
    return _trading_page(
        run,
        "The cheapest sale",
        sale,
        ("amount", "saving", "tracking_error", "lower_bound", "gap"),
        *_first_orders(run, sale),
        parts.charts(sale_charts(sale)),
        parts.adv_range(sale),
        parts.listing("What the investors who stay are left with", sale.table("fairness")),
        _positions(run, sale.table(BY_POSITION), "sold"),
        *parts.appendix(run, provenance.ABOUT_SALES, _later_orders(run, sale)),
    )


def cost_page(run: Run) -> bytes:
    result, where = run.result, analyses.case_name(run.result.totals["scenario"])
    title = f"The cost of a redemption in {where}, in bp, by its size and its horizon"
    each = tables.listing(result.table(), unprinted=["reasons", "participation_cap"])
    return parts.document(
        REPORT_TITLE,
        "The price of liquidity",
        result.identity,
        _subtitle(run),
        parts.answer(run.answer),
        parts.side_by_side(
            parts.section(sections.costs(result.tables["results"], title), id="costs"),
            parts.trust(result),
        ),
        parts.adv_range(result),
        *parts.appendix(run, provenance.ABOUT_THE_MODEL, parts.folded("Each redemption", each)),
    )
