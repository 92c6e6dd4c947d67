"""Adding a run to a record. A user's text reaches SQL only as a parameter."""

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import frozen

from liquidity import __version__
from liquidity.fund import HEADLINE_FIGURES, Assessment, Standing
from liquidity.inputs import Contents, Source, Sources, fund_key
from liquidity.records.database import transaction

if TYPE_CHECKING:
    from sqlite3 import Connection


@frozen(kw_only=True)
class NewRun:
    """One fund's test on one date.

    Attributes:
        finding: Why it is not green, in a sentence.
        figures: By measure, and then by scenario.
        sources: The files and options that would give it again.
        settings: As they were used.
        status_together: Its status when it sells beside the other funds of a range.
    """

    fund_name: str
    as_of: date
    currency: str | None
    command: str
    standing: Standing
    assessment: Assessment
    finding: str | None
    figures: Mapping[str, Mapping[str, float | None]]
    sources: Sources
    settings: Mapping[str, Any]
    comment: str | None = None
    status_together: str | None = None


def add_run(path: Path, run: NewRun) -> int:
    """Add the run and its input files to the record, and return the run's id."""
    inputs = [(role, source, _bytes_of(source)) for role, source in run.sources.given()]
    hashes = [hashlib.sha256(data).hexdigest() for _, _, data in inputs]
    with transaction(path, to_write=True) as database:
        _insert(database, "runs", [_run_row(run)])
        added: int = database.execute("SELECT last_insert_rowid()").fetchone()[0]
        for sha256, (_, _, data) in zip(hashes, inputs, strict=True):
            if not database.execute("SELECT 1 FROM files WHERE sha256 = ?", [sha256]).fetchone():
                file = {"sha256": sha256, "size": len(data), "data": _packed(data)}
                _insert(database, "files", [file])
        input_rows = [
            {"place": place, "role": role, "sha256": hashes[place]} | _named(source)
            for place, (role, source, _) in enumerate(inputs)
        ]
        for table, rows in {"inputs": input_rows, **_result_rows(run)}.items():
            _insert(database, table, [{"run_id": added} | row for row in rows])
    return added


def _run_row(run: NewRun) -> dict[str, Any]:
    return {
        "fund_name": run.fund_name,
        "fund_key": fund_key(run.fund_name),
        "as_of": str(run.as_of),
        "status": run.standing.status,
        "reasons": ", ".join(run.standing.reasons),
        "recorded_at": datetime.now().astimezone().isoformat(timespec="seconds"),
        "version": __version__,
        "options": json.dumps(run.sources.settings, default=str),
        "settings": json.dumps(run.settings, default=str),
        **{n: getattr(run, n) for n in ("currency", "finding", "status_together", "comment")},
        "command": run.command,
        **{name: getattr(run.standing, name) for name in ("cash", *HEADLINE_FIGURES)},
    }


def _result_rows(run: NewRun) -> dict[str, list[dict[str, Any]]]:
    cases, worst = run.assessment.cases, run.assessment.worst
    checks = [(case.scenario, check) for case in cases for check in case.limits]
    first = list(worst.values())
    return {
        "scenarios": [
            {"scenario": case.scenario, "status": case.status, "is_adverse": case.is_adverse}
            for case in cases
        ],
        "figures": [
            {"measure": measure, "scenario": scenario, "value": value}
            for measure, by_scenario in run.figures.items()
            for scenario, value in by_scenario.items()
        ],
        "limits": [
            {"place": place, "is_worst": place < len(first), "scenario": scenario}
            | {n: getattr(check, n) for n in ("measure", "status", "value", "amber", "red")}
            | {"headroom": check.headroom}
            for place, (scenario, check) in enumerate(first + [c for c in checks if c not in first])
        ],
    }


def _bytes_of(source: Source) -> bytes:
    """The bytes to store for an input: its file's, or for a DataFrame its cells as JSON."""
    if isinstance(source, Contents):
        return source.data
    return json.dumps([[row.number, row.cells] for row in source.rows]).encode()


def _packed(data: bytes) -> bytes:
    """The data compressed, unless that is no smaller, as in an SQLite archive."""
    return min(data, zlib.compress(data), key=len)


def _named(source: Source) -> dict[str, Any]:
    if isinstance(source, Contents):
        return {"name": source.path.name, "sheet": source.sheet, "is_cells": False}
    return {"name": source.source, "sheet": None, "is_cells": True}


def _insert(database: "Connection", table: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert the rows.

    The table's and columns' names go into the SQL, so must never be a user's.
    """
    if rows:
        columns, marks = ", ".join(rows[0]), ", ".join("?" * len(rows[0]))
        values = ([_storable(value) for value in row.values()] for row in rows)
        database.executemany(f"INSERT INTO {table} ({columns}) VALUES ({marks})", values)


def _storable(value: object) -> object:
    """The value with any lone surrogate replaced. A file's name can hold one, but UTF-8 cannot."""
    return value.encode(errors="replace").decode() if isinstance(value, str) else value
