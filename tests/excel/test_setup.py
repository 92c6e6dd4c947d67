"""liquidity-excel new, addin and doctor."""

import sys
from importlib import metadata
from pathlib import Path

import pytest
from attrs import field, frozen
from pytest import approx

from excel.setup.doctor import examine
from excel.setup.machine import Machine
from excel.workbook import ADDIN_CONFIG, SIGNATURES, WORKBOOK_CONFIG, configured
from tests.support.saved import load

TWO = "book/two_bonds.csv"
CHILD_RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"  # from Microsoft's list of Defender's rules


@pytest.fixture(autouse=True)
def _example_files(liquidity):
    liquidity("example book")


def test_a_new_workbook_is_the_papers_book_and_runs_this_python(liquidity_excel, json_of):
    assert liquidity_excel("new desk.xlsm").status == 0
    assert configured(Path("desk.xlsm"), WORKBOOK_CONFIG) == sys.executable
    from_csv = json_of("optimize book/positions.csv --correlation book/correlation.csv")
    assert json_of("optimize desk.xlsm") == from_csv
    saved = load(Path("desk.xlsm").read_bytes(), data_only=True)
    assert saved["Plan"]["B6"].value == approx(from_csv["total_cost"], rel=1e-12)


def test_a_workbook_starts_from_a_users_file_or_an_older_workbook(liquidity_excel, json_of):
    options = "--correlation 0.6 --strategy naive --gamma 2 --min-days 1 --no-price-scaled"
    assert liquidity_excel(f"new a.xlsm --positions {TWO} {options}").status == 0
    assert liquidity_excel("new b.xlsx --positions a.xlsm").status == 0
    assert json_of("optimize b.xlsx") == json_of(f"optimize {TWO} {options}")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("new mine.xlsm", "exists, and would be lost"),
        ("new desk.xls", "ends in .xlsm or .xlsx"),
        ("new absent/desk.xlsm", "no folder"),
        ("new desk.xlsm --positions absent.csv", "cannot be read"),
        (f"new desk.xlsm --positions {TWO} --max-participation 1%", "cannot all hold"),
        ("addin mine.xlam", "not our add-in"),
        ("addin desk.xlsm", "ends in .xlam"),
        ("addin --interpreter .venv/python.exe", "Give its full path"),
        ("addin --install", "needs Windows"),
    ],
)
def test_refusals_lose_nothing(liquidity_excel, tmp_path, line, message):
    mine = [tmp_path / "mine.xlsm", tmp_path / "mine.xlam"]
    for path in mine:
        path.write_text("mine")
    result = liquidity_excel(line)
    assert (result.status, result.out) == (2, "")
    assert message in result.err
    assert [path.read_text() for path in mine] == ["mine"] * 2
    assert len(list(tmp_path.iterdir())) == 3


def test_the_addin_installs_where_excel_starts_and_replaces_itself(
    liquidity_excel, monkeypatch, tmp_path
):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    for python in ("C:/old.exe", "C:/new.exe"):
        assert liquidity_excel(f"addin --install --interpreter {python}").status == 0
    assert (
        configured(tmp_path / "Microsoft/Excel/XLSTART/liquidity.xlam", ADDIN_CONFIG)
        == r"C:\new.exe"
    )


def test_the_doctor_runs_on_this_machine(liquidity_excel):
    result = liquidity_excel("doctor")
    assert "ok       A new Python imports excel.udfs" in result.out
    assert result.status == int("PROBLEM" in result.out)
    assert ("This is not Windows" in result.out) is (sys.platform != "win32")


def test_a_failing_python_gives_its_last_line():
    assert Machine().run_python("import absent") == (
        False,
        "ModuleNotFoundError: No module named 'absent'",
    )


@frozen
class Windows(Machine):
    """A healthy machine, but for the registry values and the failing code that it is given."""

    values: dict = field(factory=dict)
    failing: str = "nothing"

    def run_python(self, code):
        return self.failing not in code, "ImportError"

    def registry(self, key, name):
        healthy = {"": "Excel.Application.16", "ProductReleaseIds": "O365ProPlusRetail"}
        return (healthy | self.values).get(f"policy {name}" if "Policies" in key else name)


