"""An online dispatcher in SimPy: each ready activity goes to whoever would finish it first."""

from collections import deque
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from math import inf
from typing import NamedTuple, cast

import numpy as np
import simpy
from immutabledict import immutabledict
from simpy.events import ProcessGenerator

from scenarios.process import Process
from scenarios.scenario import Scenario, Window
from scenarios.tree import Activity, Choice, Loop, Parallel, child_indices, walk
from simulator.draws import ROOT_PLACE, Draws, place_in
from simulator.recovery.busy_times import BusyTimes


class Booking(NamedTuple):
    """A slot that is live until `freed`: when it ends, proves superfluous or loses its case."""

    freed: int
    resource: str
    span: Window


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
    durations: Mapping[str, int]  # by resource
    resource: str
    span: Window


class Dispatcher:
    """Gets `cases` done around live bookings and unavailable windows. Made on construction.

    Of the future it knows only how long the work will take that has been given to somebody. It
    avoids a booking until that is freed, and then moves waiting jobs forward. `finished` says when
    each case is done, and `jobs` who did what.
    """

    def __init__(
        self, scenario: Scenario, cases: list[Remainder], bookings: Collection[Booking] = ()
    ) -> None:
        self.jobs: list[Job] = []
        self._trees = {
            process: (list(walk(process.tree)), child_indices(process.tree))
            for process in {case.process for case in cases}
        }
        taken = {name: list(scenario.unavailable.get(name, ())) for name in scenario.resources}
        for booking in bookings:
            taken[booking.resource].append(booking.span)
        self._busy = {name: BusyTimes(spans) for name, spans in taken.items()}
        self._to_free = deque(sorted(one for one in bookings if one.freed < one.span[1]))
        self._served = {id(case): dict(case.served) for case in cases}
        self._waiting: list[tuple[Job, simpy.Process]] = []
        self._env = env = simpy.Environment()
        env.process(self._watch_bookings())
        processes = [env.process(self._finish(case)) for case in cases]
        env.run(until=env.all_of(processes))
        self.finished = [cast(int, process.value) for process in processes]

    @property
    def _now(self) -> int:
        return int(self._env.now)

    def _finish(self, case: Remainder) -> ProcessGenerator:
        yield self._env.timeout(case.since)
        yield from self._perform(case, 0, ROOT_PLACE)
        return self._now

    def _perform(self, case: Remainder, index: int, place: int) -> ProcessGenerator:
        nodes, indices = self._trees[case.process]
        node, children = nodes[index], indices[index]
        if isinstance(node, Activity):
            if place in case.done:
                yield self._env.timeout(max(case.done[place] - self._now, 0))
            elif node.name in case.process.waits:
                yield self._env.timeout(case.process.waits[node.name])
            else:
                yield from self._work(case, node.name, place)
        elif isinstance(node, Choice):
            branch = case.draws.branch(index, place)
            yield from self._perform(case, children[branch], place_in(place, branch))
        elif isinstance(node, Parallel):
            yield self._env.all_of(
                self._env.process(self._perform(case, child, place_in(place, position)))
                for position, child in enumerate(children)
            )
        elif isinstance(node, Loop):
            for position in count():
                if position % 2 and not case.draws.repeats(index, place, position):
                    break
                yield from self._perform(case, children[position % 2], place_in(place, position))
        else:
            for position, child in enumerate(children):
                yield from self._perform(case, child, place_in(place, position))

    def _work(self, case: Remainder, activity: str, place: int) -> ProcessGenerator:
        durations, served = case.process.durations[activity], self._served[id(case)]
        group = next((group for group in case.process.same_resource if activity in group), ())
        if group:
            bound = [resource for name in group if (resource := served.get(name))]
            durations = {
                name: durations[name] for name in bound or case.process.able_for_all(group)
            }
        self._free_bookings()  # those of this very instant count
        found, process = self._earliest_finish(durations, durations), self._env.active_process
        assert found and process
        job = Job(activity, durations, *found)
        served[activity], booked = job.resource, durations[job.resource]
        if case.varies:  # only now that the job is given to somebody does its real length show
            spread = case.process.spread_of(activity, job.resource)
            real = {job.resource: int(spread.at(np.array(case.draws.rank(place)), booked))}
            found = self._earliest_finish(real, real)
            assert found
            job = Job(activity, real, *found)
        elif group:  # it may be moved forward, but to nobody else
            job.durations = {job.resource: booked}
        self._busy[job.resource].add(job.span)
        self.jobs.append(job)
        self._waiting.append((job, process))
        while self._now < job.span[1]:
            with suppress(simpy.Interrupt):  # the job was moved forward
                yield self._env.timeout(job.span[1] - self._now)

    def _earliest_finish(
        self, durations: Mapping[str, int], resources: Iterable[str], limit: float = inf
    ) -> tuple[str, Window] | None:
        """Which of `resources` would finish first, and when, if any does so before `limit`."""
        best, now = None, self._now
        for resource in resources:
            duration = durations.get(resource)
            if duration is None or now + duration >= limit:
                continue
            if span := self._busy[resource].first_gap(now, duration, limit):
                best, limit = (resource, span), span[1]
        return best

    def _watch_bookings(self) -> ProcessGenerator:
        while self._to_free:
            yield self._env.timeout(self._to_free[0].freed - self._now)
            self._free_bookings()

    def _free_bookings(self) -> None:
        now = self._now
        freed: dict[str, None] = {}  # a set that keeps its order, so that ties repeat
        while self._to_free and self._to_free[0].freed <= now:
            booking = self._to_free.popleft()
            self._busy[booking.resource].remove(booking.span)
            freed[booking.resource] = None
        if freed:
            self._move_jobs_forward(freed)

    def _move_jobs_forward(self, freed: dict[str, None]) -> None:
        now = self._now
        self._waiting = [(job, process) for job, process in self._waiting if job.span[0] > now]
        for job, process in self._waiting:
            self._busy[job.resource].remove(job.span)
            if found := self._earliest_finish(job.durations, freed, limit=job.span[1]):
                freed[job.resource] = None
                job.resource, job.span = found
                process.interrupt()
            self._busy[job.resource].add(job.span)
