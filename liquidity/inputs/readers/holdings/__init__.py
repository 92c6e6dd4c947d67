"""Read a table of holdings into bonds and faces. `read.py` is the place to start.

A `Layout` says how to read the table. Applying one gives a `Ledger`, with a `Line` for each row.
The lines of one bond are its lots, and are netted into a `Holding`. The book's currency is the one
that all amounts are converted to. A `place` is an index into a list of rows or columns.
"""
