"""The functions that take histories."""

from functools import partial
from typing import Any

from attrs import evolve

from excel.bridge.cells import LONGEST_TEXT, Cells, as_grid, as_rows
from excel.bridge.whole_book import CACHE
from liquidity.analyses.estimates import HISTORIES, Estimator
from liquidity.errors import InputError
from liquidity.inputs.settings import ESTIMATE_OPTIONS, read_settings
from liquidity.tables import Result


def market(*histories: Any, settings: Any) -> Result:
    result = _cached("market", histories, settings)
    remarks = [(row["remarks"] or "")[:LONGEST_TEXT] for row in result.rows]
    return evolve(
        result, rows=[r | {"remarks": t} for r, t in zip(result.rows, remarks, strict=True)]
    )


def correlation(prices: Any, settings: Any) -> Result:
    return _cached("correlation", (prices,), settings)


def with_all_notes(*histories: Any, settings: Any) -> Result:
    """Those of the correlation too, if the prices give one."""
    result = _cached("market", histories, settings)
    notes = list(result.notes)
    if as_rows(histories[0]):
        try:
            notes += correlation(histories[0], settings).notes
        except InputError as error:
            notes.append(str(error))
    return evolve(result, notes=list(dict.fromkeys(notes)))


def _cached(name: str, histories: tuple[Any, ...], settings: Any) -> Result:
    cells = [as_rows(argument) for argument in (settings, *histories)]
    return CACHE.get((f"estimate {name}", cells), partial(_estimate, name, cells))


def _estimate(name: str, cells: list[Cells | None]) -> Result:
    options = read_settings(as_grid("settings", cells[0]), ESTIMATE_OPTIONS)
    given = zip(HISTORIES, cells[1:], strict=False)
    estimator = Estimator({n: (as_grid(n, rows), "bond") for n, rows in given if rows}, options)
    return estimator.market() if name == "market" else estimator.correlation()
