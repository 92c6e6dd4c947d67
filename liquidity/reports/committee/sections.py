"""The tables and sentences that sum up a fund, for the workbook and the web page."""

import math
from collections.abc import Callable, Sequence
from textwrap import shorten
from typing import Any

from attrs import evolve

from liquidity.analyses import (
    Findings,
    breaking_points,
    caveats,
    cost_grid,
    headlines,
    level_as_shown,
    look_of,
    percent,
)
from liquidity.columns import as_text
from liquidity.errors import as_notes, count_of
from liquidity.fund import (
    BASE,
    POLICIES,
    RULES,
    Balance,
    LimitCheck,
    Rule,
    ScenarioResult,
    Status,
    described,
)
from liquidity.labels import label_of, without_keys
from liquidity.reports.content import (
    Cell,
    Section,
    brief,
    red_if,
    unless_green,
    widest_warnings,
)
from liquidity.reports.market_model import risk_of
from liquidity.reports.monitoring.sections import causes
from liquidity.tables import Record, Result

_MOST_WARNINGS = 5
_MARKS = {"amber": "*", "red": "**"}
_LONGEST_MARKET = 160  # characters. The method has each in full.
_SAID_ELSEWHERE = ("estimated_from_terms", "shortfall_past_horizon", "unmodelled_assets")
# A column of each kind, whose number format a cell borrows.
_AMOUNT, _SHARE, _AT_LEAST, _COUNT, _BP = "total_cost", "redemption", "coverage", "day", "cost_bp"
_LIMIT_LABELS = {
    "total_cost": "Cost of the unwind",
    "cost_bp": "Cost of the unwind, bp",
    "days_at_capacity": "Days for the slowest position",
    "coverage": "Coverage, before margin",
    "illiquid_share": "Illiquid assets (SEC)",
    "highly_liquid_share": "Highly liquid (SEC)",
    "is_hurried": "Has to hurry",
    "redemption_cost_bp": "Cost of the redemption, bp",
}


def balance(found: Findings) -> str:
    parts = found.balance
    shorts = f"shorts {parts.shorts:,.0f}, " if parts.shorts else ""
    return (
        f"{parts.net_assets:,.0f}, with {shorts}cash {parts.cash:,.0f} and unmodelled "
        f"{round(parts.unmodelled):,}."
    )


def market_risk(found: Findings) -> Result | None:
    return risk_of(found.case, with_positions=False) if found.case.fund.model else None


def findings(found: Findings) -> Section:
    return Section("Findings", lines=headlines(found))


def what_would_break_it(found: Findings) -> Section:
    title = "What would break it: one change alone, from the base case"
    return Section(title, lines=breaking_points(found))


def what_it_rests_on(found: Findings) -> Section:
    """The caveats, and the widest of the warnings that neither they nor a table repeat."""
    said = list(map(brief, caveats(found)))
    others = [note for note in as_notes(found.notes) if note.code not in _SAID_ELSEWHERE]
    warnings = [line for line in widest_warnings(others, len(others)) if line not in said]
    return Section("What this rests on", lines=[*said, *warnings[:_MOST_WARNINGS]])


def details(found: Findings, risk: Result | None) -> list[Section]:
    """The small tables that a committee may ask for, after the pack."""
    return [
        limits(found, in_full=True),
        _base_and_worst(found),
        *([_adv_range(found)] if found.tested.sides else []),
        *([_risk(risk)] if risk else []),
        _redemption(found),
    ]


def since_the_last_date(found: Findings, worded: Callable[[str], str]) -> list[Section]:
    """What a record adds to the overview's two sentences, if anything."""
    if not (since := found.since):
        return []
    lines = [worded(line) for line in (*since.answer, *since.more) if line not in since.in_brief]
    if not since.comparison:
        return [Section("In the record", lines=lines)] if lines else []
    title = f"What has changed since {since.comparison.totals['as_of_before']}, and why"
    return [evolve(causes(since.comparison.headlines, title), lines=lines)]


