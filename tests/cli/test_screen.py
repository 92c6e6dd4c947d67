"""What a terminal shows, and the order of the notes."""

import re
from pathlib import Path

import pytest

from liquidity import Optimizer
from liquidity.analyses import COMMANDS, QUESTIONS
from liquidity.cli.screen import brief_text, screen_text
from liquidity.errors import Note, ranked
from liquidity.io import read_portfolio
from tests.benchmarks.terms import export
from tests.support.com import call

ARGUMENTS = {
    "evaluate": "--days 3",
    "deadlines": "--deadlines 2 3 --by-position",
    "correlations": "--correlations 0.5",
    "cost-by-time": "--id B1",
    "cost-by-size": "--id B1",
    "schedule": "--deadline 3",
    "blotter": "--deadline 3",
    "frontier": "--deadline 3 --gammas 1",
    "sell": "--redemption 10%",
    "changes": "wide.csv",
    "what-if": "trade.csv",
    "trade-cost": "trade.csv",
    "cashflow": "--history --horizon 70",
    "committee": "--report c.html --history --cost-bp-limit 1 --days-limit 1 --loss-limit 1%",
}
ASSUMED = "book/holdings.csv --assume adv=5MM --assume volatility=7%"


@pytest.fixture(autouse=True)
def _files(liquidity):
    liquidity("example book")
    export(Path("wide.csv"), 66)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_fits_60_lines_of_80_columns(name, liquidity, terminal, monkeypatch):
    Path("funds").mkdir()
    for number in range(70 * (name == "range")):
        Path(f"funds/{'a long name ' * 5}{number}.csv").write_text("id,face,adv\nA,1,1")
    operands = {
        "range": "funds --workers 1",
        "estimate": "--prices book/prices.csv",
        "parameters": "",
        "trend": "record.db",
        "fit": "book/fills.csv",
        "flows": "book/flows.csv",
    }
    Path("trade.csv").write_text("id,face\nB1,-1000\n")
    for month in range(1, 3 * (name == "trend")):
        liquidity(f"committee book/gilt_fund.csv --as-of 2022-0{month}-28 --record record.db")
    terminal(80)
    briefs = []

    def both(analysis, result, by_position, width, show_all):  # One solve serves both texts.
        briefs.append(brief_text(analysis, result, by_position, width))
        return screen_text(analysis, result, by_position, width, show_all)

    monkeypatch.setattr("liquidity.cli.commands.screen_text", both)
    result = liquidity(f"{name} {operands.get(name, 'wide.csv')} {ARGUMENTS.get(name, '')}")
    lines = result.out.splitlines()
    assert result.status == (3 if name == "range" else 0)
    assert 5 < sum(-(-len(line) // 80) or 1 for line in lines) <= 60
    assert 2 < len(briefs[0].splitlines()) <= 60
    assert name == "parameters" or re.search(r"\.\n\n", result.out.split("\n\n")[0] + "\n\n")


def test_the_answer_comes_first_and_then_the_costliest_positions(liquidity, json_of, terminal):
    plan, piped = json_of("optimize wide.csv"), liquidity("optimize wide.csv").out
    assert liquidity("optimize wide.csv --all").out == piped
    assert piped.startswith("id ")
    terminal()
    brief, whole = (liquidity(f"optimize wide.csv {flag}").out for flag in ("", "--all"))
    assert brief.startswith(f"Unwinding 66 positions costs {plan['total_cost']:,.0f}, or ")
    by_cost = sorted(plan["positions"], key=lambda row: -row["total_cost"])
    shown = re.findall(r"^B\d+", brief, re.M)
    assert shown == [row["id"] for row in by_cost[:20]]
    assert "estimated from terms" in brief
    assert "The book is of" not in brief
    for text in (piped, whole):
        assert re.findall(r"^B\d+", text, re.M) == [row["id"] for row in plan["positions"]]
        assert all(note in " ".join(text.split()) for note in plan["notes"])
    assert json_of("optimize wide.csv") == plan


def test_brief_is_the_same_in_a_pipe_and_counts_every_warning(liquidity, json_of, terminal):
    plan, piped = json_of("optimize wide.csv"), liquidity("optimize wide.csv --brief").out
    assert f"Unwinding 66 positions costs {plan['total_cost']:,.0f}, or " in piped
    by_cost = sorted(plan["positions"], key=lambda row: -row["total_cost"])
    assert re.findall(r"^B\d+", piped, re.M) == [row["id"] for row in by_cost[:5]]
    assert f"with {len(plan['warnings'])} warnings" in " ".join(piped.split())
    assert liquidity("optimize wide.csv --brief --all").out == liquidity("optimize wide.csv").out
    terminal(121)
    assert liquidity("optimize wide.csv --brief").out == piped


def test_warnings_that_do_not_fit_are_counted(liquidity, json_of, terminal):
    line = "committee book/gilt_fund.csv --history --report c.html"
    count = len(json_of(line)["warnings"])
    terminal(60)
    text = liquidity(line).out
    hidden = re.search(r"with (\d+) more warning", " ".join(text.split()))
    assert len(re.findall("^- ", text, re.M)) + int(hidden[1]) == count


def test_help_lists_each_command_under_its_question(liquidity):
    text = liquidity("--help").out
    for question, answers in QUESTIONS.items():
        listed = text.split(f"{question}\n")[1].split("\n\n")[0]
        assert re.findall(r"^  (\S+)", listed, re.M) == [each.name for each in answers]


def test_warnings_come_first_and_each_kind_is_ranked_by_its_share():
    in_order = [
        Note.on_book(Note.warning("All")),
        Note.warning("On the whole answer."),
        Note.on_positions(Note.warning("Half"), ["A"], 0.5),
        Note.on_positions(Note.warning("A sliver"), ["B"], 0.001),
        Note.on_positions("Netted", ["A"], 0.9),
        Note.on_positions("Converted", ["B"], 0.1),
        "A footer is left out.",
    ]
    assert list(ranked([*in_order[::-1], *in_order])) == in_order


def test_an_assumed_adv_outranks_a_left_out_total_in_every_front_end(liquidity, json_of):
    found, assumed = json_of(f"optimize {ASSUMED}"), {"adv": "5MM", "volatility": "7%"}
    assert found["notes"][: len(found["warnings"])] == found["warnings"]
    assert "Left out" not in str(found["warnings"])
    rows = [line.split(",") for line in ("id,face,", "A,1000,", "B,2000,", "Total,3000,")]
    in_cells = call("LQ_NOTES", rows, None, [["assume_adv", 5.0], ["assume_volatility", 0.07]])
    plan = Optimizer().solve(read_portfolio("book/holdings.csv", assume=assumed))
    for text in (found["notes"], liquidity(f"optimize {ASSUMED}").out, in_cells, plan.notes):
        assert str(text).index("adv is assumed") < str(text).index("Left out as total")


def test_a_range_keeps_each_funds_warnings(json_of):
    Path("funds").mkdir()
    Path("funds/a.csv").write_bytes(Path("book/holdings.csv").read_bytes())
    found = json_of("range funds --assume adv=5MM --assume volatility=7% --workers 1")
    assert found["warnings"][0].startswith("Every fund: adv is assumed")
