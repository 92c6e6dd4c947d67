"""Every kind of cell, in every argument of every function, through xlwings' own converters."""

import copy
import math
from datetime import datetime
from decimal import Decimal

import numpy as np
import pytest

from excel.bridge.cells import failure
from excel.workbook.link import SIGNATURES
from liquidity.errors import Problem
from liquidity.tables import Result
from tests.support.com import ERRORS, OMITTED, call, column, registered

POSITIONS = [
    ["id", "face", "adv", "volatility"],
    ["A", 5e6, 2e6, 0.0625],
    ["B", -3e6, 1e6, 0.125],
]
HISTORY = [
    ["date", "A", "B"],
    *([datetime(2026, 1, day), 100 + day % 3 / 4, 90 + day % 5 / 8] for day in range(5, 24)),
]
VALID = {
    **{"face": 5e6, "volume": 1e6, "adv": 2e6, "volatility": 0.0625, "price": 98.5},
    **{"bid_ask": 0.0025, "gamma": 0.5, "alpha": 20.0, "deadline": 10.0},
    "positions": POSITIONS,
    "correlation": [[None, "A", "B"], ["A", 1.0, 0.25], ["B", 0.25, 1.0]],
    "settings": [["cash", 4e6], ["alpha", 20.0], ["gamma", 1.0]],
    "scenarios": [["scenario", "adv"], ["Dry", 0.5]],
    "scenario": "Dry",
    "holidays": [[datetime(2026, 12, 25)]],
    "gammas": [[0.25], [1.0]],
    "days": [[2.0], [3.0]],
    "deadlines": [[5.0], [2.0]],
    "correlations": [[0.0], [0.5]],
    "adv_multiples": [[1.0], [2.0]],
    "market": [["id", "adv"], ["A", 3e6]],
    "prices": HISTORY,
    "bids": HISTORY,
    "asks": [HISTORY[0], *([day, a + 0.25, b + 0.5] for day, a, b in HISTORY[1:])],
    "volumes": [HISTORY[0], *([day, 1e6, 2e6] for day, *_ in HISTORY[1:])],
    "trades": None,
    "hedges": [["id", "adv", "volatility"], ["H", 1e9, 0.0625]],
    "investors": [["investor", "share"], ["Alder", 0.75], ["Birch", 0.25]],
    "limits": [["measure", "amber"], ["weight_shift", 0.0625]],
    "redemptions": [[0.125], [0.25]],
    "horizons": [[1.0], [4.0]],
    "id": "A",
    "amount": 5e5,
    "by_position": False,
    **{"old_holdings": POSITIONS, "new_holdings": [*POSITIONS[:2], ["B", -2e6, 1e6, 0.125]]},
    **{"old_settings": [["cash", 5e6]], "funded_by": "cash"},
    **{"allow_shorts": False, "allow_borrowing": False, "separate_fills": False},
    "fills": [
        ["date", "id", "side", "face", "price", "arrival_price", "volatility", "adv"],
        *(
            [day, "A", "buy", 1e5 * day.day, 99 + day.day / 64, 99.0, 0.0625, 2e6]
            for day, *_ in HISTORY[1:]
        ),
    ],
    "flows_table": [["date", "shares"], *([day, 1e4 * price] for day, price, _ in HISTORY[1:])],
}
NOT_NUMBERS = [*ERRORS.values(), True, False, "high", datetime(2026, 1, 5), "#LQ! An earlier one."]
NUMERIC_ARGUMENTS = [
    pytest.param(name, argument.name, id=f"{name}-{argument.name}")
    for name, function in SIGNATURES.items()
    for argument in function.arguments
    if argument.name not in ("id", "scenario", "holidays", "by_position", "funded_by")
    and not argument.name.startswith(("allow_", "separate_"))
    and not name.startswith(
        ("LQ_WHAT_IF_", "LQ_TRADE_", "LQ_FILLS_", "LQ_CHANGES_", "LQ_FIT_", "LQ_FLOWS_")
    )  # They read as their tables do.
    and (name, argument.name) != ("LQ_FLOWS", "settings")  # which hold no number
    and (name, argument.name) != ("LQ_NAMES", "correlation")  # which it does not read
    and not name.startswith(("LQ_ESTIMATE", "LQ_INSPECT", "LQ_LAYOUT", "LQ_BOOK"))
]


