"""Alpha enters only times ADV, so a bond's own alpha must do what another ADV does."""

from datetime import date

import pytest
from attrs import evolve
from pytest import approx

from liquidity import Bond, ImpactModel, InputError, Optimizer, Portfolio
from liquidity.fund import Fund, Scenario, Shock, Terms, stress
from liquidity.schedules import SaleTerms, blotter, schedule, sell
from tests.support.months import OF_TERMS, export, holdings

BONDS = [Bond("A", 2e6, 0.07, 98), Bond("B", 5e6, 0.05), Bond("H", 5e7, 0.06)]
MULTIPLES = [0.25, 3, 2]
OWN = [evolve(bond, alpha_multiple=m) for bond, m in zip(BONDS, MULTIPLES, strict=True)]
BY_ADV = [evolve(bond, adv=bond.adv * m) for bond, m in zip(BONDS, MULTIPLES, strict=True)]


def book(bonds):
    return Portfolio(bonds, [2e7, 3e7, 0], 0.5)


def sale(bonds, optimizer):
    return sell(Fund(book(bonds), cash=0), SaleTerms(redemption=0.3), optimizer)


QUESTIONS = {
    "plan": lambda bonds, optimizer: optimizer.solve(book(bonds)),
    "schedule": lambda bonds, optimizer: schedule(book(bonds), optimizer),
    "hedged": lambda bonds, optimizer: schedule(book(bonds), optimizer, hedges={"H": None}),
    "sale": sale,
    "crisis": lambda bonds, optimizer: (
        stress(Fund(book(bonds), cash=0), Scenario("Dry", Shock(adv=0.5)), Terms(), optimizer)[
            1
        ].plan
    ),
}


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_a_bonds_own_alpha_and_the_spreads_multiple(ask):
    found = ask(OWN, Optimizer(ImpactModel(spread_multiple=0.5), deadline=8))
    alike = ask([evolve(bond, bid_ask=bond.bid_ask / 2) for bond in BY_ADV], Optimizer(deadline=8))
    assert found.total_cost == approx(alike.total_cost, rel=1e-6)
    assert found.total_cost != approx(ask(BONDS, Optimizer(deadline=8)).total_cost, rel=0.01)
    assert getattr(found, "gap", 0) < 1e-3


def test_a_subclass_has_a_schedule_unless_it_changes_the_shape_of_the_move():
    class Deeper(ImpactModel):
        def alpha_of(self, bond):
            return 2 * self.alpha

    class Linear(ImpactModel):
        def price_move(self, bond, volume):
            return 1e-9 * volume

    found = schedule(book(BONDS), Optimizer(Deeper()))
    assert found.total_cost == schedule(book(BONDS), Optimizer(ImpactModel(48))).total_cost
    with pytest.raises(InputError, match="price_move of your own"):
        schedule(book(BONDS), Optimizer(Linear()))


def test_a_classes_alpha_is_a_parameter(json_of, tmp_path):
    export("p.csv", OF_TERMS, holdings(OF_TERMS, 8))
    (tmp_path / "own.csv").write_text("corporate_alpha_multiple,0.25\n")
    found = json_of("optimize p.csv --parameters own.csv")
    assert found["total_cost"] == approx(json_of("optimize p.csv --alpha 6")["total_cost"])


@pytest.mark.parametrize("face", [5_000_002, 7_300_002, 12_000_400, 20_000_002])
def test_an_odd_remainder_is_no_order_of_its_own(face):
    best = schedule(Portfolio([Bond("A", 2e5, 0.07)], [face]), Optimizer(deadline=400))
    faces = [order.face for order in blotter(best, date(2026, 1, 5), lot=100_000).orders]
    assert (sum(faces), min(faces) >= 100_000) == (face, True)
