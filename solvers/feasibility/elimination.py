"""One case's exact feasibility by variable elimination.

Each region that matters is a yes/no variable: is it visited? A decision ties its regions to their
parent, and a threat forbids two visits together. Summing the variables out one at a time is cheap
whenever the threats are only loosely tangled, however many outcomes the case has.
"""

import heapq
from collections import defaultdict

import numpy as np

from solvers.model.arrays import Floats
from solvers.model.regions import Regions

_Factor = tuple[tuple[int, ...], Floats]
_NOT_BOTH = np.array([[1.0, 1.0], [1.0, 0.0]])
_MOST_NEIGHBOURS = 21  # a table then takes 32 MiB
_STEPS_A_VARIABLE = 6000  # Python's overhead, in the steps that allowances count


def eliminate(
    regions: Regions, root: int, threats: list[list[int]], allowance: int
) -> float | None:
    """The feasibility of the case at `root`, or None if that takes over `allowance` steps."""
    if len(threats) * _STEPS_A_VARIABLE > 4 * allowance:
        return None
    factors = _factors(regions, root, threats)
    order = None if factors is None else _order(factors, allowance)
    if factors is None or order is None:
        return None
    rank = {variable: number for number, variable in enumerate(order)}
    buckets: list[list[_Factor]] = [[] for _ in range(len(order) + 1)]

    def file(scope: tuple[int, ...], table: Floats) -> None:
        buckets[scope[0] if scope else -1].append((scope, table))

    for scope, table in factors:
        ranks = [rank[variable] for variable in scope]
        file(tuple(sorted(ranks)), table.transpose(np.argsort(ranks)))
    for bucket in buckets[:-1]:
        joint = sorted({variable for scope, _ in bucket for variable in scope})
        product = np.ones(())
        for scope, table in sorted(bucket, key=lambda factor: len(factor[0])):
            product = product * table.reshape([1 + (variable in scope) for variable in joint])
        file(tuple(joint[1:]), product[0] + product[1])
        bucket.clear()
    return float(np.prod([table for _, table in buckets[-1]]))


def _factors(regions: Regions, root: int, threats: list[list[int]]) -> list[_Factor] | None:
    factors: list[_Factor] = [
        ((own, rival), _NOT_BOTH) if own != rival else ((own,), _NOT_BOTH[1])
        for own, rival in threats
    ]
    stays, decision_stays = _stays(regions, root)
    matter = {root}
    branches: dict[int, list[int]] = defaultdict(list)
    for region in sorted({region for scope, _ in factors for region in scope}):
        while region >= 0 and region not in matter:
            matter.add(region)
            if regions.parent[region] >= 0:
                branches[int(regions.decision[region])].append(region)
            region = int(regions.parent[region])
    # Decisions of the case that meet no threat only weigh in with their chance to stay planned.
    weights = dict.fromkeys(matter, 1.0)
    for decision, chance in decision_stays.items():
        if decision not in branches and (parent := int(regions.parent[decision])) in matter:
            weights[parent] *= chance
    for region in matter:
        if regions.parent[region] < 0:
            factors.append(((region,), np.array([0.0, weights[region]])))
    for decision, taken in branches.items():
        if len(taken) > _MOST_NEIGHBOURS:
            return None
        table = np.zeros((2, 2 ** len(taken)))
        covered = sum(regions.chance[region] * stays.get(region, 1.0) for region in taken)
        table[:, 0] = 1.0, max(0.0, decision_stays.get(decision, 1.0) - covered)
        for bit, region in enumerate(reversed(taken)):
            table[1, 1 << bit] = regions.chance[region] * weights[region]
        scope = (int(regions.parent[decision]), *taken)
        factors.append((scope, table.reshape([2] * len(scope))))
    return factors


def _stays(regions: Regions, root: int) -> tuple[dict[int, float], dict[int, float]]:
    """For the case's regions and decisions: the chance that a visit stays within the plan."""
    own = range(root, regions.after[root])
    stays = {region: float(regions.planned[region]) for region in own}
    decisions: dict[int, float] = {}
    for region in reversed(own[1:]):
        decision = int(regions.decision[region])
        lost = regions.chance[region] * (1 - stays[region])
        decisions[decision] = decisions.get(decision, 1.0) - lost
        if decision == region:
            stays[int(regions.parent[region])] *= decisions[decision]
    return stays, decisions


def _order(factors: list[_Factor], allowance: int) -> list[int] | None:
    """Next is always the variable whose elimination ties the fewest new pairs together."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    for scope, _ in factors:
        for variable in scope:
            neighbours[variable].update(other for other in scope if other != variable)

    def key(variable: int) -> tuple[int, int, int]:
        around = neighbours[variable]
        if len(around) > _MOST_NEIGHBOURS:
            return len(neighbours) ** 2 + len(around) ** 2, len(around), variable
        return sum(len(around - neighbours[n]) - 1 for n in around), len(around), variable

    keys = {variable: key(variable) for variable in neighbours}
    queue = sorted(keys.values())
    order = []
    allowance -= _STEPS_A_VARIABLE * len(queue)
    while queue:
        entry = heapq.heappop(queue)
        _, degree, variable = entry
        if keys.get(variable) != entry:
            continue
        allowance -= 2**degree
        if degree > _MOST_NEIGHBOURS or allowance < 0:
            return None
        order.append(variable)
        del keys[variable]
        around = neighbours.pop(variable)
        for other in around:
            neighbours[other] |= around
            neighbours[other] -= {other, variable}
        for other in around:
            keys[other] = key(other)
            heapq.heappush(queue, keys[other])
    return order
