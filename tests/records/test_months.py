"""A record over several months: its trend, its changes, and its tables."""

import re
import shlex
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from liquidity import InputError
from liquidity.io import run_command
from tests.support.months import OF_MARKET, OF_TERMS, export, figure, holdings, moving_parts, scaled
from tests.support.saved import cells_of, load

ROWS = holdings(OF_MARKET, 5)
MANUAL = (Path(__file__).parents[2] / "docs/record.md").read_text("utf-8")


@pytest.fixture
def recorded(json_of):
    def run(day, flags="", rows=ROWS, header=OF_MARKET, **how):
        export("p.csv", header, rows, day=day, **how)
        found = json_of(f"committee p.csv --record r.db {flags}")
        Path("p.csv").unlink()  # A record needs no file afterwards.
        return found

    return run


def queried(query):
    with closing(sqlite3.connect("r.db")) as database:
        return database.execute(query).fetchall()


def test_a_status_and_a_breach_each_date_from_their_own_start(recorded, json_of):
    """The limit on net assets is amber below 70 million, and red below 60."""
    Path("l.csv").write_text("measure,amber,red\nnet_assets,70MM,60MM\n")
    Path("s.csv").write_text("scenario,adv\nDry,0.9\n")
    rows = [["A", 5e7, 100, 5e8, 0.05]]
    months = {"01-31": 65, "02-28": 75, "03-31": 65, "04-30": 55, "05-31": 58}
    for day in ("05-31", "01-31", "03-31", "02-28", "04-30"):  # in any order
        last = recorded(
            f"2025-{day}", "--limits l.csv --scenarios s.csv", rows, cash=1e6 * months[day] - 5e7
        )
    found = json_of("trend r.db")
    assert [(run["status"], run["since"][5:]) for run in found["runs"]] == [
        *(("amber", "01-31"), ("green", "02-28"), ("amber", "03-31")),
        *(("red", "04-30"), ("red", "04-30")),
    ]
    headroom = [row["headroom"] for row in found["limits"] if row["measure"] == "net_assets"]
    assert headroom == approx([1e6 * (size - 70) for size in months.values()])
    (breach,) = found["breaches"]
    assert (breach["since"], breach["age_days"], breach["date_count"]) == ("2025-03-31", 61, 3)
    assert last["breaches"][0]["age_days"] == 30  # The run of April knows nothing of May.
    assert "since 2025-03-31: 30 days, and 2 dates running" in " ".join(last["findings"])


def test_a_second_run_of_a_date_is_kept_and_counts(recorded, json_of):
    recorded("2025-06-30", "--comment first")
    second = recorded("2025-06-30", "--comment second", cash=9e7, title="ALDER  credit fund")
    (run,) = json_of("trend r.db")["runs"]
    assert (run["comment"], run["net_assets"]) == ("second", second["results"][0]["net_assets"])
    assert queried("SELECT comment FROM runs") == [("first",), ("second",)]


@pytest.mark.parametrize("header", [OF_MARKET, OF_TERMS], ids=["market", "terms"])
def test_a_record_explains_a_change_as_the_two_files_do(recorded, json_of, header):
    old = holdings(header, 8)
    new = scaled(scaled(old[1:], 2, 0.97), 1, 1.3)
    recorded("2025-06-30", rows=old, header=header)
    july = recorded("2025-07-31", rows=new, header=header)
    recorded("2025-08-31", rows=old, header=header)
    export("old.csv", header, old)
    export("new.csv", header, new, day="2025-07-31")
    of_files, of_record = (
        json_of("changes old.csv new.csv"),
        json_of("changes r.db 2025-06-30 2025-07-31"),
    )
    assert of_record["changes"] == of_files["changes"]
    assert july["changes"] == of_files["headlines"]
    assert json_of("changes r.db")["as_of_before"] == "2025-07-31"


@pytest.mark.parametrize(
    "flags", ["--alpha 6", "--redemption 40%", "--scenarios s.csv", "--rate-volatility 2%"]
)
def test_other_settings_alone_are_all_in_settings(recorded, json_of, flags):
    """The dates differ, but with durations for terms the market does not."""
    header, rows = ["id", "face", "price", "duration"], [[*row[:3], 6] for row in ROWS]
    Path("s.csv").write_text("scenario,adv\nADV halved,0.1\n")
    june = recorded("2025-07-30", rows=rows, header=header)
    july = recorded("2025-07-31", flags, rows, header)
    found = json_of("changes r.db")
    assert moving_parts(found) == {"settings"}
    costs = [
        next(case["total_cost"] for case in each["results"] if case["scenario"] == "ADV halved")
        for each in (june, july)
    ]
    assert figure(found, "total_cost", "ADV halved")["settings"] == approx(costs[1] - costs[0])
    assert flags.split()[0][2:].replace("-", "_") in found["findings"][1]


