"""What a command returns to Python."""

from typing import Any

from liquidity.frames import NamedColumns, Tabular, by_column
from liquidity.tables import Result, in_columns

_TOTALS_SHOWN = 6


class CommandResult(Tabular, dict[str, Any]):
    """The dictionary that the command prints with --json. `to_frame()` gives its main table."""

    def __init__(self, command: str, result: Result) -> None:
        super().__init__(result.as_json(str))
        self.notes, self._command = result.notes, command
        self._totals = [name for name, value in result.totals.items() if value is not None]
        self._main_table = next(iter(result.columns.items()), None)

    def _title(self) -> str:
        return f"dict from {self._command}"

    def _headlines(self) -> dict[str, Any]:
        names = sorted(self._totals, key=lambda name: name != "status")[:_TOTALS_SHOWN]
        names += self._main_table[:1] if self._main_table else ()
        return {name: self.get(name) for name in names}

    def _table(self) -> NamedColumns:
        if self._main_table is None:
            return by_column([{name: self[name] for name in self._totals}])
        name, columns = self._main_table
        return by_column(in_columns(self[name], columns))
