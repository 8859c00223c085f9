"""A conflict-free schedule in the shop's numbers."""

from dataclasses import dataclass

from solvers.model.arrays import Ints
from solvers.model.shop import Shop


@dataclass(frozen=True, eq=False)
class Timetable:
    """Each slot's option and start. It keeps every rule, except that it may miss deadlines."""

    option: Ints
    start: Ints
    makespan: int
    lateness: int  # by how much the worst deadline is missed, or 0

    @classmethod
    def of(cls, shop: Shop, option: Ints, start: Ints) -> "Timetable":
        end = start + shop.options["duration"][option]
        return cls(option, start, int(end.max()), max(0, int((end - shop.slots["deadline"]).max())))

    @property
    def rank(self) -> tuple[int, int]:
        """Lower is better: deadlines come first."""
        return self.lateness, self.makespan

    def end(self, shop: Shop) -> Ints:
        end: Ints = self.start + shop.options["duration"][self.option]
        return end
