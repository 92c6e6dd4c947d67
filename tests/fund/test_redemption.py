import numpy as np
import pytest
from attrs import evolve
from pytest import approx
from scipy.optimize import brentq

from liquidity import Bond, ImpactModel, InputError, Optimizer, Portfolio
from liquidity.fund import Fund, Terms, redeem
from tests.support.books import paper_book, small_fund, synthetic_book
from tests.support.reference import Reference

POLICIES = ("pro-rata", "lockstep", "waterfall")


def seven_assets():
    """A reconstruction of the case in Roncalli, arXiv 2110.01302. See docs/fund.md."""
    values = [38_723_900, 36_912_300, 24_595_200, 20_451_000, 12_608_500, 5_582_500, 2_860_200]
    daily = [1_780_000, 2_460_000, 4_880_000, 2_040_000, 3_340_000, 638_000, 1_589_000]
    return small_fund(values, [4 * capacity for capacity in daily])


def random_fund(seed):
    """A fund that may have shorts, unmodelled assets or liabilities, and untraded bonds."""
    book = synthetic_book(12, seed, short_share=0.3 * (seed % 2))
    gross = abs(book.faces).sum()
    return Fund(
        book,
        cash=gross * (0.7 if seed % 2 else 0.05),
        unmodelled=gross * (0, 0.2, -0.2, 4, 1e-6)[seed % 5],
        untraded=book.ids[: 4 * (seed % 3)],
    )


@pytest.mark.parametrize(
    ("policy", "percentages", "days"),
    [
        ("pro-rata", [52.53, 76.51, 91.51, 97.80, 100], 5),
        ("lockstep", [22.98, 45.97, 68.95, 91.93, 114.92], 5),
        ("waterfall", [59.01, 116.90, 170.30, 221.05, 262.67], 2),
    ],
)
def test_roncallis_seven_assets(policy, percentages, days):
    met = redeem(seven_assets(), Terms(redemption=0.2, policy=policy))
    assert [round(100 * ratio, 2) for ratio in met.coverage] == percentages
    assert (met.days_to_meet, met.is_met, met.shortfalls[-1]) == (days, True, 0)


def test_roncallis_net_assets_and_shortfall():
    assert round(seven_assets().balance.net_assets / 1e6, 3) == 141.734
    assert round(redeem(seven_assets(), Terms(redemption=0.2)).shortfalls[0], 4) == 0.0949


@pytest.mark.parametrize(
    ("policy", "percentages"),
    [
        ("pro-rata", [54.53, 65.53, 87.07]),
        ("waterfall", [59.42, 77.38, 128.32]),
        ("lockstep", [8.93, 17.86, 44.64]),
    ],
)
@pytest.mark.parametrize("given", [{}, {"nav": 100e6}])
def test_the_papers_long_short_book(policy, percentages, given):
    met = redeem(
        Fund(paper_book(), cash=100_480_000, **given), Terms(redemption=0.2, policy=policy)
    )
    assert [round(100 * met.coverage[day - 1], 2) for day in (1, 2, 5)] == percentages
    assert round(met.swing_factor_bp, 2) == 52.35


def simulated(fund, share, policy, days):
    """The coverage found by simulating the trades a day at a time."""
    balance, book = fund.balance, fund.portfolio
    values = np.array(
        [face * b.price / 100 for face, b in zip(book.faces, book.bonds, strict=True)]
    )
    daily = np.array([0.25 * b.adv * b.price / 100 for b in book.bonds])
    trades = [name not in fund.untraded for name in book.ids]
    values, daily, owed = values[trades], daily[trades], share * balance.net_assets
    longs, shorts = np.maximum(values, 0), np.maximum(-values, 0).sum()
    part = min(owed / (values.sum() + balance.cash), 1)
    left, raised, need, done = part * longs, part * balance.cash, owed + part * shorts, 0
    if policy == "waterfall":
        left, need = longs, owed + share * shorts
        raised = max(balance.cash - (balance.shorts - share * shorts), share * balance.cash)
    for _ in range(days):
        sold = np.minimum(left, daily)
        left, raised = left - sold, raised + sold.sum()
        done = min(done + (daily / abs(values)).min(), 1)
        yield done * (values.sum() + balance.cash) / owed if policy == "lockstep" else raised / need


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("policy", POLICIES)
def test_coverage_and_its_day_match_a_simulation(seed, policy):
    fund = random_fund(seed)
    met = redeem(fund, Terms(redemption=0.3, policy=policy, horizon=7))
    ratios = list(simulated(fund, 0.3, policy, 600))
    assert met.coverage == approx(ratios[:7])
    if 0 < met.largest_redemption < 1:
        for share, is_met in ((0.999, True), (1.001, False)):
            *_, last = simulated(fund, share * met.largest_redemption, policy, 7)
            assert (last > 1 - 1e-9) == is_met
    assert met.days_to_meet == next((d for d, r in enumerate(ratios, 1) if r > 1 - 1e-9), None)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("policy", POLICIES)
