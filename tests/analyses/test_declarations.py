"""What follows from each analysis's declaration, in every front end."""

import csv
import json
import shlex
from pathlib import Path

import pytest
from pytest import approx

from liquidity import InputError
from liquidity.analyses import COMMANDS
from liquidity.columns import COLUMNS
from liquidity.inputs import READING, SHEET_SETTINGS, Grid, Sources
from liquidity.io import run_command
from liquidity.labels import label_of
from liquidity.tables import Result, with_header
from tests.support import engine
from tests.support.cells import write_csv
from tests.support.com import call

BOOK = [
    ["id", "face", "adv", "volatility", "price", "duration"],
    ["A", 9e6, 2e6, 0.07, 90.0, 5.0],
    ["B", -4e6, 3e6, 0.09, 110.0, 8.0],
]
ON_A_BOOK = [name for name, analysis in COMMANDS.items() if analysis.reads_book]
ARGUMENTS = {
    "evaluate": {"days": 2.0},
    "deadlines": {"deadlines": [3.0]},
    "correlations": {"correlations": [0.5]},
    "cost-by-time": {"id": "A", "days": [2.0]},
    "cost-by-size": {"id": "A", "adv_multiples": [2.0]},
    "frontier": {"gammas": [1.0]},
    "what-if": {"trades": Grid.of("trades", [["id", "face"], ["A", 1e6]])},
    "trade-cost": {"trades": Grid.of("trades", [["id", "face"], ["A", 1e6]])},
}
NEEDED = {"sell": {"redemption": 0.1}, "calibrate": {"redemption": 0.9}}
USUAL = {"cash": 5e6, "deadline": 4.0, "start_date": "2027-01-04"}
# A value for each setting of a sheet that is far enough from the usual one to change an answer.
OTHER = {
    **{"strategy": "naive", "correlation": 0.9, "gamma": 2.0, "alpha": 2.0, "deadline": 3.0},
    **{"min_days": 3.5, "max_participation": 1.6, "days_per_year": 100.0, "price_scaled": False},
    **{"price_weighted": False, "assume_correlation": 0.8, "repair_correlation": True},
    **{
        "nav": 2e7,
        "cash": 9e6,
        "unmodelled": 1e6,
        "unclassified": 2e6,
        "money_market_as_cash": True,
    },
    **{"redemption": 0.5, "policy": "lockstep", "horizon": 2.0, "capacity_participation": 0.01},
    **{"tolerance": 0.0011, "rule": "aifmd", "trade_size": 0.01, "settlement_lag": 9.0},
    **{"day_count": "business", "cost_limit": 1.0, "cost_bp_limit": 1.0, "days_limit": 1.0},
    **{"lot": 1e6, "start_date": "2028-01-03", "holidays": "2027-01-05", "calendar": "JPY"},
    **{"loss_limit": 0.01, "unmodelled_gross": 3e6, "history": True},
    **{"amount": 1e5, "tracking_error": 0.01, "keep": "duration", "max_weight_shift": 0.001},
    **{"min_trade": 1e6, "highly_liquid_minimum": 0.99, "pledged_for_derivatives": 1e6},
    **{"repo": 1e6, "worst_month": 5e6, "redemption_days": 2.0, "notice_days": 1.0, "gate": 0.01},
    **{"dealing_interval": 5.0, "payment_lag": 0.0, "gate_cancels": True, "swing": 0.01},
    **{"swing_threshold": 0.01, "swing_cap": 0.001, "in_kind": 0.5, "credit_line": 1e6},
    **{"cash_buffer": 1e6, "explicit_cost": 0.01, "levy": 0.0},
    **{"redemption_by_type": "esma", "largest_investors": 1.0},
    **{"spread_cost": "added", "wide_spread": "cost", "replay_margin": "whole"},
    **{"urgent_participation": 0.5, "spread_multiple": 0.5, "fitted_to": "9 fills"},
}


@pytest.fixture(autouse=True)
def _book(liquidity):
    write_csv(Path("p.csv"), BOOK)
    write_csv(Path("t.csv"), [["id", "face"], ["A", 1e6]])


def options_for(name):
    usual = {key: value for key, value in USUAL.items() if COMMANDS[name].takes(key)}
    return usual | ARGUMENTS.get(name, {}) | NEEDED.get(name, {})


def as_flags(options):
    values = {name: v if isinstance(v, list) else [v] for name, v in options.items()}
    words = [[f"--{name.replace('_', '-')}", *map(str, v)] for name, v in values.items()]
    return shlex.join(word for option in words for word in option)


def answer(name, **settings):
    register = Grid.of("investors", [["investor", "share", "type"], ["Alder", 1.0, "retail"]])
    settings = USUAL | NEEDED.get(name, {}) | settings
    case = COMMANDS[name].load(
        Sources(positions=Grid.of("positions", BOOK), investors=register, settings=settings)
    )
    return COMMANDS[name].answer(case, **ARGUMENTS.get(name, {}))


