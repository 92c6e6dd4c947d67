"""As much of Excel's object model as the VBA, and xlwings through COM, ask for."""

from functools import cache
from pathlib import Path
from tempfile import gettempdir

import pythoncom
from openpyxl.utils import range_boundaries
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import EMPTY, MISSING, error
from win32com.server import policy, util

from tests.windows.variants import Array

_TYPES = {"Application": "D5", "Workbook": "DA", "Worksheet": "D8", "Range": "46"}  # Excel's GUIDs


class Thing(VBAObject):
    """Its members are its attributes that start with a capital."""

    def __init__(self, kind="Object", **members):
        self.vba_type_name = kind
        vars(self).update(members)

    def vba_get(self, name, args=(), named=None):
        found = [own for own in dir(self) if own[0].isupper() and own.lower() == name.lower()]
        if not found:
            raise error(438, f"The stand-in for a {self.vba_type_name} has no {name}")
        member = getattr(self, found[0])
        return member(*args, **(named or {})) if callable(member) else member

    def vba_set(self, name, value, *_, **__):
        setattr(self, name, value)

    def vba_value(self):
        return self.vba_get("Value")


class Sealed(VBAObject):
    """A value that VBA only hands on."""

    def __init__(self, value):
        self.value = value

    def vba_value(self):
        return self


_SHEET = Thing("Worksheet", Parent=Thing("Workbook", Application=Thing("Application", Hwnd=0)))


class Range(Thing):
    """A block of a sheet, whose filled cells are held by (row, column)."""

    def __init__(self, cells, top, left, height=1, width=1, areas=1):
        super().__init__("Range", Row=top, Column=left, Count=height * width, Worksheet=_SHEET)
        self.Rows, self.Columns = Thing("Range", Count=height), Thing("Range", Count=width)
        self.HasFormula = False
        self.Areas, self.cells, self.size = Thing(Count=areas), cells, (height, width)

    @classmethod
    def at(cls, cells, address):
        left, top, right, bottom = range_boundaries(address.replace("$", ""))
        return cls(cells, top, left, bottom - top + 1, right - left + 1)

    @classmethod
    def of(cls, rows, **named):
        numbered = {(r, c): v for r, row in enumerate(rows, 1) for c, v in enumerate(row, 1)}
        cells = {place: value for place, value in numbered.items() if value is not None}
        return cls(cells, 1, 1, len(rows), len(rows[0]), **named)

    def filled(self):
        """By their rows and columns within it, from 1."""
        top, left, (height, width) = self.Row - 1, self.Column - 1, self.size
        return {
            (row - top, column - left): value
            for (row, column), value in self.cells.items()
            if 0 < row - top <= height and 0 < column - left <= width
        }

    def rows(self):
        filled, (down, across) = self.filled(), (range(1, count + 1) for count in self.size)
        return [[filled.get((row, column)) for column in across] for row in down]

    def _value(self):
        if self.Count > 1:
            return Sealed(Array(tuple((1, count) for count in self.size), self.filled()))
        value = self.cells.get((self.Row, self.Column), EMPTY)
        return value if value is EMPTY or isinstance(value, str) else Sealed(value)

    def _resized(self, *size):
        size = [*size, MISSING][:2]
        kept = (
            old if new is MISSING else int(new) for new, old in zip(size, self.size, strict=True)
        )
        return Range(self.cells, self.Row, self.Column, *kept)

    def _moved(self, down, across):
        return Range(self.cells, self.Row + down, self.Column + across, *self.size)

    def _last_below(self, direction):
        below = self._moved(1, 0)
        return below._last_below(direction) if below.filled() else self

    Value, Resize, Offset, End = property(_value), _resized, _moved, _last_below

    def vba_iterate(self):
        return (Range(self.cells, self.Row + down, self.Column) for down in range(self.size[0]))


@cache
def _type_info(kind):
    """xlwings knows a Range by this."""
    library = pythoncom.CreateTypeLib2(pythoncom.SYS_WIN32, str(Path(gettempdir(), f"{kind}.tlb")))
    made = library.CreateTypeInfo(kind, pythoncom.TKIND_DISPATCH)
    made.SetGuid(f"{{000208{_TYPES[kind]}-0000-0000-C000-000000000046}}")
    return made.QueryInterface(pythoncom.IID_ITypeInfo)


class _Served(policy.DynamicPolicy):
    def _GetTypeInfoCount_(self):  # noqa: N802
        return 1

    def _GetTypeInfo_(self, index, locale):  # noqa: N802
        return 0, _type_info(self._obj_.thing.vba_type_name)


class _Properties:
    def __init__(self, thing):
        self.thing = thing

    def _dynamic_(self, name, locale, flags, arguments):
        return served(self.thing.rows() if name == "Value" else self.thing.vba_get(name))


def served(value):
    """For Python to read through COM, as it does for a workbook that passes whole ranges."""
    if isinstance(value, Thing):
        return util.wrap(_Properties(value), usePolicy=_Served)
    if isinstance(value, list) and list(map(len, value)) == [1]:
        return value[0][0]
    return value
