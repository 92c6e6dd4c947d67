"""A table of holdings, read into bonds and faces."""
