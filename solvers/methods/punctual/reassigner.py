"""Rounds of reassignment: what the runs tell the queue model, and which slots move."""

import numpy as np

from solvers.methods.punctual.measuring import ROOM_BINS, room_of_bins
from solvers.methods.punctual.reassignment import STATES, Queues, cells_of, reassign
from solvers.methods.punctual.sampling import Sampling
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import NONE, Floats, Table
from solvers.work import charge

# On `bpic17w-timed`, moving 4%, 15% and 40% of the slots a round gave finishes of 7,240, 7,070
# and 6,860 s. Remembering earlier rounds' runs took off 2% more. Half the cells changed nothing.
_MOVING_SHARE = 0.3
_MEMORY = 0.3
_CELLS_A_SCALE = 6
_SECONDS_A_CELL, _SECONDS_A_MOVE = 5e-6, 2.5e-5  # of work
# Beyond these, all others would make way for one case, and then fall under their own floors.
_WEIGHTS = 0.6, 3.0


class Reassigner:
    def __init__(self, setting: Setting, seed: list[int]) -> None:
        self._setting, self._random = setting, np.random.default_rng(seed)
        slots = setting.shop.slots
        # A case's slots of one activity seldom compete, so they must not be priced as if they did.
        alike = slots["case"] * (slots["activity"].max(initial=0) + 1) + slots["activity"]
        key = np.where(setting.group == NONE, alike, -1 - setting.group)
        self._unit = np.unique(key, return_inverse=True)[1]
        self._has_choice = slots["options_end"] - slots["options"] > 1
        self._cell = setting.scale / _CELLS_A_SCALE
        self._length = setting.durations.in_cells(self._cell, STATES)
        self._overrun = setting.durations.chance_over(room_of_bins(self._cell))
        cells = min(STATES, int(setting.tolerance / self._cell) + 2)
        self._delay, self._room = np.zeros((len(slots), cells)), np.zeros((len(slots), ROOM_BINS))
        self._rounds = 0

    def measure(
        self, sampling: Sampling, timetable: Timetable, runs: int, finish: int, weight: Floats
    ) -> None:
        """Learn how much each slot's case can spare."""
        if self._has_choice.any():
            self._rounds += 1
            memory = max(_MEMORY, 1 / self._rounds)
            cells = self._delay.shape[1]
            delay, room = sampling.slack(
                timetable, runs, finish, self._cell, cells, weight.clip(*_WEIGHTS)
            )
            self._delay += memory * (delay - self._delay)
            self._room += memory * (room - self._room)

    def move(self, timetable: Timetable, limits: Table, price: Floats) -> None:
        """Give a random share of the slots their best resources."""
        turn = self._random.random(len(self._unit))[self._unit]
        moving = np.flatnonzero((turn < _MOVING_SHARE) & self._has_choice)
        if len(moving):
            harm = self._delay.cumsum(axis=1) - self._delay
            cell_of = cells_of(timetable.start, self._cell)
            queues = Queues(
                self._cell, cell_of, self._length, self._overrun, harm, self._room, price
            )
            cells = self._setting.shop.resources * int(cell_of.max())
            charge(_SECONDS_A_CELL * cells + _SECONDS_A_MOVE * len(moving))
            moving = moving[np.argsort(turn[moving], kind="stable")]
            reassign(self._setting, timetable, queues, limits, self._unit, moving)
