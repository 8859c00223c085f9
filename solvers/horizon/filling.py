"""Filling the time without overlaps: greedily for each level of plan, then by harder searches."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.schedule import TARGET_TOLERANCE, Case
from solvers.budget import Budget
from solvers.horizon.choosing import Choice, Chooser, value_of
from solvers.model.arrays import Ints
from solvers.model.model import Model
from solvers.model.shop import Shop, build_shop
from solvers.model.timing import heads
from solvers.scheduling import book
from solvers.scheduling.listing import Listing
from solvers.scheduling.search import search

# Set by hand, on the built-in scenarios and a day at a clinic.
_GREEDY_SHARE = 0.3
_FIRST_TRY_SECONDS, _MORE_SECONDS = 0.04, 3.0
_RIVALS = 6  # choices tried with one effort

LEAST_GAIN = 1e-6  # in expected cases; a proof rules out any greater one


@dataclass(frozen=True)
class Filling:
    """Some of the model's cases, booked as chosen."""

    choice: Choice
    cases: tuple[Case, ...]

    @property
    def value(self) -> float:
        return value_of(self.choice)


def part_of(model: Model, positions: list[int]) -> Model:
    """The model with only the cases at these positions."""
    return replace(model, cases=tuple(model.cases[position] for position in positions))


def fill(
    chooser: Chooser, budget: Budget, is_most: Callable[[float], bool]
) -> tuple[Filling, bool]:
    """The most expected cases found that keep the deadlines, if any, and whether that `is_most`."""
    filler = _Filler(chooser, budget)
    filler.try_levels(budget.share(_GREEDY_SHARE))
    if is_most(greedy := filler.best.value):
        return filler.best, True
    filler.improve()
    return filler.best, filler.best.value > greedy and is_most(filler.best.value)


class _Filler:
    def __init__(self, chooser: Chooser, budget: Budget) -> None:
        self._chooser, self._model, self._budget = chooser, chooser.model, budget
        self.best = Filling({}, ())
        self._reached: dict[float, Choice] = {}  # by level
        self._failed: dict[tuple[object, ...], float] = {}  # the seconds that a choice has had

    def try_levels(self, budget: Budget) -> None:
        """Coarsely at first, so that an early end leaves no range of levels untried."""
        levels = self._chooser.levels
        for tried, k in enumerate(sorted(range(len(levels)), key=lambda k: -(k & -k or 2**30))):
            if budget.spent and tried >= 3 and self.best.cases:
                return
            found = self._greedy(self._chooser.at_level(levels[k]))
            self._reached[levels[k]] = found.choice
            self._keep(found)

    def improve(self) -> None:
        """Aim further after a success. Where all rivals fail, give each more time."""
        seconds, gain = _FIRST_TRY_SECONDS, LEAST_GAIN
        while not self._budget.spent:
            before, rivals = self.best.value, list(self._rivals(self.best.value + gain))
            untried = [c for c in rivals if self._failed.get(_key(c), 0) < seconds]
            for choice in untried[: _RIVALS if gain == LEAST_GAIN else 1]:
                if self._budget.spent or self._try(choice, seconds):
                    break
            if self.best.value > before:
                gain = 2 * max(self.best.value - before, 1e-3)
            elif gain > LEAST_GAIN:
                gain = LEAST_GAIN
            elif all(self._failed.get(_key(choice)) == np.inf for choice in rivals):
                return
            elif seconds < self._budget.seconds_left:
                seconds *= _MORE_SECONDS
            elif not untried:
                return

    def _rivals(self, value: float) -> Iterator[Choice]:
        """Choices of at least this value, the likeliest to fit first."""
        found = self._chooser.reaching(value, self.best.choice, self._reached)
        return iter({_key(choice): choice for choice in found}.values())

    def _keep(self, found: Filling) -> None:
        if found.value > self.best.value + TARGET_TOLERANCE:
            self.best = found

    def _try(self, choice: Choice, seconds: float) -> bool:
        positions, stage = sorted(choice), self._budget.share(1, seconds)
        model, plans = part_of(self._model, positions), [choice[k].plan for k in positions]
        self._failed[_key(choice)] = seconds
        compiled = model.compile(plans)
        if model.max_stay is not None or not any(compiled):
            try:
                with suppress(NoScheduleFoundError):
                    self._keep(Filling(choice, book(model, plans, stage).cases))
            except UnreachableError:
                self._failed[_key(choice)] = np.inf
            return self.best.choice is choice
        shop = build_shop(model, compiled)
        is_late = (heads(shop)[1] > shop.slots["deadline"]).any()
        found = None if is_late else search(shop, stage, shorten=False)
        if found is None or found.impossible or found.bound > model.deadlines.max():
            self._failed[_key(choice)] = np.inf
        elif not found.best.lateness:
            cases = model.booked(plans, shop.slots["case"], found.best.option, found.best.start)
            self._keep(Filling(choice, cases))
        return self.best.choice is choice

    def _greedy(self, wishes: Choice) -> Filling:
        """Book the cases in the order of `wishes`, leaving out each that does not fit."""
        positions = sorted(wishes)
        if not positions:
            return Filling({}, ())
        model, plans = part_of(self._model, positions), [wishes[k].plan for k in positions]
        compiled, fits = model.compile(plans), np.ones(len(plans), bool)
        case = option = start = np.empty(0, np.int64)
        if any(compiled):
            shop = build_shop(model, compiled)
            listing = Listing(shop, shop.options["duration"].astype(float))
            edges = shop.slots["case"].searchsorted(np.arange(len(plans) + 1))
            hopeless, row_of = set(), {position: row for row, position in enumerate(positions)}
            for position, offer in wishes.items():
                row, kind = row_of[position], (self._chooser.kinds[position], offer.plan)
                if len(own := np.arange(edges[row], edges[row + 1])):
                    fits[row] = kind not in hopeless and _book(listing, shop, own, model)
                if not fits[row]:
                    hopeless.add(kind)
            kept = fits[shop.slots["case"]]
            case, option = shop.slots["case"][kept], listing.partial.option[kept]
            start = listing.partial.start[kept]
        cases = model.booked(plans, case, option, start)
        rows = np.flatnonzero(fits).tolist()
        choice = {positions[row]: wishes[positions[row]] for row in rows}
        return Filling(choice, tuple(cases[row] for row in rows))


def _book(listing: Listing, shop: Shop, own: Ints, model: Model) -> bool:
    """A case whose stay is too long is put off until it is not."""
    due, longest = int(shop.slots["deadline"][own[0]]), model.longest_stay
    while True:
        begins, ends = listing.book_within(own, longest, due)
        if ends > due or ends - begins <= longest:
            return ends <= due
        shop.slots["release"][own] = max(ends - longest, begins + 1 + longest // 16)


def _key(choice: Choice) -> tuple[object, ...]:
    return tuple((position, choice[position].plan) for position in sorted(choice))
