"""One reader for each kind of table, such as holdings, correlations, histories or scenarios."""

from liquidity.inputs.readers.bond_keys import (
    BondKey,
    bond_descriptions,
    bond_keys,
    bond_numbers,
    distinct_names,
    matching_rows,
)
from liquidity.inputs.readers.correlation_layout import own_labels
from liquidity.inputs.readers.correlations import read_correlation
from liquidity.inputs.readers.days import holidays_in, read_days
from liquidity.inputs.readers.fill_table import FillTable, holds_fills
from liquidity.inputs.readers.flows import FundFlows, holds_flows, read_flows
from liquidity.inputs.readers.fund import as_fund, stated_balance
from liquidity.inputs.readers.hedges import HedgeTable
from liquidity.inputs.readers.histories.daily import find_long, read_daily
from liquidity.inputs.readers.histories.entries import FIGURES, HistoryFigure
from liquidity.inputs.readers.histories.trades import find_trades, read_trade_table
from liquidity.inputs.readers.holdings.choice import SeveralBooks
from liquidity.inputs.readers.holdings.classes import CASH_KIND
from liquidity.inputs.readers.holdings.complete import (
    MARKET_DEFAULTS,
    Positions,
    complete,
    how_to_give,
    join_holdings,
    lacking,
    look_alikes,
)
from liquidity.inputs.readers.holdings.header import (
    has_own_header,
    holds_named_faces,
    holds_positions,
)
from liquidity.inputs.readers.holdings.layout import AT_SOURCE, SOURCE_RATE
from liquidity.inputs.readers.holdings.lines import TERMS_IN_NAME
from liquidity.inputs.readers.holdings.market import find_market, has_market
from liquidity.inputs.readers.holdings.market_columns import MARKET_NAMES, Columns, Remarks
from liquidity.inputs.readers.holdings.overrides import Lots, exchange_rates, read_locks, read_lots
from liquidity.inputs.readers.holdings.read import Holdings, with_unused_reworded
from liquidity.inputs.readers.holdings.reconcile.reading import ContradictionError, Reading
from liquidity.inputs.readers.holdings.saved.fitting import SavedLayout
from liquidity.inputs.readers.holdings.saved.parsing import parse_layout
from liquidity.inputs.readers.holdings.saved.writing import layout_text
from liquidity.inputs.readers.identity import Identity, fund_key, identity_of
from liquidity.inputs.readers.investors import holds_investors, read_register
from liquidity.inputs.readers.limits import (
    ANY_HURRY,
    LIMIT_COLUMNS,
    LimitRow,
    header_of_limits,
    limits_for,
    read_limits,
)
from liquidity.inputs.readers.proposed_trades import TradeRow, TradeTable, holds_trades
from liquidity.inputs.readers.scenarios import (
    SCENARIO_COLUMNS,
    header_of_scenarios,
    read_scenario_table,
)
from liquidity.inputs.readers.settings_table import (
    place_of_setting,
    read_keywords,
    read_pair,
    read_settings,
)
from liquidity.inputs.readers.table_kind import kind_of, open_history
from liquidity.inputs.readers.terms.choice import ONLY_IF_OURS
from liquidity.inputs.readers.terms.curves import read_curves
from liquidity.inputs.readers.terms.facts import StatedRisk
from liquidity.inputs.readers.terms.futures import FUTURES, MOST_CONTRACTS
from liquidity.inputs.readers.terms.market import FromTerms, ModelOptions
