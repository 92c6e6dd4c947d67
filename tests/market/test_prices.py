"""Volatility, on simulated prices whose answers are known."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from liquidity import InputError
from liquidity.market import History, estimate_price, estimate_volatility
from tests.support.invented import history, simulated_prices, weekdays

PRICES = simulated_prices(60, [0.05, 0.1, 0.2], seed=1)


def textbook(prices, days_per_year=252):
    return np.diff(np.log(prices), axis=0).std(axis=0, ddof=1) * days_per_year**0.5


def volatilities(prices, **options):
    return list(estimate_volatility(prices, **options).values.values())


def test_clean_prices_give_the_sample_deviation_of_22_log_returns():
    estimate = estimate_volatility(history(PRICES))
    assert list(estimate.values.values()) == approx(textbook(PRICES[-23:]), rel=1e-12)
    assert estimate.remarks == {}
    assert volatilities(history(PRICES), window=40, days_per_year=260) == approx(
        textbook(PRICES[-41:], 260)
    )


def test_as_of_sees_nothing_later_and_the_dates_order_does_not_matter():
    dates, order = weekdays(60), np.random.default_rng(0).permutation(60)
    later_ruined = np.where(np.arange(60)[:, None] > 39, 1, PRICES)
    for as_of in (str(dates[39]), date(2024, 2, 24)):  # a Friday, and the Saturday after it
        shuffled = history(later_ruined[order], dates[order])
        assert volatilities(shuffled, as_of=as_of) == approx(textbook(PRICES[17:40]))
        assert list(estimate_price(shuffled, as_of=as_of).values.values()) == PRICES[39].tolist()


@pytest.mark.parametrize("fault", ["none", "gaps", "stale", "bad ticks", "weekly"])
def test_the_estimate_stays_unbiased(fault):
    """The mean of 400 variances, each of 100 returns or more, has a standard error below 0.8%."""
    random, prices = np.random.default_rng(2), simulated_prices(501, [0.07] * 400, seed=3)
    dates = weekdays(501)
    if fault == "gaps":
        prices[random.random(prices.shape) < 0.4] = np.nan
    elif fault == "stale":
        for bond in range(400):
            for start in range(bond % 10, 495, 10):
                prices[start : start + 5, bond] = prices[start, bond]
    elif fault == "bad ticks":
        prices[random.integers(5, 495, 400), np.arange(400)] *= 1.1
    elif fault == "weekly":
        prices, dates = prices[::5], dates[::5]
    found = volatilities(history(prices, dates), window=500)
    assert np.mean(np.square(found)) == approx(0.07**2, rel=0.025)


@pytest.mark.parametrize("shown_as", ["absent", "blank", "repeated"])
def test_holidays_and_weekends_are_not_trading_days(shown_as):
    dates = np.delete(weekdays(62), [45, 52])
    every_day = np.arange(dates[0], dates[-1] + np.timedelta64(1, "D"))
    filled = PRICES[np.searchsorted(dates, every_day, "right") - 1]
    blank = np.where(np.isin(every_day, dates)[:, None], filled, np.nan)
    shown = {
        "absent": (PRICES, dates),
        "blank": (blank, every_day),
        "repeated": (filled, every_day),
    }
    estimate = estimate_volatility(history(*shown[shown_as]))
    assert list(estimate.values.values()) == approx(textbook(PRICES[-23:]))
    assert estimate.remarks == {}


def test_each_fault_is_reported_for_its_bond():
    prices, dates = simulated_prices(60, [0.05] * 8, seed=4), weekdays(60)
    prices[50, 0] *= 1.08
    prices[50:53, 1] = np.nan
    prices[50:55, 2] = prices[50, 2]
    prices[:55, 3] = np.nan
    prices[:, 4] = 99
    prices[50:, 5] *= 0.7
    prices[59, 6] *= 1.08
    prices[50, 7] = 0
    estimate = estimate_volatility(history(prices))
    assert {bond: remarks[-1] for bond, remarks in estimate.remarks.items()} == {
        "B0": f"bad ticks left out: {dates[50]}",
        "B1": "gaps in prices: 3 days",
        "B2": "stale prices left out: 4 days",
        "B3": "too little history for a volatility: 4 returns, and 10 are needed",
        "B4": "too little history for a volatility: 0 returns, and 10 are needed",
        "B5": f"large moves kept: {dates[50]}",
        "B6": f"the last price leaps, and is kept, but may be a bad tick: {dates[59]}",
        "B7": "prices of 0 or less left out: 1 day",
    }
    assert set(estimate.values) == {"B0", "B1", "B2", "B5", "B6", "B7"}
    assert estimate.values["B5"] == approx(textbook(prices[-23:, 5]))
    kept = estimate_volatility(history(prices), keep_spikes=True).values["B0"]
    assert kept == approx(textbook(prices[-23:, 0]))


def test_a_misplaced_point_that_lasts_two_days_is_left_out():
    prices = PRICES.copy()
    prices[50:52, 0] /= 10
    estimate = estimate_volatility(history(prices))
    assert estimate.remarks == {"B0": ("bad ticks left out: 2024-03-11, 2024-03-12",)}
    assert estimate.values["B0"] == approx(textbook(PRICES[-23:, 0]), rel=0.2)


def test_a_crisis_is_not_cleaned_away():
    """Volatility leaps eightfold, with fat tails, and few of its moves may be lost as errors."""
    returns = np.random.default_rng(5).standard_t(4, (60, 500)) * 0.002
    returns[45:] *= 8
    prices = 100 * np.exp(returns.cumsum(axis=0))
    assert np.mean(volatilities(history(prices)) / textbook(prices[-23:])) > 0.99


def test_an_as_of_past_the_history_is_noted():
    notes = estimate_volatility(history(PRICES), as_of="2030-01-01").notes
    assert "The history ends on 2024-03-22" in notes[0]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: estimate_volatility(history(PRICES), as_of="2020-03-31"), "nothing on or before"),
        (lambda: estimate_volatility(history(PRICES), as_of="1/2/2024"), "as_of is '1/2/2024'"),
        (lambda: estimate_volatility(history(PRICES), window=1), "window is 1"),
        (lambda: estimate_volatility(history(PRICES), window=2.5), "whole number"),
        (lambda: estimate_volatility(PRICES), "no History"),
        (lambda: History(["A"], weekdays(3), PRICES), "Give a row for each date"),
        (lambda: History(["A", "A"], weekdays(1), [[1, 2]]), "id A is given twice"),
        (lambda: History(["A"], ["2024-01-01"] * 2, [[1], [2]]), "2024-01-01 is given twice"),
        (lambda: History(["A"], weekdays(1), [["x"]]), "table of numbers"),
        (lambda: History(["A"], weekdays(1), [[np.inf]]), "A is infinite"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
