"""The cash ladder: what a fund must pay on each day, against what has settled."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from typing import Any

from attrs import evolve, field, frozen

from liquidity.arrays import records
from liquidity.errors import Note, NotedTuple, Use, phrase, ranked
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_results, as_row, table_of
from liquidity.fund.capacity import Capacity
from liquidity.fund.figures import figures_from
from liquidity.fund.fund import Fund, check_fund, positions_in, require_balance
from liquidity.fund.liabilities.cash_need import CashRaising
from liquidity.fund.liabilities.dealing import RedemptionOrders, gate_notes
from liquidity.fund.liabilities.flows import Flows
from liquidity.fund.liabilities.liabilities import Liabilities, check_liabilities, chooses_investors
from liquidity.fund.liabilities.margin import (
    Margin,
    MarginCall,
    margin_notes,
    margin_of,
    repo_notes,
)
from liquidity.fund.limits import Figures, Judged, LimitCheck, judged
from liquidity.fund.limits_in_force import limits_in_force
from liquidity.fund.notes_on_redemption import hurry_in_words
from liquidity.fund.positions import BASE, WORST_MONTH
from liquidity.fund.raising.policies import VERDICT_POLICY, Policy
from liquidity.fund.raising.policy import ROUNDING
from liquidity.fund.saleable import saleable_notes
from liquidity.fund.scenario import Scenario, can_hurt, scenario_notes, terms_under
from liquidity.fund.terms import Terms, policy_of, with_defaults, with_redemption
from liquidity.liquidation import Optimizer, check_optimizer
from liquidity.quantities import check_type

_DEFAULT_TERMS, _DEFAULT_LIABILITIES, _DEFAULT_OPTIMIZER = Terms(), Liabilities(), Optimizer()
# Share of net assets; a smaller amount was probably meant as a share, or in millions.
_SUSPECT_SHARE = 1e-4


@frozen(kw_only=True)
class LadderDay(Tabular):
    """One business day, in currency. The balance is the day before's, plus what came in, less what
    went out.

    Attributes:
        day: From 1, the day of the shock and of the first orders.
        orders, dealt: At the unswung price.
        queue: The orders so far that have been neither dealt nor cancelled.
        paid: Out: what is due to investors, whether or not the fund has it.
        margin: Out: on derivatives, TBAs and repo.
        buy_backs: Out: the leavers' share of the shorts or of an overdraft, beyond the cash that is
            held against them.
        costs: Out: of the trades that settle.
        sales: In: those that settle, at mid prices.
        money_funds: In: all of them, on the day that they settle.
        income: In: coupons and maturities, less the coupons of shorts.
        credit: In: drawn on the credit line. Negative is repaid.
        balance: At the day's end. Negative is a shortfall.
    """

    day: int
    orders: float
    dealt: float
    queue: float
    paid: float
    margin: float
    buy_backs: float
    costs: float
    sales: float
    money_funds: float
    income: float
    credit: float
    balance: float

    _HEADLINES = ("day", "balance")

    def _row(self) -> dict[str, Any]:
        return {"day": self.day, "balance": self.balance} | as_row(self)


@frozen(kw_only=True, repr=False)
class CashLadder(Tabular, Judged):
    """A fund's cash in one scenario, to the horizon. Amounts are in currency.

    Attributes:
        scenario: Its name, or "base".
        first_shortfall_day: The first with a negative balance; None if there is none.
        peak_shortfall: The lowest balance, as a positive amount; 0 if there is no shortfall.
        later_shortfall_day: Where there is none, the first by the last payment or margin call.
        lowest_balance: Within the horizon.
        redemption: All the orders, as a share of net assets.
        net_assets: After the shock.
        opening_cash: What is neither pledged nor owed back, with any cash buffer.
        margin: The sum of `margin_calls`.
        unpaid: The cash that is still to be paid for these orders after the horizon.
        cancelled, in_kind, retained: Within the horizon: the orders that the gate cancels, what is
            paid in bonds, and the swing or levy.
        peak_credit: The most that is drawn on the credit line.
        dilution_bp: What the trades for all the orders cost those who stay, less the swing or
            levy, in basis points of their net assets. None if no one stays.
        unswung_dilution_bp: The same, with no swing or levy.
        days, later_days: To the horizon; and from there to the last payment or margin call.
        greatest_shortfall: The peak on any of those days.
        shortfall_share: That, over net assets; None if those are gone.
        is_hurried, participation_cap: As in `Redemption`, with costs and margin to pay too.
        days_to_clear: The last day on which orders are dealt; None if a gate takes over a year.
        is_adverse: False for a scenario that can do no more to the cash than the base case does.
        limits: Each that is on one of these figures. `status` and `reasons` sum them up.
    """

    scenario: str
    first_shortfall_day: int | None
    peak_shortfall: float
    later_shortfall_day: int | None
    lowest_balance: float
    redemption: float
    net_assets: float
    opening_cash: float
    margin: float
    unpaid: float
    cancelled: float
    in_kind: float
    retained: float
    peak_credit: float
    dilution_bp: float | None
    unswung_dilution_bp: float | None
    notes: tuple[str, ...] = field(converter=ranked)
    days: ResultTuple[LadderDay] = field(converter=as_results)
    margin_calls: ResultTuple[MarginCall] = field(converter=as_results)
    later_days: ResultTuple[LadderDay] = field(default=(), converter=as_results)
    greatest_shortfall: float = 0.0
    shortfall_share: float | None = None
    is_hurried: bool = False
    participation_cap: float | None = None
    days_to_clear: int | None = None
    is_adverse: bool = True
    limits: ResultTuple[LimitCheck] = field(default=(), converter=as_results)

    _HEADLINES = (
        "scenario",
        "status",
        "reasons",
        "redemption",
        "lowest_balance",
        "greatest_shortfall",
        "first_shortfall_day",
        "later_shortfall_day",
    )

    def _table(self) -> NamedColumns:
        return table_of(self.days)


class Stressed:
    """A fund in one scenario, with its cash ladder. Other liquidity tools can be tried on it.

    Attributes:
        twin: Another case with the same cash flows, if there is one, so that they are reused.
    """

    twin: "Stressed | None" = None

    def __init__(
        self, unstressed: Fund, scenario: Scenario, capacity: Capacity, liabilities: Liabilities
    ) -> None:
        self.unstressed, self.scenario, self.capacity = unstressed, scenario, capacity
        self.liabilities, self.terms = liabilities, capacity.terms

    @cached_property
    def raising(self) -> CashRaising:
        return CashRaising(self.capacity, self.liabilities, counts_income=True)

    @cached_property
    def margin(self) -> Margin:
        fund, of_replay = self.capacity.fund, self.liabilities.replay_margin
        return margin_of(self.unstressed, fund, self.scenario, of_replay)

    @cached_property
    def orders(self) -> RedemptionOrders:
        terms, notes = self.terms, list[str]()
        if not chooses_investors(self.liabilities):
            terms, notes = with_redemption(terms)
        orders = self.raising.orders(terms.redemption or 0.0)
        return evolve(orders, notes=[*notes, *orders.notes])

    def flows(self, **tools: Any) -> Flows:
        """The cash flows with these fields of `Liabilities` replaced, such as gate=0.1."""
        if all(getattr(self.liabilities, name) == level for name, level in tools.items()):
            return self._own_flows
        changed = evolve(self.liabilities, **tools)
        return Flows(self.raising, self.orders, changed, self.margin.by_day)

    @cached_property
    def _own_flows(self) -> Flows:
        if self.twin:
            return self.twin._own_flows
        return Flows(self.raising, self.orders, self.liabilities, self.margin.by_day)

    @cached_property
    def _ladder_without_limits(self) -> CashLadder:
        flows = self._own_flows
        dealing, horizon = flows.dealing, int(self.terms.horizon)
        first, peak = flows.first_shortfall_day, flows.peak_shortfall(horizon)
        unswung = self.flows(swing=None, levy=None) if dealing.retained.any() else flows
        days = records(LadderDay, day=range(1, flows.count + 1), **flows.columns)
        return CashLadder(
            scenario=self.scenario.name,
            first_shortfall_day=first if peak else None,
            peak_shortfall=peak,
            later_shortfall_day=None if peak else first,
            lowest_balance=min(day.balance for day in days[:horizon]),
            redemption=self.orders.share,
            net_assets=flows.net_assets,
            opening_cash=flows.opening_cash,
            margin=self.margin.total,
            unpaid=flows.unpaid,
            cancelled=float(dealing.cancelled[:horizon].sum()),
            in_kind=float(dealing.in_kind[:horizon].sum()),
            retained=float(dealing.retained[:horizon].sum()),
            peak_credit=float(flows.columns["credit"][:horizon].cumsum().max()),
            dilution_bp=flows.dilution_bp,
            unswung_dilution_bp=unswung.dilution_bp,
            notes=(),
            days=days[:horizon],
            later_days=days[horizon:],
            margin_calls=self.margin.calls,
            greatest_shortfall=flows.peak_shortfall(),
            shortfall_share=flows.shortfall_share,
            is_hurried=flows.sales.hurry > 0,
            participation_cap=max(flows.sales.hurry, self.terms.capacity_participation),
            days_to_clear=dealing.days_to_clear,
        )

    @property
    def figures(self) -> Figures:
        found, flows = self._ladder_without_limits, self._own_flows
        return {
            **figures_from("ladder", lambda: found),
            "is_hurried": lambda: found.is_hurried,
            # The ladder's own two figures stop at the horizon, but limits apply until the last
            # payment.
            "lowest_balance": lambda: float(flows.columns["balance"].min()),
            "peak_credit": lambda: float(flows.columns["credit"].cumsum().max()),
        }

    @cached_property
    def ladder(self) -> CashLadder:
        found, flows = self._ladder_without_limits, self._own_flows
        causes = partial(self._cause_of, found)
        limits = judged(limits_in_force(self.capacity), self.figures, causes)
        return evolve(found, limits=limits, notes=tuple(self._notes(found, flows)))

    def _cause_of(self, found: CashLadder, measure: str) -> str:
        if measure == "is_hurried":
            return hurry_in_words(found.participation_cap or 0, self.terms.capacity_participation)
        if measure != "shortfall_share" or not found.greatest_shortfall:
            return ""
        days = (*found.days, *found.later_days)
        worst = min(days, key=lambda day: day.balance)
        due = {
            "in margin calls": sum(day.margin for day in days[: worst.day]),
            "to investors": sum(day.paid for day in days[: worst.day]),
        }
        owed = " and ".join(f"{amount:,.0f} {whom}" for whom, amount in due.items() if amount)
        short = f"it is {-worst.balance:,.0f} short on day {worst.day:,}"
        return f"{short}, by when it must pay {owed}" if owed else short

    def under(self, policy: Policy) -> "Stressed":
        capacity = Capacity(
            self.capacity.fund, evolve(self.terms, policy=policy), self.capacity.impact
        )
        other = Stressed(self.unstressed, self.scenario, capacity, self.liabilities)
        other.margin = self.margin
        return other

    def _notes(self, found: CashLadder, flows: Flows) -> list[str]:
        notes = [*self.orders.notes, *saleable_notes(self.unstressed), *repo_notes(self.unstressed)]
        notes += self._income_notes() + margin_notes(self.margin, self.scenario)
        notes += _tool_notes(self.liabilities, self.raising.unstressed_net_assets)
        notes += gate_notes(flows.dealing, found.redemption, found.net_assets)
        own = self._outcome_notes(found)
        if found.greatest_shortfall and not policy_of(self.terms).keeps_to_dates:
            notes += self._settlement_notes(flows)
            own += self._on_the_balanced_policy(found.greatest_shortfall)
        name = self.scenario.name
        return notes + [note if name == BASE else Note(f"{name}: ", note) for note in own]

    def _income_notes(self) -> list[str]:
        if not self.unstressed.model:
            remark = "With no market from terms, no coupon or maturity is counted."
            return [Note(remark, code="no_coupons")]
        remark = "No coupon is counted where the terms do not give it or its date"
        is_unknown = self.raising.assets.payments.is_unknown
        return positions_in(self.unstressed).note(is_unknown, Note(remark, code="coupon_unknown"))

    def _outcome_notes(self, found: CashLadder) -> list[str]:
        notes: list[str] = []
        if not found.net_assets:
            remark = "The loss wipes out the net assets, so no order is paid."
            notes.append(Note.warning(remark, code="net_assets_wiped_out"))
        if waiting := found.days[-1].queue:
            cleared = f"on day {found.days_to_clear:,}" if found.days_to_clear else "in over a year"
            notes.append(
                Note(
                    f"At the horizon of day {len(found.days):,}, {found.unpaid:,.0f} is unpaid, "
                    f"and orders of {waiting:,.0f} are not yet dealt. The last goes {cleared}.",
                    code="orders_wait",
                )
            )
        if day := found.later_shortfall_day:
            remark = f"Past the horizon, cash runs short on day {day:,}."
            notes.append(Note.warning(remark, code="shortfall_past_horizon"))
        return notes

    def _settlement_notes(self, flows: Flows) -> list[str]:
        """Warn if the shortfall is explained by sales that have not settled on its first day."""
        assets = self.raising.assets
        proceeds = flows.sales.faces * assets.cash_per_face * ~assets.is_money_fund
        is_sold = proceeds > 0
        is_late = is_sold & (assets.settlement_days >= (flows.first_shortfall_day or 0))
        awaited = proceeds[is_late].sum()
        if (is_late == is_sold).all() or awaited < flows.peak_shortfall() * (1 - ROUNDING):
            return []
        remark = "Sales stop at the need, so cash runs short while these sales are yet to settle"
        return positions_in(self.unstressed).note(
            is_late, Note.warning(remark, code="sales_unsettled")
        )

    def _on_the_balanced_policy(self, shortfall: float) -> list[str]:
        if (left := self.under(VERDICT_POLICY).flows().peak_shortfall()) > shortfall * (1 - 1e-3):
            return []
        remark = (
            f"Under the balanced policy, the shortfall {f'is {left:,.0f}' if left else 'goes'}."
        )
        advice = phrase(" Give {} to see it.", Use("policy", VERDICT_POLICY))
        return [Note.warning(remark, advice, code="balanced_would_help")]


def _tool_notes(liabilities: Liabilities, net_assets: float) -> list[str]:
    notes: list[str] = [
        Note.warning(
            f"{name} is only {amount:g}. Check that it is in currency, and not a share.",
            code="unit_in_doubt",
        )
        for name in ("credit_line", "cash_buffer")
        if 0 < (amount := getattr(liabilities, name) or 0) < min(_SUSPECT_SHARE * net_assets, 1000)
    ]
    swing, cap = liabilities.swing or liabilities.levy or 0, liabilities.swing_cap
    if cap is not None and swing > cap:
        remark = f"The swing or levy of {swing:.2%} is cut to the cap of {cap:.2%}."
        notes.append(Note(remark, code="swing_capped"))
    for name, needed in {"gate_cancels": liabilities.gate, "swing_threshold": swing}.items():
        if getattr(liabilities, name) and not needed:
            notes.append(Note(f"{name} changes nothing, as its tool is off.", code="tool_is_off"))
    return notes


def stressed_in(
    fund: Fund,
    scenarios: Iterable[Scenario | None],
    terms: Terms,
    liabilities: Liabilities,
    optimizer: Optimizer,
) -> NotedTuple[Stressed]:
    """The fund in each scenario, with notes. A scenario of None is the base case."""
    require_balance(check_fund(fund))
    terms, impact = with_defaults(terms, fund.model is not None), check_optimizer(optimizer).impact
    found, notes = [], Capacity(fund, terms, impact).notes()
    if not chooses_investors(check_liabilities(liabilities)) and policy_of(terms).keeps_to_dates:
        # A scenario's own redemption then cannot be milder.
        terms, assumed = with_redemption(terms)
        notes += assumed
    for given in scenarios:
        if given is None:
            found.append(Stressed(fund, Scenario(BASE), Capacity(fund, terms, impact), liabilities))
            continue
        scenario = check_type("scenario", given, Scenario, "Scenario(name, Shock(rates=100))")
        stressed = scenario.apply(fund)
        capacity = Capacity(stressed, terms_under(scenario, terms), impact)
        found.append(Stressed(fund, scenario, capacity, liabilities))
        new = [note for note in capacity.binding_notes() if note not in notes]
        notes += [*scenario_notes(scenario, fund), *(Note(f"{scenario.name}: ", n) for n in new)]
    return NotedTuple(found, notes)


def worst_month_case(fund: Fund, scenarios: Sequence[Scenario]) -> list[Scenario]:
    """A scenario of the fund's worst month of redemptions, in a list; empty if unknown."""
    names = (scenario.name.casefold() for scenario in scenarios)
    if WORST_MONTH.casefold() in names or not fund.worst_month:
        return []
    share = min(fund.worst_month / require_balance(fund).net_assets, 1)
    return [Scenario(WORST_MONTH, redemption=share)]


