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
    "range": "range funds --workers 1",
    "together": "range funds --workers 1 --together",
    "june": "committee export.csv --record r.db",
    "odd": "committee odd&co.csv --scenarios odd_scenarios.csv",
}
# These have no limits or totals beside their answer; or say what changed, which comes before those.
OTHER_RUNS = {
    "july": "committee export_july.csv --record r.db --comment <script>alert(1)</script>",
    "changes": "changes r.db",
    "trend": "trend r.db",
    "what_if": "what-if export_july.csv proposed_trades.csv",
    "fit": "fit fills.csv",
    "flows": "flows flows.csv",
    "sensitivity": "sensitivity export.csv",
}
SCREENS = {"desk": (1280, 720), "phone": (390, 844)}
_CELLS = "rows => rows.map(row => [...row.cells].map(c => [c.textContent, c.dataset.value]))"


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Each one's page, and its JSON."""
    folder = tmp_path_factory.mktemp("pages")
    with chdir(folder):
        printed("example .")
        Path("funds").mkdir()
        for name in ("export.csv", "gilt_fund.csv"):
            shutil.copy(name, "funds")
        rows = ([name, 1e6 * size, 1e6, 0.07] for size, name in enumerate(ODD, start=1))
        write_csv(Path("odd&co.csv"), [["id", "face", "adv", "volatility"], *rows])
        write_csv(Path("odd_scenarios.csv"), [["scenario", "adv", "source"], [ODD[1], 0.1, ODD[0]]])
        return {
            name: (
                folder / f"{name}.html",
                json.loads(printed(f"{line} --report {name}.html --json")),
            )
            for name, line in (RUNS | OTHER_RUNS).items()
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


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("name", RUNS)
def test_the_answer_and_the_trust_are_on_the_first_screen(opened, name, screen):
    page, _ = opened(name, screen)
    width, height = SCREENS[screen]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    for part in ("#answer", "#limits, #totals", "#trust"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= height, part
    assert page.locator("svg").count() >= (5 if "committee" in RUNS[name] else 2)


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("name", OTHER_RUNS)
def test_the_answer_is_on_the_first_screen(opened, name, screen):
    page, found = opened(name, screen)
    width, height = SCREENS[screen]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    box = page.locator("#answer").bounding_box()
    assert box["y"] + box["height"] <= height
    said = page.locator("#answer p").all_text_contents()
    assert said == found.get("findings", said)[: len(said)] != []


@pytest.mark.parametrize("name", ["optimize", "schedule", "sell", "range"])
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
    assert sorted(row[key][0] for row in rows) == sorted(records)
    compared = [
        assert_shows(cell, records[row[key][0]][column])
        for row in rows
        for column, cell in row.items()
        if cell[1] is not None and column in records[row[key][0]]
    ]
    assert len(compared) >= 4 * len(rows)


def test_the_committees_verdict_limits_and_notes_are_the_jsons(opened):
    page, found = opened("committee")
    verdict = page.locator("#answer p").all_text_contents()
    assert verdict == found["findings"][: len(verdict)] != []
    rows = page.eval_on_selector_all("#limits tbody tr", _CELLS)
    for row, limit in zip(rows, found["limits"], strict=True):
        assert row[-1][0] == limit["status"]
        if limit["measure"] != "is_hurried":
            assert_shows(row[1], limit["value"])
    assert page.locator("#notes li").all_text_contents() == found["notes"]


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


@pytest.mark.parametrize("name", RUNS)
def test_it_prints_within_the_width_of_a4_and_so_of_letter(opened, name):
    page, _ = opened(name)
    within_margins = round((210 - 2 * 14) / 25.4 * 96)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": within_margins, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= within_margins
    for paper in ("A4", "Letter"):
        assert 1 <= len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= 12
