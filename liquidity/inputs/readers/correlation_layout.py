"""Locate a correlation matrix or factor loadings in a grid, and each bond's row and column."""

from collections import Counter
from collections.abc import Sequence

from attrs import frozen

from liquidity.errors import Aside, InputError, Phrase, Problems, Use, count_of, list_names, phrase
from liquidity.inputs.cells import (
    LARGEST_MATRIX,
    Cell,
    Finder,
    Grid,
    Label,
    Row,
    cell_text,
    is_code,
    is_error,
    is_missing,
    is_number,
    key_of,
    refuse_header_errors,
    require_within,
)

_ROWS_SEARCHED, _COLUMNS_SEARCHED = 50, 12


@frozen(kw_only=True)
class CorrelationLayout:
    is_loadings: bool
    header_row: int | None
    rows: list[Row | None]  # each bond's row; None if the grid lacks the bond
    columns: list[int]  # of the factors, or of the covered bonds
    headings: list[str]
    unheld: list[str]  # ids in the grid that are not positions
    has_ids: bool = True


def locate(
    grid: Grid, labels: Sequence[Label], only_factors: bool, may_lack: bool
) -> CorrelationLayout:
    """Find the matrix or loadings. With `may_lack`, the grid need not cover every bond."""
    keys = {
        key for label in labels for key in (*label.codes, key_of(label.id), key_of(label.name))
    } - {""}
    top = grid.rows[:_ROWS_SEARCHED]
    counts = [sum(_key(cell) in keys for cell in row.cells) for row in top]
    factors = [len(_factor_columns(row)) for row in top]
    if max(factors) and (only_factors or not counts[_last_greatest(factors)]):
        return _loadings(grid, _last_greatest(factors), labels, keys, may_lack)
    if only_factors:
        raise _not_loadings(grid, top[0])
    if bare := _bare_numbers(grid):
        return _unlabelled(grid, bare, labels)
    widest = max(range(len(top)), key=lambda i: (counts[i] if top[i].has_several else 0, -i))
    return _matrix(grid, widest, labels, keys, may_lack)


def from_pairs(grid: Grid) -> Grid:
    """Turn a list of (id, id, correlation) into a matrix. Any other grid is returned as it is."""
    used = grid.used_columns() if len(grid.rows[-1].cells) < _COLUMNS_SEARCHED else []
    rows = [row for row in grid.rows if len(used) == 3 and is_number(row.at(used[2]))]
    names = [(row.text(used[0]), row.text(used[1])) for row in rows]
    are_ids = all(text and (not is_number(text) or is_code(text)) for p in names for text in p)
    if not (names and are_ids) or any(map(_factor_columns, grid.rows[:5])):
        return grid
    ids = list(dict.fromkeys(text for pair in names for text in pair))
    require_within(grid.source, len(ids), LARGEST_MATRIX, "bonds")
    cells: dict[tuple[str, str], Cell] = {}
    for row, pair in zip(rows, names, strict=True):
        if cells.setdefault(pair, row.at(used[2])) != row.at(used[2]):
            raise InputError("this pair has another value above", "Keep one.", grid.where(row))
    matrix = [
        [a, *(cells.get((a, b), cells.get((b, a), "1" if a == b else "")) for b in ids)]
        for a in ids
    ]
    return Grid.of(f"{grid.source} (as a matrix)", [["", *ids], *matrix], notes=grid.notes)


def own_labels(grid: Grid) -> list[Label]:
    """The bonds that a grid covers, found without any positions to match them to."""
    grid = from_pairs(grid)
    top = grid.rows[:_ROWS_SEARCHED]
    factors = [len(_factor_columns(row)) for row in top]
    if max(factors):
        body = [row for row in grid.rows[_last_greatest(factors) + 1 :] if row.has_several]
        return [Label(row.text(row.first)) for row in body]
    if bare := _bare_numbers(grid):
        return [Label(str(number + 1)) for number in range(len(bare))]
    best: list[str] = []
    for column in range(_COLUMNS_SEARCHED):
        last_seen = {_key(row.at(column)): index for index, row in enumerate(grid.rows)} | {"": 0}
        for index, row in enumerate(top):
            shared = [
                cell_text(cell)
                for cell in row.cells[column + 1 :]
                if last_seen.get(_key(cell), 0) > index
            ]
            if len(set(shared)) > len(best) and not any("." in s and is_number(s) for s in shared):
                best = list(dict.fromkeys(shared))
    return [Label(text) for text in best]


