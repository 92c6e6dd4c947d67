"""python run.py browser: each page in the Chromium that is on the PATH."""

import json
import re
import shutil
from contextlib import chdir
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from pytest import approx

from tests.support.cells import write_csv
from tests.support.surface import printed

ODD = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "</svg>&amp; Soci\u00e9t\u00e9",
]
RUNS = {
    "committee": "committee export.csv --investors investors.csv --cost-bp-limit 50",
    "optimize": "optimize positions.csv --correlation correlation.csv",
    "schedule": "schedule export.csv --deadline 4 --hedges auto",
    "sell": "sell export.csv --redemption 10%",
    "range": "range funds --workers 1 --redemption 30%",
    "together": "range funds --workers 1 --together",
    "june": "committee export.csv --record r.db",
    "july": "committee export_july.csv --record r.db --comment <script>alert(1)</script>",
    "odd": "committee odd&co.csv --scenarios odd_scenarios.csv",
    "euro": "committee euro_fund.csv",
    "margin": "committee gilt_fund.csv --scenarios gilt_scenarios.csv",
    "many_cases": "committee export.csv --scenarios many_scenarios.csv --redemption 95%",
    "no_ids": "committee names.csv --as-of 2025-06-30",
    "isins": "committee isins.csv --as-of 2025-06-30",
    "sell_no_ids": "sell names.csv --as-of 2025-06-30 --redemption 10%",
    "slow": "schedule slow.csv --deadline 20 --max-participation 5%",
    "long": "schedule long.csv --deadline 2",
    "long_committee": "committee long.csv --scenarios long_scenarios.csv",
}
# These have no totals beside their answer.
OTHER_RUNS = {
    "costs": "cost-by-redemption export.csv",
    "changes": "changes r.db",
    "trend": "trend r.db",
    "what_if": "what-if export_july.csv proposed_trades.csv",
    "fit": "fit fills.csv",
    "flows": "flows flows.csv",
    "sensitivity": "sensitivity export.csv",
}
EVERY_RUN = RUNS | OTHER_RUNS
COMMITTEES = [name for name, line in RUNS.items() if line.startswith("committee")]
ISINS = ["US037833AK68", "US037833AL42", "US594918AC82"]
LONG = "W" * 200
A4_PIXELS = round((210 - 2 * 14) / 25.4 * 96)  # between the margins; Letter is wider
SCREENS = {"desk": (1280, 720), "phone": (390, 844)}
_CELLS = "rows => rows.map(row => [...row.cells].map(c => [c.textContent, c.dataset.value]))"


def write_books():
    def write(name, heading, rows):
        write_csv(Path(f"{name}.csv"), [heading.split(), *rows])

    market = "id face adv volatility"
    write("odd&co", market, ([name, 1e6 * n, 1e6, 0.07] for n, name in enumerate(ODD, start=1)))
    write("odd_scenarios", "scenario adv source", [[ODD[1], 0.1, ODD[0]]])
    write("many_scenarios", "scenario adv", ([f"Cut {n}", 1 / n] for n in range(2, 42)))
    write("slow", market, ([f"B{n}", 9e6 + 1e3 * n, 1e7, 0.07] for n in range(400)))
    write("long", market, [[LONG, 5e6, 1e6, 0.07], ["B", 1e6, 1e6, 0.07]])
    write("long_scenarios", "scenario adv", [[LONG, 0.9]])
    terms = [
        [name, 1e6 * n, 100, f"{n}.5%", f"203{n}-06-15"]
        for n, name in enumerate(["APPLE INC", "APPLE INC", "MICROSOFT CORP"], start=1)
    ]
    write("names", "name face price coupon maturity", terms)
    fillers = [[f"X{n}", f"ISSUER {n}", 1e6, 100, "4%", "2030-01-15"] for n in range(9)]
    coded = [[isin, *row] for isin, row in zip(ISINS, terms, strict=True)]
    write("isins", "id name face price coupon maturity", [*coded, *fillers])


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Each one's page, and its JSON."""
    folder = tmp_path_factory.mktemp("pages")
    with chdir(folder):
        printed("example .")
        Path("funds").mkdir()
        for name in ("euro_fund.csv", "export.csv", "gilt_fund.csv"):
            shutil.copy(name, "funds")
        write_books()
        return {
            name: (
                folder / f"{name}.html",
                json.loads(printed(f"{line} --report {name}.html --json")),
            )
            for name, line in EVERY_RUN.items()
        }


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("chrome")
    assert program, "Install Chromium: on Debian, apt-get install chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser, runs):
    """Every page that a test opens must ask for nothing, and complain of nothing."""
    events, pages = [], []

    def open_page(name, screen="desk", **options):
        path, found = runs[name]
        size = dict(zip(("width", "height"), SCREENS[screen], strict=True))
        pages.append(page := browser.new_page(viewport=size, **options))
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, lambda event: events.append(event))
        page.on("request", lambda request: request.url == path.as_uri() or events.append(request))
        page.goto(path.as_uri(), wait_until="load")
        return page, found

    yield open_page
    for page in pages:
        page.close()
    assert events == []


