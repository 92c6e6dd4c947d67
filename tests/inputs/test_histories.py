from datetime import datetime

import numpy as np
import pytest

from liquidity import InputError
from liquidity.io import inspect_file, read_history, read_trades
from liquidity.market import daily_volumes
from tests.support.invented import cusip, isin

DATES = ["2024-01-12", "2024-01-15", "2024-01-16"]
VALUES = [[99.5, 101], [np.nan, 101.25], [99.75, 100.5]]


@pytest.mark.parametrize(
    "text",
    [
        "date,A,B\n2024-01-12,99.5,101\n2024-01-15,,101.25\n2024-01-16,99.75,100.5",
        "Prices\n\n;A;B\n16.01.2024;99,75;100,5\n15.01.2024;#N/A "
        "N/A;101,25\n12.01.2024;99,5;101\nSource: us",
        ",A,B\nDates,PX_LAST,PX_LAST\n1/12/24,99-16,101\n1/15/24,#N/A,101-08\n1/16/24,99-24,100-16",
        "A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n12-Jan-24,99.5,,12-Jan-24,101\n16-Jan-24,99.75,,15-Jan-24,101.25\n,,,16-Jan-24,100.5",
        ",A,Remark,B,date\n0,99.5,ok,101,2024-01-12\n1,nan,,101.25,2024-01-15\n2,99.75,ok,100.5,2024-01-16\nTotal,199.25",
        ",A,,B,\nDates,PX_VOLUME,PX_LAST,PX_LAST,YLD_YTM_MID\n2024-01-12,5,99.5,101,4\n2024-01-15,0,,101.25,4\n2024-01-16,7,99.75,100.5,4",
        "Date,A,B\nCoupon,4.5,5\n2024-01-12,99.5,101\n2024-01-15,,101.25\n2024-01-16,99.75,100.5",
        "date,id,Field,Value\n2024-01-12,A,PX_LAST,99.5\n2024-01-12,A,YLD_YTM_MID,4\n2024-01-16,A,PX_LAST,99.75\n2024-01-12,B,PX_LAST,101\n2024-01-15,B,PX_LAST,101.25\n2024-01-16,B,PX_LAST,100.5",
        "id,2024-01-12,2024-01-15,2024-01-16\nA,99.5,,99.75\nB,101,101.25,100.5",
        "Bond,Trade Date,Yield,Close\nA,20240116,5,99.75\nB,20240112,5,101\nB,20240115,5,101.25\n"
        "A,20240112,5,99.5\nB,20240116,5,100.5\nB,20240116,5,100.5",
    ],
    ids=[
        "wide",
        "european",
        "terminal",
        "pairs",
        "pandas",
        "fields",
        "coupons",
        "long fields",
        "turned",
        "long",
    ],
)
def test_layouts_of_one_history(file, text):
    found = read_history(file(text))
    assert (found.ids, found.dates.astype(str).tolist()) == (("A", "B"), DATES)
    np.testing.assert_array_equal(found.values, VALUES)
    assert inspect_file(file(text))["kind"] == "history"


def test_a_sheet_with_real_dates_and_volumes_that_look_like_serials(workbook):
    rows = [[datetime(2024, 1, day), 45_000, 50_000] for day in (12, 15)]
    found = read_history(workbook(Notes=[["x"]], Data=[["Date", 1, 2], *rows]), "volume")
    assert (found.ids, found.values.tolist()) == (("1", "2"), [[45_000, 50_000]] * 2)


def test_one_long_table_gives_each_figure(file):
    path = file("date,ISIN,bid,ask,Volume (000s)\n2024-01-12,X,99,100,5\n2024-01-15,X,98,99,0")
    assert [read_history(path, figure).values[0, 0] for figure in ("bid", "ask", "volume")] == [
        99,
        100,
        5000,
    ]
    with pytest.raises(InputError, match=r'no column gives price.*column={"price": '):
        read_history(path)


