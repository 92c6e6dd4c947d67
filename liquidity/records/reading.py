"""Reading a record. Of several runs of one fund and date, the last counts."""

import hashlib
import json
import zlib
from collections import defaultdict
from datetime import date
from pathlib import Path
from typing import Any

from attrs import frozen

from liquidity.fund import HEADLINE_FIGURES
from liquidity.inputs import MOST_BYTES, SETTINGS, Contents, Grid, Row, Source, Sources, fund_key
from liquidity.records.database import damaged, transaction

_OF_A_RUN = (
    *("id", "fund_key", "fund_name", "as_of", "currency", "status", "reasons", "finding"),
    *("status_together", "comment", "recorded_at", "version", *HEADLINE_FIGURES),
)
_OF_A_LIMIT = ("measure", "scenario", "status", "value", "amber", "red", "headroom")
_OF_THE_FUND = "(:fund IS NULL OR fund_key = :fund)"


def counted_runs(path: Path, fund_name: str | None = None) -> list[dict[str, Any]]:
    """The last run of each fund and date, sorted by fund and then by date."""
    query = f"SELECT {', '.join(_OF_A_RUN)} FROM counted_runs WHERE {_OF_THE_FUND}"
    with transaction(path, to_write=False) as database:
        fund = {"fund": None if fund_name is None else fund_key(fund_name)}
        rows = database.execute(f"{query} ORDER BY fund_key, as_of", fund)
        runs = [dict(zip(_OF_A_RUN, row, strict=True)) for row in rows]
    for day in {run["as_of"] for run in runs}:
        try:
            date.fromisoformat(day)
        except (TypeError, ValueError):
            raise damaged(path, f"a run's date is {day!r:.40}") from None
    return runs


def worst_limits(path: Path, fund_name: str | None = None) -> dict[int, list[dict[str, Any]]]:
    """For each run's id, its limits, each in the scenario where it is worst."""
    query = (
        f"SELECT run_id, {', '.join(_OF_A_LIMIT)} FROM limits WHERE is_worst = 1 AND run_id IN "
        f"(SELECT id FROM runs WHERE {_OF_THE_FUND}) ORDER BY run_id, place"
    )
    found = defaultdict(list)
    with transaction(path, to_write=False) as database:
        for run, *row in database.execute(
            query, {"fund": None if fund_name is None else fund_key(fund_name)}
        ):
            found[run].append(dict(zip(_OF_A_LIMIT, row, strict=True)))
    return found


@frozen(kw_only=True)
class RecordedTest:
    """What one run found, and what it takes to make it again. Attributes are as in `NewRun`."""

    command: str
    version: str
    status: str
    limit_statuses: dict[str, str]  # each measure's worst status
    figures: dict[str, dict[str, float | None]]
    sources: Sources
    settings: dict[str, Any]


def recorded_test(path: Path, run: int) -> RecordedTest:
    figures: dict[str, dict[str, float | None]] = defaultdict(dict)
    of_run = "SELECT command, version, status, options, settings FROM runs WHERE id = ?"
    of_figures = "SELECT measure, scenario, value FROM figures WHERE run_id = ?"
    of_limits = "SELECT measure, status FROM limits WHERE run_id = ? AND is_worst = 1"
    of_inputs = (
        "SELECT role, name, sheet, is_cells, sha256, size, data FROM inputs "
        "LEFT JOIN files USING (sha256) WHERE run_id = ? ORDER BY place"
    )
    with transaction(path, to_write=False) as database:
        command, version, status, options, settings = database.execute(of_run, [run]).fetchone()
        for measure, scenario, value in database.execute(of_figures, [run]):
            figures[measure][scenario] = value
        limit_statuses = dict(database.execute(of_limits, [run]))
        inputs = database.execute(of_inputs, [run]).fetchall()
    try:
        given = [(role, _source(*stored)) for role, *stored in inputs]
        sources, used = Sources.of_given(given, _options(options)), json.loads(settings)
    except (KeyError, TypeError, ValueError, zlib.error):
        raise damaged(path, f"the inputs of run {run} are not as they were kept") from None
    return RecordedTest(
        command=command,
        version=version,
        status=status,
        limit_statuses=limit_statuses,
        figures=dict(figures),
        sources=sources,
        settings=used,
    )


def _options(text: str) -> dict[str, Any]:
    given = json.loads(text)
    options = {SETTINGS[name].name: given[name] for name in given}
    return options | ({"as_of": date.fromisoformat(given["as_of"])} if "as_of" in given else {})


def _source(
    name: str, sheet: str | None, is_cells: bool, sha256: str, size: int, data: bytes
) -> Source:
    data = data if len(data) == size else zlib.decompressobj().decompress(data, MOST_BYTES)
    if hashlib.sha256(data).hexdigest() != sha256:
        raise ValueError(name)
    if is_cells:
        return Grid(name, [Row(*row) for row in json.loads(data)], shows_formats=False)
    return Contents(Path(name), sheet, data)
