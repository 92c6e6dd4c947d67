"""Books as Excel's cells hold them."""

import csv

from liquidity import FactorCorrelation
from liquidity.inputs.examples import EXAMPLES


def example_cells(name):
    header, *rows = csv.reader((EXAMPLES / name).read_text("utf-8").splitlines())
    return [header, *([name, *map(float, numbers)] for name, *numbers in rows)]


def position_cells(book):
    rows = [
        [bond.id, face, bond.adv, bond.volatility, bond.price, bond.bid_ask]
        for bond, face in zip(book.bonds, book.faces.tolist(), strict=True)
    ]
    return [["id", "face", "adv", "volatility", "price", "bid_ask"], *rows]


def correlation_cells(book):
    if isinstance(book.correlation, FactorCorrelation):
        numbers = book.correlation.loadings
        headings = [f"factor{number + 1}" for number in range(numbers.shape[1])]
    else:
        numbers, headings = book.correlation, book.ids
    rows = zip(book.ids, numbers.tolist(), strict=True)
    return [["id", *headings], *([name, *row] for name, row in rows)]


def padded(rows, height, width):
    """As an over-sized range holds them."""
    wide = [[*row, *[None] * (width - len(row))] for row in rows]
    return wide + [[None] * width for _ in range(height - len(rows))]


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def as_cells(records):
    """A command's JSON records, as a function's table shows them."""
    rows = [{k: v for k, v in record.items() if k != "positions"} for record in records]
    return [list(rows[0]), *(["" if v is None else v for v in row.values()] for row in rows)]
