"""The manual's console and python examples run, its links resolve, and its lists are current."""

import doctest
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support import manual, surface
from tests.support.paper import markdown

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_examples(page, liquidity, capsys):
    liquidity("example my-book")
    names = {}
    for code, shown in zip(blocks(page, "python"), blocks(page, "output"), strict=True):
        exec(code, names)
        assert capsys.readouterr().out == shown


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands(page, liquidity, liquidity_excel, terminal):
    liquidity("example my-book")
    Path("funds").mkdir()
    for name in ("holdings.csv", "positions.csv"):
        shutil.copy(Path("my-book", name), "funds")
    terminal()
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, shown = example.split("\n", 1)
        printed = ""
        for line in demo_commands() if command == "python run.py demo" else [command]:
            program, arguments = line.split(" ", 1)
            result = {"liquidity": liquidity, "liquidity-excel": liquidity_excel}[program](
                arguments
            )
            assert result.status == 0, result.err
            printed += result.out
        is_shown = doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)
        assert is_shown, f"$ {command}\n{printed}"


def demo_commands():
    """All of the demo but the installing, from any folder."""
    _, calls = runpy.run_path(str(ROOT / "run.py"))["JOBS"]["demo"]
    return [
        shlex.join(str(ROOT / w) if w.endswith(".csv") else w for w in call[1:]) for call in calls
    ]


@pytest.mark.parametrize("table", ["deadlines", "strategies"])
def test_the_figures_beside_the_papers_are_current(table):
    assert markdown(table) in (ROOT / "docs" / "paper.md").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in anchors, f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\(docs/([\w-]+\.md)", PAGES[0].read_text("utf-8"))
    assert set(linked) == {page.name for page in PAGES[1:]}


def test_the_pages_that_the_source_names_exist():
    sources = [path for room in ("liquidity", "excel") for path in (ROOT / room).rglob("*.py")]
    text = "".join(path.read_text("utf-8") for path in sources)
    named = set(re.findall(r"docs/([\w-]+\.md)", text))
    assert named
    assert named <= {page.name for page in PAGES}


@pytest.mark.parametrize("page", manual.PARTS)
def test_the_generated_reference_is_current(page):
    is_current = (ROOT / "docs" / page).read_text("utf-8") == manual.current(page)
    assert is_current, "Run python -m tests.support.manual"


def test_the_demo_is_short_in_a_pipe_and_ends_with_its_page(liquidity):
    printed = "".join(liquidity(line.split(" ", 1)[1]).out for line in demo_commands())
    assert len(printed.split()) < 350
    assert printed.endswith("Wrote demo.html.\n")
    assert "margin calls" in Path("demo.html").read_text("utf-8")


def test_the_manual_explains_every_json_key():
    def named_in(*pages):
        text = "".join((ROOT / f"docs/{page}.md").read_text("utf-8") for page in pages)
        return set(re.findall(r"`(\w+)`", text))

    objects = {name: keys for name, keys in surface.released().items() if name.startswith("json")}
    settings = {key for name, keys in objects.items() if ".settings" in name for key in keys}
    others = {key for name, keys in objects.items() if ".settings" not in name for key in keys}
    assert len(others) > 100
    assert others - named_in("results") == set()
    assert settings - named_in("command-line") == set()
