"""The rates, dates, classes, ratings and issuers that are read from a fund's own export."""

import re
from datetime import date
from pathlib import Path

import pytest
from pytest import approx

from liquidity import InputError
from liquidity.io import read_fund

pytestmark = pytest.mark.usefixtures("program")  # for its empty folder

AS_OF = date(2025, 6, 30)


def fund_of(columns, title="As of 2025-06-30", /, **options):
    """Of bonds at par. A column is a list, or one value for all; None leaves it out."""
    count = max((len(cells) for cells in columns.values() if isinstance(cells, list)), default=1)
    usual = {"Name": [f"Bond {'ABCDEFGHIJKL'[n]}" for n in range(count)], "Par": 1_000_000}
    usual |= {"Price": 100, "Currency": "USD", "Maturity": "2030-06-30"}
    table = {
        heading: cells if isinstance(cells, list) else [cells] * count
        for heading, cells in (usual | columns).items()
        if cells is not None
    }
    rows = ["\t".join(map(str, row)) for row in (table, *zip(*table.values(), strict=True))]
    Path("fund.tsv").write_text("\n".join([title, *rows]), "utf-8")
    return read_fund("fund.tsv", **{"from_terms": "yes"} | options)


def terms_of(fund, name):
    return [getattr(each, name) for each in fund.model.terms]


def rates_of(fund, name):
    found = fund.model.terms if name == "coupon" else fund.model.quotes
    return [getattr(each, name) for each in found]


def note_on(fund, pattern):
    return next((note for note in fund.portfolio.notes if re.search(pattern, note)), "")


def par_duration(rate, years):
    return (1 - (1 + rate / 2) ** (-2 * years)) / rate


@pytest.mark.parametrize(
    ("heading", "name", "cells", "rates", "unit"),
    [
        ("Coupon (%)", "coupon", [4.5, 0.5, 0], [0.045, 0.005, 0], ""),
        ("Coupon", "coupon", ["4.5%", "0.1%"], [0.045, 0.001], ""),
        ("Coupon", "coupon", [4.5, 0.125, 3], [0.045, 0.00125, 0.03], "percent"),
        ("Coupon", "coupon", [0.045, 0.12], [0.045, 0.12], "fractions"),
        ("Coupon", "coupon", [4.5, "5%", "-"], [0.045, 0.05, None], "percent"),
        ("Coupon (%)", "coupon", [0.045, 0.05], [0.045, 0.05], "fractions.*against its heading"),
        ("YTM", "annual_yield", [4.5, -0.2, 5], [0.045, -0.002, 0.05], "percent"),
        ("Yield", "annual_yield", [450, 500], [0.045, 0.05], "basis points"),
        ("Rendite", "annual_yield", ["4,5", "5,25"], [0.045, 0.0525], "percent"),
        ("OAS", "spread", [85, 140], [0.0085, 0.014], "basis points"),
        ("OAS", "spread", [0.85, 1.4], [0.0085, 0.014], "percent"),
        ("OAS", "spread", [0.0085, 0.014], [0.0085, 0.014], "fractions"),
        ("OAS (bp)", "spread", [5, 9], [0.0005, 0.0009], ""),
        ("OAS", "spread", ["85bp", "1.4%"], [0.0085, 0.014], ""),
        ("OAS (%)", "spread", [85, 140], [0.0085, 0.014], "basis points.*against its heading"),
        ("Spread", "spread", [185, 140], [0.0185, 0.014], "basis points"),
    ],
)
def test_a_rates_unit_is_its_cells_its_headings_or_its_sizes(heading, name, cells, rates, unit):
    fund = fund_of({heading: cells})
    assert rates_of(fund, name) == approx(rates)
    assert bool(note_on(fund, f"taken to be in {unit}")) == bool(unit)


def test_small_rates_in_yen_are_in_percent():
    fund = fund_of({"Coupon": [0.1, 0.2], "Currency": "JPY"})
    assert rates_of(fund, "coupon") == approx([0.001, 0.002])


