"""A day under way: the work that a log shows so far, and what is left of each case."""