def _key(cell: Cell) -> str:
    return "" if isinstance(cell, float) and cell % 1 else key_of(cell_text(cell))


def _factor_columns(row: Row) -> list[int]:
    return [p for p, c in enumerate(row.cells) if isinstance(c, str) and c[:6].lower() == "factor"]


def _last_greatest(counts: Sequence[int]) -> int:
    """The index of the greatest count. The last wins a tie, to skip a title "Factor loadings"."""
    return max(range(len(counts)), key=lambda index: (counts[index], index))


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or is_error(cell)


def _bare_numbers(grid: Grid) -> list[Row]:
    """The rows of a matrix with no labels, whose top left cell is a number; otherwise none."""
    rows = [row for row in grid.rows if row.has_several or _is_value(row.at(row.first))]
    left = min((row.first for row in rows), default=0)
    is_bare = rows and _is_value(rows[0].at(left))
    return rows if is_bare and all(_is_value(c) or is_missing(c) for c in rows[0].cells) else []


def _unlabelled(grid: Grid, rows: list[Row], labels: Sequence[Label]) -> CorrelationLayout:
    columns = sorted({place for row in rows for place in row.filled()})
    if not len(rows) == len(columns) == len(labels):
        shape = f"{count_of(len(rows), 'row')} and {count_of(len(columns), 'column')}"
        raise _wrong_size(grid, shape, labels)
    return CorrelationLayout(
        is_loadings=False,
        header_row=None,
        rows=list(rows),
        columns=columns,
        headings=[label.id for label in labels],
        unheld=[],
        has_ids=False,
    )


def _matrix(
    grid: Grid, index: int, labels: Sequence[Label], keys: set[str], may_lack: bool
) -> CorrelationLayout:
    """The layout of a matrix whose header is the row at `index`."""
    body = [row for row in grid.rows[index + 1 :] if row.has_several]
    label_column = _label_column(body, keys, grid.rows[index])
    header = _with_corner(grid.rows[index], body, label_column, keys)
    header = _own_block(header, label_column, keys)
    refuse_header_errors(grid, header)
    is_only_headed = _has_only_values(body, header)
    places = [place for place in header.filled() if is_only_headed or place != label_column]
    headings = [header.text(place) for place in places]
    found = _match(grid, headings, labels, "column", may_lack)
    row_labels = headings if is_only_headed else [row.text(label_column) for row in body]
    covered = [label for label, place in zip(labels, found, strict=True) if place is not None]
    row_places = iter(_match(grid, row_labels, covered, "row", may_lack=False, is_second_axis=True))
    rows = [None if place is None else body[next(row_places) or 0] for place in found]

    _require_within_header(grid, header, list(filter(None, rows)))
    held, labelled = [place for place in found if place is not None], set(map(key_of, row_labels))
    others = map(headings.__getitem__, sorted({*range(len(headings))} - {*held}))
    return CorrelationLayout(
        is_loadings=False,
        header_row=header.number,
        rows=rows,
        columns=[places[place] for place in held],
        headings=[headings[place] for place in held],
        unheld=[text for text in others if key_of(text) in labelled],
    )


def _with_corner(header: Row, body: Sequence[Row], label_column: int, keys: set[str]) -> Row:
    """Add the blank corner cell that R leaves out of a matrix's header."""
    is_short = body and len(body[-1].cells) > len(header.cells)
    lacks_one = is_short and _key(header.at(label_column)) in keys
    return Row(header.number, ["", *header.cells]) if lacks_one else header


def _own_block(header: Row, label_column: int, keys: set[str]) -> Row:
    """Cut the header down to the matrix, if the same ids also head a table beside it."""
    named = [place for place in header.filled() if _key(header.cells[place]) in keys]
    start = next((place for place in named if place > label_column), None)
    if start is None or len({_key(header.cells[place]) for place in named}) == len(named):
        return header
    end = next(
        (p for p in range(start, len(header.cells)) if header.cells[p] == ""), len(header.cells)
    )
    return Row(header.number, [*[""] * start, *header.cells[start:end]])


def _has_only_values(body: Sequence[Row], header: Row) -> bool:
    """Whether the rows have no ids, and so follow the header's order."""
    starts = (row.first >= header.first and _is_value(row.at(row.first)) for row in body)
    return len(body) == len(header.filled()) and all(starts)


def _require_within_header(grid: Grid, header: Row, rows: Sequence[Row]) -> None:
    problems, width = Problems(), header.filled()[-1] + 1
    for row in rows if grid.delimiter else []:
        if any(map(is_number, row.cells[width:])):
            problems.add(
                f"it has more numbers than row {header.number} has headings",
                "Put quotation marks around numbers that hold the separator.",
                grid.where(row),
            )
    problems.raise_if_any()