def test_a_unit_that_the_user_names_is_kept():
    fund = fund_of({"Coupon (%)": [0.045, 0.05]}, column={"coupon": "Coupon (%)"})
    assert rates_of(fund, "coupon") == approx([0.00045, 0.0005])


@pytest.mark.parametrize(
    ("heading", "name", "cells", "last", "remark"),
    [
        ("Yield", "annual_yield", [4, 5, 6, 0.05], None, "another unit.*not used"),
        ("Yield", "annual_yield", [0.04, 0.05, 0.06, 5], None, "not used"),
        ("Yield", "annual_yield", [4, 5, 6, "soon"], None, "cannot be right or be read"),
        ("OAS", "spread", [90, 120, 150, 1.2], None, "another unit.*not used"),
        ("Coupon", "coupon", [4, 5, 6, 0.05], 0.0005, "another unit.*check it"),
        ("Coupon", "coupon", [4, 5, 6, 500], None, "cannot be right"),
        ("Maturity", "duration", [4, 4, 4, "3/28"], None, "cannot be right or be read"),
        ("Duration", "duration", [4, 4, 4, "long"], None, "cannot be right or be read"),
    ],
)
def test_a_stray_cell_is_noted_with_its_share(heading, name, cells, last, remark):
    fund = fund_of({heading: cells})
    assert rates_of(fund, name)[-1] == approx(last)
    assert re.search(r"Bond D \(1 position, 25.0%", note_on(fund, remark))


def test_a_governments_stray_coupon_is_noted_too():
    fund = fund_of({"Coupon": [4, 5, 6, 0.04], "Asset Class": "Treasury"})
    assert "Bond D" in note_on(fund, "another unit")


def test_the_best_column_that_a_row_has_filled_serves_it():
    fund = fund_of({"Mod Duration": [4.4, 4.3], "Effective Duration": [3.1, "-"]})
    assert rates_of(fund, "duration") == [3.1, 4.3]


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        *[(text, (2032, 3, 15)) for text in ("15.März 2032", "15-mrt-32", "15 mars 2032")],
        *[(text, (2032, 3, 15)) for text in ("15 de marzo de 2032", "20320315", "48288")],
        *[(text, (2032, 3, 15)) for text in ("Mar-32", "03/2032", "2032-03", "03.2032")],
        ("1 août 2032", (2032, 8, 1)),
        ("1er juil. 2032", (2032, 7, 1)),
        ("1 juin 2032", (2032, 6, 1)),
        ("01-mag-2032", (2032, 5, 1)),
        ("1 ene 2032", (2032, 1, 1)),
        ("01.Dez.2032", (2032, 12, 1)),
        ("2032", (2032, 6, 30)),
        ("2025", (2025, 12, 31)),
        ("15/03/68", (2068, 3, 15)),
        ("15/03/71", (2071, 3, 15)),
        ("03/15/97", (2097, 3, 15)),
        ("15/03/20", (2020, 3, 15)),
        ("4", (2029, 6, 30)),
        ("4 yrs", (2029, 6, 30)),
        ("48m", (2029, 6, 30)),
        ("Perpetual", None),
        ("31/12/9999", None),
    ],
)
def test_maturities(cell, day):
    fund = fund_of({"Maturity": [cell, *["2030-06-30"] * 5]})
    assert terms_of(fund, "maturity")[0] == (day and date(*day))
    assert not note_on(fund, "cannot be right")


@pytest.mark.parametrize(
    ("heading", "cells", "days"),
    [
        ("Days to maturity", [90, 2030, 1990, 21000], [90, 2030, 1990, 21000]),
        ("Maturity (days)", [90, 2030], [90, 2030]),
        ("Months to maturity", [48, 96], [1461, 2922]),
        ("Years to maturity", [4, 8.2032], [1461, 2996]),
        ("Maturity", [4.1275, 8.2032], [1508, 2996]),
        ("Maturity (day/month/year)", ["30/06/2029", "30/06/2033"], [1461, 2922]),
    ],
)
def test_a_time_to_maturity_is_no_date(heading, cells, days):
    found = terms_of(fund_of({"Maturity": None, heading: cells}), "maturity")
    assert [(day - AS_OF).days for day in found] == days


