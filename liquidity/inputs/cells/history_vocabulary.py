"""The headings of histories and of tables of trades."""

from liquidity.inputs.cells.vocabulary import LABEL_HEADINGS, QUOTE_HEADINGS

_DATE = (
    "date, dates, trade date, execution date, trd exctn dt, day; as of date, timestamp, datetime"
)
HISTORY = {
    **LABEL_HEADINGS,
    **QUOTE_HEADINGS,
    "date": _DATE,
    "volume": "volume, daily volume, px volume, traded volume, total volume, volume traded, "
    "par traded; quantity, qty",
}
TRADES = {
    **LABEL_HEADINGS,
    "date": _DATE,
    "settlement": "settlement, settlement date, settle date",
    "time": "time, trade time, execution time, trd exctn tm",
    "volume": "quantity, qty, volume, size, trade size, par, face, entrd vol qt, ascii rptd vol tx",
    "price": "price, trade price, rptd pr",
    "status": "status, trade status, trc st",
    "as_of": "as of, as of indicator, as of flag, asof cd",
    "side": "side, buy sell, rpt side cd, diss rptg side cd",
    "reporter": "reporting party type, reporting party, rptg party type",
    "contra": "contra party type, contra party, counterparty type, cntra mp id",
    "number": "msg seq nb, message number",
    "original_number": "orig msg seq nb, original message number",
    "report_date": "trd rpt dt, trade report date, report date",
    "trading_market": "trdg mkt cd, trading market, trading market indicator",
    "when_issued": "wis fl, when issued, when issued indicator",
}
