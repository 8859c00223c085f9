"""A schedule as flat arrays for the kernels of `wait`, with its slots in the order of service."""

from collections.abc import Iterable
from itertools import accumulate, chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import inner_kernel
from scenarios.scenario import Window
from simulator.engines.outcomes import Integers
from simulator.engines.program import Program

# Of two needed slots of a case, one precedes the other if its `number` and `mirrored` are both
# lower. Those of one `strand` are never in parallel, and strand 0 is in parallel with nothing.
BOOKING = np.dtype(
    [("start", np.int64)]
    + [(name, np.int32) for name in ("case", "resource", "number", "mirrored", "strand")],
    align=True,
)


class Windows(NamedTuple):
    """Those of resource r are the rows from `first[r]` to `first[r + 1]`."""

    first: Integers
    start: Integers
    end: Integers

    @staticmethod
    def of(by_resource: Iterable[tuple[Window, ...]]) -> "Windows":
        windows = list(by_resource)
        start, end = np.array(list(chain(*windows)), np.int64).reshape(-1, 2).T
        return Windows(np.array([0, *accumulate(map(len, windows))]), start.copy(), end.copy())


@inner_kernel
def window_after(windows: Windows, resource: int, time: int) -> int:
    """The resource's first window that ends after `time`."""
    low, high = windows.first[resource], windows.first[resource + 1]
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if windows.end[middle] > time else (middle + 1, high)
    return int(low)


def list_bookings(program: Program) -> NDArray[Any]:
    """The slots by booked start, and on ties by priority. `number` is that in `program.slots`."""
    slots = program.slots
    order = np.argsort(slots.start, kind="stable")
    bookings = np.zeros(len(order), BOOKING)
    bookings["number"], bookings["mirrored"] = order, program.exits.slot_mirrored[order]
    for name in ("start", "case", "resource", "strand"):
        bookings[name] = getattr(slots, name)[order]
    return bookings
