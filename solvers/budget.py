"""The time or work, cores and randomness that a solver may use."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace

from scenarios.compiled import working_time
from solvers.work import TICKS_A_SECOND, Turns, charge, ticks

_SECONDS_TO_ASK = 5e-6  # so that no loop goes uncounted


@dataclass(frozen=True)
class Budget:
    """Solvers work in short slices and return their best once `spent` is true.

    Under a work limit, all its seconds are those of work that was charged (see `solvers.work`). So
    a solver decides by `now` and `seconds_left`, and by no other clock.
    """

    deadline: float  # on the clock of `now`
    workers: int = 1
    seed: int = 0
    interrupt: threading.Event = field(default_factory=threading.Event)
    # The time and makespan of each schedule found that meets the request. All stages share it.
    history: list[tuple[float, int]] = field(default_factory=list)
    limit: float = 0.0  # the seconds that the whole solve was given
    first_tick: int | None = None  # of the work count; None under a time limit
    patience: float = float("inf")  # the seconds without a gain that end a tabu search

    @classmethod
    def of(cls, seconds: float, workers: int = 1, seed: int = 0, *, work: bool = False) -> Budget:
        if work:
            return cls(seconds, workers, seed, limit=seconds, first_tick=ticks())
        return cls(working_time() + seconds, workers, seed, limit=seconds)

    @property
    def counts_work(self) -> bool:
        return self.first_tick is not None

    @property
    def now(self) -> float:
        if self.first_tick is None:
            return working_time()
        return (ticks() - self.first_tick) / TICKS_A_SECOND

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupt.is_set() else max(0.0, self.deadline - self.now)

    @property
    def spent(self) -> bool:
        charge(_SECONDS_TO_ASK)
        return self.seconds_left <= 0

    def share(self, fraction: float, at_most: float = float("inf")) -> Budget:
        """A budget for one stage: `fraction` of the time left, and `at_most` seconds."""
        return replace(self, deadline=self.now + min(fraction * self.seconds_left, at_most))

    def lasting(self, seconds: float) -> Budget:
        """A budget of so many seconds, even if this one has fewer left."""
        return replace(self, deadline=self.now + seconds)

    def record(self, makespan: int) -> None:
        self.history.append((working_time(), makespan))

    def less(self, seconds: float) -> Budget:
        """A budget that ends `seconds` earlier, to leave time for what follows."""
        return replace(self, deadline=self.deadline - seconds)

    def together(
        self, tasks: Sequence[Callable[[], None]], watch: Callable[[bool], None] = lambda _: None
    ) -> None:
        """Run tasks that share what they find, a thread each. Under a work limit they take `Turns`.

        This thread stays free to take a Ctrl-C. It calls `watch` now and then, and says whether the
        tasks are to be stopped.
        """
        turns = Turns(len(tasks))

        def run(number: int) -> None:
            with turns.taken_as(number) if self.counts_work else nullcontext():
                tasks[number]()

        with ThreadPoolExecutor(len(tasks)) as pool:
            running = [pool.submit(run, number) for number in range(len(tasks))]
            try:
                while (state := wait(running, 0.02, FIRST_EXCEPTION)).not_done:
                    watch(self.interrupt.is_set() or any(each.exception() for each in state.done))
            except BaseException:
                watch(True)
                raise
        for each in running:
            each.result()
        turns.catch_up()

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
