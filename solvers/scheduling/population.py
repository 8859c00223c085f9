"""Tabu walks from fresh list schedules at first, then from crossings of the best results."""

import threading
from dataclasses import dataclass
import os

import numpy as np

from solvers.budget import Budget
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.recipes import Lister, Recipe
from solvers.scheduling.shop import Integers
from solvers.scheduling.tabu.walk import Walk
from solvers.scheduling.timetable import Timetable

P = dict(most=24, seeding=0.15, patience=4000, cut=0.5, params=(2, 4, 32, 1), near=0.03, mut=0.02)
_SLOT_UPDATES_PER_SLICE = 300_000
# How much a walk minds the resources' prices. The best weight differs from shop to shop.
_THRIFTS = (0.0, 0.1, 0.25, 0.5, 1.0)


@dataclass(frozen=True, eq=False)
class _Member:
    timetable: Timetable
    thrift: float


class Population:
    """Shared by all workers. It shrinks as `budget` runs out, so that effort ends on the best."""

    def __init__(self, lister: Lister, incumbent: Incumbent, budget: Budget) -> None:
        self._shop, self._lister = lister.shop, lister
        self._incumbent, self._budget = incumbent, budget
        self._suggested: list[Timetable] = []
        self._seconds = max(budget.seconds_left, 1e-9)
        self._members: list[_Member] = []
        self._walked: Timetable | None = None
        self._lock = threading.Lock()

    def suggest(self, timetable: Timetable) -> None:
        """Start the next walk from here."""
        self._incumbent.offer(timetable)
        self._suggested.append(timetable)

    def evolve(self, recipe: Recipe, rng: np.random.Generator, turn: Budget) -> None:
        """Begin new walks until `turn` is spent."""
        while not turn.spent:
            with self._lock:
                option, order, thrift = self._next_start(recipe, rng)
            surcharge = thrift * self._lister.priced_time
            walk = Walk(self._shop, option, order, surcharge, int(rng.integers(2**63)), P["params"])
            self._admit(_Member(self._follow(walk), thrift))

    def _follow(self, walk: Walk) -> Timetable:
        slots = len(self._shop.slots)
        patience = min(P["patience"], 40 * slots)
        steps = max(1, min(_SLOT_UPDATES_PER_SLICE // slots, patience // 2))
        while True:
            walk.advance(steps)
            best = walk.best
            if best.rank < self._incumbent.best.rank:
                self._walked = best
                self._incumbent.offer(best)
            if self._budget.spent or walk.steps_in_vain >= patience:
                return best

    def _next_start(
        self, recipe: Recipe, rng: np.random.Generator
    ) -> tuple[Integers, Integers, float]:
        members, best = self._members, self._incumbent.best
        thrift = float(rng.choice(_THRIFTS))
        seeding = len(members) < P["most"] and self._time_left() > 1 - P["seeding"]
        if self._suggested:
            start = self._suggested.pop()
        elif best is not self._walked or (
            len(members) < 2 and not seeding and self._time_left() < 0.5
        ):
            self._walked = start = best  # found by other means, so it is yet to be polished
            thrift = 0.25
        elif seeding or len(members) < 2:
            start = self._lister.schedule(recipe.varied(rng))
        else:
            first, second = (members[index] for index in rng.permutation(len(members))[:2])
            option, order = self._cross(first.timetable, second.timetable, rng)
            return option, order, first.thrift if rng.random() < 0.7 else thrift
        return start.option, np.argsort(start.start, kind="stable"), thrift

    def _cross(
        self, first: Timetable, second: Timetable, rng: np.random.Generator
    ) -> tuple[Integers, Integers]:
        """Options and an order that keep all that the two parents agree on."""
        if rng.random() < P["cut"]:
            # The first's beginning, and the rest as the second has it.
            early = first.start < rng.uniform(0.1, 0.9) * first.makespan
            priority = np.where(early, first.start, first.makespan + second.start)
            return np.where(early, first.option, second.option), np.argsort(priority, kind="stable")
        # A point on the path between the two.
        part = rng.uniform(0.3, 0.7)
        priority = part * first.start + (1 - part) * second.start
        option = np.where(rng.random(len(priority)) < part, first.option, second.option)
        return option, np.argsort(priority, kind="stable")

    def _admit(self, new: _Member) -> None:
        """Of two members that are nearly alike, only the better stays."""
        with self._lock:
            alike = [old for old in self._members if self._alike(old.timetable, new.timetable)]
            if any(old.timetable.rank < new.timetable.rank for old in alike):
                return
            members = [new, *(old for old in self._members if old not in alike)]
            members.sort(key=lambda member: member.timetable.rank)
            left = self._time_left()
            if left > 1 - P["seeding"]:
                self._size = min(P["most"], len(members))
            self._members = members[
                : max(2, round(getattr(self, "_size", 2) * min(1, left / (1 - P["seeding"]))))
            ]

    def _alike(self, first: Timetable, second: Timetable) -> bool:
        shifted = np.abs(first.start - second.start) > first.makespan / 10
        return bool(np.mean((first.option != second.option) | shifted) <= P["near"])

    def _time_left(self) -> float:
        return self._budget.seconds_left / self._seconds
