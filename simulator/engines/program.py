"""A whole schedule as flat arrays, for the compiled kernels.

Cases, gates and slots are numbered throughout the schedule, so a lower slot number has priority.
Wire c carries the runs that case c takes part in; the wires of the gates follow, two for each.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.schedule import Schedule
from simulator.draws import Bits
from simulator.engines.circuit import build_circuits
from simulator.engines.outcomes import Integers
from simulator.forest import Forest

# What happens at one instant, in this order. The end of a slot needs no event.
LEAVE, OUTAGE, START = range(3)


class Gates(NamedTuple):
    case: Integers
    source: Integers
    node: Integers
    split: Integers
    place: Bits


class Slots(NamedTuple):
    case: Integers
    wire: Integers
    resource: Integers  # in the order of `Scenario.resources`; -1 for a wait
    start: Integers
    end: Integers
    place: Bits
    strand: Integers


class Exits(NamedTuple):
    """Where cases leave their plans, and what it takes to tell when.

    A case can leave only at a *moment*: its release, or the end of one of its slots.
    """

    case: Integers
    wire: Integers
    reason: Integers
    before: Integers
    mirrored: Integers
    slot_mirrored: Integers
    first_slot: Integers  # by case, with the number of slots at the end
    latest_first: Integers  # each case's slots by falling end
    release_moment: Integers  # by case
    end_moment: Integers  # by slot
    moment_case: Integers


class Events(NamedTuple):
    """The `subject` of LEAVE is a moment. That of OUTAGE and of START is a slot."""

    time: Integers
    kind: Integers
    subject: Integers

    def with_kind(self, kind: int, times: Integers, subjects: Integers) -> "Events":
        """These events and some more, in order."""
        time = np.concatenate([self.time, times])
        kinds = np.concatenate([self.kind, np.full(len(times), kind)])
        subject = np.concatenate([self.subject, subjects])
        order = np.lexsort((subject, kinds, time))
        return Events(time[order], kinds[order], subject[order])


class Program(NamedTuple):
    cases: int
    gates: Gates
    slots: Slots
    exits: Exits
    events: Events

    @property
    def wires(self) -> int:
        return self.cases + 2 * len(self.gates.case)


def build_program(schedule: Schedule, forest: Forest) -> Program:
    """Join the circuits of all cases, and put what can happen in order of time."""
    count = len(schedule.cases)
    circuits = build_circuits(schedule, forest)
    gate_case, gates = _join([circuit.gates for circuit in circuits])
    slot_case, slots = _join([circuit.slots for circuit in circuits])
    exit_case, exits = _join([circuit.exits for circuit in circuits])
    first_gate = np.searchsorted(gate_case, np.arange(count))
    first_slot = np.searchsorted(slot_case, np.arange(count + 1))

    def wires(case: Integers, local: Integers) -> Integers:
        return np.where(local == 0, case, count + 2 * first_gate[case] + local - 1)

    booked = [slot for case in schedule.cases for slot in case.slots]
    numbers = {name: number for number, name in enumerate(schedule.scenario.resources)}
    resource = _integers(-1 if slot.resource is None else numbers[slot.resource] for slot in booked)
    start, end = _integers(slot.start for slot in booked), _integers(slot.end for slot in booked)
    release = _integers(case.release for case in schedule.cases)
    moment_case, moment_time, moment = _distinct_moments(
        np.concatenate([np.arange(count), slot_case]), np.concatenate([release, end])
    )
    leaving = Events(moment_time, np.full(len(moment_time), LEAVE), np.arange(len(moment_time)))
    return Program(
        count,
        Gates(
            gate_case,
            wires(gate_case, gates["source"]),
            gates["node"],
            gates["split"],
            gates["place"],
        ),
        Slots(
            slot_case,
            wires(slot_case, slots["wire"]),
            resource,
            start,
            end,
            slots["place"],
            slots["strand"],
        ),
        Exits(
            case=exit_case,
            wire=wires(exit_case, exits["wire"]),
            reason=exits["reason"],
            before=first_slot[exit_case] + exits["before"],
            mirrored=exits["mirrored"],
            slot_mirrored=slots["mirrored"],
            first_slot=first_slot,
            latest_first=np.lexsort((-end, slot_case)),
            release_moment=moment[:count],
            end_moment=moment[count:],
            moment_case=moment_case,
        ),
        leaving.with_kind(START, start[resource >= 0], np.flatnonzero(resource >= 0)),
    )


def _join(tables: list[NDArray[Any]]) -> tuple[Integers, dict[str, NDArray[Any]]]:
    """For the rows of all cases' tables: their case, and their columns."""
    rows = np.concatenate(tables)
    case = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    return case, {name: rows[name].copy() for name in rows.dtype.names or ()}


def _integers(values: Iterable[int]) -> Integers:
    return np.fromiter(values, np.int64)


def _distinct_moments(case: Integers, time: Integers) -> tuple[Integers, Integers, Integers]:
    """The case and time of each distinct pair, and for each given pair its number among them."""
    pairs, numbers = np.unique(np.stack([case, time], axis=1), axis=0, return_inverse=True)
    return pairs[:, 0].copy(), pairs[:, 1].copy(), numbers.ravel()
