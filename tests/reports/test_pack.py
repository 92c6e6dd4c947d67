"""What a reader meets first in a workbook, and the words that every report uses."""

import shutil
from pathlib import Path

import pytest
from pytest import approx

from liquidity.analyses import tool_reasons
from liquidity.fund import ToolLevel, cashflow
from liquidity.io import read_fund
from liquidity.labels import without_keys
from liquidity.reports.bond_names import BondNames, own_id
from liquidity.reports.orders import order_totals
from tests.support.saved import load

NAMED = """name,face,price,coupon,maturity
APPLE INC,1000000,100,1.5%,2031-06-15
APPLE INC,2000000,100,2.5%,2032-06-15
Germany 2% 2028,3000000,100,2%,2028-06-15
"""


@pytest.fixture(autouse=True)
def _examples(liquidity):
    liquidity("example book")
    Path("named.csv").write_text(NAMED)


@pytest.fixture
def reported(json_of):
    return lambda line: (json_of(f"{line} --report r.xlsx"), load(Path("r.xlsx").read_bytes()))


def rows_of(sheet):
    """By their first cells, without the blanks."""
    return {row[0]: [cell for cell in row[1:] if cell is not None] for row in sheet.values}


def test_a_committees_workbook_opens_on_one_short_sheet(json_of, reported):
    json_of("committee book/export.csv --record r.db")
    found, book = reported("committee book/export_july.csv --record r.db")
    first, rows = book.worksheets[0], rows_of(book.worksheets[0])
    assert first["A1"].value.endswith("Example Income Fund, as of 2025-07-31, in USD")
    assert first.max_row <= 45
    assert found["findings"][0] in rows
    assert "What has changed" in rows
    assert sum("The worst case is" in str(text) for text in rows) == 1
    shift = next(row for row in found["limits"] if row["measure"] == "weight_shift")
    assert rows["Weight shift"][-2:] == [approx(shift["headroom"]), shift["status"]]
    costs = [row for row in found["cost_by_redemption"] if row["redemption"] == 0.01]
    assert rows["1%"] == approx([row["redemption_cost_bp"] for row in costs])
    sides = next(row for row in found["adv_range"] if row["figure"] == "worst_cost_bp")
    assert rows["Cost of the unwind, bp"] == approx(
        [sides[side] for side in ("at_half_adv", "as_estimated", "at_twice_adv")]
    )


def test_a_green_funds_worst_case_is_the_one_nearest_to_a_limit(reported):
    found, book = reported("committee book/export.csv --loss-limit 14%")
    nearest = next(row for row in found["limits"] if row["measure"] == "valuation_loss")
    assert (found["status"], 0 < nearest["headroom"] < 0.01) == ("green", True)
    said = f"The worst case is {nearest['scenario']}, where the valuation loss comes nearest"
    assert said in str(list(book["Overview"].values))


def test_a_ranges_workbook_opens_on_its_worst_fund(reported):
    Path("funds").mkdir()
    for name in ("euro_fund.csv", "gilt_fund.csv"):
        shutil.copy(f"book/{name}", "funds")
    found, book = reported("range funds --workers 1")
    assert [fund["status"] for fund in found["funds"]] == ["green", "red"]
    worst, best = list(rows_of(book.worksheets[0]).values())[-2:]
    assert (worst, best[0]) == (["red", found["funds"][1]["finding"]], "green")


def test_a_sheet_of_positions_starts_with_their_names_and_keeps_their_ids(reported):
    _, book = reported("committee named.csv --as-of 2025-06-30")
    assert [(row[0], row[-1]) for row in list(book["By position"].values)[5:]] == [
        ("APPLE INC 1.5% 2031-06-15", "APPLE INC (row 2)"),
        ("APPLE INC 2.5% 2032-06-15", "APPLE INC (row 3)"),
        ("Germany 2% 2028", "Germany 2% 2028"),
    ]


@pytest.mark.parametrize("command", ["sell --redemption 10%", "schedule --deadline 3"])
def test_a_blotter_prints_across_one_page_and_has_its_totals(reported, command):
    _, book = reported(f"{command} named.csv --as-of 2025-06-30")
    sheet = book["Blotter"]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert sheet.print_area == f"'Blotter'!$A$1:$K${sheet.max_row}"
    faces = [row[3] for row in list(sheet.values)[5:]]
    assert sum(row[3] for row in list(book["Orders by day"].values)[5:]) == approx(sum(faces))


def test_purchases_are_totalled_apart_from_sales():
    orders = [
        {"date": "2025-07-01", "side": side, "face": face, "expected_cost": 1.0}
        for side, face in (("sell", 5.0), ("buy", 3.0), ("sell", 4.0))
    ]
    totals = [(row["side"], row["order_count"], row["face"]) for row in order_totals(orders)]
    assert totals == [("buy", 1, 3.0), ("sell", 2, 9.0)]


@pytest.mark.parametrize(
    ("fails_at", "reason"), [(0.0001, "even at the tightest"), (0.0003, "over a year")]
)
def test_a_gate_is_not_enough_for_one_of_two_reasons(fails_at, reason):
    gate = ToolLevel(scenario="base", tool="gate", outcome="not enough", fails_at=fails_at)
    (line,) = tool_reasons([gate], [cashflow(read_fund("book/export.csv"))])
    assert line.startswith("A gate is not enough in the base case: ")
    assert reason in line


@pytest.mark.parametrize(
    ("note", "shown"),
    [
        ("adv, bid_ask are estimated.", "ADV, bid-ask are estimated."),
        ("No explicit_cost was given.", "No explicit cost was given."),
        ("price is per 100.", "Price is per 100."),
        *(
            (kept, kept)
            for kept in (
                "high_yield.csv: give --assume adv=5MM.",
                "Add a column repo_share, or rename 'bid_ask'.",
                "my_own_fund is red.",
            )
        ),
    ],
)
def test_keys_are_put_in_words_but_not_what_a_user_types(note, shown):
    assert without_keys(note) == shown


def test_a_sentence_names_bonds_but_keeps_a_files_rows():
    names = BondNames({"A (row 2)": "A 4% 2030-01-15", "US037833AK68": "APPLE INC 2.4%"})
    said = names.in_sentence("Slow: A (row 2), US037833AK68. One is taken for a bond (row 9).")
    assert said == "Slow: A 4% 2030-01-15, APPLE INC 2.4%. One is taken for a bond (row 9)."
    assert [own_id(id, "A 4%") for id in ("A (row 2)", "A", "row 2", "X1")] == [*[None] * 3, "X1"]
