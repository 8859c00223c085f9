"""The times at which one resource is taken."""

from bisect import bisect_left, insort
from collections.abc import Iterable

from scenarios.scenario import Window

# A half-open span, and when it stops being in the way: at its end, or earlier if it is given up.
Taken = tuple[int, int, int]


class BusyTimes:
    """Spans, which may overlap, in order of their starts."""

    def __init__(self, taken: Iterable[Taken]) -> None:
        self._taken = sorted(taken)

    def add(self, span: Window) -> None:
        insort(self._taken, (*span, span[1]))

    def remove(self, span: Window) -> None:
        """Free a span that was added and is not over yet."""
        del self._taken[bisect_left(self._taken, (*span, span[1]))]

    def first_gap(self, now: int, duration: int) -> int:
        """The start of the earliest span of `duration` from `now` on that is free as of now."""
        taken = self._taken
        while taken and taken[0][2] <= now:
            del taken[0]
        start = now
        for begins, ends, freed in taken:
            if begins >= start + duration:
                break
            if ends > start and freed > now:
                start = ends
        return start
