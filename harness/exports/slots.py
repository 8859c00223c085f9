"""A schedule as a table with one row a slot."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import chain, islice
from typing import Any

from scenarios.schedule import Schedule

_MOST_NAMED = 12
_Place = tuple[int, int]  # a case's position and the slot's number in it


def slot_columns(schedule: Schedule) -> list[str]:
    counted = ["start_offset", "end_offset"] if schedule.clock else []
    return ["case", "activity", "resource", "start", "end", "need", "overlaps", *counted]


def slot_rows(schedule: Schedule) -> Iterator[dict[str, Any]]:
    """The slots in priority order. With a clock, the integer times move to the `offset` columns."""
    overlaps, columns, clock = _overlaps(schedule), slot_columns(schedule), schedule.clock
    for position, (case, plan) in enumerate(zip(schedule.cases, schedule.unrolled, strict=True)):
        for number, (slot, need) in enumerate(zip(case.slots, plan.need, strict=True)):
            times = (slot.start, slot.end)
            values = (
                *(case.id, slot.activity, slot.resource),
                *(map(clock.moment, times) if clock else times),
                *(float(f"{need:.12g}"), overlaps[position, number]),
                *(times if clock else ()),
            )
            yield dict(zip(columns, values, strict=True))


def _overlaps(schedule: Schedule) -> dict[_Place, str]:
    """For each slot, the others on its resource at the same time, in words."""
    booked: dict[str, list[tuple[int, int, _Place]]] = defaultdict(list)
    for position, case in enumerate(schedule.cases):
        for number, slot in enumerate(case.slots):
            if slot.resource is not None:
                booked[slot.resource].append((slot.start, slot.end, (position, number)))
    found = {}
    for slots in booked.values():
        slots.sort()
        running: list[tuple[int, _Place]] = []
        for order, (start, end, place) in enumerate(slots):
            while running and running[0][0] <= start:
                heappop(running)
            later = range(order + 1, bisect_left(slots, (end,), lo=order + 1))
            others = chain((other for _, other in running), (slots[at][2] for at in later))
            found[place] = _in_words(schedule, place, others, len(running) + len(later))
            heappush(running, (end, place))
    return found


def _in_words(schedule: Schedule, own: _Place, others: Iterator[_Place], count: int) -> str:
    names = []
    for position, number in sorted(islice(others, _MOST_NAMED)):
        case = schedule.cases[position]
        harmless = position == own[0] and schedule.unrolled[position].exclusive(own[1], number)
        names.append(f"{case.id}: {case.slots[number].activity}" + " (alternative)" * harmless)
    return "; ".join(names + [f"and {count - len(names):,} more"] * (count > len(names)))
