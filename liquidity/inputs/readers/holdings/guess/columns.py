"""Guess what each column of holdings means, from its heading, its values and its figures."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from attrs import evolve

from liquidity.errors import Note, Use, phrase
from liquidity.inputs.cells import (
    ANY_HOLDINGS,
    CLUES,
    CODES,
    FORCED,
    HOLDINGS,
    LABELS,
    LOOSE_RANK,
    PERCENT,
    TERMS_HEADINGS,
    Candidates,
    Column,
    ReadOptions,
    Row,
    Table,
    candidates_in,
    describe,
    is_isin,
    is_missing,
    is_number,
    possible_dates,
    with_best_columns,
    word_file,
)
from liquidity.inputs.readers.holdings.apply.rows import with_columns
from liquidity.inputs.readers.holdings.classes import (
    BOND,
    CASH_KIND,
    EQUITY,
    FUND,
    UNKNOWN,
    kind_of_class,
)
from liquidity.inputs.readers.holdings.currency import code_of
from liquidity.inputs.readers.holdings.figures import amounts
from liquidity.inputs.readers.holdings.guess.by_figures import FACE_PRICE_VALUE, SAYS_FACE, Sample
from liquidity.inputs.readers.holdings.guess.terms import term_columns
from liquidity.inputs.readers.holdings.header import has_own_header, require_amounts
from liquidity.inputs.readers.holdings.layout import AT_SOURCE, CLUE_MEANINGS, Layout
from liquidity.quantities import plain

_SHARE_OF_FUND = re.compile(
    r"\b(portfolio|total|assets|holdings|investments|mv|vermögen|actif)\b", re.I
)
_NOT_A_SIDE, _NOT_A_CLASS = map(word_file("columns").pattern, ("not_a_side", "not_a_class"))
_NAMES_A_SIDE = re.compile(r"long|short|side|\b[lb]/?s\b", re.IGNORECASE)
_NEVER_MATURE = (EQUITY, FUND, CASH_KIND)
_SIDES = ({"LONG", "SHORT"}, {"BUY", "SELL"}, {"L", "S"}, {"B", "S"})
_ROWS_SAMPLED = 60
_MOST_RIVALS, _MOST_LABELS, _LONGEST_CURRENCY = 3, 40, 24


def column_choices(table: Table, reading: ReadOptions) -> Iterator[Layout]:
    """Yield the likeliest layout of columns, then one for each rival face, price or value."""
    is_our_own = has_own_header(table.grid)
    sample = Sample(table, candidates := candidates_in(table), reading)
    by_figures, notes = sample.narrowed(may_use_spare=not is_our_own)
    offered = candidates | by_figures
    if _is_ask_less_bid(table, candidates):
        offered["bid_ask"] = []  # That spread is in points, so derive it from the quotes.
    best = _layout(evolve(table, notes=notes), offered, reading)
    require_amounts(with_columns(table, best), best)
    yield best
    others = (c for m in FACE_PRICE_VALUE if m not in reading.column for c in sample.offered[m])
    for rival in [column for column in others if column not in best.columns][:_MOST_RIVALS]:
        yield _layout(evolve(table, notes=[]), offered | {rival.meaning: [rival]}, reading)


def _is_ask_less_bid(table: Table, candidates: Candidates) -> bool:
    columns = [found[0] for m in ("bid", "ask", "bid_ask") if (found := candidates.get(m))]
    if len(columns) < 3 or columns[2].unit or columns[2].rank == FORCED:
        return False
    rows = zip(*(amounts(table.rows[:_ROWS_SAMPLED], c, "point") for c in columns), strict=True)
    gaps = [abs(ask - bid - spread) / spread for bid, ask, spread in rows if bid and ask and spread]
    return bool(gaps) and max(map(abs, gaps)) < 0.05


def _layout(table: Table, offered: Candidates, reading: ReadOptions) -> Layout:
    table = _recognised_by_values(with_best_columns(table, offered), reading)
    table = table if "name" in reading.column else _with_names_found(table)
    more_faces = _other_faces(table)
    named = table.columns.get("name")
    more_names = [c for c in offered.get("name", []) if named and c != named]
    # Any columns after our own were copied from a source file, and may not match edited faces.
    clues = [] if has_own_header(table.grid) else _clues(table)
    mark, notes = table.decimal_mark(reading)
    for face in more_faces:
        joined = (
            f"Where {table.columns['face'].heading!r} is blank, face is read from {face.heading!r}."
        )
        notes.append(Note(joined, code="face_columns_joined"))
    return Layout(
        columns=(*table.columns.values(), *more_faces, *more_names, *clues),
        terms=term_columns(table, reading.column),
        decimal=mark,
        notes=[*table.notes, *notes],
    )


def _with_names_found(table: Table) -> Table:
    """Take names from the first column, if the only label is a ticker that some rows lack."""
    first, named = table.every_column[0], table.columns.get("name")
    if first.meaning or not named or len(LABELS & table.columns.keys()) > 1:
        return table
    rows = [row for row in table.rows if is_number(table.cell(row, "face"))]
    names = {row.text(first.place) for row in rows}
    if "" in names or 4 * len(names) <= len(rows) or all(table.text(row, "name") for row in rows):
        return table
    columns = {**table.columns, "name": evolve(first, meaning="name")}
    note = Note(
        f"name is read from {first.heading!r}, going by its values.", code="column_inferred"
    )
    table = with_columns(table, Layout(columns=tuple(columns.values())))
    return evolve(table, notes=[*table.notes, note])


def _other_faces(table: Table) -> list[Column]:
    """Further columns of face, as when pools fill "Current Face" and bonds "Par Value"."""
    if not (face := table.columns.get("face")) or face.rank == FORCED:
        return []
    found = []
    for other in (describe(c.place, c.heading, HOLDINGS) for c in table.unused()):
        is_alike = (other.meaning, other.unit, other.currency) == ("face", face.unit, face.currency)
        if is_alike and SAYS_FACE.search(other.heading):
            given = [row for row in table.rows if is_number(row.at(other.place))]
            if given and all(is_missing(row.at(face.place)) for row in given):
                found.append(other)
    return found


def _clues(table: Table) -> list[Column]:
    """The best column for each clue, such as the weight or the fund's name."""
    found = []
    for column in table.unused():
        clue = describe(column.place, column.heading, CLUES)
        is_of_whole = clue.meaning in ("net_assets", "fund", "weight") or column.heading == "%"
        if clue.unit is PERCENT and (
            is_of_whole
            or _SHARE_OF_FUND.search(column.heading)
            or describe(0, column.heading, ANY_HOLDINGS).meaning == "market_value"
        ):
            clue = evolve(clue, meaning="weight")
        if clue.meaning in CLUE_MEANINGS and table.has_values(clue):
            found.append(clue)
    return list({c.meaning: c for c in sorted(found, key=lambda c: (-c.rank, -c.place))}.values())