def worst_month_if_greater(
    fund: Fund, scenarios: Sequence[Scenario], terms: Terms, liabilities: Liabilities
) -> list[Scenario]:
    """As `worst_month_case`, but empty unless that redemption exceeds the one being tested."""
    least = 1 if chooses_investors(liabilities) else terms.redemption or 0
    return [each for each in worst_month_case(fund, scenarios) if (each.redemption or 0) > least]


def ladders_of(stressed: Iterable[Stressed]) -> NotedTuple[CashLadder]:
    """Each case's cash ladder.

    The first is the base case, against which the rest are judged adverse.
    """
    first, *others = stressed
    found = [first.ladder]
    for each in others:
        fund, base = each.capacity.fund, first.ladder
        is_adverse = can_hurt(each.scenario, each.unstressed, fund, first.terms.redemption or 0)
        found.append(
            evolve(each.ladder, is_adverse=is_adverse or each.ladder.limits != base.limits)
        )
    return NotedTuple(found, (note for ladder in found for note in ladder.notes))


def cashflow(
    fund: Fund,
    scenario: Scenario | None = None,
    terms: Terms = _DEFAULT_TERMS,
    liabilities: Liabilities = _DEFAULT_LIABILITIES,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
) -> CashLadder:
    """The fund's cash on each day until it has paid. `optimizer` gives the impact model."""
    stressed = stressed_in(fund, [scenario], terms, liabilities, optimizer)
    ladder = stressed[0].ladder
    return evolve(ladder, notes=(*stressed.notes, *ladder.notes))
