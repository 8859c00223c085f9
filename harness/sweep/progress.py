"""How far a sweep has come, and how long the rest will take."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from statistics import fmean

from harness.sweep.cell import Cell


class Progress:
    """Estimates from the cells seen so far, since many end long before their time limit."""

    def __init__(self, waiting: Iterable[Cell], total: int, time_limit: float) -> None:
        self._waiting = Counter(map(_kind, waiting))
        self._seconds: defaultdict[tuple[str, int], list[float]] = defaultdict(list)
        self._total = total
        self._time_limit = time_limit

    def finished(self, cell: Cell, seconds: float | None) -> None:
        """Count `cell` as done. A cell that failed has no time to learn from."""
        self._waiting[_kind(cell)] -= 1
        if seconds is not None:
            self._seconds[_kind(cell)].append(seconds)

    def line(self, threads: int) -> str:
        """Such as "12/54 cells done, about 3 min left"."""
        left = self._waiting.total()
        done = f"{self._total - left}/{self._total} cells done"
        if not left:
            return done
        # Validating and drawing come on top of the limit, which shows when the limit is short.
        seen = [fmean(seconds) for seconds in self._seconds.values() if seconds]
        unseen = max(self._time_limit, fmean(seen or [0]))
        work = sum(
            count * fmean(self._seconds[kind] or [unseen]) for kind, count in self._waiting.items()
        )
        return f"{done}, about {_roughly(work / max(1, min(threads, left)))} left"


def _kind(cell: Cell) -> tuple[str, int]:
    return cell.method, cell.cases


def _roughly(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    if seconds < 90 * 60:
        return f"{round(seconds / 60)} min"
    return f"{seconds / 3600:.1f} h"
