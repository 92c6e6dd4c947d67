"""The domain's classes are checked when built, and stay as built."""

import pickle
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pytest
from attrs.exceptions import FrozenInstanceError

from liquidity import (
    Bond,
    FactorCorrelation,
    ImpactModel,
    InputError,
    Optimizer,
    Penalty,
    Portfolio,
)

BONDS = [Bond(name, 1e6, 0.1) for name in "ABC"]
FACES = [1e6, -2e6, 3e6]
NOT_NUMBERS = [np.nan, np.inf, -np.inf, "7", None, True, 1j, 10**400]


@pytest.mark.parametrize("name", ["adv", "volatility", "price", "days_per_year"])
@pytest.mark.parametrize("value", [*NOT_NUMBERS, 0, -1], ids=lambda value: f"{value!r:.9}")
def test_bad_market_data_names_the_bond_the_cause_and_the_remedy(name, value):
    with pytest.raises(InputError, match=rf"Bond XS1: {name} is .*(must be|not a number).*Give"):
        Bond("XS1", **{"adv": 1e6, "volatility": 0.1, name: value})


@pytest.mark.parametrize("bid_ask", [-0.001, 20, np.nan])
def test_impossible_spreads(bid_ask):
    with pytest.raises(InputError, match=r"Bond A: bid_ask .* 0\.002 is 20 bp"):
        Bond("A", 1e6, 0.1, bid_ask=bid_ask)


@pytest.mark.parametrize("value", NOT_NUMBERS, ids=lambda value: f"{value!r:.9}")
def test_bad_faces_name_the_bond(value):
    with pytest.raises(InputError, match="Bond B: face is"):
        Portfolio(BONDS, [1e6, value, 1e6])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Bond(" ", 1, 0.1), "id is ' '"),
        (lambda: Bond(7, 1, 0.1), "id is 7"),
        (lambda: Portfolio([], []), "empty"),
        (lambda: Portfolio(BONDS[0], [1]), "Give a list of Bond"),
        (lambda: Portfolio(["A"], [1]), "Bond number 1 is 'A'"),
        (lambda: Portfolio(BONDS[:1] * 2, [1, 2]), "More than one bond has the id A"),
        (lambda: Portfolio(BONDS, [1, 2]), "2 values for 3 bonds"),
        (lambda: Portfolio(BONDS, {1, 2, 3}), "in the bonds' order"),
        (lambda: Portfolio(BONDS, np.ones((3, 1))), "faces is a table"),
        (lambda: Portfolio(BONDS, FACES, deadlines=[1, 0, None]), "Bond B: deadline is 0"),
        (lambda: Penalty(-1), "gamma is -1"),
        (lambda: Penalty(price_weighted="no"), "True or False"),
        (lambda: ImpactModel(0), "alpha is 0"),
        (lambda: Optimizer(deadline=np.inf), "deadline is inf"),
        (lambda: Optimizer(min_days=-1), "min_days is -1"),
        (lambda: Optimizer(max_participation=0), "max_participation is 0"),
        (lambda: Optimizer(impact=24), "price_move"),
        (lambda: Optimizer(impact=ImpactModel), "price_move"),
        (lambda: Optimizer(penalty=0.5), r"Give Penalty\(gamma"),
        (lambda: Optimizer().solve(BONDS), "portfolio is"),
        (
            lambda: Optimizer().solve(Portfolio(BONDS, FACES), "best"),
            "naive, individual, portfolio",
        ),
        (lambda: FactorCorrelation([[0.5, 0], [0.8, 0.8]]), r"row 2: .* sum to 1\.28"),
        (lambda: FactorCorrelation([[0.5, 0], [0.8, np.nan]]), "row 2, column 2: loading is nan"),
        (lambda: FactorCorrelation([0.5, 0.5]), "a row for each bond"),
        (lambda: FactorCorrelation([[0.5, 0], [0.5]]), "row 1: loading is"),
    ],
)
def test_other_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        (20, r"correlation is 20.* 0\.2 is 20%"),
        (np.nan, "finite"),
        ("0.2", "not a number"),
        (-0.51, r"every pair of 3 bonds.* -0\.5\)"),
        (np.eye(2), r"shape \(2, 2\).* 3 bonds"),
        (100 * np.eye(3), "A with itself is 100"),
        ([[1, 0, 2], [0, 1, 0], [2, 0, 1]], "A with C is 2"),
        ([[1, 0, 0], [0, 1, 0.3], [0, 0.4, 1]], r"B with C is 0\.3, but C with B is 0\.4"),
        ([[1, 0, 0], [0, 1, np.nan], [0, 0, 1]], "Correlation of B, column 3"),
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], r"smallest eigenvalue is -0\.8,"),
        (FactorCorrelation([[0.5]]), "loadings for 1 bond, but the portfolio has 3"),
        (SimpleNamespace(axes=[["B", "A", "C"]] * 2), "labelled B, A, C"),  # as a DataFrame is
    ],
)
def test_bad_correlation(correlation, message):
    with pytest.raises(InputError, match=message):
        Portfolio(BONDS, FACES, correlation)


def test_any_kind_of_real_number_becomes_a_float():
    bond = Bond("A", np.int64(5), Decimal("0.07"), price=99)
    assert [type(value) for value in (bond.adv, bond.volatility, bond.price)] == [float] * 3


def test_arrays_are_copied_and_read_only():
    faces, matrix, loadings = np.array(FACES), np.eye(3), np.full((3, 1), 0.5)
    book, factors = Portfolio(BONDS, faces, matrix), FactorCorrelation(loadings)
    plan = Optimizer().solve(book)
    faces[0] = matrix[0, 0] = loadings[0, 0] = 0
    assert (book.faces[0], book.correlation[0, 0], factors.loadings[0, 0]) == (1e6, 1, 0.5)
    for array in (book.faces, book.correlation, factors.loadings, plan.days):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(FrozenInstanceError):
        plan.total_cost = 0


@pytest.mark.parametrize("correlation", [None, 0.3, np.eye(3), FactorCorrelation([[0.5]] * 3)])
def test_books_and_plans_compare_hash_and_pickle_by_value(correlation):
    book = Portfolio(BONDS, FACES, correlation)
    for original in (book, Optimizer().solve(book)):
        copy = pickle.loads(pickle.dumps(original))
        assert copy == original
        assert hash(copy) == hash(original)
    assert book != Portfolio(BONDS, [1, 2, 3], correlation)
    assert book != Portfolio(BONDS, FACES, np.ones((3, 3)))
