"""What the market model believes of a fund, and the parameters that it rests on."""

from collections.abc import Sequence

from attrs import fields_dict

from liquidity import fund as tests
from liquidity.analyses.declaration import analysis
from liquidity.analyses.kinds import KINDS, kind_rows
from liquidity.analyses.presentation import Presentation, every_table_folded
from liquidity.analyses.wording import amount
from liquidity.fund import Fund, PositionRisk
from liquidity.inputs import CORRELATION_INPUT, FUND, Case, StatedRisk
from liquidity.market import PARAMETERS
from liquidity.tables import Record, Result, pick

_OF_POSITION = tuple(fields_dict(PositionRisk))
_OF_RISK = ("volatility", "annual_deviation", "annual_yield", "duration")
_TOTALS = (
    *(*_OF_RISK, "stated_duration", "cash_flow_duration", "total_dv01", "stated_total_dv01"),
    *("spread_dv01", "stated_spread_dv01", "unmodelled_share", "net_assets", "currency", "as_of"),
)
_NEARLY_ALL = 0.9  # of the gross value


def _risk_answer(result: Result) -> list[str]:
    totals = result.totals
    share = "" if totals["volatility"] is None else f", or {totals['volatility']:.2%} of net assets"
    return [
        f"A year's PnL has a deviation of {amount(totals['annual_deviation'])}{share}. If yields "
        f"rise by a basis point, the book {'loses' if totals['total_dv01'] >= 0 else 'gains'} "
        f"{amount(abs(totals['total_dv01']))}."
    ]


@analysis(
    help="each position's risk and liquidity, as its terms imply them",
    uses=(CORRELATION_INPUT, FUND, "days_per_year"),
    defaults={"from_terms": "yes"},
    presentation=Presentation(
        _risk_answer,
        every_table_folded,
        brief_tables={"positions": "id market_class face risk_share volatility adv"},
    ),
    tables={
        "positions": _OF_POSITION,
        "currencies": ("currency", "dv01", "stated_dv01"),
        "factors": ("factor", "risk_share"),
        "kinds": KINDS,
    },
    totals=_TOTALS,
)
def risk(case: Case, fund: Fund | None = None, with_positions: bool = True) -> Result:
    """A report that shows only the totals and the factors is spared each position's row."""
    fund, modelled = fund or case.fund, case.positions.from_terms
    found = tests.risk(fund)
    stated = modelled.read.stated if modelled else StatedRisk()
    stated, on_sign = stated.signed_like(sum(found.dv01.values()), found.spread_dv01)
    filed = {
        code: dv01 for code, dv01 in stated.dv01.items() if code and (dv01 or code in found.dv01)
    }
    net_assets = fund.balance.net_assets if fund.balance else None
    in_column = _weighted(found.positions, "stated_duration", net_assets)
    totals = pick(found, (*_OF_RISK, "spread_dv01", "unmodelled_share")) | {
        "stated_duration": in_column if stated.duration is None else stated.duration,
        "cash_flow_duration": _weighted(found.positions, "cash_flow_duration", net_assets),
        "total_dv01": float(sum(found.dv01.values())),
        "stated_total_dv01": stated.dv01.get("", sum(filed.values()) if filed else None),
        "stated_spread_dv01": stated.spread_dv01,
        "net_assets": net_assets,
        "currency": fund.model and fund.model.currency,
        "as_of": fund.model and str(fund.model.as_of),
    }
    return Result(
        tables={
            "positions": [
                pick(each, _OF_POSITION) | {"estimated": list(each.estimated)}
                for each in (found.positions if with_positions else ())
            ],
            "currencies": [
                {
                    "currency": code,
                    "dv01": found.dv01.get(code, 0.0),
                    "stated_dv01": filed.get(code),
                }
                for code in dict.fromkeys([*found.dv01, *filed])
            ],
            "factors": [
                {"factor": name, "risk_share": s} for name, s in found.factor_shares.items()
            ],
            "kinds": kind_rows(fund.model, fund.portfolio) if fund.model else [],
        },
        totals=totals,
        objects={"dv01": dict(found.dv01)},
        notes=[*found.notes, *on_sign],
    )


def _weighted(
    positions: Sequence[PositionRisk], name: str, net_assets: float | None
) -> float | None:
    """A duration, weighted by value over net assets; None unless nearly all the book has one."""
    having = [each for each in positions if getattr(each, name) is not None]
    for size in ("market_value", "dv01"):
        part, whole = (sum(abs(getattr(e, size)) for e in some) for some in (having, positions))
        if not net_assets or not having or part < _NEARLY_ALL * whole:
            return None
    is_derivative = [each.annual_yield is None for each in having]
    amounts = (e.face if d else e.market_value for e, d in zip(having, is_derivative, strict=True))
    return float(sum(a * getattr(e, name) for a, e in zip(amounts, having, strict=True))) / (
        net_assets or 1
    )


@analysis(
    help="the market model's parameters, each with its source",
    reads_book=False,
    tables={"parameters": ("parameter", "value", "unit", "meaning", "source")},
)
def parameters(case: Case) -> Result:
    own = case.own_parameters
    rows: list[Record] = [
        {
            "parameter": name,
            "value": own.get(name, each.value),
            "unit": each.quantity.unit or None,
            "meaning": each.meaning,
            "source": "Given by the user." if name in own else each.source,
        }
        for name, each in PARAMETERS.items()
    ]
    return Result(tables={"parameters": rows})
