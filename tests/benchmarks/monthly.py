"""A proposed trade, a trend over ten years of a range, and funds that sell together."""

import subprocess
import sys
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
from attrs import evolve

from liquidity import records
from liquidity.fund import PreTrade
from liquidity.inputs import EXAMPLES, Contents, Sources
from liquidity.io import read_fund
from tests.benchmarks.terms import export
from tests.benchmarks.timing import duration, print_header, print_row, timed, timed_in_turn
from tests.records.writer import one_run

FUNDS, MONTHS = 50, 120


def command(*words):
    line = [sys.executable, "-m", "liquidity", *map(str, words)]
    return lambda: subprocess.run(line, check=True, capture_output=True)


def what_if(file):
    fund = read_fund(file)
    first, tester = timed(lambda: PreTrade(fund), 1)
    book, seconds = fund.portfolio, []
    longs = np.flatnonzero(book.faces > 0)
    for row in np.random.default_rng(0).choice(longs, 15, replace=False):
        trade = {book.ids[row]: -book.faces[row] / 2}
        seconds.append(timed(lambda trade=trade: tester.what_if(trade), 1)[0])
    name = book.ids[longs[0]]
    print_row(f"`PreTrade`, once, on {len(book.ids):,} positions", duration(first))
    spread = f"{duration(np.median(seconds))}; the slowest of 15, {duration(max(seconds))}"
    print_row("Then a sale of half a position, for cash", spread)
    pro_rata = timed(lambda: tester.what_if({name: 1e6}, funded_by="pro-rata"), 5)[0]
    print_row("A purchase of 1 million, paid for pro rata", duration(pro_rata))
    largest = timed(lambda: tester.largest_face(name, 1e6, funded_by="pro-rata"), 1)[0]
    print_row("The largest such purchase", duration(largest))


def trend(folder, file):
    record, run = folder / "record.db", one_run(EXAMPLES / "export.csv")
    text = (EXAMPLES / "export.csv").read_bytes()
    for fund, month in np.ndindex(FUNDS, MONTHS):
        own = Contents(Path("p.csv"), None, b"%d %d\n%s" % (fund, month, text))
        day, sources = date(2015 + month // 12, month % 12 + 1, 28), Sources(positions=own)
        records.add_run(record, evolve(run, fund_name=f"Fund {fund}", as_of=day, sources=sources))
    for flags in ([], ["--json"], ["--report", folder / "t.html"], ["--report", folder / "t.xlsx"]):
        shown = " ".join(
            ["trend", *(f"OUT{w.suffix}" if isinstance(w, Path) else w for w in flags)]
        )
        seconds = timed(command("trend", record, *flags), 3)[0]
        print_row(f"`{shown}`, on {FUNDS} funds x {MONTHS} months", duration(seconds))
    size = record.stat().st_size
    print_row("That record, of funds of 16 positions", f"{size / 1e6:.0f} MB")
    records.add_run(record, one_run(file))
    print_row("Each run of the large fund adds", f"{(record.stat().st_size - size) / 1e3:.0f} kB")


def together(folder, file):
    (funds := folder / "funds").mkdir()
    names = [funds / f"{name}{file.suffix}" for name in "abcd"]
    for name in names:
        name.write_bytes(file.read_bytes())
    (alone, _), (joint, _) = timed_in_turn(
        command("range", funds), command("range", funds, "--together"), 3
    )
    print_row("`range`, on four copies of the large fund", duration(alone))
    print_row("`range --together`", f"{duration(joint)}, or {joint / alone:.2f} times that")


def main(file=None):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        large = Path(file) if file else export(folder / "large.csv", 3000)
        print_header("Work", "Takes")
        what_if(large)
        trend(folder, large)
        together(folder, large)
