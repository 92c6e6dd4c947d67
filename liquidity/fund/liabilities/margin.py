"""The margin that a scenario calls, on derivatives, TBAs and repo."""

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Mask
from liquidity.errors import Note, Use, count_of, phrase
from liquidity.frames import Tabular
from liquidity.fund.currencies import with_replayed
from liquidity.fund.fund import Fund, positions_in
from liquidity.fund.liabilities.liabilities import ReplayMargin
from liquidity.fund.raising.policy import ROUNDING
from liquidity.fund.scenario import Scenario, values_after
from liquidity.market import Episode, weeks_of

_DAYS_IN_A_WEEK = 5
# Within a kind, gains are set against losses, as under one clearing house or master agreement.
_KINDS = {
    "futures": ("bond_future", "rate_future"),
    "rate swaps": ("rate_swap",),
    "credit swaps": ("credit_swap", "credit_index"),
    "currency forwards": ("forward",),
}


@frozen(kw_only=True)
class MarginCall(Tabular):
    """The margin that is called on one kind of position. Amounts are in currency.

    Attributes:
        kind: Such as "futures", "TBAs" or "repo".
        position_count: Of that kind.
        notional: Their faces, long and short together; for repo, the cash that is borrowed.
        margin: Their net loss. It is 0 where they gain.
        unnetted_margin: What it would be if no position's gain were set against another's loss.
    """

    kind: str
    position_count: int
    notional: float
    margin: float
    unnetted_margin: float


@frozen(eq=False)
class Margin:
    """The margin that one scenario calls.

    Attributes:
        by_day: In currency, from day 1 to the last call.
        week: For a replay, the week whose moves call the margin.
    """

    calls: tuple[MarginCall, ...]
    by_day: Floats
    week: Episode | None = None

    @property
    def total(self) -> float:
        return _total(self.calls)


def margin_of(fund: Fund, stressed: Fund, scenario: Scenario, of_replay: ReplayMargin) -> Margin:
    """The scenario's margin calls.

    A replay calls the margin of its worst week for this fund, over five days. Any other move calls
    it all on day 1.
    """
    calls = _calls(fund, positions_in(stressed).values, scenario)
    crisis, model = scenario.replay, fund.model
    if not (calls and crisis and model and of_replay == "week" and (weeks := weeks_of(crisis))):
        return Margin(calls, np.array([_total(calls)]))

    def calls_in(week: Episode) -> tuple[MarginCall, ...]:
        values = values_after(fund, scenario.shocks, week, with_replayed(fund, scenario.fx, week))
        return _calls(fund, values, scenario)

    week, calls = max(((week, calls_in(week)) for week in weeks), key=lambda pair: _total(pair[1]))
    without_replay = _calls(fund, values_after(fund, scenario.shocks, None, scenario.fx), scenario)
    at_once = min(_total(without_replay), _total(calls))
    # Prices move as the square root of time.
    so_far = np.sqrt(np.arange(1, _DAYS_IN_A_WEEK + 1) / _DAYS_IN_A_WEEK)
    by_day = np.diff(at_once + so_far * (_total(calls) - at_once), prepend=0)
    return Margin(calls, by_day if by_day[1:].any() else by_day[:1], week)


def _total(calls: tuple[MarginCall, ...]) -> float:
    return float(sum(call.margin for call in calls))


def _calls(fund: Fund, values: Floats, scenario: Scenario) -> tuple[MarginCall, ...]:
    """The margin calls, by kind, if the positions' values change to `values`."""
    positions = positions_in(fund)
    before, is_tba = positions.values, positions.are("tba")
    groups = {kind: np.isin(positions.classes, classes) for kind, classes in _KINDS.items()}
    losses: dict[str, tuple[Mask, float, Floats]] = {
        kind: (which, float(positions.sizes[which].sum()), (before - values)[which])
        for kind, is_of_kind in (groups | {"TBAs": is_tba}).items()
        for which in [is_of_kind & (positions.sizes > 0)]
    }
    if repo := min(_borrowed(fund), _collateral(fund)):
        shares, lent = positions.repo_shares, repo / _collateral(fund)  # 1 less the haircut
        lent_now = max(lent - (scenario.haircut or 0), 0)
        losses["repo"] = shares > 0, repo, shares * (lent * before - lent_now * values)
    return tuple(
        MarginCall(
            kind=kind,
            position_count=int(which.sum()),
            notional=notional,
            margin=max(0.0, float(lost.sum())),
            unnetted_margin=float(np.maximum(lost, 0).sum()),
        )
        for kind, (which, notional, lost) in losses.items()
        if which.any()
    )


def _collateral(fund: Fund) -> float:
    return float(positions_in(fund).repo_shares @ positions_in(fund).values)


def _borrowed(fund: Fund) -> float:
    return _collateral(fund) if fund.repo is None else fund.repo


def repo_notes(fund: Fund) -> list[str]:
    collateral = _collateral(fund)
    if fund.repo is None and collateral:
        remark = "The cash that is borrowed on repo is assumed to be all that its bonds are worth. "
        return [Note.warning(remark, phrase("Give {}.", Use("repo")), code="repo_assumed")]
    if _borrowed(fund) > collateral * (1 + ROUNDING):
        doubt = f"repo is {fund.repo:,.0f}, but only bonds worth {collateral:,.0f} can back it"
        remark = f"{doubt}, so the rest calls no margin. Check its unit."
        return [Note.warning(remark, code="repo_past_collateral")]
    return []


def margin_notes(margin: Margin, scenario: Scenario) -> list[str]:
    """Notes on what the margin leaves out or assumes. The base case has none."""
    by_kind, notes = {call.kind: call for call in margin.calls}, list[str]()
    if scenario.haircut and "repo" not in by_kind:
        remark = f"{scenario.name} raises haircuts, but the fund has no repo."
        notes.append(Note(remark, code="haircut_without_repo"))
    if not (scenario.shocks or scenario.replay or scenario.fx):
        return notes
    moves_currencies = scenario.fx or (scenario.replay and scenario.replay.fx)
    if (forwards := by_kind.get("currency forwards")) and not moves_currencies:
        notes.append(
            Note.warning(
                f"The fund has {count_of(forwards.position_count, 'currency forward')}, of "
                f"{forwards.notional:,.0f} in all. They call margin only in a replay, "
                "or in a scenario with a move in its column fx.",
                code="forwards_unmoved",
            )
        )
    if "repo" in by_kind and not scenario.haircut:
        remark = "Haircuts on repo rise only in a scenario with a figure in its column haircut"
        notes.append(Note.warning(f"{remark}, and no replay has one.", code="haircuts_unmoved"))
    if margin.week:
        rule = (
            "A replay calls the variation margin of its worst week for this fund, over five days. "
            "No rise in initial margin is counted."
        )
        dates = f"{scenario.name}: the margin is that of {margin.week.start} to {margin.week.end}."
        notes += [Note.warning(rule, code="margin_of_a_week"), Note(dates, code="margin_dates")]
    elif scenario.replay and margin.calls:
        notes.append(
            Note.warning(
                "A replay calls all of its crisis's variation margin on day 1, though the crisis "
                "took longer. No rise in initial margin is counted.",
                code="margin_of_whole_crisis",
            )
        )
    return notes
