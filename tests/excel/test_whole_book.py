from importlib.metadata import entry_points

import pytest
from pytest import approx

from excel import udfs
from excel.bridge.cache import LatestUsed
from excel.bridge.formula import CACHE
from liquidity import Optimizer, __version__
from tests.support.books import paper_book, synthetic_book
from tests.support.cells import as_cells, correlation_cells, example_cells, padded, position_cells
from tests.support.com import OMITTED, Range, call, column

PAPER = example_cells("positions.csv"), example_cells("correlation.csv")
FILES = "book/positions.csv --correlation book/correlation.csv"
TWO = example_cells("two_bonds.csv")


@pytest.fixture
def command(liquidity, json_of):
    liquidity("example book")
    return json_of


def test_cells_command_line_and_python_give_the_same_numbers(command):
    printed, plan = command(f"optimize {FILES}"), Optimizer().solve(paper_book())
    table, totals = call("LQ_OPTIMIZE", *PAPER), dict(call("LQ_SUMMARY", *PAPER))
    assert table == as_cells(printed["positions"])
    assert [row[2] for row in table[1:]] == plan.days.tolist()
    assert totals == {name: printed[name] for name in list(printed)[:10]}
    assert totals == {name: getattr(plan, name) for name in totals}
    assert call("LQ_NOTES", *PAPER) == "No notes."
    assert call("LQ_VERSION") == printed["version"] == __version__


@pytest.mark.parametrize(
    ("name", "arguments", "line"),
    [
        ("LQ_COMPARE", PAPER, f"compare {FILES}"),
        (
            "LQ_DEADLINES",
            (*PAPER, [["max_participation", 2.0]], [[10.0, 2.0, None]]),
            f"deadlines {FILES} --max-participation 2 --deadlines 10 2",
        ),
        ("LQ_DEADLINES", (TWO,), "deadlines book/two_bonds.csv"),
        (
            "LQ_CORRELATIONS",
            (*PAPER, None, column("own", 0.0, 0.5)),
            f"correlations {FILES} --correlations own 0 0.5",
        ),
        ("LQ_COST_BY_TIME", (TWO, "liquid"), "cost-by-time book/two_bonds.csv --id liquid"),
        (
            "LQ_COST_BY_SIZE",
            (TWO, "liquid", [["gamma", 1.0]], 5.0),
            "cost-by-size book/two_bonds.csv --id liquid --gamma 1 --adv-multiples 5",
        ),
    ],
)
def test_each_study_is_the_command_lines(command, name, arguments, line):
    assert call(name, *arguments) == as_cells(command(line)["results"])


def test_a_study_by_position(command):
    results = command("compare book/two_bonds.csv")["results"]
    rows = [{"strategy": r["strategy"]} | position for r in results for position in r["positions"]]
    assert call("LQ_COMPARE", TWO, OMITTED, OMITTED, True) == as_cells(rows)


def test_every_setting_has_the_command_lines_name(command):
    settings = [
        ["Setting", "Value"],
        *(["--strategy", "Individual"], ["gamma", 0.7], ["ALPHA", 30.0], ["deadline", 40.0]),
        *([None, None], ["min-days", 2.0], ["Max participation", "90%"], ["days_per_year", 260.0]),
        *(["price_scaled", False], ["price_weighted", "no"], ["correlation", 0.4]),
    ]
    line = (
        "optimize book/two_bonds.csv --strategy individual --gamma 0.7 --alpha 30 --deadline 40 "
        "--min-days 2 --max-participation 0.9 --days-per-year 260 --no-price-scaled "
        "--no-price-weighted --correlation 0.4"
    )
    assert call("LQ_OPTIMIZE", TWO, None, settings) == as_cells(command(line)["positions"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            [["gamma", 1.0], ["dedline", 5.0]],
            "row 2: there is no setting 'dedline'. Did you mean deadline?",
        ),
        ([["participation", 0.1]], "Did you mean max_participation?"),
        ([["xyz", 1.0]], "Choose from strategy, correlation, gamma"),
        ([["gamma", 1.0], [None, 5.0]], "row 2: a value has no name"),
        ([["gamma", 1.0], ["Gamma", 2.0]], "row 2: gamma is set twice"),
        ([["gamma", 1.0, 2.0]], "has 3 columns"),
        ([["strategy", "best"]], "Choose from naive, individual, portfolio"),
        ([["price_scaled", 0.5]], "Choose from TRUE or FALSE"),
        ([["max_participation", 25.0]], "Type 25% or 0.25"),
        ([["max_participation", 0.01]], "The earliest feasible deadline for the book is 900 days"),
    ],
)
def test_bad_settings(settings, message):
    assert message in call("LQ_SUMMARY", TWO, 0.5, settings)


