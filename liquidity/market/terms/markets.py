"""The conventions of each currency's bond market, and of each country's government."""

from collections.abc import Mapping
from datetime import date
from functools import cache

from attrs import evolve, field, frozen

from liquidity.errors import InputError

DOLLAR, NO_CALENDAR = "USD", "none"
_EUROPE_ON_T1 = date(2027, 10, 11)  # as the EU, Britain and Switzerland have set it


@frozen
class CurrencyMarket:
    """One currency's bond market. The defaults are for a currency that is not listed.

    Attributes:
        per_dollar: A rough rate, which serves only to put typical sizes in a book's currency.
        calendar: Its holidays, by their name in the library `holidays`.
        is_large: Whether its issues are as large as the dollar's.
        coupons: The coupons a year of a fixed-rate bond.
        settlement, government_settlement: Business days from a trade to its cash.
        next_day_from: The date from which all its bonds settle in one day.
        yields_like, fx_like: The currencies whose moves it takes if a crisis has none for it.
        volumes: What a class's whole market trades a day, in dollars, where that is published.
    """

    per_dollar: float | None = None
    calendar: str = ""
    is_large: bool = False
    coupons: int = 2
    settlement: int = 2
    government_settlement: int = 2
    next_day_from: date = date.max
    yields_like: str = DOLLAR
    fx_like: str = "MXN"
    volumes: Mapping[str, float] = field(factory=dict, hash=False)

    def settlement_days(self, is_government: bool, on: date) -> int:
        usual = self.government_settlement if is_government else self.settlement
        return 1 if on >= self.next_day_from else usual


def _next_day(market: CurrencyMarket) -> CurrencyMarket:
    return evolve(market, settlement=1, government_settlement=1)


def _european(per_dollar: float, calendar: str = "") -> CurrencyMarket:
    return CurrencyMarket(
        per_dollar,
        calendar,
        coupons=1,
        next_day_from=_EUROPE_ON_T1,
        yields_like="EUR",
        fx_like="EUR",
    )


def _pacific(per_dollar: float, calendar: str = "") -> CurrencyMarket:
    return CurrencyMarket(per_dollar, calendar, fx_like="AUD")


def _pegged(per_dollar: float, calendar: str = "") -> CurrencyMarket:
    return CurrencyMarket(per_dollar, calendar, fx_like=DOLLAR)


# Volumes in euros and sterling are ICMA's for 2022. India's is its Reserve Bank's for 2024-25.
CURRENCY_MARKETS = {
    DOLLAR: _next_day(CurrencyMarket(1, "XSIF", is_large=True)),
    "EUR": evolve(
        _european(0.9, "XECB"),
        is_large=True,
        yields_like=DOLLAR,
        volumes={"government": 1e11, "corporate": 1.17e10},
    ),
    "GBP": evolve(
        _european(0.75, "XLON"),
        is_large=True,
        coupons=2,
        government_settlement=1,
        volumes={"government": 1.8e10, "corporate": 1.26e9},
    ),
    "JPY": CurrencyMarket(150, "XJPX", is_large=True, government_settlement=1),
    "CAD": _next_day(CurrencyMarket(1.4, "XTSE")),
    "CHF": _european(0.85, "XSWX"),
    "SEK": _european(10, "XSTO"),
    "NOK": _european(10),
    "DKK": _european(6.5, "XCSE"),
    "PLN": _european(3.8, "XWAR"),
    "CZK": _european(22, "XPRA"),
    "HUF": _european(350, "XBUD"),
    "RON": _european(4.5),
    "ISK": CurrencyMarket(130, "XICE"),
    "AUD": _pacific(1.5, "XASX"),
    "NZD": _pacific(1.7, "XNZE"),
    "SGD": _pacific(1.3, "XSES"),
    "KRW": _pacific(1400, "XKRX"),
    "TWD": _pacific(31, "XTAI"),
    "THB": _pacific(33, "XBKK"),
    "MYR": _pacific(4.3, "XKLS"),
    "PHP": _pacific(58, "XPHS"),
    "INR": evolve(_next_day(_pacific(88, "XNSE")), volumes={"corporate": 8.7e8}),
    "CNY": evolve(_pegged(7, "XSHG"), coupons=1),
    "CNH": _pegged(7, "XHKG"),
    "HKD": _pegged(7.8, "XHKG"),
    "SAR": _pegged(3.75),
    "AED": _pegged(3.67),
    "QAR": _pegged(3.64),
    "BRL": _next_day(CurrencyMarket(5.5, "BVMF")),
    "MXN": CurrencyMarket(19, "XMEX"),
    "ZAR": CurrencyMarket(18, "XJSE", settlement=3, government_settlement=3),
    "TRY": CurrencyMarket(40, "XIST"),
    "IDR": CurrencyMarket(16_000, "XIDX"),
    "COP": CurrencyMarket(4000, "XBOG"),
    "RUB": CurrencyMarket(85),
    "ILS": CurrencyMarket(3.5),
    "CLP": CurrencyMarket(950),
    "PEN": CurrencyMarket(3.5),
}
# Emerging countries' bonds in a foreign currency clear in Europe.
EUROBONDS = CURRENCY_MARKETS["EUR"]


