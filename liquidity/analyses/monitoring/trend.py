"""A record's runs over time: each limit's headroom, and how old each breach is."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from liquidity import records
from liquidity.analyses.declaration import Argument, analysis
from liquidity.analyses.monitoring.measures import measure_name, rows_as_text
from liquidity.analyses.presentation import Presentation, Shown
from liquidity.analyses.status import unit_of_measure
from liquidity.errors import InputError, Note, Use, count_of, list_names, phrase
from liquidity.fund import HEADLINE_FIGURES, STATUSES
from liquidity.inputs import Case, Identity, Setting
from liquidity.tables import Record, Result, in_columns

RUN_COLUMNS = (
    *("fund_name", "as_of", "status", "since", "reasons", *HEADLINE_FIGURES, "currency"),
    *("status_together", "finding", "comment", "recorded_at", "version"),
)
_OF_A_LIMIT = ("fund_name", "as_of", "measure", "status", "value", "amber", "red", "headroom")
TREND_COLUMNS = (*_OF_A_LIMIT, "unit", "scenario", "since")
BREACH_COLUMNS = (*TREND_COLUMNS, "age_days", "date_count")
_IN_BRIEF = (
    *("fund_name", "as_of", "status", "since", "reasons", "net_assets"),
    *("worst_redemption_cost_bp", "least_largest_redemption", "most_illiquid_share"),
)
_MOST_EXPLAINED = 3  # funds
_RECORD = Setting("record", "the SQLite file that committee or range has added its runs to")


class FundHistory:
    """One fund's runs, by date. It goes by the name of its latest.

    Attributes:
        runs, limits: A row for each date; and for each limit on each date, where it is worst.
        breaches: The limits that are not green on the last date.
    """

    def __init__(self, runs: Sequence[Record], limits: Mapping[int, Sequence[Record]]) -> None:
        self.name = runs[-1]["fund_name"]
        self.runs: list[Record] = []
        self.limits: list[Record] = []
        breached: dict[str, list[str]] = {}  # by measure, the dates of its unbroken breach
        for run in runs:
            day, last = run["as_of"], self.runs[-1] if self.runs else None
            since = last["since"] if last and last["status"] == run["status"] else day
            reasons = [name for name in run["reasons"].split(", ") if name]
            self.runs.append(run | {"fund_name": self.name, "since": since, "reasons": reasons})
            own = limits.get(run["id"], ())
            passed = (limit["measure"] for limit in own if limit["status"] != "green")
            breached = {measure: [*breached.get(measure, ()), day] for measure in passed}
            latest: list[Record] = [
                {"fund_name": self.name, "as_of": day, **limit}
                | {"unit": unit_of_measure(limit["measure"])}
                | {"since": breached.get(limit["measure"], [None])[0]}
                for limit in own
            ]
            self.limits += latest
        self.breaches: list[Record] = [
            row | {"age_days": _days_between(dates[0], dates[-1]), "date_count": len(dates)}
            for row in sorted(latest, key=lambda row: -STATUSES.index(row["status"]))
            if (dates := breached.get(row["measure"]))
        ]

    @property
    def latest(self) -> Record:
        return self.runs[-1]

    def breach_lines(self) -> list[str]:
        first = self.runs[0]["as_of"]
        return [_on_a_breach(row, is_from_the_start=row["since"] == first) for row in self.breaches]


def _days_between(first: str, last: str) -> int:
    return (date.fromisoformat(last) - date.fromisoformat(first)).days


def _on_a_breach(row: Record, is_from_the_start: bool) -> str:
    subject = f"{measure_name(row['measure'])} is {row['status']}"
    if row["date_count"] == 1:
        when = "on the first date in the record" if is_from_the_start else "which is new"
        return f"{subject}, {when}."
    start = ", when the record starts" if is_from_the_start else ""
    age = f"{count_of(row['age_days'], 'day')}, and {row['date_count']:,} dates running"
    return f"{subject}, and has passed a limit since {row['since']}{start}: {age}."


def _counted_runs(path: Path, fund_name: str | None) -> list[Record]:
    if runs := records.counted_runs(path, fund_name):
        return runs
    if not (names := _names(records.counted_runs(path))):
        raise records.no_runs(path)
    raise InputError(f"{path} has no run of {fund_name}", f"Choose from {list_names(names)}.")


def _names(runs: Sequence[Record]) -> list[str]:
    return list({run["fund_key"]: run["fund_name"] for run in runs}.values())


def runs_of_one_fund(path: Path, fund_name: str | None) -> list[Record]:
    """A record of one fund needs no name."""
    runs = _counted_runs(path, fund_name)
    if len(names := _names(runs)) > 1:
        fault = f"{path} holds {len(names):,} funds: {list_names(names)}"
        raise InputError(fault, phrase("Choose one, as with {}.", Use("fund_name", names[0])))
    return runs


def _answer(result: Result[Sequence[FundHistory]]) -> list[str]:
    funds = sorted(result.basis, key=lambda fund: -STATUSES.index(fund.latest["status"]))

    def standing(fund: FundHistory) -> str:
        latest, earlier = fund.latest, [r for r in fund.runs if r["as_of"] < fund.latest["since"]]
        said = f"{fund.name} is {latest['status']} on {latest['as_of']}"
        if latest["since"] != latest["as_of"]:
            said += f", as it has been since {latest['since']}"
        return (
            f"{said}. It was {earlier[-1]['status']} on {earlier[-1]['as_of']}."
            if earlier
            else f"{said}."
        )

    if not funds[1:]:
        return [standing(funds[0]), *funds[0].breach_lines()]
    counts = [
        f"{count:,} {'is' if count == 1 else 'are'} {status}"
        for status in reversed(STATUSES)
        if (count := sum(fund.latest["status"] == status for fund in funds))
    ]
    worst = [fund for fund in funds if fund.breaches][:_MOST_EXPLAINED]
    return [
        f"Of the {len(funds):,} funds, each on its last date, {', '.join(counts)}.",
        *(" ".join([standing(fund), *fund.breach_lines()[:1]]) for fund in worst),
    ]


def _layout(result: Result[Sequence[FundHistory]], _: list[Record]) -> Shown:
    """A screen shows each of several funds on its last date, or else the one fund's headroom."""
    funds, breaches = result.basis, rows_as_text(result.table("breaches"))
    runs = in_columns(result.tables["runs"], _IN_BRIEF)
    if not funds[1:]:
        headroom = _headroom(funds[0])
        return Shown(result, [runs, breaches, headroom], is_folded=True, digest=headroom)
    latest = in_columns([fund.latest for fund in funds], _IN_BRIEF[:5])
    latest.sort(key=lambda row: -STATUSES.index(row["status"]))
    return Shown(result, [runs, breaches], is_folded=True, digest=latest)