def test_a_setting_that_is_ignored_gets_a_note(json_of):
    said = "redeem does not use the setting max_participation."
    assert said in json_of("redeem p.csv --cash 5e6 --max-participation 1%")["notes"]
    assert said in run_command("redeem", "p.csv", cash=5e6, max_participation=0.01)["notes"]
    settings = [["cash", 5e6], ["max_participation", 0.01]]
    assert said in str(call("LQ_FUND_NOTES", BOOK, None, settings, None, "base"))
    assert "does not use" not in str(json_of("redeem p.csv --cash 5e6 --alpha 9")["notes"])


def test_a_sheet_asks_for_nothing_by_its_defaults_or_by_the_funds_facts():
    rows = [[s.name, s.default] for s in SHEET_SETTINGS if s.name != "cash"]
    assert "does not use" not in str(call("LQ_NOTES", BOOK, None, [*rows, ["cash", 5e6]]))
    assert "does not use the setting horizon" in str(call("LQ_NOTES", BOOK, None, [["horizon", 9]]))


@pytest.mark.parametrize("name", [name for name in ON_A_BOOK if name != "committee"])
def test_a_setting_that_is_said_to_be_unused_changes_nothing(name):
    case = COMMANDS[name].load(Sources(positions=Grid.of("positions", BOOK)))
    used = {setting.name for setting in COMMANDS[name].used(case)}
    unused = {key: value for key, value in OTHER.items() if key not in used}
    unused.pop("unmodelled", None)  # It cannot stand beside nav.
    usual, changed = answer(name), answer(name, **unused)
    assert (changed.totals, changed.tables) == (usual.totals, usual.tables)
    (said,) = (note for note in changed.notes if "does not use" in note)
    assert all(key in said for key in unused)


def test_each_setting_of_a_sheet_is_tried_above():
    always_used = {setting.name for setting in READING}
    assert {setting.name for setting in SHEET_SETTINGS} - always_used <= {*OTHER}


@pytest.mark.parametrize("name", ON_A_BOOK)
def test_python_the_command_its_csv_and_its_report_give_one_answer(name, liquidity):
    options = options_for(name)
    files = ["p.csv", "t.csv"] if options.pop("trades", None) else ["p.csv"]
    outputs = "--json --output o.csv --report r.xlsx"
    done = liquidity(f"{name} {' '.join(files)} {as_flags(options)} {outputs}")
    printed = json.loads(done.out)
    returned = run_command(name, *files, report="python.xlsx", **options)
    worded = {"notes": None, "warnings": None}
    assert printed | worded == returned | worded
    assert len(printed["notes"]) == len(returned["notes"])

    table, columns = next(iter(COMMANDS[name].tables.items()))
    rows = list(csv.DictReader(Path("o.csv").read_text("utf-8-sig").splitlines()))
    first = next(column for column in columns if type(printed[table][0][column]) is float)
    written = [float(row[first]) if row[first] else None for row in rows]
    assert written == [record[first] for record in printed[table]]

    report = engine.load(Path("r.xlsx").read_bytes())
    cells = [cell.value for sheet in report for cell in engine.cells_of(sheet)]
    assert approx(printed[table][0][first]) in [c for c in cells if type(c) in (int, float)]
    assert json.loads(liquidity("evaluate r.xlsx --days 2 --json").out)["gross_value"] == 12.5e6


def test_every_column_of_a_book_has_a_unit_and_a_look():
    for analysis in map(COMMANDS.get, ON_A_BOOK):
        tables = (*analysis.tables.values(), analysis.totals, analysis.by_position)
        assert {name for names in tables for name in names} <= {*COLUMNS, "trades"}


@pytest.mark.parametrize(
    ("command", "options", "message"),
    [
        ("optimise", {}, "Choose from .*optimize"),
        ("evaluate", {}, "evaluate needs days"),
        ("optimize", {"gama": 1}, "Did you mean gamma"),
        ("deadlines", {"deadlines": 5}, "Give a list"),
        ("optimize", {"output": "p.csv"}, "is an input"),
    ],
)
def test_python_refuses_what_the_command_would(command, options, message):
    with pytest.raises(InputError, match=message):
        run_command(command, "p.csv", **options)


def test_a_table_with_no_rows_keeps_its_header():
    empty = Result(tables={"results": []}, columns={"results": ("id", "face")})
    assert with_header(empty.table()) == [["id", "face"], [None, None]]


def test_no_two_columns_of_a_table_share_a_label():
    for analysis in COMMANDS.values():
        for names in (*analysis.tables.values(), analysis.totals, analysis.by_position):
            assert len(set(map(label_of, names))) == len(names)
