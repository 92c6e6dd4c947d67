"""Each argument of the functions, with the help that the Function Wizard shows for it.

xlwings takes a type hint for a converter, so each is `Any`: most other hints fail only in Excel.
"""

from typing import Annotated, Any, TypeAlias


def _cells(help: str) -> dict[str, Any]:
    # Without err_to_str, xlwings would pass an error cell as a blank.
    return {"doc": help, "ndim": 2, "err_to_str": True}


Face: TypeAlias = Annotated[Any, _cells("Face amount, in currency. Negative is short.")]
Volume: TypeAlias = Annotated[Any, _cells("Face traded in one day, in currency, with no sign.")]
Adv: TypeAlias = Annotated[Any, _cells("Average daily volume, in face per trading day.")]
Volatility: TypeAlias = Annotated[Any, _cells("Annual volatility of returns: 7% or 0.07.")]
Price: TypeAlias = Annotated[Any, _cells("Optional. Price per 100 face. Default 100.")]
BidAsk: TypeAlias = Annotated[
    Any, _cells("Optional. Full spread, as a fraction of price: 0.002 is 20 bp. Default 0.002.")
]
Gamma: TypeAlias = Annotated[
    Any, _cells("Optional. Standard deviations of PnL charged as the penalty. Default 0.5.")
]
Alpha: TypeAlias = Annotated[
    Any,
    _cells("Optional. Depth of the latent book, in ADV per daily deviation of price. Default 24."),
]
Deadline: TypeAlias = Annotated[
    Any, _cells("Optional. Trading days in which the position must be gone. Default 100.")
]

Positions: TypeAlias = Annotated[
    Any,
    _cells(
        "A table with a header row: id, face (currency), adv (face a day), volatility (annual); "
        "optionally price (per 100), bid_ask (fraction of price), deadline (trading days)."
    ),
]
Correlation: TypeAlias = Annotated[
    Any,
    _cells(
        "Optional. One number from -1 to 1 for every pair, a matrix with ids along both edges, "
        "or ids and loadings under headers factor1, factor2... Default 0.2."
    ),
]
Settings: TypeAlias = Annotated[
    Any,
    _cells(
        "Optional. Two columns, name and value: gamma, alpha, deadline (trading days), min_days, "
        "max_participation (share of ADV a day), strategy, correlation, days_per_year, "
        "price_scaled, price_weighted, assume_adv..."
    ),
]
OwnDays: TypeAlias = Annotated[
    Any,
    _cells(
        "Your own times, in trading days: one number for all, a column in the positions' order, "
        "or a table headed id and days."
    ),
]
OwnDaysIfAny: TypeAlias = Annotated[
    Any, _cells("Optional. Your own times, in trading days, for the notes of LQ_EVALUATE.")
]
ByPosition: TypeAlias = Annotated[
    Any, _cells("Optional. TRUE for a row for each position. Default FALSE.")
]
Deadlines: TypeAlias = Annotated[
    Any, _cells("Optional. A row or column of deadlines, in trading days. Default 100 down to 1.")
]
Correlations: TypeAlias = Annotated[
    Any,
    _cells(
        "Optional. A row or column of correlations from -1 to 1, each for every pair; the word "
        "own is the book's. Default own, then 0 to 0.9."
    ),
]
Id: TypeAlias = Annotated[Any, _cells("The bond's id. Optional if there is only one position.")]
Days: TypeAlias = Annotated[
    Any, _cells("Optional. A row or column of times, in trading days. Default: around the optimum.")
]
AdvMultiples: TypeAlias = Annotated[
    Any, _cells("Optional. A row or column of sizes, in multiples of ADV. Default 0.01 to 1,000.")
]
Market: TypeAlias = Annotated[
    Any,
    _cells(
        "Optional. A table with a header row: id, and any of adv (face a day), volatility "
        "(annual), price, bid_ask, bid and ask. Its values take the place of the positions' own."
    ),
]

_HISTORY = "A column of dates and a column for each bond; or columns headed date, id and"
PricesNeeded: TypeAlias = Annotated[Any, _cells(f"Prices per 100 face. {_HISTORY} price.")]
Prices: TypeAlias = Annotated[Any, _cells(f"Optional. Prices per 100 face. {_HISTORY} price.")]
Bids: TypeAlias = Annotated[Any, _cells(f"Optional. Bids per 100 face. {_HISTORY} bid.")]
Asks: TypeAlias = Annotated[Any, _cells(f"Optional. Asks per 100 face. {_HISTORY} ask.")]
Volumes: TypeAlias = Annotated[
    Any, _cells(f"Optional. The face traded each day. {_HISTORY} volume.")
]
Trades: TypeAlias = Annotated[
    Any,
    _cells("Optional. Single trades, as TRACE reports them: date, id, quantity (face) and more."),
]
EstimateSettings: TypeAlias = Annotated[
    Any,
    _cells(
        "Optional. Two columns, name and value: as_of; volatility_window, correlation_window, "
        "adv_window, bid_ask_window (trading days); factor_count, keep_spikes, date_order."
    ),
]

FundSettings: TypeAlias = Annotated[
    Any,
    _cells(
        "Optional. Two columns, name and value: those of LQ_OPTIMIZE; nav, cash (currency); "
        "redemption (share), policy, horizon (trading days), tolerance, capacity_participation, "
        "rule, trade_size, cost_limit, cost_bp_limit, days_limit..."
    ),
]
Scenarios: TypeAlias = Annotated[
    Any,
    _cells(
        "Optional. A table headed scenario, and any of applies_to (such as rating=BB); the "
        "multipliers volatility, adv, bid_ask, price; correlation; redemption (share of net "
        "assets). Default: the built-in scenarios."
    ),
]
ScenarioName: TypeAlias = Annotated[
    Any, _cells("Optional. The name of one scenario, as text. Default: base.")
]
Holidays: TypeAlias = Annotated[
    Any, _cells("Optional. A range of dates: days with no trading, besides any in the settings.")
]
Gammas: TypeAlias = Annotated[
    Any, _cells("Optional. A row or column of gammas, in deviations of PnL. Default 0.05 to 4.")
]
