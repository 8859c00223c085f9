"""The template as a flat program, so that placing a case needs no recursion."""

from typing import NamedTuple

import numpy as np

from scenarios.tree import Activity, Choice, Loop, Parallel
from solvers.methods.integrated.template import Template
from solvers.model.arrays import NONE, Flags, Floats, Ints, Table, columns
from solvers.model.model import Model
from solvers.model.regions import Regions

SLOT = 0  # book the slot `subject`
GATE = 1  # either plan the region `subject`, or go on at `jump`
FORK = 2  # branches follow that start together and join at `jump`; `subject` is 1 if exclusive
END = 3  # a branch of the fork at `subject` ends; the join is at `jump`


# A case runs only the instructions of its process, and has only its regions besides the root.
_CASE = columns("process instructions instructions_end regions regions_end")


class Program(NamedTuple):
    cases: Table
    operation: Ints
    subject: Ints
    jump: Ints
    next_branch: Ints  # at a branch's first instruction: where the fork's next branch starts
    fork_reach: Floats  # at a fork: the chance of getting there
    regions: Regions
    overrun_chance: Floats  # for a region: of going from it to one beyond the template
    slot_region: Ints
    slot_activity: Ints
    first_predecessor: Ints  # slot s has predecessors[first_predecessor[s]:first_predecessor[s+1]]
    predecessors: Ints
    nobody: int  # the resource of the waits
    group_of: Ints  # by activity: its same-resource group, or NONE
    able: Flags  # by process, group and resource: whether it can do all of the group


def compile_program(model: Model, template: Template) -> Program:
    writer, cases = _Writer(template), np.zeros(len(model.cases), _CASE)
    edges = [template.tree.regions_before[root] for root in template.roots]
    edges.append(len(template.tree.regions.parent))
    for process, own in enumerate(model.processes.values()):
        first = len(writer.rows)
        writer.write(template.roots[process])
        cases[own] = process, first, len(writer.rows), edges[process], edges[process + 1]
    rows = np.array(writer.rows, dtype=np.int64).reshape(-1, 4)
    operation, subject, jump, next_branch = rows.T.copy()
    regions = template.tree.regions
    beyond = ~regions.planned
    overrun_chance = np.zeros(len(beyond))
    np.add.at(overrun_chance, regions.parent[beyond], regions.reach[beyond])
    before = template.unrolled.predecessors
    return Program(
        cases,
        operation,
        subject,
        jump,
        next_branch,
        fork_reach=np.array([writer.fork_reach.get(row, 0.0) for row in range(len(operation))]),
        regions=regions,
        overrun_chance=overrun_chance,
        slot_region=template.tree.slot_regions,
        slot_activity=template.slot_activity,
        first_predecessor=np.cumsum([0, *map(len, before)]),
        predecessors=np.array([slot for slots in before for slot in slots], dtype=np.int64),
        nobody=model.nobody,
        group_of=model.group_of,
        able=_able_for_groups(model),
    )


def _able_for_groups(model: Model) -> Flags:
    shape = len(model.processes), model.group_of.max(initial=NONE) + 1, len(model.resources)
    able = np.empty(shape, np.bool_)
    for process, numbers in enumerate(model.activity_numbers.values()):
        own = np.array(list(numbers.values()), np.int64)
        for group in range(shape[1]):
            able[process, group] = model.able_for_all(own[model.group_of[own] == group])
    return able


class _Writer:
    def __init__(self, template: Template) -> None:
        self.steps = template.unrolled.steps
        self.region_of = template.tree.step_regions
        self.rows: list[list[int]] = []
        self.fork_reach: dict[int, float] = {}

    def write(self, position: int) -> None:
        step = self.steps[position]
        parts = [part for part in step.parts if part is not None]
        if isinstance(step.node, Activity):
            self._add(SLOT, step.slots.start)
        elif isinstance(step.node, Loop):
            gates = []
            for number, part in enumerate(parts):
                if number % 2:
                    gates.append(self._add(GATE, self.region_of[part]))
                self.write(part)
            self._land(gates)
        elif isinstance(step.node, Choice | Parallel):
            self._side_by_side(position, parts)
        else:
            for part in parts:
                self.write(part)

    def _side_by_side(self, position: int, parts: list[int]) -> None:
        # All but the first branch are worked out twice, so the largest goes first.
        parts = sorted(parts, key=lambda part: -len(self.steps[part].slots))
        busy = [part for part in parts if self.steps[part].slots]
        if len(busy) > 1:
            fork = self._add(FORK, isinstance(self.steps[position].node, Choice))
            self.fork_reach[fork] = self.steps[position].reach
            ends = []
            for part in busy:
                first = len(self.rows)
                self._branch(position, part)
                ends.append(self._add(END, fork))
                self.rows[first][3] = len(self.rows)
            self._land([fork, *ends])
            parts = parts[len(busy) :]
        for part in parts:
            self._branch(position, part)

    def _branch(self, position: int, part: int) -> None:
        is_optional = self.region_of[part] != self.region_of[position]
        gates = [self._add(GATE, self.region_of[part])] if is_optional else []
        self.write(part)
        self._land(gates)

    def _add(self, operation: int, subject: int) -> int:
        self.rows.append([operation, subject, -1, -1])
        return len(self.rows) - 1

    def _land(self, jumps: list[int]) -> None:
        for row in jumps:
            self.rows[row][2] = len(self.rows)
