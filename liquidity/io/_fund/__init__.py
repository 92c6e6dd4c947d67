"""A fund and its scenarios in, and the tables of its tests out."""