def _loadings(
    grid: Grid, index: int, labels: Sequence[Label], keys: set[str], may_lack: bool
) -> CorrelationLayout:
    """The layout of loadings whose header is the row at `index`."""
    header = grid.rows[index]
    columns = _factor_columns(header)
    body = [row for row in grid.rows[index + 1 :] if row.filled()[-1] >= columns[0]]
    has_ids = any(row.first < columns[0] for row in body)
    label_column = _label_column(body, keys, header) if has_ids else -1
    for place in {place for row in body for place in row.filled()} - {*columns, label_column}:
        if place > label_column and all(is_number(row.at(place)) for row in body):
            raise _not_loadings(grid, header)  # It could be a factor under another name.
    rows: list[Row | None] = list(body)
    unheld: list[str] = []
    if has_ids:
        texts = [row.text(label_column) for row in body]
        found = _match(grid, texts, labels, "row", may_lack)
        rows, held = [None if place is None else body[place] for place in found], set(found)
        unheld = [text for place, text in enumerate(texts) if place not in held]
    elif len(body) != len(labels):
        raise _wrong_size(grid, f"{count_of(len(body), 'row')} of loadings", labels)
    return CorrelationLayout(
        is_loadings=True,
        header_row=header.number,
        rows=rows,
        columns=columns,
        headings=[header.text(place) for place in columns],
        unheld=unheld,
        has_ids=has_ids,
    )


def _label_column(body: Sequence[Row], keys: set[str], header: Row) -> int:
    left = min((row.first for row in body), default=0)
    last = max((len(row.cells) - 1 for row in body), default=0)
    corners = [place - 1 for place in header.filled()[1:] if header.cells[place - 1] == ""]
    columns = [*range(left, left + _COLUMNS_SEARCHED), last, *corners[:_COLUMNS_SEARCHED]]
    return max(columns, key=lambda column: len({_key(row.at(column)) for row in body} & keys))


def _match(
    grid: Grid,
    texts: Sequence[str],
    labels: Sequence[Label],
    axis: str,
    may_lack: bool,
    is_second_axis: bool = False,
) -> list[int | None]:
    """Each bond's index among the texts of one axis. Refuse a missing bond, unless `may_lack`."""
    found = _places(grid, texts, labels, axis)
    missing = [label.id for label, places in zip(labels, found, strict=True) if not places]
    fault = f"there is no {axis} for {list_names(missing)}"
    if missing and not any(found):
        remedy = (
            "Give a matrix with the positions' ids along its top and down its side, loadings, or a "
            "list of pairs."
        )
        raise InputError(fault, remedy, grid.source)
    if missing and is_second_axis:
        raise InputError(f"{fault}, though there is a column", "Give each bond both.", grid.source)
    if missing and not may_lack:
        raise InputError(
            Phrase(fault, Aside(f". Its {axis}s are {list_names(texts)}")),
            phrase(
                "Give each position its own, by id; or give {} for those that lack one.",
                Use("assume_correlation", "0.2"),
            ),
            grid.source,
        )
    return [places[0] if places else None for places in found]


def _places(
    grid: Grid, texts: Sequence[str], labels: Sequence[Label], axis: str
) -> list[list[int]]:
    """For each bond, a list of its one index among the texts, or an empty list."""
    found = list(map(Finder(list(map(Label, texts))).places, labels))
    if repeated := [label.id for label, places in zip(labels, found, strict=True) if places[1:]]:
        fault = f"several {axis}s are for {list_names(repeated)}"
        raise InputError(fault, "Keep one.", grid.source)
    takers = Counter(places[0] for places in found if places)
    if shared := [texts[place] for place, count in takers.items() if count > 1]:
        fault = f"the {axis} {list_names(shared)} fits several positions"
        raise InputError(fault, "Give each its own.", grid.source)
    return found


def _not_loadings(grid: Grid, header: Row) -> InputError:
    return InputError(
        f"its columns are {list_names([header.text(p) for p in header.filled()])}",
        "Put the ids first, and head each column of loadings factor1, factor2 and so on. A matrix "
        "is a correlation.",
        grid.source,
    )


def _wrong_size(grid: Grid, shape: str, labels: Sequence[Label]) -> InputError:
    return InputError(
        f"{grid.source} has {shape} with no ids, for {count_of(len(labels), 'position')}",
        "Give one for each position, in order, or include the ids.",
    )