def call_with(name, changed=None, change=None):
    """With valid arguments, but for the last cell of one."""
    arguments = {
        given.name: copy.deepcopy(VALID[given.name]) for given in SIGNATURES[name].arguments
    }
    if name.startswith(("LQ_RISK", "LQ_KINDS", "LQ_DV01")):
        durations = zip(("duration", 5.0, 8.0), POSITIONS, strict=True)
        arguments["positions"] = [[name, years, *rest] for years, (name, *rest) in durations]
    if "hedges" in arguments:
        arguments["correlation"] = [["id", "factor1"], ["A", 0.5], ["B", 0.5], ["H", 0.75]]
        arguments["settings"].insert(0, ["deadline", 4.0])
    if name.startswith(("LQ_WHAT_IF", "LQ_TRADE")):
        arguments["trades"] = [["id", "face"], ["A", 1e6]]
    if name.startswith("LQ_SELL"):
        arguments["settings"].insert(0, ["redemption", 0.125])
    if name.startswith("LQ_FLOWS"):
        arguments["settings"] = [["decimal", "point"]]
    if name.startswith("LQ_ESTIMATE"):
        arguments["settings"] = [["correlation_window", 15.0]]
    if isinstance(arguments.get(changed), list):
        arguments[changed][-1][-1] = change(arguments[changed][-1][-1])
    elif changed:
        arguments[changed] = [[change(arguments[changed])]]
    return call(name, *arguments.values())


def is_refusal(shown):
    return isinstance(shown, str) and shown.startswith("#LQ! ") and "unexpectedly" not in shown


def assert_excel_can_show(result):
    cells = np.array(result, dtype=object)
    assert cells.ndim <= 2
    for cell in cells.flat:  # A jagged result would leave lists here.
        assert type(cell) in (float, str, bool)
        assert len(cell) <= 255 if isinstance(cell, str) else math.isfinite(cell)


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_valid_call_returns_what_excel_can_show(name):
    result = call_with(name)
    assert "#LQ!" not in str(result)
    assert_excel_can_show(result)


@pytest.mark.parametrize(("name", "argument"), NUMERIC_ARGUMENTS)
def test_what_is_not_a_number_is_refused_with_its_place(name, argument):
    for cell in NOT_NUMBERS:
        shown = call_with(name, argument, lambda _, cell=cell: cell)
        assert is_refusal(shown), (cell, shown)
        assert argument in shown
        assert "row " in shown or not isinstance(VALID[argument], list)
        assert len(shown) <= 255


@pytest.mark.parametrize(("name", "argument"), NUMERIC_ARGUMENTS)
def test_currency_format_whole_numbers_and_numbers_as_text_change_nothing(name, argument):
    for kind in (lambda v: round(Decimal(v), 4), lambda v: int(v) if v == int(v) else v, str):
        assert call_with(name, argument, kind) == call_with(name)


@pytest.mark.parametrize("argument", ["positions", "correlation", "settings", "days"])
@pytest.mark.parametrize("blank", [None, ""])
def test_a_blank_among_filled_cells_is_refused(argument, blank):
    assert is_refusal(call_with("LQ_EVALUATE", argument, lambda _: blank))


@pytest.mark.parametrize("error", ERRORS)
def test_an_error_cell_is_named_wherever_it_is(error):
    header, first, second = POSITIONS
    code = ERRORS[error]
    for arguments in (
        ([header, first, [code, *second[1:]]],),
        ([[*header, code], [*first, 99.0], [*second, 98.0]],),
        ([[*header, "price"], [*first, code], [*second, code]],),
        ([[*header, "deadline"], [*first, None], [*second, code]],),
        (code,),
        (POSITIONS, code),
        (POSITIONS, [[code, 0.5], [0.5, 1.0]]),
        (POSITIONS, OMITTED, code),
        (POSITIONS, OMITTED, [["min_days", code]]),
    ):
        shown = call("LQ_SUMMARY", *arguments)
        assert is_refusal(shown)
        assert error in shown


