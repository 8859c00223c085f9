"""Runs of one setting, shared out among threads."""

from concurrent.futures import Executor

import numpy as np

from solvers.methods.punctual.measuring import ROOM_BINS, Slopes, measure, measure_slack
from solvers.methods.punctual.sampler import Run
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import Floats, Ints
from solvers.work import charge, side_by_side

SECONDS_A_JOB = 1e-7  # measured on `bpic17w-timed`


class Sampling:
    """Each thread has its own random stream, so equal calls give equal results."""

    def __init__(self, setting: Setting, pool: Executor, threads: int, seed: list[int]) -> None:
        self._setting, self._pool = setting, pool
        self._seconds_a_run = SECONDS_A_JOB * (setting.need.sum() + len(setting.cases))
        self._runs = [Run.of(setting, [*seed, thread]) for thread in range(threads)]

    def done(self, timetable: Timetable, runs: int) -> Ints:
        """A sample as `Goal` reads it."""
        return self.slopes(timetable, runs, 0.0, 1.0, np.zeros(len(self._setting.cases)))[0]

    def slopes(
        self, timetable: Timetable, runs: int, finish: float, width: float, weight: Floats
    ) -> tuple[Ints, Slopes]:
        """A sample, and its mean slopes."""
        done, slots = np.empty((runs, len(weight)), np.int64), len(timetable.start)

        def work(part: tuple[Run, Ints]) -> Slopes:
            slopes = Slopes(np.zeros(slots), np.zeros(slots), np.zeros(1))
            measure(self._setting, timetable, part[0], finish, width, weight, part[1], slopes)
            charge(len(part[1]) * self._seconds_a_run)
            return slopes

        parts = list(zip(self._runs, np.array_split(done, len(self._runs)), strict=True))
        sums = zip(*side_by_side(self._pool, work, parts), strict=True)
        return done, Slopes(*(np.add.reduce(each) / runs for each in sums))

    def slack(
        self, timetable: Timetable, runs: int, finish: int, cell: float, cells: int, weight: Floats
    ) -> tuple[Floats, Floats]:
        """The `delay` and `room` of `measure_slack`, for one run."""
        each, slots = -(-runs // len(self._runs)), len(timetable.start)
        share = weight / (each * len(self._runs))

        def work(run: Run) -> tuple[Floats, Floats]:
            delay, room = np.zeros((slots, cells)), np.zeros((slots, ROOM_BINS))
            measure_slack(self._setting, timetable, run, each, finish, cell, share, delay, room)
            charge(1.5 * each * self._seconds_a_run)
            return delay, room

        (delay, room), *others = side_by_side(self._pool, work, self._runs)
        for more_delay, more_room in others:
            delay += more_delay
            room += more_room
        return delay, room
