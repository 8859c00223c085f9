"""What the model has to decide and to weigh, worked out before any variable is made."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from scenarios.tree import Activity, Parallel
from solvers.exact.model.options import Copy, Gate, TooLargeError, Unroller
from solvers.problem import Problem

_MOST_OUTCOMES = 2000  # of one case
_MOST_SLOTS = 400
_MOST_TERMS = 40_000
_WINDOWS_PER_TERM = 50
_LATEST_HORIZON = 2**48  # CP-SAT's domains must add up within 64 bits

# The chance of each set of gates that a case can visit without leaving its plan.
Outcomes = dict[frozenset[Gate], float]


@dataclass(frozen=True)
class CaseOptions:
    request: CaseRequest
    root: Copy
    gates: list[Gate]
    slots: list[Copy]
    outcomes: Outcomes


@dataclass(frozen=True)
class Layout:
    """Every case's options up to `horizon`, and the pairs of slots that might be needed at once.

    `terms` is a rough count of the model's constraints.
    """

    problem: Problem
    horizon: int
    cases: list[CaseOptions]
    rivals: list[tuple[Copy, Copy]]
    terms: int


def lay_out(problem: Problem, least: int, horizon: int, tail_chance: float) -> Layout | None:
    """None if some case has no plan that ends by `horizon`. Raises `TooLargeError` early.

    A horizon later than these options can need is brought forward, but not before `least`.
    """
    unroller = Unroller(problem, tail_chance)
    cases: list[CaseOptions] = []
    terms = gate_count = slot_count = 0
    for request in problem.cases:
        end = horizon if request.deadline is None else min(horizon, request.deadline)
        root = unroller.unroll(max(end - request.release, 0))
        if root is None:
            return None
        gates = list(root.gate.walk())
        cases.append(CaseOptions(request, root, gates, _slots(root), _outcomes(root.gate)))
        gate_count += len(gates)
        slot_count += len(cases[-1].slots)
        terms += len(cases[-1].outcomes) * gate_count
        if terms > _MOST_TERMS or slot_count > _MOST_SLOTS:
            raise TooLargeError
    horizon = min(horizon, max(least, _serial_makespan(problem, cases)))
    terms += _assignment_terms(problem.scenario, cases, horizon)
    if terms > _MOST_TERMS or horizon > _LATEST_HORIZON:
        raise TooLargeError
    able = problem.scenario.durations
    rivals = []
    for a, b in _concurrent(cases):
        if shared := len(able[activity(a)].keys() & able[activity(b)].keys()):
            rivals.append((a, b))
            terms += 2 + shared
            if terms > _MOST_TERMS:
                raise TooLargeError
    return Layout(problem, horizon, cases, rivals, terms)


def activity(slot: Copy) -> str:
    assert isinstance(slot.node, Activity)
    return slot.node.name


def _slots(copy: Copy) -> list[Copy]:
    return copy.selected(lambda _: True)[1]


def _outcomes(gate: Gate) -> Outcomes:
    """The paper's Ω for a visit of `gate`, merged where only free gates differ."""
    found: Outcomes = {frozenset([gate] if gate.decision or not gate.parent else []): 1.0}
    for draw in gate.draws:
        results = [(frozenset[Gate](), draw.stays)] if draw.stays else []
        for p, entered in draw.gates:
            results += [(gates, p * chance) for gates, chance in _outcomes(entered).items()]
        if len(found) * len(results) > _MOST_OUTCOMES:
            raise TooLargeError
        merged: Outcomes = defaultdict(float)
        for (before, p), (gates, chance) in product(found.items(), results):
            merged[before | gates] += p * chance
        found = merged
    return found


def _concurrent(cases: list[CaseOptions]) -> Iterator[tuple[Copy, Copy]]:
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


def _serial_makespan(problem: Problem, cases: list[CaseOptions]) -> int:
    """No schedule that is shifted left ends later than all slots in a row after the last wait."""
    scenario = problem.scenario
    waits = [case.release for case in problem.cases]
    waits += [windows[-1][1] for windows in scenario.unavailable.values() if windows]
    slots = (slot for case in cases for slot in case.slots)
    work = sum(max(scenario.durations[activity(slot)].values()) for slot in slots)
    return max(waits) + work


def _assignment_terms(scenario: Scenario, cases: list[CaseOptions], horizon: int) -> int:
    return sum(
        1 + bisect_left(scenario.unavailable.get(resource, ()), (horizon,)) // _WINDOWS_PER_TERM
        for case in cases
        for slot in case.slots
        for resource in scenario.durations[activity(slot)]
    )
