"""Plans and books one case at the least cost, by following the costs forward."""

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.integrated.costs import (
    NEVER,
    OFF,
    ON,
    Costs,
    opening_at,
    run_successor,
    run_toll,
    slot_need,
    work_back,
)
from solvers.integrated.grid import Grid
from solvers.integrated.prices import UNIT, Prices, Window, add_booking
from solvers.integrated.program import END, FORK, GATE, SLOT, Program
from solvers.integrated.state import UNBOOKED, Layout


@inner_kernel
def place(
    program: Program,
    grid: Grid,
    prices: Prices,
    costs: Costs,
    window: Window,
    layout: Layout,
    case: int,
    worth: float,
) -> bool:
    """Write the case's row of `layout`. False if the case does not fit into the window."""
    onward, last = costs.onward, len(program.operation)
    _mark_live(program, costs)
    onward[last, : window.width + 1] = 0
    first = np.int64(0).item()  # for a literal, numba would compile everything again
    work_back(program, grid, prices, costs, window, first, last)
    if not onward[0, 0] < NEVER:
        return False
    layout.resource[case, :] = UNBOOKED
    layout.planned[case, :] = False
    layout.planned[case, 0] = True
    here = time = first
    while here < last:
        operation, subject, jump = (
            program.operation[here],
            program.subject[here],
            program.jump[here],
        )
        if operation == SLOT:
            here, time = _book_run(program, grid, prices, costs, window, layout, case, here, time)
        elif operation == GATE:
            planned = onward[here + 1, time] + costs.plan_cost[subject]
            pays = planned <= onward[jump, time] + costs.skip_cost[subject]
            taken = costs.rule[subject] == ON or (costs.rule[subject] != OFF and pays)
            layout.planned[case, subject] = taken
            here = here + 1 if taken else jump
        elif operation == FORK:
            costs.fork_start[here] = costs.fork_end[here] = time
            here += 1
        elif operation == END:
            costs.fork_end[subject] = max(costs.fork_end[subject], time)
            if not program.subject[subject]:
                _show_branch(program, prices, window, layout, case, worth, here)
            here, time = here + 1, costs.fork_end[subject]
            if here < jump:  # for the next branch, the time that this one took is free
                end = program.next_branch[here] - 1
                for moment in range(window.width + 1):
                    onward[end, moment] = onward[jump, max(moment, time)]
                work_back(program, grid, prices, costs, window, here, end)
                time = costs.fork_start[subject]
    return True


@inner_kernel
def _mark_live(program: Program, costs: Costs) -> None:
    costs.live[:] = False
    here = 0
    while here < len(program.operation):
        costs.live[here] = True
        shut = program.operation[here] == GATE and costs.rule[program.subject[here]] == OFF
        here = program.jump[here] if shut else here + 1


@inner_kernel
def _book_run(
    program: Program,
    grid: Grid,
    prices: Prices,
    costs: Costs,
    window: Window,
    layout: Layout,
    case: int,
    here: int,
    time: int,
) -> tuple[int, int]:
    """Book the cheapest run that begins with the slot at `here`; give where and when to go on."""
    while time < window.width and costs.onward[here, time + 1] == costs.onward[here, time]:
        time += 1
    activity = program.slot_activity[program.subject[here]]
    least, chosen, final = float(NEVER), -1, here
    for option in range(grid.first_option[activity], grid.first_option[activity + 1]):
        if slot_need(program, here) >= costs.least_need[option]:
            cost, last = _cheapest_run(program, grid, prices, costs, window, here, time, option)
            if cost < least:
                least, chosen, final = cost, option, last
    for instruction in range(here, final + 1):
        subject = program.subject[instruction]
        if program.operation[instruction] == GATE:
            layout.planned[case, subject] = True
            continue
        layout.resource[case, subject] = grid.option_resource[chosen]
        layout.start[case, subject] = window.start + time
        time += grid.option_length[chosen]
        layout.end[case, subject] = window.start + time
    return final + 1, time


@inner_kernel
def _cheapest_run(
    program: Program,
    grid: Grid,
    prices: Prices,
    costs: Costs,
    window: Window,
    here: int,
    time: int,
    option: int,
) -> tuple[float, int]:
    """The least cost of starting at just `time` with `option`, and the run's last instruction."""
    resource, length = grid.option_resource[option], grid.option_length[option]
    least, last = float(NEVER), here
    opening = opening_at(grid, resource, window.start + time)
    if opening == grid.first_opening[resource + 1]:
        return least, last
    if grid.opening_start[opening] > window.start + time:
        return least, last
    closes = min(window.width, grid.opening_end[opening] - window.start)
    cost, paid = 0.0, prices.ended[resource, time]
    while here >= 0 and time + length <= closes:
        need = slot_need(program, here)
        if need < costs.least_need[option]:
            break
        time += length
        cost += need * UNIT * np.int32(prices.started[resource, time] - paid)
        paid = prices.started[resource, time]
        if cost + costs.onward[here + 1, time] < least:
            least, last = cost + costs.onward[here + 1, time], here
        successor = run_successor(program, costs, here)
        cost += run_toll(program, costs, here, successor)
        here = successor
    return least, last


@inner_kernel
def _show_branch(
    program: Program,
    prices: Prices,
    window: Window,
    layout: Layout,
    case: int,
    worth: float,
    end: int,
) -> None:
    """Price the parallel branch that stops at `end` for the next ones.

    After the last, all are taken out again, as what follows may be exclusive to this fork.
    """
    fork = program.subject[end]
    branch = fork + 1
    while program.next_branch[branch] <= end:
        branch = program.next_branch[branch]
    first, last, sign = (branch, end, 1) if end + 1 < program.jump[end] else (fork, branch, -1)
    scale = worth / max(program.fork_reach[fork], 1e-300) / UNIT
    for instruction in range(first, last):
        slot = program.subject[instruction]
        if program.operation[instruction] == SLOT and layout.resource[case, slot] != UNBOOKED:
            mass = sign * int(scale * program.regions.reach[program.slot_region[slot]])
            start, stop = layout.start[case, slot], layout.end[case, slot]
            add_booking(prices, window, layout.resource[case, slot], start, stop, mass)
