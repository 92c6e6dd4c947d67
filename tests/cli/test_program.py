"""What both programs share: negative values, and ending well when the machine fails them."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from excel.bridge.function import worksheet_function
from liquidity.cli import new_program

TWO = "book/two_bonds.csv"
ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def _example_files(liquidity):
    liquidity("example book")


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def test_any_negative_number_is_a_value():
    values = ["-1MM", "-1e6", "-5%", "-1,000", "-0.5bn", "-.5", "-$5m", "-USD 5", "-20bp"]
    parser, add_command = new_program("p", "", "")
    command = add_command("c", "")
    command.add_argument("--many", nargs="+")
    command.add_argument("--one")
    given = parser.parse_args(["c", "--many", *values, "--one", "-1MM"])
    assert (given.many, given.one) == (values, "-1MM")


def test_both_programs_read_them(json_of, liquidity_excel):
    line = f"classify {TWO} --nav 1e8 --cash"
    assert json_of(f"{line} -1MM") == json_of(f"{line}=-1000000")
    assert len(json_of(f"correlations {TWO} --correlations -5% -1e-1")["results"]) == 2
    assert "cannot be read" in liquidity_excel("new a.xlsx --cash -1MM --positions no.csv").err


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.write = raising(OSError(number, os.strerror(number)))


@pytest.mark.parametrize("line", [f"optimize {TWO}", "--help", "optimize --help", "--version"])
@pytest.mark.parametrize(
    ("number", "status", "lines"),
    [(errno.ENOSPC, 2, 1), (errno.EPIPE, 141, 0), (errno.EINVAL, 141, 0)],
)
def test_a_standard_output_that_fails(liquidity, monkeypatch, line, number, status, lines):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Failing(number))
        result = liquidity(line)
    assert (result.status, result.err.count("\n")) == (status, lines)


@pytest.mark.parametrize("stream", [Failing(errno.ENOSPC), None])
def test_a_standard_error_that_fails_changes_no_status(liquidity, monkeypatch, stream):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        results = [liquidity(line) for line in (f"optimize {TWO}", "optimize no.csv", "optimize")]
    assert [result.status for result in results] == [0, 2, 2]
    assert results[1].out == ""


def test_a_real_process_says_nothing_more_as_it_exits():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as closed:
        command = [sys.executable, "-m", "liquidity", "--help"]
        done = subprocess.run(command, cwd=ROOT, stdout=closed, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize(
    "error", [MemoryError(), ImportError("DLL load failed: The paging file is too small")]
)
def test_too_little_memory_is_one_line_and_no_file(liquidity, monkeypatch, error):
    monkeypatch.setattr("liquidity.reports.run.csv_bytes", raising(error))
    result = liquidity(f"compare {TWO} --report r.xlsx --output t.csv")
    assert (result.status, result.out, result.err.count("\n")) == (1, "", 1)
    assert "too little memory" in result.err
    assert list(Path().iterdir()) == [Path("book")]


def test_too_little_memory_in_a_cell():
    text = worksheet_function(raising(MemoryError()), "face", "")(1)
    assert text.startswith("#LQ! function ran out of memory. Close other programs")


@pytest.mark.parametrize("line", ["addin", f"new a.xlsm --positions {TWO}"])
def test_a_full_temporary_folder(liquidity_excel, monkeypatch, line):
    monkeypatch.setattr("tempfile.mkdtemp", raising(OSError(errno.ENOSPC, "No space left")))
    result = liquidity_excel(line)
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert "temporary folder: No space left" in result.err
    assert list(Path().iterdir()) == [Path("book")]
