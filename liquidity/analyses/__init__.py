"""Each question that a user can ask, declared once for every front end."""
