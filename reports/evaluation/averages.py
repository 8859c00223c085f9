"""A method's cells in one setting, over all seeds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf
from statistics import fmean

from reports.evaluation.cells import CellResult, Outcome, grouped


@dataclass(frozen=True)
class Average:
    """The `cells` differ only in their seeds."""

    cells: tuple[CellResult, ...]

    @property
    def first(self) -> CellResult:
        return self.cells[0]

    @property
    def outcomes(self) -> list[Outcome]:
        return [cell.outcome for cell in self.cells if cell.outcome]

    @property
    def has_run(self) -> bool:
        return any(cell.status != "pending" for cell in self.cells)

    @property
    def meets_request(self) -> bool:
        """With every seed that has run: leaving out the unlucky ones would flatter a method."""
        ran = (cell for cell in self.cells if cell.status != "pending")
        return self.has_run and all(cell.meets_request for cell in ran)

    @property
    def score(self) -> float:
        """The mean length, at least 1 so that it can divide. A miss is worse than any."""
        return max(1.0, self.mean(lambda outcome: outcome.length)) if self.meets_request else inf

    def mean(self, figure: Callable[[Outcome], float]) -> float:
        return fmean(map(figure, self.outcomes))


Rivals = dict[str, Average]  # by method


def by_setting(cells: Iterable[CellResult], each_seed: bool = False) -> list[Rivals]:
    """For each scenario, number of cases and target, what every method did there."""
    settings = grouped(cells, lambda cell: cell.setting if each_seed else cell.setting[:3])
    return [
        {method: Average(tuple(own)) for method, own in grouped(all_, lambda c: c.method).items()}
        for all_ in settings.values()
    ]


def contests(cells: Iterable[CellResult]) -> dict[bool, list[Rivals]]:
    """By `on_time`, the settings in which all methods that are judged alike have run.

    A sweep of one setting has nothing but its seeds to compare on, so there each counts by itself.
    """
    found = {}
    for on_time, alike in grouped(cells, lambda cell: cell.on_time).items():
        settings = by_setting(alike, each_seed=len(by_setting(alike)) == 1)
        if ran := [each for each in settings if all(own.has_run for own in each.values())]:
            found[on_time] = ran
    return found


def ratios_to_best(settings: list[Rivals], method: str) -> list[float]:
    """In each setting, the method's length over the least. It is infinite for a miss."""
    return [
        inf if rivals[method].score == inf else rivals[method].score / _best(rivals)
        for rivals in settings
        if method in rivals
    ]


def _best(rivals: Rivals) -> float:
    return min(average.score for average in rivals.values())
