"""A market from a book's terms: its parameters, pricing, risk, liquidity and crises."""
