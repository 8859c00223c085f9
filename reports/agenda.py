"""A schedule turned round: what each resource is booked for."""

from bisect import bisect, insort
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import nsmallest
from typing import NamedTuple

from scenarios.names import natural
from scenarios.scenario import Window, merge_windows
from scenarios.schedule import Schedule

_MOST_LANES = 60  # slots that are stacked deeper share the last lane


class Entry(NamedTuple):
    """A slot in a resource's agenda. `case` and `slot` are positions."""

    start: int
    end: int
    case: int
    slot: int
    need: float


@dataclass(frozen=True)
class Agenda:
    """One resource's time, or all slots of the wait of that name. Lists are in order of time."""

    resource: str
    entries: list[Entry]
    overbooked: tuple[Window, ...]  # where two slots overlap that may both be needed
    unavailable: tuple[Window, ...]
    is_wait: bool = False

    @property
    def label(self) -> str:
        return f"{self.resource} (wait)" if self.is_wait else self.resource

    def is_overbooked(self, entry: Entry) -> bool:
        """Whether the resource is overbooked at some time during `entry`."""
        return not _is_free(self.overbooked, (entry.start, entry.end))

    def lanes(self) -> list[int]:
        """A lane for each entry, so that none hides another. The likeliest lie in the first."""
        taken: list[list[Window]] = []
        lanes = [0] * len(self.entries)
        for position, entry in sorted(enumerate(self.entries), key=lambda item: -item[1].need):
            window = (entry.start, entry.end)
            free = (lane for lane, used in enumerate(taken) if _is_free(used, window))
            lane = next(free, min(len(taken), _MOST_LANES - 1))
            if lane == len(taken):
                taken.append([])
            insort(taken[lane], window)
            lanes[position] = lane
        return lanes


def agendas(schedule: Schedule, window: Window) -> list[Agenda]:
    """The agenda of each resource that has a slot within `window`, by name, and then the waits."""
    start, end = window
    booked: dict[str, list[Entry]] = defaultdict(list)
    waits: dict[str, list[Entry]] = defaultdict(list)
    for position, (case, plan) in enumerate(zip(schedule.cases, schedule.unrolled, strict=True)):
        for number, (slot, need) in enumerate(zip(case.slots, plan.need, strict=True)):
            if slot.start < end and start < slot.end:
                own = waits[slot.activity] if slot.resource is None else booked[slot.resource]
                own.append(Entry(slot.start, slot.end, position, number, need))
    found = []
    for resource in sorted(booked, key=natural):
        entries, away = sorted(booked[resource]), schedule.scenario.unavailable.get(resource, ())
        within = tuple(span for span in away if span[0] < end and start < span[1])
        found.append(Agenda(resource, entries, _overbooked(schedule, entries), within))
    for name in sorted(waits, key=natural):
        found.append(Agenda(name, sorted(waits[name]), (), (), is_wait=True))
    return found


def booked_types(schedule: Schedule) -> list[str]:
    """The types that some case has, in the scenario's order."""
    used = {case.type for case in schedule.cases}
    return [name for name in schedule.scenario.types if name in used]


def opening(schedule: Schedule, start: int, slots: int) -> Window:
    """The stretch of time from `start` that holds about the first `slots` slots."""
    starts = nsmallest(slots + 1, (slot.start for case in schedule.cases for slot in case.slots))
    return start, max(starts[-1], starts[0] + 1)


def _is_free(used: Sequence[Window], window: Window) -> bool:
    after = bisect(used, window)
    return (after == 0 or used[after - 1][1] <= window[0]) and (
        after == len(used) or window[1] <= used[after][0]
    )


def _overbooked(schedule: Schedule, entries: list[Entry]) -> tuple[Window, ...]:
    windows = []
    earlier: list[Entry] = []  # by their ends, so the first rival found overlaps the longest
    for entry in entries:
        for other in reversed(earlier):
            if other.end <= entry.start:
                break
            plan = schedule.unrolled[entry.case]
            if other.case != entry.case or not plan.exclusive(entry.slot, other.slot):
                windows.append((entry.start, min(entry.end, other.end)))
                break
        insort(earlier, entry, key=lambda booked: booked.end)
    return merge_windows(windows)
