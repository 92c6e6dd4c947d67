"""One reader for each kind of table: holdings, correlations, histories and scenarios."""
