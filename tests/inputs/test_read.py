import numpy as np
import pytest

from liquidity import Bond, FactorCorrelation, InputError, Portfolio
from liquidity.io import read_portfolio

HEADER = "id,face,adv,volatility,price,bid_ask\n"
POSITIONS = HEADER + "Société,5e6,2e6,0.07,98.5,0.002\n007,-3000000,1e6,0.1,101,0.0035\n"
BONDS = [Bond("Société", 2e6, 0.07, 98.5, 0.002), Bond("007", 1e6, 0.1, 101, 0.0035)]
BOOK = Portfolio(BONDS, [5e6, -3e6])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (POSITIONS, "utf-8"),
        (POSITIONS.replace("\n", "\r\n"), "utf-8-sig"),
        (POSITIONS.replace("\n", "\r"), "utf-16"),
        ("\n" + POSITIONS.replace("\n", ",,\n,,,\n"), "utf-8"),
        (POSITIONS.replace(",", " , "), "utf-8"),
        (POSITIONS.replace("bid_ask", "Bid-Ask").replace("adv", "ADV"), "utf-8"),
        (POSITIONS.replace("0.07", "7%").replace("0.0035", "35 bp"), "utf-8"),
    ],
)
def test_spellings_of_one_table_give_one_book(file, text, encoding):
    assert read_portfolio(file(text, encoding=encoding)) == BOOK


def test_defaults_blank_deadlines_and_unused_columns_are_noted(file):
    text = "volatility,rating,adv,face,id,price,deadline\n0.1,BB,1,2,A,,5\n0.1,A,1,2,B,,\n"
    book = read_portfolio(file(text), 0.3, days_per_year=260)
    assert book.bonds[0] == Bond("A", 1, 0.1, days_per_year=260)
    assert (book.deadlines, book.correlation) == ((5, None), 0.3)
    expected = ["'rating'", "No price was given, so 100", "No bid_ask", "blank for 1 position"]
    for words, note in zip(expected, book.notes, strict=True):
        assert words in note


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("X,nan,1,0.1,100,0", "face is 'nan'"),
        ("X,1e999,1,0.1,100,0", "face is inf"),
        ("X,1_000,1,0.1,100,0", "face is '1_000'"),
        ("X,5%,1,0.1,100,0", "face is '5%'"),
        ('X,"1,50",1,0.1,100,0', "face is '1,50'"),
        ("X,1,0,0.1,100,0", "adv is 0, but must be above 0"),
        ("X,1,1,high,100,0", "volatility is 'high'"),
        ("X,1,1,7,100,0", r"volatility is 7, which would be 700% a year\. Type 7% or 0\.07"),
        ("X,1,1,0.1,-1,0", "price is -1"),
        ("X,1,1,0.1,,0", "price is blank"),
        ("X,1,1,0.1,100,20", r"bid_ask is 20, .* Type 20bp or 0\.002"),
    ],
)
def test_a_bad_cell_names_its_file_row_and_bond(file, row, message):
    with pytest.raises(InputError, match=rf"positions\.csv, row 5 \(X\): {message}"):
        read_portfolio(file(f"{POSITIONS}\n{row}\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no bonds"),
        (HEADER, "holds no bonds"),
        ("id,face\nA,1\n", 'no column gives adv.*assume={"adv": .*\n.*no column gives volatility'),
        ("id,face,adv,volatility,Face\nA,1,1,0.1,2\n", "both 'face' and 'Face' could be face"),
        (POSITIONS.replace("price", "prcie"), "no column gives price, but one is headed 'prcie'"),
        (POSITIONS.replace("bid_ask", "bid_ask (bp)"), "could be in basis points or a fraction"),
        (POSITIONS + "X,1,000,1,0.1,100,0\n", "row 4: it has 7 cells"),
        (POSITIONS + "X,1,1\n", "row 4: it has 3 cells"),
        ("id,face,adv,volatility,\nA,1,500,1,0.1\n", "row 2: it has 5 cells"),
        (POSITIONS + '"X,1,1,0.1,100,0\n', "not valid CSV"),
        (POSITIONS + ",1,1,0.1,100,0\n", "row 4: id is blank"),
        (
            POSITIONS + "007,1,1,0.1,100,0\n",
            r"row 4 \(007\): adv is 1, but row 3 gives the same bond",
        ),
        (HEADER + "A,1,1,0.1,0.985,0\n", "per 100 face"),
        ("\x01\x02\0\x03\x04", "not a CSV file"),
    ],
)
def test_a_bad_table(file, text, message):
    with pytest.raises(InputError, match=message):
        read_portfolio(file(text))


