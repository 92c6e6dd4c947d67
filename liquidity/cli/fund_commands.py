"""What each command on a fund does: read the files, make one call, and lay out the result."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial

from attrs import asdict, evolve

from liquidity.analyses import fund_tests as jobs
from liquidity.cli.progress import ProgressLine
from liquidity.cli.shared import check_outputs, given_options, present
from liquidity.cli.text import folded, tables_text
from liquidity.errors import count_of
from liquidity.inputs.files.contents import Contents
from liquidity.inputs.files.workbook import COMMITTEE_TITLE, RANGE_TITLE
from liquidity.inputs.fund_case import FundInputs
from liquidity.inputs.fund_files import Shared
from liquidity.inputs.settings import BOOK_OPTIONS
from liquidity.reports.writing import write_file
from liquidity.tables import Record, Result

_SOME_FUNDS_FAILED = 3


def stress(arguments: Namespace) -> str:
    return _run(arguments, "Solving the scenarios", jobs.stress)


def redeem(arguments: Namespace) -> str:
    return _run(arguments, "Redeeming", lambda inputs, _: jobs.redeem(inputs, arguments.scenario))


def classify(arguments: Namespace) -> str:
    return _run(
        arguments, "Classifying", lambda inputs, _: jobs.classify(inputs, arguments.scenario)
    )


def reverse(arguments: Namespace) -> str:
    return _run(
        arguments,
        "Searching",
        lambda inputs, count: jobs.reverse(inputs, arguments.scenario, count),
    )


def committee(arguments: Namespace) -> str:
    from liquidity.reports.committee import write_committee  # slow to import

    check_outputs(arguments, COMMITTEE_TITLE)
    with ProgressLine("Testing the fund") as progress:
        shared, positions = shared_inputs(arguments), Contents.of(arguments.positions)
        inputs, result = write_committee(arguments.report, positions, shared, progress.count)
    text = present(result, _settings(inputs, arguments), arguments, _layout)
    findings = [*result.details["findings"], f"Wrote {arguments.report}."]
    return text if arguments.json else "\n".join([text, "", *findings])


def fund_range(arguments: Namespace) -> tuple[str, int]:
    from liquidity.analyses import executors  # slow to import
    from liquidity.analyses import ranges as run
    from liquidity.reports import fund_range as summary  # slow to import

    inputs = check_outputs(arguments, RANGE_TITLE)
    outputs = [path for path in (arguments.report, arguments.output) if path]
    with ProgressLine("Testing the funds") as progress:
        new_executor = partial(executors.local, arguments.workers and int(arguments.workers))
        if arguments.scheduler:
            new_executor = partial(executors.dask, arguments.scheduler)
        shared = shared_inputs(arguments)
        tested = run.run_range(
            arguments.folder, shared, new_executor, [*inputs, *outputs], progress.count
        )
        result = summary.range_result(tested)
        if arguments.report:
            write_file(arguments.report, summary.range_bytes(tested, result, shared))
    for fund in tested.funds:
        if fund.error:
            print(f"liquidity: {fund.name} failed: {fund.error}", file=sys.stderr)

    def layout(_: object, totals: Record, __: object, notes: Sequence[str]) -> str:
        rows = [row | {"error": row["error"] and "failed"} for row in summary.funds_table(result)]
        return tables_text(folded(rows), totals, {}, notes)

    text = present(result, dict(shared.options), arguments, layout)
    return text, _SOME_FUNDS_FAILED * any(fund.error != "" for fund in tested.funds)


def _run(
    arguments: Namespace,
    stage: str,
    work: Callable[[FundInputs, Callable[[int, int], None]], Result],
) -> str:
    check_outputs(arguments)
    with ProgressLine("Reading") as progress:
        needs_scenarios = getattr(arguments, "scenario", "every one") is not None
        inputs = shared_inputs(arguments).read(Contents.of(arguments.positions), needs_scenarios)
        progress.begin(f"{stage}, for {count_of(len(inputs.fund.portfolio.bonds), 'position')}")
        result = work(inputs, progress.count)
    if arguments.scenarios and not needs_scenarios:
        unused = f"This is the base case. To use {arguments.scenarios}, give --scenario NAME."
        result = evolve(result, notes=[*result.notes, unused])
    layout = partial(_layout, profile=result.details.get("profile"))
    return present(result, _settings(inputs, arguments), arguments, layout)


def shared_inputs(arguments: Namespace) -> Shared:
    options = given_options(arguments, BOOK_OPTIONS)
    return Shared.of(
        arguments.correlation, arguments.factors, arguments.market, arguments.scenarios, options
    )


def _settings(inputs: FundInputs, arguments: Namespace) -> Record:
    terms = {option.name: getattr(inputs.terms, option.name) for option in arguments.terms}
    return asdict(inputs.book.sources.settings) | terms


def _layout(
    rows: Sequence[Record],
    summary: Record,
    settings: Record,
    notes: Sequence[str],
    profile: list[Record] | None = None,
) -> str:
    if "finding" in rows[0]:
        findings = dict.fromkeys(row["finding"] for row in rows)
        tables = [[row | {"finding": None} for row in rows], [{"finding": f} for f in findings]]
    else:
        tables = folded(rows, keys=2 if "id" in rows[0] and "scenario" in rows[0] else 1)
    if "days_to_meet" in summary:
        summary = summary | {"days_to_meet": summary["days_to_meet"] or "never"}
    return tables_text([*tables, *filter(None, [profile])], summary, settings, notes)
