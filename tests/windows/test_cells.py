"""Each kind of cell, as COM carries it."""

from datetime import datetime
from decimal import Decimal

import pytest
from pytest import approx

from excel.udfs import LQ_SUMMARY, LQ_TIME
from tests.support.com import ERRORS
from tests.windows.objects import Range
from tests.windows.programs import build
from tests.windows.stand_in import Excel
from tests.windows.variants import Array, Error

DAYS = LQ_TIME(27e6, 3e6, 0.07)
HEADER, BOND = ["id", "face", "adv", "volatility"], ["A", 3e6, 1e6, 0.07]


@pytest.fixture(scope="module")
def excel(tmp_path_factory):
    return Excel(build("addin", tmp_path_factory.mktemp("cells") / "liquidity.xlam"))


@pytest.mark.parametrize(
    "arguments",
    [
        (27e6, 3e6, 0.07),
        (27_000_000, 3_000_000, 0.07),
        ([[Decimal(27_000_000)]], [[Decimal(3_000_000)]], [[0.07]]),  # currency format
        ("27MM", "3,000,000", "7%"),
        (27e6, 3e6, 0.07, None, None, 0.5),  # omitted between others
        (27e6, 3e6, 0.07, [[None]]),  # an empty cell
        (27e6, 3e6, 0.07, ""),
    ],
    ids=repr,
)
def test_each_way_to_give_a_number(excel, arguments):
    assert excel.call("LQ_TIME", *arguments) == approx(DAYS, rel=1e-12)


def test_a_row_a_column_and_a_constant_keep_their_shapes(excel):
    days = approx(DAYS, rel=1e-12)
    assert excel.call("LQ_TIME", [[27e6, -27e6]], 3e6, 0.07) == ((days, days),)
    assert excel.call("LQ_TIME", (27e6, -27e6), 3e6, 0.07) == ((days, days),)
    assert excel.call("LQ_TIME", [[27e6], [None]], [[3e6], [None]], 0.07) == ((days,), ("",))
    computed = Array(((1, 2), (1, 1)), {(1, 1): 27e6, (2, 1): 27e6})  # as FILTER gives
    assert excel.call("LQ_TIME", computed, 3e6, 0.07) == ((days,), (days,))


@pytest.mark.parametrize("shown", ERRORS)
def test_an_error_is_refused_by_name_and_is_never_a_blank(excel, shown):
    for price in (Error(shown), [[Error(shown)]], [[100.0], [Error(shown)]]):
        assert shown in excel.call("LQ_TIME", 27e6, 3e6, 0.07, price)
    last_of_all = [[*HEADER, "price"], [*BOND, Error(shown)]]
    assert excel.call("LQ_SUMMARY", last_of_all).startswith("#LQ! positions, row 2")


@pytest.mark.parametrize("cell", [None, True, datetime(2026, 1, 2), "much"], ids=repr)
def test_what_is_no_amount_is_refused(excel, cell):
    assert excel.call("LQ_TIME", [[cell]], 3e6, 0.07).startswith("#LQ! face")


@pytest.mark.parametrize(
    "dates", [(datetime(2026, 12, 24), datetime(2026, 12, 25)), (46380.0, 46381.0)]
)
def test_dates_arrive_whole_whether_formatted_or_not(excel, dates):
    settings = [["start_date", dates[0]], ["deadline", 2.0]]
    orders = excel.call("LQ_BLOTTER", [HEADER, BOND], None, settings, [[dates[1]]])
    assert [order[0] for order in orders] == ["date", "2026-12-24", "2026-12-28"]


def test_ids_come_back_as_they_went(excel):
    rows = [HEADER, ["Łódź 債券", *BOND[1:]], [912828.0, *BOND[1:]]]
    assert [row[0] for row in excel.call("LQ_OPTIMIZE", rows)] == ["id", "Łódź 債券", "912828"]


def test_a_table_is_passed_as_far_as_its_last_cell_and_keeps_its_row_numbers(excel):
    table = Range.of([[None] * 4, HEADER, BOND]).Resize(5001, 30)
    before = excel.cells_passed
    assert excel.call("LQ_SUMMARY", table)[0][1] == approx(LQ_SUMMARY([HEADER, BOND])[0][1])
    assert excel.cells_passed - before == 12
    table.cells.update({(5001, 1): "Far", (5001, 2): "much"})
    assert excel.call("LQ_SUMMARY", table).startswith("#LQ! positions, row 5001")


def test_a_range_in_pieces_is_refused(excel):
    assert "several pieces" in excel.call("LQ_SUMMARY", Range.of([HEADER, BOND], areas=2))


def test_a_solve_waits_for_the_function_wizard_to_close(excel, monkeypatch):
    monkeypatch.setattr(excel, "is_in_wizard", True)
    assert "Not calculated yet" in excel.call("LQ_SUMMARY", [HEADER, BOND])
    assert excel.call("LQ_TIME", 27e6, 3e6, 0.07) == approx(DAYS)


def test_a_solve_does_not_wait_while_a_workbook_opens(excel, monkeypatch):
    monkeypatch.setattr(excel, "is_opening", True)
    assert excel.call("LQ_SUMMARY", [HEADER, BOND])[0][1] == approx(
        LQ_SUMMARY([HEADER, BOND])[0][1]
    )
