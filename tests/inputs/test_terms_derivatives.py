"""Futures, swaps and forwards, in an export and in an N-PORT filing."""

from pathlib import Path

import pytest
from pytest import approx

from tests.inputs.test_terms import fund_of, note_on, par_duration

pytestmark = pytest.mark.usefixtures("program")


def beside_a_bond(name, kind, amount, price="", **others):
    columns = {"Name": ["Alder", name], "Asset Class": ["Bond", kind], "Par": [50e6, amount]}
    columns |= {"Price": [100, price], "Market Value": [50e6, 0]}
    return fund_of(columns | {heading: ["", cell] for heading, cell in others.items()})


def position(fund):
    """The derivative's class and signed notional, or None if it is unmodelled."""
    if len(fund.portfolio.bonds) == 1:
        assert note_on(fund, r"1 derivative is unmodelled, and hedges nothing.*\(row 4\)")
        return None
    return fund.model.classes[1], approx(fund.portfolio.faces[1])


def swap(name, amount=1e7, **others):
    return beside_a_bond(name, "Swap", amount, Maturity="2030-06-30", **others)


@pytest.mark.parametrize(
    ("words", "sign"),
    [
        *[(w, -1) for w in ("pay fixed", "Payer", "PAY 3.6% REC SOFR", "Receive SOFR", "P F 3.6")],
        *[(w, 1) for w in ("receive fixed", "Receiver", "Rec 3.6% / Pay SOFR", "pay floating")],
        *[(w, 1) for w in ("pay variable", "Pay USD-SOFR", "pay 3-month LIBOR", "Pay 6M BBSW")],
        *[(w, 1) for w in ("floating rate payer", "pay quarterly Fed Funds", "Pay €STR")],
        *[(w, -1) for w in ("fixed payer", "Pay 10Y SOFR", "SOFR payer", "receives variable rate")],
        ("pay annual fixed, receive annual 1-day SOFR", -1),
        ("fixed pay / float receive", -1),
        ("fixed receive float pay", 1),
        ("pay fixed receive fixed", 0),
        ("3.6% 2030", 0),
    ],
)
def test_a_rate_swaps_direction_in_words(words, sign):
    assert position(swap(f"IRS {words}")) == (("rate_swap", sign * 1e7) if sign else None)


@pytest.mark.parametrize(
    ("name", "amount", "others", "expected"),
    [
        ("IRS pay fixed", -1e7, {}, ("rate_swap", -1e7)),
        ("IRS receive fixed", -1e7, {}, ("rate_swap", 1e7)),
        ("IRS", 1e7, {"Pay/Receive": "Pay"}, ("rate_swap", -1e7)),
        ("IRS", 1e7, {"Pay/Receive (fixed)": "Receive"}, ("rate_swap", 1e7)),
        ("IRS", 1e7, {"Pay/Receive (floating)": "Pay"}, ("rate_swap", 1e7)),
        ("IRS", 1e7, {"Pay/Receive Floating Rate": "Receive"}, ("rate_swap", -1e7)),
        ("IRS", 1e7, {"market_class": "rate_swap"}, ("rate_swap", 1e7)),
        ("IRS pay fixed", "", {"Notional": 2e7}, ("rate_swap", -2e7)),
        ("CDS Birch buy protection", 1e7, {}, ("credit_swap", -1e7)),
        ("CDS Birch short protection", 1e7, {}, ("credit_swap", 1e7)),
        ("CDS Best Buy sell protection", 1e7, {}, ("credit_swap", 1e7)),
        ("CDX.NA.IG", 1e7, {"Protection": "Sold"}, ("credit_index", 1e7)),
        ("iTraxx Main", 1e7, {}, None),
        ("Payer swaption", 1e7, {}, None),
        ("Inflation swap pay fixed", 1e7, {}, None),
        ("Total return swap receive", 1e7, {}, None),
    ],
)
def test_swaps(name, amount, others, expected):
    assert position(swap(name, amount, **others)) == expected


