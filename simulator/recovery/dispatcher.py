"""An online dispatcher in SimPy: each ready activity goes to whoever would finish it first."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from math import inf
from typing import NamedTuple

import numpy as np
import simpy
from immutabledict import immutabledict

from scenarios.process import Process
from scenarios.scenario import Scenario, Window
from simulator.draws import Draws
from simulator.recovery.busy_times import BusyTimes, Taken
from simulator.recovery.paths import Task, drawn_tasks

# By resource. A slot is live until it ends, proves superfluous or loses its case.
Bookings = Mapping[str, list[Taken]]


class Remainder(NamedTuple):
    """A case's work from the time `since` on: its whole drawn path but for the places `done`.

    If it `varies`, its work takes the real durations of its draws.
    """

    process: Process
    draws: Draws
    since: int
    done: Mapping[int, int] = immutabledict()  # with their ends
    served: Mapping[str, str | None] = immutabledict()  # who did the activities that are done
    varies: bool = False


@dataclass
class Job:
    """An activity that is ready, with the time that is set aside for it."""

    activity: str
    durations: Mapping[str, int]  # by resource, the quickest first
    resource: str
    span: Window


class _Progress:
    """How far one case has got."""

    def __init__(self, case: Remainder) -> None:
        self.case, self.served, self.finished = case, dict(case.served), case.since
        self.tasks = drawn_tasks(case.process, case.draws)
        self.awaited = [len(task.after) for task in self.tasks]
        self.next: list[list[int]] = [[] for _ in range(len(self.tasks) + 1)]  # the first ones last
        for number, task in enumerate(self.tasks):
            for earlier in task.after or (-1,):
                self.next[earlier].append(number)


class Dispatcher:
    """Gets `cases` done around live bookings and unavailable windows. Made on construction.

    Of the future it knows only how long the work will take that has been given to somebody. It
    avoids a booking until that is freed, and then moves waiting jobs forward. `finished` says when
    each case is done, and `jobs` who did what.
    """

    def __init__(self, scenario: Scenario, cases: list[Remainder], bookings: Bookings) -> None:
        self.jobs: list[Job] = []
        self._busy = {}
        frees: defaultdict[int, set[str]] = defaultdict(set)
        for name in scenario.resources:
            booked, closed = bookings.get(name, []), scenario.unavailable.get(name, ())
            self._busy[name] = BusyTimes(booked + [(start, end, end) for start, end in closed])
            for _, end, freed in booked:
                if freed < end:
                    frees[freed].add(name)
        self._to_free = deque(sorted(frees.items()))
        self._waiting: list[tuple[Job, Callable[[], None]]] = []
        self._is_watching = False
        self._env, self._now = simpy.Environment(), 0
        progresses = list(map(_Progress, cases))
        for progress in progresses:
            self._at(progress.case.since, partial(self._carry_on, progress, -1))
        self._env.run()
        self.finished = [progress.finished for progress in progresses]

    def _at(self, time: int, action: Callable[[], None]) -> None:
        """A callback, as processes that follow the tree would take twice as long."""

        def happen(_: object) -> None:
            self._now = time
            action()

        self._env.timeout(time - self._now).callbacks.append(happen)

    def _carry_on(self, progress: _Progress, ended: int) -> None:
        progress.finished, case = self._now, progress.case
        for number in progress.next[ended]:
            progress.awaited[number] -= 1
            if progress.awaited[number] > 0:
                continue
            task, then = progress.tasks[number], partial(self._carry_on, progress, number)
            if task.place in case.done:
                self._at(max(case.done[task.place], self._now), then)
            elif task.activity in case.process.waits:
                self._at(self._now + case.process.waits[task.activity], then)
            else:
                self._give_out(progress, task, then)

    def _give_out(self, progress: _Progress, task: Task, then: Callable[[], None]) -> None:
        case, served, activity = progress.case, progress.served, task.activity
        durations, group = _staffing(case.process, activity)
        for resource in filter(None, map(served.get, group)):
            # A schedule may have chosen somebody who can do only the planned part of the group.
            if time := case.process.durations[activity].get(resource):
                durations = {resource: time}
                break
        self._free_bookings()  # those of this very instant count
        found = self._earliest_finish(durations.items())
        assert found
        job = Job(activity, durations, *found)
        served[activity], booked = job.resource, durations[job.resource]
        if case.varies:  # only now that the job is given to somebody does its real length show
            spread = case.process.spread_of(activity, job.resource)
            real = {job.resource: int(spread.at(np.array(case.draws.rank(task.place)), booked))}
            found = self._earliest_finish(real.items())
            assert found
            job = Job(activity, real, *found)
        elif group:  # it may be moved forward, but to nobody else
            job.durations = {job.resource: booked}
        self._busy[job.resource].add(job.span)
        self.jobs.append(job)
        self._await_end(job, then)
        if job.span[0] > self._now:
            self._waiting.append((job, then))
            self._watch_bookings()

    def _await_end(self, job: Job, then: Callable[[], None]) -> None:
        end = job.span[1]
        self._at(end, lambda: then() if job.span[1] == end else None)  # or it was moved forward

    def _earliest_finish(
        self, durations: Iterable[tuple[str, int]], limit: float = inf
    ) -> tuple[str, Window] | None:
        """Who would finish first, and when, if anybody does so before `limit`."""
        best, now = None, self._now
        for resource, duration in durations:
            if now + duration >= limit:
                break
            start = self._busy[resource].first_gap(now, duration)
            if start + duration < limit:
                limit = start + duration
                best = resource, (start, start + duration)
        return best

    def _watch_bookings(self) -> None:
        """While jobs wait, wake up whenever a booking is freed."""

        def wake() -> None:
            self._is_watching = False
            self._free_bookings()
            self._watch_bookings()

        if self._waiting and self._to_free and not self._is_watching:
            self._is_watching = True
            self._at(self._to_free[0][0], wake)

    def _free_bookings(self) -> None:
        freed: set[str] = set()
        while self._to_free and self._to_free[0][0] <= self._now:
            freed |= self._to_free.popleft()[1]
        if freed and self._waiting:
            self._move_jobs_forward(freed)

    def _move_jobs_forward(self, freed: set[str]) -> None:
        self._waiting = [(job, then) for job, then in self._waiting if job.span[0] > self._now]
        for job, then in self._waiting:
            if not (able := [option for option in job.durations.items() if option[0] in freed]):
                continue
            self._busy[job.resource].remove(job.span)
            if found := self._earliest_finish(able, limit=job.span[1]):
                freed.add(job.resource)
                job.resource, job.span = found
                self._await_end(job, then)
            self._busy[job.resource].add(job.span)


@lru_cache(maxsize=4096)  # every run asks for the same few
def _staffing(process: Process, activity: str) -> tuple[dict[str, int], Iterable[str]]:
    """Who may do `activity` in what time, the quickest first, and what else they must then do."""
    durations = process.durations[activity]
    group = next((group for group in process.same_resource if activity in group), ())
    able = process.able_for_all(group) if group else durations
    return {name: durations[name] for name in sorted(able, key=durations.__getitem__)}, group
