"""The widest plan of each process that the search considers. A case plans some of its regions.

The plans stand side by side under one root, so all their slots and regions have one numbering.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scenarios.plan import Plan, repeat
from scenarios.tree import Choice, Loop, Node, Parallel
from scenarios.unrolled import Unrolled, part_chance, unroll
from solvers.model.arrays import Flags, Ints
from solvers.model.model import Model
from solvers.model.regions import RegionTree

# How far the template may go beyond the known plans: for one case, and for all together. They
# bound the time of one placement and the memory of a layout.
_MOST_EXTRA_STEPS = 2500
_MOST_EXTRA_STEPS_IN_ALL = 3_000_000


class Selections(NamedTuple):
    """Ties the copies of a branch or loop together, unless plans may vary by iteration.

    They are the paper's x and r. A region that has one is planned exactly if its setting is at
    least the region's level.
    """

    of_region: Ints  # -1: the region is free
    level: Ints
    process: Ints  # of each selection
    highest: Ints  # each selection's highest setting
    initial: Ints
    shared: bool  # one setting for all cases


@dataclass(frozen=True)
class Template:
    unrolled: Unrolled
    tree: RegionTree
    selections: Selections
    roots: list[int]  # by process: its first step
    slot_activity: Ints

    def plan(self, planned: Flags, position: int) -> Plan:
        """The plan for the step at `position` that consists of the `planned` regions."""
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

    def regions_of(self, plan: Plan, position: int) -> Flags:
        """The inverse of `plan`, for a plan that the template covers."""
        planned = np.zeros(len(self.tree.regions.parent), dtype=np.bool_)
        stack = [(position, plan)]
        while stack:
            position, part = stack.pop()
            planned[self.tree.step_regions[position]] = True
            below = zip(self.unrolled.steps[position].parts, part.parts, strict=False)
            stack += [(step, part) for step, part in below if step is not None and part is not None]
        return planned


def make_template(model: Model, known: Sequence[Plan], negligible: float) -> Template:
    """Cover each case's `known` plan, and everything that is reached with at least `negligible`."""
    plans = [[known[case] for case in cases] for cases in model.processes.values()]
    trees = tuple(process.tree for process in model.processes)
    widest = (_widest(model, *pair, negligible) for pair in zip(trees, plans, strict=True))
    unrolled = unroll(Parallel(trees), Plan(tuple(widest)))
    start = unroll(Parallel(trees), Plan(tuple(own[0] for own in plans)))
    regions = RegionTree(unrolled)
    roots = [root for root in unrolled.steps[0].parts if root is not None]
    activities = [
        numbers[unrolled.activities[slot]]
        for root, numbers in zip(roots, model.activity_numbers.values(), strict=True)
        for slot in unrolled.steps[root].slots
    ]
    selections = _selections(model, unrolled, regions, start)
    return Template(unrolled, regions, selections, roots, np.array(activities, np.int64))


def _widest(model: Model, tree: Node, known: list[Plan], negligible: float) -> Plan:
    while True:
        try:
            return _Widener(model, negligible).widen(tree, list(set(known)), 1.0)
        except _TooWideError:
            negligible *= 2


class _TooWideError(Exception):
    pass


class _Widener:
    def __init__(self, model: Model, negligible: float) -> None:
        self.model, self.negligible = model, negligible
        rows = len(model.cases) * len(model.processes)
        self.steps_left = min(_MOST_EXTRA_STEPS, _MOST_EXTRA_STEPS_IN_ALL // rows)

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
        most = self.model.max_iterations or count + _MOST_EXTRA_STEPS
        while count < most and reach * node.chance_beyond(count) >= self.negligible:
            count += 1
        if self.model.plan != "per-iteration":
            do = self.widen(node.do, _parts_at(known, slice(0, 1)), reach, copies * count)
            again = reach * node.redo_chance(1)
            redo = self.widen(node.redo, _parts_at(known, slice(1, 2)), again, copies * (count - 1))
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


def _selections(model: Model, plan: Unrolled, tree: RegionTree, start: Unrolled) -> Selections:
    """A selection is named by a tree node: a choice's branch, or a loop's redo-part."""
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
    if model.plan == "per-iteration":
        tied[:] = False
    elif model.plan == "per-case":
        firsts = np.bincount(nodes[tied & (level == 1)], minlength=nodes.max() + 2)
        tied &= firsts[nodes] > 1
    names = np.unique(nodes[tied])
    of_region = np.where(tied, np.searchsorted(names, nodes), -1)
    highest = np.zeros(len(names), dtype=np.int64)
    np.maximum.at(highest, of_region[tied], level[tied])
    process = np.searchsorted(list(model.first_node.values()), names) - 1
    settings = {
        part.index: len(step.parts) // 2 if isinstance(step.node, Loop) else 1
        for step in start.steps
        for part in start.parts(step)
    }
    initial = np.array([settings.get(name, 0) for name in names.tolist()], dtype=np.int64)
    return Selections(of_region, level, process, highest, initial, model.plan == "uniform")
