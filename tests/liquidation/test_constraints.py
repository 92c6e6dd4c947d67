import pickle
import re

import pytest
from attrs import evolve
from pytest import approx

from liquidity import Bond, InfeasibleError, Optimizer, Portfolio
from tests.support.books import hedge, paper_book


@pytest.mark.parametrize("strategy", ["naive", "individual", "portfolio"])
def test_every_strategy_keeps_every_constraint_and_says_which_binds(strategy):
    book = evolve(paper_book(), deadlines=[None] * 7 + [2.0] + [None] * 12)
    plan = Optimizer(deadline=16, min_days=1.5, max_participation=0.9).solve(book, strategy)
    for position, bond, own in zip(plan.positions, book.bonds, book.deadlines, strict=True):
        limits = {
            "min_days": 1.5,
            "max_participation": abs(position.face) / bond.adv / 0.9,
            "deadline": 16,
            "position_deadline": own or 99,
        }
        values = list(limits.values())
        assert max(values[:2]) <= position.days <= min(values[2:])
        assert position.binding == next((k for k, v in limits.items() if v == position.days), None)
    binding = {position.binding for position in plan.positions}
    assert binding >= {"min_days", "max_participation"}
    assert strategy != "portfolio" or binding >= {"deadline", "position_deadline", None}


def test_infeasible_constraints_name_the_positions_and_a_deadline_that_works():
    optimizer = Optimizer(deadline=40, max_participation=0.3)
    with pytest.raises(
        InfeasibleError, match=r"B12 needs 46\.6667 days.*B4 needs 42 days"
    ) as caught:
        optimizer.solve(paper_book())
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.ids == ("B4", "B12")
    assert error.earliest_deadline == approx(14 / 0.3)
    printed = float(re.search(r"earliest feasible deadline for the book is (\S+)", str(error))[1])
    for deadline in (printed, error.earliest_deadline):
        assert evolve(optimizer, deadline=deadline).solve(paper_book()).max_days <= deadline
    with pytest.raises(InfeasibleError):
        evolve(optimizer, deadline=printed - 0.001).solve(paper_book())


def test_a_positions_own_deadline_can_be_the_infeasible_one():
    with pytest.raises(InfeasibleError, match="A needs 2 days for its min_days but its position_"):
        Optimizer(min_days=2).solve(evolve(hedge(0.5), deadlines=[1, None]), "naive")


def test_a_deadline_that_only_rounding_breaks_is_feasible():
    assert 2.1 / 0.3 > 7
    book = Portfolio([Bond("A", adv=1, volatility=0.1)], [2.1])
    assert Optimizer(deadline=7, max_participation=0.3).solve(book).max_days == 7


def test_constraints_that_leave_no_choice():
    assert set(Optimizer(deadline=3, min_days=3).solve(paper_book()).days) == {3}


def test_evaluate_takes_times_as_given_and_notes_those_outside_the_limits():
    plan = Optimizer(deadline=5, max_participation=0.25).evaluate(hedge(0.5), [1, 50])
    assert plan.days.tolist() == [1, 50]
    assert plan.total_cost == Optimizer().evaluate(hedge(0.5), [1, 50]).total_cost
    assert "past the deadline: B (1 position, 50.0% of gross value)" in plan.notes[0]
    assert "max_participation: A " in plan.notes[1]