def limits(found: Findings, in_full: bool) -> Section:
    """Each one where it is worst. In full, it has the base case and the scenario's name too."""
    assessment, rows, lines = found.tested.assessment, [], []
    in_base = {check.measure: check for check in assessment.cases[0].limits}
    for measure, (scenario, check) in assessment.worst.items():
        label = Cell(_LIMIT_LABELS.get(measure, label_of(measure)))
        worst, base = _level(check, "value"), _level(in_base.get(measure), "value")
        where = Cell(scenario if scenario != BASE else "none is worse")
        levels = [_level(check, name) for name in ("amber", "red", "headroom")]
        if measure == "coverage" and check.headroom == 0:  # It is capped, so show the most met.
            most = min(result.largest_redemption or 0 for result in found.results)
            levels[-1] = Cell(f"up to {math.floor(100 * most)}%", _SHARE)
            lines = [f"Before margin, a redemption of {levels[-1].value} is covered."]
        values = [base, worst, where] if in_full else [worst]
        status = Cell(check.status, status=check.status)
        if measure == "illiquid_share" and check.status == "green" and found.tested.undecided:
            status = Cell("not known")
        rows.append([label, *values, *levels, status])
    headings = ("Base", "Worst", "In the scenario") if in_full else ("Worst",)
    title = (
        "The limits, in the base case and where each is worst"
        if in_full
        else "The limits, each at its worst"
    )
    return Section(title, ("Limit", *headings, "Amber", "Red", "Headroom", "Status"), rows, lines)


def _level(check: LimitCheck | None, name: str) -> Cell:
    if check is None:
        return Cell(None, _SHARE)
    value = getattr(check, name)
    if check.measure == "is_hurried":
        value = level_as_shown(check.measure, name, value)
    if name != "value":
        return Cell(value, look_of(check.measure))
    return Cell(
        "none" if value is None else value, look_of(check.measure), 1, unless_green(check.status)
    )


def costs(rows: Sequence[Record], title: str) -> Section:
    """The cost of each size of redemption, with a column for each horizon.

    A mark stands beside each colour, for print. An unpaid redemption's cost is only that of the
    part that is paid, so it is not shown.
    """
    grid, marked = cost_grid(rows), set()
    horizons = [count_of(days, "day") for days in next(iter(grid.values()))]

    def cell(row: Record) -> Cell:
        cost, status = row["redemption_cost_bp"], unless_green(row["status"])
        if "coverage" in row["reasons"]:
            cost = "unpaid"
        elif status:
            cost = as_text(_BP, cost) + _MARKS[status]
            marked.add(status)
        return Cell(cost, _BP, status=status)

    cells = [[Cell(percent(size)), *map(cell, by_days.values())] for size, by_days in grid.items()]
    legend = " ".join(f"{_MARKS[status]} is {status}." for status in sorted(marked))
    legend += (
        " There the fund leans on what sells fastest, so the cost can be lower." if marked else ""
    )
    return Section(title, ("Size", *horizons), cells, [legend] if legend else [])


def _base_and_worst(found: Findings) -> Section:
    book = "what trades" if found.case.fund.untraded else "the whole book"
    gone = "no net assets"
    measures = {
        "largest_redemption": (
            f"Largest redemption met, {found.terms.policy}",
            _AT_LEAST,
            -1,
            gone,
        ),
        "largest_orderly_redemption": ("The same, with no hurry and in shape", _AT_LEAST, -1, gone),
        "net_assets": ("Net assets, after the valuation loss", _AMOUNT, -1, ""),
        "total_cost": (f"Cost of unwinding {book}", _AMOUNT, 1, "infeasible"),
        "cost_bp": ("The same, in bp of gross value", _BP, 1, "infeasible"),
        "days_at_capacity": ("Trading days for the slowest position", _COUNT, 1, "no capacity"),
    }

    def row(measure: str, label: str, shown: str, sign: int, no_value: str) -> list[Cell]:
        def value(result: ScenarioResult) -> float | None:
            return getattr(result if hasattr(result, measure) else result.plan, measure, None)

        worst = found.worst(value, sign)
        return [
            Cell(label, span=2),
            *(Cell(no_value if value(r) is None else value(r), shown) for r in (found.base, worst)),
            Cell(worst.scenario if worst is not found.base else "none is worse", span=2),
        ]

    rows = [row(measure, *how) for measure, how in measures.items()]
    return Section(
        "Each figure, in the base case and where it is worst",
        ("", "Base", "Worst", "In the scenario"),
        rows,
    )


