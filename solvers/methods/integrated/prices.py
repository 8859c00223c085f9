"""What it would cost one case to book a resource from one time to another.

A booking that is needed loses the case its value if a slot of higher priority is needed too, and
costs each overlapped slot of lower priority the feasibility at risk there. So each slot carries a
weight, and a price is the weight that starts before its end, less that which ended by its start.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import inner_kernel
from solvers.methods.integrated.layout import UNBOOKED, Evaluation, Layout
from solvers.methods.integrated.program import Program
from solvers.model.arrays import Floats
from solvers.model.regions import implies

# Weights are whole multiples of this, so that differences of running sums are exact.
UNIT = 2.0**-20


class Prices(NamedTuple):
    """Running sums by resource and time. Column 0 is the start of the period being priced."""

    started: NDArray[np.int32]
    ended: NDArray[np.int32]
    time_price: Floats  # by resource, for one cell


class Period(NamedTuple):
    start: int
    width: int


def new_prices(resources: int, width: int) -> Prices:
    started, ended = np.zeros((2, resources, width + 2), dtype=np.int32)
    return Prices(started, ended, np.zeros(resources))


@inner_kernel
def set_prices(
    program: Program,
    layout: Layout,
    evaluation: Evaluation,
    prices: Prices,
    period: Period,
    case: int,
    value: float,
) -> None:
    """Price `period` for `case`, given the entered cases.

    Each resource also charges for its time, and a slight pull to one end of the period keeps free
    time in one piece.
    """
    started, ended, width = prices.started, prices.ended, period.width
    for resource in range(len(started)):
        for time in range(width + 2):  # numba's slice assignment is not vectorised
            started[resource, time] = ended[resource, time] = 0
    for other in range(len(evaluation.entered)):
        inside = (
            evaluation.ends[other] > period.start
            and evaluation.begins[other] < period.start + width
        )
        if evaluation.entered[other] and inside:
            _add_weights(program, layout, evaluation, prices, period, other, value, other < case)
    pull = 1 if np.random.random() < 0.5 else -1
    for resource in range(len(started)):
        slope = int(prices.time_price[resource] / UNIT)
        started_sum = ended_sum = 0
        for time in range(width + 1):
            started_sum += started[resource, time] + slope + pull
            ended_sum += ended[resource, time] + slope
            started[resource, time], ended[resource, time] = started_sum, ended_sum


@inner_kernel
def _add_weights(
    program: Program,
    layout: Layout,
    evaluation: Evaluation,
    prices: Prices,
    period: Period,
    other: int,
    value: float,
    has_priority: bool,
) -> None:
    for slot in range(layout.resource.shape[1]):
        resource = layout.resource[other, slot]
        start, end = (
            layout.start[other, slot] - period.start,
            layout.end[other, slot] - period.start,
        )
        if resource == UNBOOKED or resource == program.nobody or end <= 0 or start >= period.width:
            continue
        region = program.slot_region[slot]
        if has_priority:
            weight = int(value * program.regions.reach[region] / UNIT)
        else:
            weight = int(evaluation.weight[other] * evaluation.at_risk[other, region] / UNIT)
        prices.ended[resource, min(end, period.width + 1)] += weight
        continues = (
            slot > 0
            and start > 0
            and layout.resource[other, slot - 1] == resource
            and layout.end[other, slot - 1] == layout.start[other, slot]
            and implies(program.regions, region, program.slot_region[slot - 1])
        )
        if continues:  # a booking across both slots has paid for this one with the one before
            prices.ended[resource, start] -= weight
        else:
            prices.started[resource, max(start + 1, 0)] += weight


@inner_kernel
def add_booking(
    prices: Prices, period: Period, resource: int, start: int, end: int, weight: int
) -> None:
    """Add one more slot, which lies inside the period, to finished prices."""
    for time in range(start - period.start + 1, period.width + 1):
        prices.started[resource, np.uint64(time)] += weight
    for time in range(end - period.start, period.width + 1):
        prices.ended[resource, np.uint64(time)] += weight
