"""Dynamic programming over a case's program and time: the least cost from each point onward.

The cost is the price of the bookings, each times its chance of being needed, plus the feasibility
lost by leaving regions unplanned. Repeats of an activity that follow each other without a gap on
one resource form a *chain*, and pay only for what starts during them: a rival that was there before
has been paid for.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import inner_kernel
from solvers.methods.integrated.grid import Grid
from solvers.methods.integrated.prices import UNIT, Period, Prices
from solvers.methods.integrated.program import END, FORK, GATE, SLOT, Program
from solvers.model.arrays import Flags, Floats, Ints
from solvers.model.staffing import next_opening

FREE, OFF, ON = 0, 1, 2
BARRED = np.float32(np.inf)
Row = NDArray[np.float32]


class Costs(NamedTuple):
    onward: NDArray[np.float32]  # [instruction, time]: the least cost if the case is ready then
    chain: NDArray[np.float32]  # two sets of [option, time]: the cost of continuing a chain
    rule: Ints  # by region: FREE, OFF or ON
    skip_cost: Floats  # by region
    plan_cost: Floats
    least_need: Floats  # by option: rarer slots do not try it
    depth: Ints  # by region: how far it lies under those that the case has
    live: Flags  # by instruction: not behind a gate that is OFF
    fork_start: Ints  # by instruction
    fork_end: Ints


def new_costs(program: Program, grid: Grid, width: int) -> Costs:
    instructions, regions = len(program.operation) + 1, len(program.overrun_chance)
    most_options = int(np.diff(grid.first_option).max(initial=1))
    return Costs(
        onward=np.zeros((instructions, width + 1), dtype=np.float32),
        chain=np.zeros((2 * most_options, width + 1), dtype=np.float32),
        rule=np.zeros(regions, dtype=np.int64),
        skip_cost=np.zeros(regions),
        plan_cost=np.zeros(regions),
        least_need=np.zeros(len(grid.options)),
        depth=np.zeros(regions, dtype=np.int64),
        live=np.zeros(instructions, dtype=np.bool_),
        fork_start=np.zeros(instructions, dtype=np.int64),
        fork_end=np.zeros(instructions, dtype=np.int64),
    )


@inner_kernel
def work_back(
    program: Program,
    grid: Grid,
    prices: Prices,
    costs: Costs,
    period: Period,
    first: int,
    last: int,
) -> None:
    """Fill `onward` for the instructions from `first` up to `last`, whose own row is given."""
    onward, times = costs.onward, period.width + 1
    for here in range(last - 1, first - 1, -1):
        if not costs.live[here]:
            continue
        operation, jump = program.operation[here], program.jump[here]
        if operation == SLOT:
            _slot_costs(program, grid, prices, costs, period, here)
        elif operation == GATE:
            region = program.subject[here]
            skip = BARRED if costs.rule[region] == ON else np.float32(costs.skip_cost[region])
            plan = BARRED if costs.rule[region] == OFF else np.float32(costs.plan_cost[region])
            _cheaper(onward[here, :times], onward[jump], skip, onward[here + 1], plan)
        elif operation == END:
            _cheaper(onward[here, :times], onward[jump], np.float32(0), onward[jump], BARRED)
        elif operation == FORK:
            _fork_costs(program, costs, here, times)


@inner_kernel
def _cheaper(
    best: Row, one: Row, one_extra: np.float32, other: Row, other_extra: np.float32
) -> None:
    for time in range(len(best)):
        first, second = one[time] + one_extra, other[time] + other_extra
        best[time] = second if second < first else first


@inner_kernel
def _forbid(costs: Row) -> None:
    for time in range(len(costs)):  # numba's slice assignment is not vectorised
        costs[time] = BARRED


@inner_kernel
def _fork_costs(program: Program, costs: Costs, here: int, times: int) -> None:
    """Each branch pays for all the delay it causes, which errs on the dear side."""
    onward, join = costs.onward, program.jump[here]
    for time in range(times):
        onward[here, time] = onward[here + 1, time]
    branch = program.next_branch[here + 1]
    while branch < join:
        for time in range(times):
            if onward[join, time] < BARRED:
                onward[here, time] += onward[branch, time] - onward[join, time]
        branch = program.next_branch[branch]


@inner_kernel
def chain_successor(program: Program, costs: Costs, here: int) -> int:
    """The instruction whose slot could continue a chain after the slot at `here`, or -1."""
    after = here + 1
    if after < len(program.operation) and program.operation[after] == GATE:
        after += 1
        if after == program.jump[here + 1]:
            return -1
    if after >= len(program.operation) or program.operation[after] != SLOT:
        return -1
    slot, following = program.subject[here], program.subject[after]
    region, deeper = program.slot_region[slot], program.slot_region[following]
    implied = region == deeper or program.regions.parent[deeper] == region
    same = program.slot_activity[slot] == program.slot_activity[following]
    return after if implied and same and costs.live[after] else -1


@inner_kernel
def _slot_costs(
    program: Program, grid: Grid, prices: Prices, costs: Costs, period: Period, here: int
) -> None:
    onward, chain, started, ended = costs.onward, costs.chain, prices.started, prices.ended
    slot = program.subject[here]
    activity = program.slot_activity[slot]
    need = slot_need(program, here)
    successor = chain_successor(program, costs, here)
    next_need = slot_need(program, successor) if successor >= 0 else -1.0
    gate_cost = np.float32(chain_gate_cost(program, costs, here, successor))
    _forbid(onward[here, : period.width + 1])
    for option in range(grid.first_option[activity], grid.first_option[activity + 1]):
        if need < costs.least_need[option]:
            continue
        row = grid.options[option]
        resource, length = row.resource, row.duration
        # A chain's slots are neighbours, so two rows in turn are enough.
        written = 2 * (option - grid.first_option[activity]) + slot % 2
        read, done = written ^ 1, 0
        for opening in range(next_opening(grid.openings, row, period.start), row.openings_end):
            begin = max(0, grid.openings[opening, 0] - period.start)
            stop = min(period.width, grid.openings[opening, 1] - period.start) - length + 1
            if begin >= period.width:
                break
            if stop <= begin:
                continue
            _forbid(chain[written, done:begin])
            done = stop
            _try_option(
                onward[here, begin:stop],
                onward[here + 1, begin + length :],
                chain[written, begin:stop],
                chain[read, begin + length :],
                started[resource, begin:],
                ended[resource, begin:],
                length,
                np.float32(need * UNIT),
                gate_cost if next_need >= costs.least_need[option] else BARRED,
            )
        _forbid(chain[written, done : period.width + 1])
    best = BARRED
    for time in range(period.width, -1, -1):  # a case that is ready may also wait
        cost = onward[here, np.uint64(time)]
        best = cost if cost < best else best
        onward[here, np.uint64(time)] = best


@inner_kernel
def _try_option(
    best: Row,
    after: Row,
    chain: Row,
    chain_after: Row,
    started: NDArray[np.int32],
    ended: NDArray[np.int32],
    length: int,
    need: np.float32,
    gate_cost: np.float32,
) -> None:
    """The hot loop, over plain rows so that it is vectorised."""
    started_by_end = started[length:]
    for time in range(len(best)):
        during = np.float32(np.int32(started_by_end[time] - started[time]))
        before = np.float32(np.int32(started[time] - ended[time]))
        cost = need * during + min(after[time], chain_after[time] + gate_cost)
        # Without the zero, LLVM stores only what changes, which is ten times slower on AMD.
        best[time] = min(best[time], cost + need * before) + np.float32(0)
        chain[time] = cost


@inner_kernel
def slot_need(program: Program, here: int) -> float:
    return float(program.regions.reach[program.slot_region[program.subject[here]]])


@inner_kernel
def chain_gate_cost(program: Program, costs: Costs, here: int, successor: int) -> float:
    """The cost of the gate, if any, between two slots of a chain."""
    return float(costs.plan_cost[program.subject[here + 1]]) if successor > here + 1 else 0.0