def _adv_range(found: Findings) -> Section:
    by_name = {row["figure"]: row for row in found.tested.adv_range}
    figures = {
        "Cost of the unwind, bp": ("cost_bp", "worst_cost_bp", _BP),
        "Coverage of the redemption": ("coverage", "least_coverage", _AT_LEAST),
        f"Largest redemption met, {found.terms.policy}": (
            "largest_redemption",
            "least_largest_redemption",
            _AT_LEAST,
        ),
        "Illiquid assets (SEC)": ("illiquid_share", "most_illiquid_share", _SHARE),
    }
    sides = ("at_half_adv", "as_estimated", "at_twice_adv")
    title = "ADV is an estimate: the same at half and at twice that ADV"
    half, twice = (side.assessment for side in found.tested.sides)
    each = half, found.tested.assessment, twice
    statuses = [*(some.cases[0].status for some in each), *(some.status for some in each)]
    return Section(
        title,
        (
            "",
            "Base, at half",
            "As estimated",
            "At twice",
            "Worst, at half",
            "As estimated",
            "At twice",
        ),
        [[Cell("Status", span=2), *(Cell(status, _SHARE, 1, status) for status in statuses)]]
        + [
            [
                Cell(label, span=2),
                *(Cell(by_name.get(n, {}).get(s), shown) for n in names for s in sides),
            ]
            for label, (*names, shown) in figures.items()
        ],
    )


def _risk(risk: Result) -> Section:
    totals = risk.totals
    title = f"Market risk as of {totals['as_of']}, in {totals['currency']}"
    headings = {
        **{"Volatility a year": _SHARE, "Yield": _SHARE, "Duration, years": "duration"},
        **{"DV01": _AMOUNT, "Spread DV01": _AMOUNT, "Unmodelled": _SHARE},
    }
    used = (
        "volatility",
        "annual_yield",
        "duration",
        "total_dv01",
        "spread_dv01",
        "unmodelled_share",
    )
    lines = {
        "As the model has it": used,
        "As the file states it": [f"stated_{name}" for name in used],
        "From cash flows alone, with no calls": [f"cash_flow_{name}" for name in used],
    }
    return Section(
        title,
        ("", *headings),
        [
            [Cell(label, span=2), *map(Cell, map(totals.get, names), headings.values())]
            for label, names in lines.items()
            if any(totals.get(name) is not None for name in names)
        ],
    )


def scenarios(found: Findings, most: int) -> Section:
    markets = {BASE: "the market as given"} | {
        s.name: without_keys(described(s, found.case.fund)) for s in found.scenarios
    }
    base, *others = found.results
    title = "Scenarios"
    if len(others) > most:
        title += f": the {most} costliest of {len(others)}"
        others.sort(key=lambda result: -result.plan.cost_bp if result.plan else -float("inf"))
    statuses: dict[str, Status] = {c.scenario: c.status for c in found.tested.assessment.cases}
    return Section(
        title,
        ("Case", "Status", "Valuation loss", "Unwind, bp", "Redemption", "Market"),
        [
            [
                Cell(result.scenario),
                Cell(statuses[result.scenario], status=statuses[result.scenario]),
                Cell(result.valuation_loss / found.balance.net_assets, _SHARE),
                Cell(
                    result.plan.cost_bp if result.plan else "infeasible",
                    _BP,
                    1,
                    red_if(not result.plan),
                ),
                Cell(result.redemption, _SHARE),
                Cell(
                    shorten(markets[result.scenario], _LONGEST_MARKET, placeholder=" ..."), span=3
                ),
            ]
            for result in (base, *others[:most])
        ],
    )


def _redemption(found: Findings) -> Section:
    terms, own = found.terms, found.redemptions[BASE]
    by_policy = {policy: own.under(policy) for policy in POLICIES}
    swing = by_policy[terms.policy].swing_factor_bp
    share = percent(round(found.base.redemption or 0, 4))
    title = f"A redemption of {share} in the base case: the swing factor is {swing:,.1f} bp"
    how = {
        **{"balanced": "near pro rata", "pro-rata": "a slice of each"},
        **{"lockstep": "slowest pace", "waterfall": "what sells"},
    }
    own_first = sorted(by_policy.items(), key=lambda pair: pair[0] != terms.policy)
    return Section(
        title,
        (
            *("Policy", "Covered, day 1", f"Covered, day {terms.horizon:g}", "Shortfall"),
            *("Met on day", "Largest met", "Direct cost", "Weights moved"),
        ),
        [
            [
                Cell(f"{policy}: {how[policy]}"),
                Cell(met.coverage_by_day[0], _AT_LEAST),
                Cell(met.coverage, _AT_LEAST, 1, red_if(not met.is_met and policy == terms.policy)),
                Cell(met.shortfall, _SHARE),
                Cell(met.days_to_meet or "never", _COUNT),
                Cell(met.largest_redemption, _AT_LEAST),
                Cell(met.direct_cost, _AMOUNT),
                Cell(met.weight_shift, _SHARE),
            ]
            for policy, met in own_first
        ],
    )