def test_codes_are_preferred_to_names(file):
    turned = (
        "ISIN,Name,2024-01-12,2024-01-15,2024-01-16\n"
        f"{isin(1)},Elm,99,98,97\n{isin(2)},Fir,99,98,97"
    )
    assert read_history(file(turned)).ids == (isin(1), isin(2))
    titled = f"Security,{isin(1)} Corp\nDate,PX_LAST\n2024-01-12,99\n2024-01-15,98"
    assert read_history(file(titled)).ids == (f"{isin(1)} Corp",)


def test_the_units_of_volumes_are_applied_or_told(file):
    rows = "2024-01-12,5,3\n2024-01-15,1,2"
    for header in ("Date,A,B\n,$MM,$MM", "Date,A ($MM),B ($MM)"):
        found = read_history(file(f"{header}\n{rows}"), "volume")
        assert (found.ids, found.values[0].tolist()) == (("A", "B"), [5e6, 3e6])
    assert (
        "not applied"
        in read_history(file(f"Volume in $ thousands\nDate,A,B\n{rows}"), "volume").notes[0]
    )
    with pytest.raises(InputError, match="a file of single trades goes under trades"):
        read_history(file("date,id,volume\n2024-01-12,A,5\n2024-01-12,A,5"), "volume")


def test_a_history_of_one_bond_takes_the_files_name(file):
    found = read_history(
        file("Date,Open,High,Close\n2024-01-12,1,2,99\n2024-01-15,1,2,98", "ELM.csv")
    )
    assert (found.ids, found.values.tolist()) == (("ELM",), [[99], [98]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,A\n1/2/2024,99\n1/3/2024,98", "could be day-first or month-first"),
        ("date,A\n2024-01-12,99\n2024-01-12,98", "A has two values on 2024-01-12"),
        (f"date,{isin(1)},{cusip(1)}\n2024-01-12,99,98\n2024-01-15,99,99", "has two values"),
        ("date,A\n2024-01-12,99\n2024-01-15,high", r"row 3 \(A\): price is 'high'"),
        ("date,A\n2024-01-12,#REF!\n2024-01-15,#REF!", "the error #REF!"),
        ("date,A\n2024-01-12,99\n2024-01-15,99\n2024-02-30,98", "row 4: '2024-02-30' is not"),
        ("date,A\n2024-01-12,99,5\n2024-01-15,98,5", "no bond's id above it"),
        ("date,A\n2024-01-12,0.99\n2024-01-15,0.98", "per 100 face"),
        (
            ",A,B\nDates,YLD_YTM_MID,YLD_YTM_MID\n2024-01-12,4,5\n2024-01-15,4,5",
            "holds YLD_YTM_MID, not price",
        ),
        ("2024-01-12,99\n2024-01-15,98", "is not a history"),
    ],
)
def test_a_bad_history(file, text, message):
    with pytest.raises(InputError, match=message):
        read_history(file(text))


def test_trades_as_finra_shows_them(file):
    text = """\
Date, Time, Settlement, Status, Quantity,Price,Side,Reporting Party Type,Contra Party Type,CUSIP
3/4/2019,13:44:53,3/6/2019,T,2000,99.65,S,D,D,AAA
3/4/2019,13:44:53,3/6/2019,T,2000,99.75,S,D,C,AAA
3/4/2019,13:44:41,3/6/2019,T,2000,99.65,S,T,D,AAA
3/4/2019,11:00:56,3/6/2019,Cancel,400000,99.5,B,D,C,AAA
3/4/2019,11:00:56,3/6/2019,Correction,40000,99.5,B,D,C,AAA
3/6/2019,09:00:00,3/8/2019,T,5MM+,101,B,D,A,BBB
"""
    volumes = daily_volumes(read_trades(file(text)))
    assert volumes.dates.astype(str).tolist() == ["2019-03-04", "2019-03-05", "2019-03-06"]
    assert volumes.values.tolist() == [[42_000, 0], [0, 0], [0, 5e6]]
    assert volumes.capped.nonzero() == ([2], [1])
    assert inspect_file(file(text))["reports"] == 6
    with pytest.raises(InputError, match="row 5: the status is 'Void'"):
        read_trades(file(text.replace("Cancel", "Void")))
