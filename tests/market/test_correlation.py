import numpy as np
import pytest
from pytest import approx

from liquidity import Bond, FactorCorrelation, InputError, Portfolio
from liquidity.market import estimate_correlation, nearest_correlation
from liquidity.market.correlation import extend_correlation
from tests.support.books import matrix_of
from tests.support.invented import history, simulated_prices


def simulated(days, bonds, seed):
    loadings = np.random.default_rng(seed).uniform(-0.2, 0.7, (bonds, 2))
    truth = np.where(np.eye(bonds), 1, loadings @ loadings.T)
    return simulated_prices(days + 1, [0.07] * bonds, loadings, seed), truth


def as_matrix(correlation, bonds):
    """The correlation as a matrix, built through a Portfolio so that it is checked."""
    return matrix_of(
        Portfolio([Bond(f"B{n}", 1, 1) for n in range(bonds)], [1] * bonds, correlation)
    )


# From PyPortfolioOpt 1.5.6, CovarianceShrinkage.ledoit_wolf("constant_correlation"), on the same
# standardised returns, with its sample covariance set to divide by T, as Ledoit and Wolf's does.
@pytest.mark.parametrize(
    ("days", "bonds", "seed", "shrinkage", "first_pair"),
    [
        (63, 100, 1, 0.463078427794, 0.249570102091),
        (63, 10, 2, 0.553106870862, 0.062562059084),
        (500, 30, 3, 0.097668656024, -0.084587927131),
    ],
)
def test_shrinkage_is_that_of_an_independent_implementation(
    days, bonds, seed, shrinkage, first_pair
):
    found = estimate_correlation(history(simulated(days, bonds, seed)[0]), window=days)
    assert (found.shrinkage, found.correlation[0, 1]) == approx((shrinkage, first_pair), abs=1e-11)


@pytest.mark.parametrize("factor_count", [None, 2, 8])
def test_with_more_bonds_than_days_it_is_valid_and_beats_the_sample(factor_count):
    prices, truth = simulated(63, 300, 4)
    sample = np.corrcoef(np.diff(np.log(prices), axis=0).T)
    found = as_matrix(
        estimate_correlation(history(prices), factor_count=factor_count).correlation, 300
    )
    assert np.linalg.norm(found - truth) < 0.85 * np.linalg.norm(sample - truth)
    assert found.mean() == approx(sample.mean(), abs=0.01)
    assert np.linalg.eigvalsh(found)[0] > 0.05


def test_a_long_history_gives_the_truth():
    prices, truth = simulated(20_000, 6, 5)
    assert estimate_correlation(history(prices), window=20_000).correlation == approx(
        truth, abs=0.025
    )


def test_a_large_book_gets_loadings():
    found = estimate_correlation(history(simulated(63, 1001, 6)[0]))
    assert (found.correlation.loadings.shape, found.shrinkage) == ((1001, 8), None)


@pytest.mark.parametrize("factor_count", [None, 1, 100])
@pytest.mark.parametrize("bonds", [1, 2, 3, 40])
def test_it_is_valid_whatever_the_gaps_and_repeats(bonds, factor_count):
    for seed in range(5):
        random, prices = np.random.default_rng(seed), simulated(63, bonds, seed)[0]
        prices[:, -1] = prices[:, 0]
        prices[random.random(prices.shape) < 0.15 * seed] = np.nan
        found = estimate_correlation(history(prices), factor_count=factor_count)
        assert np.isfinite(as_matrix(found.correlation, len(found.ids))).all()


def test_a_tenth_of_prices_missing_costs_little_of_the_correlation():
    prices = simulated_prices(2001, [0.07] * 20, np.full((20, 1), 0.6**0.5), seed=7)
    whole = estimate_correlation(history(prices), window=2000).correlation[0, 1:].mean()
    prices[np.random.default_rng(0).random(prices.shape) < 0.1] = np.nan
    assert (
        0.85 * whole
        < estimate_correlation(history(prices), window=2000).correlation[0, 1:].mean()
        < whole
    )


def test_a_bond_with_too_little_history_is_left_out_and_named():
    prices = simulated(63, 4, 8)[0]
    prices[:60, 1] = np.nan
    found = estimate_correlation(history(prices))
    assert found.ids == ("B0", "B2", "B3")
    assert "too little history for a correlation" in found.remarks["B1"][-1]
    with pytest.raises(InputError, match="No bond has the 10 returns"):
        estimate_correlation(history(prices[:5]))


def test_the_nearest_matrix_is_highams():
    """The two examples of Higham, "Computing the nearest correlation matrix" (2002), as printed."""
    three = nearest_correlation([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    assert three[0] == approx([1, 0.7607, 0.1573], abs=5e-5)
    # His matrix has 2 on the diagonal, which does not change the answer.
    four = nearest_correlation(np.eye(4) - np.eye(4, k=1) - np.eye(4, k=-1))
    assert four[:2] == approx(
        np.array([[1, -0.8084, 0.1916, 0.1068], [-0.8084, 1, -0.6562, 0.1916]]), abs=5e-5
    )


def test_no_valid_matrix_is_nearer():
    random = np.random.default_rng(9)
    upper = np.triu(random.uniform(-1, 1, (30, 30)), 1)
    given = upper + upper.T + np.eye(30)
    nearest = as_matrix(nearest_correlation(given), 30)
    # The projection onto a convex set makes an obtuse angle with the way to each of its points.
    for _ in range(200):
        other = np.corrcoef(random.normal(size=(30, 5)))
        assert np.vdot(given - nearest, other - nearest) <= 1e-6
    assert nearest_correlation(nearest) == approx(nearest, abs=1e-7)


@pytest.mark.parametrize("assumed", [0, 0.2, 0.95])
def test_bonds_that_are_not_covered_get_the_assumption_and_stay_valid(assumed):
    covered = np.array([False, True, True, False, True])
    loadings = np.array([[0.9, 0.3], [0.2, -0.9], [-0.7, 0.1]])
    for known in (FactorCorrelation(loadings), as_matrix(FactorCorrelation(loadings), 3)):
        matrix = as_matrix(extend_correlation(known, covered, assumed), 5)
        assert matrix[0, 3] == approx(assumed)
        assert matrix[np.ix_(covered, covered)] == approx(as_matrix(known, 3))
