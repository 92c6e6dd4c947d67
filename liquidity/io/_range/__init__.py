"""A folder of funds, tested against one set of scenarios."""
