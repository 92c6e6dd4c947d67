"""Every number that a user gives: its name, unit and valid range."""

from liquidity.checks import Quantity

FACE = Quantity("face", "Give the face amount in currency, negative for a short.")
ADV = Quantity("adv", "Give the average face traded per day, such as 3000000.", above=0)
VOLATILITY = Quantity("volatility", "Give the annual volatility: 0.07 is 7%.", above=0)
PRICE = Quantity("price", "Give the price per 100 face, such as 98.5.", above=0)
# At 2, the bid would be 0.
BID_ASK = Quantity(
    "bid_ask", "Give the full spread as a fraction of price: 0.002 is 20 bp.", minimum=0, below=2
)
DAYS_PER_YEAR = Quantity(
    "days_per_year", "Give the trading days in a year, such as 252.", minimum=1, below=367
)

CORRELATION = Quantity("correlation", "Give a number from -1 to 1: 0.2 is 20%.")
LOADING = Quantity("loading", "Give the bond's correlation with the factor, from -1 to 1.")

ALPHA = Quantity("alpha", "Give the depth of the latent book, such as 24.", above=0)
GAMMA = Quantity("gamma", "Give the standard deviations of PnL to charge, such as 0.5.", minimum=0)
DEADLINE = Quantity("deadline", "Give a number of trading days, such as 10.", above=0)
MIN_DAYS = Quantity("min_days", "Give a number of trading days, such as 1.", minimum=0)
MAX_PARTICIPATION = Quantity(
    "max_participation", "Give the share of ADV that may be traded a day: 0.25 is 25%.", above=0
)

DAYS = Quantity("days", "Give a number of trading days, such as 5.", above=0)
DAYS_OR_ZERO = Quantity("days", DAYS.remedy, minimum=0)  # for a zero position
VOLUME = Quantity("volume", "Give the face traded in a day, without a sign.", minimum=0)
MOVE = Quantity("move", "Give a price move per unit of face: 0.01 is one point.", minimum=0)
VARIANCE = Quantity("variance", "Give the variance of PnL, in currency squared.", minimum=0)
LOT = Quantity("lot", "Give the face that trades are multiples of, such as 1000.", above=0)
ADV_MULTIPLE = Quantity("adv_multiple", "Give a size as a multiple of ADV, such as 2.", above=0)

BID = Quantity("bid", PRICE.remedy, above=0)
ASK = Quantity("ask", PRICE.remedy, above=0)
MARKET_VALUE = Quantity("market_value", "Give the position's value in currency.")
FX_RATE = Quantity("fx_rate", "Give the exchange rate to the book's currency.", above=0)
ASSUMED_CORRELATION = Quantity("correlation", "Give a number such as 0.2.", minimum=0, below=1)
WINDOW = Quantity("window", "Give a number of trading days, such as 22.", minimum=2, below=1e5)
FACTOR_COUNT = Quantity("factor_count", "Give a number of factors, such as 8.", minimum=1)

NAV = Quantity("nav", "Give the fund's net assets, in currency.", above=0)
CASH = Quantity("cash", "Give the fund's cash in currency, with the proceeds of any shorts.")
UNMODELLED = Quantity("unmodelled", "Give the value of what is neither a position nor cash.")
REDEMPTION = Quantity("redemption", "Give a share of net assets: 0.2 is 20%.", above=0, maximum=1)
HORIZON = Quantity(
    "horizon", "Give a number of trading days, such as 5.", minimum=1, maximum=2600, is_whole=True
)
TOLERANCE = Quantity(
    "tolerance", "Give the price move to accept, over the price: 0.01 is 1%.", above=0, maximum=1
)
CAPACITY_PARTICIPATION = Quantity("capacity_participation", MAX_PARTICIPATION.remedy, above=0)
TRADE_SIZE = Quantity(
    "trade_size", "Give a share of each position: 0.1 is 10%.", above=0, maximum=1
)
SETTLEMENT_LAG = Quantity(
    "settlement_lag", "Give business days from trade to cash, such as 1.", minimum=0, is_whole=True
)
COST_LIMIT = Quantity("cost_limit", "Give the most that the unwind may cost, in currency.", above=0)
COST_BP_LIMIT = Quantity("cost_bp_limit", "Give basis points of gross value, such as 50.", above=0)
DAYS_LIMIT = Quantity("days_limit", "Give a number of trading days, such as 20.", minimum=1)

_MULTIPLIER = "Give a multiplier, not a change: 2 doubles it, and 0.9 is a fall of 10%."
MULTIPLIERS = {
    "volatility": Quantity("volatility multiplier", _MULTIPLIER, above=0, below=1e6),
    "adv": Quantity("adv multiplier", _MULTIPLIER, above=0, below=1e6),
    "bid_ask": Quantity("bid_ask multiplier", _MULTIPLIER, minimum=0, below=1e6),
    "price": Quantity("price multiplier", _MULTIPLIER, above=0, below=5),  # 90 is no multiplier.
}
WORKERS = Quantity("workers", "Give a number of processes, such as 4.", minimum=1, is_whole=True)
