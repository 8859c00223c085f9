"""Real traces in place of drawn control flow."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from scenarios.discovery.replay import Replayer
from scenarios.logs import EventLog
from scenarios.plan import Plan
from scenarios.tree import Node
from scenarios.unrolled import Unrolled
from simulator.draws import ROOT_PLACE, place_in
from simulator.engines.circuit import Circuit
from simulator.worlds.ambiguity import has_one_reading

Flags = NDArray[np.bool_]


class Traces:
    """A log's distinct traces, each explained on `tree`. One instance serves many schedules."""

    def __init__(
        self, tree: Node, variants: Mapping[tuple[str, ...], int], log: EventLog | None = None
    ) -> None:
        """With the `log` that the `variants` are from, its types and durations can be used too."""
        self.tree, self.variants, self.log = tree, variants, log
        self.counts = np.array(list(variants.values()), np.int64)
        self._variants = list(variants)
        self._has_one_reading = has_one_reading(tree)
        paths = list(map(Replayer(tree).explain, variants))
        self.explained = np.array([path is not None for path in paths], bool)
        visitors = defaultdict(list)
        for variant, path in enumerate(paths):
            for place in _places(path):
                visitors[place].append(variant)
        self._visitors = {place: np.array(some) for place, some in visitors.items()}
        self._wires: dict[Plan, Flags] = {}
        self._on_other_trees: dict[Node, Traces] = {}

    def on(self, tree: Node) -> "Traces":
        """The same traces, explained on `tree`."""
        if tree != self.tree and tree not in self._on_other_trees:
            self._on_other_trees[tree] = Traces(tree, self.variants, self.log)
        return self._on_other_trees.get(tree, self)

    def wires(self, plan: Plan, unrolled: Unrolled, circuit: Circuit) -> Flags:
        """Which traces (columns) each wire of a plan's circuit carries.

        A trace is read in the likeliest way, unless only another reading stays within the plan.
        """
        if plan not in self._wires:
            taken = np.zeros((len(circuit.gates), len(self.counts)), bool)
            places = circuit.gates["place"].tolist()
            for gate, place in enumerate(places):
                taken[gate, self._visitors.get(place, [])] = True
            if not self._has_one_reading:
                leaving = self._propagate(circuit, taken)[circuit.exits["wire"]].any(axis=0)
                for variant, visited in self._reread(leaving, plan, unrolled):
                    taken[:, variant] = [place in visited for place in places]
            self._wires[plan] = self._propagate(circuit, taken)
        return self._wires[plan]

    def _reread(
        self, leaving: Flags, plan: Plan, unrolled: Unrolled
    ) -> Iterator[tuple[int, set[int]]]:
        """Those of the `leaving` traces that can be read within `plan`, with their places then."""
        within, booked = Replayer(self.tree, within=plan), Counter(unrolled.activities)
        for variant in np.flatnonzero(leaving).tolist():
            trace = self._variants[variant]
            if Counter(trace) <= booked and (path := within.explain(trace)):
                yield variant, set(_places(path))

    def _propagate(self, circuit: Circuit, taken: Flags) -> Flags:
        wires = np.empty((1 + 2 * len(taken), len(self.counts)), bool)
        wires[0] = self.explained
        for gate, source in enumerate(circuit.gates["source"]):
            wires[2 * gate + 1] = wires[source] & taken[gate]
            wires[2 * gate + 2] = wires[source] & ~taken[gate]
        return wires


def _places(path: Plan | None, place: int = ROOT_PLACE) -> Iterator[int]:
    """The places that an explained trace visits."""
    if path is not None:
        yield place
        for position, part in enumerate(path.parts):
            if part is not None:
                yield from _places(part, place_in(place, position))
