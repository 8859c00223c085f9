"""A schedule as a table with one row a slot."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import chain, islice
from typing import Any

from scenarios.sacrifices import notes_by_slot
from scenarios.schedule import Schedule

_MOST_NAMED = 12
Place = tuple[int, int]  # a case's position and the slot's number in it


def slot_columns(schedule: Schedule) -> list[str]:
    """The last ones are there only if they would hold something."""
    counted = ["start_offset", "end_offset"] if schedule.clock else []
    typed = ["type"] * any(case.type for case in schedule.cases)
    noted = ["note"] * bool(notes_by_slot(schedule))
    always = ["case", "activity", "resource", "start", "end", "need", "overlaps"]
    return [*always, *counted, *typed, *noted]


def slot_rows(schedule: Schedule) -> Iterator[dict[str, Any]]:
    """The slots in priority order. With a clock, the integer times move to the `offset` columns."""
    overlaps, notes = overlaps_by_slot(schedule), notes_by_slot(schedule)
    columns, clock = slot_columns(schedule), schedule.clock
    for position, (case, plan) in enumerate(zip(schedule.cases, schedule.unrolled, strict=True)):
        for number, (slot, need) in enumerate(zip(case.slots, plan.need, strict=True)):
            row = {
                "case": case.id,
                "activity": slot.activity,
                "resource": slot.resource,
                "start": clock.moment(slot.start) if clock else slot.start,
                "end": clock.moment(slot.end) if clock else slot.end,
                "need": float(f"{need:.12g}"),
                "overlaps": overlaps.get((position, number), ""),
                "start_offset": slot.start,
                "end_offset": slot.end,
                "type": case.type,
                "note": notes.get((position, number), ""),
            }
            yield {name: row[name] for name in columns}


def overlaps_by_slot(schedule: Schedule) -> dict[Place, str]:
    """For each slot but a wait, the others on its resource at the same time, in words."""
    booked: dict[str, list[tuple[int, int, Place]]] = defaultdict(list)
    for position, case in enumerate(schedule.cases):
        for number, slot in enumerate(case.slots):
            if slot.resource is not None:
                booked[slot.resource].append((slot.start, slot.end, (position, number)))
    found = {}
    for slots in booked.values():
        slots.sort()
        running: list[tuple[int, Place]] = []
        for order, (start, end, place) in enumerate(slots):
            while running and running[0][0] <= start:
                heappop(running)
            later = range(order + 1, bisect_left(slots, (end,), lo=order + 1))
            others = chain((other for _, other in running), (slots[at][2] for at in later))
            found[place] = _in_words(schedule, place, others, len(running) + len(later))
            heappush(running, (end, place))
    return found


def _in_words(schedule: Schedule, own: Place, others: Iterator[Place], count: int) -> str:
    names = []
    for position, number in sorted(islice(others, _MOST_NAMED)):
        case = schedule.cases[position]
        harmless = position == own[0] and schedule.unrolled[position].exclusive(own[1], number)
        names.append(f"{case.id}: {case.slots[number].activity}" + " (alternative)" * harmless)
    return "; ".join(names + [f"and {count - len(names):,} more"] * (count > len(names)))
