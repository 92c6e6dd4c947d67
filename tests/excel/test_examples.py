"""The workbooks in workbooks/ are what the code builds today."""

import io
import re
import zipfile

import pytest

from tests.support.saved import cells_of, close_to, load
from workbooks.build import BOOKS, FOLDER, example_bytes

STALE = "It is stale: run python run.py workbooks"


def described(content):
    """What a person would see. Not the bytes, which vary with the libraries' versions."""
    formulas, found = load(content), {}
    for sheet in load(content, data_only=True):
        for cell in cells_of(sheet):
            formula = formulas[sheet.title][cell.coordinate].value
            text = getattr(formula, "text", formula if str(formula).startswith("=") else "")
            look = text, cell.number_format, cell.fill.fgColor.rgb, cell.font.b
            found[sheet.title, cell.coordinate] = cell.value
            found[sheet.title, cell.coordinate, "look"] = str(look)
        widths = {name: column.width for name, column in sheet.column_dimensions.items()}
        rules = [
            (str(r.sqref), r.formula1, r.prompt) for r in sheet.data_validations.dataValidation
        ]
        found[sheet.title] = str([sheet.freeze_panes, sheet.sheet_state, widths, rules])
    found["names"] = str({name: item.value for name, item in formulas.defined_names.items()})
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        for name in package.namelist():
            if name.startswith("xl/charts/chart"):
                found[name] = str(re.findall(rb"<(?:c:f|a:t)>([^<]*)", package.read(name)))
    return found


@pytest.mark.parametrize("name", BOOKS)
def test_an_example_is_current(name):
    committed, built = described((FOLDER / name).read_bytes()), described(example_bytes(name))
    # Optimal times are flat minima, which other processors find a little differently.
    assert committed == {place: close_to(value, 1e-4) for place, value in built.items()}, STALE


def test_the_folder_holds_no_other_workbook():
    assert {path.name for path in FOLDER.glob("[!~]*.xl*")} == set(BOOKS)