@pytest.mark.parametrize(
    ("other", "currency", "day", "order", "month", "is_noted"),
    [
        ("25/03/2031", "USD", AS_OF, None, 9, False),
        ("03/25/2031", "EUR", AS_OF, None, 1, False),
        ("02/03/2031", "USD", AS_OF, None, 1, True),
        ("02/03/2031", "EUR", AS_OF, None, 9, True),
        ("02/03/2031", "USD", AS_OF, "day-first", 9, False),
        ("02/03/2031", "USD", "30/06/2025", None, 9, False),
        ("25/03/2031", "USD", "06/30/2025", None, 9, False),
    ],
)
def test_the_order_of_day_and_month(other, currency, day, order, month, is_noted):
    columns = {"Maturity": ["01/09/2045", other], "Currency": currency}
    fund = fund_of(columns, f"As of {day}", date_order=order)
    assert terms_of(fund, "maturity")[0].month == month
    assert bool(note_on(fund, "taken to be (day|month)-first")) == is_noted


@pytest.mark.parametrize(
    ("title", "columns", "day", "is_noted"),
    [
        ("Holdings as of\tJun 30, 2025", {}, AS_OF, False),
        ("Stand: 30. Juni 2025", {}, AS_OF, False),
        ("Inception as of 2001-02-03\nPortfolio as on 30-Jun-2025", {}, AS_OF, False),
        ("Example Fund", {"As of date": "2025-06-30"}, AS_OF, False),
        ("As of 07/01/2025", {"Maturity": "03/25/2031"}, date(2025, 7, 1), False),
        ("As of 07/01/2025", {}, date(2025, 7, 1), True),
        ("Example Fund", {"As of date": "07/01/2025"}, date(2025, 7, 1), True),
    ],
)
def test_the_books_date(title, columns, day, is_noted):
    fund = fund_of(columns, title)
    assert (fund.model.as_of, bool(note_on(fund, "month-first"))) == (day, is_noted)


def test_with_no_date_it_is_todays_unless_the_durations_rule_that_out():
    fund = fund_of({"Maturity": "2090-06-30"}, "Example Fund")
    assert note_on(fund, f"no date, so it is taken for today's, {fund.model.as_of}")
    day, years = date(date.today().year - 2, 1, 15), range(4, 16)
    columns = {"Maturity": [day.replace(year=day.year + n) for n in years], "Coupon": 4}
    columns["Duration"] = [round(par_duration(0.04, n), 3) for n in years]
    fund = fund_of(columns, "Example Fund")
    assert abs((fund.model.as_of - day).days) < 15
    assert note_on(fund, "Its durations are too long for today's")


@pytest.mark.parametrize(
    ("name", "coupon", "day"),
    [
        ("5.2% Birch Rail 25/09/2045", 0.052, (2045, 9, 25)),
        ("BIRCH 5 1/2 05/15/31", 0.055, (2031, 5, 15)),
        ("BIRCH 4 ⅝ 05/15/31", 0.04625, (2031, 5, 15)),
        ("Birch 4-5/8% due 2031", 0.04625, (2031, 6, 30)),
        ("Birch 4 11/16% 2031", 0.046875, (2031, 6, 30)),
        ("Birch 7/8% 2031", 0.00875, (2031, 6, 30)),
        ("4¼% Treasury Gilt 2032", 0.0425, (2032, 6, 30)),
        ("Birch Rail 3,75% 15.05.2031", 0.0375, (2031, 5, 15)),
        ("Birch 5.25 15MAY2031", 0.0525, (2031, 5, 15)),
        ("Birch 5% 05/15/2021 - 05/15/2031", 0.05, (2031, 5, 15)),
        ("Birch 5% 2026/2031", 0.05, (2031, 6, 30)),
        ("Birch 5% 2021(2031)", 0.05, (2031, 6, 30)),
        ("Birch 5% 2026/31", 0.05, (2031, 6, 30)),
        ("Birch 5% 2031 Series 2021", 0.05, (2031, 6, 30)),
        ("Birch 5% Series 2021 due 2031", 0.05, (2031, 6, 30)),
        ("Birch zero coupon May 15, 2031", 0, (2031, 5, 15)),
        ("Birch 5% Series 2021-A", 0.05, None),
        ("Birch 2000 Holdings", None, None),
    ],
)
def test_terms_in_a_name(name, coupon, day):
    fund = fund_of({"Name": [name, "Alder 4% 2030", "Elm 4% 2030"], "Maturity": None})
    terms = fund.model.terms[0]
    assert (terms.coupon, terms.maturity) == (approx(coupon), day and date(*day))
    assert note_on(fund, "maturity is read from the name")


