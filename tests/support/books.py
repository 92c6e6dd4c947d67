"""Books to test on."""

import numpy as np
from attrs import evolve

import liquidity.io
from liquidity import Bond, FactorCorrelation, GroupFactors, Portfolio
from liquidity.fund import Fund
from liquidity.inputs import Sources, load
from liquidity.inputs.examples import EXAMPLES

# (size, seed, short share, deadline, gross face, best known total cost): not proven optima.
BEST_KNOWN = [
    (50, 1, 0.4, 100, 258_992_923, 617_832.84),
    (200, 1, 0.4, 100, 1_369_553_813, 3_382_601.26),
    (200, 1, 0.4, 10, 1_369_553_813, 3_602_605.93),
    (1000, 2, 0.0, 100, 6_896_090_200, 28_554_087.36),
    (1000, 2, 0.4, 100, 6_896_090_200, 14_047_532.96),
]
TOLERANCE = 2e-4  # how far above the best known cost a solve may end


def paper_book():
    return liquidity.io.read_portfolio(EXAMPLES / "positions.csv", EXAMPLES / "correlation.csv")


def synthetic_book(size, seed, short_share=0.4):
    """Log-normal markets, with a market factor and seven sectors. BEST_KNOWN fixes the draws."""
    random = np.random.default_rng(seed)

    def around(median, spread):
        return median * random.lognormal(0, spread, size)

    advs, sizes = around(3e6, 1), around(4e6, 1.2)
    is_short = random.random(size) < short_share
    volatilities = around(0.09, 0.6)
    prices = random.normal(100, 12, size).clip(30, 150)
    markets = zip(advs, volatilities, prices, around(0.002, 0.5), strict=True)
    bonds = [Bond(f"B{number}", *market) for number, market in enumerate(markets, start=1)]

    on_market, on_sector = random.uniform(0.3, 0.7, size), random.uniform(0.2, 0.5, size)
    sectors = np.eye(7)[random.integers(7, size=size)]
    loadings = np.column_stack([on_market, on_sector[:, None] * sectors])
    return Portfolio(bonds, np.where(is_short, -sizes, sizes), FactorCorrelation(loadings))


def matrix_of(book):
    if isinstance(book.correlation, FactorCorrelation):
        matrix = book.correlation.loadings @ book.correlation.loadings.T
        for each in book.correlation.grouped:
            matrix += (each.groups[:, None] == each.groups) * (each.loadings @ each.loadings.T)
    else:
        matrix = book.correlation * np.ones((len(book.bonds),) * 2)
    return np.where(np.eye(len(matrix)), 1.0, matrix)


def with_matrix(book):
    return evolve(book, correlation=matrix_of(book))


def hedge(correlation, *, bid_ask=0.002, second_face=-27e6):
    """A liquid bond against an illiquid one that is otherwise the same."""
    bonds = [Bond(name, adv, 0.07, bid_ask=bid_ask) for name, adv in (("A", 30e6), ("B", 3e6))]
    return Portfolio(bonds, [27e6, second_face], correlation)


def small_fund(faces, advs, **details):
    """At par, with capacity a quarter of ADV."""
    bonds = [Bond(f"B{number}", adv, 0.07) for number, adv in enumerate(advs, start=1)]
    return Fund(Portfolio(bonds, faces, 0.3), **details)


def case_of(positions, correlation=None, **settings):
    return load(Sources.of_files(settings, positions, correlation))


def credit_book(size, seed, short_share=0.3, scale=1, with_hedges=False):
    """Corporate bonds, which correlate at about 0.9, with close substitutes within an issuer.

    The hedges are a Treasury future and a credit index, with faces of 0.
    """
    random, count = np.random.default_rng(seed), max(size // 5, 2)

    def around(median, spread, count=size):
        return median * random.lognormal(0, spread, count)

    issuers = random.integers(count, size=size)
    sectors = np.eye(8)[random.integers(8, size=count)[issuers]]
    spreads = around(0.014, 0.5, count)[issuers] * around(1, 0.1)
    durations = around(6.5, 0.6).clip(0.5, 20)
    by_spread = durations * spreads
    # Deviations of a year's return, from the level and slope of rates, credit, and the sector.
    curve = 0.009 * durations, 0.002 * durations * np.log(durations / 6.5)
    common = np.column_stack([*curve, 0.25 * by_spread, 0.08 * by_spread[:, None] * sectors])
    of_issuer, own = 0.15 * by_spread, 0.05 * by_spread + 0.002
    volatilities = np.linalg.norm(np.column_stack([common, of_issuer, own]), axis=1)

    faces = scale * around(4e6, 1)
    faces[random.random(size) < short_share] *= -1
    advs, prices = around(3e6, 1), 100 * random.normal(0.97, 0.07, size).clip(0.6, 1.3)
    markets = zip(advs, volatilities, prices, around(0.0004 + 0.015 * by_spread, 0.3), strict=True)
    bonds = [Bond(f"B{number}", *market) for number, market in enumerate(markets, start=1)]
    common, of_issuer = common / volatilities[:, None], of_issuer / volatilities
    if with_hedges:
        bonds += [Bond("Future", 1e11, 0.058, 110, 0.00015), Bond("Index", 1e10, 0.013, 101, 2e-4)]
        common = np.vstack([common, [[0.99], [0.85]] * np.eye(11)[[0, 2]]])
        faces, issuers, of_issuer = (
            np.append(each, [0, 0]) for each in (faces, issuers, of_issuer)
        )
    grouped = GroupFactors(issuers, of_issuer)
    return Portfolio(bonds, faces, FactorCorrelation(common, grouped=grouped))
