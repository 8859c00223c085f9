"""A pattern search over first drafts, which differ in their plans' loss and their stretch."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from itertools import islice
from typing import NamedTuple, Protocol, TypeVar

from solvers.budget import Budget
from solvers.methods.punctual.descent import Phase
from solvers.methods.punctual.plans import MOST_LOSS
from solvers.work import side_by_side

TRIAL, RACE_SHARE = Phase(300, (1.0, 0.25), 0.75), 0.4
# On `bpic17w-timed`, plans that lose half or twice this part of what may fail end 4% to 8% later.
_FIRST_LOSS = 0.1
_LOSS_FACTOR, _STRETCH_FACTOR = 2.0, 1.08
LONGEST_STRETCH = 120  # such factors, which is 10,000 times the mean


class Point(NamedTuple):
    """Counts of the factors by which the loss and the stretch have grown."""

    losses: int
    stretches: int

    @property
    def loss(self) -> float:
        return float(_FIRST_LOSS * _LOSS_FACTOR**self.losses)

    @property
    def stretch(self) -> float:
        return float(_STRETCH_FACTOR**self.stretches)

    def seed(self, budget: Budget) -> list[int]:
        return [budget.seed, self.losses % 1000, self.stretches % 1000]


class _Ranked(Protocol):
    @property
    def point(self) -> Point: ...

    @property
    def rank(self) -> tuple[float, float]: ...


Trial = TypeVar("Trial", bound=_Ranked)


def race(
    attempt: Callable[[Point, Budget], Trial],
    first: Point,
    directions: Sequence[tuple[int, int]],
    budget: Budget,
    pool: Executor,
) -> list[Trial]:
    """Try the points around the best so far, one a thread. The least `rank` comes first."""
    racing, trials = budget.share(RACE_SHARE), list[Trial]()
    seconds = 0.0  # of the last round
    while not trials or seconds < racing.seconds_left:
        tried = {trial.point for trial in trials}
        around = _around(trials[0].point if trials else first, directions)
        if not (points := list(islice((p for p in around if p not in tried), budget.workers))):
            break
        began = budget.now
        trials += side_by_side(pool, lambda point: attempt(point, racing), points)
        trials.sort(key=lambda trial: trial.rank)
        seconds = budget.now - began
    return trials


def _around(point: Point, directions: Sequence[tuple[int, int]]) -> Iterator[Point]:
    for losses, stretches in ((0, 0), *directions):
        near = Point(point.losses + losses, point.stretches + stretches)
        if 0.01 < near.loss <= MOST_LOSS and -16 <= near.stretches <= LONGEST_STRETCH:
            yield near
