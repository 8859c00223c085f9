"""The problem, compiled once into the tables that planning, the bound and all searches read."""
