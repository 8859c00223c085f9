"""What the run report is drawn from."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from scenarios.bound import Bound
from scenarios.calibration import Calibration
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from simulator.results.backtest import Backtest
from simulator.results.recovery import Recovery
from simulator.results.stress import Stress
from simulator.results.validation import Comparison, Validation
from solvers.solution import SolveSummary

if TYPE_CHECKING:  # these load the log readers and numba, which drawing does not need
    from scenarios.discovery import DiscoverySummary
    from solvers.feasibility.overlaps import Overlap


@dataclass(frozen=True)
class MethodResult:
    """A schedule and all that is known of it. One that we did not solve has no `summary`."""

    name: str
    schedule: Schedule
    validation: Validation
    summary: SolveSummary | None = None
    overlaps: tuple[Overlap, ...] = ()
    stress: Stress | None = None
    backtest: Backtest | None = None
    calibration: Calibration | None = None

    @property
    def holds(self) -> bool:
        return self.validation.verdict == "holds"

    @property
    def meets_request(self) -> bool:
        """Whether the bound holds and reaches the target and every case's own minimum."""
        return self.holds and self.validation.target_verdict == "met" and not self.below_minimum

    @property
    def below_minimum(self) -> tuple[str, ...]:
        """The ids of the cases that are promised less than their `min_feasibility`."""
        return tuple(
            case.id
            for case, judged in zip(self.schedule.cases, self.validation.cases, strict=True)
            if judged.bound < (case.min_feasibility or 0.0) - TARGET_TOLERANCE
        )

    @property
    def recovery(self) -> Recovery | None:
        return self.stress.recovery if self.stress else None

    @property
    def bound(self) -> Bound:
        """The bound that was put to the test."""
        cases = self.validation.cases
        return Bound(tuple(case.bound for case in cases), tuple(case.bound_upper for case in cases))

    @property
    def sacrificed(self) -> tuple[str, ...]:
        """The ids of the cases under half the average feasibility."""
        return tuple(self.schedule.cases[position].id for position in self.bound.sacrificed)


@dataclass(frozen=True)
class RunReport:
    """One or more schedules, with different names, for the same scenario and cases."""

    methods: tuple[MethodResult, ...]
    discovery: DiscoverySummary | None = None
    comparison: Comparison | None = None
    unsolved: tuple[tuple[str, str], ...] = ()  # methods without a schedule, and why
    versions: Mapping[str, str] = field(default_factory=dict)
    back_link: tuple[str, str] | None = None  # address and text
    spell: Callable[[str], str] = str  # words the options in a message as the reader types them

    @property
    def best(self) -> MethodResult:
        """The shortest schedule that meets the request, or else the one that does most cases."""
        if good := [result for result in self.methods if result.meets_request]:
            return min(
                good,
                key=lambda result: (
                    result.schedule.makespan,
                    len(result.sacrificed),
                    -round(result.validation.expected_feasible, 6),
                ),
            )
        return max(
            self.methods, key=lambda result: (result.holds, result.validation.simulated.mean)
        )
