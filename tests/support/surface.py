"""All that users' programs and spreadsheets can depend on, found by using the product.

python -m tests.support.surface adds what is new to tests/released.json. It never removes anything.
"""

import csv
import importlib
import inspect
import io
import json
import shlex
import sys
from argparse import ArgumentParser
from contextlib import chdir, redirect_stdout
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import attrs

from excel import udfs

SNAPSHOT = Path(__file__).parents[1] / "released.json"
MODULES = ("", ".studies", ".schedules", ".fund", ".market", ".io")

_BOOK = "two_bonds.csv --correlation 0.5"
_FUND = f"{_BOOK} --cash 27e6 --redemption 0.1"
_OWING = "export.csv --investors investors.csv"
# A command that is not named here is run on _BOOK.
_RUNS = {
    "evaluate": [f"{_BOOK} --days 5"],
    "deadlines": [f"{_BOOK} --deadlines 5"],
    "correlations": [f"{_BOOK} --correlations 0.5"],
    "cost-by-time": ["two_bonds.csv --id liquid"],
    "cost-by-size": ["two_bonds.csv --id liquid"],
    "schedule": [f"{_BOOK} --deadline 2", "export.csv --deadline 2 --hedges auto"],
    "blotter": [_BOOK, "export.csv --deadline 2 --hedges auto"],
    "sell": [f"{_BOOK} --cash 3e7 --redemption 0.1 --deadline 2"],
    "frontier": [f"{_BOOK} --deadline 2 --gammas 1"],
    **{name: [_FUND] for name in ("stress", "redeem", "reverse", "cost-by-redemption")},
    **{name: [_OWING] for name in ("cashflow", "calibrate", "regulatory")},
    "classify": [f"{_BOOK} --cash 27e6"],
    "committee": [f"{_FUND} --report committee.xlsx", "export_july.csv --record record.db"],
    "range": [
        "funds --assume adv=5MM --assume volatility=7% --gamma 0.5 --workers 1",
        "twins --together --workers 1",
    ],
    "estimate": ["--prices prices.csv --volumes volumes.csv --correlation-output c.csv"],
    "inspect": ["holdings.csv", "market.csv", "correlation.csv", "prices.csv", "trades.csv"],
    "risk": ["export.csv"],
    "parameters": [""],
    "optimize": [_BOOK, "export.csv"],
    "changes": ["export.csv export_july.csv"],
    "what-if": ["export.csv proposed_purchase.csv"],
    "trade-cost": ["export.csv proposed_purchase.csv"],
    "trend": ["record.db"],
    "fit": ["fills.csv"],
    "flows": ["flows.csv"],
    "sensitivity": ["export_july.csv"],
    "example": [],
}


def program(name):
    return distribution("bond-liquidity-stress").entry_points[name].load()


def printed(line):
    with redirect_stdout(io.StringIO()) as out:
        assert program("liquidity")(shlex.split(line)) == 0, line
    return out.getvalue()


def parameters(function):
    def described(given):
        stars = {given.KEYWORD_ONLY: "*, ", given.VAR_POSITIONAL: "*", given.VAR_KEYWORD: "**"}
        is_plain = isinstance(given.default, str | float | int | tuple | None)
        default = "" if given.default is given.empty else f"={given.default!r}" * is_plain or "=..."
        return stars.get(given.kind, "") + given.name + default

    return [described(given) for given in inspect.signature(function).parameters.values()]


def python_surface():
    for module in (importlib.import_module(f"liquidity{name}") for name in MODULES):
        yield f"names {module.__name__}", module.__all__
        for name in module.__all__:
            path, item = f"{module.__name__}.{name}", getattr(module, name)
            if inspect.isfunction(item):
                yield f"signature {path}", parameters(item)
            elif inspect.isclass(item):
                yield from _class_surface(path, item)


def _class_surface(path, kind):
    if issubclass(kind, Exception):
        yield f"bases {path}", [base.__name__ for base in kind.__mro__[1:]]
    if inspect.isfunction(kind.__init__) and (attrs.has(kind) or "Infeasible" in path):
        yield f"signature {path}", parameters(kind)
    if attrs.has(kind):
        yield f"fields {path}", [field.name for field in attrs.fields(kind)]
    own = [name for name in vars(kind) if name[0] != "_"]
    yield f"members {path}", sorted(own)
    for name in own:
        if inspect.isroutine(member := getattr(kind, name)):
            yield f"signature {path}.{name}", parameters(member)


@cache
def commands(name):
    """Each command's parser."""
    with patch.object(ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit) as spy:
        try:
            program(name)([])
        except SystemExit:
            return spy.call_args.args[0]._actions[-1].choices
    raise AssertionError(f"{name} parsed nothing")


def flags_of(parser):
    for action in parser._actions:
        takes = {None: " VALUE", 0: ""}.get(action.nargs, f" {action.nargs}")
        is_repeated = "Append" in type(action).__name__
        for flag in action.option_strings:
            yield f"{flag}{takes}{' repeated' * is_repeated}{' required' * action.required}"
            yield from (f"{flag} {choice}" for choice in action.choices or ())


def command_surface():
    for name in ("liquidity", "liquidity-excel"):
        for command, parser in commands(name).items():
            places = [action for action in parser._actions if not action.option_strings]
            yield (
                f"operands {name} {command}",
                [f"{place.metavar}{'=None' * (not place.required)}" for place in places],
            )
            yield f"flags {name} {command}", sorted(flags_of(parser))


