"""Cells in, one cached result, and cells out."""