def market_of(currency: str) -> CurrencyMarket:
    return CURRENCY_MARKETS.get(currency) or CurrencyMarket()


def is_european(currency: str) -> bool:
    return "EUR" in (currency, market_of(currency).yields_like)


def check_calendar(name: str) -> str:
    """The name as we spell it, if it is a currency that has a calendar or is NO_CALENDAR."""
    known = [NO_CALENDAR, *(code for code, market in CURRENCY_MARKETS.items() if market.calendar)]
    for each in (each for each in known if each.casefold() == str(name).strip().casefold()):
        return each
    raise InputError(f"calendar is {name!r:.40}", f"Choose from {', '.join(known)}.")


@cache
def market_holidays(currency: str, first_year: int, last_year: int) -> tuple[date, ...]:
    """The market's holidays in these years. With no calendar, only 1 January and 25 December."""
    if currency == NO_CALENDAR:
        return ()
    years = range(first_year, min(last_year, date.max.year) + 1)
    if not (calendar := market_of(currency).calendar):
        return tuple(day for year in years for day in (date(year, 1, 1), date(year, 12, 25)))
    from holidays import financial_holidays  # slow to import

    return tuple(sorted(financial_holidays(calendar, years=years)))


@frozen
class EuroGovernment:
    """A euro government that pays more than Germany. Only Italy's and Spain's moves are measured.

    Attributes:
        spread: A typical one, for where none can be measured.
        follows, multiple: The field of an `Episode` that moves it, and how many times as far.
    """

    spread: float
    follows: str = "spread_spain"
    multiple: float = 1.0


EURO_CORE = ("DE", "NL", "LU")  # rated AAA: their bonds make the euro's curve
EURO_GOVERNMENTS = {
    "IT": EuroGovernment(0.013, "spread_italy"),
    **dict.fromkeys(("GR", "CY"), EuroGovernment(0.011, "spread_italy")),
    **dict.fromkeys(
        ("ES", "PT", "SK", "SI", "LT", "LV", "EE", "MT", "HR", "BG"), EuroGovernment(0.008)
    ),
    **dict.fromkeys(("FR", "BE", "IE"), EuroGovernment(0.005, multiple=0.5)),
    **dict.fromkeys(("AT", "FI"), EuroGovernment(0.004, multiple=0.25)),
}
GOVERNMENT_COUPONS = {"IT": 2}  # coupons a year, where they differ from the currency's custom

# The countries that indices of emerging debt take in, by ISO 3166 code.
_EMERGING = (
    "AE AM AO AR AZ BB BH BJ BO BR BS BY CI CL CM CN CO CR CZ DO EC EG ET GA GE GH GT HK HN HU ID "
    "IL IN IQ JM JO KE KR KW KZ LB LK MA ME MK MN MO MU MX MY MZ NA NG OM PA PE PG PH PK PL PY QA "
    "RO RS RU RW SA SN SR SV TH TJ TN TR TT TW TZ UA UY UZ VE VN ZA ZM"
)
EMERGING_COUNTRIES = tuple(_EMERGING.split())
HARD_CURRENCIES = (DOLLAR, "EUR", "GBP", "JPY", "CHF")


def is_emerging_abroad(country: str, currency: str) -> bool:
    """Whether a borrower is of an emerging country, and owes a hard currency."""
    return currency in HARD_CURRENCIES and country in EMERGING_COUNTRIES
