"""Look-alikes of the exports that people have. Every name and number is invented."""

import pytest
from pytest import approx

from liquidity import Bond, InputError, Optimizer
from liquidity.inputs.readers.holdings.classes import kind_of_asset
from liquidity.io import inspect_file, read_portfolio
from tests.support.com import call
from tests.support.invented import cusip, isin

ASSUMED = {"adv": "5MM", "volatility": "7%"}
EXPORT = f"""\
Oak Bond Fund
Net assets,"10,000,000"

Name,Sector,Asset Class,Market Value,Notional Value,Par Value,CUSIP,ISIN,Price,Currency,FX Rate
LIQUIDITY FUND,Cash and/or Derivatives,Money Market,"500,000","500,000","500,000",-,-,1,USD,1
TOTAL CAPITAL,Energy,Fixed Income,"2,010,000","2,010,000","2,000,000",9.9E+71,{isin(1)},99.5,USD,1
USD CASH,Cash and/or Derivatives,Cash,"-100,000","-100,000","-100,000",-,-,100,USD,1
ELM BANK,Banking,Fixed Income,"4,590,000","4,590,000","5,000,000",{cusip(2)},-,91,USD,1
POOL 17,Agency MBS,Fixed Income,"2,800,000","2,800,000","3,000,000",{cusip(3)},{isin(3)},93,USD,1
Total,,,"9,800,000",,,,,,,
\x20
"Holdings are subject to change,
and this goes on."
"""


def holding(number, category, balance, value, currency="<curCd>USD</curCd>", side="Long"):
    return f"""<invstOrSec><title>Bond {number}</title><cusip>000000000</cusip>
    <identifiers><isin value="{isin(number, "XS")}"/></identifiers><balance>{balance}</balance>
    <units>PA</units>{currency}<valUSD>{value}</valUSD><payoffProfile>{side}</payoffProfile>
    <assetCat>{category}</assetCat></invstOrSec>"""


FILING = f"""<?xml version="1.0"?><edgarSubmission xmlns="http://www.sec.gov/edgar/nport"><formData>
<fundInfo><netAssets>5000.5</netAssets><cshNotRptdInCorD>70</cshNotRptdInCorD></fundInfo>
<invstOrSecs>{holding(1, "DBT", 1000, 950)}
{holding(2, "DBT", 800, 900, '<currencyConditional curCd="EUR" exchangeRt="0.8"/>')}
{holding(3, "DBT", -500, -510, side="Short")}
{holding(4, "ABS-MBS", 2000, 1800)}
{holding(5, "DIR", 1, -40, side="N/A")}{holding(6, "EC", 10, 800)}
</invstOrSecs></formData></edgarSubmission>"""


def noted(book, *phrases):
    return all(any(phrase in note for note in book.notes) for phrase in phrases)


def test_a_funds_export(file):
    book = read_portfolio(file(EXPORT), assume=ASSUMED)
    assert book.bonds == (Bond(isin(1), 5e6, 0.07, 99.5), Bond(cusip(2), 5e6, 0.07, 91))
    assert book.faces.tolist() == [2e6, 5e6]
    assert noted(
        book, "as money market: 1 row (row 5; 5.0% of", "include_pools=True", "as total", "as text"
    )
    assert noted(
        book, "adv is assumed to be 5,000,000 (100% of the book)", "not from 'Notional Value'"
    )
    assert len(read_portfolio(file(EXPORT), assume=ASSUMED, include_pools=True).bonds) == 3


def test_inspect_keeps_what_is_left_out_and_says_what_is_missing(file):
    found = inspect_file(file(EXPORT))
    assert (found["header_row"], found["gross_face"], found["net_assets"]) == (4, 7e6, 1e7)
    values = {group["kind"]: group["market_value"] for group in found["left_out"]}
    assert values == {
        "money market": 5e5,
        "cash": -1e5,
        "ABS or MBS pool": 2.8e6,
        "total": None,
        "text": None,
    }
    assert {"column": "F", "heading": "Par Value", "meaning": "face", "unit": "currency"} in found[
        "columns"
    ]
    assert [(gap["name"], gap["default"]) for gap in found["missing"]] == [
        ("adv", None),
        ("volatility", None),
        ("bid_ask", 0.002),
    ]
    assert 'assume={"adv": "5MM"}' in found["missing"][0]["remedy"]
    assert len(inspect_file(file(EXPORT), assume=ASSUMED)["missing"]) == 1


