"""How to solve, whichever the problem and the method."""

from dataclasses import dataclass
from math import inf
from typing import get_args

from scenarios.cores import worker_count
from scenarios.errors import InputError, suggest
from solvers.methods import PlanKind


@dataclass(frozen=True, kw_only=True)
class SolveParameters:
    """Each field is a keyword of `solve` and `run`."""

    plan: PlanKind | None = None  # how far plans may differ; None for the method's own default
    max_iterations: int | None = None  # of any loop; None for as many as help
    time_limit: float = 10.0  # seconds
    workers: int | None = None  # threads; None for all cores
    seed: int = 0

    def __post_init__(self) -> None:
        if self.plan is not None and self.plan not in get_args(PlanKind):
            raise InputError(f"`plan` is {self.plan!r}. {suggest(self.plan, get_args(PlanKind))}")
        if self.max_iterations is not None and self.max_iterations < 1:
            raise InputError(
                f"`max_iterations` is {self.max_iterations}. Use 1 or more, or leave it out."
            )
        if not 0 < self.time_limit < inf:
            raise InputError(f"`time_limit` is {self.time_limit}. Use a number of seconds above 0.")
        if not 0 <= self.seed < 2**63:
            raise InputError(f"`seed` is {self.seed}. Use a whole number from 0 to {2**63 - 1}.")
        worker_count(self.workers)
