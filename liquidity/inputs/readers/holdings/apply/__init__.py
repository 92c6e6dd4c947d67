"""The second stage: read a table as one layout says. Each step returns new, frozen lines."""
