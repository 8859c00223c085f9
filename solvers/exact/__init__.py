"""Proofs for the integrated problem: the paper's exact model, and quick lower bounds."""

from solvers.exact.bounds import makespan_lower_bound
from solvers.exact.timeline import NEVER

__all__ = ["NEVER", "makespan_lower_bound"]
