"""Layouts as TOML files, which a user can check, correct and keep."""
