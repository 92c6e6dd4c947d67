"""How a file was understood, and what it still lacks."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np
from attrs import asdict, evolve

from liquidity import inputs
from liquidity.analyses.declaration import Argument, analysis
from liquidity.analyses.inspection_tables import INSPECTORS, columns_of
from liquidity.analyses.kinds import KINDS, kind_rows
from liquidity.analyses.presentation import Presentation, Shown, other_tables
from liquidity.errors import (
    InputError,
    Note,
    Phrase,
    Problems,
    Use,
    count_of,
    list_names,
    listed,
    message_of,
    phrase,
    problems_of,
    with_code,
)
from liquidity.inputs import Case, Grid, Holdings, Setting, Source
from liquidity.tables import Record, Result

_HAS_TERMS = Note(
    "The file has terms, from which other commands estimate a market if it has no adv or no "
    "volatility. ",
    phrase(
        "To see how it is then read, and every position's kind, give {}.", Use("from_terms", "yes")
    ),
    code="terms_available",
)
_MOST_FOR_KINDS = 2000  # positions, up to which their kinds are shown unasked
_FILE = Setting("file", "holdings, or any other table that a command takes; or FILE.xlsx:SHEET")
_SAVE = Setting(
    "save_layout", "write how the holdings are read, as a layout to correct and read by"
)


def _inspect_answer(result: Result) -> list[str]:
    totals, lacking = result.totals, [gap["name"] for gap in result.tables["missing"]]
    said = f"{totals['source']} is read as {totals['kind']}."
    if result.reading:
        said += f" {result.reading.in_brief}"
    return [said + (f" It lacks {', '.join(lacking)}." if lacking else "")]


def _layout(result: Result, rows: list[Record]) -> Shown:
    missing = []
    for gap in result.tables["missing"]:
        ids = f" ({list_names(gap['ids'])})" if gap["positions"] < 9 else ""
        default = f", so {gap['default']:g} would be used" if gap["default"] else ""
        lack = f"{gap['name']}, for {count_of(gap['positions'], 'position')}{ids}{default}"
        missing.append(Phrase(f"Missing: {lack}. ", gap["remedy"]))
    # To the cent, so that they can be checked against the file's own totals.
    stated = {n: result.totals.get(n) for n in ("market_value", "net_assets", "cash")}
    in_cents = {name: f"{value:,.2f}" for name, value in stated.items() if value is not None}
    shown = evolve(result, totals=result.totals | in_cents, settings=None)
    return Shown(shown, [rows, *other_tables(result)], missing, is_after_urgent=True)


_inspecting = partial(
    analysis,
    name="inspect",
    help="how a file is understood, and what it lacks",
    uses=(
        inputs.READING,
        inputs.DATE_ORDER,
        "repair_correlation",
        "assume_correlation",
        "days_per_year",
    ),
    tables={"columns": ("column", "heading", "meaning", "unit")},
    occasional_tables={"kinds": KINDS},
    presentation=Presentation(
        _inspect_answer,
        _layout,
        brief_tables={"": "", "kinds": "market_class market_kind gross_share kind_evidence"},
    ),
)


@_inspecting(
    arguments=[
        Argument(_FILE, "table", is_required=True, is_operand=True),
        Argument(_SAVE, "output", suffix=".toml"),
    ],
    reads_book=False,
)
def inspect_file(case: Case, file: Source, save_layout: Path | None = None) -> Result:
    tables = case.open(file)
    try:  # the table that the other commands would take, if there is one
        grid = evolve(case, tables=tables).positions_table
    except InputError as error:
        try:
            grid = tables.main("positions", lambda grid: bool(inputs.kind_of(grid, case.reading)))
        except InputError:
            raise error from None
    # The reader of positions says what a table of no known kind lacks.
    kind = (not case.layout and inputs.kind_of(grid, case.reading)) or "positions"
    if kind == "positions":
        case = inputs.load(evolve(case.sources, positions=file), tables)
    elif save_layout:
        fault = f"{grid.source} is read as {kind}, and only holdings have a layout"
        raise InputError(fault, phrase("Leave out {}.", Use("save_layout")))
    result = _inspect(case, grid, kind)
    if not save_layout:
        return result
    advice = phrase("Check it, and then give {}.", Use("layout", str(save_layout)))
    note = Note.warning(f"The layout is in {save_layout}. ", advice, code="layout_saved")
    return evolve(result, exports={save_layout: layout_of(case)}, notes=[note, *result.notes])


def layout_of(case: Case) -> str:
    """The layout is given even if the file's totals contradict it, so that it can be corrected."""
    try:
        holdings = case.holdings(Problems())
    except inputs.ContradictionError:
        case = case.given(ignore_checks=True)
        holdings = case.holdings(Problems())
    if holdings.ledger.has_terms and not holdings.terms:
        holdings = case.given(from_terms="yes").holdings(Problems())
    return inputs.layout_text(holdings, case.reading)