def test_an_nport_filing(file):
    path = file(f"\n{FILING}", "filing.xml")
    book = read_portfolio(path, assume=ASSUMED)
    assert book.ids == tuple(isin(number, "XS") for number in (1, 2, 3))
    assert book.faces.tolist() == [1000, 1000, -500]
    assert [bond.price for bond in book.bonds] == approx([95, 90, 102])
    assert noted(book, "converted to USD", "as derivative", "as equity", "market value over face")
    found = inspect_file(path)
    assert (found["net_assets"], found["cash"], found["market_value"]) == (5000.5, 70, 2360)


@pytest.mark.parametrize("rates", [(1, 1.25, 0.01), (1, 0.8, 100)], ids=["times", "over"])
def test_the_market_value_shows_which_way_a_rate_converts(file, rates):
    rows = [
        f"A,USD,{rates[0]},1000,50,100,1010",
        f"B,EUR,{rates[1]},1000,50,90,1140",
        f"C,JPY,{rates[2]},1e5,5000,100,1000",
    ]
    text = "\n".join(["id,Currency,FX Rate,Par,ADV,Price,Market Value", *rows])
    book = read_portfolio(file(text), assume=ASSUMED)
    assert book.faces.tolist() == approx([1000, 1250, 1000])
    assert [bond.adv for bond in book.bonds] == approx([50, 62.5, 50])
    market = file("id,adv\nB,80\n", "market.csv")
    assert read_portfolio(file(text), market=market, assume=ASSUMED).bonds[1].adv == approx(100)

    undecided = file(text.replace("Market Value", "Cost"))
    with pytest.raises(InputError, match="which way 'FX Rate' converts"):
        read_portfolio(undecided, assume=ASSUMED)
    way = "fx_to_base" if rates[1] > 1 else "fx_per_base"
    assert read_portfolio(undecided, assume=ASSUMED, column={way: "FX Rate"}).bonds == book.bonds


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,face,ccy\nA,1,USD\nB,1,EUR", "faces in EUR, USD, and no exchange rates"),
        ("id,face\nA,$100\nB,€100", "faces in EUR, USD"),
        (
            "id,face,ccy,FX to base\nA,1,USD,1\nB,1,EUR,1.1\nC,1,GBP,",
            r"row 4 \(C\): the exchange rate",
        ),
        (
            "SEDOL,HOLDINGS,MARKET VALUE,NOTIONAL VALUE,SHARES\nB1,A FUND,$9.00,$9.00,3",
            "holds no bonds: it counts",
        ),
        ("id,face,Asset class\nA,1,Equity\nB,1,Bond future", "holds no bonds. Left out as equity"),
        ("id,Holding\nA,1", 'no column is headed face.*column={"face": "Holding"}'),
        ("id,Par,Nominal\nA,1,2", "both 'Par' and 'Nominal' could be face"),
        ("id,Face Value,Quantity\nA,1000,25\nB,1000,7", "both 'Face Value' and 'Quantity'"),
        ("id,face,Spread\nA,1,0.002", "no column gives bid_ask, but one is headed 'Spread'"),
        ("id,face,Dirty price\nA,1,101", 'column={"price": "Dirty price"}'),
        ("id,face,side\nA,-1,Long\nB,1,Flat", r"(?s)\(A\): it is long.*\(B\): the side is 'Flat'"),
        ("id,face\nA,1\nShort positions\nB,1", "row 3: it heads a section of shorts"),
        ("id,face,bid,ask\nA,1,5.6,5.2", "the bid of 5.6 is above the ask"),
        ("id,face\nA,1\nB7", r"row 3: it has 1 cell"),
        ("id,face\nA,1\nB7,\nC,1", r"row 3 \(B7\): face is blank"),
        ("id,face\nA,1\nSHORT CORPORATE BONDS\nB,1", "it heads a section of shorts"),
        ("id,face,Book\nA,1,Long\nB,1,\nC,1,Short", r"\(B\): the side is blank"),
        ("id,Trading Ccy,face\nA,EUR,1\nB,JPY,100", "faces in EUR, JPY"),
        ("Bond,Maturity,face\nUST,2030,1\nUST,2054,1", "same id, but another Maturity"),
        ("Code,Name,face\nF1,Elm 3%,1\nF1,Fir 4%,1", "same id, but another name"),
        ("Bond,Face,,Bond,Face\nA,1,,B,2", "two columns are headed 'Face'"),
        ("id,face\nA,N/A\nB,1", r"face is missing \(N/A\)"),
        ("id,face\nA,500M\nB,2MM", "both M and MM"),
        ("id;face\nA;1.500", 'decimal="point" or decimal="comma"'),
        ("id,face,Date\nA,1,2025-01-31\nA,2,2025-02-28", "holds 2 dates under 'Date'"),
        ("id,face,Volatility (%)\nA,1,0.07", "could be in percent or a fraction already"),
        (f"id,ISIN,face\nA,{isin(1)},1\nA,{isin(2)},1", "same id, but another ISIN"),
        ("<html><table></table></html>", "not an N-PORT filing"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_remedy(file, text, message):
    with pytest.raises(InputError, match=message):
        read_portfolio(file(text), assume=ASSUMED)


@pytest.mark.parametrize(
    ("text", "faces", "phrase"),
    [
        ("id,face,Credit spread\nA,1,0.01", {"A": 1}, "not used: 'Credit spread'"),
        ("id,face,Spread\nA,1,150", {"A": 1}, "not used: 'Spread'"),
        ('id,face\nA,"1,500"', {"A": 1500}, "taken to mark thousands"),
        (
            "id,Position,Par\nA,Short,5\nB,Long,6",
            {"A": -5, "B": 6},
            "side is short: A (1 position, 45.5%",
        ),
        ("id,Par,Value\n,($M),($M)\nA,2,2", {"A": 2e6}, "converted from millions"),
        (",Par,Market\nid,Value,Value\nA,200,190", {"A": 200}, "price is market value over face"),
        ("Amounts in thousands\nid,face\nA,2", {"A": 2}, "which is not applied"),
        (
            "id,face,price,Market Value\nA,2,99,1980",
            {"A": 2000},
            "'face' is in thousands, as value and price show",
        ),
        ("id,face\nA,1000\nB,2000", {"A": 1000, "B": 2000}, "one of them may be in thousands"),
        ("id,face\nA,1\nB,2\n,3", {"A": 1, "B": 2}, "as total: 1 row (row 4"),
        ("id,face\nA,1\nB,2\nTotal desk,3\nid,face\nC,9", {"A": 1, "B": 2, "C": 9}, "as total"),
        (
            "Name,face\nTotal Capital 3%,7\nUST,1\nUST,1",
            {"Total Capital 3%": 7, "UST (row 3)": 1, "UST (row 4)": 1},
            "no id",
        ),
        (
            "CUSIP,face\n3.45E+71,1\n3.45E+71,2",
            {"3.45E+71 (row 2)": 1, "3.45E+71 (row 3)": 2},
            "damaged",
        ),
        (
            f"ISIN,CUSIP,face\n{isin(1)},,5\n,{cusip(1)},-2",
            {isin(1): 3},
            "Lots of one bond are netted",
        ),
        ("id,face,price,MV\nA,1,99,1\nB,5,0,0", {"A": 1}, "as bond of no value"),
        (
            "ISIN,Name,Par\nX1,A,1\n\nName,Market value\nRepo,9",
            {"X1": 1},
            "as another table: 2 rows",
        ),
        ("id,Face (USD),ccy\nA,1,USD\nB,1,EUR", {"A": 1, "B": 1}, "already in USD"),
        (
            "Corporates\nid,Face\nA,1\n\nGovts\nName,id,Par,Rating\nT,B,2,AA",
            {"A": 1, "B": 2},
            "read as one",
        ),
        (
            "Name,id,Par\nFund,,6\nBanks,,3\nx,A,1\ny,B,2\nTech,,3\nz,C,3",
            {"A": 1, "B": 2, "C": 3},
            "as total: 3 rows",
        ),
        ("Name,id,Par\nx,A,1\ny,,1", {"A": 1, "y": 1}, "the name serves"),
        ("id,face\nA,1\nB,2\nPortfolio,3", {"A": 1, "B": 2}, "as total"),
        ("id,face,MV\nA,1,1\nB,2,-2", {"A": 1, "B": -2}, "the market value is negative"),
        ("id,face,Position Type\nA,1,L\nB,2,S", {"A": 1, "B": -2}, "going by its values"),
        ("id,face,Term\nA,1,Long\nB,2,Short", {"A": 1, "B": 2}, "not used: 'Term'"),
        ("id,face,Trade date\nA,1,2025-01-31\nA,2,2025-02-28", {"A": 3}, "differ in 'Trade date'"),
        ("id,face,Market Value\nA,1000,990000", {"A": 1e6}, "is taken to be in thousands"),
        ("id,face,Factor\nA,1,0.4", {"A": 1}, "check that it is current face"),
        ("Oak Ultra Short Bond Fund\nid,face\nA,2", {"A": 2}, "adv is assumed"),
        ("($000)\nid,face\nA,2", {"A": 2}, "which is not applied"),
        ("id,face,Type\nA,1,Sukuk\nB,1,Corp", {"A": 1, "B": 1}, "'Type' does not say so: A (1"),
        (
            "id,face,MV\nA,1,1\nB,1,1\nC,100,2",
            {"A": 1, "B": 1, "C": 100},
            "check that these are bonds: C",
        ),
        (f"Identifier,SEDOL,Par\n{isin(1)},B123456,1", {isin(1): 1}, "adv is assumed"),
        ("sep=;\nid;face\nA;1,5", {"A": 1.5}, "decimal commas"),
    ],
)
def test_what_is_decided_is_noted(file, text, faces, phrase):
    book = read_portfolio(file(text), assume=ASSUMED)
    assert dict(zip(book.ids, book.faces.tolist(), strict=True)) == faces
    assert noted(book, phrase), book.notes


@pytest.mark.parametrize(
    ("kind", "classes", "names"),
    [
        (
            "bond",
            [
                "Local Currency Sovereign",
                "Sinking Fund Debenture",
                "Bond with call option",
                "Cash bond",
            ],
            ["Cash America 5% 2030", "Elm Credit Fund 3% 2027", "Future Retail"],
        ),
        (
            "cash",
            ["Cash and/or Derivatives", "Currency"],
            ["Cash - USD", "US DOLLAR"],
        ),
        ("pledged cash", ["Cash Collateral and Margins"], ["Cash Collateral", "Initial margin"]),
        ("derivative", ["FUT", "Bond future", "CDX", "Currency forward"], ["CDX IG43 5Y"]),
        ("money market", ["Repo"], ["Elm Market Liquidity Fund", "ELM GOV MONEY MARKET CLASS"]),
        ("ABS or MBS pool", ["FNMA Pool", "Asset-backed note", "Mortgage"], ["FNMA TBA 30 YR 5.5"]),
    ],
)
def test_kinds_of_asset(kind, classes, names):
    assert {kind_of_asset(text, "") for text in classes} == {kind}
    assert {kind_of_asset("", "", name) for name in names} == {kind}


def test_longs_and_shorts_in_two_columns_never_lose_the_shorts(file):
    with pytest.raises(InputError, match="shorts are in a column of their own"):
        read_portfolio(
            file("id,Long Qty,Short Qty\nA,1,0\nB,0,2"), assume=ASSUMED, column={"face": "Long Qty"}
        )


def test_vol_is_volatility_only_where_its_values_leave_no_doubt(file):
    assert read_portfolio(file("id,face,adv,Vol\nA,1,1,0.07")).bonds[0].volatility == 0.07
    with pytest.raises(InputError, match="no column gives adv, but one is headed 'Vol'"):
        read_portfolio(file("id,face,Vol\nA,1,2.5"), assume={"volatility": 0.1})


def test_quotes_points_and_daily_volatility_are_converted(file):
    text = "id,face,adv,Daily volatility,Bid,Ask\nA,1,1,0.01,99-24,100-08"
    (bond,) = read_portfolio(file(text), days_per_year=256).bonds
    assert (bond.volatility, bond.price, bond.bid_ask) == approx((0.16, 100, 0.005))
    in_points = file("id,face,price,Bid-ask (pts)\nA,1,50,0.25")
    assert read_portfolio(in_points, assume=ASSUMED).bonds[0].bid_ask == 0.005


def test_a_column_can_be_named_and_given_a_unit(file):
    path = file("id,Holding,face,Volume\nA,2,1,30")
    book = read_portfolio(
        path, assume=ASSUMED, column={"face": "holding (MM)", "adv": "Volume (000s)"}
    )
    assert (book.faces[0], book.bonds[0].adv) == (2e6, 3e4)
    with pytest.raises(InputError, match="No column with values is headed 'Volme'"):
        read_portfolio(path, assume=ASSUMED, column={"adv": "Volme"})
    with pytest.raises(InputError, match="Did you mean assume_volatility"):
        read_portfolio(path, assume={"volatilty": 0.1})


def test_a_percent_cell_under_a_percent_heading_is_not_divided_twice(workbook):
    header = ["id", "face", "adv", "Volatility (%)", "Bid-ask (%)"]
    expected = Bond("A", 1, 0.07, bid_ask=0.002)
    for cells in ([(0.07, "0.0%"), (0.002, "0.00%")], [7, 0.2], [(7, '0"%"'), "20bp"]):
        assert read_portfolio(workbook(S=[header, ["A", 1, 1, *cells]])).bonds == (expected,)

    # A range shows no formats, so its values must decide.
    def in_cells(*cells):
        return call("LQ_SUMMARY", [header, ["A", 1.0, 1.0, *cells]])

    assert in_cells(0.07, 0.002) == in_cells(7.0, 0.2) == in_cells("7%", "20bp")
    assert "could be in percent or a fraction already" in in_cells(0.5, 0.2)


def test_formats_that_show_millions_or_currencies_are_heeded(workbook):
    shown_in_millions = workbook(
        S=[["id", "Face ($MM)"], ["A", (5e6, "#,##0.0,,")], ["B", (2, "[$$-409]#,##0.0")]]
    )
    assert read_portfolio(shown_in_millions, assume=ASSUMED).faces.tolist() == [5e6, 2e6]
    in_cells = call("LQ_SUMMARY", [["id", "Face ($MM)", "adv", "vol"], ["A", 5e6, 1.0, 0.07]])
    assert "too large to be in millions" in in_cells
    mixed = workbook(S=[["id", "face"], ["A", (1, '"$"#,##0')], ["B", (100, "[$¥-411]#,##0")]])
    with pytest.raises(InputError, match="faces in JPY, USD"):
        read_portfolio(mixed, assume=ASSUMED)


def test_a_market_is_joined_by_any_id_and_assumptions_fill_the_rest(file, workbook):
    positions = file(f"ISIN,face,volatility\n{isin(1)},1e6,0.05\n{isin(2)},3e6,0.05\n")
    quotes = [
        ["CUSIP", "bid", "ask", "mid_dirty", "bid_yield"],
        [cusip(1), 99, 101, 103, 5],
        ["X", "junk"],
    ]
    quotes = workbook("quotes.xlsx", Cover=[["Quotes"]], Data=quotes)
    risk = file(
        f"id,adv,volatility,remarks\n{isin(1)},2e6,0.2,adv is a lower bound: 2 days\n", "risk.csv"
    )
    with pytest.raises(
        InputError, match=rf"(?s)adv is missing for 1 position: {isin(2)}.*price is missing"
    ):
        read_portfolio(positions, market=[quotes, risk])

    book = read_portfolio(
        positions, market=[quotes, risk], assume={"adv": 1e5, "price": 100, "bid_ask": 0.01}
    )
    assert book.bonds == (Bond(isin(1), 2e6, 0.2, 100, 0.02), Bond(isin(2), 1e5, 0.05, 100, 0.01))
    notes = str(Optimizer().solve(book).notes)
    assert f"adv is assumed to be 100,000: {isin(2)} (1 position, 75.0% of gross value)" in notes
    assert f"takes the place of another value: {isin(1)} (1 position, 25.0%" in notes
    assert f"remarks: adv is a lower bound: {isin(1)}" in notes


@pytest.mark.parametrize(
    ("market", "message"),
    [
        (f"id,adv\n{isin(1)},1\n{cusip(1)},2", "row 3 .*adv is 2, but row 2 gives 1"),
        (f"ISIN,Name,adv\n{isin(2)},Elm,1", "has none of the positions"),  # Elm has two bonds.
        (f"id,volatility\n{isin(1)},0", "volatility is 0"),
        ("id,rating\nA,BB", "not a table of market data"),
    ],
)
def test_a_bad_market(file, market, message):
    with pytest.raises(InputError, match=message):
        read_portfolio(
            file(f"ISIN,Name,face\n{isin(1)},Elm,1"), market=file(market, "m.csv"), assume=ASSUMED
        )


def test_the_table_is_found_on_any_sheet_or_chosen(workbook):
    table = [["isin", "position_usd"], [isin(1), -1e6]]
    assert read_portfolio(workbook(List=[[isin(2)]], Book=table), assume=ASSUMED).ids == (isin(1),)
    path = workbook(Old=[table[0], [isin(2), 1]], New=table)
    assert read_portfolio(f"{path}:new", assume=ASSUMED).ids == (isin(1),)
    with pytest.raises(InputError, match=r"has no sheet Newer. Its sheets are Old, New"):
        read_portfolio(f"{path}:Newer")
