"""The settings of a blotter in, and the tables of schedules out."""
