"""Running CP-SAT within a budget."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from solvers.budget import Budget
from solvers.model.arrays import Ints
from solvers.model.staffing import openings_within


@dataclass(frozen=True)
class Outcome:
    """`values` is None without a solution, because CP-SAT would then answer with rubbish."""

    values: cp_model.CpSolver | None
    proven: bool  # optimal, or infeasible if there are no values
    objective_bound: float


def run_cpsat(model: cp_model.CpModel, budget: Budget, **parameters: Any) -> Outcome:
    """Solve `model` until it is proven or the budget is spent."""
    if budget.spent:
        return Outcome(None, False, 0.0)
    solver = cp_model.CpSolver()
    settings = {
        "max_time_in_seconds": budget.seconds_left,
        "num_workers": budget.workers,
        "random_seed": budget.seed % 2**31,
        "catch_sigint_signal": False,  # its handler would break Python's for good
    }
    for name, value in (settings | parameters).items():
        setattr(solver.parameters, name, value)
    # Python handles signals in this thread only, so the solver gets another.
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model)
        try:
            while not solving.done() and not budget.spent:
                wait([solving], timeout=0.05)
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], timeout=0.05)
    status = solving.result()
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"invalid CP-SAT model: {model.validate()}")
    solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    proven = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return Outcome(solver if solved else None, proven, solver.best_objective_bound)


def allowed_starts(openings: Ints, option: Any, ready: int, due: int) -> cp_model.Domain:
    """The starts at which `option` lies between `ready` and `due` and overlaps no window."""
    starts = openings_within(openings, option, ready, due) - np.array([0, option["duration"]])
    return cp_model.Domain.from_intervals(starts.tolist())
