"""A call through COM with the kinds of value that Excel sends, some of which pywin32 cannot."""

import ctypes
from contextlib import contextmanager
from ctypes import byref, c_long, c_uint, c_ushort, c_void_p, py_object
from datetime import UTC, datetime

import pythoncom
from attrs import field, frozen

from excel.setup.real_call import Variant
from tests.support.com import ERRORS, OMITTED

_OLE, _PYWIN32 = ctypes.WinDLL("oleaut32"), ctypes.PyDLL(pythoncom.__file__)
_OLE.SafeArrayCreate.restype = c_void_p
_PYWIN32.PyCom_PyObjectFromVariant.restype = py_object
_INVOKE = ctypes.WINFUNCTYPE(c_long, c_long, c_void_p, c_uint, c_ushort, *[c_void_p] * 4)(
    6, "Invoke"
)


@frozen
class Error:
    """An error value, by the text that its cell shows."""

    code: int = field(converter=lambda text: (ERRORS | {"omitted": OMITTED})[text])


@frozen
class Array:
    """Its bounds, as (first, count), and its values by their indices. The others are Empty."""

    bounds: tuple
    values: dict

    @classmethod
    def flat(cls, values):
        return cls(((0, len(values)),), {(place,): value for place, value in enumerate(values)})


class _Arguments(ctypes.Structure):
    _fields_ = (("values", c_void_p), ("names", c_void_p), ("count", c_uint), ("named", c_uint))


def _variant(value):
    if isinstance(value, Error):
        return Variant(pythoncom.VT_ERROR, value=value.code % 2**32)
    if isinstance(value, Array):
        sizes = [number for first, count in value.bounds for number in (count, first)]
        array = _OLE.SafeArrayCreate(pythoncom.VT_VARIANT, len(value.bounds), _longs(sizes))
        for indices, element in value.values.items():
            with _held(element) as packed:
                assert not _OLE.SafeArrayPutElement(c_void_p(array), _longs(indices), byref(packed))
        return Variant(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, value=array)
    packed = Variant()
    if value is not None:  # pywin32 would make it Null; and it would shift a time to UTC.
        value = value.replace(tzinfo=UTC) if isinstance(value, datetime) else value
        _PYWIN32.PyCom_VariantFromPyObject(py_object(value), byref(packed))
    return packed


def _longs(numbers):
    return (c_long * len(numbers))(*numbers)


@contextmanager
def _held(value):
    packed = _variant(value)
    yield packed
    _OLE.VariantClear(byref(packed))


def invoke(server, name, *arguments):
    """Its result, as pywin32 reads it. It raises OSError with the server's own words."""
    packed = (Variant * len(arguments))(*map(_variant, reversed(arguments)))
    given = _Arguments(ctypes.addressof(packed), None, len(arguments), 0)
    result, fault, no_interface = Variant(), (ctypes.c_wchar_p * 8)(), bytes(16)
    method = server.GetIDsOfNames(name), no_interface, 0, pythoncom.DISPATCH_METHOD
    with _held(server) as this:
        status = _INVOKE(c_void_p(this.value), *method, byref(given), byref(result), fault, None)
    value = _PYWIN32.PyCom_PyObjectFromVariant(byref(result))
    for variant in (*packed, result):
        _OLE.VariantClear(byref(variant))
    if status:
        raise OSError(fault[2] or ctypes.FormatError(status))
    return value