@pytest.mark.parametrize(
    ("columns", "duration"),
    [
        ({"Name": "Birch FRN"}, 0.25),
        ({"Coupon Type": "Floating", "Next Reset": "2025-08-05"}, 36 / 365.25),
        ({"Coupon Type": "Fixed to Float"}, par_duration(0.05, 5)),
        ({"Frequency": "Annual"}, (1 - 1.05**-5) / 0.05),
    ],
)
def test_durations_from_terms(columns, duration):
    assert fund_of(columns | {"Coupon": 5}).model.pricing.duration == approx([duration], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "columns", "market_class"),
    [
        ("FNMA Pool MA4785", {}, "agency_pool"),
        ("GNMA II 5%", {}, "agency_pool"),
        ("UMBS 30YR TBA", {}, "agency_pool"),
        ("Thirty year 5%", {"CUSIP": "01F050676"}, "agency_pool"),
        ("Fannie Mae 0.875%", {}, "agency"),
        ("Birch CLO 2021-1A", {}, "securitised"),
        ("Birch Auto Receivables Trust 2024-1", {}, "securitised"),
        ("Birch 5%", {"Asset Class": "Non-Agency MBS"}, "securitised"),
        ("Birch Term Loan B", {}, "loan"),
        ("Birch 5%", {"Sector": "Bank Loans"}, "loan"),
        ("Birch Money Market Fund", {"Price": [1, 100]}, "money_fund"),
        ("Birch CP", {"Asset Class": ["Commercial Paper", "Bond"]}, "money_market"),
        ("US Treasury Note", {}, "treasury"),
        ("T 4 1/4 06/30/30", {}, "treasury"),
        ("US Treasury Bill", {"Maturity": "2025-09-30"}, "bill"),
        ("Bundesrepublik Deutschland", {"Currency": "EUR"}, "government"),
        ("Republic of Chile", {}, "emerging"),
        ("State of Ohio GO", {}, "municipal"),
        ("Birch Cnty Sch Dist", {}, "municipal"),
        ("Birch Treasury Services", {"Asset Class": "Corporate"}, "corporate"),
        ("Birch Mortgage Trust 2020-1", {"Asset Class": "Corporate"}, "corporate"),
        ("Birch 5%", {"Rating": "Ba1"}, "high_yield"),
        ("Birch 5%", {"Rating": "D"}, "defaulted"),
        ("Birch 5%", {"In Default": ["Y", "N"]}, "defaulted"),
        ("FNMA Pool MA4785", {"market_class": ["High Yield", ""]}, "high_yield"),
        ("Birch 5%", {"market_class": ["securitized", ""]}, "securitised"),
    ],
)
def test_classes(name, columns, market_class):
    key = {"CUSIP": [columns["CUSIP"], "00123AAB5"]} if "CUSIP" in columns else {}
    assert fund_of({"Name": [name, "Alder"]} | columns | key).model.classes[0] == market_class


