"""An analysis run on files, with its outputs checked first and written last."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Generic

from attrs import evolve, frozen

from liquidity import analyses
from liquidity.analyses import Analysis
from liquidity.errors import InputError, Note, count_of, list_names, ranked
from liquidity.inputs import (
    CHANGES_TITLE,
    COMMITTEE_TITLE,
    RANGE_TITLE,
    REPORT_TITLE,
    TREND_TITLE,
    VALIDATION_TITLES,
    WHAT_IF_TITLE,
    Contents,
    Sources,
    fund_key,
    read_bytes,
)
from liquidity.progress import Progress
from liquidity.reports.committee.page import committee_page
from liquidity.reports.committee.sheets import committee_report
from liquidity.reports.fund_range import range_page, range_report
from liquidity.reports.general import Run, general_report
from liquidity.reports.monitoring.changes import changes_page, changes_report
from liquidity.reports.monitoring.trend import trend_page, trend_report
from liquidity.reports.monitoring.what_if import what_if_page, what_if_report
from liquidity.reports.page import pages
from liquidity.reports.plan import plan_report
from liquidity.reports.sale import sale_report
from liquidity.reports.schedule import schedule_report
from liquidity.reports.validation import validation_page, validation_report
from liquidity.reports.writing import (
    PAGE_SUFFIXES,
    check_output,
    csv_bytes,
    doubt_of_report,
    doubt_of_table,
    free_name_beside,
    fund_of_report,
    is_page,
    write_files,
)
from liquidity.tables import BY_POSITION, Basis, Result


@frozen
class _Report(Generic[Basis]):
    """How one analysis is written. A report replaces only one that has its own title."""

    analysis: Analysis[Basis]
    title: str
    workbook: Callable[[Run[Basis]], bytes]
    page: Callable[[Run[Basis]], bytes] | None = None


_OWN_REPORTS: dict[Analysis, _Report[Any]] = {
    report.analysis: report
    for report in (
        _Report(analyses.optimize, REPORT_TITLE, plan_report, pages.plan_page),
        _Report(analyses.evaluate, REPORT_TITLE, plan_report, pages.plan_page),
        _Report(analyses.schedule, REPORT_TITLE, schedule_report, pages.schedule_page),
        _Report(analyses.blotter, REPORT_TITLE, schedule_report, pages.schedule_page),
        _Report(analyses.sell, REPORT_TITLE, sale_report, pages.sale_page),
        _Report(analyses.cost_by_redemption, REPORT_TITLE, general_report, pages.cost_page),
        _Report(analyses.committee, COMMITTEE_TITLE, committee_report, committee_page),
        _Report(analyses.fund_range, RANGE_TITLE, range_report, range_page),
        _Report(analyses.changes, CHANGES_TITLE, changes_report, changes_page),
        _Report(analyses.trend, TREND_TITLE, trend_report, trend_page),
        _Report(analyses.what_if, WHAT_IF_TITLE, what_if_report, what_if_page),
    )
}
_OWN_REPORTS |= {
    each: _Report(each, VALIDATION_TITLES[each.name], validation_report, validation_page)
    for each in (analyses.fit, analyses.flows, analyses.sensitivity)
}


def has_page(analysis: Analysis) -> bool:
    return analysis in _OWN_REPORTS and _OWN_REPORTS[analysis].page is not None


def has_report(analysis: Analysis) -> bool:
    return analysis.reads_book or analysis in _OWN_REPORTS


def run_analysis(
    analysis: Analysis,
    sources: Sources,
    arguments: Mapping[str, Any],
    *,
    report: Path | None = None,
    output: Path | None = None,
    by_position: bool = False,
    progress: Progress = None,
    begin: Callable[[str], None] = lambda _: None,
) -> Result:
    """`output` takes the main table, or that `by_position`. `begin` is told of each stage."""
    own = _OWN_REPORTS.get(analysis) or _Report(analysis, REPORT_TITLE, general_report)
    given = [
        (name, each)
        for name, value in arguments.items()
        for each in (value if isinstance(value, list) else [value])
    ]
    inputs = sources.files() + [(name, each) for name, each in given if isinstance(each, Contents)]
    of_records = {each.name for each in analysis.arguments if "record" in each.form}
    records = [each for name, each in given if name in of_records and isinstance(each, Path)]
    kept = [*(file.path for _, file in inputs), *records]
    folders = [arguments[a.name] for a in analysis.arguments if a.form == "folder"]
    main = next(iter(analysis.tables.values()))
    exports = [
        (arguments[a.name], a)
        for a in analysis.arguments
        if a.form == "output" and arguments.get(a.name)
    ]
    texts = [(path, a.suffix) for path, a in exports if a.suffix != ".csv"]
    tables = [(output, main)] if output else []
    tables += [(path, a.columns or main) for path, a in exports if a.suffix == ".csv"]
    outputs = [*(path for path, _ in (*tables, *texts)), *filter(None, [report])]
    outputs += [path for path in records if not path.exists()]
    if len({Path(os.path.realpath(path)) for path in outputs}) < len(outputs):
        raise InputError("Two outputs have the same name", "Give each its own.")

    def check_outputs() -> None:
        check = partial(check_output, inputs=kept, folders=folders)
        for path, columns in tables:
            check(path, [".csv"], doubt=partial(doubt_of_table, columns))
        for path, suffix in texts:
            check(path, [suffix])
        if report:
            suffixes = [".xlsx", *(PAGE_SUFFIXES if has_page(analysis) else ())]
            check(report, suffixes, doubt=partial(doubt_of_report, own.title))

    check_outputs()
    case = analysis.load(sources)
    if analysis.reads_book:
        begin(f"Solving {count_of(len(case.positions.bonds), 'position')}")
    result = analysis.answer(case, **arguments, outputs=outputs, progress=progress)
    if result.interruption and not result.totals["tested"]:
        return result
    contents = {}
    if report:
        begin("Writing the report")
        run = Run(
            analysis=analysis,
            case=case,
            result=result,
            path=report,
            inputs=inputs,
            progress=progress,
            arguments=arguments,
        )
        contents[report] = (own.page if own.page and is_page(report) else own.workbook)(run)
    for path, export in result.exports.items():
        contents[path] = export.encode() if isinstance(export, str) else csv_bytes(export)
    if output:
        contents[output] = csv_bytes(result.table(BY_POSITION if by_position else None))
    check_outputs()  # A file may have been saved there during the work.
    if result.interruption:
        return _written_apart(result, contents)
    return _written(result, contents, report)


def _written(result: Result, contents: dict[Path, bytes], report: Path | None) -> Result:
    """Another fund's report is kept beside the one that takes its name."""
    name = result.identity.name if result.identity else None
    other = fund_of_report(report) if report else ""
    if not (report and other) or fund_key(other) == fund_key(name or ""):
        write_files(contents)
        return result
    aside = free_name_beside(report, other)
    write_files({aside: read_bytes(report), **contents})
    remark = f"{report} was the report of {other}, which is now in {aside}."
    return evolve(
        result, notes=ranked([*result.notes, Note.warning(remark, code="report_set_aside")])
    )


def _written_apart(result: Result, contents: dict[Path, bytes]) -> Result:
    """Write an interrupted run's outputs under new names, so that they replace nothing."""
    paths = [free_name_beside(path, "stopped") if path.exists() else path for path in contents]
    write_files(dict(zip(paths, contents.values(), strict=True)))
    wrote = f" Wrote {list_names(list(map(str, paths)))}." if paths else ""
    return evolve(result, interruption=result.interruption + wrote)
