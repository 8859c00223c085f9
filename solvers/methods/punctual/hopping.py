"""Moves that steps cannot make: over a short window, and out of a crowd."""

import numpy as np

from scenarios.compiled import in_place_kernel
from solvers.methods.punctual.projection import find_limits
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import Floats, Ints, Table
from solvers.model.staffing import earliest_start, latest_start


def hop_windows(
    setting: Setting, timetable: Timetable, limits: Table, wish: Floats, refused: Floats
) -> None:
    """Move each slot whose steps, `refused` at a window, would by now have carried it past.

    Its whole case goes along if it must. No case is torn apart by a window longer than its stay.
    """
    start, duration = timetable.start, limits["duration"]
    is_pushed_on = (refused > duration) & (start + duration == limits["closes"])
    is_pushed_back = (refused < -duration) & (start == limits["opens"])
    for slot in np.flatnonzero(is_pushed_on | is_pushed_back).tolist():
        if not refused[slot]:  # another slot of its case has just moved
            continue
        case = int(setting.shop.slots["case"][slot])
        own, onward = setting.slots_of(case), bool(is_pushed_on[slot])
        option = setting.shop.options[timetable.option[slot]]
        openings = setting.shop.openings[option["openings"] : option["openings_end"]]
        beyond = int(openings[:, 0].searchsorted(start[slot], "right")) - 2 * (not onward)
        if 0 <= beyond < len(openings):
            jump = (
                openings[beyond, 0] if onward else openings[beyond, 1] - duration[slot]
            ) - start[slot]
            stay = (start + duration)[own].max() - start[own].min()
            if abs(jump) - duration[slot] <= max(stay, 4 * setting.scale):
                alone = jump * (np.arange(own.start, own.stop) == slot)
                for shifts in (alone, np.full(len(alone), jump)):
                    if _shift(setting, timetable, limits, case, shifts, onward):
                        break
        wish[own], refused[own] = start[own], 0.0


def send_to_the_back(
    setting: Setting, timetable: Timetable, limits: Table, wish: Floats, case: int
) -> None:
    """Let a case begin after all others have. Projection then brings it within its deadline."""
    own, start = setting.slots_of(case), timetable.start
    firsts = setting.cases["slots"][setting.cases["slots"] < setting.cases["slots_end"]]
    if own.start < own.stop:
        shift = int(start[firsts].max() + 2 * setting.scale - start[own.start])
        _shift(setting, timetable, limits, case, np.full(own.stop - own.start, shift), True)
        wish[own] = start[own]


@in_place_kernel
def _shift(
    setting: Setting, timetable: Timetable, limits: Table, case: int, shifts: Ints, onward: bool
) -> bool:
    """Shift a case's slots, and further that way until they keep their order and avoid windows.

    If the case could not keep its limits there, nothing changes.
    """
    shop, start, first = setting.shop, timetable.start, setting.cases[case].slots
    for step in range(len(shifts)):
        slot = first + (step if onward else len(shifts) - 1 - step)
        links, option = shop.slots[slot], shop.options[timetable.option[slot]]
        time = start[slot] + shifts[slot - first]
        if onward:
            for link in range(links.before, links.before_end):
                time = max(time, start[shop.before[link]] + limits[shop.before[link]].duration)
            time = earliest_start(shop.openings, option, time)
        else:
            for link in range(links.after, links.after_end):
                time = min(time, start[shop.after[link]] - option.duration)
            time = latest_start(shop.openings, option, time + option.duration)
        shifts[slot - first], start[slot] = time - start[slot], time
    if find_limits(setting, timetable, limits, case):
        return True
    for step in range(len(shifts)):
        start[first + step] -= shifts[step]
    find_limits(setting, timetable, limits, case)
    return False