def test_numeric_ids_match_labels_in_text():
    positions = [POSITIONS[0], [1.0, *POSITIONS[1][1:]], ["2", *POSITIONS[2][1:]]]
    matrix = [[None, 2.0, "1"], ["2", 1.0, 0.25], [1, 0.25, 1.0]]
    assert call("LQ_SUMMARY", positions, matrix) == call(
        "LQ_SUMMARY", POSITIONS, VALID["correlation"]
    )
    assert [row[0] for row in call("LQ_OPTIMIZE", positions, matrix)] == ["id", "1", "2"]
    assert call("LQ_COST_BY_TIME", positions, 2.0) == call("LQ_COST_BY_TIME", POSITIONS, "B")


def test_random_cells_give_a_result_or_our_own_refusal():
    random, refusals = np.random.default_rng(0), 0
    odd = [*NOT_NUMBERS[-6:], None, "", 0.0, -1.0, 1e308, 1e-308, "id", "days", "x" * 300, "a.\nb"]
    for _ in range(600):
        name = random.choice([name for name in SIGNATURES if SIGNATURES[name].arguments])
        arguments = [copy.deepcopy(VALID[given.name]) for given in SIGNATURES[name].arguments]
        place, cell = random.integers(len(arguments)), odd[random.integers(len(odd))]
        if random.random() < 0.3:
            arguments[place] = list(VALID.values())[random.integers(len(VALID))]
        elif isinstance(rows := arguments[place], list):
            rows[random.integers(len(rows))][random.integers(len(rows[0]))] = cell
        else:
            arguments[place] = cell
        result = call(name, *arguments)
        assert "unexpectedly" not in str(result), arguments
        assert_excel_can_show(result)
        refusals += is_refusal(result)
    assert 200 < refusals < 600


def test_a_failure_keeps_its_place_and_remedy_and_counts_the_rest():
    rows = [[f"{'LONG' * 80}{n}", 1.0, 0.0, 0.1] for n in range(30)]
    shown = call("LQ_OPTIMIZE", [POSITIONS[0], *rows])
    assert len(shown) <= 255
    assert shown.startswith("#LQ! positions, row 2")
    assert shown.endswith("such as 3000000. (29 more problems.)")
    assert failure([Problem("One."), Problem("Two.")]) == "#LQ! One. (1 more problem.)"


def test_a_fault_of_our_own_is_one_text_too(monkeypatch):
    monkeypatch.setattr(Result, "table", lambda *_: 1 / 0)
    assert call("LQ_OPTIMIZE", POSITIONS).startswith("#LQ! LQ_OPTIMIZE failed unexpectedly (Zero")


def test_long_notes_run_on_and_lose_nothing():
    headings = [f"{'heading' * 10}{n}" for n in range(6)]
    rows = [
        [*row, *cells] for row, cells in zip(POSITIONS, [headings, "abcdef", "abcdef"], strict=True)
    ]
    lines = call("LQ_NOTES", rows)
    assert_excel_can_show(lines)
    assert all(heading in str(lines) for heading in headings)


@pytest.mark.parametrize("name", SIGNATURES)
def test_xlwings_has_help_with_units_for_the_wizard(name):
    record = registered(name)
    units = ("currency", "days", "face", "price", "-1 to 1", "ADV", "7%", "deviations", "text")
    for item in (record["ret"], *record["args"]):
        assert len(item["doc"]) <= 255
        has_no_unit = item.get("name") in ("id", "by_position")
        assert has_no_unit or any(unit in item["doc"] for unit in units), item
    assert record["call_in_wizard"]  # Or xlwings would skip it while a workbook opens, too.


def test_a_column_of_errors_is_not_taken_for_a_blank_argument():
    assert is_refusal(call("LQ_TIME", 1e6, 1e6, 0.07, column(ERRORS["#N/A"], ERRORS["#N/A"])))


def test_a_long_list_of_ids_is_cut_short_and_fails_no_table():
    positions = [POSITIONS[0], *([letter * 150, 5e6, 2e6, 0.0625] for letter in "ABC")]
    header, base, *_ = call("LQ_STRESS", positions)
    assert base[header.index("drivers")].endswith("...")
