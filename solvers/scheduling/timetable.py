"""A conflict-free schedule in the shop's numbers."""

from dataclasses import dataclass

import numpy as np

from solvers.model.arrays import NEVER, Ints
from solvers.model.shop import Shop


@dataclass(frozen=True, eq=False)
class Timetable:
    """Each slot's option and start. It keeps every rule, except that it may be late."""

    option: Ints
    start: Ints
    makespan: int
    lateness: int  # by how much the worst deadline or the longest stay is overrun, or 0

    @classmethod
    def of(cls, shop: Shop, option: Ints, start: Ints, longest_stay: int = NEVER) -> "Timetable":
        end = start + shop.options["duration"][option]
        lateness = max(0, int((end - shop.slots["deadline"]).max()))
        if longest_stay < NEVER:
            firsts = np.unique(shop.slots["case"], return_index=True)[1]
            stays = np.maximum.reduceat(end, firsts) - np.minimum.reduceat(start, firsts)
            lateness = max(lateness, int(stays.max()) - longest_stay)
        return cls(option, start, int(end.max()), lateness)

    @property
    def rank(self) -> tuple[int, int]:
        """Lower is better: deadlines come first."""
        return self.lateness, self.makespan

    def end(self, shop: Shop) -> Ints:
        end: Ints = self.start + shop.options["duration"][self.option]
        return end
