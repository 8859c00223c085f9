"""What a solver is asked for."""

from dataclasses import dataclass
from math import gcd, inf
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

    @property
    def threshold(self) -> float:
        """The feasibility that meets the target and all floors if every case has it (θ)."""
        return max(self.target / len(self.cases), *self.floors)

    def time_grain(self, before: float = inf) -> int:
        """A unit of which some optimal schedule's times are all multiples.

        Shifted left with no new overlap, a slot starts at a release or where a slot or window
        ends. Only windows that end `before` the schedule's horizon matter.
        """
        scenario = self.scenario
        durations = (duration for able in scenario.durations.values() for duration in able.values())
        ends = (end for spans in scenario.unavailable.values() for _, end in spans if end < before)
        return gcd(*durations, *ends, *{case.release for case in self.cases}) or 1

    def is_met_by(self, bound: Bound) -> bool:
        """Whether the lower figures reach the target and every case's floor."""
        asked = zip((bound.lower, *bound.case_lower), (self.target, *self.floors), strict=True)
        return all(reached >= least - TARGET_TOLERANCE for reached, least in asked)
