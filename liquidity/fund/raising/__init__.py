"""How a fund raises cash: what it can sell, what it needs, and a class for each policy."""
