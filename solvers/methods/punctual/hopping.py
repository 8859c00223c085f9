"""Moving slots over short windows, such as a lunch break. Steps alone keep each in its opening."""

import numpy as np

from scenarios.compiled import kernel
from solvers.methods.punctual.projection import find_limits
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import Floats, Table
from solvers.model.staffing import earliest_start, latest_start


def hop_windows(
    setting: Setting, timetable: Timetable, limits: Table, wish: Floats, refused: Floats
) -> None:
    """Move each slot whose steps, `refused` at a window, would by now have carried it past."""
    start, duration = timetable.start, limits["duration"]
    is_pushed_on = (refused > duration) & (start + duration == limits["closes"])
    is_pushed_back = (refused < -duration) & (start == limits["opens"])
    for slot in np.flatnonzero(is_pushed_on | is_pushed_back).tolist():
        case = setting.cases[setting.shop.slots["case"][slot]]
        own = slice(case["slots"], case["slots_end"])
        if refused[slot]:
            _hop(setting, timetable, limits, slot, bool(is_pushed_on[slot]))
            wish[own], refused[own] = start[own], 0.0


@kernel
def _hop(setting: Setting, timetable: Timetable, limits: Table, hopping: int, onward: bool) -> None:
    """Unless that breaks a rule, or the window is longer than all the rest of the case's stay."""
    shop, start, option = setting.shop, timetable.start, timetable.option
    number = shop.slots[hopping].case
    first, end = setting.cases[number].slots, setting.cases[number].slots_end
    before, begins, ends = start[first:end].copy(), start[hopping], 0
    for slot in range(first, end):
        begins, ends = min(begins, start[slot]), max(ends, start[slot] + limits[slot].duration)
    if onward:
        start[hopping] += 1
        for slot in range(hopping, end):
            for link in range(shop.slots[slot].before, shop.slots[slot].before_end):
                other = shop.before[link]
                start[slot] = max(start[slot], start[other] + limits[other].duration)
            start[slot] = earliest_start(shop.openings, shop.options[option[slot]], start[slot])
    else:
        start[hopping] -= 1
        for slot in range(hopping, first - 1, -1):
            due = start[slot] + limits[slot].duration
            for link in range(shop.slots[slot].after, shop.slots[slot].after_end):
                due = min(due, start[shop.after[link]])
            start[slot] = latest_start(shop.openings, shop.options[option[slot]], due)
    jump = abs(start[hopping] - before[hopping - first]) - limits[hopping].duration
    is_short = jump <= max(ends - begins, 4 * setting.scale)
    if not (is_short and find_limits(setting, timetable, limits, number)):
        for slot in range(first, end):
            start[slot] = before[slot - first]
        find_limits(setting, timetable, limits, number)
