"""The integrated method: plans, timing, assignment and overlaps, chosen together."""

from solvers.integrated.method import solve_integrated

__all__ = ["solve_integrated"]
