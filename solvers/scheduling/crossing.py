"""Starting points for walks: options and an order, taken from one timetable or from two."""

import numpy as np

from solvers.model.arrays import NONE, Ints
from solvers.model.shop import Shop
from solvers.scheduling.timetable import Timetable

Start = tuple[Ints, Ints]


def start_at(timetable: Timetable) -> Start:
    return timetable.option, np.argsort(timetable.start, kind="stable")


def cross(shop: Shop, first: Timetable, second: Timetable, rng: np.random.Generator) -> Start:
    """Keeps every option and every order of two slots that the parents agree on."""
    if rng.random() < 0.5:
        # The first's beginning, and the rest as the second has it.
        from_first = first.start < rng.uniform(0.1, 0.9) * first.makespan
        priority = np.where(from_first, first.start, first.makespan + second.start)
    else:
        # A point on the path from one to the other.
        part = rng.uniform(0.3, 0.7)
        from_first = rng.random(len(first.start)) < part
        priority = part * first.start + (1 - part) * second.start
    ruled = np.flatnonzero(shop.slots["same_resource"] != NONE)
    _, leader, rule = np.unique(shop.slots["same_resource"][ruled], True, True)
    from_first[ruled] = from_first[ruled[leader[rule]]]
    return np.where(from_first, first.option, second.option), np.argsort(priority, kind="stable")


def nearly_alike(first: Timetable, second: Timetable) -> bool:
    shifted = np.abs(first.start - second.start) > first.makespan / 10
    return bool(np.mean((first.option != second.option) | shifted) <= 0.05)
