"""Who a workbook is for: its sheets in the order of their tasks, and the settings that it lists."""

from collections.abc import Mapping, Sequence

from attrs import frozen

from liquidity.reports import GREY, INPUT_TAB, NAVY

START = "Start"
_GREEN, _ORANGE = "#009E73", "#D55E00"


@frozen
class Task:
    title: str
    colour: str  # of its tabs
    sheets: Mapping[str, str]  # what each holds


@frozen(kw_only=True)
class Audience:
    """A sheet that is written, but that no task lists, is hidden.

    Attributes:
        first_sheet: The one that the workbook opens on.
        settings: Those that its Settings sheet lists even at their defaults; if none, all.
    """

    title: str
    first_sheet: str
    tasks: Sequence[Task]
    settings: Sequence[str] = ()

    @property
    def tabs(self) -> dict[str, str]:
        """Each visible sheet's tab colour, in the order of the sheets."""
        of_tasks = {name: task.colour for task in self.tasks for name in task.sheets}
        return {self.first_sheet: NAVY} | of_tasks


_BOOK = {
    "Positions": "A row for each bond. Yellow cells with blue text are inputs.",
    "Correlation": "A matrix, loadings or one number. A book with terms needs none.",
    "Settings": "The deadline, the fund's cash, the redemption and the tools",
}
_FUND = {
    "Scenarios": "The crises to test",
    "Investors": "Who owns the fund, if you know",
    "Limits": "The levels at which the fund turns amber, and red",
}
_CRISIS = Task(
    "What happens in a crisis?",
    _ORANGE,
    {
        "Verdict": "Green, amber or red, and why. Its switch runs this whole group.",
        "Redemption costs": "What a redemption costs, by its size and horizon",
        "Stress": "The unwind's cost and the valuation loss in each scenario",
        "Redemption": "How far a redemption is covered",
        "Reverse": "What would break each limit",
        "Cash ladder": "The cash on each day, after redemptions and margin",
        "Shortfalls": "Each scenario's first day of shortfall, and its margin calls",
        "Tools": "The gate, credit line, cash buffer and swing that would serve",
        "Buckets": "The SEC's or AIFMD's classes",
        "Annex IV": "The portfolio against its investors",
    },
)
_HELP = {"Help": "What to do if it fails, and what each figure means"}
_BASIS = Task(
    "What does it rest on?",
    GREY,
    {
        "Risk": "The market that the positions' terms imply",
        "Source": "How the files were read",
        "Parameters": "The market model's numbers",
        **_HELP,
    },
)
_HEDGES = {"Hedges": "What may be held while you sell, if anything"}

EVERYONE = Audience(
    title="Liquidation plan",
    first_sheet=START,
    tasks=(
        Task("Put in your book", INPUT_TAB, _BOOK | _FUND | _HEDGES),
        Task(
            "How long should it take to unwind, and what will that cost?",
            NAVY,
            {
                "Plan": "Each position's time and cost, and the warnings to read first",
                "Studies": "Other strategies, deadlines and correlations",
                "One bond": "A calculator with inputs of its own",
            },
        ),
        Task(
            "What do I trade, and on which day?",
            _GREEN,
            {
                "Blotter": "Dated orders, in whole lots",
                "Schedule": "The same, with a column for each day",
                "Frontier": "Expected cost against risk",
                "Hedged": "The orders with hedges",
                "Sell": "The cheapest way to raise cash",
            },
        ),
        _CRISIS,
        _BASIS,
    ),
)
TRADER = Audience(
    title="Trader's workbook",
    first_sheet="Ticket",
    tasks=(
        Task("Trade", NAVY, dict.fromkeys(("Ticket", "Plan", "Raise cash"), "")),
        Task("Put in your book", INPUT_TAB, {"Fills": "", **_BOOK}),
        Task("Help", GREY, _HELP),
    ),
    settings=(
        *("deadline", "max_participation", "gamma", "alpha", "spread_multiple"),
        *("tracking_error", "min_trade", "lot", "start_date", "cash", "redemption"),
        "assume_correlation",
    ),
)
RISK = Audience(
    title="Liquidity stress test",
    first_sheet=START,
    tasks=(_CRISIS, Task("What is tested?", INPUT_TAB, _BOOK | _FUND), _BASIS),
    settings=(
        *("cash", "redemption", "horizon", "policy", "capacity_participation", "history"),
        *("rule", "redemption_by_type", "largest_investors", "notice_days", "payment_lag"),
        *("gate", "swing", "in_kind", "credit_line", "repo", "highly_liquid_minimum", "alpha"),
    ),
)
AUDIENCES = {"trader": TRADER, "risk": RISK}
