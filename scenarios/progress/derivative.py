"""The derivative of a tree by a piece of work, with its probabilities conditioned on it.

It is Brzozowski's derivative with weights, kept as a list of terms as Antimirov does. Each way to
match the work so far with a path's first steps counts with the chance of that path.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import fsum, prod
from typing import NamedTuple

from scenarios.limits import MAX_TIME
from scenarios.progress.rest import (
    SKIP,
    Rest,
    after_round,
    chain,
    fork,
    next_round,
    steps_of,
    until,
)
from scenarios.schedule import Slot
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, Sequence, Silent

Unseen = Callable[[str], float]  # for an activity, the weight of its passing without a row


class Reading(NamedTuple):
    """One account of the work so far. `misfit` adds up how far it lay from its bookings."""

    chance: float
    rest: Rest
    misfit: int = 0


def derivative(readings: Iterable[Reading], work: Slot, unseen: Unseen) -> list[Reading]:
    """The readings once `work` has begun too, the likeliest first; empty if it cannot come next."""
    return merged(
        Reading(old.chance * new.chance, new.rest, old.misfit + new.misfit)
        for old in readings
        for new in _FirstStep(work, unseen).of(old.rest)
    )


def not_empty(rest: Rest) -> Iterator[Reading]:
    """The paths that have any activity."""
    return _FirstStep(None, lambda _: 0.0).of(rest)


def chance_of_nothing(node: Node, unseen: Unseen = lambda _: 0.0) -> float:
    """The chance that a visit of `node` leaves no row."""
    if isinstance(node, Activity):
        return unseen(node.name)
    parts = (chance_of_nothing(child, unseen) for child in node.children)
    if isinstance(node, Choice):
        return fsum(p * part for p, part in zip(node.p, parts, strict=True))
    if isinstance(node, Loop):
        return node.chance_through(next(parts), next(parts))
    chance = 1.0
    for part in parts:
        if not (chance := chance * part):
            break
    return chance


def merged(readings: Iterable[Reading]) -> list[Reading]:
    """One reading for each tree, with the bookings that fit best. The likeliest comes first."""
    alike: dict[Node, list[Reading]] = defaultdict(list)
    for reading in readings:
        if reading.chance > 0:
            alike[reading.rest.node].append(reading)
    found = []
    for same in alike.values():
        best = min(same, key=_preference) if len(same) > 1 else same[0]
        found.append(best._replace(chance=fsum(each.chance for each in same)))
    return sorted(found, key=lambda reading: -reading.chance)


def _preference(reading: Reading) -> tuple[int, bool]:
    return reading.misfit, not reading.rest.is_booked


def mixed(readings: list[Reading]) -> Rest:
    """A choice among the readings. Those that end alike share that end, and so its bookings."""
    if len(readings) == 1:
        return readings[0].rest
    by_end: dict[Rest, list[Reading]] = defaultdict(list)
    for chance, rest, _ in readings:
        *before, last = steps_of(rest) or [SKIP]
        by_end[last].append(Reading(chance, chain(*before)))
    chances = [fsum(each.chance for each in group) for group in by_end.values()]
    branches = [SKIP if end == SKIP else chain(mixed(group), end) for end, group in by_end.items()]
    if len(branches) == 1:
        return branches[0]
    shares = tuple(chance / fsum(chances) for chance in chances)
    return Rest(Choice(tuple(branch.node for branch in branches), shares), tuple(branches))


@dataclass(frozen=True)
class _FirstStep:
    """The paths that can begin with `work`, which is cut off. For None, with anything, uncut."""

    work: Slot | None
    unseen: Unseen

    def of(self, rest: Rest) -> Iterator[Reading]:
        node = rest.node
        if isinstance(node, Activity):
            if self.work is None:
                yield Reading(1.0, rest)
            elif self.work.activity == node.name:
                misfit = abs(rest.slot.start - self.work.start) if rest.slot else MAX_TIME
                yield Reading(1.0, until(self.work.end), misfit)
        elif isinstance(node, Choice):
            for chance, branch in zip(node.p, rest.opened, strict=True):
                yield from self._followed(chance, branch, SKIP)
        elif isinstance(node, Sequence):
            yield from self._of_sequence(rest.opened)
        elif isinstance(node, Parallel):
            yield from self._of_parallel(rest.opened)
        elif isinstance(node, Loop):
            yield from self._of_loop(rest)

    def _followed(self, chance: float, first: Rest, later: Rest) -> Iterator[Reading]:
        for found in self.of(first) if chance else ():
            yield Reading(chance * found.chance, chain(found.rest, later), found.misfit)

    def _of_sequence(self, parts: list[Rest]) -> Iterator[Reading]:
        passed, ready = 1.0, 0
        for position, part in enumerate(parts):
            for chance, rest, misfit in self.of(part):
                # A wait in a parallel part needs to know when that part began.
                left = chain(until(ready), rest, *parts[position + 1 :])
                yield Reading(passed * chance, left, misfit)
            if not (passed := passed * chance_of_nothing(part.node, self.unseen)):
                return
            ready = max(ready, _last_end(part))

    def _of_parallel(self, parts: list[Rest]) -> Iterator[Reading]:
        for position, part in enumerate(parts):
            before, passed = parts[:position], 1.0
            if self.work is None:  # a path counts once, for its first part that has anything
                before, passed = [], prod(chance_of_nothing(each.node) for each in before)
            for chance, rest, misfit in self.of(part):
                yield Reading(
                    passed * chance, fork([*before, rest, *parts[position + 1 :]]), misfit
                )

    def _of_loop(self, rest: Rest) -> Iterator[Reading]:
        """Rounds may pass unseen. Once they are all alike, their chances are a geometric series."""
        passed = 1.0
        while passed and isinstance(loop := rest.node, Loop):
            do, redo = (chance_of_nothing(part, self.unseen) for part in loop.children)
            is_steady, again = len(rest.parts) == 1 and not loop.q_first, loop.redo_chance(1)
            passed /= 1 - do * again * redo if is_steady else 1
            yield from self._followed(passed, rest.opened[0], after_round(rest, loop))
            between, rest = next_round(rest, loop)
            yield from self._followed(passed * do * again, between, rest)
            passed *= 0 if is_steady else do * again * redo


def _last_end(rest: Rest) -> int:
    """Of the work that has begun in it."""
    if isinstance(rest.node, Silent):
        return rest.ready
    return max(map(_last_end, filter(None, rest.parts)), default=0)
