"""Keeps each same-resource group of a case on one resource."""

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.methods.integrated.layout import UNBOOKED, Layout
from solvers.methods.integrated.placement import place
from solvers.methods.integrated.prices import Period
from solvers.methods.integrated.program import Program
from solvers.methods.integrated.thread_state import ThreadState
from solvers.model.arrays import NONE


@inner_kernel
def place_on_same_resources(state: ThreadState, period: Period, case: int, value: float) -> bool:
    """Place the case freely, then again for each group that came out split. False if it fails."""
    program, grid, layout, costs = state.program, state.grid, state.layout, state.costs
    while place(program, grid, state.prices, costs, period, layout, case, value):
        group = _split_group(program, layout, case)
        if group == NONE:
            return True
        resource = _draw_resource(program, layout, case, group)
        for activity, own in enumerate(program.group_of):
            for option in range(grid.first_option[activity], grid.first_option[activity + 1]):
                if own == group:
                    is_drawn = grid.options[option].resource == resource
                    costs.least_need[option] = 0.0 if is_drawn else np.inf
    return False


@inner_kernel
def _split_group(program: Program, layout: Layout, case: int) -> int:
    """A group whose slots are on several resources, or `NONE`."""
    for group in range(program.able.shape[1]):
        taken = UNBOOKED
        for slot, resource in enumerate(layout.resource[case]):
            if resource != UNBOOKED and program.group_of[program.slot_activity[slot]] == group:
                if taken != UNBOOKED and resource != taken:
                    return group
                taken = resource
    return NONE


@inner_kernel
def _draw_resource(program: Program, layout: Layout, case: int, group: int) -> int:
    """One that can do the whole group, the likelier the more of its needed slots it has got."""
    able = program.able[program.cases[case].process, group]
    drawn, total = NONE, 0.0
    for resource in range(program.nobody):
        weight = 1e-3 if able[resource] else 0.0
        for slot, own in enumerate(layout.resource[case]):
            if own == resource and program.group_of[program.slot_activity[slot]] == group:
                weight += able[resource] * program.regions.reach[program.slot_region[slot]]
        total += weight
        if weight and np.random.random() * total <= weight:
            drawn = resource
    return drawn