def test_trades_keep_to_capacity_and_the_books_balance(seed, policy):
    fund = random_fund(seed)
    met = redeem(fund, Terms(redemption=0.3, policy=policy, horizon=3))
    left = 0
    for bond, trade in zip(fund.portfolio.bonds, met.positions, strict=True):
        assert 0 <= trade.traded <= min(3 * trade.daily_capacity, abs(trade.face)) * (1 + 1e-12)
        left += np.sign(trade.face) * (abs(trade.face) - trade.traded) * bond.price / 100
    remaining = fund.balance.net_assets * (1 - 0.3 + met.shortfalls[-1])
    assert left + met.cash_after + fund.balance.unmodelled == approx(remaining)
    assert sum(trade.weight_after for trade in met.positions) == approx(left / remaining)
    assert met.cash_after >= 0


def test_a_waterfall_spends_the_cash_and_leaves_the_slow_bond():
    fund = small_fund([40e6, 50e6], [80e6, 4e6], cash=10e6)
    met = redeem(fund, Terms(redemption=0.31, policy="waterfall"))
    assert [trade.traded for trade in met.positions] == approx([20e6, 1e6])
    assert met.cash_after == approx(0, abs=1e-3)
    assert (met.slow_share_before, met.slow_share_after) == approx((0.5, 49 / 69))
    assert (met.liquid_share_before, met.liquid_share_after) == approx((0.55, 25 / 69))
    assert met.weight_shift == approx(49 / 69 - 0.5)
    one_day = Reference(evolve(fund.portfolio, faces=[20e6, 1e6]))
    assert met.direct_cost == approx(np.maximum(one_day.impact(np.ones(2)), one_day.floor).sum())


def test_cash_that_covers_it_sells_nothing_and_lockstep_keeps_the_shape():
    fund = small_fund([40e6, 50e6], [80e6, 4e6], cash=10e6)
    met = redeem(fund, Terms(redemption=0.05, policy="waterfall"))
    assert (met.direct_cost, met.cash_after, met.days_to_meet) == (0, 5e6, 1)
    assert redeem(fund, Terms(redemption=0.5, policy="lockstep")).weight_shift == 0


def test_the_last_days_smaller_trade_is_costed_at_its_own_size():
    bond = Bond("A", 4e6, 0.3, bid_ask=0)
    met = redeem(Fund(Portfolio([bond], [10e6])), Terms(redemption=0.25))
    move = ImpactModel().price_move
    assert met.direct_cost == approx(2e6 * move(bond, 1e6) + 5e5 * move(bond, 5e5))
    assert met.swing_factor_bp == approx(1e4 * move(bond, 5e5))


def test_a_whole_redemption_leaves_nothing_to_describe():
    met = redeem(small_fund([1e6], [40e6]), Terms(redemption=1))
    assert (met.days_to_meet, met.weight_shift, met.positions[0].weight_after) == (1, None, None)


@pytest.mark.parametrize("policy", POLICIES[:2])
@pytest.mark.parametrize("unmodelled", [50e6, 100, -25e6])
def test_a_slice_makes_up_for_the_unmodelled_and_keeps_the_hedge(policy, unmodelled):
    """It is the redemption of the same amount from a fund that has only the rest."""
    faces, advs, rest = [90e6 - unmodelled, -20e6], [100e6, 40e6], 100e6 - unmodelled
    terms, part = Terms(redemption=0.2, policy=policy), 20e6 / rest
    met = redeem(small_fund(faces, advs, cash=30e6, nav=100e6), terms)
    alone = redeem(small_fund(faces, advs, cash=30e6), evolve(terms, redemption=part))
    for name in ("need", "coverage", "days_to_meet", "direct_cost", "swing_factor_bp"):
        assert getattr(met, name) == approx(getattr(alone, name))
    assert [trade.traded for trade in met.positions] == approx(part * np.abs(faces))
    assert (met.is_met, met.cash_after) == (True, approx((1 - part) * 30e6))
    assert met.positions[0].weight_after == approx((1 - part) * faces[0] / 80e6)
    assert (f"takes {part:.2%} of the rest" in str(met.notes)) is (unmodelled != 100)


