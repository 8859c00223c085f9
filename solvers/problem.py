"""What a solver is asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from math import fsum

from scenarios.scenario import Scenario
from scenarios.schedule import TARGET_TOLERANCE, CaseRequest, whole_cases


@dataclass(frozen=True)
class Problem:
    """Book `cases`, given in priority order, so that `target` of them are expected to be feasible.

    Each case also reaches its own `min_feasibility`. With a `probability`, at least `target` cases
    get through with that chance. With a `horizon` the target is 0: the most expected cases are to
    be booked by then, and the others are left out.
    """

    scenario: Scenario
    cases: tuple[CaseRequest, ...]
    target: float
    max_stay: int | None = field(default=None, kw_only=True)  # from first start to last end
    # For a method that counts on-time cases; None for one that suits the durations.
    tolerance: int | None = field(default=None, kw_only=True)
    probability: float | None = field(default=None, kw_only=True)
    horizon: int | None = field(default=None, kw_only=True)

    @property
    def at_least(self) -> int:
        """The number of cases that `probability` is about."""
        return whole_cases(self.target)

    @property
    def least_mean(self) -> float:
        """No schedule with fewer expected cases meets the request."""
        return self.target if self.probability is None else self.at_least * self.probability

    @cached_property
    def floors(self) -> tuple[float, ...]:
        """Each case's least feasibility."""
        return tuple(case.min_feasibility or 0.0 for case in self.cases)

    @property
    def threshold(self) -> float:
        """The feasibility that meets the target and all floors if every case has it (θ)."""
        return max(self.target / len(self.cases), *self.floors)

    def is_met_by(self, chances: tuple[float, ...], mean: float | None = None) -> bool:
        """Whether cases with these chances reach their floors, and the target or another `mean`."""
        aims = self.target if mean is None else mean, *self.floors
        asked = zip((fsum(chances), *chances), aims, strict=True)
        return all(reached >= least - TARGET_TOLERANCE for reached, least in asked)
