"""The real start of every needed slot, compiled.

A run goes through its needed slots in the order of service, each at its booked start. One that
has not come up yet loses to all that have, so if it has no rival, its start is settled there and
then. Only the others make events: when a slot is ready, or when its resource can take the next
from its queue.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import in_place_kernel, inner_kernel
from simulator.engines.outcomes import Integers
from simulator.waiting.needed import Needed
from simulator.waiting.rules import END_OF_TIME
from simulator.waiting.tables import Windows, window_after

# An event is one number: its time, and below that a slot or, after all slots, a resource.
_SUBJECT_BITS = 22
_RESOURCE = 1 << _SUBJECT_BITS - 1  # above `MAX_SLOTS`
_NO_EVENT = 2**63 - 1
_NONE = -1

# `earlier` is the case's needed slot before it in the order of service. A slot is in at most one
# list, linked by `next`: those `held` up by a slot that has not started, or a resource's queue.
_STATE = np.dtype([(name, np.int64) for name in ("end", "earlier", "held", "next")])
# `unsettled` counts a resource's slots that have come up and have no start yet.
_SERVER = np.dtype([(name, np.int64) for name in ("free", "first", "last", "unsettled")])


def real_starts(
    bookings: NDArray[Any], cases: int, closed: Windows, needed: Needed, durations: Integers
) -> Integers:
    """When each needed slot really starts."""
    starts, most = np.empty(len(durations), np.int64), np.diff(needed.first).max()
    slots, servers = np.empty(most, _STATE), np.empty(len(closed.first) - 1, _SERVER)
    latest, events = np.empty(cases, np.int32), np.full(2 * most + 2, _NO_EVENT)
    _run_all(bookings, closed, needed, durations, starts, slots, servers, latest, events)
    return starts


@in_place_kernel
def _run_all(
    bookings: NDArray[Any],
    closed: Windows,
    needed: Needed,
    durations: Integers,
    starts: Integers,
    slots: NDArray[Any],
    servers: NDArray[Any],
    latest: NDArray[np.int32],
    events: Integers,
) -> None:
    """A run leaves `events` empty for the next."""
    for run in range(len(needed.first) - 1):
        for case in range(len(latest)):
            latest[case] = _NONE
        for resource in range(len(servers)):
            server = servers[resource]
            server.free, server.first, server.unsettled = 0, _NONE, 0
        first, last = needed.first[run], needed.first[run + 1]
        booked, lasting, own = needed.booking[first:last], durations[first:last], starts[first:last]
        _run(bookings, closed, booked, lasting, own, slots, servers, latest, events)


@inner_kernel
def _run(
    bookings: NDArray[Any],
    closed: Windows,
    booked: NDArray[np.int32],
    durations: Integers,
    starts: Integers,
    slots: NDArray[Any],
    servers: NDArray[Any],
    latest: NDArray[np.int32],
    events: Integers,
) -> None:
    def enabled(slot: int) -> int:
        """When its predecessors end, 0 without any, or _NONE if one of them now holds it up."""
        own, time, other = bookings[booked[slot]], 0, slots[slot].earlier
        while other != _NONE:
            before = bookings[booked[other]]
            if before.number < own.number and before.mirrored < own.mirrored:
                if slots[other].end == _NONE:
                    slots[slot].next, slots[other].held = slots[other].held, slot
                    return _NONE
                time = max(time, slots[other].end)
                if before.strand == own.strand or before.strand == 0:
                    break  # all earlier predecessors precede this one too
            other = slots[other].earlier
        return time

    def begin(slot: int, now: int, to_check: int) -> int:
        """Start `slot`, and add those that it held up to the list `to_check`."""
        starts[slot], slots[slot].end = now, min(now + durations[slot], END_OF_TIME)
        held = slots[slot].held
        while held != _NONE:
            following = slots[held].next
            slots[held].next, to_check = to_check, held
            held = following
        return to_check

    def opening(resource: int, time: int) -> int:
        if closed.first[resource] == closed.first[resource + 1]:
            return time
        window = window_after(closed, resource, time)
        if window < closed.first[resource + 1] and closed.start[window] <= time:
            return int(closed.end[window])
        return time

    def serve(resource: int, slot: int, start: int, to_check: int) -> int:
        to_check, server = begin(slot, start, to_check), servers[resource]
        server.free, server.unsettled = opening(resource, slots[slot].end), server.unsettled - 1
        return to_check

    size = coming = now = 0
    to_check = _NONE
    while True:
        # Find a slot that is ready `now`, or by the time its resource is free.
        if to_check != _NONE:
            slot, to_check = to_check, slots[to_check].next
            ready = enabled(slot)
        elif coming < len(booked) and bookings[booked[coming]].start < events[0] >> _SUBJECT_BITS:
            slot, coming = coming, coming + 1
            booking, state = bookings[booked[slot]], slots[slot]
            state.end, state.held, state.earlier = _NONE, _NONE, latest[booking.case]
            latest[booking.case], now = slot, booking.start
            if booking.resource != _NONE:
                servers[booking.resource].unsettled += 1
            ready = enabled(slot)
        elif size:
            now, slot = events[0] >> _SUBJECT_BITS, events[0] & 2 * _RESOURCE - 1
            size, ready = _pop(events, size), now
            if slot >= _RESOURCE:
                resource = slot - _RESOURCE
                server = servers[resource]
                slot, server.first = server.first, slots[server.first].next
                to_check = serve(resource, slot, now, to_check)
                if server.first != _NONE:
                    size = _push(events, size, server.free, _RESOURCE + resource)
                continue
        else:
            return
        if ready == _NONE:
            continue
        resource = bookings[booked[slot]].resource
        if resource == _NONE:
            to_check = begin(slot, ready or now, to_check)
            continue
        server = servers[resource]
        if ready > max(now, server.free):
            size = _push(events, size, ready, slot)
        elif server.first != _NONE:
            _enqueue(slots, server, slot)
        else:
            server.free = opening(resource, max(now, server.free))
            if server.unsettled == 1 or server.free == now:
                to_check = serve(resource, slot, server.free, to_check)
            else:
                server.first, server.last, slots[slot].next = slot, slot, _NONE
                size = _push(events, size, server.free, _RESOURCE + resource)


@inner_kernel
def _enqueue(slots: NDArray[Any], server: Any, slot: int) -> None:
    """Put `slot` in its place in a queue that is not empty."""
    if slot < server.first:
        slots[slot].next, server.first = server.first, slot
        return
    ahead = server.last
    if slot > ahead:
        server.last = slot
    else:
        ahead = server.first
        while slots[ahead].next < slot:
            ahead = slots[ahead].next
    slots[slot].next, slots[ahead].next = slots[ahead].next, slot


@inner_kernel
def _push(heap: Integers, size: int, time: int, subject: int) -> int:
    event, hole = time << _SUBJECT_BITS | subject, size
    while hole and heap[hole - 1 >> 1] > event:
        heap[hole], hole = heap[hole - 1 >> 1], hole - 1 >> 1
    heap[hole] = event
    return size + 1


@inner_kernel
def _pop(heap: Integers, size: int) -> int:
    size -= 1
    event, hole = heap[size], 0
    heap[size] = _NO_EVENT
    while 2 * hole + 1 < size:
        child = 2 * hole + 1 + (heap[2 * hole + 2] < heap[2 * hole + 1])
        if event < heap[child]:
            break
        heap[hole], hole = heap[child], child
    if size:
        heap[hole] = event
    return size
