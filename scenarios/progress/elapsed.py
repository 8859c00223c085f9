"""What the clock tells beyond the rows: waits that have begun, and bookings that were let pass."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import fsum, prod

from scenarios.progress.derivative import Reading, chance_of_nothing, merged, mixed, not_empty
from scenarios.progress.rest import SKIP, Rest, after_round, chain, fork
from scenarios.tree import Activity, Choice, Loop, Parallel, Sequence, Silent, activities

_Settled = tuple[Rest, int, bool]  # with when it is over at the earliest, and if nothing is left


@dataclass(frozen=True)
class Settling:
    """Turns the work and the waits that have begun by `now` into the `ready` of what follows."""

    waits: Mapping[str, int]
    now: int

    def of(self, rest: Rest, ready: int, is_next: bool = True) -> _Settled:
        node, ready = rest.node, max(ready, rest.ready)
        if isinstance(node, Silent):
            return SKIP, ready, is_next
        if isinstance(node, Activity):
            if is_next and node.name in self.waits and ready < self.now:
                return SKIP, ready + self.waits[node.name], True
            return replace(rest, ready=ready), ready, False
        if isinstance(node, Choice):
            return self._of_choice(rest, node, ready, is_next)
        if isinstance(node, Parallel):
            parts, ends, are_gone = zip(
                *(self.of(p, ready, is_next) for p in rest.opened), strict=True
            )
            return fork(parts), max(ends), all(are_gone)
        if isinstance(node, Loop):
            return self._of_loop(rest, node, ready, is_next)
        steps = []
        for part in rest.opened:
            step, ready, is_next = self.of(part, ready, is_next)
            steps.append(step)
        return chain(*steps), ready, is_next

    def _of_choice(self, rest: Rest, node: Choice, ready: int, is_next: bool) -> _Settled:
        nodes, parts, ends = list(node.children), list(rest.parts), [ready]
        for position, part in enumerate(rest.parts):
            if part is not None:
                branch, end, _ = self.of(part, ready, is_next)
                nodes[position], parts[position] = branch.node, branch if branch.is_booked else None
                ends.append(end)
        if all(isinstance(child, Silent) for child in nodes):
            return SKIP, max(ends), is_next
        left = Rest(replace(node, children=tuple(nodes)), tuple(parts), ready=max(ends))
        return left, max(ends), False

    def _of_loop(self, rest: Rest, node: Loop, ready: int, is_next: bool) -> _Settled:
        if not activities(node):
            return SKIP, ready, is_next
        first, end, _ = self.of(rest.opened[0], ready, is_next)
        if is_next and first.node != self.of(rest.opened[0], ready, False)[0].node:
            later, end, _ = self.of(after_round(rest, node), end, False)
            return chain(first, later), end, False
        # Later rounds follow the first, whose shape must stay that of the loop's part.
        return _delayed(rest, ready), ready, False


def _delayed(rest: Rest, ready: int) -> Rest:
    if isinstance(rest.node, Silent):
        return rest
    parts = tuple(part and _delayed(part, ready) for part in rest.parts)
    return Rest(rest.node, parts, rest.slot, max(ready, rest.ready))


def without_lapsed(rest: Rest, has_lapsed: Callable[[Rest], bool]) -> list[Reading]:
    """The paths whose next step is not a leaf that `has_lapsed`."""
    node = rest.node
    if not any(map(has_lapsed, rest.leaves())):
        return [Reading(1.0, rest)]
    if isinstance(node, Choice):
        return merged(
            Reading(p * found.chance, found.rest)
            for p, branch in zip(node.p, rest.opened, strict=True)
            for found in without_lapsed(branch, has_lapsed)
        )
    if isinstance(node, Parallel):
        parts = [without_lapsed(part, has_lapsed) for part in rest.opened]
        chance = prod(fsum(found.chance for found in part) for part in parts)
        return [Reading(chance, fork(map(mixed, parts)))] if chance else []
    if not isinstance(node, Sequence | Loop):
        return []
    first, *others = rest.opened
    later = after_round(rest, node) if isinstance(node, Loop) else chain(*others)
    readings, passed = [], 0.0
    must_split = any(map(has_lapsed, later.leaves()))
    for chance, head, _ in without_lapsed(first, has_lapsed):
        nothing = chance_of_nothing(head.node) if must_split else 0.0
        begun = not_empty(head) if nothing else [Reading(1.0, head)]
        readings += [Reading(chance * each.chance, chain(each.rest, later)) for each in begun]
        passed += chance * nothing
    if passed:
        readings += [Reading(passed * c, left) for c, left, _ in without_lapsed(later, has_lapsed)]
    return merged(readings)