@pytest.mark.parametrize(
    "days",
    [
        [[3.0], [6.0], [None]],
        [[3.0, 6.0]],
        [["Days"], [3.0], [6.0]],
        [["days", "id"], [6.0, "illiquid"], [3.0, "liquid"]],
    ],
)
def test_a_traders_own_times(days, command, tmp_path):
    (tmp_path / "days.csv").write_text("id,days\nliquid,3\nilliquid,6\n")
    printed = command("evaluate book/two_bonds.csv --correlation 0.8 --days days.csv --deadline 5")
    settings = [["deadline", 5.0]]
    assert call("LQ_EVALUATE", TWO, days, 0.8, settings) == as_cells(printed["positions"])
    totals = dict(call("LQ_EVALUATE_SUMMARY", TWO, days, 0.8, settings))
    assert (totals["total_cost"], totals["strategy"]) == (printed["total_cost"], "given")
    assert [call("LQ_NOTES", TWO, 0.8, settings, days)] == printed["notes"]


@pytest.mark.parametrize(
    ("days", "message"),
    [
        (None, "days is blank"),
        ([[3.0], [None], [6.0]], "row 2: days is blank"),
        ([[1.0]] * 3, "3 times for 2"),
    ],
)
def test_own_times_that_do_not_fit_the_positions(days, message):
    assert message in call("LQ_EVALUATE", TWO, days)


def test_times_with_no_ids_are_refused_where_rows_do_not_line_up():
    gapped = [*TWO[:2], [None] * 6, TWO[2]]
    assert "Give a table with columns id and days" in call("LQ_EVALUATE", gapped, [[5.0], [7.0]])


def test_settings_in_the_place_of_the_correlation_are_named():
    assert "holds settings" in call("LQ_SUMMARY", TWO, [["gamma", 1.0]])


def test_a_long_failure_keeps_the_first_position_and_its_figures():
    shown = call("LQ_SUMMARY", *PAPER, [["max_participation", 0.0025]])
    assert "B12 needs 5600 days for its max_participation but its deadline is 100." in shown


def test_oversized_ranges_change_nothing():
    oversized = padded(PAPER[0], 99, 9), padded(PAPER[1], 40, 40), padded([["gamma", 0.5]], 9, 2)
    assert call("LQ_OPTIMIZE", *oversized) == call("LQ_OPTIMIZE", *PAPER)
    assert call("LQ_NOTES", *oversized) == "No notes."


def test_the_notes_say_where_the_result_stops_lining_up():
    gapped = [[None] * 6, *TWO[:2], [None] * 6, TWO[2]]
    assert call("LQ_OPTIMIZE", gapped, 0.5) == call("LQ_OPTIMIZE", TWO, 0.5)
    assert "From row 4 of positions on, the result does not line up" in call(
        "LQ_NOTES", gapped, 0.5
    )


def test_a_matrix_or_loadings_with_no_ids_is_taken_in_order_and_noted():
    book = synthetic_book(6, 1)
    positions, loadings = position_cells(book), correlation_cells(book)
    assert dict(call("LQ_SUMMARY", positions, loadings))["total_cost"] == approx(
        Optimizer().solve(book).total_cost
    )
    for (held, labelled), skip in (((positions, loadings), 0), (PAPER, 1)):
        bare = [row[1:] for row in labelled[skip:]]
        assert call("LQ_SUMMARY", held, bare) == call("LQ_SUMMARY", held, labelled)
        assert "in the positions' order" in call("LQ_NOTES", held, bare)
        assert "with no ids, for" in call("LQ_SUMMARY", held[:-1], bare)


def test_a_correlation_setting_takes_the_place_of_a_matrix_and_says_so():
    settings = [["correlation", 0.0]]
    assert call("LQ_SUMMARY", *PAPER, settings) == call("LQ_SUMMARY", PAPER[0], 0.0)
    assert "is not used" in call("LQ_NOTES", *PAPER, settings)


def test_functions_over_the_same_values_share_one_solve(monkeypatch):
    solves, solve = [], Optimizer.solve
    monkeypatch.setattr(Optimizer, "solve", lambda *given: solves.append(1) or solve(*given))
    CACHE.clear()
    call("LQ_OPTIMIZE", TWO, 1.0)
    call("LQ_SUMMARY", example_cells("two_bonds.csv"), Range(1.0), None)
    call("LQ_NOTES", TWO, 1.0, [[None, None]])
    assert len(solves) == 1
    assert call("LQ_SUMMARY", TWO, True).startswith("#LQ!")  # though True == 1.0
    assert call("LQ_SUMMARY", TWO, 0.9) != call("LQ_SUMMARY", TWO, 1.0)
    assert len(solves) == 2


def test_changing_a_result_does_not_change_the_cache():
    udfs.LQ_OPTIMIZE(TWO)[1][0] = "changed"
    assert udfs.LQ_OPTIMIZE(TWO)[1][0] == "liquid"


@pytest.mark.parametrize(
    ("bounds", "computed"),
    [((2, 99), "abcb"), ((99, 25), "abcb"), ((99, 5), "abacab"), ((3, 30), "abc")],
)
def test_the_cache_is_bounded_by_results_and_by_cells(bounds, computed):
    cache, made = LatestUsed(len, *bounds), []
    for key in "abacab":
        cache.get(key, lambda key=key: made.append(key) or [0.0] * 10)
    assert "".join(made) == computed


def test_xlwings_lite_finds_the_functions():
    (plugin,) = entry_points(group="xlwings_lite", name="liquidity")
    assert plugin.load() is udfs
