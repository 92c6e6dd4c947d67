"""A room is entered through its __init__ alone. The import contract holds the rooms' order."""

import ast
import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
TOPS = ("liquidity", "excel")
# Folders that only group the files of one room.
NOT_ROOMS = {
    "liabilities",
    "raising",
    "monitoring",
    "apply",
    "guess",
    "reconcile",
    "saved",
    "committee",
    "daily",
    "page",
    "histories",
    "holdings",
    "terms",
    "validation",
}


def rooms_around(module):
    """Each package that holds the module, from the top down."""
    parts = module.split(".")
    return [parts[:end] for end in range(2, len(parts)) if parts[end - 1] not in NOT_ROOMS]


def is_through_doors(importer, imported):
    return all(importer.split(".")[: len(room)] == room for room in rooms_around(imported))


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                place = ROOT.joinpath(*name.split("."))
                is_module = place.is_dir() or place.with_suffix(".py").name in (
                    sibling.name for sibling in place.parent.glob("*.py")
                )
                yield name if is_module and not is_passed_on(place) else node.module


def is_passed_on(place):
    """Whether the door has a name of its own that hides the module's, as `committee` could."""
    door = ast.parse((place.parent / "__init__.py").read_text("utf-8"))
    imports = (node for node in door.body if isinstance(node, ast.ImportFrom))
    return any(alias.name == place.name for node in imports for alias in node.names)


def test_no_import_reaches_past_a_door():
    found = [
        (".".join(path.relative_to(ROOT).with_suffix("").parts), imported)
        for top in TOPS
        for path in (ROOT / top).rglob("*.py")
        for imported in imports_of(path)
        if imported.startswith(TOPS)
    ]
    assert len(found) > 500
    assert {pair for pair in found if not is_through_doors(*pair)} == set()


def test_what_counts_as_past_a_door():
    assert is_through_doors("liquidity.cli.text", "liquidity.inputs")
    assert is_through_doors("liquidity.inputs.case", "liquidity.inputs.cells")
    assert not is_through_doors("liquidity.cli.text", "liquidity.inputs.cells")
    assert not is_through_doors("liquidity.inputs.case", "liquidity.inputs.cells.grid")


def test_no_two_classes_share_a_name_and_no_file_has_an_underscore():
    paths = [path for top in TOPS for path in (ROOT / top).rglob("*.py")]
    assert not [
        path for path in paths if re.search(r"(^|/)_[a-z]", path.relative_to(ROOT).as_posix())
    ]
    texts = (path.read_text("utf-8") for path in paths)
    names = Counter(name for text in texts for name in re.findall(r"(?m)^class _?(\w+)", text))
    assert [name for name, count in names.items() if count > 1] == []
