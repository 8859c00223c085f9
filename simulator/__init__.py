"""Draws, engines, intervals, stress tests and backtests. Never imports the solvers."""
