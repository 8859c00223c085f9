"""How delays spread through a schedule when slots take longer or shorter than booked."""

from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from scenarios.compiled import kernel
from scenarios.schedule import Schedule
from simulator.draws import GAMMA, WORD, Bits, case_keys, mix
from simulator.engines.kernels import lowest_bit, random_word
from simulator.engines.outcomes import Integers
from simulator.engines.program import Program, Slots
from simulator.statistics.intervals import Floats


class Network(NamedTuple):
    """What slots wait for. The rows of slot or resource i go from `first[i]` to `first[i + 1]`."""

    order: Integers  # the slots by booked start
    streams: Bits  # each slot's random numbers
    first_predecessor: Integers
    predecessors: Integers
    first_window: Integers
    window_start: Floats
    window_end: Floats


class LogNormal(NamedTuple):
    """The logarithm of each slot's real over its booked duration is normally distributed."""

    centre: Floats
    deviation: Floats


def build_network(schedule: Schedule, program: Program, seed: int) -> Network:
    slots, scenario = program.slots, schedule.scenario
    before = [earlier for plan in schedule.unrolled for earlier in plan.predecessors]
    sizes = np.fromiter(map(len, before), np.int64)
    offsets = np.repeat(program.exits.first_slot[slots.case], sizes)
    windows = [scenario.unavailable.get(resource, ()) for resource in scenario.resources]
    starts, ends = np.array(list(chain(*windows)), float).reshape(-1, 2).T
    return Network(
        order=np.argsort(slots.start, kind="stable"),
        # Mixed twice, to differ from the stream of a split at the same place.
        streams=mix(mix(case_keys(seed, program.cases)[slots.case] ^ slots.place)),
        first_predecessor=np.append(0, np.cumsum(sizes)),
        predecessors=np.fromiter(chain.from_iterable(before), np.int64) + offsets,
        first_window=np.array([0, *accumulate(map(len, windows))]),
        window_start=starts.copy(),
        window_end=ends.copy(),
    )


@kernel
def real_ends(
    slots: Slots, network: Network, factor: LogNormal, wires: Bits, failed_at: Integers, first: int
) -> Floats:
    """When each case's last executed slot really ends, in each run from the number `first` on.

    A slot is executed if it is needed and starts before its case fails in the normal run. One
    that is dropped there does the same share of its work here. Resources keep the booked order.
    """
    done = np.zeros(failed_at.shape)
    ends = np.empty((len(slots.case), WORD))  # a skipped slot hands on its predecessors' ends
    for w in range(wires.shape[1]):
        free = np.zeros((len(network.first_window) - 1, WORD))
        for slot in network.order:
            for lane in range(WORD):
                ends[slot, lane] = 0.0
            for row in range(network.first_predecessor[slot], network.first_predecessor[slot + 1]):
                earlier = network.predecessors[row]
                for lane in range(WORD):
                    ends[slot, lane] = max(ends[slot, lane], ends[earlier, lane])
            case, resource, booked = slots.case[slot], slots.resource[slot], slots.start[slot]
            needed = wires[slots.wire[slot], w]
            while needed:
                lane = lowest_bit(needed)
                needed &= needed - np.uint64(1)
                run = w * WORD + lane
                work = float(min(slots.end[slot], failed_at[case, run]) - booked)
                if work <= 0:
                    continue
                if factor.deviation[slot]:
                    normal = _normal(network.streams[slot], first + run)
                    work *= np.exp(factor.centre[slot] + factor.deviation[slot] * normal)
                start = max(float(booked), ends[slot, lane], free[resource, lane])
                end = start + work
                if network.first_window[resource] < network.first_window[resource + 1]:
                    end = _end_with_pauses(network, resource, start, work)
                ends[slot, lane] = free[resource, lane] = end
                done[case, run] = max(done[case, run], end)
    return done


@kernel
def _normal(stream: np.uint64, run: int) -> float:
    """A standard normal number, by the Box-Muller method."""
    bits = random_word(stream + np.uint64(run) * np.uint64(GAMMA))
    radius = ((bits >> np.uint64(24)) + 0.5) / 2.0**40
    angle = (bits & np.uint64(2**24 - 1)) / 2.0**24
    return float(np.sqrt(-2 * np.log(radius)) * np.cos(2 * np.pi * angle))


@kernel
def _end_with_pauses(network: Network, resource: int, now: float, work: float) -> float:
    """When `work` is done, if it rests while the resource is unavailable."""
    window, last = network.first_window[resource], network.first_window[resource + 1]
    window += np.searchsorted(network.window_end[window:last], now)
    while window < last and network.window_start[window] < now + work:
        work -= max(network.window_start[window] - now, 0.0)
        now = network.window_end[window]
        window += 1
    return now + work
