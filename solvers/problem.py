"""What a solver is asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from math import fsum

from scenarios.scenario import Scenario
from scenarios.schedule import TARGET_TOLERANCE, CaseRequest


@dataclass(frozen=True)
class Problem:
    """Book `cases`, given in priority order, so that `target` of them are expected to be feasible.

    Each case also reaches its own `min_feasibility`.
    """

    scenario: Scenario
    cases: tuple[CaseRequest, ...]
    target: float
    max_stay: int | None = field(default=None, kw_only=True)  # from first start to last end
    # For a method that counts on-time cases; None for one that suits the durations.
    tolerance: int | None = field(default=None, kw_only=True)

    @cached_property
    def floors(self) -> tuple[float, ...]:
        """Each case's least feasibility."""
        return tuple(case.min_feasibility or 0.0 for case in self.cases)

    @property
    def threshold(self) -> float:
        """The feasibility that meets the target and all floors if every case has it (θ)."""
        return max(self.target / len(self.cases), *self.floors)

    def is_met_by(self, chances: tuple[float, ...]) -> bool:
        """Whether cases with these chances reach the target and their floors."""
        asked = zip((fsum(chances), *chances), (self.target, *self.floors), strict=True)
        return all(reached >= least - TARGET_TOLERANCE for reached, least in asked)
