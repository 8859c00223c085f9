"""The rules of a run, stated plainly in SimPy. The fast engine is held to this one."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from scenarios.schedule import Schedule, Slot
from simulator.draws import WORD, Draws, draw_runs
from simulator.engines.outcomes import Outcomes, Reason, pack
from simulator.engines.route import Failure, Route, Visit
from simulator.options import Policy

# At one instant slots end, then cases leave their plans, then slots start. SimPy knows no such
# order, so each instant takes three ticks of its clock.
PHASES = END, LEAVE, START = range(3)


class Request(NamedTuple):
    """A needed slot's request for its resource. The lesser request has priority."""

    case: int
    visit: Visit


class Run:
    """One run of a schedule, made on construction."""

    def __init__(self, schedule: Schedule, draws: list[Draws], policy: Policy) -> None:
        self.routes = list(map(Route, schedule.cases, schedule.unrolled, draws))
        self.failures: list[Failure | None] = [None] * len(schedule.cases)
        self.started: list[Request] = []
        self._policy = policy
        self._requests: defaultdict[str, list[Request]] = defaultdict(list)
        self._env = simpy.Environment()
        # SimPy wakes the processes of one tick in the order they are made here: by priority.
        for request, slot in self._needed(schedule):
            self._env.process(self._work(request, slot))
        for position, route in enumerate(self.routes):
            if route.leaves:
                self._env.process(self._leave_plan(position, route.leaves))
        self._env.run()

    def _needed(self, schedule: Schedule) -> list[tuple[Request, Slot]]:
        return [
            (Request(position, visit), case.slots[visit.number])
            for position, (case, route) in enumerate(zip(schedule.cases, self.routes, strict=True))
            for visit in route.needed
        ]

    def _work(self, request: Request, slot: Slot) -> ProcessGenerator:
        yield self._until(slot.start, START)
        if self._has_stopped(request.case):
            return
        if slot.resource is None:
            self.started.append(request)
            return
        requests = self._requests[slot.resource]
        rivals = [rival for rival in requests if not self._has_stopped(rival.case)]
        if rivals and min(rivals) < request:
            self._fail(request.case, Failure(slot.start, Reason.BLOCKED))
            if self._has_stopped(request.case):
                return
        for rival in rivals:
            if request < rival:
                self._fail(rival.case, Failure(slot.start, Reason.PREEMPTED))
        self.started.append(request)
        requests.append(request)
        yield self._until(slot.end, END)
        requests.remove(request)

    def _leave_plan(self, case: int, failure: Failure) -> ProcessGenerator:
        yield self._until(failure.time, LEAVE)
        self._fail(case, failure)

    def _fail(self, case: int, failure: Failure) -> None:
        if self.failures[case] is None:
            self.failures[case] = failure

    def _has_stopped(self, case: int) -> bool:
        """Under `release` a failed case drops its slots; under `hold`, failure frees nothing."""
        return self._policy == "release" and self.failures[case] is not None

    def _until(self, time: int, phase: int) -> simpy.Timeout:
        return self._env.timeout(time * len(PHASES) + phase - self._env.now)


@dataclass(frozen=True)
class SimpyEngine:
    """Executes a schedule one run at a time."""

    schedule: Schedule
    policy: Policy
    seed: int
    batch_size: int = WORD

    def each_run(self, runs: range) -> Iterator[Run]:
        for draws in draw_runs(self.schedule.processes, self.seed, runs):
            yield Run(self.schedule, draws, self.policy)

    def run(self, runs: range) -> Outcomes:
        failed = np.zeros((len(Reason), len(self.schedule.cases), len(runs)), bool)
        needed_slots = 0
        for column, run in enumerate(self.each_run(runs)):
            needed_slots += sum(len(route.needed) for route in run.routes)
            for case, failure in enumerate(run.failures):
                if failure:
                    failed[failure.reason, case, column] = True
        return Outcomes(len(runs), pack(failed.sum(axis=0) == 0), pack(failed), needed_slots)
