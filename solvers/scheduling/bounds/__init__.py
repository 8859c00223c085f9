"""Proven lower bounds on the makespan, and what they teach about good assignments."""
