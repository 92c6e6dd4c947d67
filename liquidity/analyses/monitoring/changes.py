"""What changed in a fund between two dates, and why."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from attrs import evolve

from liquidity import inputs
from liquidity.analyses.choices import FOR_A_VERDICT
from liquidity.analyses.declaration import Argument, analysis
from liquidity.analyses.monitoring.comparison import (
    CHANGE_COLUMNS,
    HEADLINE_COLUMNS,
    MOVER_COLUMNS,
    TRADE_COLUMNS,
    Comparison,
    differing,
)
from liquidity.analyses.monitoring.measures import PARTS, has_moved, rows_as_text
from liquidity.analyses.monitoring.recording import recorded_case, recorded_regime, settings_used
from liquidity.analyses.monitoring.story import story_of
from liquidity.analyses.monitoring.trend import runs_of_one_fund
from liquidity.analyses.presentation import Presentation, Shown
from liquidity.analyses.verdict import OF_EVERY_TEST, fund_verdict
from liquidity.errors import InputError, Note, Use, as_notes, list_names, phrase
from liquidity.inputs import Case, Setting, Source
from liquidity.tables import Record, Result, in_columns

_OLD = Setting("old_holdings", "the old date's holdings, with faces in currency; or a record")
_NEW = Setting(
    "new_holdings",
    "the new date's holdings, with faces in currency; or after a record, two of its dates",
    reader=inputs.parse_date,
)
_OLD_SETTINGS = Setting(
    "old_settings",
    "a table of names and values that describe the old holdings alone, such as cash (currency) and "
    "as_of",
)
_TOTALS = (
    *("as_of_before", "as_of_after", "status_before", "status_after", "net_flows", "traded_in"),
    *("traded_out", "positions_added", "positions_gone", "unmatched_share"),
)


def _layout(result: Result[Comparison], rows: list[Record]) -> Shown:
    def as_text(table: Sequence[Record]) -> list[Record]:
        return rows_as_text(row | {"drivers": None} for row in table)

    headlines = as_text(result.table("headlines"))
    movers = rows_as_text(result.table("positions"))
    trades = result.table("largest_trades") if result.tables["largest_trades"] else []
    moved = [row for row in result.tables["headlines"] if has_moved(row)]
    parts = [part for part in PARTS if part != "settings" or any(row[part] for row in moved)]
    digest = rows_as_text(in_columns(moved, ("measure", "before", "after", *parts)))
    return Shown(result, [headlines, movers, trades, as_text(rows)], digest=digest)


@analysis(
    help="each figure's change between two dates, split into settings, market, flows and trades",
    uses=(*OF_EVERY_TEST, inputs.READING),
    defaults=FOR_A_VERDICT,
    has_scenarios=True,
    has_limits=True,
    reads_book=False,
    takes_facts=True,
    arguments=[
        Argument(_OLD, "table or record", is_required=True, is_operand=True),
        Argument(_NEW, "table or dates", is_operand=True),
        Argument(_OLD_SETTINGS, "table"),
    ],
    tables={
        "changes": CHANGE_COLUMNS,
        "headlines": HEADLINE_COLUMNS,
        "positions": MOVER_COLUMNS,
        "largest_trades": TRADE_COLUMNS,
    },
    totals=_TOTALS,
    presentation=Presentation[Comparison](
        lambda result: list(result.tables["findings"]), _layout, "status_before status_after"
    ),
)
def changes(
    case: Case,
    old_holdings: Source | Path,
    new_holdings: Source | list[date] | None = None,
    old_settings: Source | None = None,
) -> Result[Comparison]:
    old, new = old_holdings, new_holdings
    if isinstance(old, Path):
        if old_settings or not isinstance(new, list | None):
            raise InputError(f"{old} is a record", "Give two of its dates after it, or nothing.")
        found, notes = _from_a_record(case, old, new or [])
    elif new is None or isinstance(new, list):
        remedy = "Give the old holdings and then the new ones; or a record and two dates."
        raise InputError("The new holdings are not given", remedy)
    else:
        found, notes = _from_two_tables(case, old, new, old_settings)
    of_the_new = [*found.steps[-1].notes, *found.steps[-1].cases[0].notes, *found.new.limits.notes]
    return Result(
        tables={
            "changes": found.rows,
            "headlines": found.headlines,
            "positions": in_columns(found.movers, MOVER_COLUMNS),
            "largest_trades": in_columns(found.largest_trades, TRADE_COLUMNS),
            "findings": story_of(found),
        },
        totals=found.totals,
        notes=[*notes, *found.notes, *of_the_new, *_only_of_the_old(found)],
        settings=fund_verdict.settings_shown(found.new),
        identity=found.new.identity,
        reading=found.new.positions.holdings.reading,
        basis=found,
    )


def _only_of_the_old(found: Comparison) -> list[str]:
    said = {note.code for note in as_notes(found.new.fund.portfolio.notes)}
    notes = as_notes(found.old.fund.portfolio.notes)
    own = (note for note in notes if note.is_warning and note.code not in said)
    return [note.with_parts(["On the old date: ", *note.parts]) for note in own]


def _from_two_tables(
    case: Case, old: Source, new: Source, old_settings: Source | None
) -> tuple[Comparison, list[str]]:
    before, after = (fund_verdict.load(evolve(case.sources, positions=each)) for each in (old, new))
    if old_settings:
        table = case.open(old_settings).main("settings")
        stated = inputs.read_settings(table, inputs.BOOK_SETTINGS, has_remarks=True)
        own = {name: value for name, value in stated.items() if inputs.describes_the_book(name)}
        shared = {n: v for n, v in before.settings.items() if not _is_of_one_date(n)}
        before = evolve(before, settings=shared | own)
    found, notes = Comparison(before, after, after.regime()), list[str]()
    if not old_settings and (both := [name for name in case.settings if _is_of_one_date(name)]):
        remark = f"These settings are taken for both dates: {list_names(both)}. "
        advice = phrase("If the old date has its own, give {}.", Use("old_settings"))
        notes.append(Note.warning(remark, advice, code="facts_of_both_dates"))
    if case.sources.markets:
        remark = "The market data is taken for both dates, so what it gives has not moved. "
        advice = phrase("For each date to have its own, test each with {}.", Use("record", "FILE"))
        notes.append(Note.warning(remark, advice, code="market_of_both_dates", share=1.0))
    if names := list(differing(*(settings_used(each, each.regime()) for each in (before, after)))):
        remark = f"The two differ in {list_names(names)}. Both are tested with the new one's."
        notes.append(Note.warning(remark, code="old_settings_unused"))
    return found, notes


def _is_of_one_date(name: str) -> bool:
    is_an_amount = inputs.SETTINGS[name].is_fact and inputs.SETTINGS[name].quantity is not None
    return is_an_amount or name in ("as_of", "curve")


def _from_a_record(case: Case, path: Path, dates: Sequence[date]) -> tuple[Comparison, list[str]]:
    given = [*(name for name, _ in case.sources.given()), *case.sources.settings]
    if others := [name for name in given if name != "fund_name"]:
        fault = "A record's runs have their own settings and inputs"
        raise InputError(fault, f"Leave out {list_names(others)}.")
    runs = runs_of_one_fund(path, case.setting("fund_name"))
    old, new = _chosen(path, runs, dates)
    (before, first), (after, last) = recorded_case(path, old), recorded_case(path, new)
    return Comparison(before, after, recorded_regime(after, last), (first, last)), []


def _chosen(path: Path, runs: Sequence[Record], dates: Sequence[date]) -> list[Record]:
    """The two runs to compare: the last two, one date and the last, or two dates."""
    by_date, name = {run["as_of"]: run for run in runs}, runs[-1]["fund_name"]
    if dates[2:]:
        raise InputError(
            f"{len(dates)} dates are given", "Give two: the old one, and then the new."
        )
    for day in (day for day in dates if str(day) not in by_date):
        remedy = f"Choose from {list_names(sorted(by_date, reverse=True))}."
        raise InputError(f"{path} has no run of {name} on {day}", remedy)
    chosen = [*(by_date[str(day)] for day in dates), runs[-1]][:2] if dates else list(runs[-2:])
    if len(runs) < 2:
        fault = f"{path} has only one date for {name}, {runs[0]['as_of']}"
        raise InputError(fault, "Record another, and then compare them.")
    if chosen[0]["as_of"] > chosen[1]["as_of"]:
        fault = f"{chosen[0]['as_of']} is after {chosen[1]['as_of']}"
        raise InputError(fault, "Give the older date first.")
    return chosen
