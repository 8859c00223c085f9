"""Solving a model by one of the methods."""

from solvers import solve as entry
from solvers.parameters import SolveParameters


def solve(model, method, start=None, **parameters):
    parameters = SolveParameters(plan=model.plan, max_iterations=model.max_iterations, **parameters)
    return entry.solve(model, method, parameters, start)