def test_what_an_earlier_version_found_stands_and_the_difference_is_in_settings(recorded, json_of):
    recorded("2025-06-30")
    recorded("2025-07-31")
    with closing(sqlite3.connect("r.db")) as database, database:
        database.execute("UPDATE runs SET version = '0.0.1' WHERE id = 1")
        database.execute(
            "UPDATE figures SET value = value + 7 WHERE run_id = 1 AND measure = 'cost_bp'"
        )
    found = json_of("changes r.db")
    assert (moving_parts(found), figure(found, "cost_bp")["settings"]) == ({"settings"}, approx(-7))
    assert "version from 0.0.1" in found["findings"][1]


def test_a_range_records_each_fund_and_three_month_ends_are_one_fund(json_of, liquidity):
    Path("funds").mkdir()
    for month, size in (("06-30", 1), ("07-31", 2), ("08-29", 3)):
        rows = scaled(ROWS, 1, size)
        export(f"funds/x_2025-{month}.csv", OF_MARKET, rows, 2e7 * size, f"2025-{month}", None)
    export("funds/other.csv", OF_MARKET, ROWS)
    found = json_of("range funds --record funds/r.db --workers 1")
    assert "recorded_under_file_name" in found["note_codes"]
    runs = json_of("trend funds/r.db")["runs"]
    assert [run["fund_name"] for run in runs] == ["Alder Credit Fund", "x", "x", "x"]
    assert "holds 2 funds: Alder Credit Fund, x. Choose one" in liquidity("changes funds/r.db").err
    assert moving_parts(json_of("changes funds/r.db --fund-name X")) == {"flows"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("2025-07-31 2025-06-30", "2025-07-31 is after 2025-06-30. Give the older date first."),
        ("2025-05-31 2025-06-30", "on 2025-05-31. Choose from 2025-07-31, 2025-06-30."),
        ("--fund-name Birch", "has no run of Birch. Choose from Alder Credit Fund."),
        ("--alpha 3", "have their own settings and inputs. Leave out alpha."),
    ],
)
def test_what_a_record_cannot_compare_says_why(recorded, liquidity, arguments, message):
    recorded("2025-06-30")
    assert "has only one date" in liquidity("changes r.db").err
    recorded("2025-07-31")
    assert message in liquidity(f"changes r.db {arguments}").err


def test_a_dataframe_is_recorded_under_the_name_that_is_given(liquidity):
    with pytest.raises(InputError, match="needs the fund's name"):
        run_command("committee", pd.DataFrame(ROWS, columns=OF_MARKET), record="r.db")
    for day, size in (("2025-06-30", 1), ("2025-07-31", 2)):
        frame = pd.DataFrame(scaled(ROWS, 1, size), columns=OF_MARKET)
        run_command("committee", frame, record="r.db", fund_name="A", as_of=day)
    assert moving_parts(run_command("changes", "r.db", ["2025-06-30", "2025-07-31"])) == {"flows"}


@pytest.mark.parametrize(
    "text",
    ["x'); DROP TABLE runs; --", "<script>alert(1)</script>", "=1+1", "Soci\u00e9t\u00e9 :fund ?"],
)
def test_names_and_comments_stay_text(recorded, json_of, text):
    for day in ("2025-06-30", "2025-07-31"):
        recorded(day, shlex.join([f"--fund-name={text}", f"--comment={text}", "--report=c.html"]))
    named = shlex.quote(f"--fund-name={text}")
    for line in ("trend r.db --report t", "changes r.db --report d"):
        assert json_of(f"{line}.html {named}")["fund_name"] == text
        json_of(f"{line}.xlsx")
    assert queried("SELECT fund_name, comment FROM runs") == [(text, text)] * 2
    for name in "ctd":
        assert Path(f"{name}.html").read_text("utf-8").count("<script>") == 1
    cells = [
        c for n in "td" for sheet in load(Path(f"{n}.xlsx").read_bytes()) for c in cells_of(sheet)
    ]
    assert text in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for cell in cells}


def test_the_manual_names_every_table_and_column_and_its_query_runs(recorded):
    found = recorded("2025-06-30", "--redemption 90%")
    headlines = (Path(__file__).parents[2] / "docs/results.md").read_text("utf-8")
    for (table,) in queried("SELECT name FROM sqlite_master WHERE type = 'table'"):
        (row,) = re.findall(rf"^\| `{table}` \|.*", MANUAL, re.M)
        for _, column, *_ in queried(f"PRAGMA table_info({table})"):
            assert f"`{column}`" in row + (headlines if table == "runs" else "")
    passed = [row["measure"] for row in found["limits"] if row["status"] != "green"]
    assert (
        [row[2] for row in queried(re.search(r"```sql\n(.*?)```", MANUAL, re.S)[1])] == passed != []
    )


def test_a_run_says_that_it_takes_anothers_place(recorded):
    said = "This run takes the place of an earlier one of Alder Credit Fund on 2025-06-30"
    assert said not in " ".join(recorded("2025-06-30")["findings"])
    assert said in " ".join(recorded("2025-06-30")["findings"])