def test_a_code_page_is_noted_or_given(file):
    book = read_portfolio(file(POSITIONS, encoding="cp1252"))
    assert book.bonds == BOOK.bonds
    assert 'encoding="cp1250"' in book.notes[0]
    polish = file(POSITIONS.replace("Société", "Łódź"), encoding="cp1250")
    assert read_portfolio(polish, encoding="cp1250").ids[0] == "Łódź"


def test_problems_come_together_and_the_first_20_in_full(file):
    with pytest.raises(InputError) as caught:
        read_portfolio(file(HEADER + "".join(f"B{n},1,0,0.1,100,0\n" for n in range(25))))
    *in_full, rest = str(caught.value).splitlines()
    assert len(in_full) == 20
    assert "5 more problems" in rest


def test_a_matrix_is_matched_by_id_on_both_axes(file):
    positions = file(POSITIONS + "C,1,1,0.1,100,0\n")
    text = ",C,Z,Société,007\n007,30%,0,0.1,1\nZ,0,1,0,0\nC,1,0,0.2,0.3\nSociété,0.2,0,1,0.1\n"
    book = read_portfolio(positions, file(text, "matrix.csv"))
    np.testing.assert_array_equal(book.correlation, [[1, 0.1, 0.2], [0.1, 1, 0.3], [0.2, 0.3, 1]])
    assert "1 bond not held: Z" in book.notes[0]


@pytest.mark.parametrize("argument", ["factors", "correlation"])
def test_loadings_are_matched_by_id(file, argument):
    loadings = file("id,factor1,factor2\n007,0.1,0.2\nSociété,0.3,0.4\n", "loadings.csv")
    book = read_portfolio(file(POSITIONS), **{argument: loadings})
    assert book.correlation == FactorCorrelation([[0.3, 0.4], [0.1, 0.2]])


@pytest.mark.parametrize(
    ("argument", "text", "message"),
    [
        ("correlation", "id,A,7\nA,1,0\n7,0,1\n", "no column for B"),
        ("correlation", "id,A,B\nA,1,0\nC,0,1\n", "no row for B"),
        ("correlation", "id,A,B,B\nA,1,0,0\nB,0,1,1\n", "several columns are for B"),
        ("correlation", "id,A,B\nA,1,\nB,,1\n", r"row 2 \(A\), column B: correlation is blank"),
        ("correlation", "id,A,B\nA,1,nan\nB,0,1\n", r"row 2 \(A\), column B"),
        ("correlation", "id,A,B\nA,1,0.2\nB,0.3,1\n", "not symmetric: A with B"),
        ("factors", "id,factor1,factor2\nB,0.8,0.8\nA,0,0\n", r"row 2 \(B\): the squares"),
        ("factors", "id,factor1\nA,0.5\n", "no row for B"),
        ("factors", "id,factor1\nA,0.5\nB,0.5\nA,0.1\n", "several rows are for A"),
        ("factors", "id,A,B\nA,1,0\nB,0,1\n", "head each column of loadings factor1"),
    ],
)
def test_bad_correlation_files(file, argument, text, message):
    positions = file("id,face,adv,volatility\nA,1,1,0.1\nB,1,1,0.1\n")
    with pytest.raises(InputError, match=rf"other\.csv.*{message}"):
        read_portfolio(positions, **{argument: file(text, "other.csv")})


def test_correlation_and_factors_together_are_refused(file):
    with pytest.raises(InputError, match="Give one"):
        read_portfolio(file(POSITIONS), 0.2, factors="factors.csv")


def test_damaged_files_give_a_book_or_our_own_error(file):
    random, outcomes = np.random.default_rng(0), set()
    for _ in range(400):
        text = list(POSITIONS)
        for place in random.integers(len(text), size=random.integers(1, 4)):
            text[place] = str(
                random.choice(["", ",", "\n", '"', "-", "e9999", "%", "\0", "é", "9"])
            )
        try:
            outcomes.add(type(read_portfolio(file("".join(text)))))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {Portfolio, InputError}
