"""Real durations as tables for compiled code: one row for each distinct distribution."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import inner_kernel
from scenarios.spread import Spread
from solvers.model.arrays import NONE, Floats, Ints
from solvers.model.model import Model

# Lateness comes from the long durations, so the top sixteenth of the ranks has finer bins.
_BODY_BINS, _TAIL_BINS = 240, 256
_TAIL = _BODY_BINS / 256
_EDGES = np.append(np.arange(_BODY_BINS) / 256, np.linspace(_TAIL, 1, _TAIL_BINS + 1))
_CHANCES = np.diff(_EDGES)
# A freak duration holds up one case or a few however long it is, so means leave out what goes
# beyond this many times the tolerance plus the booked length.
_FREAK = 10


class Durations(NamedTuple):
    row: Ints  # by process and option; `NONE` where the process may not use the option
    quantiles: NDArray[np.float64]  # by row, at the edges of the bins
    mean: Floats  # by row

    @classmethod
    def of(cls, model: Model, tolerance: int) -> "Durations":
        options, names = model.staffing.options, list(model.resources)
        row = np.full((len(model.processes), len(options)), NONE)
        distinct: dict[tuple[Spread, int], int] = {}
        for number, process in enumerate(model.processes):
            able = {
                a: process.able_for_all(group) for group in process.same_resource for a in group
            }
            for activity, code in model.activity_numbers[process].items():
                for option in model.staffing.options_of(code):
                    resource, booked = options[["resource", "duration"]][option].tolist()
                    name = names[resource]
                    if name in able.get(activity, [name]):
                        key = process.spread_of(activity, name), booked
                        row[number, option] = distinct.setdefault(key, len(distinct))
        ranks = _EDGES.clip(1e-6, 1 - 1e-6)
        quantiles = np.array([spread.at(ranks, booked) for spread, booked in distinct])
        quantiles = quantiles.reshape(len(distinct), len(ranks))
        caps = np.array([_FREAK * (tolerance + booked) for _, booked in distinct])
        return cls(row, quantiles, np.minimum(_midpoints(quantiles), caps[:, None]) @ _CHANCES)

    def chance_over(self, times: Floats) -> Floats:
        """By row, the chance that a duration exceeds each of `times`."""
        return np.array([1 - np.interp(times + 0.5, row, _EDGES) for row in self.quantiles])

    def in_cells(self, cell: float, cells: int) -> Floats:
        """By row, the chance of lasting 0, 1, … cells. Splitting between neighbours keeps means."""
        lengths = (_midpoints(self.quantiles) / cell).clip(max=cells - 1.001)
        whole, chances = lengths.astype(int), np.zeros((len(lengths), cells))
        rows = np.arange(len(lengths))[:, None]
        np.add.at(chances, (rows, whole), _CHANCES * (1 - lengths + whole))
        np.add.at(chances, (rows, whole + 1), _CHANCES * (lengths - whole))
        return chances


def _midpoints(quantiles: Floats) -> Floats:
    return (quantiles[:, 1:] + quantiles[:, :-1]) / 2


@inner_kernel
def duration_at(quantiles: Floats, row: int, rank: float) -> int:
    place = rank * 256 if rank < _TAIL else _BODY_BINS + (rank - _TAIL) * 16 * _TAIL_BINS
    below = int(place)
    low = quantiles[row, below]
    return int(low + (place - below) * (quantiles[row, below + 1] - low) + 0.5)
