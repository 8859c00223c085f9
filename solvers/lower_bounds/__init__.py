"""Proven lower bounds on the makespan, for all methods."""
