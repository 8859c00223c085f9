"""What a solver is asked for."""

from dataclasses import dataclass
from typing import Literal

from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest

Method = Literal["baseline", "decomposed", "integrated"]
PlanKind = Literal["uniform", "per-case", "per-iteration"]


@dataclass(frozen=True)
class Problem:
    """Book `cases`, given in priority order, so that `target` of them are expected to be feasible.

    Each case also reaches its own `min_feasibility`. No loop is planned for more than
    `max_iterations`; None allows as many as help.
    """

    scenario: Scenario
    cases: tuple[CaseRequest, ...]
    target: float
    plan: PlanKind
    max_iterations: int | None = None

    @property
    def floors(self) -> tuple[float, ...]:
        """Each case's least feasibility."""
        return tuple(case.min_feasibility or 0.0 for case in self.cases)
