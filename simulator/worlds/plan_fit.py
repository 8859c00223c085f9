"""How many real traces the plans suffice for, and where the others leave them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from scenarios.schedule import Schedule
from scenarios.tree import describe
from simulator.engines.circuit import Circuit, build_circuits
from simulator.forest import Forest
from simulator.plans import plan_chances, plan_groups
from simulator.progress import with_progress
from simulator.results.backtest import NodeBreak
from simulator.results.estimates import Estimate
from simulator.statistics.intervals import Floats, bounded_mean
from simulator.worlds.strata import Strata
from simulator.worlds.traces import Flags


class PlanFit:
    """`tables` has each case's wires by trace. Shares are averaged over the cases."""

    def __init__(self, schedule: Schedule, strata: Strata, confidence: float) -> None:
        self._strata, self._confidence = strata, confidence
        self._cases, self._forest = len(schedule.cases), Forest(schedule)
        circuits = build_circuits(schedule, self._forest)
        stratum_of = {case: at for at, one in enumerate(strata.strata) for case in one.cases}
        self.tables = [
            strata.strata[stratum_of[case]].traces.wires(
                schedule.cases[case].plan, schedule.unrolled[case], circuits[case]
            )
            for case in with_progress(
                range(self._cases),
                lambda done: f"Fitted the traces to the plans of {done:,} of {self._cases:,} cases",
            )
        ]
        # By node: how many cases first leave their plan there, by stratum and trace, and modelled.
        shape = len(strata.strata), self.tables[0].shape[1]
        self._observed: defaultdict[int, Floats] = defaultdict(lambda: np.zeros(shape))
        self._promised: defaultdict[int, float] = defaultdict(float)
        for plan, group in plan_groups(schedule):
            sizes = np.bincount([stratum_of[case] for case in group], minlength=shape[0])
            for node, leaving in _first_exits(circuits[group[0]], self.tables[group[0]]):
                self._observed[node] += np.outer(sizes, leaving)
            for index, chance in plan_chances(plan).leaves.items():
                self._promised[self._forest.numbers[group[0]][index]] += len(group) * chance

    @property
    def observed(self) -> Estimate:
        explained = np.array([len(one.cases) * one.traces.explained for one in self._strata.strata])
        return self._share(explained - sum(self._observed.values(), np.zeros(1)))

    @property
    def promised(self) -> float:
        return max(1 - sum(self._promised.values()) / self._cases, 0)

    @property
    def breaks(self) -> tuple[NodeBreak, ...]:
        """The largest excess over the promise first."""
        breaks = [
            NodeBreak(
                index=node,
                node=describe(self._forest.nodes[node]),
                promised=self._promised[node] / self._cases,
                observed=self._share(leaving),
            )
            for node, leaving in self._observed.items()
            if self._promised[node] or leaving.any()
        ]
        return tuple(sorted(breaks, key=lambda found: found.promised - found.observed.mean))

    def _share(self, cases: Floats) -> Estimate:
        """From `cases` by stratum and trace. The strata's limits are added, which errs wide."""
        strata = self._strata
        parts = [
            bounded_mean(row, strata.counts_by_variant(one), (0, len(one.cases)), self._confidence)
            for row, one in zip(cases, strata.strata, strict=True)
        ]
        mean, low, high = np.sum([(one.mean, one.low, one.high) for one in parts], 0) / self._cases
        return Estimate(mean=mean, low=low, high=high)


def _first_exits(circuit: Circuit, wires: Flags) -> Iterator[tuple[int, Flags]]:
    """Each exit's node, with the traces that leave the plan there and nowhere further left."""
    inside = wires[0].copy()
    for wire, node in circuit.exits[["wire", "node"]].tolist():
        yield node, inside & wires[wire]
        inside &= ~wires[wire]