def table(page, id):
    """Its rows, with each cell's text and exact value by name."""
    names = page.eval_on_selector_all(f"#{id} th", "cells => cells.map(c => c.dataset.name)")
    rows = page.eval_on_selector_all(f"#{id} tbody tr:not([hidden])", _CELLS)
    return [dict(zip(names, row, strict=True)) for row in rows]


def assert_shows(cell, value):
    """Exactly as data, and in its text to the last digit that is shown."""
    text, exact = cell
    assert float(exact) == value
    number, decimals, unit = re.fullmatch(r"(-?[\d,]+\.?(\d*)(?:e-\d+)?)(%|bp)?", text).groups()
    scale = {"%": 100, "bp": 1e4, None: 1}[unit]
    assert float(number.replace(",", "")) == approx(value * scale, abs=10.0 ** -len(decimals))


def open_appendix(page):
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")


def texts(page, id):
    """The cells of a small table, by their headings."""
    headings = page.locator(f"#{id} th").all_text_contents()
    rows = page.eval_on_selector_all(f"#{id} tbody tr", _CELLS)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def as_printed(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_PIXELS, "height": 1000})


def page_count(page, paper):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("name", EVERY_RUN)
def test_what_matters_most_is_on_the_first_screen(opened, name, screen):
    page, _ = opened(name, screen)
    width, height = SCREENS[screen]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    wanted = ["answer"] if name in OTHER_RUNS else ["answer", "totals", "trust"]
    if name in COMMITTEES:
        wanted = ["answer", "limits", "trust", "costs", *["changed"] * ("--record" in RUNS[name])]
    for id in wanted:
        box = page.locator(f"#{id}").bounding_box()
        assert box["y"] + box["height"] <= height, id
    if name in RUNS:
        assert page.locator("svg:visible").count() >= (5 if name in COMMITTEES else 2)


@pytest.mark.parametrize("name", OTHER_RUNS)
def test_the_answer_is_the_jsons(opened, name):
    page, found = opened(name)
    said = page.locator("#answer p").all_text_contents()
    assert said == found.get("findings", said)[: len(said)] != []


@pytest.mark.parametrize("name", ["optimize", "schedule", "sell"])
def test_the_totals_are_the_jsons(opened, name):
    page, found = opened(name)
    tiles = page.locator("#totals [data-name]").all()
    assert len(tiles) >= 2
    for tile in tiles:
        cell = tile.text_content(), tile.get_attribute("data-value")
        assert_shows(cell, found[tile.get_attribute("data-name")])


@pytest.mark.parametrize("name", ["committee", "optimize", "schedule", "sell", "range"])
def test_each_row_is_the_jsons(opened, name):
    page, found = opened(name)
    key, id = ("fund", "funds") if name == "range" else ("id", "positions")
    records = {row[key]: row for row in found.get(id) or found["results"][0][id]}
    rows = table(page, id)
    shown = [(row.get("name") or row[key])[0] for row in rows]
    keys = [max((k for k in records if text.startswith(k)), key=len) for text in shown]
    assert sorted(keys) == sorted(records)
    compared = [
        assert_shows(cell, records[own][column])
        for own, row in zip(keys, rows, strict=True)
        for column, cell in row.items()
        if cell[1] is not None and column in records[own]
    ]
    assert len(compared) >= 3 * len(rows)


def test_the_committees_first_screen_is_the_jsons(opened):
    page, found = opened("committee")
    assert page.inner_text("h1").endswith("Example Income Fund, as of 2025-06-30, in USD")
    status, reason, worst = page.locator("#answer > p").all_text_contents()
    assert [status, reason] == found["findings"][:2]
    deciding = next(row for row in found["limits"] if row["status"] == found["status"])
    assert worst.startswith(f"The worst case is {deciding['scenario']}.")
    for row, limit in zip(texts(page, "limits"), found["limits"], strict=True):
        assert row["Status"][0] == limit["status"]
        if limit["measure"] != "is_hurried":
            assert_shows(row["Worst"], limit["value"])
        if limit["measure"] not in ("is_hurried", "coverage"):
            assert_shows(row["Headroom"], limit["headroom"])
    sides = {row["figure"]: row for row in found["adv_range"]}["worst_cost_bp"]
    assert_shows(texts(page, "trust")[-1]["Half"], sides["at_half_adv"])
    assert_shows(texts(page, "trust")[-1]["Twice"], sides["at_twice_adv"])
    cheapest = found["cost_by_redemption"][0]
    assert_shows(texts(page, "costs")[0]["1 day"], cheapest["redemption_cost_bp"])


