"""Moves every slot as early as it can go without a new overlap, so no feasibility is lost."""

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.methods.integrated.grid import Grid
from solvers.methods.integrated.layout import UNBOOKED, Layout
from solvers.methods.integrated.program import Program
from solvers.model.arrays import Ints
from solvers.model.staffing import earliest_start


def compacted(program: Program, grid: Grid, layout: Layout, finer: int = 1) -> Layout:
    """The same plans, resources and order on `grid`, whose cells are so many times `finer`."""
    ends = np.where(layout.resource != UNBOOKED, layout.end, 0).max(axis=1, initial=0)
    # No case ends later than before, so this keeps its stay within the limit.
    grid = grid._replace(release=np.maximum(grid.release, finer * ends - grid.longest_stay))
    result = layout.copy()
    booked = np.flatnonzero(layout.resource != UNBOOKED)
    by_start = booked[np.argsort(layout.start.ravel()[booked], kind="stable")]
    by_end = booked[np.argsort(layout.end.ravel()[booked], kind="stable")]
    _shift(program, grid, layout, by_start, by_end, result)
    return result


@kernel
def _shift(
    program: Program, grid: Grid, old: Layout, by_start: Ints, by_end: Ints, new: Layout
) -> None:
    slots, resources = old.resource.shape[1], 0
    for row in grid.options:
        resources = max(resources, row.resource + 1)
    free = np.zeros(resources, dtype=np.int64)
    done = np.full(old.resource.shape, -1)
    stack = np.empty(slots + 1, dtype=np.int64)
    ended = 0
    for booking in by_start:
        case, slot = divmod(booking, slots)
        while True:  # what ended before this slot began must still do so
            other, earlier = divmod(by_end[ended], slots)
            if old.end[other, earlier] > old.start[case, slot]:
                break
            resource = old.resource[other, earlier]
            if resource != program.nobody:
                free[resource] = max(free[resource], new.end[other, earlier])
            ended += 1
        resource = old.resource[case, slot]
        option = grid.first_option[program.slot_activity[slot]]
        while grid.options[option].resource != resource:
            option += 1
        start = max(free[resource], grid.release[case], _ready(program, done[case], slot, stack))
        new.start[case, slot] = start = earliest_start(grid.openings, grid.options[option], start)
        done[case, slot] = new.end[case, slot] = start + grid.options[option].duration


@inner_kernel
def _ready(program: Program, done: Ints, slot: int, stack: Ints) -> int:
    """When a slot's predecessors are done. An unbooked one is done when its own are."""
    stack[0], height, latest = slot, 1, 0
    while height:
        top, latest = stack[height - 1], 0
        for link in range(program.first_predecessor[top], program.first_predecessor[top + 1]):
            before = program.predecessors[link]
            if done[before] < 0:
                stack[height] = before
                height += 1
                break
            latest = max(latest, done[before])
        else:
            done[top] = latest
            height -= 1
    return latest
