"""Files of each kind, opened as grids of cells."""
