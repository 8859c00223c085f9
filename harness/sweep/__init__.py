"""Evaluation sweeps: a grid of solves and validations, run on Dask and stored cell by cell."""
