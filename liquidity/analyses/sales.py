"""The cheapest sale: its trades, its blotter, its fairness, and its cost against tracking error."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from attrs import evolve

from liquidity import inputs, schedules
from liquidity.analyses.declaration import Argument, analysis, totals_named
from liquidity.analyses.presentation import Presentation
from liquidity.analyses.trading import (
    COSTS_IN_BRIEF,
    HOLIDAYS,
    ORDERS,
    dated_orders,
    trading_layout,
)
from liquidity.analyses.wording import amount, cost_in_bp, saving_over
from liquidity.errors import Note, Use, count_of, phrase
from liquidity.fund import Fund
from liquidity.inputs import Case, Setting, Source
from liquidity.liquidation import Optimizer
from liquidity.progress import Progress
from liquidity.schedules import Sale, SaleTerms
from liquidity.tables import BY_POSITION, Record, Result, pick

_TOTALS = (
    *("total_cost", "direct_cost", "penalty", "cost_bp", "pnl_deviation"),
    *("amount", "redemption", "from_cash", "pro_rata_cost", "saving", "lower_bound", "gap"),
    *("min_trade_cost", "tracking_error", "weight_shift", "position_count"),
)
_SOLD = ("id", "face", "sold", "direct_cost", "weight_before", "weight_after")
_SHAPE = ("net_assets", "duration", "bid_ask", "illiquid_share")
_CURVE = ("tracking_limit", "tracking_error", "total_cost", "direct_cost", "weight_shift")
_SHARES = ("share_before", "share_pro_rata", "share_after")
_USES = (
    *(inputs.MODEL, inputs.CORRELATION_INPUT, inputs.FUND, "redemption", "horizon", inputs.SALE),
    *(inputs.CAPACITY, inputs.CLASSIFYING, inputs.BLOTTER, "column_lot", "column_do_not_sell"),
    *("policy", inputs.WIDE_SPREAD, "repo"),
)
_TABLES = {
    "positions": ("id", "face", "sold", "trades"),
    "fairness": ("fund", *_SHAPE),
    "profile": ("bucket", *_SHARES),
}
_ORDERS_FILE = Argument(
    Setting("blotter", "write the dated orders to this file"), "output", columns=ORDERS
)


def _costs_alone(case: Case, **_: object) -> Record:
    fund, terms, optimizer, _notes = _asked(case)
    cost, saving = schedules.sale_costs(fund, terms, optimizer, case.terms)
    return {"total_cost": cost, "saving": saving}


_selling = partial(
    analysis,
    name="sell",
    uses=_USES,
    arguments=[HOLIDAYS],
    totals=(*_TOTALS, "rounding_cost"),
    by_position=_SOLD,
    headlines=totals_named("total_cost", "saving"),
    headlines_alone=_costs_alone,
)


def _sale_answer(result: Result) -> list[str]:
    totals = result.totals
    return [
        f"Raising {amount(totals['amount'])} costs {cost_in_bp(totals)} of what is traded, in "
        f"{count_of(totals['position_count'], 'position')}."
        f"{saving_over(totals['saving'], 'a pro-rata sale')}"
    ]


@_selling(help="the sale and its orders, with no curve", tables=_TABLES | {"orders": ORDERS})
def sale_and_blotter(case: Case, holidays: Sequence[str | Source] = ()) -> Result[Sale]:
    fund, terms, optimizer, notes = _asked(case)
    lots = inputs.read_lots(case.positions, fund.portfolio, case.reading, case.setting("lot"))
    sale = schedules.sell(fund, terms, optimizer, case.terms)
    orders = dated_orders(case, sale, lots, holidays)
    return Result(
        tables={
            "positions": [pick(p, _SOLD) | {"trades": list(p.trades)} for p in sale.positions],
            **_fairness(sale),
            **orders.tables,
        },
        totals=pick(sale, _TOTALS) | {"rounding_cost": orders.totals["rounding_cost"]},
        notes=[*sale.notes, *notes, *orders.notes],
        settings={"deadline": optimizer.deadline} | (orders.settings or {}),
        basis=sale,
    )


@_selling(
    help="the cheapest way to raise cash, with a lower bound on its cost",
    tables=_TABLES | {"curve": _CURVE, "orders": ORDERS},
    arguments=[HOLIDAYS, _ORDERS_FILE],
    presentation=Presentation(
        _sale_answer,
        trading_layout,
        f"{COSTS_IN_BRIEF} amount pro_rata_cost tracking_error gap",
        {BY_POSITION: "", "fairness": ""},
    ),
)
def sell(
    case: Case,
    holidays: Sequence[str | Source] = (),
    blotter: Path | None = None,
    progress: Progress = None,
) -> Result[Sale]:
    sale = sale_and_blotter(case, holidays=holidays)
    points = schedules.sale_curve(sale.basis, progress=progress)
    tables = {**sale.tables, "curve": [pick(point, _CURVE) for point in points]}
    exports = {blotter: sale.table("orders")} if blotter else {}
    return evolve(sale, tables=tables, exports=exports, columns={})


def _asked(case: Case) -> tuple[Fund, SaleTerms, Optimizer, list[str]]:
    fund, optimizer, notes = case.fund_to_sell, case.optimizer, list[str]()
    locked = inputs.read_locks(case.positions, case.reading)
    given = {setting.name: case.setting(setting.name) for setting in inputs.SALE}
    # An amount or a redemption given as a flag overrides the other one in a workbook.
    is_amount = "amount" in case.sources.settings or "redemption" not in case.sources.settings
    given["amount"] = given["amount"] if is_amount else None
    is_share = "redemption" in case.sources.settings or not given["amount"]
    given["redemption"] = case.setting("redemption") if is_share else None
    terms = SaleTerms(**{n: v for n, v in given.items() if v is not None}, do_not_sell=locked)
    if "deadline" not in case.sources.settings and optimizer.deadline == Optimizer().deadline:
        optimizer = evolve(optimizer, deadline=case.terms.horizon)
        remark = "The sale's deadline is the horizon, {} days. For another, give {}."
        worded = phrase(remark, f"{optimizer.deadline:g}", Use("deadline"))
        notes.append(Note(worded, code="deadline_is_horizon"))
    return fund, terms, optimizer, notes


def _fairness(sale: Sale) -> dict[str, list[Record]]:
    shapes = {"before": sale.before, "after pro rata": sale.pro_rata, "after the sale": sale.after}
    by_bucket = zip(*(shape.profile for shape in shapes.values()), strict=True)
    return {
        "fairness": [{"fund": name} | pick(shape, _SHAPE) for name, shape in shapes.items()],
        "profile": [
            {"bucket": each[0].bucket} | dict(zip(_SHARES, (b.share for b in each), strict=True))
            for each in by_bucket
        ],
    }
