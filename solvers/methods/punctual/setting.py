"""All that stays fixed once the cases' plans are chosen, and what the search then decides."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenarios.plan import Plan
from solvers.methods.punctual.durations import Durations
from solvers.methods.punctual.paths import Paths
from solvers.model.arrays import NONE, Flags, Floats, Ints, Table, columns
from solvers.model.model import Model
from solvers.model.shop import Shop, build_shop

CASE = columns("slots slots_end process release deadline entry")


class Setting(NamedTuple):
    """In this `shop`, a wait's resource is `NONE`.

    Resource r is unavailable in the `windows` from `first_window[r]` to `first_window[r + 1]`.
    """

    shop: Shop
    cases: Table
    code: Table  # of `Paths`
    need: Floats
    group: Ints  # the first slot of the case that must have the same resource, or `NONE`
    durations: Durations
    first_window: Ints
    windows: Ints
    tolerance: int
    max_stay: int
    scale: float  # a span of time that matters to being on time

    @classmethod
    def of(
        cls, model: Model, plans: Sequence[Plan], durations: Durations, tolerance: int, scale: float
    ) -> "Setting":
        compiled = model.compile(plans)
        shop, paths = build_shop(model, compiled), Paths.of(compiled)
        cases = np.zeros(len(plans), CASE)
        cases["slots_end"] = np.cumsum([len(plan) for plan in compiled])
        cases["slots"][1:] = cases["slots_end"][:-1]
        for number, positions in enumerate(model.processes.values()):
            cases["process"][positions] = number
        cases["release"], cases["deadline"] = model.releases, model.deadlines
        cases["entry"] = paths.entry
        needs = {plan: np.array(plan.unrolled.need, float) for plan in set(compiled)}
        groups = shop.slots["same_resource"]
        _, first, member = np.unique(groups, return_index=True, return_inverse=True)
        options = shop.options.copy()
        options["resource"][options["resource"] == shop.nobody] = NONE
        windows = [each.windows for each in model.open_times]
        return cls(
            shop._replace(options=options),
            cases,
            paths.code,
            np.concatenate([needs[plan] for plan in compiled]),
            np.where(groups == NONE, NONE, first[member]),
            durations,
            np.cumsum([0, *map(len, windows)]),
            np.array([window for own in windows for window in own], np.int64).reshape(-1, 2),
            tolerance,
            model.longest_stay,
            scale,
        )

    def slots_of(self, case: int) -> slice:
        return slice(int(self.cases["slots"][case]), int(self.cases["slots_end"][case]))


class Timetable(NamedTuple):
    """Each slot's option and booked start."""

    option: Ints
    start: Ints

    def copy(self) -> "Timetable":
        return Timetable(self.option.copy(), self.start.copy())

    def of_slots(self, kept: Flags) -> "Timetable":
        return Timetable(self.option[kept], self.start[kept])
