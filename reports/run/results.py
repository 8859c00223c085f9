"""A run's results: what is stored, what `run` gives back and what the report is drawn from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from reports.history import promise_caveats
from reports.questions import answers
from scenarios.bound import Bound
from scenarios.calibration import Calibration
from scenarios.sacrifices import Sacrifice, sacrifices, sentences
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from simulator.results.backtest import Backtest
from simulator.results.recovery import Recovery
from simulator.results.stress import Stress
from simulator.results.validation import Comparison, TargetVerdict, Validation
from solvers.solution import Overlap, SolveSummary

if TYPE_CHECKING:  # it loads the log readers, which drawing does not need
    from scenarios.discovery import DiscoverySummary


@dataclass(frozen=True)
class MethodResult:
    """A schedule and all that is known of it so far. One that we did not solve has no `summary`.

    Beside a `validation` with fixed durations, there may be a second one `under_wait`.
    """

    name: str
    schedule: Schedule
    validation: Validation | None = None
    summary: SolveSummary | None = None
    overlaps: tuple[Overlap, ...] = ()
    stress: Stress | None = None
    backtest: Backtest | None = None
    calibration: Calibration | None = None
    under_wait: Validation | None = None

    @property
    def validated(self) -> Validation:
        """The validation, for code that is only ever given results that have one."""
        assert self.validation is not None
        return self.validation

    @property
    def on_time(self) -> Validation | None:
        """The runs with real durations, which count the cases that are on time."""
        waits = self.validation and self.validation.policy == "wait"
        return self.validation if waits else self.under_wait

    @property
    def as_booked(self) -> Validation | None:
        """The runs with fixed durations, which test the bound."""
        return self.validation if self.validation and self.validation.policy != "wait" else None

    @property
    def shown(self) -> Validation:
        """The runs that are closest to what will really happen."""
        return self.on_time or self.validated

    @property
    def holds(self) -> bool:
        return self.validated.verdict == self.shown.verdict == "holds"

    @property
    def refutations(self) -> tuple[str, ...]:
        both = filter(None, [self.as_booked, self.on_time])
        return tuple(sentence for found in both for sentence in found.refutations)

    @property
    def meets_request(self) -> bool:
        """With fixed durations: the bound holds, and reaches the target and each case's minimum."""
        found = self.validated
        if self.as_booked or found.target is None:
            is_met = found.target_verdict == "met"
        else:
            is_met = found.expected_feasible >= found.target - TARGET_TOLERANCE
        if self.summary and self.summary.probability_asked is not None:
            is_met = self.schedule.probability is not None  # claimed only if it is enough
        return self.holds and is_met and not self.below_minimum

    @property
    def target_verdict(self) -> TargetVerdict | None:
        """Of the runs `shown`. Where they leave it open, a claim that holds settles it."""
        found = self.shown
        asked = self.summary and self.summary.probability_asked
        if asked and found.probability is None and found.at_least:
            low, high = found.at_least.low, found.at_least.high
            return "met" if low >= asked else "missed" if high < asked else "undecided"
        claim, target = found.expected_on_time, found.target
        is_claimed = claim is not None and target is not None and claim >= target - TARGET_TOLERANCE
        is_settled = found.target_verdict == "undecided" and is_claimed and self.holds
        return "met" if is_settled else found.target_verdict

    @property
    def is_punctual(self) -> bool:
        """With real durations: the target is on time, and no case is shown to miss its minimum."""
        found = self.on_time
        return bool(found and self.holds and self.target_verdict == "met" and not found.below_floor)

    @property
    def short_of_minimum(self) -> tuple[str, ...]:
        """The ids of the cases that miss their `min_feasibility`, by the runs `shown`."""
        return self.on_time.below_floor if self.on_time else self.below_minimum

    @property
    def below_minimum(self) -> tuple[str, ...]:
        """The ids of the cases that are promised less than their `min_feasibility`."""
        return tuple(
            case.id
            for case, tested in zip(self.schedule.cases, self.validated.cases, strict=True)
            if tested.bound < (case.min_feasibility or 0.0) - TARGET_TOLERANCE
        )

    @property
    def breaks_on_real_cases(self) -> bool:
        """Whether the backtest contradicts a promise. Under `wait`, only a claim is one."""
        test = self.backtest
        is_promised = test and (test.policy != "wait" or test.expected_on_time is not None)
        return bool(test and is_promised and not test.promise_kept)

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
        """What the promise says of a single day, and what the scenario's log says about it."""
        real = self.on_time
        promised = real.expected_on_time or real.simulated.mean if real else self.bound.lower
        return [*answers(self.summary, self.shown), *promise_caveats(self.schedule, promised)]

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
    """Schedules with different names for the same scenario and cases.

    The harness picks the `best` with fixed durations, and the one `recommended` for handing out.
    """

    methods: tuple[MethodResult, ...]
    best: str | None = None
    recommended: str | None = None
    discovery: DiscoverySummary | None = None
    comparison: Comparison | None = None
    unsolved: Mapping[str, str] = field(default_factory=dict)  # why a method has no schedule
    versions: Mapping[str, str] = field(default_factory=dict)

    @property
    def chosen(self) -> MethodResult:
        """The schedule to lead with."""
        return next(each for each in self.methods if each.name == (self.recommended or self.best))
