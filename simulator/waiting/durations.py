"""`Spread.at` for the needed slots of many runs at once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import kernel
from scenarios.limits import MAX_TIME
from scenarios.schedule import Schedule
from scenarios.spread import Floats, Spread
from simulator.engines.outcomes import Integers

# Ranks are cut into so many cells, several for each quantile that discovery keeps, so that the
# search for a rank's piece seldom takes a step.
_CELLS = 256


class Curves(NamedTuple):
    """Each slot's duration by rank: linear in pieces, and then times exp(sigma × normal)."""

    of_slot: NDArray[np.int32]
    first_piece: NDArray[np.int32]  # by curve and cell
    pieces: Floats  # rows of rank, time and slope; each curve's last is beyond all ranks
    sigma: Floats  # by curve

    @staticmethod
    def of(spreads: Sequence[tuple[Spread, float]], of_slot: NDArray[Any]) -> "Curves":
        """From pairs of a spread and a booked duration, and for each slot its pair's position."""
        pieces, first_piece, rows = [np.empty((0, 3))], [], 0
        for spread, booked in spreads:
            ranks, times = np.array(spread.quantiles or ((0, booked), (1, booked)), float).T
            slopes = np.diff(times) / np.where(np.diff(ranks) > 0, np.diff(ranks), 1)
            first_piece.append(rows - 1 + ranks.searchsorted(np.arange(_CELLS) / _CELLS, "right"))
            pieces.append(np.column_stack([ranks, times, np.append(slopes, 0)]))
            rows += len(ranks)
        return Curves(
            np.array(of_slot, np.int32),
            np.array(first_piece, np.int32).reshape(-1, _CELLS),
            np.concatenate(pieces),
            np.array([0.0 if spread.quantiles else spread.sigma for spread, _ in spreads]),
        )

    def at(self, slots: NDArray[np.int32], ranks: Floats) -> Integers:
        """The real duration of each of `slots` at its rank in (0, 1)."""
        if not self.sigma.any():
            return _durations(self, slots, ranks, ranks)
        from scipy.special import ndtri  # slow to load

        return _durations(self, slots, ranks, ndtri(ranks))


def slot_spreads(schedule: Schedule) -> tuple[list[tuple[Spread, float]], Integers]:
    """The distinct pairs of a spread and a booked duration, and each slot's position among them."""
    kinds: dict[tuple[int, str, str | None], int] = {}
    spreads: list[tuple[Spread, float]] = []
    of_slot = []
    for case, process in zip(schedule.cases, schedule.processes, strict=True):
        for slot in case.slots:
            of_slot.append(
                kinds.setdefault((id(process), slot.activity, slot.resource), len(kinds))
            )
            if len(kinds) > len(spreads):
                spread = process.spread_of(slot.activity, slot.resource)
                spreads.append((spread, slot.end - slot.start))
    return spreads, np.array(of_slot, np.int64)


@kernel
def _durations(
    curves: Curves, slots: NDArray[np.int32], ranks: Floats, normals: Floats
) -> Integers:
    durations, pieces = np.empty(len(slots), np.int64), curves.pieces
    for i in range(len(slots)):
        curve, rank = curves.of_slot[slots[i]], ranks[i]
        piece = curves.first_piece[curve, int(rank * _CELLS)]
        while pieces[piece + 1, 0] <= rank:
            piece += 1
        time = pieces[piece, 2] * (rank - pieces[piece, 0]) + pieces[piece, 1]
        if curves.sigma[curve]:
            time *= np.exp(curves.sigma[curve] * normals[i])
        durations[i] = int(min(max(time + 0.5, 1.0), MAX_TIME))
    return durations
