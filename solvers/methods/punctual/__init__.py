"""The punctual method: the earliest finish at which the target is on time, as durations vary."""

from solvers.methods.punctual.method import solve

__all__ = ["solve"]
