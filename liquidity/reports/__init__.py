"""Results as workbooks, pages and CSV files, written so that nothing is lost."""

from liquidity.reports.charts import (
    CASH_LADDER,
    COST_BY_STRATEGY,
    COST_BY_TIME,
    COST_OF_HASTE,
    COVERAGE,
    FRONTIER,
    HOLDINGS,
    OPTIMAL_COSTS,
    OPTIMAL_TIMES,
    SALE_CURVE,
    STUDY_HEADINGS,
    TIME_BY_SIZE,
    Figure,
    frontier_chart,
    line_chart,
    place_in_pairs,
)
from liquidity.reports.general import named_notes
from liquidity.reports.input_sheets import (
    INPUT_TAB,
    LARGEST_SHEET_MATRIX,
    POSITION_INPUTS,
    Rows,
    as_saved,
    date_places,
    given_correlation_rows,
    has_oversized_matrix,
    investor_rows,
    limit_input_rows,
    position_rows,
    put_input_heading,
    scenario_rows,
    setting_rows,
    words_format,
    write_correlation,
    write_investors,
    write_limits,
    write_positions,
    write_scenarios,
    write_settings,
)
from liquidity.reports.market_model import write_parameters
from liquidity.reports.provenance import as_flag, settings_text
from liquidity.reports.run import has_page, has_report, run_analysis
from liquidity.reports.workbook import (
    GREY,
    LEFT,
    NAVY,
    RIGHT,
    STATUS_LOOKS,
    TOTALS_HEADINGS,
    Block,
    Sheet,
    WorkbookWriter,
    text_width,
)
from liquidity.reports.writing import check_output, write_example, write_file
