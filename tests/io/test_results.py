"""Every public result has to_frame() and a short repr. The results are found from `__all__`."""

import importlib
import inspect
import pickle
from datetime import date
from types import SimpleNamespace
from typing import Any, Self

import attrs
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from liquidity import Bond, FactorCorrelation, Optimizer, Portfolio, io, market, studies
from liquidity import fund as funds
from liquidity.arrays import Floats, Indices
from liquidity.frames import Tabular
from liquidity.inputs.examples import EXAMPLES
from liquidity.schedules import SaleTerms, sale_curve, schedule, sell
from tests.support.books import hedge, synthetic_book
from tests.support.surface import MODULES

LONGEST_REPR = 480  # characters: six lines of a terminal
# What a user writes by hand. Each has a few fields, and its repr shows them all.
SETTINGS = {
    *("Bond", "BondTerms", "Curve", "Episode", "FactorModel", "Impact", "ImpactModel", "Investor"),
    *("Liabilities", "Limit", "Optimizer", "Penalty", "Quote", "RiskModel", "SaleTerms", "Shock"),
    *("Terms", "Trade"),
}
PUBLIC = {
    name: getattr(module, name)
    for module in (importlib.import_module(f"liquidity{name}") for name in MODULES)
    for name in module.__all__
}
CLASSES = {
    name: kind
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind) and not issubclass(kind, Exception)
}
FUNCTIONS = {name: item for name, item in PUBLIC.items() if inspect.isfunction(item)}
METHODS = {
    f"{name}.{member}": getattr(kind, member)
    for name, kind in CLASSES.items()
    for member in vars(kind)
    if member[0] != "_" and inspect.isroutine(getattr(kind, member))
}


def is_plain(annotation):
    """Whether a return annotation is of numbers, or of the method's own class."""
    return annotation in (bool, float, Floats, Indices, dict[str, float], Any, Self)


def is_short(result):
    return len(repr(result)) <= LONGEST_REPR and "\n" not in repr(result)


def fund_from_terms(count):
    ids = [f"XS{number:010}" for number in range(count)]
    terms = [
        market.BondTerms(name, "corporate", date(2027 + n % 20, 6, 15), coupon=0.05, issuer=name)
        for n, name in enumerate(ids)
    ]
    model = market.MarketModel.of(terms, [market.Quote(price=99.0)] * count, date(2025, 6, 30))
    book = model.portfolio(1e6 + 1e3 * np.arange(count))
    return funds.Fund(book, cash=1e5 * count, model=model, tags={"desk": ids})


def history(ids, level, seed=0):
    days = np.busday_offset("2025-01-06", np.arange(70))
    steps = np.random.default_rng(seed).normal(0, 0.003, (len(days), len(ids)))
    return market.History(ids, days, level * np.exp(steps.cumsum(axis=0)))


@pytest.fixture(scope="module", params=[45, 1100])
def results(request, tmp_path_factory):
    """What each public function returns, by its name. Arguments are given by their names."""
    fund, folder = fund_from_terms(request.param), tmp_path_factory.mktemp("results")
    book, ids, optimizer = fund.portfolio, fund.portfolio.ids, Optimizer(deadline=3)
    (folder / "funds").mkdir()
    book.to_frame().drop(columns="deadline").to_csv(positions := folder / "funds" / "fund.csv")
    (folder / "limits.csv").write_text("measure,amber,red\nweight_shift,2%,5%\n")
    trades = "".join(f"{name},2026-01-05,10:00,1000\n" for name in ids)
    (folder / "trades.csv").write_text(f"id,date,time,quantity\n{trades}")
    sale_terms, scenario = SaleTerms(redemption=0.05), funds.BUILT_IN_SCENARIOS[2]
    by_name = {
        **{"fund": fund, "portfolio": book, "bond": book.bonds[0], "face": 5e6},
        **{"schedule": schedule(book, optimizer), "sale": sell(fund, sale_terms)},
        **{"prices": history(ids, 100), "volumes": history(ids, 1e6), "matrix": np.eye(2)},
        **{"bids": history(ids, 99), "asks": history(ids, 100), "start_date": date(2026, 1, 5)},
        **{"trades": [market.Trade(name, date(2026, 1, 5), 1e6, 99.0) for name in ids]},
        **{"positions": positions, "path": positions, "folder": folder / "funds"},
        **{"command": "optimize", "report": folder / "report.html", "optimizer": optimizer},
        # These are optional, and keep the test quick.
        **{"deadlines": [1, 3], "correlations": [0.5], "gammas": [0.5], "horizons": [5]},
        **{"tracking_errors": [0, 5e-4]},
    }
    own = {
        "sell": {"terms": sale_terms},
        "stress": {"scenarios": scenario},
        "stress_range": {"workers": 1, "report": None},
        "read_scenarios": {"path": EXAMPLES / "scenarios.csv"},
        "read_investors": {"path": EXAMPLES / "investors.csv"},
        "read_history": {"path": EXAMPLES / "prices.csv"},
        "read_limits": {"path": folder / "limits.csv", "fund": None},
        "read_trades": {"path": folder / "trades.csv"},
        "read_workbook": {"path": EXAMPLES.parents[2] / "tests/inputs/format_1.xlsx"},
    }
    found = {}
    for name, function in FUNCTIONS.items():
        taken = by_name.keys() & inspect.signature(function).parameters.keys()
        given = {key: by_name[key] for key in taken} | own.get(name, {})
        first = [given.pop(key) for key in ("command", "path") if key in given]
        found[name] = function(*first, **given)
    tester = funds.PreTrade(fund, scenario)
    register = funds.Register([funds.Investor(name, value=1e3) for name in ids])
    seen = SimpleNamespace(price_move=lambda bond, volume: found.update(arrays=bond) or 0 * volume)
    Optimizer(seen).evaluate(book, [1] * len(ids))
    return found | {
        **{name: item for name, item in PUBLIC.items() if isinstance(item, tuple)},
        **{"fund": fund, "risk of model": fund.model.risk, "balance": fund.balance},
        **{"tester": tester, "what_if": tester.what_if(dict.fromkeys(ids, -1000.0))},
        **{"register": register, "concentration": register.concentration(1e9)},
        "margin": funds.cashflow(attrs.evolve(fund, repo=1e6), funds.Scenario("S", haircut=0.02)),
        "hedged": schedule(
            Portfolio(hedge(0.9).bonds[::-1], [3e7, 0], 0.9), optimizer, hedges={"A": None}
        ),
    }


