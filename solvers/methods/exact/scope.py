"""What the model has to decide and to weigh, worked out before any variable is made."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

from scenarios.schedule import CaseRequest
from scenarios.tree import Parallel
from solvers.methods.exact.unrolling import Copy, Region, TooLargeError, Unroller
from solvers.model.model import Model

# Models beyond these sizes take seconds to build, and CP-SAT closes none in a minute.
_MOST_OUTCOMES = 2000  # of one case
_MOST_SLOTS = 400
_MOST_TERMS = 40_000
_WINDOWS_PER_TERM = 50
_LATEST_HORIZON = 2**48  # CP-SAT's domains must add up within 64 bits

# The chance of each set of regions that a case can visit without leaving its plan.
Outcomes = dict[frozenset[Region], float]


@dataclass(frozen=True)
class CaseScope:
    request: CaseRequest
    root: Copy
    regions: list[Region]
    slots: list[Copy]
    outcomes: Outcomes


@dataclass(frozen=True)
class Scope:
    """Every case's options up to `horizon`, and the pairs of slots that might be needed at once.

    `terms` is a rough count of the model's constraints.
    """

    model: Model
    horizon: int
    cases: list[CaseScope]
    rivals: list[tuple[Copy, Copy]]
    terms: int


def scope_of(model: Model, least: int, horizon: int, tail_chance: float) -> Scope | None:
    """None if some case has no plan that ends by `horizon`. Raises `TooLargeError` early.

    A horizon later than these options can need is brought forward, but not before `least`.
    """
    unrollers = {process: Unroller(model, process, tail_chance) for process in model.processes}
    cases: list[CaseScope] = []
    terms = region_count = slot_count = 0
    for request, process in zip(model.cases, model.process_of, strict=True):
        end = horizon if request.deadline is None else min(horizon, request.deadline)
        root = unrollers[process].unroll(min(max(end - request.release, 0), model.longest_stay))
        if root is None:
            return None
        regions = list(root.region.walk())
        cases.append(CaseScope(request, root, regions, _slots(root), _outcomes(root.region)))
        region_count += len(regions)
        slot_count += len(cases[-1].slots)
        terms += len(cases[-1].outcomes) * region_count
        if terms > _MOST_TERMS or slot_count > _MOST_SLOTS:
            raise TooLargeError
    horizon = min(horizon, max(least, _serial_makespan(model, cases)))
    terms += _assignment_terms(model, cases, horizon)
    if terms > _MOST_TERMS or horizon > _LATEST_HORIZON:
        raise TooLargeError
    able = model.durations
    rivals = []
    for a, b in _concurrent(cases):
        if shared := len((able[a.activity].keys() & able[b.activity].keys()) - {model.nobody}):
            rivals.append((a, b))
            terms += 2 + shared
            if terms > _MOST_TERMS:
                raise TooLargeError
    return Scope(model, horizon, cases, rivals, terms)


def _slots(copy: Copy) -> list[Copy]:
    return copy.selected(lambda _: True)[1]


def _outcomes(region: Region) -> Outcomes:
    """The paper's Ω for a visit of `region`, merged where only free regions differ."""
    found: Outcomes = {frozenset([region] if region.decision or not region.parent else []): 1.0}
    for draw in region.draws:
        results = [(frozenset[Region](), draw.stays)] if draw.stays else []
        for p, entered in draw.regions:
            results += [(regions, p * chance) for regions, chance in _outcomes(entered).items()]
        if len(found) * len(results) > _MOST_OUTCOMES:
            raise TooLargeError
        merged: Outcomes = defaultdict(float)
        for (before, p), (regions, chance) in product(found.items(), results):
            merged[before | regions] += p * chance
        found = merged
    return found


def _concurrent(cases: list[CaseScope]) -> Iterator[tuple[Copy, Copy]]:
    """The pairs of slots that are neither exclusive nor ordered by precedence."""
    for first, second in combinations(cases, 2):
        yield from product(first.slots, second.slots)
    copies = [case.root for case in cases]
    while copies:
        copy = copies.pop()
        parts = [part for part in copy.parts if part]
        copies += parts
        if isinstance(copy.node, Parallel):
            for left, right in combinations(map(_slots, parts), 2):
                yield from product(left, right)


def _serial_makespan(model: Model, cases: list[CaseScope]) -> int:
    """No schedule that is shifted left ends later than all slots in a row after the last wait."""
    waits = [model.releases.max(), *(each.starts[-1] for each in model.open_times)]
    slots = (slot for case in cases for slot in case.slots)
    return int(max(waits)) + sum(max(model.durations[slot.activity].values()) for slot in slots)


def _assignment_terms(model: Model, cases: list[CaseScope], horizon: int) -> int:
    return sum(
        1 + bisect_left(model.open_times[resource].windows, (horizon,)) // _WINDOWS_PER_TERM
        for case in cases
        for slot in case.slots
        for resource in model.durations[slot.activity]
    )