def _recognised_by_values(table: Table, reading: ReadOptions) -> Table:
    """Recognise columns of sides, currencies, ISINs and classes by their values alone."""
    size = "face" if "face" in table.columns else "market_value"
    rows = [row for row in table.rows if is_number(table.cell(row, size))]
    columns, notes = dict(table.columns), list(table.notes)
    if _is_the_accounts_type(table, rows):
        del columns["asset_class"]
    has_currencies = len({table.text(row, "currency") for row in rows} - {""}) > 1
    for column in (c for c in table.every_column if not c.meaning or c.rank >= LOOSE_RANK):
        term = describe(0, column.heading, TERMS_HEADINGS).meaning
        meaning = "" if "currency" in term else _meaning_of_values(column, rows)
        if not (meaning or column.meaning or term or has_own_header(table.grid)):
            meaning = "asset_class" if _holds_classes(table, column, rows) else ""
        if meaning == "isin" and ("isin" in columns or not _tells_rows_apart(table, column, rows)):
            continue  # such as a column with the fund's own ISIN
        is_wanted = meaning not in columns or (meaning == "currency" and not has_currencies)
        if meaning and is_wanted and meaning not in reading.column:
            columns.pop(column.meaning, None)
            columns[meaning] = evolve(column, meaning=meaning)
            has_currencies |= meaning == "currency"
            read = f"{meaning} is read from {column.heading!r}, going by its values. "
            advice = phrase("If that is wrong, give {}.", Use(f"column_{meaning}", ""))
            notes.append(Note.warning(read, advice, code="column_inferred"))
    return evolve(with_columns(table, Layout(columns=tuple(columns.values()))), notes=notes)


def _is_the_accounts_type(table: Table, rows: Sequence[Row]) -> bool:
    """Whether "Type" is a broker's account type, cash or margin, and not an asset class."""
    column = table.columns.get("asset_class")
    if not column or column.rank <= 0 or plain(column.heading) != "type":
        return False
    types = {row.text(column.place).casefold() for row in rows}
    return types <= {"cash", "margin", "short", ""}


def _tells_rows_apart(table: Table, column: Column, rows: Sequence[Row]) -> bool:
    """Whether a column tells the rows apart about as well as their ids or names do."""
    coded = [row for row in rows if not is_missing(row.at(column.place))]
    labels = {table.text(row, "id") or table.text(row, "name") for row in coded}
    return 2 * len({row.at(column.place) for row in coded}) > len(labels)


def _texts(column: Column, rows: Sequence[Row], longest: int) -> set[str]:
    """A column's distinct texts; empty if any is a number or is longer than `longest`."""
    texts: set[str] = set()
    for row in rows:
        if (cell := row.at(column.place)) not in texts and not is_missing(cell):
            if not isinstance(cell, str) or len(cell) > longest or is_number(cell):
                return set()
            texts.add(cell)
    return texts


def _holds_classes(table: Table, column: Column, rows: Sequence[Row]) -> bool:
    """Whether most of a column's labels are known asset classes, both bonds and others."""
    texts = set() if _NOT_A_CLASS.search(column.heading) else _texts(column, rows, 60)
    if len(texts) > _MOST_LABELS or any(char.isdigit() for text in texts for char in text):
        return False
    known = [kind for kind in map(kind_of_class, texts) if kind != UNKNOWN]
    if BOND not in known or len({*known}) < 2 or len(known) < 0.75 * len(texts):
        return False
    # Shares and cash do not mature. If these rows do, the column describes something else.
    undated = [row for row in rows if kind_of_class(row.text(column.place)) in _NEVER_MATURE]
    places = [c.place for c in table.passed_over("maturity", TERMS_HEADINGS)]
    dated = sum(any(possible_dates(row.at(place)) for place in places) for row in undated)
    return 2 * dated <= len(undated)


def _meaning_of_values(column: Column, rows: Sequence[Row]) -> str:
    texts = {text.upper() for text in _texts(column, rows, _LONGEST_CURRENCY)}
    if not texts or column.heading.endswith(AT_SOURCE):
        return ""
    codes = {text if len(text) < 4 else code_of(text) for text in islice(texts, _MOST_LABELS)}
    if len(codes & CODES) > 1 and all(len(code) == 3 for code in codes):
        return "currency"
    if all(map(is_isin, texts)):
        return "isin"
    is_sure = bool(_NAMES_A_SIDE.search(column.heading)) or texts == {"SHORT"}
    is_a_side = any(texts == pair or (texts < pair and is_sure) for pair in _SIDES)
    return "side" if is_a_side and not _NOT_A_SIDE.search(column.heading) else ""
