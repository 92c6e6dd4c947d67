import gc
import json
import shlex
import sys
from types import SimpleNamespace

import pytest

from excel.setup.commands import main as excel_main
from liquidity.cli.parser import main


def pytest_collection_finish():
    """The collector would otherwise search all the loaded modules and tests again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def program(tmp_path, monkeypatch, capsys):
    """Makes a function that runs a program's command lines in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("APPDATA", raising=False)  # so that no test touches a real Excel's add-ins

    def of(entry_point):
        def run(line):
            try:
                status = entry_point(shlex.split(line))
            except SystemExit as stop:
                status = stop.code
            out, err = capsys.readouterr()
            return SimpleNamespace(status=status, out=out, err=err)

        return run

    return of


@pytest.fixture
def liquidity(program):
    return program(main)


@pytest.fixture
def liquidity_excel(program, monkeypatch):
    """Its workbooks start as a large book's do, with the sheets that take many solves off."""
    monkeypatch.setattr("excel.workbook.panels._MOST_POSITIONS_WHEN_ON", 0)
    return program(excel_main)


@pytest.fixture
def json_of(liquidity):
    def run(line):
        result = liquidity(f"{line} --json")
        assert (result.status, result.err) == (0, ""), result.err
        return json.loads(result.out)

    return run


@pytest.fixture
def terminal(capsys, monkeypatch):
    """Makes standard output a terminal of some width, from now on."""

    def of(columns=100):
        monkeypatch.setattr(type(sys.stdout), "isatty", lambda stream: stream is sys.stdout)
        monkeypatch.setenv("COLUMNS", str(columns))

    return of
