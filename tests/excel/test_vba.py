import re
import zipfile

import pytest
import pyvbaanalysis
import xlwings
from pyopenvba import ExcelFile

from excel.workbook.build import workbook_bytes
from excel.workbook.link import SIGNATURES
from excel.workbook.macros import addin_bytes
from liquidity.inputs.examples import EXAMPLES
from tests.support import com
from tests.support.books import case_of

PYTHON = r"C:\Desk tools\.venv\Scripts\python.exe"


@pytest.fixture(scope="module", params=["book.xlsm", "liquidity.xlam"])
def built(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("vba") / request.param
    inputs = case_of(EXAMPLES / "two_bonds.csv")
    path.write_bytes(
        addin_bytes(PYTHON) if path.suffix == ".xlam" else workbook_bytes(inputs, PYTHON)
    )
    return path


@pytest.fixture
def modules(built):
    with ExcelFile(built) as file:
        assert file.validate() == []
        return file.vba_modules()


def test_a_parser_finds_nothing_wrong_in_our_modules(built):
    ours = ("xlwings_udfs", "ThisWorkbook")
    assert pyvbaanalysis.analyze_workbook(built, only=ours) == {name: [] for name in ours}


def test_the_parser_would_find_a_reserved_word(modules):
    assert pyvbaanalysis.analyze_module(modules["xlwings_udfs"].replace("price", "currency"))


def test_the_wrappers_are_declared_as_xlwings_own_would_be(built, modules):
    def declared(code):
        return sorted(line.strip() for line in re.findall(r"^Function LQ_.*", code, re.M))

    assert declared(modules["xlwings_udfs"]) == declared(com.imported_vba(built.name))
    assert len(declared(modules["xlwings_udfs"])) == len(SIGNATURES)


def test_the_help_is_that_which_xlwings_would_register(modules):
    texts = re.findall(
        r'(?:texts\(\d+\) = |Description:=)"((?:[^"]|"")*)"', modules["ThisWorkbook"]
    )
    records = map(com.registered, SIGNATURES)
    assert texts == [item["doc"] for record in records for item in (*record["args"], record["ret"])]


def test_the_code_keeps_within_vbas_limits(modules):
    for name in ("xlwings_udfs", "ThisWorkbook"):
        assert modules[name].isascii()
        assert max(map(len, modules[name].split("\r\n"))) <= 1023
        procedures = re.split(r"End (?:Sub|Function)", modules[name])
        assert max(map(len, procedures)) < 8000  # VBA's limit is 64K, once compiled.


def test_it_links_to_the_installed_xlwings_and_names_the_interpreter(built, modules):
    assert f"xlwings64-{xlwings.__version__}.dll" in modules["xlwings"]
    project = re.search(r'PROJECT_NAME As String = "(\w+)"', modules["xlwings"])[1]
    with zipfile.ZipFile(built) as package:
        text = {name: package.read(name).decode() for name in package.namelist() if ".xml" in name}
    assert f'name="{project}.conf"' in text["xl/workbook.xml"]
    assert PYTHON in text["xl/sharedStrings.xml"]
    kind = "addin" if built.suffix == ".xlam" else "sheet"
    assert f"vnd.ms-excel.{kind}.macroEnabled.main+xml" in text["[Content_Types].xml"]
    for module in ("Sheet1", "Sheet2"):  # Code behind a sheet that is not there is an orphan.
        assert module not in modules or f'codeName="{module}"' in "".join(text.values())
