"""Tables of prices, quotes, volumes and trades over time."""
