"""The times at which one resource is taken."""

from bisect import bisect_left, insort
from collections.abc import Iterable

from scenarios.scenario import Window


class BusyTimes:
    """Half-open spans, which may overlap, in order of their starts."""

    def __init__(self, taken: Iterable[Window]) -> None:
        self._taken = sorted(taken)

    def add(self, span: Window) -> None:
        insort(self._taken, span)

    def remove(self, span: Window) -> None:
        """Free a span that is not over yet."""
        del self._taken[bisect_left(self._taken, span)]

    def first_gap(self, now: int, duration: int, limit: float) -> Window | None:
        """The earliest free span of `duration` from `now` on, if it ends before `limit`."""
        taken = self._taken
        while taken and taken[0][1] <= now:
            del taken[0]
        start = now
        for begins, ends in taken:
            if begins >= start + duration or start + duration >= limit:
                break
            if ends > start:
                start = ends
        return (start, start + duration) if start + duration < limit else None
