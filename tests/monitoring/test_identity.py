"""A fund's name and date: where they are read from, and where they are shown."""

import re
from pathlib import Path

import pytest

from tests.support.cells import write_csv
from tests.support.months import OF_MARKET, export, holdings
from tests.support.saved import load

ROWS = [OF_MARKET, *holdings(OF_MARKET, 3)]


@pytest.mark.parametrize(
    ("above", "name", "day"),
    [
        (
            [["Alder Income Fund"], ["Holdings as of", "Jun 30, 2025"]],
            "Alder Income Fund",
            "2025-06-30",
        ),
        ([["Alder Income Fund holdings as of 30 June 2025"]], "Alder Income Fund", "2025-06-30"),
        ([["Portfolio Holdings Report"], ["Alder Global Credit"]], "Alder Global Credit", None),
        ([["Alder Asset Management"], ["Birch Bond ETF (2025-06-30)"]], "Birch Bond ETF", None),
        (
            [
                ["ALD12", "Alder Banking Debt Fund"],
                ["Monthly Portfolio Statement as on June 30, 2025"],
            ],
            "Alder Banking Debt Fund",
            "2025-06-30",
        ),
        ([["Fund name:", "GB7"], ["Date", "2025-06-30"]], "GB7", "2025-06-30"),
        (
            [["Alder Dec 2027 Term Fund - June 2025"], ["As of", "2025-06-30"]],
            "Alder Dec 2027 Term Fund",
            "2025-06-30",
        ),
        ([["Schedule of Investments"], ["Confidential"], ["As of", "01/02/2025"]], None, None),
        ([["Inception Date", "Jul 22, 2002"], ["Cash", "1,000"]], None, None),
        ([], None, None),
    ],
)
def test_a_title_gives_the_name_without_what_changes_each_month(json_of, above, name, day):
    write_csv(Path("p.csv"), [*above, *ROWS])
    for command in ("optimize", "inspect"):
        found = json_of(f"{command} p.csv")
        assert (found["fund_name"], found["as_of"]) == (name, day)


@pytest.mark.parametrize(
    ("title", "name"),
    [
        *(
            (name, name)
            for name in (
                *("Alder Target Date 2030 Fund", "Short Dated Bond Fund", "Monthly Income Fund"),
                *("Alder Floating Rate Note Fund", "All Weather Bond Fund", "Alder Fund plc"),
                *("Source Capital Bond Fund", "Alder Gilt Fund 15 Apr 2029", "Alder Bond Trust"),
                "Alder Maturity June 2025 Fund",
            )
        ),
        *(
            (title, "Alder Fund")
            for title in (
                *("Alder Fund (Q2 2025)", "Alder Fund June 30th 2025", "Alder Fund 30 juin 2025"),
                *("Alder Fund Juni 2025", "Alder Fund run 02/07/2025 09:14", "Alder Fund v2 FINAL"),
                *("Alder Fund - NAV 101.4m", "Birch Trust/Alder Fund", "Birch Funds: Alder Fund"),
                *("Birch Fund Accounting/Alder Fund", "Fund Holdings Detail/Alder Fund"),
                *("Monthly holdings of the Alder Fund", "Source: Birch Fund Data/Alder Fund"),
            )
        ),
        ("Birch Funds ICAV/Alder Credit", "Alder Credit"),
        ("Birch SICAV | Alder Credit", "Alder Credit"),
        ("Strictly Private and Confidential/Portfolio Appraisal/Alder Credit", "Alder Credit"),
    ],
)
def test_a_name_keeps_every_word_that_tells_one_fund_from_another(json_of, title, name):
    lines = [[line] for line in re.split(r"/(?=[A-Z])", title)]
    write_csv(Path("p.csv"), [*lines, ["Holdings as of", "Jun 30, 2025"], *ROWS])
    assert json_of("inspect p.csv")["fund_name"] == name


def test_columns_give_them_to_each_fund_of_a_range_and_flags_win(json_of):
    rows = [[fund, "2025-06-30", *row] for fund in ("Alder", "Birch") for row in ROWS[1:]]
    write_csv(Path("p.csv"), [["Fund", "As of", *OF_MARKET], *rows])
    funds = json_of("range p.csv --workers 1")["funds"]
    assert [(f["fund_name"], f["as_of"]) for f in funds] == [
        ("Alder", "2025-06-30"),
        ("Birch", "2025-06-30"),
    ]
    found = json_of("stress p.csv --where Fund=Alder --fund-name Cedar --as-of 2025-07-01")
    assert (found["fund_name"], found["as_of"]) == ("Cedar", "2025-07-01")


def test_they_head_each_report_and_a_workbook_keeps_them(json_of):
    export("p.csv", OF_MARKET, ROWS[1:])
    heading = "Alder Credit Fund, as of 2025-06-30, in EUR"
    for command in ("committee", "optimize", "sell --redemption 10%"):
        for suffix in ("html", "xlsx"):
            json_of(f"{command} p.csv --base-currency EUR --report {command[:3]}.{suffix}")
        page = Path(f"{command[:3]}.html").read_text("utf-8")
        assert f"{heading}</h1>" in page
        assert "to be selling alone" in page
        assert (
            load(Path(f"{command[:3]}.xlsx").read_bytes())
            .worksheets[0]["A1"]
            .value.endswith(heading)
        )
        again = json_of(f"optimize {command[:3]}.xlsx")
        assert [again[n] for n in ("fund_name", "as_of", "currency")] == [
            "Alder Credit Fund",
            "2025-06-30",
            "EUR",
        ]


@pytest.mark.parametrize("suffix", ["html", "xlsx"])
@pytest.mark.parametrize("title", ['A&B <"Credit"> Fund', None])
def test_another_funds_report_is_kept_and_the_same_funds_is_replaced(liquidity, suffix, title):
    for file, day in (("a_2025-06-30.csv", "2025-06-30"), ("a_2025-07-31.csv", "2025-07-31")):
        export(file, OF_MARKET, ROWS[1:], day=day, title=title)
        assert "was the report of" not in liquidity(f"optimize {file} --report r.{suffix}").out
    first = Path(f"r.{suffix}").read_bytes()
    export("b.csv", OF_MARKET, ROWS[1:], title="Birch Bond Fund" if title else None)
    last_line = liquidity(f"optimize b.csv --report r.{suffix}").out.splitlines()[-1]
    kept = f"r (A B Credit Fund).{suffix}" if title else f"r (a).{suffix}"
    assert last_line == f"r.{suffix} was the report of {title or 'a'}, which is now in {kept}."
    assert Path(kept).read_bytes() == first != Path(f"r.{suffix}").read_bytes()
