"""What a schedule had promised, and how much of that is owed to the cases that are left."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum, hypot
from statistics import fmean

from scenarios.schedule import TARGET_TOLERANCE, CaseRequest, Schedule
from simulator.waiting.fresh import on_time_ends
from solvers.feasibility import certify
from solvers.planning.measures import feasibility
from solvers.replanning.judging import BOUND_EFFORT

_RUNS, _STREAM = 4_000, 9  # certifying takes the first streams
_CASE_NOISE = 0.032  # four standard errors of a share in so many runs
_TOTAL_ERRORS = 8  # half for these runs, and half for the margin of certifying


@dataclass(frozen=True)
class Promise:
    """`parts` divide the target among the cases by their `chances`."""

    chances: Mapping[str, float]
    parts: Mapping[str, float]
    floors: Mapping[str, float | None]
    noise: float
    usual_fit: float  # the mean chance that a case stays within its plan

    @classmethod
    def of(cls, schedule: Schedule, seed: int, workers: int) -> "Promise":
        """A target that the schedule itself misses counts as what it reaches."""
        if schedule.tolerance is None:
            chances = list(certify(schedule, effort=BOUND_EFFORT, workers=workers).case_lower)
            sure, noise = fsum(chances), TARGET_TOLERANCE
        else:
            done = on_time_ends(schedule, _RUNS, seed, _STREAM, workers)
            is_on_time = done <= schedule.promised_finish
            chances, totals = is_on_time.mean(axis=0).tolist(), is_on_time.sum(axis=1)
            is_random = any(process.is_random for process in set(schedule.processes))
            # Runs that all agree still leave a doubt.
            doubt = (
                is_random * _TOTAL_ERRORS * hypot(totals.std() / _RUNS**0.5, len(chances) / _RUNS)
            )
            sure, noise = max(0.0, totals.mean() - doubt), _CASE_NOISE * is_random
            if (claim := schedule.expected_on_time) and claim <= totals.mean() + doubt:
                sure = claim
        target = sure if schedule.target is None else min(schedule.target, sure)
        scale = float(target / fsum(chances)) if any(chances) else 0.0
        ids = [case.id for case in schedule.cases]
        plans = zip(schedule.processes, schedule.cases, strict=True)
        return cls(
            dict(zip(ids, chances, strict=True)),
            {name: scale * chance for name, chance in zip(ids, chances, strict=True)},
            {case.id: case.min_feasibility for case in schedule.cases},
            noise,
            fmean(feasibility(process.tree, case.plan) for process, case in plans),
        )

    def target_for(self, cases: Sequence[CaseRequest]) -> float:
        """The same share of the cases, unless those that are left had been promised less."""
        share = fmean(self.parts.values())
        owed = fsum(self.parts.get(case.id, share) for case in cases)
        return round(min(share * len(cases), owed), 10)

    def floor_for(self, case: CaseRequest) -> CaseRequest:
        """A new case gets the floor that all had. One that the schedule never kept is let go."""
        floor = case.min_feasibility
        if case.id not in self.floors and floor is None:
            return replace(
                case, min_feasibility=min(f or 0.0 for f in self.floors.values()) or None
            )
        if (
            floor
            and floor == self.floors.get(case.id)
            and self.chances[case.id] + self.noise < floor
        ):
            return replace(case, min_feasibility=None)
        return case
