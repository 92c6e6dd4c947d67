"""Work out which positions are short, where the face itself has no sign."""

import re
from collections.abc import Sequence

from liquidity.errors import Note
from liquidity.inputs.cells import Row, is_missing, is_number, word_file
from liquidity.inputs.readers.holdings.lines import Line
from liquidity.inputs.readers.holdings.market_columns import Columns

_SIGNS = {
    word: 1 if side == "long" else -1 for word, side in word_file("rows").meanings("sides").items()
}
_SHORTS = re.compile(r"\bshorts?\b(?![ -]?(term|dur|dated|matur|end|name))", re.IGNORECASE)
_NOT_ONLY_SHORTS = re.compile(r"\b(longs?|fund|etf|ultra)\b", re.IGNORECASE)
_LONGEST_SECTION_NAME = 60
_LONGS = re.compile(r"\blongs?\b", re.IGNORECASE)


def signed_faces(
    columns: Columns, faces: Sequence[float | None], bonds: Sequence[Line], titles: Sequence[Row]
) -> list[float | None]:
    """The faces, made negative where a column of sides or a negative value shows a short."""
    _refuse_a_column_of_shorts(columns)
    if "side" in columns.table.columns and not _is_only_of_derivatives(columns, bonds):
        signs = [_stated_sign(columns, n, face, bonds[n].value) for n, face in enumerate(faces)]
        cause = "the side is short"
    else:
        signs = [-1 if (line.value or 0) < 0 else 0 for line in bonds]
        cause = "the market value is negative"
    turned = [place for place, face in enumerate(faces) if (face or 0) > 0 and signs[place] < 0]
    columns.remark(Note(f"face is made negative, since {cause}", code="face_made_negative"), turned)
    result = [
        face and (-abs(face) if sign < 0 else face) for face, sign in zip(faces, signs, strict=True)
    ]
    if "side" not in columns.table.columns:
        _refuse_a_section_of_unsigned_shorts(columns, result, titles)
    return result


def _is_only_of_derivatives(columns: Columns, lines: Sequence[Line]) -> bool:
    """Whether the column of sides is filled for derivatives only."""
    rows = zip(lines, columns.rows, strict=True)
    sided = [line for line, row in rows if not is_missing(columns.table.cell(row, "side"))]
    return bool(sided) and all(line.derivative for line in sided)


def _stated_sign(columns: Columns, place: int, face: float | None, value: float | None) -> int:
    text = columns.table.text(columns.rows[place], "side")
    sign = _SIGNS.get(text.casefold(), 0)
    if face and value and is_missing(text):
        return -1 if value < 0 else 0
    if face and not sign:
        fault = "blank" if is_missing(text) else f"{text!r:.40}"
        columns.problems.add(f"the side is {fault}", "Give Long or Short.", columns.where(place))
    elif face and sign > 0 > face:
        columns.problems.add(
            "it is long, but its face is negative", "Mend one of them.", columns.where(place)
        )
    return sign


def _refuse_a_column_of_shorts(columns: Columns) -> None:
    table = columns.table
    if "face" not in table.columns or not _LONGS.search(table.columns["face"].heading):
        return
    for column in (column for column in table.unused() if _SHORTS.search(column.heading)):
        if any(is_number(row.at(column.place)) for row in columns.rows):
            columns.problems.add(
                f"shorts are in a column of their own, {column.heading!r}",
                "Add a column headed face, of the long amount less the short.",
                table.source,
            )
            return


def _refuse_a_section_of_unsigned_shorts(
    columns: Columns, faces: Sequence[float | None], titles: Sequence[Row]
) -> None:
    if any((face or 0) < 0 for face in faces) or not columns.rows:
        return
    for title in titles[max(len(columns.table.above) - 1, 0) :]:
        text = "" if title.has_several else title.text(title.first)
        is_short = (
            len(text) < _LONGEST_SECTION_NAME
            and _SHORTS.search(text)
            and not _NOT_ONLY_SHORTS.search(text)
        )
        if is_short and title.number < columns.rows[-1].number:
            columns.problems.add(
                "it heads a section of shorts, but their faces are positive",
                "Make them negative, or add a Long/Short column.",
                columns.table.grid.where(title),
            )
