"""Users' files and cells, made into a `Case` by `load`."""
