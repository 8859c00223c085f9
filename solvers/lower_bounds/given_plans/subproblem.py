"""The Lagrangian subproblem: the cheapest timetables of cases that pay for time and never queue.

No schedule pays less than these do. Each simplification errs on that side:

- Times and durations are rounded down to whole *ticks*, which keeps slots in order and apart.
- Of a choice only one branch pays, so the slots that pay all conflict with each other.
- Each predecessor of a join follows up its own part of the join, as if it were the last to end.
- A soft minimum, which gives the cost a gradient, is never above the true one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import in_place_kernel, inner_kernel
from solvers.model.arrays import Floats, Ints, Table, columns
from solvers.model.shop import Shop, waits
from solvers.model.timing import dues, heads
from solvers.work import charge, meanwhile

# The first two keep one pass near 10 ms and 20 MB.
_MOST_TICKS = 8000
_MOST_DECISIONS = 4_000_000  # one for each option of each node at each tick
_MOST_LOST = 0.1  # about what this bound gains over the load bound at best
_BARRED = 100.0  # stands in for an endless cost, as the multipliers of all time add up to 1

# A node stands for one slot in all cases of a kind. `decisions` is its first row of `_Pass.takes`.
_NODE = columns("slot pays ready due decisions")


class _Network(NamedTuple):
    """Times are in ticks."""

    nodes: Table
    duration: Ints  # of each option
    released: Floats  # by node and tick: the cases that begin there


class _Pass(NamedTuple):
    """Each table has a column for each tick."""

    paid: Floats  # by resource: the multipliers before this tick
    rest: Floats  # by node: the cost of it and all that follows, if it is ready now
    goes: Floats  # by node: the part of the waiting cases that starts now
    takes: NDArray[np.float32]  # by node and option: the part that prefers it to the faster ones
    flow: Floats  # by node: the cases that become ready now
    starts: Floats  # by option: the paying slots that start now
    after: Floats  # one row of scratch space


class Subproblems:
    """Cases with one plan and deadline are of one kind, and share one subproblem."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        slots = shop.slots
        _, first, case = np.unique(slots["case"], return_index=True, return_inverse=True)
        _, example, kind = np.unique(
            slots[["plan", "deadline"]][first], return_index=True, return_inverse=True
        )
        stand_in = np.arange(len(slots)) + (first[example[kind]] - first)[case]
        self._slots, self._node_of_slot = np.unique(stand_in, return_inverse=True)
        self._options = (slots["options_end"] - slots["options"])[self._slots]
        self._pays = _paying(shop)[self._slots]
        self._ready = heads(shop)[0]

    def too_coarse(self, makespan: int) -> bool:
        """Whether rounding to ticks would lose more work than the multipliers could make up for."""
        fastest = self._shop.options["duration"][self._shop.slots["options"]]
        return bool((fastest % self._tick(makespan)).sum() > _MOST_LOST * fastest.sum())

    def _tick(self, makespan: int) -> int:
        """The finest unit of time that keeps the work small."""
        ticks = np.clip(_MOST_DECISIONS // self._options.sum(), 1, _MOST_TICKS)
        return -(-makespan // int(ticks))

    def within(self, makespan: int) -> Subproblem:
        shop, tick = self._shop, self._tick(makespan)
        nodes = np.zeros(len(self._slots), _NODE)
        nodes["slot"], nodes["pays"] = self._slots, self._pays
        nodes["decisions"] = np.cumsum(self._options) - self._options
        nodes["due"] = dues(shop, makespan)[self._slots] // tick
        ready = np.minimum(self._ready, makespan) // tick
        nodes["ready"] = ready[self._slots]
        np.minimum.at(nodes["ready"], self._node_of_slot, ready)
        released = np.zeros((len(nodes), makespan // tick + 1))
        begins = shop.slots["before"] == shop.slots["before_end"]
        np.add.at(released, (self._node_of_slot[begins], ready[begins]), 1)
        free = np.zeros((shop.resources, makespan // tick), bool)
        calendars = np.unique(shop.options[["resource", "openings", "openings_end"]])
        for resource, first, last in calendars.tolist():
            for start, end in (shop.openings[first:last].clip(0, makespan) // tick).tolist():
                free[resource, start:end] = True
        free[shop.nobody :] = False
        return Subproblem(shop, _Network(nodes, shop.options["duration"] // tick, released), free)


class Subproblem:
    """The timetables within one makespan. `free` marks each resource's ticks outside windows."""

    def __init__(self, shop: Shop, network: _Network, free: NDArray[np.bool_]) -> None:
        self._shop, self._network, self.free = shop, network, free
        nodes, last = network.nodes, shop.slots[network.nodes["slot"][-1]]
        decisions = nodes["decisions"][-1] + last["options_end"] - last["options"]
        times = free.shape[1] + 1
        rows = shop.resources, len(nodes), len(nodes), len(nodes), len(shop.options), 1
        paid, rest, goes, flow, starts, after = (np.zeros((count, times)) for count in rows)
        takes = np.zeros((decisions, times), np.float32)
        self._pass = _Pass(paid, rest, goes, takes, flow, starts, after)

    def cost(self, multipliers: Floats, softness: float) -> float:
        """What all cases pay. `multipliers` are by resource and tick, and add up to 1."""
        np.cumsum(np.where(self.free, multipliers, _BARRED), axis=1, out=self._pass.paid[:, 1:])
        work = 2e-4 + 4e-9 * self._pass.takes.size
        with meanwhile(work):
            _price_backwards(self._shop, self._network, self._pass, softness)
        charge(work)
        return float((self._pass.rest * self._network.released).sum())

    def usage(self) -> Floats:
        """By resource and tick, the slots that the last `cost` paid for: its gradient."""
        tables, ticks = self._pass, self.free.shape[1]
        tables.flow[:], tables.starts[:] = self._network.released, 0
        _send_forwards(self._shop, self._network, tables)
        change = np.zeros_like(tables.paid)
        for option in np.flatnonzero(tables.starts.any(axis=1)):
            resource, duration = (
                self._shop.options["resource"][option],
                self._network.duration[option],
            )
            change[resource] += tables.starts[option]
            change[resource, duration:] -= tables.starts[option, : ticks + 1 - duration]
        charge(1e-3 + 1e-9 * tables.takes.size + 1e-8 * tables.starts.size)
        return np.asarray(change.cumsum(axis=1)[:, :ticks] * self.free)


def _paying(shop: Shop) -> NDArray[np.bool_]:
    """Marks the work that lies, in each choice around it, in the branch with the most work."""
    pays = ~waits(shop)
    work = np.append(0, np.cumsum(shop.options["duration"][shop.slots["options"]] * pays))
    branch_work = work[shop.branches["slots_end"]] - work[shop.branches["slots"]]
    branches = shop.branches[np.argsort(-branch_work)]
    _, heaviest = np.unique(branches[["choice", "choice_end"]], return_index=True)
    for first, end in np.delete(branches, heaviest)[["slots", "slots_end"]].tolist():
        pays[first:end] = False
    return pays


@inner_kernel
def _soft_minimum(cost: float, rival: float, softness: float) -> tuple[float, float]:
    """At most the lesser of the two, and the part of the cases that picks `cost`."""
    part = min(1.0, max(0.0, 0.5 + (rival - cost) * (0.5 / softness)))
    fewer = min(part, 1 - part)
    return min(cost, rival) - softness * fewer * fewer, part


@in_place_kernel
def _price_backwards(shop: Shop, network: _Network, tables: _Pass, softness: float) -> None:
    after = tables.after[0]
    for row in range(len(network.nodes) - 1, -1, -1):
        node, rest = network.nodes[row], tables.rest[row]
        slot = shop.slots[node.slot]
        for time in range(len(rest)):
            rest[time], after[time] = _BARRED, 0.0
        for link in range(slot.after, slot.after_end):
            successor = shop.slots[shop.after[link]]
            part = 1 / (successor.before_end - successor.before)
            its_rest = tables.rest[row + shop.after[link] - node.slot]
            for time in range(len(rest)):
                after[time] += part * its_rest[time]
        for option in range(slot.options, slot.options_end):
            # Slices that are indexed from 0 let the compiler work on several ticks at once.
            start, end = node.ready, node.ready + network.duration[option]
            paid = tables.paid[shop.options[option].resource]
            at_start, at_end, then, least = paid[start:], paid[end:], after[end:], rest[start:]
            takes = tables.takes[node.decisions + option - slot.options, start:]
            for time in range(node.due + 1 - end):
                cost = node.pays * (at_end[time] - at_start[time]) + then[time]
                least[time], takes[time] = _soft_minimum(cost, least[time], softness)
        waiting = _BARRED
        for time in range(len(rest) - 1, -1, -1):
            waiting, tables.goes[row, time] = _soft_minimum(rest[time], waiting, softness)
            rest[time] = waiting


@in_place_kernel
def _send_forwards(shop: Shop, network: _Network, tables: _Pass) -> None:
    ending = tables.after[0]
    for row in range(len(network.nodes)):
        node, flow = network.nodes[row], tables.flow[row]
        slot = shop.slots[node.slot]
        waiting = 0.0
        for time in range(len(flow)):
            waiting += flow[time]
            flow[time], ending[time] = waiting * tables.goes[row, time], 0.0
            # Numbers that have nearly vanished are slow to compute with.
            waiting = waiting - flow[time] if waiting > 1e-12 else 0.0
        for option in range(slot.options_end - 1, slot.options - 1, -1):
            start, end = node.ready, node.ready + network.duration[option]
            undecided, starts, ends = flow[start:], tables.starts[option, start:], ending[end:]
            takes = tables.takes[node.decisions + option - slot.options, start:]
            for time in range(node.due + 1 - end):
                cases = undecided[time] * takes[time]
                undecided[time] -= cases
                starts[time] += node.pays * cases
                ends[time] += cases
        for link in range(slot.after, slot.after_end):
            successor = shop.slots[shop.after[link]]
            part = 1 / (successor.before_end - successor.before)
            its_flow = tables.flow[row + shop.after[link] - node.slot]
            for time in range(len(flow)):
                its_flow[time] += part * ending[time]
