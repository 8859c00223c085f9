"""How to solve, whichever the problem and the method."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf
from typing import TYPE_CHECKING, get_args

from scenarios.cores import worker_count
from scenarios.errors import InputError, suggest
from solvers.methods import PlanKind

if TYPE_CHECKING:
    from solvers.budget import Budget

# Leaves time for starting up and certifying within ten seconds.
REPLAN_SECONDS = 7.0


@dataclass(frozen=True, kw_only=True)
class SolveParameters:
    """Each field is a keyword of `solve` and `run`."""

    plan: PlanKind | None = None  # how far plans may differ; None for the method's own default
    max_iterations: int | None = None  # of any loop; None for as many as help
    time_limit: float = 10.0  # seconds
    work_limit: float | None = None  # in its place: seconds of counted work, which is repeatable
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
        if self.work_limit is not None and not 0 < self.work_limit < inf:
            raise InputError(
                f"`work_limit` is {self.work_limit}. Use a number above 0; 1 is about a second."
            )
        if not 0 <= self.seed < 2**63:
            raise InputError(f"`seed` is {self.seed}. Use a whole number from 0 to {2**63 - 1}.")
        worker_count(self.workers)

    @property
    def limit(self) -> float:
        """The seconds of time or of work."""
        return self.work_limit or self.time_limit

    def limited_to(self, seconds: float) -> SolveParameters:
        if self.work_limit is None:
            return replace(self, time_limit=seconds)
        return replace(self, work_limit=seconds)

    def budget(self) -> Budget:
        """It begins now."""
        from solvers.budget import Budget  # loads numba, which the command line's help does without

        work = self.work_limit is not None
        return Budget.of(self.limit, worker_count(self.workers), self.seed, work=work)
