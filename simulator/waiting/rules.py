"""What both engines are told of a schedule under `wait`, and how their times are judged."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.scenario import Window, merge_windows
from scenarios.schedule import Schedule
from simulator.draws import Bits
from simulator.engines.outcomes import Integers, Outcomes, Times, pack, unpack

# Real times stop here, beyond any finish, so that a time and a slot's number fit in one word.
END_OF_TIME = 2**41 - 1
NEVER = 2**62  # the end of a case that is on time for no finish


@dataclass(frozen=True)
class Rules:
    """`schedule` has a tolerance. No slot begins while its resource is `lost`."""

    schedule: Schedule
    lost: tuple[tuple[str, Window], ...] = ()

    @cached_property
    def closed(self) -> Mapping[str, tuple[Window, ...]]:
        """For each resource, when it begins no slot."""
        scenario, overtime = self.schedule.scenario, self.schedule.allowed_overtime
        closed: dict[str, list[Window]] = {resource: [] for resource in scenario.resources}
        for resource, windows in scenario.unavailable.items():
            closed[resource] += [(start + overtime + 1, end) for start, end in windows]
        for resource, window in self.lost:
            closed[resource].append(window)
        return {
            resource: merge_windows((start, end) for start, end in windows if start < end)
            for resource, windows in closed.items()
        }

    @cached_property
    def deadlines(self) -> Integers:
        """A column with a row for each case."""
        deadlines = (case.deadline for case in self.schedule.cases)
        return np.array([[END_OF_TIME if time is None else time] for time in deadlines])

    @cached_property
    def due(self) -> Integers:
        """The same, with the finish where that is earlier."""
        return np.minimum(self.deadlines, self.schedule.promised_finish)

    def outcomes(self, left: Bits, times: Times, needed_slots: int) -> Outcomes:
        """`left` has the runs in which each case leaves its plan, by the two reasons for that."""
        stayed = ~(left[0] | left[1])
        started_late = times.longest_wait > (self.schedule.tolerance or 0)
        done_late = times.done > self.due
        late = stayed & pack(np.stack([started_late, done_late & ~started_late]))
        on_time = stayed & pack(~(started_late | done_late))
        runs = times.done.shape[1]
        return Outcomes(runs, on_time, np.concatenate([left, late]), needed_slots, times)

    def ends_in_time(self, outcomes: Outcomes) -> Integers:
        """By case and run, its real end; `NEVER` if it leaves its plan or misses its deadline."""
        left = unpack(outcomes.failed[0] | outcomes.failed[1], outcomes.runs).view(bool)
        done = outcomes.real_times.done
        return np.where(left | (done > self.deadlines), NEVER, done)
