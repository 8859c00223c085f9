"""What a solver is asked for."""

from dataclasses import dataclass
from typing import Literal

from scenarios.bound import Bound
from scenarios.scenario import Scenario
from scenarios.schedule import TARGET_TOLERANCE, CaseRequest

Method = Literal["baseline", "decomposed", "integrated"]
PlanKind = Literal["uniform", "per-case", "per-iteration"]

DEFAULT_PLAN: dict[Method, PlanKind] = {
    "baseline": "uniform",
    "decomposed": "uniform",
    "integrated": "per-iteration",
}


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

    def is_met_by(self, bound: Bound) -> bool:
        """Whether the lower figures reach the target and every case's floor."""
        asked = zip((bound.lower, *bound.case_lower), (self.target, *self.floors), strict=True)
        return all(reached >= least - TARGET_TOLERANCE for reached, least in asked)
