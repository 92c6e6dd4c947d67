"""Grids of cells, and the numbers, dates, headings, ids and tables in them."""
