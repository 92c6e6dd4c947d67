"""The calls that are compared. This file runs alone, in Pyodide and in the host's Python."""

import csv
import json
import pkgutil
import re
import warnings
from datetime import date
from functools import partial
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

import excel
import liquidity
from liquidity.inputs.examples import EXAMPLES
from liquidity.inputs.files import Contents, Tables
from liquidity.io import run_command


def as_lite(text):
    """A whole number is an int, and so is a date."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return (date.fromisoformat(text) - date(1899, 12, 30)).days
    if re.fullmatch(r"-?[\d,]+(\.\d+)?", text):
        number = float(text.replace(",", ""))
        return int(number) if number.is_integer() else number
    return text or None


def books(as_cell=as_lite):
    """Each book's ranges, by the name of the parameter that takes them."""

    def cells(text):
        rows = list(csv.reader(text.replace('"Jun 30, 2025"', "2025-06-30").splitlines()))
        width = max(map(len, rows))
        return [[as_cell(cell) for cell in row + [""] * (width - len(row))] for row in rows]

    def example(name):
        return (EXAMPLES / f"{name}.csv").read_text("utf-8")

    # The amounts pass 2**31, where numpy's default integer ends in WebAssembly.
    shared = {"face": "27000000\n-5000000000", "volume": "5000000000", "adv": "3000000000"}
    shared |= {"volatility": "0.07", "days": "5", "holidays": "2025-07-04"}
    shared |= {name: example(name) for name in ("prices", "volumes", "fills")}
    shared["flows_table"] = example("flows")
    paper = {name: example(name) for name in ("positions", "correlation")}
    paper |= {"id": "B2", "settings": "start_date,2025-07-01\ncash,100480000\nredemption,0.2"}
    terms = {"positions": example("export"), "id": "Alder Power 4.6% 2032"}
    terms |= {"settings": "start_date,2025-07-01\nloss_limit,0.1\nredemption,0.1", "hedges": "auto"}
    paper |= {"old_holdings": paper["positions"], "proposed": "id,face\nB2,1000000"}
    paper["new_holdings"] = "\n".join(paper["positions"].splitlines()[:-1])
    terms |= {"old_holdings": terms["positions"], "proposed": example("proposed_trades")}
    terms["new_holdings"] = example("export_july").replace('"Jul 31, 2025"', "2025-07-31")
    return {
        book: {name: cells(text) for name, text in (shared | own).items()}
        for book, own in {"paper": paper, "terms": terms}.items()
    }


def arguments_for(signature, ranges):
    """By their names, so that a new function needs nothing here unless it has a new argument."""
    names = [argument.name for argument in signature.arguments]
    blank = {a.name: None if a.is_optional else [[None]] for a in signature.arguments}
    given = blank | ranges
    if "positions" in names:  # Its trades are proposed, and are no history.
        given["trades"] = ranges["proposed"]
        if "deadlines" in names and "trades" in names:  # It times one trade.
            given["trades"] = ranges["proposed"][:2]
    elif "old_holdings" not in names:
        given["settings"] = None
    return [given[name] for name in names]


def formulas(as_cell=as_lite):
    (plugin,) = entry_points(group="xlwings_lite", name="liquidity")
    functions = {name: f for name, f in vars(plugin.load()).items() if name.startswith("LQ_")}
    for book, ranges in books(as_cell).items():
        for name, function in functions.items():
            given = arguments_for(function.described, ranges)
            yield f"{name} on {book}", partial(function, *given)


def _imported(name):
    return import_module(name).__name__


def _read(path):
    grid = Tables(Contents.of(path), None).main("positions")
    return [[row.cells for row in grid.rows], grid.notes]


def _answer(call):
    try:
        with warnings.catch_warnings(action="error"):
            return call()
    except Exception as error:
        return f"#LQ! failed unexpectedly ({type(error).__name__}: {error})"


def save_answers(path):
    modules = [
        module.name
        for package in (excel, liquidity)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        if not re.match(r"excel\.(setup|workbook)|.*__main__", module.name)  # for Windows
    ]
    files = {file.name: partial(_read, file) for file in sorted(Path("formats").iterdir())}
    files |= {f.name: partial(run_command, "stress", f) for f in sorted(Path("books").iterdir())}
    calls = {
        "imports": {name: partial(_imported, name) for name in modules},
        "formulas": dict(formulas()),
        "files": files,
    }
    answers = {kind: {name: _answer(calls[kind][name]) for name in calls[kind]} for kind in calls}
    Path(path).write_text(json.dumps(answers), "utf-8")
