import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from liquidity import Bond, ImpactModel, InputError

BOND = Bond("A", adv=3e6, volatility=0.07, price=141.49)
WIDTH = 1.4149 * 0.07 / 252**0.5
MODEL = ImpactModel()


def test_impact_against_root_finding_at_60_digits():
    depths = np.concatenate([np.logspace(-20, 8, 113), np.linspace(0.5, 2, 16), [1.99e-6, 2.01e-6]])
    with mpmath.workdps(60):
        roots = [
            float(mpmath.findroot(lambda x, y=y: x - 1 + mpmath.exp(-x) - y, y + (2 * y) ** 0.5))
            for y in map(float, depths)
        ]
    moves = MODEL.price_move(BOND, depths * 24 * 3e6)
    np.testing.assert_allclose(moves, WIDTH * np.array(roots), rtol=1e-12)


def test_impact_is_the_inverse_of_volume():
    moves = WIDTH * np.logspace(-12, 5, 200)
    np.testing.assert_allclose(
        MODEL.price_move(BOND, MODEL.volume_within(BOND, moves)), moves, 1e-12
    )
    assert MODEL.price_move(BOND, 0) == MODEL.volume_within(BOND, 0) == 0


@pytest.mark.parametrize("move", [1e-7, 1e-3, 0.01, 0.3])
def test_volume_is_the_integral_of_density(move):
    integral, _ = quad(lambda u: MODEL.density(BOND, u), 0, move, epsabs=0, epsrel=1e-12)
    assert MODEL.volume_within(BOND, move) == approx(integral, rel=1e-10)


def test_small_volumes_follow_the_square_root_law_and_large_ones_a_line():
    assert MODEL.small_size_move(BOND, 3) == approx(WIDTH * (2e-6 / 24) ** 0.5)
    assert MODEL.price_move(BOND, 3) == approx(MODEL.small_size_move(BOND, 3), rel=1e-4)
    assert MODEL.large_size_move(BOND, 72e11) == approx(WIDTH * 1e5)
    assert MODEL.price_move(BOND, 72e11) == approx(MODEL.large_size_move(BOND, 72e11), rel=2e-5)


def test_half_the_spread_is_a_floor_not_an_added_term():
    assert MODEL.cost_per_face(BOND, 1000) == approx(1.4149 * 0.001)
    assert MODEL.cost_per_face(BOND, 3e7) == MODEL.price_move(BOND, 3e7)


def test_the_papers_reading_leaves_price_out_of_the_width():
    printed = ImpactModel(price_scaled=False)
    assert printed.price_move(BOND, 1e6) == approx(MODEL.price_move(BOND, 1e6) / 1.4149)


def test_the_year_can_have_other_than_252_days():
    assert MODEL.width(Bond("A", 1e6, 0.16, days_per_year=256)) == approx(0.01)


def test_calibration():
    assert ImpactModel.calibrated(0.5) == ImpactModel()
    assert ImpactModel.calibrated(2).alpha == 1.5
    with pytest.raises(InputError, match="gamma is 0, but must be above 0"):
        ImpactModel.calibrated(0)


@pytest.mark.parametrize("volume", [-1, np.nan, np.inf, "1", None, [1, -1], [True]])
def test_bad_volumes_are_refused(volume):
    with pytest.raises(InputError, match="volume is"):
        MODEL.price_move(BOND, volume)
