"""What makes a large fund's tests quick must not change their answers."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from attrs import evolve
from pytest import approx

from liquidity import Optimizer
from liquidity.fund import Fund, stress
from liquidity.io import run_command
from liquidity.solver import joint
from tests.benchmarks.terms import export
from tests.support.books import case_of, credit_book


@pytest.fixture(scope="module")
def broad(tmp_path_factory):
    export(path := tmp_path_factory.mktemp("broad") / "broad.csv", 1200)
    return path


def with_some_large_positions(fund):
    multiples = np.where(np.random.default_rng(4).random(1200) < 0.01, 100, 1)
    return Fund(evolve(fund.portfolio, faces=fund.portfolio.faces * multiples))


@pytest.mark.parametrize("change", [lambda fund: fund, with_some_large_positions])
def test_no_scenario_costs_much_more_than_a_whole_search_finds(broad, change, monkeypatch):
    results = stress(change(case_of(broad).fund))
    monkeypatch.setattr(joint, "_BONDS_TO_SKIP_SEARCH", np.inf)
    for result in results:
        searched = Optimizer().solve(result.fund.portfolio)
        assert result.plan.total_cost <= searched.total_cost * 1.0002


def test_a_book_with_hedges_is_always_searched(monkeypatch):
    book = credit_book(1000, 1, short_share=0.05)
    quick = Optimizer().solve(book)
    monkeypatch.setattr(joint, "_BONDS_TO_SKIP_SEARCH", np.inf)
    assert quick == Optimizer().solve(book)


def test_the_headlines_at_half_the_adv_are_those_of_a_whole_run_there(broad):
    case = case_of(broad, policy="balanced")
    halved = case.with_estimated_adv_times(0.5)
    whole = stress(halved.fund, halved.scenarios, halved.terms)
    shown = {row["figure"]: row["at_half_adv"] for row in run_command("stress", broad)["adv_range"]}
    assert shown["total_cost"] == approx(whole[0].plan.total_cost, rel=2e-4)
    assert shown["worst_cost_bp"] == approx(max(each.plan.cost_bp for each in whole), rel=2e-4)
    least = min(each.largest_redemption for each in whole)
    assert shown["least_largest_redemption"] == approx(least, rel=1e-9)


@pytest.mark.parametrize("command", ["stress", "sell --redemption 10% --deadline 5"])
def test_a_result_does_not_depend_on_the_number_of_cores(broad, command):
    def on(cores):
        words = [sys.executable, "-m", "liquidity", *command.split(), broad, "--json"]
        threads = {"OPENBLAS_NUM_THREADS": cores, "OMP_NUM_THREADS": cores}
        return json.loads(subprocess.check_output(words, env=os.environ | threads))

    assert on("1") == on("2")