def keys_in(value, path):
    if isinstance(value, dict):
        yield f"json {path}", list(value)
        for key, inner in value.items():
            yield from keys_in(inner, f"{path}.{key}")
    elif isinstance(value, list) and value:
        yield from keys_in(value[0], f"{path}[]")


def _header(name):
    return next(csv.reader(Path(name).read_text("utf-8-sig").splitlines()))


def output_surface():
    for command, parser in commands("liquidity").items():
        flags = set(flags_of(parser))
        output = " --output out.csv" * ("--output VALUE" in flags)
        for arguments in _RUNS.get(command, [_BOOK]):
            answer = json.loads(printed(f"{command} {arguments} --json{output}"))
            name = " ".join(filter(None, [command, answer.get("kind")]))
            name += "".join(
                f" {f}" for f in ("--hedges", "--record", "--together") if f in arguments
            )
            yield from keys_in(answer, name)
            if output:
                yield f"csv {name}", _header("out.csv")
            if "--by-position" in flags:
                printed(f"{command} {arguments} --by-position{output}")
                yield f"csv {name} --by-position", _header("out.csv")


def cell_surface():
    def cells(name):
        return list(csv.reader(Path(name).read_text("utf-8").splitlines()))

    given = {
        **{"positions": cells("two_bonds.csv"), "prices": cells("prices.csv")},
        **{"days": 2.0, "id": "liquid", "deadlines": 2.0, "correlations": 0.5, "gammas": 1.0},
    }
    for name, function in vars(udfs).items():
        if not name.startswith("LQ_"):
            continue
        yield f"signature {name}", parameters(function)
        takes = inspect.signature(function).parameters
        if not {"positions", "prices", "old_holdings"} & set(takes) or name.endswith(
            ("NOTES", "_CORRELATION", "ANSWER", "VERDICT", "LQ_BOOK", "LQ_NAMES")
        ):
            continue  # Its result has no names of ours.
        arguments = {key: value for key, value in given.items() if key in takes}
        if "positions" in takes:
            arguments["settings"] = [["cash", 27e6], ["deadline", 2.0]]
        if name.startswith(("LQ_RISK", "LQ_KINDS", "LQ_DV01", "LQ_ADV")):
            arguments = {"positions": cells("export.csv")}
        if name.startswith(("LQ_SELL", "LQ_HEDGES")):
            settings = [["redemption", 0.1], ["deadline", 2.0]]
            arguments = {"positions": cells("export.csv"), "settings": settings}
            arguments |= {"hedges": "auto"} if "hedges" in takes else {}
        if name == "LQ_FILLS":
            arguments = {"positions": cells("export.csv"), "fills": cells("fills.csv")}
        if name.startswith(("LQ_WHAT_IF", "LQ_TRADE")):
            arguments = {"positions": cells("export.csv"), "trades": cells("proposed_purchase.csv")}
        if name.startswith("LQ_CHANGES"):
            arguments = {
                "old_holdings": cells("export.csv"),
                "new_holdings": cells("export_july.csv"),
            }
        rows = function(**arguments)
        assert isinstance(rows, list), rows
        is_names_and_values = name.endswith(("SUMMARY", "_STATUS", "HIGHLY_LIQUID"))
        yield f"cells {name}", [row[0] for row in rows] if is_names_and_values else rows[0]
        if "by_position" in takes:
            yield f"cells {name} by_position", function(**arguments, by_position=True)[0]


def settings_surface():
    from openpyxl import load_workbook

    book = load_workbook("committee.xlsx", read_only=True)
    yield "settings", [row[0] for row in book["Settings"].values][1:]
    book.close()


@cache
def current():
    with TemporaryDirectory() as folder, chdir(folder):
        printed("example .")
        Path("funds").mkdir()
        Path("funds/a.csv").write_bytes(Path("holdings.csv").read_bytes())
        Path("twins").mkdir()
        for name in ("a", "b"):
            Path(f"twins/{name}.csv").write_bytes(Path("gilt_fund.csv").read_bytes())
        printed("committee export.csv --record record.db")
        Path("market.csv").write_text("id,adv\nA,1e6\n")
        Path("trades.csv").write_text("id,date,time,quantity\nA,2026-01-05,10:00,1000\n")
        parts = (python_surface, command_surface, output_surface, cell_surface, settings_surface)
        return {name: list(items) for part in parts for name, items in part()}


def is_kept(name, was, now):
    """Whether all that worked with `was` works with `now`."""
    was = [item if item in now else item.removesuffix(" required") for item in was]
    kind, added = name.split()[0], [item for item in now if item not in was]
    if set(was) - set(now) or any(item.endswith(" required") for item in added):
        return False
    if kind in ("signature", "operands"):
        if not all("=" in item or item.startswith("**") for item in added):
            return False
        was, now = ([item for item in each if item[0] != "*"] for each in (was, now))
    if kind in ("signature", "operands", "csv", "cells"):
        return now[: len(was)] == was
    return [item for item in now if item in was] == was


def released():
    return json.loads(SNAPSHOT.read_text("utf-8")) if SNAPSHOT.exists() else {}


def broken(was, now):
    return [name for name in was if name not in now or not is_kept(name, was[name], now[name])]


if __name__ == "__main__":
    if names := broken(released(), current()):
        sys.exit(f"Nothing was written, because these would break: {', '.join(names)}")
    lines = (
        f"{json.dumps(name)}: {json.dumps(items)}" for name, items in sorted(current().items())
    )
    SNAPSHOT.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8", newline="\n")
