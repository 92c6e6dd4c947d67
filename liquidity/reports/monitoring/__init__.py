"""The reports on changes, on a record over time, and on trades that are not yet made."""
