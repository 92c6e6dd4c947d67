"""A fund from one date to the next: its record, its changes, and trades not yet made."""
