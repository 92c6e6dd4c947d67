"""A quant's own impact model goes through the same solver."""

import numpy as np
import pytest
from attrs import evolve, frozen
from pytest import approx

from liquidity import ImpactModel, InputError, Optimizer
from tests.support.books import TOLERANCE, hedge, paper_book, synthetic_book
from tests.support.reference import Reference

QUOTES = ([0, 0.1, 0.5, 1, 5, 1e12], [0, 0.1, 0.15, 0.4, 0.8, 1e11])  # share of ADV, daily sigmas


@frozen
class InSigmas:
    """A move of so many daily deviations, as a function of the share of ADV."""

    law: object

    def price_move(self, bond, volume):
        return bond.price / 100 * bond.daily_volatility * self.law(volume / bond.adv)


def reference_for(book, law):
    reference = Reference(book)
    reference.impact = lambda days: reference.scale * law(reference.naive_days / days)
    return reference


def quoted(share):
    return np.interp(share, *QUOTES)


@pytest.mark.parametrize("strategy", ["individual", "portfolio"])
def test_the_built_in_model_gives_the_same_plan_when_it_is_passed_as_ones_own(strategy):
    class Wrapped:
        price_move = staticmethod(ImpactModel().price_move)

    own, built_in = (Optimizer(m).solve(paper_book(), strategy) for m in (Wrapped(), ImpactModel()))
    assert own.total_cost == approx(built_in.total_cost, rel=1e-8)
    assert own.days == approx(built_in.days, rel=1e-2)


def test_a_subclass_is_not_mistaken_for_the_built_in_model():
    class Shallower(ImpactModel):
        def price_move(self, bond, volume):
            return super().price_move(bond, 2 * volume)

    found, expected = (Optimizer(m).solve(hedge(0.5)) for m in (Shallower(24), ImpactModel(12)))
    assert found.total_cost == approx(expected.total_cost)


@pytest.mark.parametrize("power", [0.3, 0.5, 1, 2])
def test_power_laws_against_their_closed_form(power):
    plan = Optimizer(InSigmas(lambda share: share**power)).solve(hedge(0, bid_ask=0), "individual")
    expected = (2 * power * np.array([0.9, 9]) ** power * 3**0.5 / 0.5) ** (1 / (power + 0.5))
    assert plan.days == approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "law",
    [np.sqrt, quoted, np.tanh, lambda share: np.maximum(share / 5, 0.3)],
    ids=["root", "quotes", "saturating", "own floor"],
)
@pytest.mark.parametrize("correlation", [0, 0.6, 0.95])
def test_two_bonds_against_brute_force(law, correlation):
    book, axis = hedge(correlation), np.geomspace(1e-3, 100, 500)
    reference = reference_for(book, law)
    plan = Optimizer(InSigmas(law)).solve(book)
    assert plan.total_cost == approx(reference.cost(plan.days))
    least = reference.cost(np.stack(np.meshgrid(axis, axis), axis=-1)).min()
    assert plan.total_cost <= least * (1 + TOLERANCE)


@pytest.mark.parametrize("seed", range(3))
def test_with_corners_in_the_curve_no_one_bond_can_do_better(seed):
    book = synthetic_book(30, seed)
    plan, reference = Optimizer(InSigmas(quoted)).solve(book), reference_for(book, quoted)
    for bond in range(30):
        tried = np.tile(plan.days, (200, 1))
        tried[:, bond] = np.geomspace(0.01, 100, 200)
        assert plan.total_cost <= reference.cost(tried).min() * (1 + TOLERANCE / 10)


def test_a_model_can_look_bonds_up_by_id():
    class ById:
        def price_move(self, bond, volume):
            return volume * np.array([{"A": 1e-8, "B": 1e-9}[name] for name in bond.id])

    plan = Optimizer(ById()).evaluate(evolve(hedge(0), faces=[2e7, 1e7]), [1, 1])
    assert [position.direct_cost for position in plan.positions] == approx([4e6, 1e5])


def test_with_no_impact_a_book_goes_at_once_for_half_the_spread():
    plan = Optimizer(InSigmas(np.zeros_like)).solve(hedge(0.5))
    assert plan.max_days < 1e-6
    assert plan.total_cost == approx(54_000, rel=1e-3)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (lambda share: share * np.nan, "Bond .: InSigmas.price_move returned nan"),
        (lambda share: -share, "at least 0"),
        (lambda share: 1 / share, "falls as the volume rises"),
        (lambda share: 1.0, "one price move for each volume"),
    ],
)
def test_a_broken_model_is_an_error(law, message):
    with pytest.raises(InputError, match=message):
        Optimizer(InSigmas(law)).solve(hedge(0.5))
