"""The work that a case's control flow asks for, and when in the case it can be done."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from scenarios.scenario import Scenario
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, Sequence, Silent, activities
from solvers.exact.timeline import NEVER

Floats = NDArray[np.float64]
Margin = tuple[int, int]  # the least time that a feasible case takes before and after an activity

PRICE_LIMIT = 2**14


def margins(scenario: Scenario) -> dict[str, Margin]:
    """Each activity's margin, taking the least over its leaves."""
    lengths: dict[int, int] = {}
    found = dict.fromkeys(scenario.durations, (NEVER, NEVER))

    def measure(node: Node) -> int:
        parts = [measure(child) for child in node.children]
        if isinstance(node, Activity):
            length = scenario.fastest[node.name]
        elif isinstance(node, Choice):
            length = min(part for part, p in zip(parts, node.p, strict=True) if p)
        elif isinstance(node, Loop):
            length = parts[0]
        else:
            length = max(parts) if isinstance(node, Parallel) else sum(parts)
        lengths[id(node)] = length
        return length

    def place(node: Node, head: int, tail: int) -> None:
        if isinstance(node, Activity):
            found[node.name] = min(found[node.name][0], head), min(found[node.name][1], tail)
        elif isinstance(node, Loop):
            place(node.do, head, tail)
            place(node.redo, head + lengths[id(node.do)], tail + lengths[id(node.do)])
        elif isinstance(node, Sequence):
            tail += lengths[id(node)]
            for child in node.children:
                tail -= lengths[id(child)]
                place(child, head, tail)
                head += lengths[id(child)]
        else:
            for child in node.children:
                place(child, head, tail)

    measure(scenario.tree)
    place(scenario.tree, 0, 0)
    return found


def typical_visits(tree: Node, cases: int) -> tuple[Floats, Floats]:
    """Rows of how often each activity is visited, and each row's share of `cases` drawn cases.

    They only guide the choice of prices: no bound rests on them.
    """
    rng = np.random.default_rng(0)
    counts = {activity: np.zeros(cases) for activity in activities(tree)}

    def visit(node: Node, times: NDArray[np.int64]) -> None:
        if isinstance(node, Activity):
            counts[node.name] += times
        elif isinstance(node, Choice):
            taken = rng.multinomial(times, np.array(node.p) / sum(node.p))
            for child, share in zip(node.children, taken.T, strict=True):
                visit(child, share)
        elif isinstance(node, Loop):
            capped = np.clip(times, 1, PRICE_LIMIT)
            again = rng.negative_binomial(capped, max(1 - node.q, 1 / PRICE_LIMIT)) * (times > 0)
            visit(node.do, times + again)
            visit(node.redo, again)
        else:
            for child in node.children:
                visit(child, times)

    visit(tree, np.ones(cases, dtype=np.int64))
    rows, repeats = np.unique(np.array(list(counts.values())).T, axis=0, return_counts=True)
    return rows, repeats / cases


def cheapest_work(tree: Node, prices: Mapping[str, int], feasibility: Floats) -> Floats:
    """For each feasibility, the expected price of the cheapest outcomes with that total chance.

    The distribution of an outcome's price is read off its generating function. That takes prices
    modulo `PRICE_LIMIT`, which only makes outcomes cheaper.
    """
    frequencies = np.arange(PRICE_LIMIT // 2 + 1)
    roots = np.exp(-2j * np.pi * np.arange(PRICE_LIMIT) / PRICE_LIMIT)

    def transform(node: Node) -> NDArray[np.complex128]:
        if isinstance(node, Activity | Silent):
            price = prices[node.name] if isinstance(node, Activity) else 0
            return roots[frequencies * price % PRICE_LIMIT]
        if isinstance(node, Loop):
            do = transform(node.do)
            return (1 - node.q) * do / (1 - node.q * do * transform(node.redo))
        if isinstance(node, Choice):
            mixture = np.zeros(len(frequencies), dtype=np.complex128)
            for p, child in zip(node.p, node.children, strict=True):
                mixture += p * transform(child)
            return mixture
        product = np.ones(len(frequencies), dtype=np.complex128)
        for child in node.children:
            product *= transform(child)
        return product

    chances = np.maximum(np.fft.irfft(transform(tree)), 0)
    spent = np.cumsum(chances * np.arange(PRICE_LIMIT))
    work: Floats = np.interp(feasibility, np.append(0, np.cumsum(chances)), np.append(0, spent))
    return work