def within(result, path):
    """The result, and every result or table of results that it holds, each with its path."""
    if isinstance(result, tuple | list) and result and attrs.has(type(result[0])):
        if type(result[0]).__name__ not in {*SETTINGS, "Scenario", "Exposure", "GroupFactors"}:
            yield path, result
        yield from within(result[0], f"{path}[0]")
    elif type(result).__name__ not in SETTINGS and attrs.has(type(result)):
        yield path, result
        for name in (name for name in attrs.fields_dict(type(result)) if name[0] != "_"):
            yield from within(getattr(result, name), f"{path}.{name}")


def test_every_public_class_but_the_settings_is_a_result():
    assert {name for name, kind in CLASSES.items() if not issubclass(kind, Tabular)} == SETTINGS


def test_every_public_method_returns_a_public_class_or_plain_numbers():
    returned = {name: inspect.signature(each).return_annotation for name, each in METHODS.items()}
    assert len(returned) > 30
    assert {
        name
        for name, kind in returned.items()
        if not is_plain(kind) and getattr(kind, "__name__", kind) not in CLASSES
    } == set()


def test_every_result_has_a_frame_and_a_short_repr(results):
    tops = {name: each for name, each in results.items() if not isinstance(each, np.ndarray)}
    found = tops | {path: each for top in tops for path, each in within(tops[top], top)}
    # A scenario is written by hand, and records of runs hold a hash of its full repr.
    long = [p for p, each in found.items() if not (is_short(each) or type(each) is funds.Scenario)]
    assert long == []
    for path, each in found.items():
        assert len(each.to_frame().columns) > 0, path
        assert "<table>" in each._repr_html_(), path
    met = {kind.__name__ for each in found.values() for kind in type(each).__mro__}
    assert CLASSES.keys() - SETTINGS - met == set()


def test_a_repr_gives_the_headline_figures_and_counts_the_warnings():
    book = Portfolio([Bond("A", 1e6, 0.07), Bond("B", 1e6, 0.07, price=50)], [2e6, -1e6])
    assert repr(book) == "<Portfolio: bonds=2; longs=2,000,000; shorts=500,000>"
    plan = Optimizer().evaluate(book, [2, 4])
    assert repr(plan) == (
        f"<Plan: strategy=given; total_cost={plan.total_cost:,.0f}; cost_bp={plan.cost_bp:.6g}; "
        "median_days=3; max_days=4; 2 in positions; 1 warning in notes>"
    )
    ladder = studies.deadline_ladder(book, Optimizer(max_participation=1), deadlines=[1, 5, 20])
    assert repr(ladder).startswith("<3 DeadlineResults: deadline=1 to 20; plan.total_cost=")
    assert ladder.to_frame().total_cost.isna().to_dict() == {1: True, 5: False, 20: False}


def test_a_tuple_a_list_and_a_dict_stay_what_they_were():
    plan = Optimizer().solve(synthetic_book(45, 0))
    curve = sale_curve(sell(fund_from_terms(3), SaleTerms(redemption=0.05)), tracking_errors=[0])
    scenarios = io.read_scenarios(EXAMPLES / "scenarios.csv")
    answer = io.run_command("optimize", EXAMPLES / "two_bonds.csv", correlation=0.5)
    for result, kind in (plan.positions, tuple), (curve, tuple), (scenarios, list), (answer, dict):
        assert isinstance(result, kind)
        assert result == kind(result) == pickle.loads(pickle.dumps(result))
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    assert answer.to_frame().total_cost.sum() == approx(answer["total_cost"])


def test_frames_hold_the_figures_under_their_labels():
    prices = market.History(["date", "B"], ["2025-01-07", "2025-01-06"], [[1, 2], [3, 4]])
    assert prices.to_frame().loc[pd.Timestamp("2025-01-06")].to_dict() == {"date": 3, "B": 4}
    assert FactorCorrelation([[0.6, 0.3], [0.5, 0]]).to_frame().factor1.tolist() == [0.6, 0.5]
    fund = funds.Fund(hedge(0.8), cash=3e7, tags={"face": ["x", "y"], "desk": ["a", "b"]})
    assert fund.to_frame().loc["B", ["face", "desk"]].tolist() == [-27e6, "b"]
    compared = studies.compare_strategies(hedge(0.8))
    assert compared.to_frame().total_cost["naive"] == compared.naive.total_cost


def test_a_scenarios_repr_shows_every_figure_since_records_hold_its_hash():
    assert repr(funds.Scenario("S", funds.Shock(adv=0.5))) == (
        "Scenario(name='S', shocks=(Shock(applies_to=None, volatility=1.0, adv=0.5, bid_ask=1.0, "
        "price=1.0, rates=0.0, spread=0.0, twist={}, fire_sale=0.0),), correlation=None, "
        "redemption=None, source='', replay=None, fx={}, haircut=None)"
    )
