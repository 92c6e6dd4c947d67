"""The committee's charts."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from liquidity.analyses import Findings, every_day
from liquidity.fund import BASE, POLICIES, Rule, ScenarioResult
from liquidity.labels import key_in_words
from liquidity.reports.bond_names import BondNames
from liquidity.reports.committee.sections import least_liquid
from liquidity.reports.content import MONEY, Chart, cost_by_position, liquidation_curve
from liquidity.tables import Record, Result

_Curve: TypeAlias = tuple[float, ...]
_MOST_LINES, _MOST_SCENARIOS, _MOST_SOURCES = 6, 20, 10
_UNSEEN = 0.003  # of a chart's height: a difference that is thinner than a line
_RULES: dict[Rule, str] = {"sec-22e4": "SEC Rule 22e-4", "aifmd": "AIFMD"}


def main_charts(found: Findings, base: Record, names: BondNames) -> list[Chart]:
    """The charts of the pack. `base` is the base case's row."""
    charts = [_unwinds(found), _balances(found), _losses(found), _largest_redemptions(found)]
    traded = _traded(base)
    costs = [cost_by_position(traded, _MOST_SOURCES, names)] if traded else []
    return [*charts, _mismatch(found), *costs]


def further_charts(
    found: Findings, base: Record, risk: Result | None, names: BondNames
) -> list[Chart]:
    traded = _traded(base)
    charts = [_risks(traded, risk, names), liquidation_curve(traded)] if traded else []
    return [*charts, *_coverages(found), *(_profile(found, rule) for rule in _RULES)]


def _traded(base: Record) -> list[Record]:
    return [row for row in base["positions"] if row["days"]]


def _by_scenario(
    found: Findings,
    title: str,
    like: str,
    axis: str,
    bars: Mapping[str, Callable[[ScenarioResult], float | None]],
) -> Chart:
    shown = found.results[:_MOST_SCENARIOS]
    title += f": the first {len(shown)}" if found.results[_MOST_SCENARIOS:] else ""
    names = [result.scenario + ("" if result.plan else " (infeasible)") for result in shown]
    series = {label: list(map(value, shown)) for label, value in bars.items()}
    return Chart(title, "bars", "scenario", names, series, like, axis)


def _unwinds(found: Findings) -> Chart:
    bars: dict[str, Callable[[ScenarioResult], float | None]] = {
        "Solved afresh": lambda result: result.plan.total_cost if result.plan else None,
        "Keeping the base plan": lambda result: result.base_plan_cost,
    }
    return _by_scenario(found, "Cost of unwinding the whole book", "total_cost", MONEY, bars)


def _losses(found: Findings) -> Chart:
    def loss(result: ScenarioResult) -> float:
        return result.valuation_loss / found.balance.net_assets

    title, axis = "Valuation loss in each scenario", "Loss (share of net assets)"
    return _by_scenario(found, title, "shortfall", axis, {"Valuation loss": loss})


def _largest_redemptions(found: Findings) -> Chart:
    title = f"Largest redemption met in {found.terms.horizon:g} days, {found.terms.policy}"
    like, axis = "largest_redemption", "Redemption (share of net assets)"
    return _by_scenario(
        found, title, like, axis, {"Largest redemption": lambda r: getattr(r, like)}
    )


def _by_day(title: str, lines: Mapping[str, _Curve], like: str, axis: str) -> Chart:
    days = range(1, len(next(iter(lines.values()))) + 1)
    return Chart(title, "lines", "day", days, lines, like, axis, "Business day")


def _coverages(found: Findings) -> list[Chart]:
    policy, tests = found.terms.policy, found.redemptions
    by_policy = {str(name): tests[BASE].under(name).coverage_by_day for name in POLICIES}
    names = (result.scenario for result in found.results)
    covered = {name: tests[name].coverage_by_day for name in names if name in tests}
    by_scenario = _distinct(covered, lambda curve: curve[::-1], _UNSEEN)
    return [
        _by_day(title, lines, "coverage", "Coverage (share of the need)")
        for title, lines in (
            ("Coverage of each policy, in the base case", by_policy),
            (f"Coverage of each scenario's redemption, {policy}", by_scenario),
        )
    ]


def _balances(found: Findings) -> Chart:
    """A ladder that ends before the others stays at its last balance."""
    balances = {each.scenario: [day.balance for day in every_day(each)] for each in found.ladders}
    count = max(map(len, balances.values()))
    curves = {name: (*some, *some[-1:] * (count - len(some))) for name, some in balances.items()}
    lines = _distinct(curves, min, _UNSEEN * float(np.abs(list(curves.values())).max()))
    return _by_day("The cash ladder: each day's balance", lines, "balance", "Cash (currency)")


def _distinct(
    by_scenario: Mapping[str, _Curve], order: Callable[[_Curve], Any], unseen: float
) -> dict[str, _Curve]:
    """The base curve, then the lowest by `order`. Curves within `unseen` are drawn as one."""
    names: dict[_Curve, list[str]] = {}
    for name, curve in by_scenario.items():
        like = (each for each in names if np.allclose(each, curve, rtol=0, atol=unseen))
        names.setdefault(next(like, curve), []).append(name)
    base, *others = names
    return {
        f"{first} and {len(more)} more" if more else first: curve
        for curve in [base, *sorted(others, key=order)][:_MOST_LINES]
        for first, *more in [names[curve]]
    }


def _mismatch(found: Findings) -> Chart:
    periods = found.regulatory.periods
    shares = {
        "What can be sold and settled": [period.portfolio_by_then for period in periods],
        "What investors can be paid": [period.investors_by_then for period in periods],
    }
    title, axis = "The portfolio against its investors", "By the period's end (share of each)"
    return Chart(title, "bars", "bucket", [p.bucket for p in periods], shares, "share", axis)


def _profile(found: Findings, rule: Rule) -> Chart:
    profiles, axis = found.profiles[rule], "Value (share of the positions and cash)"
    shares = {
        name: [bucket.share for bucket in profiles[name]]
        for name in (BASE, least_liquid(found).scenario)
    }
    buckets = [bucket.bucket for bucket in profiles[BASE]]
    return Chart(
        f"Liquidity profile: {_RULES[rule]}", "bars", "bucket", buckets, shares, "share", axis
    )


def _risks(positions: list[Record], risk: Result | None, names: BondNames) -> Chart:
    """A chart of where risk comes from: the model's factors, or else the positions."""
    if risk and risk.tables["factors"]:
        key, title = "factor", "Where a year's risk comes from"
        shares = {row["factor"]: row["risk_share"] for row in risk.tables["factors"]}
    else:
        key, title = "id", "Where the unwind's risk comes from"
        whole = sum(row["penalty"] for row in positions)
        shares = {row["id"]: row["penalty"] / (whole or 1) for row in positions}
    top = sorted(shares, key=lambda name: -abs(shares[name]))[:_MOST_SOURCES]
    title += f": the top {len(top)} of {len(shares):,}" if len(top) < len(shares) else ""
    series = {"Share of risk": [shares[name] for name in top]}
    shown = [names[name] if key == "id" else key_in_words(name) for name in top]
    return Chart(title, "bars", key, shown, series, "risk_share", "Risk (share of variance)")
