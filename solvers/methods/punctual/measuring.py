"""What the search reads off its runs."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.methods.punctual.sampler import Run, done_in_time, simulate
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import NEVER, NONE, Floats, Ints

ROOM_BINS, ROOM_BINS_A_DOUBLING = 48, 4


class Slopes(NamedTuple):
    """Summed over runs, for each booked start: of the smoothed on-time count, and of the stays."""

    on_time: Floats
    stay: Floats
    finish: Floats  # one number: the on-time count's slope in the finish


@kernel
def measure(
    setting: Setting,
    timetable: Timetable,
    run: Run,
    finish: float,
    width: float,
    weight: Floats,
    done: Ints,
    slopes: Slopes,
) -> None:
    """Fill each row of `done` from a run, and add to `slopes`, in which a case has its `weight`.

    A case counts as the logistic function of its narrowest margin over `width`.
    """
    on_time, stay = slopes.on_time, slopes.stay
    first = np.full(len(setting.cases), NONE)
    for slot in range(len(setting.need)):
        case = setting.shop.slots[slot].case
        if first[case] == NONE or timetable.start[slot] < timetable.start[first[case]]:
            first[case] = slot
    for row in range(len(done)):
        simulate(setting, timetable, run)
        for case in range(len(setting.cases)):
            done[row, case], outcome = done_in_time(setting, run, case), run.cases[case]
            if not outcome.fits:
                continue
            if outcome.done_root != NONE and done[row, case] != NEVER:
                stay[outcome.done_root] += 1
                stay[first[case]] -= 1
            due = min(finish, float(setting.cases[case].deadline))
            margin, root, slot = due - outcome.done, outcome.done_root, NONE
            if outcome.late and setting.tolerance - outcome.late < margin:
                margin = float(setting.tolerance - outcome.late)
                root, slot = outcome.late_root, outcome.late_slot
            if abs(margin) > 8 * width:
                continue
            odds = np.exp((margin + 0.5) / width)
            density = weight[case] * odds / (1 + odds) ** 2 / width
            if root != NONE:
                on_time[root] -= density
            if slot != NONE:
                on_time[slot] += density
            elif due == finish:
                slopes.finish[0] += density


@kernel
def measure_slack(
    setting: Setting,
    timetable: Timetable,
    run: Run,
    runs: int,
    finish: int,
    cell: float,
    weight: Floats,
    delay: Floats,
    room: Floats,
) -> None:
    """Count for each slot how much its case can spare, in the runs in which it is on time.

    `delay` has the cells by which the start could be later than booked, and `room` how long the
    work could take, in bins that grow from one cell.
    """
    jobs = run.jobs
    latest = np.empty(len(jobs), np.int64)
    for _ in range(runs):
        for number in range(simulate(setting, timetable, run) - 1, -1, -1):
            job = jobs[number]
            if done_in_time(setting, run, job.case) > finish:
                continue
            due, link = min(finish, setting.cases[job.case].deadline), job.links
            while link != NONE:
                due, following = min(due, latest[link >> 1]), jobs[link >> 1]
                link = following.next_1 if link & 1 else following.next_0
            latest[number] = due - job.duration
            if job.resource != NONE:
                latest[number] = min(latest[number], job.booked + setting.tolerance)
                cells = int((latest[number] - job.booked) / cell)
                delay[job.slot, min(cells, delay.shape[1] - 1)] += weight[job.case]
                room[job.slot, _room_bin((due - job.start) / cell)] += weight[job.case]


@inner_kernel
def _room_bin(cells: float) -> int:
    return min(int(ROOM_BINS_A_DOUBLING * np.log2(1 + cells)), ROOM_BINS - 1)


def room_of_bins(cell: float) -> Floats:
    """The time in the middle of each bin of `room`."""
    return np.asarray(cell * (2 ** ((np.arange(ROOM_BINS) + 0.5) / ROOM_BINS_A_DOUBLING) - 1))
