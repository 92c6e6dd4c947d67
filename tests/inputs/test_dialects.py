"""One book, written in many ways, gives one answer."""

import csv
import io
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from liquidity import Bond, InputError, Optimizer, Portfolio
from liquidity.inputs.examples import EXAMPLES
from liquidity.io import inspect_file, read_history, read_portfolio, read_trades
from tests.support.com import call
from tests.support.invented import cusip, isin

FACES = [27_500_000, -1_250_000, 400_000, -12_000_000]
BONDS = [
    Bond(isin(1), 3_000_000, 0.07, 99.5, 0.002),
    Bond(isin(2), 750_000, 0.125, 101.25, 0.0035),
    Bond(isin(3), 21_500_000, 0.634, 87.03125, 0.01),
    Bond(isin(4), 2_500_000, 0.049, 100, 0.0015),
]
MATRIX = [[1, 0.5, -0.25, 0], [0.5, 1, 0.1, 0.3], [-0.25, 0.1, 1, 0.2], [0, 0.3, 0.2, 1]]
BOOK = Portfolio(BONDS, FACES, MATRIX)
# For each column: headings, and the (heading's unit, cell's suffix, power of ten) that it may use.
AMOUNTS = [
    ("", "", 0),
    (" ($M)", "", -6),
    (" (000s)", "", -3),
    ("", "MM", -6),
    (" (000s)", "MM", -6),
]
COLUMNS = {
    "face": (["face", "Par Value", "NOMINAL", "Face\nAmount", "Position"], AMOUNTS),
    "adv": (["ADV", "Avg Daily Volume", "avgDailyVolume"], AMOUNTS),
    "volatility": (
        ["volatility", "Vol", "Annual. vol"],
        [("", "", 0), (" (%)", "", 2), ("", "%", 2), (" %", "%", 2)],
    ),
    "price": (["Price", "clean_price"], [("", "", 0)]),
    "bid_ask": (
        ["Bid-Ask", "bid/ask spread"],
        [("", "", 0), (" (bp)", "", 4), ("", "bp", 4), (" (%)", "bp", 4)],
    ),
}


