"""A balanced sale, and the table of cost by redemption, once the fund is loaded."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from liquidity import ImpactModel
from liquidity.fund import Liabilities, Terms, cost_by_redemption, redeem
from liquidity.fund.capacity import Capacity
from liquidity.fund.under_redemption import RedemptionTest
from liquidity.io import read_fund
from tests.benchmarks.terms import export
from tests.benchmarks.timing import duration, print_header, print_row, timed


def _one_sale(fund, terms):
    test = RedemptionTest.of(Capacity(fund, terms, ImpactModel()), Liabilities())
    return test.coverage, test.redemption_cost_bp, test.weight_shift


def main(positions=None):
    with TemporaryDirectory() as scratch:
        fund = read_fund(positions or export(Path(scratch, "export.csv"), 3000))
    usual, hurried = (Terms(redemption=size, policy="balanced") for size in (0.1, 0.6))
    print_header("Work", "Time")
    for name, work in {
        "One balanced sale of 10%": partial(_one_sale, fund, usual),
        "One of 60%, in a hurry": partial(_one_sale, fund, hurried),
        "`redeem`, with its two searches and a row for each position": partial(redeem, fund, usual),
        "`cost_by_redemption`, of 30 sales": partial(cost_by_redemption, fund),
    }.items():
        print_row(name, duration(timed(work, 9)[0]))
