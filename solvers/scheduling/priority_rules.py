"""Priorities and costs for list scheduling, from a few numbers that can be tuned."""

from __future__ import annotations

from dataclasses import astuple, dataclass

import numpy as np
from scipy.special import expit

from solvers.model.arrays import Floats, Ints
from solvers.model.shop import Shop
from solvers.model.timing import dues
from solvers.scheduling.listing import list_schedule
from solvers.scheduling.timetable import Timetable


@dataclass(frozen=True)
class PriorityRule:
    """All numbers are logarithms, so any value is allowed. The defaults, picked by hand, only start
    the tuning that each search does.
    """

    stagger: float = -1.4  # the last case's delay in priority, as a part of the makespan
    bend: float = 0.0  # the exponent by which the delay grows from case to case
    urgency: float = 0.5  # the weight of when a slot is due against when it is ready
    duration_weight: float = -0.4  # the cost of a slot's duration
    price_weight: float = 1.0  # and of its duration at the resource's price

    def varied(self, rng: np.random.Generator, size: float = 0.6) -> PriorityRule:
        numbers = np.array(astuple(self))
        changes = rng.normal(0, size, len(numbers)) * (rng.random(len(numbers)) < 0.6)
        return PriorityRule(*np.clip(numbers + changes, -8, 8))


# With deadlines, or for a job shop, it is often best to go by due times alone.
MOST_URGENT_FIRST = PriorityRule(stagger=-8, urgency=8, duration_weight=0, price_weight=-8)
CASE_BY_CASE = PriorityRule(stagger=8, duration_weight=0, price_weight=-8)
FIRST_READY_FIRST = PriorityRule(stagger=-8, urgency=-8, duration_weight=0, price_weight=-8)


class ListScheduler:
    """Makes list schedules for a makespan of about `makespan`, which is at least the longest path.

    Staggering the cases makes them flow through the process, so that the resources for its later
    activities get work early. `prices` average 1.
    """

    def __init__(self, shop: Shop, ready: Ints, makespan: int, prices: Floats) -> None:
        self.shop, self.ready, self.makespan = shop, ready, makespan
        self.due = dues(shop, makespan)
        self.prices = prices
        slots = shop.slots
        _, first, case = np.unique(slots["case"], return_index=True, return_inverse=True)
        latest_begin = np.minimum.reduceat(self.due, first)
        turn = np.argsort(np.lexsort((slots["release"][first], latest_begin)))
        self._turn, self._case = turn / len(turn), case

    @property
    def priced_time(self) -> Floats:
        """Each option's duration at its resource's price."""
        options = self.shop.options
        return np.asarray(self.prices[options["resource"]] * options["duration"])

    def schedule(self, rule: PriorityRule, *, noise: Floats | float = 1.0) -> Timetable:
        """`noise` multiplies each option's cost."""
        delay = self._turn ** np.exp(rule.bend) * self.makespan * np.exp(rule.stagger)
        urgency = expit(rule.urgency)
        priority = urgency * self.due + (1 - urgency) * self.ready + delay[self._case]
        duration = self.shop.options["duration"]
        cost = (
            np.exp(rule.duration_weight) * duration + np.exp(rule.price_weight) * self.priced_time
        )
        return list_schedule(self.shop, priority, cost * noise)