@pytest.mark.parametrize(
    ("name", "amount", "others", "notional", "remark"),
    [
        ("IRS", -1e7, {}, -1e7, "positive is taken to receive the fixed rate"),
        ("IRS", 1e7, {"Side": "Short"}, -1e7, "positive is taken to receive the fixed rate"),
        ("CDS Birch", 1e7, {"Side": "Long"}, 1e7, "positive is taken to sell protection"),
        ("CDS Birch bought", 1e7, {}, -1e7, "taken to be to buy protection"),
    ],
)
def test_a_direction_by_convention_is_noted(name, amount, others, notional, remark):
    fund = swap(name, amount, **others)
    assert position(fund)[1] == notional
    assert name in note_on(fund, remark)


@pytest.mark.parametrize(
    ("name", "size", "years"),
    [
        ("US 2YR NOTE (CBT) SEP25", 2e5, 1.75),
        ("5-Year T-Note", 1e5, 4.17),
        ("US 10YR NOTE SEP25", 1e5, 6.5),
        ("US 10YR ULTRA FUT SEP25", 1e5, 9.42),
        ("US LONG BOND SEP25", 1e5, 15),
        ("Ultra T-Bond", 1e5, 25),
        ("TYU5", 1e5, 6.5),
        ("ZTU25", 2e5, 1.75),
        ("UBU5", 1e5, 25),
    ],
)
def test_a_bond_future_is_known_by_its_name_or_ticker(name, size, years):
    fund = beside_a_bond(name, "Future", -20, 110)
    assert position(fund) == ("bond_future", -20 * size * 1.1)
    assert (fund.model.terms[1].maturity - fund.model.as_of).days == approx(years * 365.25, abs=1)
    assert note_on(fund, "count of its standard contracts")


@pytest.mark.parametrize(
    ("name", "kind", "amount", "others", "expected"),
    [
        ("US 10YR NOTE SEP25", "", 20, {}, ("bond_future", 2.2e6)),
        ("TYU5", "Future", -2e6, {}, ("bond_future", -2.2e6)),
        ("TYU5", "Future", -20, {"Notional": 2.25e6}, ("bond_future", -2.25e6)),
        ("TYU5", "Future", 20, {"Side": "Short"}, ("bond_future", -2.2e6)),
        ("TYU5", "Future", 20, {"Side": "Sold"}, ("bond_future", -2.2e6)),
        ("TYU5", "Future", 20, {"Side": "Hedge"}, None),
        ("3 MONTH SOFR FUT", "Future", 20, {}, ("rate_future", 20 * 25 / 0.25e-4)),
        ("30 DAY FED FUNDS", "Future", 3, {}, ("rate_future", 125 / 0.25e-4)),
        ("Birch bond future", "Future", 2e6, {"Duration": 7}, ("bond_future", 2.2e6)),
        ("Birch bond future", "Future", 20, {}, None),
        ("S&P500 EMINI FUT", "Future", 20, {}, None),
        ("Copper 3 month", "Future", 20, {}, None),
        ("KOREA 10YR BOND FUT", "Future", 20, {}, None),
        ("CAN 5YR BOND FUT", "Future", 20, {}, None),
        ("US 10YR NOTE call", "Option", 20, {}, None),
    ],
)
def test_a_futures_size(name, kind, amount, others, expected):
    assert position(beside_a_bond(name, kind, amount, 110, **others)) == expected


@pytest.mark.parametrize(
    ("name", "others", "expected"),
    [
        ("JPN 10Y BOND", {}, None),
        ("JPN 10Y BOND", {"Currency": "USD"}, None),
        ("EURO-BUND", {}, None),
        ("3MO EURIBOR", {}, None),
        ("EURO-BUND", {"Currency": "EUR"}, None),
        ("JPN 10Y BOND", {"Notional Value": 1.9e6}, ("bond_future", 1.9e6)),
    ],
)
def test_a_foreign_contracts_size_is_never_taken_for_dollars(name, others, expected):
    columns = {"Name": ["Alder", name], "Asset Class": ["Bond", "Future"], "Par": [50e6, 2]}
    columns |= {"Price": [100, 140], "Market Value (USD)": [50e6, 0], "Currency": None}
    columns |= {h: ["USD" if h == "Currency" else "", cell] for h, cell in others.items()}
    assert position(fund_of(columns)) == expected


