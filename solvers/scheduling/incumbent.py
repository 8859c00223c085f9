"""What the workers of one search know together."""

import threading

from scenarios.compiled import working_time
from solvers.scheduling.timetable import Timetable


class Incumbent:
    """The best timetable and the best proven bound.

    If the deadlines can be met at all, they can within the makespan `horizon`. `settled` stops the
    workers. It is set once nothing is left to find, or, without `shorten`, once the deadlines are
    met. A search that ends sets it too, so it is no sign of a proof.
    """

    def __init__(self, first: Timetable, bound: int, horizon: int, shorten: bool) -> None:
        self.best, self.bound, self.horizon = first, bound, horizon
        self.history: list[tuple[float, int]] = []  # as in `Budget`
        self._shorten = shorten
        self.settled = threading.Event()
        self._lock = threading.Lock()
        self.offer(first)

    @property
    def to_beat(self) -> int:
        """Any schedule that meets the deadlines in less time than this is an improvement."""
        best = self.best
        return self.horizon + 1 if best.lateness else best.makespan

    @property
    def impossible(self) -> bool:
        return self.bound > self.horizon

    def offer(self, timetable: Timetable) -> None:
        with self._lock:
            if timetable.rank < self.best.rank:
                self.best = timetable
            if timetable is self.best and not timetable.lateness:
                self.history.append((working_time(), timetable.makespan))
            self._settle()

    def prove(self, bound: int) -> None:
        with self._lock:
            self.bound = max(self.bound, bound)
            self._settle()

    def _settle(self) -> None:
        if self.bound >= self.to_beat or not (self._shorten or self.best.lateness):
            self.settled.set()
