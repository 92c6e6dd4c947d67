"""Grids of cells, and the numbers, dates, headings, ids and tables in them."""

from liquidity.inputs.cells.dates import (
    MONTH_NAMES,
    ORDERS,
    DateOrder,
    date_column,
    parse_date,
    parse_dates,
    possible_dates,
    seconds_of,
    settle_order,
    sole_date,
)
from liquidity.inputs.cells.grid import (
    ERROR_MARK,
    FORMULA_STARTS,
    Cell,
    CellFormat,
    Formatted,
    Grid,
    Row,
    as_cell,
    cell_text,
    column_letter,
    filled_rows,
    is_error,
    is_missing,
    tag_text,
)
from liquidity.inputs.cells.headings import (
    LOOSE_RANK,
    Column,
    describe,
    describes_another_figure,
    is_only_a_unit,
    shape_of,
    unaccented,
)
from liquidity.inputs.cells.ids import Finder, Label, is_code, is_isin, key_of, label_of
from liquidity.inputs.cells.number_columns import NumberReader, Values, decimal_mark
from liquidity.inputs.cells.numbers import (
    are_plain_numbers,
    as_typed,
    fits,
    parse_number,
    read_number,
    require_plausible,
)
from liquidity.inputs.cells.own_dates import date_tag, holds_dates, stored_date
from liquidity.inputs.cells.read_options import ReadOptions
from liquidity.inputs.cells.size_limits import (
    LARGEST_MATRIX,
    MOST_BYTES,
    MOST_POSITIONS,
    MOST_ROWS,
    require_cells,
    require_shape,
    require_within,
)
from liquidity.inputs.cells.spelling import (
    BASIS_POINTS,
    CODES,
    COMMON_CODES,
    CURRENCY,
    ISO_CODES,
    PERCENT,
    PLAIN,
    UNITS,
    WITH_THOUSANDS,
    DecimalMark,
    Unit,
    currency_code,
    currency_in,
    is_number,
    marked_code,
    title_notes,
    titles_with_units,
)
from liquidity.inputs.cells.table import (
    FORCED,
    LABELS,
    NUMERIC,
    Candidates,
    Table,
    as_named,
    candidates_in,
    find_table,
    gives_units,
    has_header,
    is_header,
    is_named_by,
    notes_in,
    refuse_header_errors,
    table_under_header,
    unknown_heading,
    unused_columns_notes,
    used_places,
    with_best_columns,
    with_headings,
)
from liquidity.inputs.cells.tenors import as_percent, curves_in, curves_text, years_in
from liquidity.inputs.cells.vocabulary import (
    ANY_HOLDINGS,
    CLUES,
    FILLS,
    FLOWS,
    HEDGES,
    HISTORY,
    HOLDINGS,
    INVESTORS,
    LIMITS,
    MARKET,
    OWN_DAYS,
    OWN_TERMS,
    PROPOSED,
    SCENARIOS,
    TERMS_HEADINGS,
    TRADES,
    vocabulary_of,
)
from liquidity.inputs.cells.word_files import Rules, whole_words, word_file