class Dialect:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.medium = self.pick([",", ";", "\t", "xlsx", "cells"])
        self.is_text = self.medium not in ("xlsx", "cells") or self.pick([True, False])
        self.mark, self.group = self.pick(
            [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0")]
        )
        self.negative = self.pick(["-{}", "({})", "{}-"])

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def number(self, value, suffix="", power=0):
        scaled = Decimal(str(value)).scaleb(power).normalize()
        if not (self.is_text or suffix):
            return float(scaled)
        text = f"{abs(scaled):,f}".translate({ord(","): self.group, ord("."): self.mark}) + suffix
        return self.negative.format(text) if value < 0 else text

    def positions(self):
        has_side = self.pick([True, False])
        lots = [(BONDS[0], 20e6), *zip(BONDS[1:], FACES[1:], strict=True), (BONDS[0], 7.5e6)]
        lots = self.pick([lots, list(zip(BONDS, FACES, strict=True))])
        columns = [[self.pick(["ISIN", "id", "Security ID"]), *(bond.id for bond, _ in lots)]]
        for name, (headings, units) in COLUMNS.items():
            unit, suffix, power = self.pick(units)
            values = [
                (abs(f) if has_side else f) if name == "face" else getattr(b, name) for b, f in lots
            ]
            columns.append(
                [self.pick(headings) + unit, *(self.number(v, suffix, power) for v in values)]
            )
        if has_side:
            columns.append(["Long/Short", *("Short" if face < 0 else "Long" for _, face in lots)])
        columns.append(["Comment", *["Hold; for now, at least"] * len(lots)])
        order = self.random.permutation(len(columns))
        rows = [list(row) for row in zip(*(columns[place] for place in order), strict=True)]
        return self.dressed(rows, self.pick([[], [["Total"]], [[], ["* Source: our own books"]]]))

    def matrix(self):
        order, form = self.random.permutation(4), self.pick(["full", "lower", "upper"])
        labels, (suffix, power) = self.pick([isin, cusip]), self.pick([("", 0), ("", 2), ("%", 2)])
        rows = [[self.pick(["", "id"]), *(labels(i + 1) for i in order)]]
        for down, i in enumerate(order):
            shown = [
                form == "full" or (across <= down if form == "lower" else across >= down)
                for across in range(4)
            ]
            cells = [
                self.number(MATRIX[i][j], suffix, power) if s else ""
                for j, s in zip(order, shown, strict=True)
            ]
            rows.append([labels(i + 1), *cells])
        return self.dressed(rows, [])

    def dressed(self, rows, below):
        above = self.pick([[], [["Credit desk"], ["As of", "30 June 2025"], []]])
        margin = [""] * self.pick([0, 2])
        return [
            margin + row
            for row in (*above, *rows[:2], *[[]] * self.pick([0, 1]), *rows[2:], *below)
        ]

    def save(self, rows, name, file, workbook):
        if self.medium == "xlsx":
            return workbook(
                f"{name}.xlsx",
                Cover=[],
                Data=[[None if cell == "" else cell for cell in row] for row in rows],
            )
        text = io.StringIO()
        quoting = self.pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        ends = self.pick(["\n", "\r\n"])
        csv.writer(text, delimiter=self.medium, lineterminator=ends, quoting=quoting).writerows(
            rows
        )
        return file(
            text.getvalue(),
            f"{name}.csv",
            self.pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        )


@pytest.fixture(scope="module")
def clean_plan():
    return Optimizer().solve(BOOK, "naive")


def test_every_dialect_gives_the_same_book(file, workbook, clean_plan):
    for seed in range(300):
        dialect = Dialect(seed)
        tables = dialect.positions(), dialect.matrix()
        if dialect.medium == "cells":
            ranges = [[row + [None] * (12 - len(row)) for row in rows] for rows in tables]
            totals = call("LQ_SUMMARY", *ranges, [["strategy", "naive"]])
            assert totals[0] == ["total_cost", approx(clean_plan.total_cost, rel=1e-12)], (
                seed,
                totals,
            )
        else:
            book = read_portfolio(
                *(dialect.save(t, n, file, workbook) for t, n in zip(tables, "pc", strict=True))
            )
            assert Portfolio(book.bonds, book.faces, book.correlation) == BOOK, seed


TRADES = """Date,Time,Status,Quantity,Price,Side,Contra Party Type,CUSIP
1/14/2019,10:00:00,T,5MM+,99.5,S,C,990001AB9
1/15/2019,10:00:01,Cancel,2000,99.4,B,D,990001AB9
"""


@pytest.mark.parametrize(
    ("sample", "read"),
    [
        ("holdings.csv", lambda path: read_portfolio(path, assume={"adv": 1e6, "volatility": 0.1})),
        ("correlation.csv", lambda path: read_portfolio(EXAMPLES / "positions.csv", path)),
        ("positions.csv", lambda path: read_portfolio(EXAMPLES / "positions.csv", market=path)),
        ("prices.csv", read_history),
        (TRADES, read_trades),
    ],
    ids=["holdings", "correlation", "market", "history", "trades"],
)
def test_a_damaged_table_gives_a_result_or_our_own_error(file, sample, read):
    text = sample if "\n" in sample else (EXAMPLES / sample).read_text("utf-8")[:2500]
    random, outcomes = np.random.default_rng(0), set()
    junk = [
        "",
        "",
        ",",
        "\n",
        '"',
        "-",
        ";",
        "e999",
        "%",
        "0",
        "#N/A",
        "Total",
        "factor",
        "date",
        "id",
        "(",
        "1/2/2020",
    ]
    for _ in range(150):
        cells = [line.split(",") for line in text.splitlines()[: random.choice([1, 2, 3, 99, 99])]]
        for _ in range(random.integers(1, 5)):
            row = cells[random.integers(len(cells))]
            place, piece = random.integers(len(row)), junk[random.integers(len(junk))]
            row[place] = piece if random.random() < 0.6 else row[place] + piece
        path = file("\n".join(map(",".join, cells)))
        for attempt in (read, inspect_file):
            try:
                outcomes.add(bool(attempt(path)))
            except InputError:
                outcomes.add(InputError)
    assert outcomes == {True, InputError}
