"""What it would cost one case to book a resource from one time to another.

A booking that is needed loses the case its worth if a slot of higher priority is needed too, and
costs each overlapped slot of lower priority its stake. Each slot thus carries a *mass*, and a
booking's price is the mass that starts before its end, less the mass that has ended by its start.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import inner_kernel
from solvers.integrated.program import Program
from solvers.integrated.state import UNBOOKED, Layout, Ledger
from solvers.regions import Floats, implies

# Masses are whole multiples of this, so that differences of running sums are exact.
UNIT = 2.0**-20


class Prices(NamedTuple):
    """Running sums by resource and time. Column 0 is the start of the window being priced."""

    started: NDArray[np.int32]
    ended: NDArray[np.int32]
    rent: Floats  # by resource, for one cell


class Window(NamedTuple):
    start: int
    width: int


def new_prices(resources: int, width: int) -> Prices:
    started, ended = np.zeros((2, resources, width + 2), dtype=np.int32)
    return Prices(started, ended, np.zeros(resources))


@inner_kernel
def set_prices(
    program: Program,
    layout: Layout,
    ledger: Ledger,
    prices: Prices,
    window: Window,
    case: int,
    worth: float,
) -> None:
    """Price `window` for `case`, given the entered cases.

    Each resource also charges its rent, and a slight pull to one end of the window keeps free time
    in one piece.
    """
    started, ended, width = prices.started, prices.ended, window.width
    started[:, : width + 2] = 0
    ended[:, : width + 2] = 0
    for other in range(len(ledger.entered)):
        inside = ledger.ends[other] > window.start and ledger.begins[other] < window.start + width
        if ledger.entered[other] and inside:
            _add_masses(program, layout, ledger, prices, window, other, worth, other < case)
    pull = 1 if np.random.random() < 0.5 else -1
    for resource in range(len(started)):
        slope = int(prices.rent[resource] / UNIT)
        started_sum = ended_sum = 0
        for time in range(width + 1):
            started_sum += started[resource, time] + slope + pull
            ended_sum += ended[resource, time] + slope
            started[resource, time], ended[resource, time] = started_sum, ended_sum


@inner_kernel
def _add_masses(
    program: Program,
    layout: Layout,
    ledger: Ledger,
    prices: Prices,
    window: Window,
    other: int,
    worth: float,
    has_priority: bool,
) -> None:
    for slot in range(layout.resource.shape[1]):
        resource = layout.resource[other, slot]
        start, end = (
            layout.start[other, slot] - window.start,
            layout.end[other, slot] - window.start,
        )
        if resource == UNBOOKED or end <= 0 or start >= window.width:
            continue
        region = program.slot_region[slot]
        if has_priority:
            mass = int(worth * program.regions.reach[region] / UNIT)
        else:
            mass = int(ledger.weight[other] * ledger.stake[other, region] / UNIT)
        prices.ended[resource, min(end, window.width + 1)] += mass
        continues = (
            slot > 0
            and start > 0
            and layout.resource[other, slot - 1] == resource
            and layout.end[other, slot - 1] == layout.start[other, slot]
            and implies(program.regions, region, program.slot_region[slot - 1])
        )
        if continues:  # a booking across both slots has paid for this one with the one before
            prices.ended[resource, start] -= mass
        else:
            prices.started[resource, max(start + 1, 0)] += mass


@inner_kernel
def add_booking(
    prices: Prices, window: Window, resource: int, start: int, end: int, mass: int
) -> None:
    """Add one more slot, which lies inside the window, to finished prices."""
    for time in range(start - window.start + 1, window.width + 1):
        prices.started[resource, np.uint64(time)] += mass
    for time in range(end - window.start, window.width + 1):
        prices.ended[resource, np.uint64(time)] += mass
