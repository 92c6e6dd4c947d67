"""The commands as Windows runs them: its code pages, its pipes and its locks."""

import json
import os
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
import win32file

from tests.windows.programs import SCRIPTS, run

BOOK = "Crédit à vendre.csv"


@pytest.fixture(autouse=True)
def _book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = ["id,face,adv,volatility", "Société,3e6,1e6,7%", "Łódź 債券,-1e6,1e6,7%"]
    Path(BOOK).write_text("\n".join(rows), "utf-8")


def held_as_by_excel(path, sharing):
    access = win32file.GENERIC_READ | win32file.GENERIC_WRITE
    return closing(win32file.CreateFile(path, access, sharing, None, win32file.OPEN_EXISTING, 0, 0))


@pytest.mark.parametrize("page", ["cp437", "cp850", "cp1252", "cp932", "utf-8"])
def test_any_id_can_be_printed_in_any_code_page(page):
    environment = os.environ | {"PYTHONIOENCODING": page}
    table = run("liquidity", "optimize", BOOK, env=environment)
    assert (table.returncode, table.stderr) == (0, b"")
    assert "Soci" in table.stdout.decode(page)
    printed = run("liquidity", "optimize", BOOK, "--json", env=environment).stdout.decode(page)
    assert [row["id"] for row in json.loads(printed)["positions"]] == ["Société", "Łódź 債券"]


def test_a_closed_pipe_ends_it_quietly():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([SCRIPTS / "liquidity", "optimize", BOOK], **pipes) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_locked_input_gets_advice_and_a_shared_one_is_read():
    with held_as_by_excel(BOOK, sharing=0):
        refused = run("liquidity", "optimize", BOOK)
    assert refused.returncode == 2
    assert b"If it is open in Excel, close it" in b" ".join(refused.stderr.split())
    with held_as_by_excel(BOOK, win32file.FILE_SHARE_READ):
        assert run("liquidity", "optimize", BOOK).returncode == 0


def test_a_locked_report_is_kept_whole():
    command = "liquidity", "optimize", BOOK, "--report", "Résumé 1.xlsx"
    assert run(*command).returncode == 0
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with held_as_by_excel("Résumé 1.xlsx", win32file.FILE_SHARE_READ):
        refused = run(*command, "--gamma", "2")
    assert refused.returncode == 2
    assert b"open in Excel" in b" ".join(refused.stderr.split())
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
