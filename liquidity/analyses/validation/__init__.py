"""The model against a user's own data."""
