"""The paper's exact model of the integrated problem, which proves small schedules optimal."""

from solvers.methods.exact.solve import ExactResult, is_small, solve_exactly

__all__ = ["ExactResult", "is_small", "solve_exactly"]
