"""Files of government yields."""

from datetime import date
from pathlib import Path

import pytest
from pytest import approx

from liquidity import InputError
from tests.inputs.test_terms import fund_of, note_on

pytestmark = pytest.mark.usefixtures("program")

TREASURY = 'Date,"3 Mo","4 Mo","2 Yr","5 Yr"\n'
YIELDS = {0.25: 0.044, 2: 0.037, 5: 0.038}


def with_curve(text, **columns):
    Path("curve.csv").write_text(text, "utf-8")
    return fund_of({"Coupon": 5} | columns, curve="curve.csv")


@pytest.mark.parametrize(
    "text",
    [
        "tenor,yield\n3m,4.4%\n2y,3.7%\n5y,3.8%",
        "5y,3.8\n3 Mo,4.4\n2 years,3.7",
        "Example curve\n\nYears,Rate\n0.25,0.044\n2,0.037\n5,0.038\n10,N/A",
        "Laufzeit;Rendite\n0,25;4,4\n2;3,7\n5;3,8",
        "Tenor (months),Yield (%)\n3,4.4\n24,3.7\n60,3.8",
        "Tenor (days),Yield (%)\n91.3125,4.4\n730.5,3.7\n1826.25,3.8",
        "Tenor,Yield (bp)\n3m,440\n2y,370\n5y,380",
        "Tenor,Yield (USD),Yield (EUR)\n3m,4.4,2\n2y,3.7,2\n5y,3.8,2",
        "ccy,tenor,yield\nEUR,2y,2\nUSD,3m,4.4\nUSD,2y,3.7\nUSD,5y,3.8",
        "date,tenor,yield\n2025-06-02,5y,9\n2025-06-27,3m,4.4\n2025-06-27,2y,3.7\n2025-06-27,5y,3.8",
        "3m,2y,5y\n4.4,3.7,3.8",
        "Currency,3M,2Y,5Y\nEUR,2,2,2\nUSD,4.4,3.7,3.8",
        f"{TREASURY}07/01/2025,5,5,5,5\n06/30/2025,4.4,,3.7,3.8\n06/27/2025,3,3,3,3",
        f"{TREASURY}07/01/2025,5,5,5,5\n06/12/2025,4.4,N/A,3.7,3.8",
        f"{TREASURY}01/07/2025,5,5,5,5\n30/06/2025,4.4,,3.7,3.8",
    ],
)
def test_layouts(text):
    fund = with_curve(text)
    assert fund.model.curves["USD"].yields == approx(YIELDS)
    assert fund.model.pricing.spread == approx([0.05 - 0.038], abs=1e-6)
    assert not note_on(fund, "stale")


@pytest.mark.parametrize(
    ("text", "yields"),
    [
        (f"{TREASURY}06/30/2025,0.02,0.05,0.11,0.2", [0.0002, 0.0005, 0.0011, 0.002]),
        ("3m,2y,10y,30y\n0.03,0.6,3.7,4.6", [0.0003, 0.006, 0.037, 0.046]),
        ("3m,2y,10y,30y\n-0.6,-0.7,0.01,0.5", [-0.006, -0.007, 0.0001, 0.005]),
        ("3m,2y,10y\n46,39,29", [0.46, 0.39, 0.29]),
        ("Tenor,Yield (bp)\n2y,11\n10y,55", [0.0011, 0.0055]),
    ],
)
def test_low_steep_and_high_curves_are_no_slips(text, yields):
    assert list(with_curve(text).model.curves["USD"].yields.values()) == approx(yields)


@pytest.mark.parametrize(
    ("rows", "row"),
    [
        ("3m,4.4\n2y,3.7\n5y,0.038\n10y,4.2", 4),
        ("3m,4.4\n2y,0.037\n5y,3.8\n10y,4.2", 3),
        ("3m,0.044\n2y,0.037\n5y,3.8\n10y,0.042", 4),
        ("3m,4.4\n2y,3.7\n5y,38\n10y,4.2", 4),
        ("3m,4.4\n2y,3.7\n5y,380", 4),
        ("2y,3.7\n24m,3.9", 3),
        ("2y,3.7\nlong,3.9", 3),
        ("2y,3.7\n5y,high", 3),
    ],
)
def test_a_slip_is_refused_with_its_row(rows, row):
    with pytest.raises(InputError, match=f"curve.csv, row {row}"):
        with_curve(f"tenor,yield\n{rows}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,size\nAlder,3", "holds no curve"),
        ("ccy,tenor,yield\nUSD,2y,3.7\nUDS,5y,3.8", "row 3: currency is 'UDS'"),
        ("tenor,yield", "holds no curve"),
        ("tenor,yield,rate\n2y,3.7,2\n5y,3.8,2", "'yield' and 'rate' both give yields"),
    ],
)
def test_a_file_without_one_clear_curve_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        with_curve(text)


@pytest.mark.parametrize(
    ("day", "remark"), [(date(2025, 3, 31), "91 days before"), (date(2025, 9, 30), "92 days after")]
)
def test_a_stale_curve_is_noted_with_its_share(day, remark):
    fund = with_curve(f"{TREASURY}{day:%m/%d/%Y},4.4,,3.7,3.8")
    assert "100% of the book" in note_on(fund, f"stale: it is of {day}, {remark}")


def test_a_tenor_with_no_yield_is_noted():
    assert note_on(with_curve("tenor,yield\n2y,3.7\n5y,n/a\n10y,4"), "no yield to use in row 3")


@pytest.mark.parametrize("text", ["ccy,2y,5y\nEUR,2,2", "Tenor,Yield (EUR)\n2y,2\n5y,2"])
def test_another_currencys_curve_is_not_used(text):
    assert note_on(with_curve(text), "The EUR curve is not used")