def test_a_fund_of_municipals_has_no_companies_unless_one_is_classed_so():
    names = ["State of Ohio GO", "Birch Cnty Sch Dist", "Alder Water"]
    fund = fund_of({"Name": names, "Sector": ["", "", "Utility"]})
    assert set(fund.model.classes) == {"municipal"}
    assert "Alder Water (1 position, 33.3%" in note_on(fund, "Taken for municipals")
    assert fund_of({"Name": names, "Sector": ["", "", "Corporate"]}).model.classes[2] == "corporate"


@pytest.mark.parametrize(
    ("grade", "texts"),
    [
        ("AAA", ["Aaa", "CRISIL AAA", "AAAsf", "AAA / N/A"]),
        ("AA", ["Aa2", "AA-", "aa+", "[ICRA]AA(CE)", "N.A./AA"]),
        ("BBB", ["Baa3", "BBB+ *-", "A3/BBB+", "BAA1", "BBB (high)"]),
        ("BB", ["Ba1", "Baa3/BB+"]),
        ("CCC", ["Caa1", "CC", "Ca"]),
        ("", ["NR", "Not Rated", "N/A", "WD", "N.D.", "N/C", "Cash"]),
    ],
)
def test_ratings(grade, texts):
    fund = fund_of({"Rating": texts})
    assert terms_of(fund, "rating") == [grade] * len(texts)
    assert "defaulted" not in fund.model.classes


@pytest.mark.parametrize(
    "columns",
    [
        {"LEI": ["5493000000000000AA11", "5493000000000000AA11", "5493000000000000BB22"]},
        {"Issuer": ["Alder", "ALDER", "Birch"]},
        {"CUSIP": ["00123AAB5", "00123AAC3", "00456BAA2"]},
        {"CUSIP": ["00123AAB5", "00123AAC3", "00456BAA2"], "Issuer": ["Alder", "", "Birch"]},
        {"Name": ["Alder Power 4.6% 2032", "5% ALDER POWER MTN (REGS)", "Alder Rail 4.6% 2032"]},
        {"Name": ["4Q Corp 4.6% 2032", "4Q Corp 5% 2035", "9Z Corp 5% 2035"]},
    ],
)
def test_the_first_two_share_an_issuer(columns):
    first, second, third = fund_of(columns).model.groups("issuer")
    assert first == second != third


@pytest.mark.parametrize(
    ("heading", "cell"), [("Amount Outstanding", "750,000,000"), ("Issue Size (millions)", 750)]
)
def test_amounts_outstanding(heading, cell):
    assert terms_of(fund_of({heading: cell}), "outstanding") == [750e6]


@pytest.mark.parametrize(
    ("columns", "remark", "duration"),
    [
        ({"Maturity": ["2030-06-30"] * 9 + ["2024-06-30"]}, "maturity has passed", 0),
        ({"Duration": [4.38] * 9 + [12]}, "rules out the stated duration", 4.376),
        ({"Yield": ["5%"] * 9 + ["0.05%"]}, "yield looks to be in another unit", 4.376),
    ],
)
def test_terms_that_cannot_be_right_are_noted_with_their_share(columns, remark, duration):
    fund = fund_of(columns | {"Coupon": 5})
    assert "Bond J (1 position, 10.0%" in note_on(fund, remark)
    assert fund.model.pricing.duration[-1] == approx(duration, abs=0.005)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"market_class": ["loan", "junk"]}, {}, "row 4.*market_class is 'junk'.*high_yield"),
        ({"Maturity": ["2030-06-30", "2024-06-30", "2023-06-30"]}, {}, "row 4.*passed.*67%"),
        ({"Maturity": None}, {}, "no column gives a maturity or a duration"),
        ({"Maturity": "3-5 years"}, {}, "no column gives a maturity or a duration"),
        ({}, {"column": {"duration": "Eff"}}, "No column is headed 'Eff'"),
    ],
)
def test_refusals(columns, options, message):
    with pytest.raises(InputError, match=message):
        fund_of(columns, **options)
