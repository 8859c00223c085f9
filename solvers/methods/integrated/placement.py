"""Plans and books one case at the least cost, by following the costs forward."""

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.methods.integrated.costs import (
    BARRED,
    OFF,
    ON,
    Costs,
    chain_gate_cost,
    chain_successor,
    slot_need,
    work_back,
)
from solvers.methods.integrated.grid import Grid
from solvers.methods.integrated.layout import UNBOOKED, Layout
from solvers.methods.integrated.prices import UNIT, Period, Prices, add_booking
from solvers.methods.integrated.program import END, FORK, GATE, SLOT, Program
from solvers.model.staffing import next_opening


@inner_kernel
def place(
    program: Program,
    grid: Grid,
    prices: Prices,
    costs: Costs,
    period: Period,
    layout: Layout,
    case: int,
    value: float,
) -> bool:
    """Write the case's row of `layout`. False if the case does not fit into the period."""
    onward, own = costs.onward, program.cases[case]
    first, last = own.instructions, own.instructions_end
    _mark_live(program, costs, first, last)
    onward[last, : period.width + 1] = 0
    work_back(program, grid, prices, costs, period, first, last)
    if not onward[first, 0] < BARRED:
        return False
    layout.resource[case, :] = UNBOOKED
    layout.planned[case, :] = False
    layout.planned[case, 0] = True
    here, time = first, np.int64(0).item()  # for a literal, numba would compile everything again
    while here < last:
        operation, subject, jump = (
            program.operation[here],
            program.subject[here],
            program.jump[here],
        )
        if operation == SLOT:
            here, time = _book_chain(program, grid, prices, costs, period, layout, case, here, time)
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
                _show_branch(program, prices, period, layout, case, value, here)
            here, time = here + 1, costs.fork_end[subject]
            if here < jump:  # for the next branch, the time that this one took is free
                end = program.next_branch[here] - 1
                for moment in range(period.width + 1):
                    onward[end, moment] = onward[jump, max(moment, time)]
                work_back(program, grid, prices, costs, period, here, end)
                time = costs.fork_start[subject]
    return True


@inner_kernel
def _mark_live(program: Program, costs: Costs, here: int, last: int) -> None:
    costs.live[:] = False
    while here < last:
        costs.live[here] = True
        shut = program.operation[here] == GATE and costs.rule[program.subject[here]] == OFF
        here = program.jump[here] if shut else here + 1


@inner_kernel
def _book_chain(
    program: Program,
    grid: Grid,
    prices: Prices,
    costs: Costs,
    period: Period,
    layout: Layout,
    case: int,
    here: int,
    time: int,
) -> tuple[int, int]:
    """Book the cheapest chain that begins with the slot at `here`; give where and when to go on."""
    while time < period.width and costs.onward[here, time + 1] == costs.onward[here, time]:
        time += 1
    activity = program.slot_activity[program.subject[here]]
    least, chosen, final = float(BARRED), -1, here
    for option in range(grid.first_option[activity], grid.first_option[activity + 1]):
        if slot_need(program, here) >= costs.least_need[option]:
            cost, last = _cheapest_chain(program, grid, prices, costs, period, here, time, option)
            if cost < least:
                least, chosen, final = cost, option, last
    for instruction in range(here, final + 1):
        subject = program.subject[instruction]
        if program.operation[instruction] == GATE:
            layout.planned[case, subject] = True
            continue
        layout.resource[case, subject] = grid.options[chosen].resource
        layout.start[case, subject] = period.start + time
        time += grid.options[chosen].duration
        layout.end[case, subject] = period.start + time
    return final + 1, time


@inner_kernel
def _cheapest_chain(
    program: Program,
    grid: Grid,
    prices: Prices,
    costs: Costs,
    period: Period,
    here: int,
    time: int,
    option: int,
) -> tuple[float, int]:
    """The least cost of starting at just `time` with `option`, and the chain's last instruction."""
    row = grid.options[option]
    resource, length = row.resource, row.duration
    least, last = float(BARRED), here
    opening = next_opening(grid.openings, row, period.start + time)
    if grid.openings[opening, 0] > period.start + time:
        return least, last
    closes = min(period.width, grid.openings[opening, 1] - period.start)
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
        successor = chain_successor(program, costs, here)
        cost += chain_gate_cost(program, costs, here, successor)
        here = successor
    return least, last


@inner_kernel
def _show_branch(
    program: Program,
    prices: Prices,
    period: Period,
    layout: Layout,
    case: int,
    value: float,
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
    scale = value / max(program.fork_reach[fork], 1e-300) / UNIT
    for instruction in range(first, last):
        slot = program.subject[instruction]
        if program.operation[instruction] == SLOT and (
            UNBOOKED < layout.resource[case, slot] < program.nobody
        ):
            weight = sign * int(scale * program.regions.reach[program.slot_region[slot]])
            start, stop = layout.start[case, slot], layout.end[case, slot]
            add_booking(prices, period, layout.resource[case, slot], start, stop, weight)
