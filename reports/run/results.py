"""A run's results: what is stored, what `run` gives back and what the report is drawn from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from reports.history import promise_caveats
from scenarios.bound import Bound
from scenarios.calibration import Calibration
from scenarios.sacrifices import Sacrifice, sacrifices, sentences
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
    """A schedule and all that is known of it so far. One that we did not solve has no `summary`."""

    name: str
    schedule: Schedule
    validation: Validation | None = None
    summary: SolveSummary | None = None
    overlaps: tuple[Overlap, ...] = ()
    stress: Stress | None = None
    backtest: Backtest | None = None
    calibration: Calibration | None = None

    @property
    def validated(self) -> Validation:
        """The validation, for code that is only ever given results that have one."""
        assert self.validation is not None
        return self.validation

    @property
    def holds(self) -> bool:
        return self.validated.verdict == "holds"

    @property
    def meets_request(self) -> bool:
        """Whether the bound holds and reaches the target and every case's own minimum."""
        return self.holds and self.validated.target_verdict == "met" and not self.below_minimum

    @property
    def below_minimum(self) -> tuple[str, ...]:
        """The ids of the cases that are promised less than their `min_feasibility`."""
        return tuple(
            case.id
            for case, tested in zip(self.schedule.cases, self.validated.cases, strict=True)
            if tested.bound < (case.min_feasibility or 0.0) - TARGET_TOLERANCE
        )

    @property
    def recovery(self) -> Recovery | None:
        return self.stress.recovery if self.stress else None

    @property
    def bound(self) -> Bound:
        """The bound that was put to the test."""
        cases = self.validated.cases
        return Bound(tuple(case.bound for case in cases), tuple(case.bound_upper for case in cases))

    @property
    def sacrificed(self) -> tuple[str, ...]:
        """The ids of the cases under half the average feasibility."""
        return tuple(self.schedule.cases[position].id for position in self.bound.sacrificed)

    @cached_property
    def sacrifices(self) -> tuple[Sacrifice, ...]:
        return sacrifices(self.schedule, self.bound)

    @property
    def caveats(self) -> list[str]:
        """What the log behind the scenario says about this schedule's promise."""
        claim = self.schedule.expected_on_time
        return list(promise_caveats(self.schedule, self.bound.lower if claim is None else claim))

    @property
    def sacrifice_sentences(self) -> list[str]:
        """Who is given up on, then the remedy. One who may wait is not."""
        lost = [each for each in self.sacrifices if each.kind != "may wait"]
        if not lost:
            return []
        if self.schedule.tolerance is not None:
            remedy = "To book everybody, raise `min_case_feasibility`."
        elif self.sacrificed:
            floor = f"`min_case_feasibility={self.bound.fair_floor:g}`"
            remedy = f"To give every case a fair chance, add {floor}. It may take longer."
        else:
            remedy = "To forbid that, raise `min_case_feasibility`. It may take longer."
        return [*sentences(self.schedule, lost), remedy]


@dataclass(frozen=True, kw_only=True)
class RunResults:
    """Schedules with different names for the same scenario and cases. The harness picks `best`."""

    methods: tuple[MethodResult, ...]
    best: str | None = None
    discovery: DiscoverySummary | None = None
    comparison: Comparison | None = None
    unsolved: Mapping[str, str] = field(default_factory=dict)  # why a method has no schedule
    versions: Mapping[str, str] = field(default_factory=dict)
