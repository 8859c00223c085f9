"""Where one case's drawn control flow takes it through its plan."""

from typing import NamedTuple

from scenarios.schedule import Case
from scenarios.tree import Activity, Choice, Loop, Parallel
from scenarios.unrolled import Unrolled
from simulator.draws import ROOT_PLACE, Draws, place_in
from simulator.engines.outcomes import Reason


class Visit(NamedTuple):
    """A needed slot."""

    number: int  # in `Case.slots`
    place: int
    enabled: int  # when the last needed slot before it ends, or else the case's release
    after: tuple[int, ...]  # the needed slots directly before it
    astray: bool  # whether it comes after a point where the case leaves its plan


class Failure(NamedTuple):
    """When and why a case fails."""

    time: int
    reason: Reason


class Route:
    """The slots that a case needs, by priority, and when it first leaves its plan.

    Control flow carries on past an unplanned branch or an exhausted loop. Whether the slots
    beyond that point request their resources is the policy's business.
    """

    def __init__(self, case: Case, plan: Unrolled, draws: Draws) -> None:
        self.needed: list[Visit] = []
        self.leaves: Failure | None = None
        self.leftmost_exit: Reason | None = None
        self._last: tuple[int, ...] = ()  # the needed slots directly before the present point
        self._astray = False
        self._slots, self._steps, self._draws = case.slots, plan.steps, draws
        self._follow(0, ROOT_PLACE, case.release)

    def _follow(self, part: int | None, place: int, now: int) -> int:
        """Visit a part of the plan that is enabled `now`, and return when it is done."""
        if part is None:
            self._leave(now, Reason.UNPLANNED_BRANCH)
            return now
        step = self._steps[part]
        node, parts = step.node, step.parts
        if isinstance(node, Activity):
            number = step.slots.start
            self.needed.append(Visit(number, place, now, self._last, self._astray))
            self._last = (number,)
            return self._slots[number].end
        if not parts:
            return now
        if isinstance(node, Choice):
            branch = self._draws.branch(step.index, place)
            return self._follow(parts[branch], place_in(place, branch), now)
        if isinstance(node, Parallel):
            return self._follow_all(parts, place, now)
        is_loop = isinstance(node, Loop)
        for position, part in enumerate(parts):
            if is_loop and position % 2 and not self._draws.repeats(step.index, place, position):
                return now
            now = self._follow(part, place_in(place, position), now)
        if is_loop and self._draws.repeats(step.index, place, len(parts)):
            self._leave(now, Reason.TOO_MANY_ITERATIONS)
        return now

    def _follow_all(self, branches: tuple[int | None, ...], place: int, now: int) -> int:
        before, done, last = self._last, now, set[int]()
        came_astray = goes_astray = self._astray
        for position, branch in enumerate(branches):
            self._last, self._astray = before, came_astray
            done = max(done, self._follow(branch, place_in(place, position), now))
            last.update(self._last)
            goes_astray |= self._astray
        self._last, self._astray = tuple(last.difference(before)) or before, goes_astray
        return done

    def _leave(self, time: int, reason: Reason) -> None:
        self._astray = True
        if self.leftmost_exit is None:
            self.leftmost_exit = reason
        # Of two points at the same time, the one further left counts.
        if self.leaves is None or time < self.leaves.time:
            self.leaves = Failure(time, reason)
