"""Tabu walks from fresh list schedules at first, then from crossings of the best results."""

import threading
from dataclasses import dataclass

import numpy as np

from solvers.budget import Budget
from solvers.scheduling.crossing import Start, cross, nearly_alike, start_at, with_twins_in_turn
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.recipes import Lister, Recipe
from solvers.scheduling.shop import twins
from solvers.scheduling.tabu.walk import Walk
from solvers.scheduling.timetable import Timetable

_MOST_FOUNDERS = 50
_FOUNDING = 0.35  # the most of the time that goes into founding members
_PATIENCE = 4000  # steps without an improvement that end a walk
_SLOT_UPDATES_PER_SLICE = 300_000
# How much a walk minds the resources' prices. What is best differs by shop, so it is inherited.
_THRIFTS = (0.0, 0.1, 0.25, 0.5, 1.0)
_USUAL_THRIFT = 0.25


@dataclass(frozen=True)
class _Habits:
    """What a walk passes on. The best recipe to walk from is not that of the best list schedule."""

    recipe: Recipe
    thrift: float


@dataclass(frozen=True, eq=False)
class _Member:
    timetable: Timetable
    habits: _Habits


class Population:
    """Shared by all workers. It shrinks as `budget` runs out, so that effort ends on the best."""

    def __init__(self, lister: Lister, incumbent: Incumbent, budget: Budget) -> None:
        self._shop, self._lister, self._twins = lister.shop, lister, twins(lister.shop)
        self._incumbent, self._budget = incumbent, budget
        self._seconds = max(budget.seconds_left, 1e-9)
        self._members: list[_Member] = []  # the best first
        self._founders = 0
        self._suggested: list[Timetable] = []
        self._walked: Timetable | None = None
        self._lock = threading.Lock()

    def suggest(self, timetable: Timetable) -> None:
        """Start the next walk from here."""
        self._incumbent.offer(timetable)
        self._suggested.append(timetable)

    def found_anew(self) -> None:
        """Begin again in the time that is left, as members bred at old prices would prevail."""
        with self._lock:
            self._members, self._founders = [], 0
            self._seconds = max(self._budget.seconds_left, 1e-9)

    def evolve(self, recipe: Recipe, rng: np.random.Generator, turn: Budget) -> None:
        """Begin new walks until `turn` is spent."""
        while not turn.spent:
            founding = self._founders < _MOST_FOUNDERS and self._time_used() < _FOUNDING
            (option, order), habits = self._next_start(recipe, founding, rng)
            surcharge = habits.thrift * self._lister.priced_time
            walk = Walk(self._shop, option, order, surcharge, int(rng.integers(2**63)))
            best = self._follow(walk, _PATIENCE // 4 if founding else _PATIENCE)
            self._admit(_Member(with_twins_in_turn(best, self._twins), habits), founding)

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
            if self._budget.spent or walk.steps_in_vain >= patience:
                return best

    def _next_start(
        self, recipe: Recipe, founding: bool, rng: np.random.Generator
    ) -> tuple[Start, _Habits]:
        with self._lock:
            members = self._members
            if self._suggested:
                return start_at(self._suggested.pop()), _Habits(recipe, _THRIFTS[-1])
            if self._incumbent.best is not self._walked:  # found by other means
                self._walked = self._incumbent.best
                return start_at(self._walked), _Habits(recipe, _USUAL_THRIFT)
        recipe = members[0].habits.recipe if members else recipe
        new = _Habits(recipe.varied(rng), float(rng.choice(_THRIFTS)))
        if founding or not members:
            return start_at(self._newcomer(new.recipe, rng)), new
        first, *others = (members[index] for index in rng.permutation(len(members))[:2])
        among_members = others and rng.random() < 0.9
        mate = others[0].timetable if among_members else self._newcomer(new.recipe, rng)
        return cross(first.timetable, mate, rng), first.habits if rng.random() < 0.7 else new

    def _newcomer(self, recipe: Recipe, rng: np.random.Generator) -> Timetable:
        # A small shop needs the variety; in a large one, no walk could make up for the noise.
        noise = min(0.5, 50 / len(self._shop.slots))
        whim = rng.lognormal(0, noise, len(self._shop.options))
        return self._lister.schedule(recipe, whim=whim)

    def _admit(self, new: _Member, founding: bool) -> None:
        """Of members that are nearly alike, only the best stays."""
        with self._lock:
            self._founders += founding
            alike = [old for old in self._members if nearly_alike(old.timetable, new.timetable)]
            if any(old.timetable.rank < new.timetable.rank for old in alike):
                return
            members = [new, *(old for old in self._members if old not in alike)]
            members.sort(key=lambda member: member.timetable.rank)
            size = round(self._founders * (1 - self._time_used()))
            self._members = members[: max(2, size)]

    def _time_used(self) -> float:
        return 1 - self._budget.seconds_left / self._seconds