def test_the_pack_is_short_and_the_appendix_has_every_note(opened):
    page, found = opened("euro")
    assert len(page.inner_text("body").split()) < 1600
    assert page.locator("#notes li:visible").count() == 0
    page.click("#trust a")
    assert page.locator("#notes li:visible").count() == len(found["notes"])
    assert found["notes"][0] == page.locator("#notes li").first.text_content()


@pytest.mark.parametrize("name", ["committee", "margin"])
def test_the_cash_ladder_has_each_cases_margin_and_shortfall(opened, name):
    page, found = opened(name)
    for row, ladder in zip(texts(page, "ladders"), found["cash_ladders"], strict=True):
        assert row["Case"][0] == ladder["scenario"]
        assert_shows(row["Margin calls"], ladder["margin"])
        assert float(row["Shortfall"][1] or 0) == ladder["greatest_shortfall"]


def test_cases_that_the_pack_has_no_room_for_are_in_the_appendix(opened):
    page, found = opened("many_cases")
    assert len(texts(page, "ladders")) == 16
    full = page.locator(".appendix", has_text="The cash ladder in each case")
    assert full.locator("tbody tr").count() == len(found["cash_ladders"]) > 40


def test_a_gate_that_is_not_enough_has_its_reason(opened):
    page, _ = opened("margin")
    cases = [row["Case"][0] for row in texts(page, "tools") if row["Gate"][0] == "not enough"]
    reason = page.locator("#tools p", has_text="A gate is not enough").text_content()
    assert cases != []
    assert all(case in reason for case in cases)
    assert "does not hold back margin calls" in reason


@pytest.mark.parametrize("name", ["sell", "sell_no_ids"])
def test_the_first_days_orders_come_first_with_their_total(opened, name):
    page, found = opened(name)
    first = [order for order in found["orders"] if order["date"] == found["orders"][0]["date"]]
    faces = [float(row["face"][1]) for row in table(page, "orders")]
    assert faces == sorted((order["face"] for order in first), reverse=True)
    totals = page.eval_on_selector_all("#orders .total", _CELLS)
    assert sum(float(row[2][1]) for row in totals) == approx(sum(faces))
    assert page.locator("#orders tbody tr").first.bounding_box()["y"] < SCREENS["desk"][1]


def test_an_order_has_its_bonds_name_coupon_and_maturity(opened):
    page, found = opened("sell_no_ids")
    assert "APPLE INC (row 2)" in [order["id"] for order in found["orders"]]
    assert {row["name"][0] for row in table(page, "orders")} == {
        *("APPLE INC 1.5% 2031-06-15", "APPLE INC 2.5% 2032-06-15"),
        "MICROSOFT CORP 3.5% 2033-06-15",
    }


def test_a_schedule_too_long_for_a_page_still_has_its_first_day(opened):
    page, found = opened("slow")
    days = table(page, "days")
    assert sum(int(day["order_count"][1]) for day in days) > 5400
    assert len(table(page, "orders")) == len(found["positions"]) == 400
    assert "too many for a page" in page.text_content("#later-orders")


def test_bonds_with_codes_are_found_and_charted_by_name(opened):
    page, _ = opened("isins")
    page.click("#positions summary")
    page.fill("#positions input", "Apple")
    assert sorted(row["id"][0] for row in table(page, "positions")) == ISINS[:2]
    chart = page.locator("figure", has_text="Cost by position").text_content()
    assert "MICROSOFT CORP 3.5% 2033-06-15" in chart
    assert ISINS[2] not in chart


def test_a_range_starts_with_the_worst_fund_its_reason_and_its_colour(opened):
    page, found = opened("range")
    funds = {fund["fund"]: fund for fund in found["funds"]}
    rows = texts(page, "verdicts")
    assert [row["Status"][0] for row in rows] == ["red", "amber", "green"]
    assert "gilt_fund.csv" in rows[0]["Fund"][0]
    assert rows[0]["Reason"][0] == funds["gilt_fund.csv"]["finding"]
    assert funds["gilt_fund.csv"]["finding"] in page.inner_text("#answer")
    assert page.locator("#totals [data-name]").all_text_contents() == ["1", "1", "1", "0"]
    status, breach = page.locator("#funds tbody tr").first.locator(".alarm").all()
    assert float(breach.get_attribute("data-value")) == funds["gilt_fund.csv"]["greatest_shortfall"]
    assert status.evaluate("cell => getComputedStyle(cell).color") == "rgb(176, 0, 0)"


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize(
    ("name", "id", "heading"),
    [
        ("long", "orders", "Face"),
        ("long", "positions", "Face"),
        ("long_committee", "positions", "Face"),
        ("long_committee", "ladders", "Shortfall"),
        ("sell", "orders", "Face"),
        ("margin", "tools", "Gate"),
    ],
)
def test_the_main_figure_is_in_view_whatever_the_name(opened, name, id, heading, screen):
    page, _ = opened(name, screen)
    open_appendix(page)
    box = page.locator(f"#{id} th", has_text=heading).first.bounding_box()
    assert box["x"] + box["width"] <= SCREENS[screen][0]


