"""Error cells and mistyped years, which matter only to a window that reaches them."""

import numpy as np
import pytest

from liquidity import InputError
from liquidity.io import read_history, read_trades
from liquidity.market import (
    Trade,
    daily_volumes,
    estimate_adv,
    estimate_bid_ask,
    estimate_correlation,
    estimate_volatility,
    mid_prices,
)
from tests.support.invented import weekdays

DAYS = weekdays(40).astype(str).tolist()


@pytest.fixture(params=["wide", "long", "trades"])
def volumes(request, file):
    """A history of 100 a day, with some dates or cells replaced."""

    def read(days=(), cells=()):
        rows = [(dict(days).get(n, day), dict(cells).get(n, 100)) for n, day in enumerate(DAYS)]
        if request.param == "wide":
            return read_history(file("date,A\n" + "\n".join(f"{d},{v}" for d, v in rows)), "volume")
        path = file("date,id,volume\n" + "\n".join(f"{d},A,{v}" for d, v in rows))
        is_long = request.param == "long"
        return read_history(path, "volume") if is_long else daily_volumes(read_trades(path))

    return read


@pytest.mark.parametrize("row", [0, 19, 30, 39])
def test_an_error_cell_outside_the_window_is_noted(volumes, row):
    found = estimate_adv(volumes(cells={row: "#VALUE!"}), window=10, as_of=DAYS[29])
    assert found.values == {"A": 100}
    assert f"row {row + 2}" in next(note for note in found.notes if "#VALUE!" in note)


@pytest.mark.parametrize(("row", "window"), [(30, 10), (35, 10), (39, 10), (0, 63)])
def test_an_error_cell_inside_the_window_is_refused(volumes, row, window):
    with pytest.raises(InputError, match=rf"row {row + 2}\b.*the error #REF!. Mend"):
        estimate_adv(volumes(cells={row: "#REF!"}), window=window)


def test_each_estimate_judges_an_error_cell_by_its_own_window(file):
    def quotes(spread, bad=None):
        prices = 99 + spread + np.sin(np.arange(80.0)).reshape(40, 2) / 10
        rows = [
            f"{d},{'#NUM!' if d == bad else a},{b}" for d, (a, b) in zip(DAYS, prices, strict=True)
        ]
        return read_history(file("date,A,B\n" + "\n".join(rows)))

    bids, asks = quotes(0, DAYS[15]), quotes(1)
    assert estimate_volatility(bids).values == estimate_volatility(quotes(0)).values
    assert "#NUM!" in str(estimate_bid_ask(bids, asks).notes)
    for attempt in (
        lambda: estimate_correlation(bids),
        lambda: estimate_bid_ask(bids, asks, window=30),
        lambda: estimate_volatility(mid_prices(bids, asks), window=30),
    ):
        with pytest.raises(InputError, match=r"row 17 \(A\): price is the error #NUM!"):
            attempt()


@pytest.mark.parametrize("year", ["2025", "2042"])
@pytest.mark.parametrize("rows", [[0], [20], [39], range(30, 40)])
def test_a_late_year_is_refused_unless_as_of_settles_it(volumes, year, rows):
    typed = {row: year + DAYS[row][4:] for row in rows}
    history, last = volumes(days=typed), typed[rows[-1]]
    for as_of in (None, "2050-01-01"):
        with pytest.raises(InputError, match=f'{typed[rows[0]]}.*Mend the year.*as_of="{last}"'):
            estimate_adv(history, as_of=as_of)
    before = estimate_adv(history, as_of="2024-12-31")
    assert before.values["A"] == pytest.approx(100, rel=0.03)
    assert "Check the year" in str(before.notes)
    assert "has nothing between" in str(estimate_adv(history, as_of=last).notes)


@pytest.mark.parametrize("year", ["2023", "2004"])
def test_an_early_year_is_left_out_and_noted(volumes, year):
    typed = year + DAYS[20][4:]
    found = estimate_adv(volumes(days={20: typed}))
    assert found.values["A"] == pytest.approx(100, rel=0.03)
    assert f"{typed}. Check the year" in str(found.notes)


def test_a_mistyped_month_is_noted(volumes):
    found = estimate_adv(volumes(days={20: "2024-07-29"}))
    assert f"nothing between {DAYS[-1]} and 2024-07-29" in str(found.notes)


def test_a_bond_that_seldom_trades_keeps_its_quiet_months():
    days = ["2024-01-05", "2024-09-02", "2024-09-03", "2024-09-20"]
    found = estimate_adv(daily_volumes(Trade("A", day, 21) for day in days))
    assert found.values == {"A": 1}
