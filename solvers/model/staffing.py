"""Who can do each activity, in how long, and where that fits between their unavailable windows.

`OpenTime.fitting` is the one rule for the last. Every search looks its result up in `openings`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel
from scenarios.scenario import Window, merge_windows
from solvers.model.arrays import NEVER, Ints, Table, columns

OPTION = columns("resource duration openings openings_end opens")


class OpenTime:
    """The stretches of time between sorted `windows`. The first and the last are endless."""

    def __init__(self, windows: Sequence[Window]) -> None:
        self.windows = windows
        self.starts: Ints = np.array([-NEVER, *(end for _, end in windows)], dtype=np.int64)
        self.ends: Ints = np.array([*(start for start, _ in windows), NEVER], dtype=np.int64)
        self._lengths = self.ends - self.starts
        self._before: Ints = np.cumsum(self._lengths) - self._lengths

    @classmethod
    def of_any(cls, open_times: Sequence[OpenTime]) -> OpenTime:
        """The time in which at least one of them is open."""
        changes: Counter[int] = Counter()
        for start, end in (window for each in open_times for window in each.windows):
            changes[start] += 1
            changes[end] -= 1
        times = sorted(changes)
        closed = np.cumsum([changes[time] for time in times]) == len(open_times)
        return cls([(times[i], times[i + 1]) for i in np.flatnonzero(closed)])

    def fitting(self, duration: int) -> Ints:
        """The stretches that have room for work of this length, as rows of start and end."""
        return np.column_stack((self.starts, self.ends))[self._lengths >= duration]

    def in_cells(self, cell: int) -> OpenTime:
        """The cells of this length that are open throughout."""
        return OpenTime(merge_windows((a // cell, -(-b // cell)) for a, b in self.windows))

    def between(self, starts: Ints, ends: Ints) -> Ints:
        """How much open time lies in each `[start, end)`."""
        return (self._until(ends) - self._until(starts)).clip(0)

    def _until(self, times: Ints) -> Ints:
        stretch = np.maximum(np.searchsorted(self.starts, times, side="right") - 1, 0)
        within: Ints = np.minimum(times, self.ends[stretch]) - self.starts[stretch]
        return self._before[stretch] + within


class Staffing(NamedTuple):
    """An *option* is a resource with its duration for one activity.

    Its `openings` are the stretches that it fits into; from time 0 on, it first fits at `opens`.
    """

    options: Table
    first_option: Ints  # activity a has the rows first_option[a]:first_option[a + 1], fastest first
    openings: Ints  # rows of start and end

    @classmethod
    def of(
        cls, durations: Sequence[Mapping[int, int]], open_times: Sequence[OpenTime], cell: int = 1
    ) -> Staffing:
        """`durations[activity][resource]`, counted in cells and rounded to the safe side."""
        in_cells = {each: each.in_cells(cell) if cell > 1 else each for each in set(open_times)}
        first_rows: dict[tuple[OpenTime, int], int] = {}  # so that options can share openings
        openings, rows = [np.empty((0, 2), np.int64)], []
        filled = 0
        for able in durations:
            for resource, time in sorted(able.items(), key=lambda option: option[1]):
                open_time, duration = in_cells[open_times[resource]], -(-time // cell)
                fitting = open_time.fitting(duration)
                first = first_rows.setdefault((open_time, len(fitting)), filled)
                if first == filled:
                    openings.append(fitting)
                    filled += len(fitting)
                opens = 0 if fitting[0, 1] >= duration else fitting[1, 0]
                rows.append((resource, duration, first, first + len(fitting), opens))
        first_option = np.cumsum([0, *map(len, durations)])
        return cls(np.array(rows, OPTION), first_option, np.concatenate(openings))

    def options_of(self, activity: int) -> range:
        return range(self.first_option[activity], self.first_option[activity + 1])


def openings_within(openings: Ints, option: Any, ready: int, due: int) -> Ints:
    """The stretches between `ready` and `due` that `option` fits into."""
    own = openings[option["openings"] : option["openings_end"]]
    own = own[own[:, 1].searchsorted(ready) : own[:, 0].searchsorted(due)].clip(ready, due)
    return np.asarray(own[own[:, 1] - own[:, 0] >= option["duration"]])


@inner_kernel
def next_opening(openings: Ints, option: Any, ready: int) -> int:
    """The first of `option`'s openings in which it can start at `ready` or later."""
    low, high = option.openings, option.openings_end - 1
    while low < high:
        middle = (low + high) // 2
        if openings[middle, 1] - option.duration < ready:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inner_kernel
def earliest_start(openings: Ints, option: Any, ready: int) -> int:
    """The first start from `ready` on at which `option` overlaps no window."""
    if option.openings_end - option.openings == 1:
        return ready
    return max(ready, int(openings[next_opening(openings, option, ready), 0]))


@inner_kernel
def latest_start(openings: Ints, option: Any, due: int) -> int:
    """The last start at which `option` ends by `due` and overlaps no window. May be negative."""
    start: int = due - option.duration
    if option.openings_end - option.openings == 1:
        return start
    opening = next_opening(openings, option, start)
    if openings[opening, 0] <= start or opening == option.openings:
        return start
    return int(openings[opening - 1, 1] - option.duration)
