"""The headings of holdings, market data, times and scenarios."""

# Each meaning's headings. A semicolon parts those that are preferred from the next best.
LABEL_HEADINGS = {
    "id": "id; identifier, security identifier, security id, sec id, bond id, instrument id, asset "
    "id, bond, code",
    "isin": "isin, isin code, isin number, id isin, security isin",
    "cusip": "cusip, cusip id, cusip number, cusip code, id cusip, cusip9",
    "sedol": "sedol, sedol code",
    "figi": "figi, bbg id, bloomberg id, id bb global",
    "name": "name, security name, bond name, security, security description, description, title, "
    "instrument, holding name, issue name; holdings, issuer, issuer name; ticker, symbol",
}
QUOTE_HEADINGS = {
    "price": "price; clean price, mid clean, clean mid, price clean, mid, mid price, px mid; "
    "market price, mkt price, current price, bond price, last price, px last, close, closing "
    "price, close price, last, px, mark, local price, price local",
    "bid": "bid, bid price, px bid, bid px, clean bid, bid clean",
    "ask": "ask, ask price, px ask, ask px, clean ask, ask clean, offer, offer price",
}
MARKET = {
    **LABEL_HEADINGS,
    **QUOTE_HEADINGS,
    "adv": "adv; average daily volume, adtv, average daily trading volume, average daily vol, "
    "average daily traded volume, volume average, average volume; daily volume",
    "volatility": "volatility; annual volatility, annual vol, vol annual, volatility annual, "
    "price volatility, price vol, return volatility, historical volatility, historical vol, "
    "realised volatility, realised vol, sigma; vol",
    "daily_volatility": "daily volatility, volatility daily",
    "bid_ask": "bid ask; bid ask spread, bid offer, bid offer spread, ba spread, ba, spread bid "
    "ask",
    "remarks": "remarks",
}
HOLDINGS = {
    **{meaning: names for meaning, names in MARKET.items() if meaning != "remarks"},
    "face": "face; current face, current face value, current par; par, par value, par amount, "
    "face value, face amount, nominal, nominal value, nominal amount, principal, principal amount, "
    "par held, shares par, shares par value, par shares, shares or principal amount; position, "
    "position size, net position, quantity, qty; original face, balance, size, amount; "
    "notional, notional amount, notional value",
    "deadline": "deadline, deadline days",
    "side": "side, long short, ls, direction, payoff profile, buy sell",
    "market_value": "market value, market value base, base market value; mv, fair value; value",
    "asset_class": "asset class, asset type, asset category, security type, sec type, "
    "instrument type, investment type, product type; type, class, category",
    "sector": "sector",
    "currency": "market currency, local currency, currency local, issue currency, "
    "security currency; currency, ccy, crncy, currency code",
    "fx_rate": "fx rate, exchange rate, fx",
    "fx_to_base": "fx to base, fx rate to base, rate to base",
    "fx_per_base": "fx per base",
}
OWN_DAYS = {**LABEL_HEADINGS, "days": "days"}
# Only a fund's tests and a blotter read these columns of the positions.
OWN_TERMS = {
    "tolerance": "tolerance, price tolerance",
    "settlement_lag": "settlement lag, settle lag, settlement days",
    "link": "link, trade link",
    "lot": "lot, lot size, round lot",
}
SCENARIOS = {
    "scenario": "scenario, scenarios, scenario name",
    "applies_to": "applies to",
    **{
        meaning: ", ".join(f"{name}, {name} x, {name} multiplier" for name in names)
        for meaning, names in {
            "volatility": ("volatility", "vol"),
            "adv": ("adv",),
            "bid_ask": ("bid ask", "bid offer"),
            "price": ("price",),
        }.items()
    },
    "correlation": "correlation",
    "redemption": "redemption, redemptions",
    "source": "source, sources, note, notes, comment, comments, description",
}
