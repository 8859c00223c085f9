"""The integrated method: plans, timing, assignment and overlaps, chosen together."""

from solvers.methods.integrated.method import solve

__all__ = ["solve"]
