"""How late a needed slot may start, where nobody has said."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import log

import numpy as np

from scenarios.process import Process
from scenarios.scenario import UNIT_SECONDS, Scenario
from scenarios.schedule import Case, CaseRequest
from scenarios.tree import Activity, Choice, Loop, Node

# The middles of 100 equal shares: a mean over them leaves out the longest 0.5% of durations.
_RANKS = (np.arange(100) + 0.5) / 100
_ROUND_MILLISECONDS = (
    *(1, 2, 5, 10, 20, 50, 100, 200, 500),
    *(unit * count for unit in (1000, 60_000) for count in (1, 2, 5, 10, 15, 30)),
    *(3_600_000 * hours for hours in (1, 2, 4, 8, 12)),
    *(86_400_000 * days for days in (1, 2, 3, 7, 14)),
    *(86_400_000 * days * 10**power for power in range(10) for days in (30, 50, 100, 200)),
)


def default_tolerance(scenario: Scenario, cases: Iterable[Case | CaseRequest]) -> int:
    """The round figure nearest to a needed slot's mean real duration, whatever the plans."""
    work = slots = 0.0
    for process, count in Counter(map(scenario.process_of, cases)).items():
        means = {activity: _mean_duration(process, activity) for activity in process.durations}
        for activity, visits in _visits(process.tree, count):
            if activity in means:  # a wait is never late
                work, slots = work + visits * means[activity], slots + visits
    unit = round(1000 * UNIT_SECONDS[scenario.time_unit])
    figures = [figure // unit for figure in _ROUND_MILLISECONDS if figure % unit == 0]
    mean = work / slots if slots else 1
    return min(figures, key=lambda figure: abs(log(figure / mean)))


def _mean_duration(process: Process, activity: str) -> float:
    """Each resource counts as often as it was seen, so that a rare one's tail weighs little."""
    able = process.durations[activity]
    spreads = [process.spread_of(activity, resource) for resource in able]
    means = [s.at(_RANKS, booked).mean() for s, booked in zip(spreads, able.values(), strict=True)]
    return float(np.average(means, weights=[spread.observations or 1 for spread in spreads]))


def _visits(node: Node, times: float) -> Iterator[tuple[str, float]]:
    """Each leaf's activity with its expected visits, if `node` is visited so many `times`."""
    if isinstance(node, Activity):
        yield node.name, times
    shares: Iterable[float] = [1.0] * len(node.children)
    if isinstance(node, Choice):
        shares = node.p
    elif isinstance(node, Loop):
        shares = node.mean_iterations(), node.mean_iterations() - 1
    for child, share in zip(node.children, shares, strict=True):
        yield from _visits(child, times * share)
