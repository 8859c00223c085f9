"""What the real starts of a batch come to for each case and resource, compiled."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import in_place_kernel, inner_kernel
from simulator.engines.outcomes import Integers, Times
from simulator.waiting.needed import Needed
from simulator.waiting.tables import Windows, window_after

# `latest` is the case's last row so far. It is `unsorted` if a later row has started earlier.
_CASE = np.dtype(
    [(name, np.int64) for name in ("done", "wait", "occupied", "start", "latest", "unsorted")]
)


def summarise(
    bookings: NDArray[Any],
    cases: int,
    away: Windows,
    needed: Needed,
    starts: Integers,
    ends: Integers,
) -> Times:
    """`away` has the unavailable windows."""
    runs = len(needed.first) - 1
    by_case, overtime = np.zeros((runs, cases), _CASE), np.zeros((runs, len(away.first) - 1), int)
    by_case["latest"] = -1
    waits, first_wait = np.empty(len(starts), np.int64), np.zeros(runs + 1, np.int64)
    rows = np.empty((2, len(starts)), np.int64)
    _add_up(bookings, needed, starts, ends, by_case, waits, first_wait, rows[0], rows[1])
    if len(away.start):
        _add_overtime(bookings, away, needed, starts, ends, overtime)
    done, longest_wait, occupied = (by_case[name].copy().T for name in ("done", "wait", "occupied"))
    return Times(done, longest_wait, occupied, overtime.T, waits[: first_wait[-1]], first_wait)


@in_place_kernel
def _add_up(
    bookings: NDArray[Any],
    needed: Needed,
    starts: Integers,
    ends: Integers,
    by_case: NDArray[Any],
    waits: Integers,
    first_wait: Integers,
    earlier: Integers,
    scratch: Integers,
) -> None:
    count = 0
    for run in range(len(by_case)):
        for row in range(needed.first[run], needed.first[run + 1]):
            booking, start, end = bookings[needed.booking[row]], starts[row], ends[row]
            case = by_case[run, booking.case]
            case.occupied += max(end - max(start, case.done), 0)
            case.unsorted |= start < case.start
            earlier[row], case.latest = case.latest, row
            case.start, case.done = start, max(case.done, end)
            if booking.resource >= 0:
                waits[count] = start - booking.start
                case.wait = max(case.wait, waits[count])
                count += 1
        first_wait[run + 1] = count
        for position in range(by_case.shape[1]):
            case = by_case[run, position]
            if case.unsorted:
                case.occupied = _occupied(starts, ends, earlier, case.latest, scratch)


@inner_kernel
def _occupied(starts: Integers, ends: Integers, earlier: Integers, row: int, rows: Integers) -> int:
    """For how long any slot runs of those that are linked from `row`. They are nearly in order."""
    size = 0
    while row >= 0:
        place = size
        while place and starts[rows[place - 1]] < starts[row]:
            rows[place], place = rows[place - 1], place - 1
        rows[place], row, size = row, earlier[row], size + 1
    occupied = until = 0
    for place in range(size - 1, -1, -1):
        occupied += max(ends[rows[place]] - max(starts[rows[place]], until), 0)
        until = max(until, ends[rows[place]])
    return occupied


@in_place_kernel
def _add_overtime(
    bookings: NDArray[Any],
    away: Windows,
    needed: Needed,
    starts: Integers,
    ends: Integers,
    overtime: Integers,
) -> None:
    for run in range(len(overtime)):
        for row in range(needed.first[run], needed.first[run + 1]):
            resource, start, end = bookings[needed.booking[row]].resource, starts[row], ends[row]
            if resource >= 0:
                window = window_after(away, resource, start)
                while window < away.first[resource + 1] and away.start[window] < end:
                    inside = min(end, away.end[window]) - max(start, away.start[window])
                    overtime[run, resource] += inside
                    window += 1