def test_a_foreign_contract_is_converted_at_the_rows_rate():
    columns = {"Name": ["Alder", "JPN 10Y BOND"], "Asset Class": ["Bond", "Future"]}
    columns |= {"Par": [50e6, 2], "Price": [100, 140], "Market Value (USD)": [50e6, 0]}
    fund = fund_of(columns | {"Currency": ["USD", "JPY"], "FX per base": [1, 140]})
    assert position(fund) == ("bond_future", 2e6)
    assert fund.model.currencies.tolist() == ["USD", "JPY"]


@pytest.mark.parametrize(
    ("name", "currency", "market_class", "size"),
    [
        ("EURO-BUND", "EUR", "bond_future", 1e5),
        ("UBU5", "EUR", "bond_future", 1e5),
        ("3MO EURIBOR", "EUR", "rate_future", 1e6),
        ("LONG GILT", "GBP", "bond_future", 1e5),
        ("10YR MINI JGB", "JPY", "bond_future", 1e7),
    ],
)
def test_a_contract_in_the_books_own_currency(name, currency, market_class, size):
    columns = {"Name": ["Alder", name], "Asset Class": ["Bond", "Future"], "Par": [50e6, 2]}
    fund = fund_of(columns | {"Market Value": [50e6, 0], "Currency": currency})
    assert position(fund) == (market_class, 2 * size)


def holding(title, category, value, details, balance=1, units="NC", **tags):
    tags = {"title": title, "cusip": "N/A", "balance": balance, "units": units} | tags
    tags |= {"valUSD": value, "assetCat": category}
    currency = "" if "currencyConditional" in details else "<curCd>USD</curCd>"
    cells = "".join(f"<{tag}>{text}</{tag}>" for tag, text in tags.items())
    return f"<invstOrSec>{cells}{currency}{details}</invstOrSec>"


def derivative(tag, inner):
    return f"<derivativeInfo><{tag}>{inner}</{tag}></derivativeInfo>"


def filed_swap(legs, notional, currency="USD"):
    terms = f"<terminationDt>2030-06-30</terminationDt><notionalAmt>{notional}</notionalAmt>"
    return derivative("swapDeriv", f"{legs}{terms}<curCd>{currency}</curCd>")


def debt(maturity):
    terms = "<couponKind>Fixed</couponKind><annualizedRt>5</annualizedRt>"
    return f"<debtSec><maturityDt>{maturity}</maturityDt>{terms}</debtSec>"


def future(side, notional):
    terms = f"<notionalAmt>{notional}</notionalAmt><unrealizedAppr>-20000</unrealizedAppr>"
    return derivative("futrDeriv", f"<payOffProf>{side}</payOffProf>{terms}")


PAYS, RECEIVES = '<fixedPmntDesc fixedRt="4"/>', '<fixedRecDesc fixedRt="4"/>'
IN_YEN = '<currencyConditional curCd="JPY" exchangeRt="150"/>'
FORWARD = "<amtCurSold>150000000</amtCurSold><curSold>JPY</curSold>"
FORWARD += "<amtCurPur>1005000</amtCurPur><curPur>USD</curPur>"
NESTED = f"<nestedDerivInfo>{filed_swap(RECEIVES, 9e7)}</nestedDerivInfo>"
HOLDINGS = [
    holding("Alder", "DBT", 2e7, debt("2030-06-30"), 2e7, "PA", issuerCat="CORP"),
    holding("US 10YR NOTE", "DIR", -2e4, future("Short", -2_180_000), -20),
    holding("Long Short IRS", "DIR", 1e4, filed_swap(f"<floatingRecDesc/>{PAYS}", 5e6)),
    holding("Yen IRS", "DIR", 0, IN_YEN + filed_swap(f"{RECEIVES}<floatingPmntDesc/>", 3e8, "JPY")),
    holding("Birch CDS", "DCR", 0, filed_swap('<fixedRecDesc fixedRt="1"/>', 3e6)),
    holding("Yen forward", "DFE", 5000, derivative("fwdDeriv", FORWARD)),
    holding("Thirty year", "ABS-MBS", -4e6, debt("2055-07-15"), -4e6, "PA", cusip="01F050676"),
    holding("Swaption", "DIR", 3e4, derivative("optionSwaptionWarrantDeriv", NESTED), 9e7),
    holding("Maple Government Fund", "EC", 1e6, "", 1e6, "NS", issuerCat="RF"),
]


