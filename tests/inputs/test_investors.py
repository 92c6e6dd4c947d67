"""Registers of investors, and the other inputs of a cash ladder."""

import pytest
from pytest import approx

from liquidity import InputError
from liquidity.errors import warnings_apart
from liquidity.fund import Investor, Scenario
from liquidity.io import read_fund, read_investors, read_scenarios
from tests.inputs.test_holdings import ASSUMED, FILING

TWO = (
    Investor("Alder", share=0.6, type="pension", notice_days=5),
    Investor("Birch", share=0.4, type="retail"),
)


@pytest.mark.parametrize(
    "text",
    [
        "investor,share,type,notice_days\nAlder,0.6,pension,5\nBirch,40%,retail,",
        "Investor;Share (%);Type;Notice days\nAlder;60,0;Pension fund;5\nBirch;40,0;Individual;-",
        "Register\n\nInvestor,Value,Share,Type,notice_days\n"
        "Alder,6000,60%,pension,5\nBirch,4000,40%,retail,\nTotal,10000,100%,,\n\nSource: the agent",
    ],
    ids=["ours", "continental", "with a title, a total and a footnote"],
)
def test_a_register_in_several_layouts(file, text):
    assert read_investors(file(text)).investors == TWO


def test_values_and_types_of_ones_own(file):
    path = file('investor,value,type\nAlder,"6,000,000",platform')
    (alder,) = read_investors(path, redemption_by_type={"Platform": 0.1}).investors
    assert (alder.value, alder.type) == (6e6, "platform")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,60%,retail,0\nB,50%,retail,0", "add up to 110.00%"),
        ("A,60,retail,0", r"row 2 \(A\): share is 60"),
        ("A,,retail,0\nB,1%,retail,0", r"row 2 \(A\): share is blank"),
        ("A,,retail,0", "share is blank in every row"),
        ("A,1%,retial,0", r"row 2 \(A\): type is 'retial'.* Choose from retail"),
        ("A,1%,retail,-2", r"row 2 \(A\): notice_days is -2"),
        (",1%,retail,0", "row 2: investor is blank"),
        ("Smith, J,1%,retail,0", "row 2: it has 5 cells, but row 1 has 4 headings"),
        ("A,10%,retail,0\nTotal,30%,,", "a total of 0.3, but the rows above it add up to 0.1"),
    ],
)
def test_a_bad_row_is_named(file, rows, message):
    with pytest.raises(InputError, match=message):
        read_investors(file(f"investor,share,type,notice_days\n{rows}"))


@pytest.mark.parametrize(
    ("heading", "first", "second", "kind"),
    [
        ("As of date", "2025-05-30", "2025-06-30", "date"),
        ("Fund Name", "Credit", "Gilts", "fund"),
        ("CCY", "JPY", "USD", "currency"),
    ],
)
def test_rows_that_do_not_add_up_are_refused(file, heading, first, second, kind):
    with pytest.raises(InputError, match=f"more than one {kind}: {first}.* {second}"):
        read_investors(file(f"Investor,Value,{heading}\nA,20,{first}\nA,21,{second}"))
    assert read_investors(file(f"Investor,Value,{heading}\nA,20,{first}\nA,21,{first}"))


def test_each_investor_may_have_its_own_date_and_shares_have_no_currency(file):
    text = "Investor,Share,Date,Currency\nA,20%,2024-01-05,JPY\nB,21%,2025-06-30,USD"
    assert len(read_investors(file(text)).investors) == 2


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Investor,Value (JPY)\nA,20", "are in JPY"),
        ("Investor,Value,Currency\nA,20,JPY", "are in JPY"),
        ("Investor,Value\nOther holders (1432 accounts),20", "may stand for many"),
        ("Investor,Value\nAll other retail investors,20", "may stand for many"),
        ("Investor,Value\nOthers,20", "may stand for many"),
        ("Investor,Value\nOther Brothers Ltd,20\nRest Super,5", None),
    ],
)
def test_what_could_mislead_is_a_warning(file, text, warning):
    warnings, _ = warnings_apart(read_investors(file(text)).notes)
    assert [warning in note for note in warnings] == ([True] if warning else [])


def test_a_notice_in_an_unknown_unit_is_not_left_out_in_silence(file):
    with pytest.raises(InputError, match="Notice in months"):
        read_investors(file("investor,share,Notice in months\nA,10%,3"))


def test_a_filing_gives_its_worst_month(file):
    flows = "".join(
        f'<mon{month}Flow sales="900" reinvestment="0" redemption="{out}"/>'
        for month, out in ((1, "120.5"), (2, "-480"), (3, "N/A"))
    )
    filing = FILING.replace("</fundInfo>", f"{flows}</fundInfo>")
    assert read_fund(file(filing, "filing.xml"), assume=ASSUMED).worst_month == approx(480)
    assert read_fund(file(FILING, "filing.xml"), assume=ASSUMED).worst_month is None


def test_scenarios_move_currencies_and_haircuts(file):
    rows = "scenario,applies_to,fx,haircut\nA,,5%,2%\nA,currency=eur,-10%,"
    assert read_scenarios(file(rows)) == [Scenario("A", fx={"*": 0.05, "EUR": -0.1}, haircut=0.02)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,rating=BB,5%", "fx is for a currency"),
        ("A,currency=EUR,5%\nA,currency=EUR,6%", "fx is given twice"),
        ("A,currency=Euros,5%", "Give a currency's code"),
        ("A,,-150%", "fx is"),
    ],
)
def test_a_move_that_is_for_no_one_currency_is_refused(file, rows, message):
    with pytest.raises(InputError, match=message):
        read_scenarios(file(f"scenario,applies_to,fx\n{rows}"))


def test_a_split_number_is_refused_under_a_header_that_ends_in_a_separator(file):
    with pytest.raises(InputError, match="row 2: it has 3 cells, but row 1 has 2 headings"):
        read_investors(file("value,investor,\n1,500,Alder"))
