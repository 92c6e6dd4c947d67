"""The committee's web page: a first screen, a pack to print, and an appendix."""

from collections.abc import Sequence
from math import isclose

from attrs import evolve

from liquidity import analyses
from liquidity.analyses import Findings
from liquidity.inputs import COMMITTEE_TITLE
from liquidity.reports import provenance
from liquidity.reports.committee import cash, overview, sections
from liquidity.reports.committee.figures import further_charts, main_charts
from liquidity.reports.content import TWO_TIMES, Section, greatest_first
from liquidity.reports.general import Run
from liquidity.reports.page import parts, tables
from liquidity.tables import Record, Result

_MOST_CASES = 16  # in a table of the pack, so that it stays within eight pages
_UNPRINTED = ("id", "daily_capacity", "capacity_binding", "aifmd_bucket", "market_value")


def committee_page(run: Run[Findings]) -> bytes:
    found = evolve(run.result.basis, notes=run.result.notes)
    base = run.result.tables["results"][0]
    return parts.document(
        COMMITTEE_TITLE,
        COMMITTEE_TITLE,
        run.result.identity,
        overview.subtitle(found),
        *_first_screen(run, found),
        parts.section(sections.findings(found), id="findings"),
        parts.section(sections.what_it_rests_on(found), id="basis"),
        *map(parts.section, sections.since_the_last_date(found, run.worded)),
        parts.section(sections.scenarios(found, _MOST_CASES), id="scenarios"),
        parts.section(cash.ladders(found.tested.ladders, _MOST_CASES), id="ladders"),
        parts.section(cash.tools(found, _MOST_CASES), id="tools"),
        parts.charts(main_charts(found, base, run.bond_names)),
        parts.section(sections.profiles(found)),
        parts.section(sections.what_would_break_it(found)),
        *parts.appendix(
            run,
            provenance.ABOUT_THE_MODEL,
            *_appendix(run, found, base, sections.market_risk(found)),
            sources=[
                ("Net assets", sections.balance(found)),
                ("Terms", sections.method(found)),
                *sections.sources(found).items(),
            ],
        ),
    )


def _first_screen(run: Run[Findings], found: Findings) -> list[str]:
    said, further = (list(map(run.worded, lines)) for lines in overview.verdict(found))
    changed = overview.what_changed(found, run.worded)
    return [
        parts.answer(said, found.tested.assessment.status, further),
        *(
            parts.titled(c.title, parts.paragraphs([" ".join(c.lines)]), id="changed")
            for c in changed
        ),
        parts.side_by_side(
            parts.section(sections.limits(found, in_full=False), id="limits"),
            parts.trust(run.result, overview.both_sides(found)),
            parts.section(overview.costs(found), id="costs"),
        ),
    ]


def _appendix(run: Run[Findings], found: Findings, base: Record, risk: Result | None) -> list[str]:
    positions = run.bond_names.in_rows(
        greatest_first(sections.by_position(found, base), "total_cost")
    )
    unprinted = _UNPRINTED if "name" in positions[0] else _UNPRINTED[1:]
    items, periods = analyses.profile_tables(found.regulatory).values()
    return [
        parts.folded(
            f"Positions ({len(positions):,}), to search and sort",
            parts.paragraphs([TWO_TIMES]),
            tables.listing(positions, unprinted=unprinted),
            id="positions",
        ),
        *map(parts.folded_section, [*_every_case(found), *sections.details(found, risk)]),
        parts.folded(
            "More charts", parts.charts(further_charts(found, base, risk, run.bond_names))
        ),
        parts.folded(
            "Swing factors, for each case's own redemption", tables.listing(_own_swings(found))
        ),
        parts.folded(
            "Annex IV",
            parts.listing("All assets against the investors", periods),
            parts.listing("Items 178 to 192", items),
        ),
    ]


def _every_case(found: Findings) -> Sequence[Section]:
    """The whole of any tables that the pack had to cut, for the appendix."""
    if (count := len(found.tested.ladders)) <= _MOST_CASES:
        return []
    return (
        sections.scenarios(found, count),
        cash.ladders(found.tested.ladders, count),
        cash.tools(found, count),
    )


def _own_swings(found: Findings) -> list[Record]:
    calibrations = [found.calibrations[ladder.scenario] for ladder in found.ladders]
    rows = analyses.calibration_tables(calibrations)["swing_factors"]
    sizes = {ladder.scenario: ladder.redemption for ladder in found.ladders}
    return [row for row in rows if isclose(row["redemption"], sizes[row["scenario"]])] or rows
