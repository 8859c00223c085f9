"""The widest plan that the search considers. Each case plans some of its regions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scenarios.plan import Plan, repeat
from scenarios.tree import Choice, Loop, Node
from scenarios.unrolled import Unrolled, part_chance, unroll
from solvers.problem import Problem
from solvers.regions import Flags, Ints, RegionTree

# How far the template may go beyond the known plans: for one case, and for all together.
_MOST_EXTRA_STEPS = 2500
_MOST_EXTRA_STEPS_IN_ALL = 3_000_000


class Knobs(NamedTuple):
    """Ties the copies of a branch or loop together, unless plans may vary by iteration.

    A region with a knob is planned exactly if the knob is set to at least the region's level.
    """

    of_region: Ints  # -1: the region is free
    level: Ints
    highest: Ints  # each knob's highest setting
    initial: Ints
    shared: bool  # one setting for all cases


@dataclass(frozen=True)
class Template:
    unrolled: Unrolled
    tree: RegionTree
    knobs: Knobs

    def plan(self, planned: Flags, position: int = 0) -> Plan:
        """The plan that consists of the `planned` regions."""
        step = self.unrolled.steps[position]
        parts: list[Plan | None] = []
        for part in step.parts:
            if part is not None and planned[self.tree.step_regions[part]]:
                parts.append(self.plan(planned, part))
            elif isinstance(step.node, Loop):
                break
            else:
                parts.append(None)
        return Plan(tuple(parts))

    def regions_of(self, plan: Plan) -> Flags:
        """The inverse of `plan`, for a plan that the template covers."""
        planned = np.zeros(len(self.tree.regions.parent), dtype=np.bool_)
        stack = [(0, plan)]
        while stack:
            position, part = stack.pop()
            planned[self.tree.step_regions[position]] = True
            below = zip(self.unrolled.steps[position].parts, part.parts, strict=False)
            stack += [(step, part) for step, part in below if step is not None and part is not None]
        return planned


def make_template(problem: Problem, known: Sequence[Plan], negligible: float) -> Template:
    """Cover the `known` plans, and everything that is reached with at least `negligible`."""
    tree = problem.scenario.tree
    while True:
        try:
            plan = _Widener(problem, negligible).widen(tree, list(set(known)), 1.0)
            break
        except _TooWideError:
            negligible *= 2
    unrolled = unroll(tree, plan)
    regions = RegionTree(unrolled)
    return Template(unrolled, regions, _knobs(problem, unrolled, regions, unroll(tree, known[0])))


class _TooWideError(Exception):
    pass


class _Widener:
    def __init__(self, problem: Problem, negligible: float) -> None:
        self.problem, self.negligible = problem, negligible
        self.steps_left = min(_MOST_EXTRA_STEPS, _MOST_EXTRA_STEPS_IN_ALL // len(problem.cases))

    def widen(self, node: Node, known: list[Plan], reach: float, copies: int = 1) -> Plan:
        self.steps_left -= 0 if known else copies
        if self.steps_left < 0 and self.negligible <= 1:
            raise _TooWideError
        if isinstance(node, Loop):
            return self._loop(node, known, reach, copies)
        parts: list[Plan | None] = []
        for position, child in enumerate(node.children):
            below = _parts_at(known, slice(position, position + 1))
            chance = reach * part_chance(node, position)
            wanted = below or not isinstance(node, Choice) or chance >= self.negligible
            parts.append(self.widen(child, below, chance, copies) if wanted else None)
        return Plan(tuple(parts))

    def _loop(self, node: Loop, known: list[Plan], reach: float, copies: int) -> Plan:
        count = max((plan.iterations for plan in known), default=1)
        most = self.problem.max_iterations or count + _MOST_EXTRA_STEPS
        while count < most and reach * node.q**count >= self.negligible:
            count += 1
        if self.problem.plan != "per-iteration":
            do = self.widen(node.do, _parts_at(known, slice(0, 1)), reach, copies * count)
            redo = self.widen(
                node.redo, _parts_at(known, slice(1, 2)), reach * node.q, copies * (count - 1)
            )
            return repeat(do, redo, count)
        return Plan(
            tuple(
                self.widen(
                    node.children[position % 2],
                    _parts_at(known, slice(position, position + 1)),
                    reach * part_chance(node, position),
                )
                for position in range(2 * count - 1)
            )
        )


def _parts_at(plans: list[Plan], where: slice) -> list[Plan]:
    return list({part for plan in plans for part in plan.parts[where] if part is not None})


def _knobs(problem: Problem, plan: Unrolled, tree: RegionTree, start: Unrolled) -> Knobs:
    """A knob is named by a tree node: a choice's branch, or a loop's redo-part."""
    count = len(tree.regions.parent)
    nodes, level = np.full(count, -1), np.ones(count, dtype=np.int64)
    for position, step in enumerate(plan.steps):
        outer = tree.step_regions[position]
        for number, part in enumerate(step.parts):
            if part is not None and (region := tree.step_regions[part]) != outer:
                nodes[region] = plan.steps[part].index
                if isinstance(step.node, Loop):
                    level[region], outer = (number + 1) // 2, region
    tied = nodes >= 0
    if problem.plan == "per-iteration":
        tied[:] = False
    elif problem.plan == "per-case":
        firsts = np.bincount(nodes[tied & (level == 1)], minlength=nodes.max() + 2)
        tied &= firsts[nodes] > 1
    names = np.unique(nodes[tied])
    of_region = np.where(tied, np.searchsorted(names, nodes), -1)
    highest = np.zeros(len(names), dtype=np.int64)
    np.maximum.at(highest, of_region[tied], level[tied])
    settings = {
        part.index: len(step.parts) // 2 if isinstance(step.node, Loop) else 1
        for step in start.steps
        for part in start.parts(step)
    }
    initial = np.array([settings.get(name, 0) for name in names.tolist()], dtype=np.int64)
    return Knobs(of_region, level, highest, initial, problem.plan == "uniform")
