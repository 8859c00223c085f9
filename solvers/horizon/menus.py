"""The plans among which the cases of a process choose."""

from collections.abc import Iterable, Mapping
from math import floor, log
from typing import NamedTuple

from scenarios.plan import Plan, planned_parts
from scenarios.process import Process
from scenarios.tree import Activity, Choice, Loop, Node
from solvers.budget import Budget
from solvers.lower_bounds.any_plans.fastest import FrontierBuilder
from solvers.model.model import Model
from solvers.planning.measures import expected_visits, fastest_plan, feasibility, shortest_span
from solvers.planning.recursion import Recursion, Resolution
from solvers.planning.size import plan_size, within_limits
from solvers.work import charge

# Set by hand: plans whose odds differ by less hardly differ in what they give.
_ODDS_STEP = 0.2
_MOST_LOST = 1e-5  # of a case's chance, by cutting its loops short
_MOST_SLOTS = 2000


class Offer(NamedTuple):
    """A plan with its feasibility. Its span and its work are those on the fastest resources."""

    chance: float
    work: int
    span: int
    plan: Plan

    @classmethod
    def of(cls, process: Process, plan: Plan) -> "Offer":
        tree, busy = process.tree, {**process.fastest, **dict.fromkeys(process.waits, 0)}
        charge(2e-5 * plan_size(tree, plan)[0])
        span = shortest_span(tree, plan, process.fastest)
        return cls(feasibility(tree, plan), _work(tree, plan, busy), span, plan)


Menus = Mapping[Process, list[Offer]]  # each by rising chance


def menus_of(model: Model, horizon: int, budget: Budget) -> Menus:
    """The leanest plans and the shortest plans for their chance, of those that may fit."""
    return {process: _menu(model, process, horizon, budget) for process in model.processes}


def _menu(model: Model, process: Process, horizon: int, budget: Budget) -> list[Offer]:
    tree, longest = process.tree, min(horizon, model.longest_stay)
    tail = _MOST_LOST / max(1.0, expected_visits(tree, Loop))
    resolution = Resolution(200, 1 / 16, tail, float("inf"), 40)
    lean = Recursion(model.plan == "per-iteration", model.max_iterations, resolution, None)
    leanest = lean.frontier(tree)
    shortest = FrontierBuilder(model, process, budget, 0.2 / len(model.processes)).up_to(longest)
    floors = {model.floors[case] for case in model.processes[process]}
    fitting = shortest.feasibility[shortest.length <= longest]
    plans = [
        fastest_plan(tree, process.fastest),
        *map(leanest.plan, _thinned(leanest.points.feasibility.tolist(), floors)),
        *map(shortest.plan, _thinned(fitting.tolist(), floors)),
    ]
    offers = [
        Offer.of(process, plan)
        for plan in dict.fromkeys(plans)
        if plan and within_limits([(tree, plan, 1)])
        if plan is plans[0] or plan_size(tree, plan)[1] <= _MOST_SLOTS
    ]
    offers = [offer for offer in offers if offer.span <= longest]
    return sorted(offers, key=lambda offer: (offer.chance, -offer.work, -offer.span))


def _thinned(chances: list[float], floors: Iterable[float]) -> list[int]:
    """Of points by rising chance: the best of each step in odds, and the first over each floor."""
    steps = {
        floor(log(max(chance, 1e-3) / max(1 - chance, _MOST_LOST)) / _ODDS_STEP): point
        for point, chance in enumerate(chances)
        if point == 0 or chances[point - 1] < 1 - _MOST_LOST
    }
    firsts = (next((k for k, c in enumerate(chances) if c >= least), None) for least in floors)
    return sorted({*steps.values(), *(point for point in firsts if point is not None)})


def _work(node: Node, plan: Plan | None, durations: Mapping[str, int]) -> int:
    """Branches of a choice can share their time."""
    if plan is None:
        return 0
    if isinstance(node, Activity):
        return durations[node.name]
    parts = [_work(child, part, durations) for child, part in planned_parts(node, plan)]
    return max(parts) if isinstance(node, Choice) else sum(parts)
