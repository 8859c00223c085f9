"""The time, cores and randomness that a solver may use."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from scenarios.compiled import working_time


@dataclass(frozen=True)
class Budget:
    """Solvers work in short slices and return their best once `spent` is true."""

    deadline: float  # on the clock of `working_time`
    workers: int = 1
    seed: int = 0
    interrupt: threading.Event = field(default_factory=threading.Event)
    # The time and makespan of each schedule found that meets the request. All stages share it.
    history: list[tuple[float, int]] = field(default_factory=list)
    limit: float = 0.0  # the seconds that the whole solve was given

    @classmethod
    def of(cls, seconds: float, workers: int = 1, seed: int = 0) -> Budget:
        return cls(working_time() + seconds, workers, seed, limit=seconds)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupt.is_set() else max(0.0, self.deadline - working_time())

    @property
    def spent(self) -> bool:
        return self.seconds_left <= 0

    def share(self, fraction: float, at_most: float = float("inf")) -> Budget:
        """A budget for one stage: `fraction` of the time left, and `at_most` seconds."""
        return replace(self, deadline=working_time() + min(fraction * self.seconds_left, at_most))

    def record(self, makespan: int) -> None:
        self.history.append((working_time(), makespan))

    def less(self, seconds: float) -> Budget:
        """A budget that ends `seconds` earlier, to leave time for what follows."""
        return replace(self, deadline=self.deadline - seconds)

    @contextmanager
    def ended_by_ctrl_c(self) -> Iterator[None]:
        """Let a first Ctrl-C end the budget, so the best so far comes back. A second one raises."""
        previous = signal.getsignal(signal.SIGINT)  # None if it is not Python's to put back
        if previous is None or threading.current_thread() is not threading.main_thread():
            yield
            return

        def on_interrupt(*_: object) -> None:
            if self.interrupt.is_set():
                raise KeyboardInterrupt
            self.interrupt.set()

        signal.signal(signal.SIGINT, on_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
