from datetime import date

import numpy as np
import pytest

from liquidity import InputError
from liquidity.inputs.cells import HOLDINGS
from liquidity.inputs.cells.dates import parse_date, settle_order
from liquidity.inputs.cells.headings import describe
from liquidity.inputs.cells.ids import is_cusip, is_isin, key_of
from liquidity.inputs.cells.numbers import as_typed, parse_number
from liquidity.quantities import BID_ASK, FACE, PRICE, VOLATILITY


@pytest.mark.parametrize(
    ("quantity", "value", "texts"),
    [
        (
            FACE,
            1234567.5,
            ["1,234,567.50", "1.234.567,5", "1 234 567,5", "1'234'567.5", "12,34,567.5"],
        ),
        (
            FACE,
            1234567.5,
            ["$1,234,567.5", "1\u00a0234\u00a0567,50 €", "USD 1234567.5", "1.2345675E+06"],
        ),
        (
            FACE,
            -1e6,
            ["(1,000,000)", "\u22121000000", "1000000-", "-$1MM", "$(1,000k)", "($ 1 mn)"],
        ),
        (FACE, 5e6, ["5MM", "5 mm", "5m", "5000K", "0.005bn", "+5 million"]),
        (VOLATILITY, 0.07, ["7%", "7,0 %", "700bp", ".07", "0,07"]),
        (BID_ASK, 0.002, ["20bp", "20 BPS", "0.2%"]),
        (PRICE, 99.5, ["99-16", "99'16", "99:16", "99 1/2", "99 16/32", "99.5%", "$99.50"]),
        (PRICE, 99 + 16.5 / 32, ["99-16+", "99-164", "99-16 1/2"]),
    ],
)
def test_spellings(quantity, value, texts):
    mark = {"$(1,000k)": "point"}
    assert [parse_number(text, quantity, mark=mark.get(text)) for text in texts] == [value] * len(
        texts
    )


@pytest.mark.parametrize(
    ("quantity", "texts"),
    [
        (
            FACE,
            [
                "1,500",
                "1,2,3",
                "12,34.5",
                "(-5)",
                "--5",
                "5%",
                "1$2",
                "5MM+",
                "1e",
                "99-16",
                "0x10",
            ],
        ),
        (FACE, ["nan", "inf", "1_000", "2024-01-02", "1 2", "()", "$", "5 lots"]),
        (VOLATILITY, ["7", "7MM", "$0.07", "-7%"]),
        (BID_ASK, ["20", "0.25", "0.25pts"]),
        (PRICE, ["0.985", "985", "99-32", "99-168", "99 5/4", "20bp"]),
    ],
)
def test_refusals(quantity, texts):
    for text in texts:
        with pytest.raises(InputError, match=f"^here: {quantity.name} is"):
            parse_number(text, quantity, "here")


@pytest.mark.parametrize("quantity", [FACE, VOLATILITY, BID_ASK, PRICE])
def test_any_value_can_be_typed_so_that_it_comes_back(quantity):
    for value in (1e-7, 0.07, 0.25, 1.9, *[3.5, 98.5, 1234.5] * (quantity is not BID_ASK)):
        assert parse_number(as_typed(value, quantity), quantity) == value


def test_fuzzed_text_gives_a_number_a_date_or_our_own_error():
    random, parsed = np.random.default_rng(0), 0
    pieces = [
        *"0123456789" * 3,
        *".,-+() '/:$€%e_\n",
        "MM",
        "bp",
        "e9999",
        "²",
        "٣",
        "\u2212",
        "jan",
        "USD",
    ]
    for _ in range(6000):
        text = "".join(random.choice(pieces, random.integers(1, 9)))
        describe(0, text, HOLDINGS), key_of(text)
        for parse in (
            *(lambda q=q: np.isfinite(parse_number(text, q)) for q in (FACE, PRICE, BID_ASK)),  # noqa: B023
            lambda: isinstance(parse_date(text, "here"), date),  # noqa: B023
        ):
            try:
                assert parse()
                parsed += 1
            except InputError:
                pass
    assert parsed > 1000


