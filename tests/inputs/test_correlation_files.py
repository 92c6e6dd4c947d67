import numpy as np
import pytest
from pytest import approx

from liquidity import FactorCorrelation, InputError
from liquidity.io import inspect_file, read_portfolio

POSITIONS = "id,face,adv,volatility\nA,1,1,0.1\nB,1,1,0.1\nC,2,1,0.1\n"
MATRIX = [[1, 0.5, 0.2], [0.5, 1, -0.1], [0.2, -0.1, 1]]
INDEFINITE = ",A,B,C\nA,1,1,0\nB,1,1,1\nC,0,1,1"


@pytest.fixture
def read(file):
    return lambda text, **options: read_portfolio(file(POSITIONS), file(text, "c.csv"), **options)


@pytest.mark.parametrize(
    "text",
    [
        "Assumptions\n\n,,Return,A,B,C\n,Vol\nBONDS,A,2.5,1\n,B,3,0.5,1\n,C,4,0.2,-0.1,1\nSource: "
        "us",
        "A,B,C\nA,1,0.5,0.2\nB,0.5,1,-0.1\nC,0.2,-0.1,1",  # as R writes it
        "C,A,B\n1,0.2,-0.1\n0.2,1,0.5\n-0.1,0.5,1",  # as pandas does, with no index
        "a,b,c,id\n1,0.5,0.2,A\n0.5,1,-0.1,B\n0.2,-0.1,1,C",
        "first,second,correlation\nA,B,0.5\nC,A,0.2\nB,C,-0.1",
        "1\n0.5,1\n0.2,-0.1,1",
        ",A,B,C\nA,-,50,20\nB,,-,-10\nC,,,-",
        ",A,B,C\nA,100%,50%,20%\nB,50%,100%,(10%)\nC,20%,-10%,100%",
    ],
)
def test_layouts_of_one_matrix(read, text):
    assert read(text).correlation == approx(np.array(MATRIX))


def test_a_hole_in_a_full_matrix_is_refused(read):
    with pytest.raises(InputError, match=r"row 2 \(A\), column C: correlation is blank"):
        read(",A,B,C\nA,1,0.5,\nB,0.5,1,-0.1\nC,0.2,-0.1,1")


def test_loadings_under_a_title_and_beside_names(read):
    text = "Factor loadings\nname,id,Factor 1,Factor 2\nx,C,0.1,0\ny,A,0.2,0.3\nz,B,0,0.4"
    assert read(text).correlation == FactorCorrelation([[0.2, 0.3], [0, 0.4], [0.1, 0]])
    with pytest.raises(InputError, match="head each column of loadings factor1"):
        read("id,market,factor1\nA,0.5,0.1\nB,0.5,0.1\nC,0.5,0.1")


def test_an_indefinite_matrix_is_refused_or_repaired_on_request(read, tmp_path):
    with pytest.raises(InputError, match=r"eigenvalue is -0\.414.*repair_correlation=True"):
        read(INDEFINITE)
    found = inspect_file(tmp_path / "c.csv")
    assert (found["kind"], found["bonds"], len(found["problems"])) == ("correlation", 3, 1)
    assert found["smallest_eigenvalue"] == approx(1 - 2**0.5)

    book = read(INDEFINITE, repair_correlation=True)
    assert book.correlation[0, 1] == approx(0.7607, abs=5e-5)
    assert "It moved 0.528 in Frobenius norm" in book.notes[-1]
    singular = ",A,B,C\nA,1,1,0\nB,1,1,0\nC,0,0,1"
    assert read(singular, repair_correlation=True) == read(singular)


def test_bonds_that_the_file_lacks_take_an_assumption_with_their_share_noted(read):
    with pytest.raises(InputError, match=r'no column for C.*assume={"correlation": '):
        read(",A,B\nA,1,0.5\nB,0.5,1")
    book = read(",A,B\nA,1,0.5\nB,0.5,1", assume={"correlation": 0.48})
    assert book.correlation[2] == approx([0.6, 0.6, 1])  # sqrt(0.48) * 1.5 / sqrt(3)
    assert "C (1 position, 50.0% of gross value)" in book.notes[-1]
