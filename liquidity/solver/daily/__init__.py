"""Day-by-day schedules: a convex problem, its solution, and a bound that proves it."""
