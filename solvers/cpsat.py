"""Running CP-SAT within a budget."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from solvers.budget import Budget
from solvers.model.arrays import Ints
from solvers.model.staffing import openings_within
from solvers.work import charge, meanwhile


@dataclass(frozen=True)
class Outcome:
    """`values` is None without a solution, because CP-SAT would then answer with rubbish."""

    values: cp_model.CpSolver | None
    proven: bool  # optimal, or infeasible if there are no values
    objective_bound: float


def run_cpsat(
    model: cp_model.CpModel, budget: Budget, seconds_a_unit: float = 6.0, **parameters: Any
) -> Outcome:
    """Solve `model` until it is proven or the budget is spent.

    What a unit of CP-SAT's deterministic time takes depends on the kind of model.
    """
    if budget.spent:
        return Outcome(None, False, 0.0)
    solver, seconds = cp_model.CpSolver(), budget.seconds_left
    settings = {
        "max_time_in_seconds": seconds,
        "num_workers": budget.workers,
        "random_seed": budget.seed % 2**31,
        "catch_sigint_signal": False,  # its handler would break Python's for good
        **parameters,
    }
    if budget.counts_work:  # only a lone worker repeats itself
        work = seconds / seconds_a_unit
        settings |= {"max_time_in_seconds": inf, "max_deterministic_time": work, "num_workers": 1}
    for name, value in settings.items():
        setattr(solver.parameters, name, value)
    with meanwhile(seconds / 2):
        status = _solve(solver, model, budget)
    if budget.counts_work and budget.interrupt.is_set():  # how far it had got is a matter of luck
        return Outcome(None, False, 0.0)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"invalid CP-SAT model: {model.validate()}")
    solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    proven = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    size = len(model.proto.constraints) + len(model.proto.variables)
    searched = min(seconds_a_unit * solver.deterministic_time, seconds) if proven else seconds
    charge(0.002 + 3e-5 * size + searched)
    return Outcome(solver if solved else None, proven, solver.best_objective_bound)


def _solve(solver: cp_model.CpSolver, model: cp_model.CpModel, budget: Budget) -> Any:
    """Python handles signals in this thread only, so the solver gets another."""
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model)
        try:
            while not solving.done() and budget.seconds_left:
                wait([solving], timeout=0.05)
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], timeout=0.05)
    return solving.result()


def allowed_starts(openings: Ints, option: Any, ready: int, due: int) -> cp_model.Domain:
    """The starts at which `option` lies between `ready` and `due` and overlaps no window."""
    starts = openings_within(openings, option, ready, due) - np.array([0, option["duration"]])
    return cp_model.Domain.from_intervals(starts.tolist())
