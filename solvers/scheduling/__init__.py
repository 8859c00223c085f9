"""Conflict-free scheduling of given plans: only exclusive slots of one case share a resource."""

from solvers.scheduling.booking import book

__all__ = ["book"]
