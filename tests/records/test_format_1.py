"""A record as format 1 stored it. The file is never made again."""

import shutil
from pathlib import Path

import pytest
from pytest import approx

from tests.support.months import figure

FUND = '--fund-name "Example Income Fund"'


@pytest.fixture(autouse=True)
def record(tmp_path):
    shutil.copy(Path(__file__).with_name("record_1.db"), tmp_path / "r.db")


def test_its_runs_open_whole(json_of):
    runs = json_of("trend r.db")["runs"]
    assert [(r["fund_name"], r["as_of"], r["status"], r["status_together"]) for r in runs] == [
        ("Example Income Fund", "2025-06-30", "green", None),
        ("Example Income Fund", "2025-07-31", "amber", None),
        ("Rowan Credit Fund", "2025-06-30", "amber", "amber"),
        ("Sorrel Credit Fund", "2025-06-30", "amber", "amber"),
    ]
    assert (runs[1]["comment"], runs[1]["net_assets"]) == (
        "Bought loans; l'\u00e9t\u00e9",
        90_689_890,
    )


def test_its_inputs_and_settings_still_explain_a_change(json_of):
    found = json_of(f"changes r.db {FUND}")
    assert figure(found, "net_assets")["market"] == approx(-741_960)
    shift = figure(found, "weight_shift", "Rates 2022")
    assert (shift["before"], shift["after"]) == approx((0.0102178443886866, 0.0245613599101282))
    assert "redemption from unset to 0.12" in " ".join(found["findings"])


def test_it_takes_another_run(liquidity, json_of):
    liquidity("example book")
    json_of("committee book/export_july.csv --as-of 2025-08-29 --record r.db")
    runs = json_of(f"trend r.db {FUND}")["runs"]
    assert [run["as_of"] for run in runs] == ["2025-06-30", "2025-07-31", "2025-08-29"]
