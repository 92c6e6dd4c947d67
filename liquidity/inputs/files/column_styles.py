"""Default styles of runs of columns in an XML sheet, for cells with no style of their own."""

from bisect import bisect_right


class ColumnStyles:
    def __init__(self) -> None:
        self._ends, self._styles = [0], [""]

    @property
    def width(self) -> int:
        return self._ends[-1]

    def add(self, count: int, style: str) -> None:
        self._ends.append(self.width + count)
        self._styles.append(style)

    def at(self, column: int) -> str:
        return self._styles[bisect_right(self._ends, column)] if column < self.width else ""