def least_liquid(found: Findings) -> ScenarioResult:
    """The scenario with the greatest illiquid share. A tie goes to the slowest to sell."""

    def slowness(result: ScenarioResult) -> tuple[float, float, float]:
        illiquid = found.profiles["sec-22e4"][result.scenario][-1].net_assets_share or 0
        buckets = (profiles[result.scenario] for profiles in found.profiles.values())
        slow = sum(n * bucket.share for some in buckets for n, bucket in enumerate(some))
        return round(illiquid, 9), result.days_at_capacity or 0, round(slow, 9)

    return max(found.results, key=slowness)


def profiles(found: Findings) -> Section:
    worst = least_liquid(found)

    def cells(rule: Rule, value: Callable[[Any], Any], span: int) -> list[list[Cell]]:
        pairs = zip(found.profiles[rule][BASE], found.profiles[rule][worst.scenario], strict=True)
        return [
            [Cell(base.bucket, span=span), Cell(value(base), _SHARE), Cell(value(other), _SHARE)]
            for base, other in pairs
        ]

    sec = cells("sec-22e4", lambda bucket: bucket.net_assets_share, 1)
    aifmd = cells("aifmd", lambda bucket: bucket.share, 2)
    balances = [found.balance, worst.fund.balance or found.balance]
    for name, amount in _outside_buckets(found.balance).items():
        if abs(amount) >= 0.5:
            shares = (
                _outside_buckets(b)[name] / b.net_assets if b.net_assets > 0 else None
                for b in balances
            )
            sec.append([Cell(name), *(Cell(share, _SHARE) for share in shares)])
    sec += [[Cell(None)] * 3] * (len(aifmd) - len(sec))
    aifmd += [[Cell(None, span=2), Cell(None), Cell(None)]] * (len(sec) - len(aifmd))
    title = f"Liquidity profile, in the base case and the least liquid scenario ({worst.scenario})"
    both = "Base", "Least liquid"
    return Section(
        title,
        ("SEC, of net assets", *both, "", "AIFMD, of what is modelled", *both),
        [[*left, Cell(None), *right] for left, right in zip(sec, aifmd, strict=True)],
    )


def _outside_buckets(balance: Balance) -> dict[str, float]:
    """The amounts that, with the longs in the buckets, make up net assets."""
    return {
        "unclassified": balance.unclassified,
        "other unmodelled, net": balance.unmodelled - balance.unclassified,
        "shorts": 0.0 - balance.shorts,
        "cash": min(balance.cash, 0),
    }


def _is_fitted(found: Findings) -> bool:
    return bool(found.case.setting("fitted_to")) and "alpha" not in found.case.sources.settings


def method(found: Findings) -> str:
    gamma, alpha = map(found.case.setting, ("gamma", "alpha"))
    depth = "is from a fit to fills" if _is_fitted(found) else "is an assumption"
    return (
        f"The cost of an unwind is price impact plus {gamma:g} standard deviations of PnL, on the "
        f"{found.case.strategy} plan within {found.case.optimizer.deadline:g} trading days. The "
        f"market's depth (alpha {alpha:g}) {depth}. Coverage is the cash that can be "
        "raised in time, over the cash needed. The SEC's classes are for "
        f"{percent(found.terms.trade_size)} of each position. Cash, if any, is in the first "
        "bucket. The costs take the fund to be selling alone."
    )


def sources(found: Findings) -> dict[str, str]:
    """Each scenario's market and its source, by its name."""
    return {
        s.name: f"{described(s, found.case.fund)}. "
        f"Source: {s.source or 'none was given; it is an assumption.'}"
        for s in found.scenarios
    }


def by_position(found: Findings, base: Record) -> list[Record]:
    """`base` is the base case's row."""
    sec, aifmd = (found.classes[rule].positions for rule in RULES)
    plans = base["positions"] or [{}] * len(sec)
    return [
        {
            "id": whole.id,
            "face": whole.face,
            "market_value": whole.market_value,
            "daily_capacity": whole.daily_capacity,
            "capacity_binding": whole.capacity_binding,
            "fastest_days": whole.selling_days,
            "sec_bucket": part.bucket,
            "aifmd_bucket": whole.bucket,
            "cheapest_days": plan.get("days"),
            "total_cost": plan.get("total_cost"),
            "cost_bp": plan.get("cost_bp"),
        }
        for part, whole, plan in zip(sec, aifmd, plans, strict=True)
    ]