@_inspecting()
def inspect_positions(case: Case) -> Result:
    return _inspect(case, case.positions_table, "positions")


@_inspecting()
def inspect_layout(case: Case) -> Result:
    result = inspect_positions(case)
    return evolve(result, tables={**result.tables, "layout": layout_of(case).splitlines()})


def _inspect(case: Case, grid: Grid, kind: str) -> Result:
    problems = Problems()
    result = INSPECTORS.get(kind, _positions)(case, grid, problems)
    failures = listed(problems.found)
    return evolve(
        result,
        tables={
            "columns": [],
            "left_out": [],
            "missing": [],
            **result.tables,
            "problems": failures,
        },
        totals={"source": grid.source, "kind": kind, **result.totals},
        failures=[message_of(problems.found)] if failures else [],
    )


def _missing(holdings: Holdings, assumed: Collection[str]) -> list[Record]:
    held, missing = holdings.held, list[Record]()
    for name in inputs.MARKET_NAMES:
        if (keys := inputs.lacking(holdings, name)) and name not in assumed:
            has_default = name in inputs.MARKET_DEFAULTS and len(keys) == len(held)
            is_default = has_default and not inputs.look_alikes(holdings, name)
            missing.append(
                {
                    "name": name,
                    "positions": len(keys),
                    "ids": [held[key].label.id for key in keys[:20]],
                    "default": inputs.MARKET_DEFAULTS[name] if is_default else None,
                    "remedy": inputs.how_to_give(holdings, name),
                }
            )
    return missing


def _kinds(case: Case, holdings: Holdings, is_open: bool) -> tuple[list[Record], list[str]]:
    """The kinds of bond as other commands would take them. This reads the file again."""
    is_quick = is_open and holdings.ledger.has_terms and len(holdings.held) <= _MOST_FOR_KINDS
    if not (holdings.terms or is_quick):
        return [], []
    try:
        modelled = (case if holdings.terms else case.given(from_terms="auto")).positions.from_terms
    except InputError as error:
        return [], [
            Note.warning(
                "Its kinds of bond are not shown. ",
                message_of(problems_of(error)),
                code="kinds_not_shown",
            )
        ]
    if not modelled:
        return [], []
    doubts = with_code(modelled.notes, "kind_by_default")
    return kind_rows(modelled.model, modelled.portfolio), [*doubts]


def _as_it_stands(case: Case, problems: Problems) -> tuple[Case, Holdings]:
    """Read with no market from terms, unless no position would be left, as in a fund of pools."""
    bare = case.given(from_terms=inputs.ONLY_IF_OURS)
    try:
        return bare, bare.holdings(problems)
    except inputs.ContradictionError:
        raise
    except InputError:
        return case, case.holdings(problems)


def _positions(case: Case, grid: Grid, problems: Problems) -> Result:
    is_open = case.setting("from_terms") == "auto"
    try:
        case, holdings = (
            _as_it_stands(case, problems) if is_open else (case, case.holdings(problems))
        )
    except inputs.ContradictionError as error:
        problems.add_error(error)
        return Result(
            tables={"columns": columns_of(error.table)}, reading=inputs.Reading("refused")
        )
    held = holdings.held
    faces, values = [h.face for h in held.values()], [h.gross_value for h in held.values()]
    shares, of_terms = (
        {key: abs(h.value) for key, h in held.items()},
        {c.place: c for c in holdings.tags},
    )
    suggestion = (
        [_HAS_TERMS] if is_open and holdings.ledger.has_terms and not holdings.terms else []
    )
    kinds, on_kinds = _kinds(case, holdings, is_open) if not problems.found else ([], [])
    every = [of_terms.get(column.place, column) for column in holdings.table.every_column]
    return Result(
        tables={
            "columns": columns_of(evolve(holdings.table, every_column=every)),
            "left_out": list(map(asdict, holdings.left_out.groups)),
            "missing": [] if holdings.terms else _missing(holdings, case.reading.assume),
            **({"kinds": kinds} if kinds else {}),
        },
        totals={
            "header_row": holdings.table.header.number or None,
            "positions": len(held),
            "shorts": sum(face < 0 for face in faces),
            "net_face": _finite(sum(faces)),
            "gross_face": _finite(sum(map(abs, faces))),
            "market_value": None if None in values else _finite(sum(filter(None, values))),
            "net_assets": holdings.left_out.net_assets,
            "cash": holdings.left_out.cash,
        },
        columns={"kinds": KINDS} if kinds else {},
        identity=case.identity_of(holdings),
        reading=inputs.Reading("refused") if problems.found else holdings.reading,
        notes=holdings.notes
        + holdings.remarks.notes({k: h.label.id for k, h in held.items()}, shares)
        + suggestion
        + on_kinds,
    )


def _finite(total: float) -> float | None:
    """A total that includes a refused cell is NaN, and is shown as a blank."""
    return float(total) if np.isfinite(total) else None
