"""Tabu walks from fresh list schedules at first, then from crossings of the best results."""

import threading
from dataclasses import dataclass

import numpy as np

from solvers.budget import Budget
from solvers.scheduling.crossing import Start, cross, nearly_alike, start_at
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.priority_rules import ListScheduler, PriorityRule
from solvers.scheduling.tabu.walk import Walk
from solvers.scheduling.timetable import Timetable

# Picked by hand, and measured only as a set, by the benchmarks `decomposed` and `job_shops`.
_MOST_INITIAL_MEMBERS = 50
_INITIALISING = 0.35  # the most of the time that goes into the initial members
_PATIENCE = 4000  # steps without an improvement that end a walk
_SLOT_UPDATES_PER_SLICE = 300_000
# How much a walk minds the resources' prices. What is best differs by shop, so it is inherited.
_PRICE_WEIGHTS = (0.0, 0.1, 0.25, 0.5, 1.0)
_USUAL_PRICE_WEIGHT = 0.25


@dataclass(frozen=True)
class _Strategy:
    """What a walk passes on. The best rule to walk from is not that of the best list schedule."""

    rule: PriorityRule
    price_weight: float


@dataclass(frozen=True, eq=False)
class _Member:
    timetable: Timetable
    strategy: _Strategy


class Population:
    """Shared by all workers. It shrinks as `budget` runs out, so that effort ends on the best."""

    def __init__(self, scheduler: ListScheduler, incumbent: Incumbent, budget: Budget) -> None:
        self._shop, self._scheduler = scheduler.shop, scheduler
        self._incumbent, self._budget = incumbent, budget
        self._seconds = max(budget.seconds_left, 1e-9)
        self._members: list[_Member] = []  # the best first
        self._initial_members = 0
        self._suggested: list[Timetable] = []
        self._walked: Timetable | None = None
        self._lock = threading.Lock()

    def suggest(self, timetable: Timetable) -> None:
        """Start the next walk from here."""
        self._incumbent.offer(timetable)
        self._suggested.append(timetable)

    def restart(self) -> None:
        """Begin again in the time that is left, as members bred at old prices would prevail."""
        with self._lock:
            self._members, self._initial_members = [], 0
            self._seconds = max(self._budget.seconds_left, 1e-9)

    def evolve(self, rule: PriorityRule, rng: np.random.Generator, turn: Budget) -> None:
        """Begin new walks until `turn` is spent."""
        while not turn.spent:
            initialising = (
                self._initial_members < _MOST_INITIAL_MEMBERS and self._time_used() < _INITIALISING
            )
            (option, order), strategy = self._next_start(rule, initialising, rng)
            penalty = strategy.price_weight * self._scheduler.priced_time
            walk = Walk(self._shop, option, order, penalty, int(rng.integers(2**63)))
            best = self._follow(walk, _PATIENCE // 4 if initialising else _PATIENCE)
            self._admit(_Member(best, strategy), initialising)

    def _follow(self, walk: Walk, patience: int) -> Timetable:
        slots = len(self._shop.slots)
        patience = min(patience, 40 * slots)
        steps = max(2, min(_SLOT_UPDATES_PER_SLICE // slots, patience // 2))
        while True:
            walk.advance(steps)
            best = walk.best
            if best.rank < self._incumbent.best.rank:
                self._walked = best
                self._incumbent.offer(best)
            if self._budget.spent or walk.steps_without_gain >= patience:
                return best

    def _next_start(
        self, rule: PriorityRule, initialising: bool, rng: np.random.Generator
    ) -> tuple[Start, _Strategy]:
        with self._lock:
            members = self._members
            if self._suggested:
                return start_at(self._suggested.pop()), _Strategy(rule, _PRICE_WEIGHTS[-1])
            if self._incumbent.best is not self._walked:  # found by other means
                self._walked = self._incumbent.best
                return start_at(self._walked), _Strategy(rule, _USUAL_PRICE_WEIGHT)
        rule = members[0].strategy.rule if members else rule
        new = _Strategy(rule.varied(rng), float(rng.choice(_PRICE_WEIGHTS)))
        if initialising or not members:
            return start_at(self._random_schedule(new.rule, rng)), new
        first, *others = (members[index] for index in rng.permutation(len(members))[:2])
        among_members = others and rng.random() < 0.9
        mate = others[0].timetable if among_members else self._random_schedule(new.rule, rng)
        strategy = first.strategy if rng.random() < 0.7 else new
        return cross(self._shop, first.timetable, mate, rng), strategy

    def _random_schedule(self, rule: PriorityRule, rng: np.random.Generator) -> Timetable:
        # A small shop needs the variety; in a large one, no walk could make up for the noise.
        sigma = min(0.5, 50 / len(self._shop.slots))
        noise = rng.lognormal(0, sigma, len(self._shop.options))
        return self._scheduler.schedule(rule, noise=noise)

    def _admit(self, new: _Member, initialising: bool) -> None:
        """Of members that are nearly alike, only the best stays."""
        with self._lock:
            self._initial_members += initialising
            alike = [old for old in self._members if nearly_alike(old.timetable, new.timetable)]
            if any(old.timetable.rank < new.timetable.rank for old in alike):
                return
            members = [new, *(old for old in self._members if old not in alike)]
            members.sort(key=lambda member: member.timetable.rank)
            size = round(self._initial_members * (1 - self._time_used()))
            self._members = members[: max(2, size)]

    def _time_used(self) -> float:
        return 1 - self._budget.seconds_left / self._seconds
