"""One person's time, shared among the pieces of work that they have open at once."""

from collections.abc import Callable

import numpy as np

from scenarios.logs.arrays import Flags, Floats, Integers

# For people and two moments each: how much of the time between is within their working hours.
OpenTime = Callable[[Integers, Integers, Integers], Integers]


def share_time(
    person: Integers, began: Integers, ended: Integers, overnight: Flags, open_time: OpenTime
) -> Floats:
    """The time worked on each piece, none of which is empty. `overnight` ones rest out of hours.

    Each moment is split evenly among a person's open pieces. But a piece that was left open,
    overnight or while others came and went, gets only the moments that no other piece takes.
    Otherwise one forgotten piece would halve everything that the person did meanwhile.
    """
    # All people's starts and ends on one line: stretch k lies between its points k and k + 1.
    people, times = np.tile(person, 2), np.concatenate([began, ended])
    order = np.lexsort((times, people))
    people, times = people[order], times[order]
    distinct = np.append(True, (np.diff(people) != 0) | (np.diff(times) != 0))
    points = np.empty_like(order)
    points[order] = np.cumsum(distinct) - 1
    first, last = np.split(points, 2)
    people, times = people[distinct], times[distinct]

    def running(pieces: Flags) -> Integers:
        begun, done = (np.bincount(at[pieces], minlength=len(times)) for at in (first, last))
        return np.cumsum(begun - done)[:-1]

    def total(stretches: Floats) -> Floats:
        so_far = np.append(0, np.cumsum(stretches))
        return np.asarray(so_far[last] - so_far[first])

    left_open = overnight | _holds_two_in_turn(first, last, len(times))
    active, waiting = running(~left_open), running(left_open)
    whole = np.diff(times)
    in_hours = np.zeros_like(whole)
    at = np.flatnonzero(running(overnight))
    in_hours[at] = open_time(people[at], times[at], times[at + 1])
    spare = ((active == 0) & (waiting > 0)) / np.maximum(waiting, 1)
    return np.select(
        [overnight, left_open],
        [total(in_hours * spare), total(whole * spare)],
        total(whole * (active > 0) / np.maximum(active, 1)),
    )


def _holds_two_in_turn(first: Integers, last: Integers, points: int) -> Flags:
    """Whether two other pieces begin and end within each piece, one after the other."""
    soonest_end = np.full(points + 1, points)  # of the pieces that begin at a point or later
    np.minimum.at(soonest_end, first, last)
    soonest_end = np.minimum.accumulate(soonest_end[::-1])[::-1]
    return np.asarray(soonest_end[soonest_end[first]] <= last)