@pytest.mark.parametrize("policy", POLICIES)
def test_no_more_than_all_of_the_rest_is_sold(policy):
    fund = small_fund([45e6], [400e6], nav=100e6, cash=5e6)
    met = redeem(fund, Terms(redemption=0.8, policy=policy))
    assert (met.coverage[-1], met.largest_redemption) == approx((0.625, 0.5))
    assert (met.days_to_meet, met.positions[0].traded, met.cash_after) == (None, approx(45e6), 0)
    assert "is unmodelled. Its coverage stops at 62.50%" in str(met.notes)
    whole = redeem(small_fund([1e8], [1e9], unmodelled=100), Terms(redemption=1, policy=policy))
    assert "stops at 99.99%" in str(whole.notes)


@pytest.mark.parametrize("policy", POLICIES[:2])
def test_a_rest_that_is_worth_less_than_nothing_meets_no_redemption(policy):
    fund = small_fund([10e6, -30e6], [1e9] * 2, cash=5e6, nav=50e6)
    met = redeem(fund, Terms(policy=policy))
    assert (met.days_to_meet, met.largest_redemption) == (None, 0)
    assert all(0 <= trade.traded <= abs(trade.face) for trade in met.positions)


@pytest.mark.parametrize(
    ("market", "binding"),
    [
        ({"volatility": 1.06}, "participation"),
        ({"volatility": 1.08}, "tolerance"),
        ({"bid_ask": 0.02}, "participation"),
        ({"bid_ask": 0.0201}, "spread"),
    ],
)
def test_which_term_sets_the_capacity(market, binding):
    bond = evolve(Bond("A", 4e6, 0.07, price=80), **market)
    (trade,) = redeem(Fund(Portfolio([bond], [1e7]))).positions
    within = brentq(lambda volume: ImpactModel().price_move(bond, volume) - 0.008, 1, 1e10)
    expected = {"participation": 1e6, "tolerance": within, "spread": 0}[binding]
    assert (trade.capacity_binding, trade.daily_capacity) == (binding, approx(expected))


def test_an_impact_model_of_ones_own_sets_the_capacity():
    class Linear:
        def price_move(self, bond, volume):
            return 0.1 * volume / bond.adv

    fund = small_fund([1e7, 1e7], [4e6, 4e6], tolerances=[None, 0.05])
    met = redeem(fund, optimizer=Optimizer(impact=Linear()))
    assert [trade.daily_capacity for trade in met.positions] == approx([4e5, 1e6])


@pytest.mark.parametrize("policy", POLICIES)
def test_a_position_with_no_capacity_gives_finite_figures(policy):
    fund = small_fund([1e6, 1e6, 0], [8e6] * 3, tolerances=[1e-4, None, None])
    met = redeem(fund, Terms(redemption=0.6, policy=policy))
    assert (met.days_to_meet, met.positions[0].traded) == (None, 0)
    assert np.isfinite([*met.coverage, met.direct_cost, met.cash_after, met.weight_shift]).all()


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: redeem(Fund(paper_book())), "has shorts.*Give nav or cash"),
        (lambda: redeem(Fund(paper_book(), cash=0)), "Net assets are -480,000"),
        (lambda: redeem(paper_book()), "which is no Fund"),
        (lambda: Terms(redemption=1.01), "must be at most 1"),
        (lambda: Terms(redemption=0), "must be above 0"),
        (lambda: Terms(horizon=2.5), "must be a whole number"),
        (lambda: Terms(policy="prorata"), "Choose from pro-rata"),
        (lambda: Fund(paper_book(), nav=1e8, unmodelled=0), "Give one"),
        (lambda: small_fund([1], [1], tolerances=[2]), "Bond B1: tolerance is 2"),
        (lambda: small_fund([1], [1], tags={"rating": ["A", "B"]}), "2 values for 1 bond"),
        (lambda: small_fund([1], [1], unclassified=-1), "unclassified is -1.*at least 0"),
        (lambda: small_fund([1], [1], untraded="B1"), "untraded is 'B1'. Give a list"),
        (lambda: small_fund([1], [1], untraded=["B2"]), "untraded has B2, which the portfolio"),
        (lambda: small_fund([0], [1]), "nothing to test"),
    ],
)
def test_bad_input(work, message):
    with pytest.raises(InputError, match=message):
        work()
