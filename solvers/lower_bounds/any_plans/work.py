"""The work that a case's control flow asks for, and when in the case it can be done."""

from bisect import bisect_left
from collections.abc import Mapping
from math import fsum

import numpy as np
from numpy.typing import NDArray

from scenarios.process import Process
from scenarios.tree import Activity, Choice, Loop, Node, Sequence, Silent
from solvers.model.arrays import NEVER, Floats, Ints
from solvers.model.model import Model
from solvers.planning.measures import fastest_path

Margin = tuple[int, int]  # the least time that a feasible case takes before and after an activity

PRICE_LIMIT = 2**14  # the length of the Fourier transform: prices keep about four digits


def margins(model: Model) -> list[Margin]:
    """Each activity's margin, taking the least over its leaves."""
    found = [(NEVER, NEVER)] * len(model.durations)

    def place(process: Process, node: Node, head: int, tail: int) -> None:
        if isinstance(node, Activity):
            number = model.activity_numbers[process][node.name]
            found[number] = min(found[number][0], head), min(found[number][1], tail)
        elif isinstance(node, Loop):
            once = fastest_path(node.do, process.fastest)
            place(process, node.do, head, tail)
            place(process, node.redo, head + once, tail + once)
        elif isinstance(node, Sequence):
            lengths = [fastest_path(child, process.fastest) for child in node.children]
            tail += sum(lengths)
            for child, length in zip(node.children, lengths, strict=True):
                tail -= length
                place(process, child, head, tail)
                head += length
        else:
            for child in node.children:
                place(process, child, head, tail)

    for process in model.processes:
        place(process, process.tree, 0, 0)
    return found


def typical_visits(model: Model, drawn: int) -> tuple[Floats, Floats]:
    """Rows of how often each activity but a wait is visited, and each row's share of `drawn` cases.

    They only guide the choice of prices: no bound rests on them.
    """
    rng = np.random.default_rng(0)
    counts = np.zeros((drawn, len(model.durations)))

    def visit(numbers: Mapping[str, int], node: Node, times: Ints) -> None:
        if isinstance(node, Activity):
            counts[:, numbers[node.name]] += times
        elif isinstance(node, Choice):
            taken = rng.multinomial(times, np.array(node.p) / sum(node.p))
            for child, share in zip(node.children, taken.T, strict=True):
                visit(numbers, child, share)
        elif isinstance(node, Loop):
            again, going = np.zeros_like(times), times
            for iteration in range(1, node.steady_from):
                going = rng.binomial(going, node.redo_chance(iteration))
                again += going
            leaves = max(1 - node.redo_chance(node.steady_from), 1 / PRICE_LIMIT)
            again += rng.negative_binomial(going.clip(1, PRICE_LIMIT), leaves) * (going > 0)
            visit(numbers, node.do, times + again)
            visit(numbers, node.redo, again)
        else:
            for child in node.children:
                visit(numbers, child, times)

    stands_for = np.arange(drawn) * len(model.cases) // drawn
    for process, cases in model.processes.items():
        visit(model.activity_numbers[process], process.tree, np.isin(stands_for, cases).astype(int))
    counts[:, model.is_wait] = 0
    rows, repeats = np.unique(counts, axis=0, return_counts=True)
    return rows, repeats / drawn


def least_work(chances: list[Floats], floors: list[Floats], feasible: float) -> float:
    """The least expected price of the feasible cases, if `feasible` of them are expected.

    For each process, `chances` is by price, and `floors` has its cases' least feasibilities. At
    best every case is feasible in just its outcomes up to one price. This is the Lagrangian
    bound with that price as the multiplier.
    """
    reached = [np.append(0, np.cumsum(each)) for each in chances]
    spent = [np.append(0, np.cumsum(each * np.arange(len(each)))) for each in chances]

    def feasibilities(price: int) -> list[Floats]:
        return [
            np.maximum(own, up_to[price + 1]) for own, up_to in zip(floors, reached, strict=True)
        ]

    def suffices(price: int) -> bool:
        return bool(sum(each.sum() for each in feasibilities(price)) >= feasible)

    price = bisect_left(range(PRICE_LIMIT - 1), True, key=suffices)
    return price * feasible + fsum(
        (np.interp(each, chance, cost) - price * each).sum()
        for each, chance, cost in zip(feasibilities(price), reached, spent, strict=True)
    )


def price_chances(tree: Node, prices: Mapping[str, int]) -> Floats:
    """For each price, the chance that a case's visits cost that much.

    It is read off the generating function. That takes prices modulo `PRICE_LIMIT`, which only
    makes outcomes cheaper.
    """
    frequencies = np.arange(PRICE_LIMIT // 2 + 1)
    roots = np.exp(-2j * np.pi * np.arange(PRICE_LIMIT) / PRICE_LIMIT)

    def transform(node: Node) -> NDArray[np.complex128]:
        if isinstance(node, Activity | Silent):
            price = prices[node.name] if isinstance(node, Activity) else 0
            return roots[frequencies * price % PRICE_LIMIT]
        if isinstance(node, Loop):
            return node.chance_through(transform(node.do), transform(node.redo))
        if isinstance(node, Choice):
            mixture = np.zeros(len(frequencies), dtype=np.complex128)
            for p, child in zip(node.p, node.children, strict=True):
                mixture += p * transform(child)
            return mixture
        product = np.ones(len(frequencies), dtype=np.complex128)
        for child in node.children:
            product *= transform(child)
        return product

    return np.asarray(np.maximum(np.fft.irfft(transform(tree)), 0))