@pytest.fixture
def problems(tmp_path):
    def find(file=None, folder="env", **machine):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / f"xlwings64-{metadata.version('xlwings')}.dll").touch()
        python = tmp_path / folder / "Scripts" / "python.exe"
        findings = examine(Windows(True, python, **machine), file and Path(file))
        return [f"{finding.fact} {finding.remedy}" for finding in findings if finding.remedy]

    return find


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"failing": "LQ_TIME"}, "Uninstall any other package"),
        ({"failing": "com_server"}, "--force-reinstall pywin32"),
        ({"values": {"Platform": "x86"}}, "xlwings32-"),
        ({"failing": "real_call"}, "does not start as a workbook starts it"),
        ({"values": {"": None}}, "Excel was not found"),
        ({"values": {"ProductReleaseIds": "ProPlus2019Retail"}}, "too old"),
        ({"values": {"ProductReleaseIds": "ProPlus2019Retail,VisioPro2021Retail"}}, "too old"),
        ({"values": {"policy VBAOff": 1}}, "VBA turned off"),
        ({"values": {CHILD_RULE: 1}}, "creating child processes"),
        ({"values": {CHILD_RULE: 0, f"policy {CHILD_RULE}": "6"}}, "creating child processes"),
        ({"values": {"policy ASRRules": f"x=2|{CHILD_RULE.lower()}=1"}}, CHILD_RULE),
        ({"values": {"VBAWarnings": 4}}, "Trust Center"),
        ({"values": {"VBAWarnings": 2, "policy VBAWarnings": 3}}, "firm's policy"),
        ({"file": "absent.xlsm"}, "is not there"),
    ],
)
def test_the_doctor_names_each_fault_of_a_machine(problems, fault, message):
    assert problems() == []
    (found,) = problems(**fault)
    assert message in found


def test_a_rule_of_defenders_that_only_audits_is_no_problem(problems):
    assert problems(values={CHILD_RULE: 1, f"policy {CHILD_RULE}": "2"}) == []


def test_a_workbook_without_macros_needs_the_addin(liquidity_excel, problems):
    liquidity_excel(f"new made.xlsx --positions {TWO}")
    (found,) = problems("made.xlsx")
    assert "liquidity-excel addin --install" in found


@pytest.mark.parametrize("line", [f"new made.xlsm --positions {TWO}", "addin made.xlam"])
def test_the_doctor_names_each_fault_of_a_file(
    liquidity_excel, problems, monkeypatch, tmp_path, line
):
    name = line.split()[1]
    liquidity_excel(f"{line} --interpreter '{tmp_path / 'env' / 'Scripts' / 'python.exe'}'")
    assert problems(name) == []

    Path(f"{name}:Zone.Identifier").write_text("[ZoneTransfer]\nZoneId=3\n")
    monkeypatch.setitem(SIGNATURES, "LQ_LATER", None)
    monkeypatch.setattr(metadata, "version", lambda _: "9.9")
    expected = ["tick Unblock", "lacks LQ_LATER", "but 9.9 is installed", "not this one"]
    for words, found in zip(expected, problems(name, folder="moved"), strict=True):
        assert words in found


def test_the_doctor_survives_a_damaged_workbook(problems):
    Path("bad.xlsm").write_bytes(b"PK\x03\x04 cut short")
    assert "cannot be read as a workbook" in problems("bad.xlsm")[-1]


def test_a_rebuilt_workbook_keeps_a_matrix_that_is_wider_than_the_book_or_set_aside(
    liquidity_excel,
):
    Path("few.csv").write_text("id,face,adv,volatility\nB1,1e6,1e6,7%\nB2,1e6,1e6,7%")
    liquidity_excel("new a.xlsx --positions few.csv --correlation book/correlation.csv")
    old = load(Path("a.xlsx").read_bytes())
    old["Settings"]["B3"] = 0.5
    old.save("a.xlsx")
    liquidity_excel("new b.xlsx --positions a.xlsx")
    new = load(Path("b.xlsx").read_bytes())
    assert new["Correlation"].max_row == 21
    for sheet in ("Positions", "Correlation", "Settings"):
        assert list(new[sheet].values) == list(old[sheet].values)


def test_a_report_never_replaces_a_traders_workbook(liquidity, liquidity_excel):
    liquidity_excel(f"new desk.xlsx --positions {TWO}")
    assert "not a report, and would be lost" in liquidity(f"optimize {TWO} --report desk.xlsx").err
    assert [liquidity(f"optimize {TWO} --report r.xlsx").status for _ in range(2)] == [0, 0]
