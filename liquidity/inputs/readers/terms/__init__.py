"""Read positions' terms, in any publisher's words, and build a market model from them."""
