"""The model: a problem with its resources, activities and processes numbered."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from math import gcd
from typing import Any

import numpy as np
from immutabledict import immutabledict

from scenarios.plan import Plan
from scenarios.process import Process
from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import walk
from scenarios.unrolled import Unrolled, unroll_each
from solvers.methods import PlanKind
from solvers.model.arrays import NEVER, NONE, Flags, Ints
from solvers.model.plans import CompiledPlan
from solvers.model.staffing import OpenTime, Staffing
from solvers.problem import Problem

_Activity = tuple[str, Mapping[Any, int]]  # a name, and its durations by resource or None
# How many of some simulated runs under `hold` had 0, 1, … feasible cases.
Sampler = Callable[[Schedule], Ints]


@dataclass(frozen=True)
class Model(Problem):
    """A problem and the plans that are allowed for it. Each table is compiled on first use.

    No loop is planned for more than `max_iterations`; None allows as many as help.
    """

    plan: PlanKind = "per-iteration"
    max_iterations: int | None = None
    # Without it, overlaps can meet a `probability` only as far as that can be proven.
    sample: Sampler | None = field(default=None, compare=False, kw_only=True)

    @classmethod
    def of(cls, schedule: Schedule) -> Model:
        """The problem that `schedule` answers."""
        cases = tuple(case.request for case in schedule.cases)
        return cls(schedule.scenario, cases, schedule.target or 0.0, max_stay=schedule.max_stay)

    @cached_property
    def process_of(self) -> tuple[Process, ...]:
        """Each case's process."""
        return tuple(map(self.scenario.process_of, self.cases))

    @cached_property
    def processes(self) -> Mapping[Process, Ints]:
        """The distinct processes, each with the positions of its cases."""
        cases: dict[Process, list[int]] = {}
        for position, process in enumerate(self.process_of):
            cases.setdefault(process, []).append(position)
        return {process: np.array(positions) for process, positions in cases.items()}

    @cached_property
    def releases(self) -> Ints:
        return np.array([case.release for case in self.cases], np.int64)

    @cached_property
    def deadlines(self) -> Ints:
        """`NEVER` for a case without one."""
        return np.array([NEVER if c.deadline is None else c.deadline for c in self.cases], np.int64)

    @property
    def longest_stay(self) -> int:
        """`max_stay`, or `NEVER` without one."""
        return NEVER if self.max_stay is None else self.max_stay

    @property
    def has_time_limits(self) -> bool:
        return bool(min(self.deadlines.min(), self.longest_stay) < NEVER)

    @cached_property
    def resources(self) -> Mapping[str | None, int]:
        """Each resource's number. If there are waits, None comes last, with the number `nobody`."""
        has_waits = any(process.waits for process in self.processes)
        names = [*self.scenario.resources, *[None] * has_waits]
        return {name: number for number, name in enumerate(names)}

    @property
    def nobody(self) -> int:
        """The resource in a wait's only option. It is never away, and its slots never conflict."""
        return len(self.scenario.resources)

    @cached_property
    def open_times(self) -> tuple[OpenTime, ...]:
        """By resource. Those with the same windows share one object."""
        windows = [self.scenario.unavailable.get(name, ()) for name in self.scenario.resources]
        windows += [()] * (None in self.resources)
        return tuple(map({each: OpenTime(each) for each in set(windows)}.__getitem__, windows))

    @cached_property
    def _activities(self) -> Mapping[_Activity, int]:
        named = (pair for process in self.processes for pair in _activities_of(process))
        return {pair: number for number, pair in enumerate(dict.fromkeys(named))}

    @cached_property
    def activity_numbers(self) -> Mapping[Process, Mapping[str, int]]:
        """Processes share a number for an activity only if they agree on its durations."""
        return {
            process: {pair[0]: self._activities[pair] for pair in _activities_of(process)}
            for process in self.processes
        }

    @cached_property
    def durations(self) -> tuple[Mapping[int, int], ...]:
        """`durations[activity][resource]`, by their numbers."""
        return tuple(
            {self.resources[name]: duration for name, duration in able.items()}
            for _, able in self._activities
        )

    @cached_property
    def is_wait(self) -> Flags:
        """By activity."""
        return np.array([self.nobody in able for able in self.durations], np.bool_)

    @cached_property
    def group_of(self) -> Ints:
        """By activity: its position among the scenario's `same_resource` groups, or `NONE`."""
        groups = self.scenario.same_resource
        number_of = {name: number for number, group in enumerate(groups) for name in group}
        return np.array([number_of.get(name, NONE) for name, _ in self._activities], np.int64)

    def able_for_all(self, activities: Ints) -> Flags:
        """By resource: whether it can do each of these activities."""
        return np.asarray((self.option_of[np.unique(activities)] != NONE).all(axis=0))

    @cached_property
    def staffing(self) -> Staffing:
        return Staffing.of(self.durations, self.open_times)

    @cached_property
    def option_of(self) -> Ints:
        """By activity and resource; `NONE` where the resource cannot do it."""
        options, first_option, _ = self.staffing
        table = np.full((len(self.durations), len(self.resources)), NONE)
        activity = np.arange(len(table)).repeat(np.diff(first_option))
        table[activity, options["resource"]] = np.arange(len(options))
        return table

    def staffing_in_cells(self, cell: int) -> Staffing:
        """The same options, with time counted in cells of this length."""
        return self.staffing if cell == 1 else Staffing.of(self.durations, self.open_times, cell)

    @cached_property
    def first_node(self) -> Mapping[Process, int]:
        """The nodes of all trees are numbered in a row, and each tree's begin here."""
        sizes = (sum(1 for _ in walk(process.tree)) for process in self.processes)
        return dict(zip(self.processes, accumulate(sizes, initial=0), strict=False))

    def time_grain(self, before: int = NEVER) -> int:
        """A unit of which some optimal schedule's times are all multiples.

        Shifted left with no new overlap, a slot starts at a release, where a slot or window ends,
        or `max_stay` before its case ends. Only windows that end `before` the horizon matter.
        """
        durations = (duration for able in self.durations for duration in able.values())
        ends = (end for each in set(self.open_times) for _, end in each.windows if end < before)
        return gcd(*durations, *ends, *set(self.releases.tolist()), self.max_stay or 0) or 1

    def on_grain(self, bound: int) -> int:
        """A makespan bound rounded up to the time grain."""
        grain = self.time_grain()
        return min(-(-bound // grain) * grain, NEVER)

    def compile(self, plans: Sequence[Plan]) -> list[CompiledPlan]:
        """A plan for each case, in the model's numbers."""
        return self.compile_unrolled(unroll_each(self.process_of, plans))

    def compile_unrolled(self, plans: Sequence[Unrolled]) -> list[CompiledPlan]:
        distinct = {id(plan): (plan, p) for plan, p in zip(plans, self.process_of, strict=True)}
        compiled = {
            key: CompiledPlan(plan, self.activity_numbers[process], self.first_node[process])
            for key, (plan, process) in distinct.items()
        }
        return [compiled[id(plan)] for plan in plans]

    def booked(
        self, plans: Sequence[Plan], case: Ints, option: Ints, start: Ints
    ) -> tuple[Case, ...]:
        """Back from numbers: all slots' case, option and start, in order of priority."""
        options, first_option, _ = self.staffing
        names = np.array([name for name, _ in self._activities], dtype=object)
        activities = names.repeat(np.diff(first_option))[option]
        resources = np.array(list(self.resources), dtype=object)[options["resource"][option]]
        end = start + options["duration"][option]
        slots = tuple(map(Slot, activities, resources, start.tolist(), end.tolist()))
        edges = case.searchsorted(np.arange(len(self.cases) + 1)).tolist()
        return tuple(
            request.booked(plan, slots[first:last])
            for request, plan, first, last in zip(self.cases, plans, edges, edges[1:], strict=False)
        )


def _activities_of(process: Process) -> list[_Activity]:
    waits = ((name, immutabledict({None: length})) for name, length in process.waits.items())
    return [*process.durations.items(), *waits]
