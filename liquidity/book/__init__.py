"""Bonds, portfolios of them, and how they move together."""
