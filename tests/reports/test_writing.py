"""What an output may replace, and what is left when one cannot be written."""

import errno
import io
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from xlsxwriter import Workbook

from liquidity import InputError
from liquidity.inputs import REPORT_TITLE
from liquidity.io import run_command, stress_range

TWO = "book/two_bonds.csv"
LOCKED = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 as a workbook with a password starts"
BOTH = f"compare {TWO} --report r.xlsx --output t.csv"


def workbook(title=""):
    with Workbook(built := io.BytesIO(), {"in_memory": True}) as book:
        book.set_properties({"title": title})
        sheet = book.add_worksheet("Held")
        sheet.write_row(0, 0, ["id", "face", "adv", "volatility"])
        sheet.write_row(1, 0, ["A", 1e6, 1e6, 0.07])
    return built.getvalue()


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def refusal(liquidity):
    liquidity("example book")
    Path("funds").mkdir()
    shutil.copy(TWO, "funds/a.csv")

    def run(line):
        before, result = files(), liquidity(line)
        assert (result.status, result.out, result.err.count("\n"), files()) == (2, "", 1, before)
        return result.err

    return run


@pytest.mark.parametrize(
    "line",
    [
        "range funds --output funds/a.csv",
        "range funds --output book/../funds/a.csv",
        "range funds --report funds/b.xlsx",
        "range funds --scenarios book/scenarios.csv --output book/scenarios.csv",
        "optimize funds/b.xlsx:Held --report funds/b.xlsx",
        "estimate --prices book/prices.csv --correlation-output book/prices.csv",
        f"evaluate {TWO} --days funds/a.csv --output funds/a.csv",
        f"blotter {TWO} --holidays funds/a.csv --output funds/a.csv",
    ],
)
def test_no_input_is_replaced(refusal, line):
    Path("funds/b.xlsx").write_bytes(workbook())
    assert "is an input" in refusal(line)


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_nor_by_a_link(refusal, link):
    with suppress(OSError):
        link(Path(TWO).absolute(), "funds/linked.csv")
    if not Path("funds/linked.csv").exists():  # Wine makes none, and does not say so.
        pytest.skip("This user may not make links.")
    assert "is an input" in refusal(f"range funds --output {TWO}")
    assert "is an input" in refusal(f"optimize {TWO} --output funds/linked.csv")


@pytest.mark.parametrize(
    "content",
    [LOCKED, b"PK\x03\x04 cut short", b"<?xml?><Workbook/>", workbook(), workbook(REPORT_TITLE)],
    ids=["password", "damaged", "xml", "plain", "with our title"],
)
@pytest.mark.parametrize("option", ["--report mine.xlsx", "--output mine.csv"])
def test_no_workbook_is_replaced_that_is_not_shown_to_be_ours(refusal, option, content):
    Path(option.split()[1]).write_bytes(content)
    assert "would be lost" in refusal(f"optimize {TWO} {option}")


def test_an_empty_file_and_an_earlier_output_are_replaced_and_are_no_funds():
    outputs = {"output": Path("funds/all.csv"), "report": Path("funds/all.xlsx")}
    for path in outputs.values():
        path.touch()
    with ThreadPoolExecutor(1) as pool:
        for _ in range(2):
            result = stress_range("funds", executor=pool, **outputs)
            assert (result["tested"], result["failed"]) == (1, 0)
            assert all(path.stat().st_size for path in outputs.values())


def test_a_workbook_that_is_saved_during_the_work_is_kept():
    def save(*_):
        Path("r.xlsx").write_bytes(LOCKED)

    with pytest.raises(InputError, match="would be lost"):
        run_command("deadlines", TWO, deadlines=[5], report="r.xlsx", progress=save)
    assert Path("r.xlsx").read_bytes() == LOCKED


def fail_at_the_second(monkeypatch, method, number):
    real, calls = getattr(Path, method), []

    def failing(path, other):
        calls.append(path)
        if len(calls) == 2:
            path.touch()
            raise OSError(number, os.strerror(number))
        return real(path, other)

    monkeypatch.setattr(Path, method, failing)


@pytest.mark.parametrize("line", [BOTH, "example other"])
def test_a_disk_that_fills_at_a_later_output_changes_nothing(refusal, monkeypatch, line):
    Path("t.csv").write_text("earlier")
    fail_at_the_second(monkeypatch, "write_bytes", errno.ENOSPC)
    assert "Free some space" in refusal(line)


def test_a_later_output_that_is_locked_says_what_was_written(liquidity, monkeypatch):
    before = set(files())
    fail_at_the_second(monkeypatch, "replace", errno.EACCES)
    assert "Already written: r.xlsx" in liquidity(BOTH).err
    assert set(files()) - before == {Path("r.xlsx")}
