"""What the commands share: options and output files in, text or JSON out."""

import json
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from liquidity import __version__
from liquidity.cli.text import as_text
from liquidity.errors import InputError, worded
from liquidity.inputs.files.contents import split_sheet
from liquidity.inputs.files.workbook import REPORT_TITLE
from liquidity.inputs.option import Setting
from liquidity.inputs.settings import GROUPS, find_option, split_pair
from liquidity.reports.provenance import as_flag
from liquidity.reports.writing import check_output, check_report, csv_bytes, write_file
from liquidity.tables import Record, Result, with_header

_OUTPUTS = {"output": ".csv", "correlation_output": ".csv", "report": ".xlsx"}


def given_options(arguments: Namespace, known: Sequence[Setting]) -> dict[str, Any]:
    """Only those that were given, so that the others leave a workbook's settings in place."""
    given = {o.name: getattr(arguments, o.name, None) for o in known if o.name != "correlation"}
    for group in GROUPS:
        for pair in getattr(arguments, group, []):
            name, text = split_pair(group, pair, f"--{group}")
            option = find_option(name, known, f"--{group}")
            given[option.name] = option.parse(text, f"--{group}")
    return {name: value for name, value in given.items() if value is not None}


def check_outputs(arguments: Namespace, title: str = REPORT_TITLE) -> list[Path]:
    """Returns the input files."""
    files = {name: value for name, value in vars(arguments).items() if isinstance(value, Path)}
    given = [path for name, path in files.items() if name not in _OUTPUTS]
    repeated = [each for value in vars(arguments).values() if type(value) is list for each in value]
    sources = [split_sheet(path)[0] for path in (*given, *repeated) if isinstance(path, Path)]
    outputs = {name: path for name, path in files.items() if name in _OUTPUTS}
    if len({path.resolve() for path in outputs.values()}) < len(outputs):
        raise InputError("Two outputs have the same name", "Give each its own.")
    for name, path in outputs.items():
        check_output(path, [_OUTPUTS[name]], sources)
    if "report" in outputs:
        check_report(outputs["report"], title)
    return sources


def as_json(record: Mapping[str, Any]) -> str:
    return json.dumps({**record, "version": __version__}, indent=2, allow_nan=False)


def present(
    result: Result, settings: Record, arguments: Namespace, layout: Callable[..., str] = as_text
) -> str:
    """Write the table to any output file, and return what to print."""
    notes = [worded(note, as_flag) for note in result.notes]
    rows = result.by_position() if arguments.by_position else result.rows
    if arguments.output:
        write_file(arguments.output, csv_bytes(with_header(rows)))
    if arguments.json:
        return as_json(result.as_json() | {"notes": notes} | {"settings": settings})
    return layout(rows, result.summary, settings, notes)
