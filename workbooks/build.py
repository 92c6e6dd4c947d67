"""python run.py workbooks: rebuild the examples in this folder."""

from pathlib import Path

from excel.workbook.build import workbook_bytes
from liquidity.inputs import Sources, load
from liquidity.inputs.examples import EXAMPLES, PAPER_CASH
from liquidity.reports.writing import write_file

FOLDER = Path(__file__).parent
# For each: its positions, its correlation, its cash, and the sheet that it opens on.
BOOKS: dict[str, tuple[Path, float | Path | None, float, str]] = {
    "one_bond.xlsx": (FOLDER / "one_bond.csv", None, 0.0, "One bond"),
    "two_bond_hedge.xlsx": (EXAMPLES / "two_bonds.csv", 0.8, 27e6, "Plan"),
    "paper_20_bonds.xlsx": (
        EXAMPLES / "positions.csv",
        EXAMPLES / "correlation.csv",
        PAPER_CASH,
        "Plan",
    ),
}


def example_bytes(name: str) -> bytes:
    positions, correlation, cash, opens_on = BOOKS[name]
    settings = {"cash": cash, "start_date": "2027-01-04"}
    return workbook_bytes(load(Sources.of_files(settings, positions, correlation)), None, opens_on)


if __name__ == "__main__":
    for name in BOOKS:
        write_file(FOLDER / name, example_bytes(name))
        print(f"Wrote {FOLDER / name}")