@pytest.fixture
def risk_of(json_of):
    def run(holdings):
        Path("filing.xml").write_text(
            "<edgarSubmission><formData><repPdDate>2025-06-30</repPdDate>"
            '<netAssets>17025000</netAssets><curMetric><curCd>USD</curCd><intrstRtRiskdv01 a="1000"'
            f' b="2000"/></curMetric>{"".join(holdings)}</formData></edgarSubmission>'
        )
        Path("flat.csv").write_text("ccy,1y,30y\nUSD,4%,4%\nJPY,1%,1%")
        return json_of("risk filing.xml --curve flat.csv")

    return run


def test_a_currency_with_several_rates_has_the_middle_one_in_any_order(risk_of):
    swap = filed_swap(f"{RECEIVES}<floatingPmntDesc/>", 3e8, "JPY")
    others = [holding(n, "DIR", 0, IN_YEN.replace("150", n) + swap) for n in ("148", "151")]
    for rows in ([*HOLDINGS, *others], [*others, *HOLDINGS]):
        assert [p["face"] for p in risk_of(rows)["positions"]].count(2e6) == 3


def test_a_filings_positions_and_their_dv01s(risk_of):
    answer = risk_of(HOLDINGS)
    found = answer["positions"]
    assert [(p["market_class"], p["face"], p["market_value"]) for p in found] == [
        ("corporate", 2e7, 2e7),
        ("bond_future", -2.2e6, approx(-2e4)),
        ("rate_swap", -5e6, approx(1e4)),
        ("rate_swap", 2e6, 0),
        ("credit_swap", 3e6, 0),
        ("forward", 1.005e6, approx(5000)),
        ("agency_pool", -4e6, -4e6),
        ("money_fund", 1e6, 1e6),
    ]
    bond, yen = 2000 * par_duration(0.05, 5), 200 * par_duration(0.01, 5)
    hedges = -220 * par_duration(0.04, 6.5), -500 * par_duration(0.04, 5)
    assert [p["dv01"] for p in found[:7]] == approx([bond, *hedges, yen, 0, 0, -2000], rel=1e-3)
    decay = 1 + (0.04 + 0.01 / 0.6) / 12  # a month's discounting, and default at a recovery of 40%
    annuity = sum(decay**-month / 12 for month in range(1, 61))
    assert found[4]["spread_dv01"] == approx(300 * annuity, rel=1e-3)
    assert answer["dv01"]["JPY"] == approx(yen, rel=1e-3)
    assert answer["currencies"][0]["stated_dv01"] == 3000
    assert answer["unmodelled_share"] == approx(3e4 / 17_025_000)
    assert "Their gross notional is 90,000,000" in str(answer["notes"])


@pytest.mark.parametrize(
    ("category", "details", "expected"),
    [
        ("DIR", future("Short", 2_180_000), [("bond_future", -2.2e6)]),
        ("DIR", future("Long", 2_220_000), [("bond_future", 2.2e6)]),
        ("DE", future("Long", 2_220_000), []),
        ("DIR", filed_swap(f'<fixedRecDesc fixedRt="0"/>{PAYS}', 5e6), [("rate_swap", -5e6)]),
        ("DIR", filed_swap(RECEIVES + PAYS, 5e6), []),
        ("DIR", filed_swap(f'<floatingRecDesc floatingRtIndex="US CPI"/>{PAYS}', 5e6), []),
        (
            "DCR",
            filed_swap(f"<indexName>CDX.NA.HY</indexName>{PAYS}", 5e6),
            [("credit_index", -5e6)],
        ),
        (
            "DCR",
            filed_swap("<otherRecDesc>Sell protection</otherRecDesc>", 5e6),
            [("credit_swap", 5e6)],
        ),
    ],
)
def test_a_filed_derivatives_direction(risk_of, category, details, expected):
    found = risk_of([HOLDINGS[0], holding("US 10YR", category, 100, details)])["positions"]
    assert [(p["market_class"], p["face"]) for p in found[1:]] == expected