def _headroom(fund: FundHistory) -> list[Record]:
    """A row for each date, the latest first, with each limit's headroom in a column."""
    limits = rows_as_text(row for row in fund.limits if row["headroom"] is not None)
    blank = dict.fromkeys(row["measure"] for row in limits)
    by_date = {run["as_of"]: {"status": run["status"], **blank} for run in reversed(fund.runs)}
    for row in limits:
        by_date[row["as_of"]][row["measure"]] = row["headroom"]
    return [{"headroom_on": day, **row} for day, row in by_date.items()]


@analysis(
    help="each fund's status and each limit's headroom over time, and how old each breach is",
    uses=("fund_name",),
    reads_book=False,
    takes_facts=True,
    arguments=[Argument(_RECORD, "record", is_required=True, is_operand=True)],
    tables={"runs": RUN_COLUMNS, "limits": TREND_COLUMNS, "breaches": BREACH_COLUMNS},
    totals=("fund_count", "breach_count"),
    presentation=Presentation(_answer, _layout),
)
def trend(case: Case, record: Path) -> Result[Sequence[FundHistory]]:
    name = case.setting("fund_name")
    runs, limits = _counted_runs(record, name), records.worst_limits(record, name)
    funds = [FundHistory(list(own), limits) for _, own in groupby(runs, itemgetter("fund_key"))]
    breaches = [row for fund in funds for row in fund.breaches]
    breaches.sort(key=lambda row: (-STATUSES.index(row["status"]), -row["age_days"]))
    latest, last_day = funds[0].latest, max(fund.latest["as_of"] for fund in funds)
    behind = [f"{f.name} ({f.latest['as_of']})" for f in funds if f.latest["as_of"] < last_day]
    remark = f"These have no run as late as {last_day}: {list_names(behind)}."
    identity = Identity(
        name=funds[0].name,
        is_named=True,
        as_of=date.fromisoformat(last_day),
        currency=latest["currency"],
    )
    return Result(
        tables={
            "runs": [{n: run[n] for n in RUN_COLUMNS} for fund in funds for run in fund.runs],
            "limits": [row for fund in funds for row in fund.limits],
            "breaches": breaches,
        },
        totals={"fund_count": len(funds), "breach_count": len(breaches)},
        notes=[Note.warning(remark, code="funds_behind")] if behind else [],
        identity=None if funds[1:] else identity,
        basis=funds,
    )
