"""Positions' terms, in any publisher's words, made into a market model."""