@pytest.mark.parametrize(
    ("meaning", "unit", "headings"),
    [
        (
            "face",
            None,
            ["Par Value", "NOMINAL", "Face\nAmount", "faceAmount", "position_usd", "Qty"],
        ),
        (
            "face",
            "millions",
            ["Face ($M)", "Par (MM)", "nominal, EUR mn", "Face in millions", "FaceMM"],
        ),
        (
            "face",
            "thousands",
            ["Par (000s)", "Par ('000)", "Face $000", "Nominal (k)", "Par x1000"],
        ),
        (
            "adv",
            None,
            [
                "Avg Daily Volume",
                "avgDailyVolume",
                "ADV 30d",
                "3M ADV",
                "ADV20",
                "adv (face a day)",
            ],
        ),
        ("adv", "millions", ["ADV ($M)", "ADV 3m ($mm)", "Avg. daily vol (mn)"]),
        (
            "volatility",
            None,
            ["Vol", "Annual. vol", "Ann. Volatility", "Volatility p.a.", "30-day volatility"],
        ),
        ("volatility", "percent", ["Volatility (%)", "vol_pct", "Annualized Vol %"]),
        ("bid_ask", None, ["Bid-Ask", "Bid/Ask Spread", "BidAsk", "bid offer", "B/A"]),
        ("bid_ask", "basis points", ["Bid-Ask (bp)", "bid_ask_bps", "Bid/offer, basis points"]),
        ("price", None, ["Clean Price", "PX_LAST", "mid_clean", "Price (per 100)"]),
        (
            "",
            None,
            ["mid_dirty", "bid_yield", "Spread", "Volume", "Price 1M", "Yield vol", "Cost price"],
        ),
    ],
)
def test_headings(meaning, unit, headings):
    found = [describe(0, heading, HOLDINGS) for heading in headings]
    assert [(c.meaning, c.unit and c.unit.name) for c in found] == [(meaning, unit)] * len(found)


def test_ids_against_the_standards_own_examples():
    assert list(map(is_isin, ["US0378331005", "AU0000XVGZA3", "US0378331006"])) == [
        True,
        True,
        False,
    ]
    assert list(map(is_cusip, ["037833100", "037833101"])) == [True, False]
    spellings = ["US0378331005", "037833100", "37833100", "037833100 Corp", "/isin/us0378331005"]
    assert set(map(key_of, spellings)) == {"037833100"}


@pytest.mark.parametrize(
    "cell",
    [
        *("2020-03-31", "2020/3/31", "20200331", 20200331.0, 43921.0, "2020-03-31 00:00:00"),
        *("31/03/2020", "3/31/20", "31.03.2020", "31-Mar-20", "March 31, 2020", "31MAR2020"),
        *("Tue, 31st March 2020", "2020-03-31T16:00:00Z", "3/31/2020 4:00 PM"),
    ],
)
def test_dates(cell):
    assert parse_date(cell, "here") == date(2020, 3, 31)


def test_the_order_of_dates_is_settled_by_their_column_or_refused():
    assert settle_order(["1/2/2020", "13/2/2020"], None, "f") == "day-first"
    assert settle_order(["1/2/2020", "1/13/2020"], None, "f") == "month-first"
    assert settle_order(["1/2/2020"], "month-first", "f") == "month-first"
    assert settle_order(["1/2/2020"], None, "f", [("1/2/2020", "3/2/2020")]) == "day-first"
    with pytest.raises(
        InputError, match=r"1/2/2020 could be day-first or month-first.*date_order="
    ):
        settle_order(["1/2/2020", "1/3/2020"], None, "f")
    with pytest.raises(InputError, match=r"both day-first \(13/2/2020\) and month-first"):
        settle_order(["13/2/2020", "2/14/2020"], None, "f")
