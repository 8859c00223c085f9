"""Proofs for the integrated problem: the paper's exact model, and quick lower bounds."""

from solvers.exact.bounds import makespan_lower_bound
from solvers.exact.solve import ExactResult, is_small, solve_exactly
from solvers.exact.timeline import NEVER

__all__ = ["NEVER", "ExactResult", "is_small", "makespan_lower_bound", "solve_exactly"]
