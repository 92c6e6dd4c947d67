import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from attrs import asdict, evolve

from liquidity import ImpactModel, Optimizer, Penalty, __version__
from liquidity.io import read_portfolio
from tests.support.books import paper_book

PAPER = "book/positions.csv --correlation book/correlation.csv"
TWO = "book/two_bonds.csv"
COSTS = "total_cost direct_cost penalty cost_bp"
TOTALS = f"{COSTS} pnl_deviation median_days max_days"
POSITION = "id face days direct_cost penalty total_cost cost_bp participation binding"


@pytest.fixture(autouse=True)
def _example(liquidity):
    assert liquidity("example book").status == 0


def read_csv(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_json_is_the_python_result(json_of):
    found, plan = json_of(f"optimize {PAPER}"), Optimizer().solve(paper_book())
    assert found.pop("version") == __version__
    assert found.pop("settings")["gamma"] == 0.5
    assert found.pop("reading") == {"status": "unchecked", "checks": []}
    assert found.pop("warnings") == found.pop("note_codes") == []
    unnamed = dict.fromkeys(("fund_name", "as_of", "currency"))
    assert found == json.loads(json.dumps(asdict(plan))) | unnamed


@pytest.mark.parametrize(
    ("options", "optimizer"),
    [
        ("--gamma 2 --alpha 5", Optimizer(ImpactModel(5), Penalty(2))),
        ("--deadline 4 --min-days 3.5", Optimizer(deadline=4, min_days=3.5)),
        ("--max-participation 25%", Optimizer(max_participation=0.25)),
        ("--no-price-scaled", Optimizer(ImpactModel(price_scaled=False))),
        ("--no-price-weighted", Optimizer(penalty=Penalty(price_weighted=False))),
    ],
)
def test_options_reach_the_model(json_of, options, optimizer):
    found = json_of(
        f"optimize {TWO} --correlation -0.3 --strategy individual --days-per-year 260 {options}"
    )
    book = read_portfolio(TWO, -0.3, days_per_year=260)
    assert found["total_cost"] == optimizer.solve(book, "individual").total_cost


def test_factors(json_of):
    Path("factors.csv").write_text("id,factor1\nliquid,0.5\nilliquid,0.5\n")
    found, expected = (
        json_of(f"optimize {TWO} {o}") for o in ("--factors factors.csv", "--correlation .25")
    )
    assert found == expected


@pytest.mark.parametrize(
    ("line", "columns"),
    [
        ("optimize", POSITION),
        ("evaluate --days 3", POSITION),
        ("compare", f"strategy {TOTALS}"),
        ("compare --by-position", f"strategy {POSITION}"),
        (
            "deadlines --deadlines 10 2 --min-days 3",
            f"deadline {TOTALS} cost_of_haste earliest_deadline",
        ),
        (
            "correlations --correlations own -0.5",
            f"correlation naive_cost individual_cost {TOTALS}",
        ),
        ("cost-by-time --id liquid --days 1 2", f"days {COSTS} participation"),
        (
            "cost-by-size --id liquid --adv-multiples 1 500 --max-participation 1",
            f"adv_multiple face days {COSTS} binding small_size_days small_size_total_cost "
            "large_size_days large_size_total_cost earliest_deadline",
        ),
    ],
)
def test_released_columns_keep_their_names_and_order(liquidity, json_of, line, columns):
    # New columns go at the end. Any other change here breaks users' programs and sheets.
    command, _, options = line.partition(" ")
    line = f"{command} {TWO} {options}"
    assert liquidity(f"{line} --output out.csv").out.split()[0] == columns.split()[0]
    written, found = read_csv("out.csv"), json_of(line)
    assert list(written[0]) == columns.split()

    rows = found.get("results") or found["positions"]
    if "--by-position" in line:
        rows = [row | position for row in rows for position in row["positions"]]
    expected = [{n: "" if row[n] is None else str(row[n]) for n in columns.split()} for row in rows]
    assert written == expected


def test_a_written_plan_can_be_evaluated(json_of):
    plan = json_of(f"optimize {PAPER} --output plan.csv")
    assert json_of(f"evaluate {PAPER} --days plan.csv") == plan | {"strategy": "given"}


def test_one_bond_studies_keep_the_positions_own_deadline(json_of):
    Path("one.csv").write_text("id,face,adv,volatility,deadline\nA,9e6,1e6,0.1,2\n")
    (row,) = json_of("cost-by-size one.csv --adv-multiples 9")["results"]
    assert row["days"] == 2
    book = evolve(read_portfolio("one.csv"), deadlines=None)
    assert row["total_cost"] == Optimizer(deadline=2).solve(book).total_cost


def test_notes_reach_the_terminal_and_the_json(liquidity, json_of):
    assert "Note: No correlation was given" in liquidity(f"optimize {TWO}").out
    notes = json_of(f"deadlines {TWO} --deadlines 5 --max-participation 0.5")["notes"]
    assert notes == ["A deadline of 5 cannot be met: the constraints need 18 days."]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("optimize absent.csv", "absent.csv cannot be read"),
        ("optimize book", "book cannot be read"),
        (f"optimize {TWO} --gamma nan", "gamma is 'nan'"),
        (f"optimize {TWO} --deadline 0", "deadline is 0"),
        (f"optimize {TWO} --dead 5", "unrecognized"),
        (f"optimize {TWO} --max-participation 25", "Type 25% or 0.25"),
        (f"optimize {TWO} --correlation 0,5", "Use a decimal point"),
        (f"optimize {TWO} --correlation 50", "0.2 is 20%"),
        (f"optimize {TWO} --correlation book/correlation.csv", "no column for liquid, illiquid"),
        (
            f"optimize {TWO} --deadline 5 --max-participation 0.5",
            "deadline for the book is 18 days",
        ),
        (f"optimize {TWO} --output book/../{TWO}", "is an input"),
        (f"optimize {PAPER} --output book/correlation.csv", "is an input"),
        (f"optimize {TWO} --output plan.xlsx", "ends in .csv"),
        (f"optimize {TWO} --output absent/plan.csv", "no folder"),
        (f"evaluate {TWO} --days {TWO}", "no column is headed days"),
        (f"cost-by-time {TWO}", "Give --id, with one of liquid, illiquid"),
        (f"cost-by-size {TWO} --id X", "no bond X"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_no_output(liquidity, line, message):
    result = liquidity(f"{line} --json" if line else "")
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_a_failed_solve_exits_1_with_no_number(liquidity):
    Path("huge.csv").write_text("id,face,adv,volatility\nA,1e200,1,0.1\n")
    result = liquidity("optimize huge.csv")
    assert (result.status, result.out) == (1, "")
    assert "The solve failed" in result.err


def test_a_file_that_is_open_elsewhere_is_left_as_it_was(liquidity, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Access is denied")

    Path("book/plan.csv").write_text("kept")
    before = set(Path("book").iterdir())
    monkeypatch.setattr(Path, "replace", locked)
    result = liquidity(f"optimize {TWO} --output book/plan.csv")
    assert result.status == 2
    assert "open in Excel" in result.err
    assert (Path("book/plan.csv").read_text(), set(Path("book").iterdir())) == ("kept", before)


def test_an_id_is_never_written_as_a_formula(liquidity):
    Path("odd.csv").write_text("id,face,adv,volatility\n=1+1,-5,1,0.1\n")
    liquidity("optimize odd.csv --output plan.csv")
    (row,) = read_csv("plan.csv")
    assert (row["id"], row["face"]) == ("'=1+1", "-5.0")


def test_the_example_does_not_replace_a_users_edits(liquidity):
    assert liquidity("example book").status == 0
    Path(TWO).write_text("mine")
    assert liquidity("example book").status == 2
    assert Path(TWO).read_text() == "mine"
    assert liquidity(f"example {TWO}").status == 2


def test_version_and_help(liquidity):
    assert liquidity("--version").out == f"liquidity {__version__}\n"
    for command in ("optimize", "evaluate", "compare", "deadlines", "correlations", "cost-by-size"):
        assert command in liquidity("--help").out
        assert "--max-participation" in liquidity(f"{command} --help").out


def test_a_real_process_prints_any_id_to_a_windows_code_page():
    Path("odd.csv").write_text("id,face,adv,volatility\n国債,5,1,0.1\n", encoding="utf-8")
    result = subprocess.run(
        [sys.executable, "-m", "liquidity", "optimize", "odd.csv"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert rb"\u56fd\u50b5" in result.stdout
