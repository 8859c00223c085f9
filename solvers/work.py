"""The clock of a work limit. It moves by what is `charge`d, so it reads the same on every run.

Work is counted in the seconds that it takes on an idle core of a 2020s server. Each thread has its
own count, and threads that work side by side take as long as the slowest. The figures in calls
of `charge` were fitted to processor times on the built-in scenarios; the benchmark `questions`
shows how near they come.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

TICKS_A_SECOND = 10**9  # whole ticks add up alike, whatever was counted before


class _Lane(threading.local):
    ticks = 0
    turns: "Turns | None" = None
    number = 0


_lane = _Lane()


def ticks() -> int:
    """This thread's count."""
    return _lane.ticks


def charge(seconds: float) -> None:
    """Count work. The figure must follow from the sizes of things, and never from a timing."""
    _lane.ticks += int(seconds * TICKS_A_SECOND)


def side_by_side(
    pool: Executor, work: Callable[[Item], Result], items: Sequence[Item]
) -> list[Result]:
    """For work that shares nothing it changes. This thread does the first item itself."""
    began = _lane.ticks

    def counted(item: Item) -> tuple[Result, int]:
        _lane.ticks = began
        return work(item), _lane.ticks

    others = [pool.submit(counted, item) for item in items[1:]]
    done = [counted(items[0]), *(other.result() for other in others)]
    _lane.ticks = max(ended for _, ended in done)
    return [result for result, _ in done]


class Turns:
    """Lets threads that share what they find run in a repeatable order.

    One has the turn at a time, and passes it on only in `meanwhile`. It goes to the thread whose
    work is due to end first, by the count.
    """

    def __init__(self, threads: int) -> None:
        self.began = self.ended = _lane.ticks
        self._due = dict.fromkeys(range(threads), self.began)
        self._holder = 0
        self._passed = threading.Condition()

    @contextmanager
    def taken_as(self, number: int) -> Iterator[None]:
        _lane.ticks, _lane.turns, _lane.number = self.began, self, number
        self.wait()
        try:
            yield
        finally:
            _lane.turns, self.ended = None, max(self.ended, _lane.ticks)
            self.pass_on(None)

    def wait(self) -> None:
        with self._passed:
            self._passed.wait_for(lambda: self._holder == _lane.number)

    def pass_on(self, until: int | None) -> None:
        with self._passed:
            if until is None:
                del self._due[_lane.number]
            else:
                self._due[_lane.number] = until
            self._holder = min(self._due, key=self._due.__getitem__, default=0)
            self._passed.notify_all()

    def catch_up(self) -> None:
        """For the thread that waited for them all."""
        _lane.ticks = self.ended


@contextmanager
def meanwhile(seconds: float) -> Iterator[None]:
    """Let other threads go on during a step of about this much work, which touches nothing shared.

    The work is still to be charged, once it is known.
    """
    turns, _lane.turns = _lane.turns, None
    if turns is not None:
        turns.pass_on(_lane.ticks + int(seconds * TICKS_A_SECOND))
    try:
        yield
    finally:
        _lane.turns = turns
        if turns is not None:
            turns.wait()
