"""What a user's own method is given."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from scenarios.calendars.horizon import first_horizon
from scenarios.calendars.windows import expand
from scenarios.errors import InputError, suggest
from scenarios.plan import Plan
from scenarios.process import Process
from scenarios.schedule import Case, CaseRequest, Schedule, Slot
from scenarios.unrolled import Unrolled, unroll_each
from solvers import problem as solver_problem
from solvers.budget import Budget
from solvers.chance.plans import plans_for
from solvers.feasibility import certify
from solvers.methods import PlanKind
from solvers.model.model import Model
from solvers.parameters import SolveParameters
from solvers.planning import feasibility

if TYPE_CHECKING:
    from harness.inputs import ScenarioSource


@dataclass(frozen=True)
class PlannedSlot:
    """An activity of a plan that still lacks a resource and a time."""

    activity: str
    need: float  # the chance that the case needs it
    predecessors: tuple[int, ...]  # the positions of the slots that must end first; all are lower
    durations: Mapping[str | None, int]  # by who can do it; a wait has the one resource None
    same_resource_as: int | None  # the position of an earlier slot whose resource it must have


@dataclass(frozen=True)
class CasePlan:
    """The slots to book for a `case`. It stays within them with the chance `feasibility`."""

    case: CaseRequest
    slots: tuple[PlannedSlot, ...]
    feasibility: float
    _plan: Plan = field(repr=False)
    _unrolled: Unrolled = field(repr=False)

    def exclusive(self, first: int, second: int) -> bool:
        """Whether the slots at two positions are never both needed, and so overlap for free."""
        return self._unrolled.exclusive(first, second)

    def booked(self, slots: Iterable[Slot]) -> Case:
        """The case with a booked slot for each planned one, in their order."""
        return self.case.booked(self._plan, tuple(slots))


@dataclass(frozen=True, repr=False)
class Problem(solver_problem.Problem):
    """What a method of your own is called with.

    Within `time_limit` seconds, book the `cases` of the `scenario` so that `target` of them are
    expected to be feasible, each with at least its `min_feasibility`.
    """

    time_limit: float = SolveParameters.time_limit
    seed: int = SolveParameters.seed
    plan: PlanKind = "uniform"
    max_iterations: int | None = None

    def __repr__(self) -> str:
        return f"<Problem: {self.target:g} of {len(self.cases)} cases of {self.scenario.name!r}>"

    @classmethod
    def of(cls, scenario: ScenarioSource, **keywords: Any) -> Problem:
        """One to try a method on by hand. Takes the keywords of `solve` that say what to book."""
        from harness.guests import by_hand  # loads pandas, which a guest's process does without

        request = by_hand.of(scenario, **keywords)
        staffed, clock = request.scenario, request.clock
        if clock is not None and staffed.calendar is not None:
            staffed = expand(staffed, clock, first_horizon(staffed, clock, request.cases))
        keys = ("max_stay", "tolerance", "probability", "horizon")
        limits = {key: getattr(request, key) for key in keys}
        return cls(staffed, request.cases, request.target, **limits)

    def plans(self, target: float | None = None, plan: PlanKind | None = None) -> list[CasePlan]:
        """For each case, the plan of those that reach `target` with the least superfluous slots.

        They reach it if nothing overlaps, so a method that overbooks asks for more than it needs.
        Planning takes at most half of the time limit; if it needs that, the plans may not be best.
        """
        model = Model(
            **{
                each.name: getattr(self, each.name)
                for each in fields(Model)
                if each.name != "sample"
            }
        )
        kind = SolveParameters(plan=plan).plan or self.plan
        model = replace(model, target=self.target if target is None else target, plan=kind)
        plans = plans_for(model, Budget.of(self.time_limit / 2)).plans
        laid_out = unroll_each(model.process_of, plans)
        kinds = list(zip(model.process_of, plans, strict=True))
        parts = {
            (process, own): (_slots(process, flat), feasibility(process.tree, own), own, flat)
            for (process, own), flat in dict(zip(kinds, laid_out, strict=True)).items()
        }
        return [CasePlan(case, *parts[key]) for case, key in zip(self.cases, kinds, strict=True)]

    def place(self, slot: PlannedSlot, resource: str | None, earliest: int) -> Slot:
        """`slot` on `resource`, at the first time from `earliest` on that they are not away."""
        if resource not in slot.durations:
            remedy = suggest(str(resource), map(str, slot.durations))
            raise InputError(f"{resource!r} cannot do {slot.activity!r}. {remedy}")
        start, duration = earliest, slot.durations[resource]
        windows = () if resource is None else self.scenario.unavailable.get(resource, ())
        following = bisect_right(windows, start, key=lambda window: window[1])
        while following < len(windows) and windows[following][0] < start + duration:
            start, following = windows[following][1], following + 1
        return Slot(slot.activity, resource, start, start + duration)

    def schedule(self, cases: Iterable[Case]) -> Schedule:
        """The schedule of these booked cases, which may come in any order."""
        priority = {case.id: position for position, case in enumerate(self.cases)}
        ordered = sorted(cases, key=lambda case: priority.get(case.id, len(priority)))
        return Schedule(self.scenario, tuple(ordered), self.target, max_stay=self.max_stay)

    def feasibility(self, schedule: Schedule) -> tuple[float, ...]:
        """Each case's chance under a schedule that may have overlaps. The sum is the bound."""
        return certify(schedule, workers=1).case_lower


def _slots(process: Process, plan: Unrolled) -> tuple[PlannedSlot, ...]:
    group_of = {activity: group for group in process.same_resource for activity in group}
    firsts: dict[tuple[str, ...], int] = {}
    slots = []
    for position, activity in enumerate(plan.activities):
        durations: dict[str | None, int] = {}
        leader = position
        if activity in process.waits:
            durations[None] = process.waits[activity]
        else:
            able = list(process.durations[activity])
            if group := group_of.get(activity):
                able, leader = process.able_for_all(group), firsts.setdefault(group, position)
            durations.update((name, process.durations[activity][name]) for name in able)
        before, follows = plan.predecessors[position], None if leader == position else leader
        slots.append(PlannedSlot(activity, plan.need[position], before, durations, follows))
    return tuple(slots)
