"""Read a matrix or loadings as a valid correlation of the positions."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from attrs import evolve, frozen

from liquidity.arrays import Floats
from liquidity.book import (
    Correlation,
    FactorCorrelation,
    check_entries,
    check_loadings,
    is_semidefinite,
)
from liquidity.errors import Note, Place, Problems, count_of, list_names, located
from liquidity.inputs.cells import (
    LARGEST_MATRIX,
    Grid,
    Label,
    NumberReader,
    ReadOptions,
    Row,
    decimal_mark,
    parse_number,
    require_within,
)
from liquidity.inputs.readers.correlation_layout import CorrelationLayout, from_pairs, locate
from liquidity.market import extend_correlation, nearest_correlation
from liquidity.quantities import CORRELATION, LOADING


@frozen(eq=False)
class ReadCorrelation:
    """A correlation as it was read. `Portfolio` checks that a matrix is semidefinite."""

    correlation: Correlation
    notes: list[str]
    assumed: Sequence[int] = ()  # the indexes of the bonds that the grid does not cover
    layout: CorrelationLayout | None = None


def read_correlation(
    grid: Grid, labels: Sequence[Label], reading: ReadOptions, only_factors: bool = False
) -> ReadCorrelation:
    if (cell := grid.only_cell()) is not None and not only_factors:
        number = parse_number(cell, CORRELATION, grid.source, reading.decimal)
        return ReadCorrelation(number, [*grid.notes])
    grid = from_pairs(grid)
    layout = locate(grid, labels, only_factors, may_lack="correlation" in reading.assume)
    if not layout.is_loadings:
        require_within(f"A matrix from {grid.source}", len(labels), LARGEST_MATRIX, "bonds")
    covered = [(row, label.id) for row, label in zip(layout.rows, labels, strict=True) if row]
    rows, ids = [row for row, _ in covered], [name for _, name in covered]
    numbers, notes = _numbers(grid, layout, rows, ids, reading)

    known: Floats | FactorCorrelation
    if layout.is_loadings:
        known = FactorCorrelation(check_loadings(numbers, list(map(grid.where, rows, ids))))
    else:
        known = _as_matrix(grid.source, numbers, ids, reading.repair_correlation, notes)
    if not layout.has_ids:
        remark = f"{grid.source} has no ids, so it is taken in the positions' order"
        notes.append(Note.on_book(Note.warning(remark, code="correlation_order_assumed")))
    if layout.unheld:
        unheld = f"{count_of(len(layout.unheld), 'bond')} not held: {list_names(layout.unheld)}"
        notes.append(Note(f"{grid.source} covers {unheld}.", code="bonds_not_held"))
    is_covered = np.array([row is not None for row in layout.rows])
    if not is_covered.all():
        known = extend_correlation(known, is_covered, reading.assume["correlation"])
    return ReadCorrelation(known, notes, np.flatnonzero(~is_covered).tolist(), layout)


def _numbers(
    grid: Grid,
    layout: CorrelationLayout,
    rows: Sequence[Row],
    ids: Sequence[str],
    reading: ReadOptions,
) -> tuple[Floats, list[str]]:
    """Read the numbers. If only one triangle of a matrix is filled, mirror it."""
    order, problems = np.argsort(layout.columns).tolist(), Problems()
    places = sorted(layout.columns)
    sample = (row.at(place) for row in rows[-30:] for place in places[:100])
    mark, notes = decimal_mark(grid, sample, reading.decimal)
    reader = NumberReader(grid, mark, problems)
    kind = LOADING if layout.is_loadings else CORRELATION

    def where(row: int, column: int) -> Place:
        return evolve(grid.where(rows[row], ids[row]), column=layout.headings[column])

    def where_in_file_order(row: int, place: int) -> Place:
        return where(row, order[place])

    numbers = np.empty((len(rows), len(places)))
    for index, row in enumerate(rows):
        numbers[index, order] = reader.block(row, places, kind, partial(where_in_file_order, index))
    problems.raise_if_any()

    blank = np.isnan(numbers)
    if not layout.is_loadings and blank.any():
        pairs = ~np.eye(len(rows), dtype=bool)
        if (blank != blank.T)[pairs].all():
            numbers = np.where(blank, numbers.T, numbers)
        if blank.diagonal().all() and not np.isnan(numbers[pairs]).any():
            np.fill_diagonal(numbers, 100 if np.abs(numbers[pairs]).max(initial=0) > 1 else 1)
            remark = f"The diagonal of {grid.source} is blank, and is taken as 1"
            notes.append(Note.on_book(Note(remark, code="correlation_diagonal_blank")))
        blank = np.isnan(numbers)
        if (in_neither := blank & blank.T).any():  # Report only pairs that both triangles lack.
            blank = in_neither
    for row_place, column_place in np.argwhere(blank)[:1000].tolist():
        problems.add_error(kind.error(where(row_place, column_place), "is blank"))
    problems.raise_if_any()
    return numbers, [*grid.notes, *notes]


def _as_matrix(
    source: str, numbers: Floats, ids: Sequence[str], repair: bool, notes: list[str]
) -> Floats:
    if np.allclose(numbers.diagonal(), 100):
        numbers = numbers / 100
        converted = Note(f"{source} is converted from percent", code="unit_converted")
        notes.append(Note.on_book(converted))
    with located(source):
        matrix = check_entries(numbers, ids)
    if not repair or is_semidefinite(matrix):
        return matrix
    nearest = nearest_correlation(matrix)
    moves = np.abs(nearest - matrix)
    i, j = divmod(int(moves.argmax()), len(ids))
    invalid = (
        f"{source} is not a valid correlation (its smallest eigenvalue is "
        f"{np.linalg.eigvalsh(matrix)[0]:.3g}), so the nearest valid one is used"
    )
    repaired = Note.on_book(Note.warning(invalid, code="correlation_repaired"))
    moved = (
        f" It moved {np.linalg.norm(moves):.3g} in Frobenius norm; the greatest change is {ids[i]} "
        f"with {ids[j]}, from {matrix[i, j]:.3g} to {nearest[i, j]:.3g}."
    )
    notes.append(Note(repaired, moved))
    return nearest
