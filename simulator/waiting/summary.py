"""What the real starts of a batch come to for each case and resource, compiled."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import kernel
from simulator.engines.outcomes import Integers, Times
from simulator.waiting.needed import Needed
from simulator.waiting.rules import END_OF_TIME
from simulator.waiting.tables import Windows, window_after


@kernel
def summarise(
    bookings: NDArray[Any],
    cases: int,
    away: Windows,
    needed: Needed,
    starts: Integers,
    durations: Integers,
) -> Times:
    """`away` has the unavailable windows."""
    runs = len(needed.first) - 1
    done, longest_wait = np.zeros((runs, cases), np.int64).T, np.zeros((runs, cases), np.int64).T
    occupied = np.zeros((runs, cases), np.int64).T
    overtime = np.zeros((runs, len(away.first) - 1), np.int64).T
    waits, first_wait = np.empty(len(starts), np.int64), np.zeros(runs + 1, np.int64)
    # Each case's slots as a list by falling end, to measure parallel ones only once.
    last, earlier = np.empty(cases, np.int64), np.empty(len(starts), np.int64)
    count = 0

    def end_of(row: int) -> int:
        return int(min(starts[row] + durations[row], END_OF_TIME))

    for run in range(runs):
        for case in range(cases):
            last[case] = -1
        for row in range(needed.first[run], needed.first[run + 1]):
            booking, start, end = bookings[needed.booking[row]], starts[row], end_of(row)
            case, resource = booking.case, booking.resource
            if end >= done[case, run]:
                done[case, run], earlier[row], last[case] = end, last[case], row
            else:
                later = last[case]
                while earlier[later] >= 0 and end_of(earlier[later]) > end:
                    later = earlier[later]
                earlier[row], earlier[later] = earlier[later], row
            if resource < 0:
                continue
            waits[count] = start - booking.start
            longest_wait[case, run] = max(longest_wait[case, run], waits[count])
            count += 1
            if away.first[resource] < away.first[resource + 1]:
                window = window_after(away, resource, start)
                while window < away.first[resource + 1] and away.start[window] < end:
                    inside = min(end, away.end[window]) - max(start, away.start[window])
                    overtime[resource, run] += inside
                    window += 1
        first_wait[run + 1] = count
        for case in range(cases):
            row, since = last[case], END_OF_TIME
            while row >= 0:
                occupied[case, run] += max(min(end_of(row), since) - starts[row], 0)
                row, since = earlier[row], min(since, starts[row])
    return Times(done, longest_wait, occupied, overtime, waits[:count], first_wait)
