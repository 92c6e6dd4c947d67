"""Saved workbooks, and their cells."""

import io
import warnings
from datetime import date

import openpyxl
from openpyxl.utils.datetime import to_excel
from pytest import approx


def load(content, data_only=False):
    """With `data_only`, saved values stand in place of formulas."""
    with warnings.catch_warnings(action="ignore"):  # that data bars would be lost on saving
        return openpyxl.load_workbook(io.BytesIO(content), data_only=data_only)


def cells_of(sheet):
    return [cell for row in sheet.iter_rows() for cell in row]


def serial(value):
    """To Excel a date is a number."""
    return to_excel(value) if isinstance(value, date) else value


def close_to(value, tolerance):
    """For a cell, which may hold text."""
    is_number = type(value) in (int, float)
    return approx(value, rel=tolerance, abs=tolerance) if is_number else value
