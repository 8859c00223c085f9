"""A run under `wait`, stated plainly in SimPy. The fast engine is held to this one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from simulator.draws import WORD, Draws, draw_runs
from simulator.engines.outcomes import Outcomes, Times, pack
from simulator.engines.route import Route, Visit
from simulator.waiting.rules import END_OF_TIME, Rules

# At one instant slots become ready, and then resources choose among them. SimPy knows no such
# order, so each instant takes two ticks of its clock.
PHASES = READY, CHOOSE = range(2)


class Work(NamedTuple):
    """A needed slot with its real times."""

    case: int
    number: int  # in `Case.slots`
    enabled: int  # when the needed slots before it have ended, or else the case's release
    start: int
    end: int


class WaitRun:
    """One run of a schedule, made on construction.

    With `recovering`, slots that come after a case has left its plan are left to recovery.
    """

    def __init__(self, rules: Rules, draws: list[Draws], recovering: bool = False) -> None:
        self._rules, schedule = rules, rules.schedule
        self.routes = list(map(Route, schedule.cases, schedule.unrolled, draws))
        self.work: list[Work] = []
        self._env = simpy.Environment()
        self._queues: dict[str, simpy.PriorityStore] = {}
        for case, route in enumerate(self.routes):
            slots: dict[int, simpy.Process] = {}
            for visit in (one for one in route.needed if not (recovering and one.astray)):
                before = [slots[number] for number in visit.after]
                slots[visit.number] = self._env.process(
                    self._slot(case, visit, before, draws[case])
                )
        self._env.run()

    def _slot(
        self, case: int, visit: Visit, before: list[simpy.Process], draws: Draws
    ) -> ProcessGenerator:
        slot = self._rules.schedule.cases[case].slots[visit.number]
        spread = self._rules.schedule.processes[case].spread_of(slot.activity, slot.resource)
        duration = int(spread.at(np.array(draws.rank(visit.place)), slot.end - slot.start))
        yield from before
        enabled = max(self._now, self._rules.schedule.cases[case].release)
        if slot.resource is not None or not before:
            yield self._until(max(slot.start, self._now), READY)
        if slot.resource is None:
            yield self._until(self._now + duration, READY)
        else:
            ended = self._env.event()
            self._queue(slot.resource).put((slot.start, case, visit.number, duration, ended))
            yield ended
        times = (min(time, END_OF_TIME) for time in (enabled, self._now - duration, self._now))
        self.work.append(Work(case, visit.number, *times))

    def _queue(self, resource: str) -> simpy.PriorityStore:
        if resource not in self._queues:
            self._queues[resource] = simpy.PriorityStore(self._env)
            self._env.process(self._resource(resource, self._queues[resource]))
        return self._queues[resource]

    def _resource(self, resource: str, ready: simpy.PriorityStore) -> ProcessGenerator:
        while True:
            ready.put((yield ready.get()))  # there is work, but more may come before it can begin
            closed = self._rules.closed[resource]
            opens = next((end for start, end in closed if start <= self._now < end), self._now)
            yield self._until(opens, CHOOSE)
            *_, duration, ended = yield ready.get()
            yield self._until(self._now + duration, READY)
            ended.succeed()

    @property
    def _now(self) -> int:
        return int(self._env.now) // len(PHASES)

    def _until(self, time: int, phase: int) -> simpy.Timeout:
        return self._env.timeout(time * len(PHASES) + phase - self._env.now)


@dataclass(frozen=True)
class SimpyWaitEngine:
    """Executes a schedule one run at a time."""

    rules: Rules
    seed: int
    batch_size: int = WORD

    def each_run(self, runs: range) -> Iterator[WaitRun]:
        for draws in draw_runs(self.rules.schedule.processes, self.seed, runs):
            yield WaitRun(self.rules, draws)

    def run(self, runs: range) -> Outcomes:
        return self.outcomes_of(self.each_run(runs), len(runs))

    def outcomes_of(self, runs: Iterable[WaitRun], count: int) -> Outcomes:
        cases, scenario = self.rules.schedule.cases, self.rules.schedule.scenario
        rows = {resource: row for row, resource in enumerate(scenario.resources)}
        left = np.zeros((2, len(cases), count), bool)
        done, longest_wait, occupied = np.zeros((3, len(cases), count), np.int64)
        overtime = np.zeros((len(rows), count), np.int64)
        waits, first_wait, needed_slots = [], [0], 0
        for column, run in enumerate(runs):
            needed_slots += len(run.work)
            for case, route in enumerate(run.routes):
                if route.leftmost_exit is not None:
                    left[route.leftmost_exit, case, column] = True
            for case, number, _, start, end in sorted(run.work, key=lambda work: work.start):
                slot = cases[case].slots[number]
                occupied[case, column] += max(end - max(start, done[case, column]), 0)
                done[case, column] = max(done[case, column], end)
                if slot.resource is None:
                    continue
                waits.append(start - slot.start)
                longest_wait[case, column] = max(longest_wait[case, column], waits[-1])
                for away, back in scenario.unavailable.get(slot.resource, ()):
                    overtime[rows[slot.resource], column] += max(
                        min(end, back) - max(start, away), 0
                    )
            first_wait.append(len(waits))
        all_waits = np.array(waits, np.int64), np.array(first_wait)
        times = Times(done, longest_wait, occupied, overtime, *all_waits)
        return self.rules.outcomes(pack(left), times, needed_slots)