@pytest.mark.parametrize("name", ["july", "sell", "range", "sensitivity"])
def test_on_a_phone_each_table_that_scrolls_says_so(opened, name):
    page, _ = opened(name, "phone")
    open_appendix(page)
    page.wait_for_selector(".hint:visible")
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    tables = page.eval_on_selector_all(
        ".wide",
        "all => all.map(t => [t.scrollWidth > t.clientWidth + 1, !t.previousSibling.hidden])",
    )
    assert [scrolls for scrolls, _ in tables] == [has_hint for _, has_hint in tables]


def test_a_positions_two_times_are_explained(opened):
    page, found = opened("isins")
    names = page.locator("#positions th").all_text_contents()
    for kind in ("at capacity", "cheapest time"):
        assert sum(kind in name.lower() for name in names) == 1
        assert kind in page.locator("#positions > p").first.text_content()
    days = {row["id"]: row["days"] for row in found["results"][0]["positions"]}
    for row in table(page, "positions"):
        assert_shows(row["cheapest_days"], days[row["id"][0]])


@pytest.mark.parametrize("name", EVERY_RUN)
def test_names_are_in_words_and_adv_is_spelt_out_once(opened, name):
    page, _ = opened(name)
    open_appendix(page)
    text = page.inner_text("main")
    assert text.count("average daily volume") == ("ADV" in text)
    assert not re.search(r"\w \(row \d+\)", page.text_content("main"))
    typed = r"\S+\.(csv|db)|(parameter|column) \w+"  # files, and what the user is told to type
    assert re.findall(r"\b(?:adv|[a-z]+_[a-z_]+)\b", re.sub(typed, "", text)) == []


def test_positions_can_be_sorted_and_searched(opened):
    page, found = opened("optimize")
    by_face = [row["face"] for row in sorted(found["positions"], key=lambda row: row["face"])]
    for expected in (by_face, by_face[::-1]):
        page.click("#positions th[data-name=face]")
        assert [float(row["face"][1]) for row in table(page, "positions")] == expected
    page.click("#positions th[data-name=id]")
    page.fill("#positions input", "b2")
    assert [row["id"][0] for row in table(page, "positions")] == ["B2", "B20"]


def test_it_reads_with_scripts_off(opened):
    page, found = opened("committee", java_script_enabled=False)
    assert page.locator("#positions tbody tr").count() == len(found["results"][0]["positions"])
    assert page.locator("#answer").is_visible()
    assert page.locator("svg").first.is_visible()
    assert page.locator("input, button").count() == 0


def test_users_text_stays_text(opened):
    page, _ = opened("odd")
    assert sorted(row["id"][0] for row in table(page, "positions")) == sorted(ODD)
    assert ODD[1] in page.locator("#answer").text_content()
    assert page.title() == "Liquidity stress test: odd&co"
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)


_SMALLEST_PIXELS = """() => Math.min(...[...document.querySelectorAll("main *")]
  .filter(each => each.checkVisibility() && [...each.childNodes].some(n => n.data?.trim()))
  .map(each => parseFloat(getComputedStyle(each).fontSize) * (each.getScreenCTM?.().a ?? 1)))"""


@pytest.mark.parametrize("name", EVERY_RUN)
def test_it_prints_within_the_paper_in_type_of_8_points_even_with_its_appendix(opened, name):
    page, _ = opened(name)
    open_appendix(page)
    as_printed(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= A4_PIXELS
    assert page.evaluate(_SMALLEST_PIXELS) * 72 / 96 >= 8


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize("name", ["july", "margin", "many_cases", "slow", "range"])
def test_a_printed_pack_is_at_most_8_numbered_pages(opened, name, paper):
    page, _ = opened(name)
    assert 1 <= (count := page_count(page, paper)) <= 8
    margins = page.evaluate(
        """[...document.styleSheets[0].cssRules].filter(rule => rule instanceof CSSPageRule)
        .flatMap(rule => [...rule.cssRules].map(margin => margin.style.content))"""
    )
    assert '"Page " counter(page) " of " counter(pages)' in margins
    page.click("#notes summary")
    assert page_count(page, paper) > count
