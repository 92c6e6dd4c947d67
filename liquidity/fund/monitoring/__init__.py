"""A fund against itself: on another date, after a trade, and beside other funds."""
