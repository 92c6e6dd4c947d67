"""The fit of costs, on seeded fills from a model that is known."""

import numpy as np
import pytest
from pytest import approx

from liquidity import ImpactModel
from liquidity.evidence import Fills, backtest, fit_costs
from tests.support.fills import simulated, true_cost


def fitted(fills, form="floor", in_both_forms=False):
    return fit_costs(Fills(**fills), ImpactModel(spread_cost=form), in_both_forms)


@pytest.mark.parametrize("form", ["floor", "added"])
def test_with_no_noise_it_finds_the_model_and_its_form(form):
    found = fitted(simulated(300, 0, noise=0, alpha=11.3, multiple=0.7, form=form), form, True)
    assert (found.alpha.value, found.spread_multiple.value) == approx((11.3, 0.7))
    assert found.preferred_form == form


@pytest.mark.parametrize("form", ["floor", "added"])
def test_no_point_of_a_fine_grid_fits_better(form):
    fills = simulated(200, 1, form=form, multiple=1.6)
    market = [fills[name] for name in ("sizes", "deviations", "half_spreads")]

    def error(alpha, multiple):
        left = fills["costs"] - true_cost(*market, alpha, multiple, form)
        return np.sum(left**2 / (market[1] ** 2 + market[2] ** 2))

    found = fitted(fills, form)
    least = min(error(a, k) for a in np.geomspace(3, 30, 50) for k in np.linspace(1, 2.2, 37))
    assert error(found.alpha.value, found.spread_multiple.value) <= least * (1 + 1e-4)


def test_200_fills_cover_the_true_alpha_and_price_a_large_order():
    """`python run.py benchmark validation` has more runs."""
    found = [fitted(simulated(200, seed)) for seed in range(60)]
    assert np.mean([f.alpha.low <= 8 <= (f.alpha.high or np.inf) for f in found]) >= 0.85
    bond = 3, 0.07 / 252**0.5, 0.001
    costs = np.array([true_cost(*bond, f.alpha.value, f.spread_multiple.value) for f in found])
    assert np.mean(np.abs(costs / true_cost(*bond) - 1) <= 0.15) >= 0.9


@pytest.mark.parametrize("seed", range(8))
def test_small_fills_give_no_upper_bound_and_leave_alpha_as_it_is(seed):
    found = fitted(simulated(1000, seed, sizes=(0.001, 0.02)))
    assert (found.alpha.high, found.alpha.value, found.alpha.basis) == (None, 24, "kept")
    assert found.alpha.low <= 8
    assert found.spread_multiple.value == approx(1, abs=0.2)


@pytest.mark.parametrize("seed", range(8))
def test_noise_alone_shows_no_impact(seed):
    assert fitted(simulated(300, seed, cost=lambda **_: 0)).alpha.high is None


def test_noise_that_drowns_every_cost_changes_nothing():
    found = fitted(simulated(50, 0, noise=30))
    assert (found.alpha.value, found.spread_multiple.value) == (24, 1)


def test_a_class_has_its_own_alpha_only_if_it_differs():
    def together(*alphas):
        parts = [simulated(600, seed, alpha=alpha) for seed, alpha in enumerate(alphas)]
        fills = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return fitted(fills | {"classes": np.repeat(["corporate", "high_yield"], 600)})

    assert together(16, 4).own_alphas == approx({"corporate": 16, "high_yield": 4}, rel=0.2)
    assert together(8, 8).own_alphas == {}


def test_the_backtest_knows_nothing_of_the_later_days():
    fills = simulated(900, 0, noise=0)
    is_later = fills["dates"] >= np.unique(fills["dates"])[40]
    found = backtest(Fills(**fills | {"costs": fills["costs"] * (1 + is_later)}), ImpactModel())
    assert str(found.first_date) == str(fills["dates"][is_later].min())
    for group in found.groups:
        assert group.realised_bp == approx(2 * group.predicted_bp, rel=1e-3)
    later = [fills[name][is_later] for name in ("sizes", "deviations", "half_spreads")]
    assert found.groups[0].unfitted_bp == approx(1e4 * true_cost(*later, alpha=24).mean())
    for by in ("size", "month"):
        assert sum(g.order_count for g in found.groups if g.by == by) == is_later.sum()
