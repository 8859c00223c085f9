"""Branch and redo probabilities, from how often the traces took each decision."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count

from scenarios.discovery.automaton import AGAIN, LEAVE, Decision
from scenarios.discovery.replay import Replayer
from scenarios.logs import Trace
from scenarios.logs.notes import Notes
from scenarios.tree import Activity, Choice, Loop, Node, Silent, describe, walk


@dataclass(frozen=True, slots=True)
class Fit:
    """A tree with the log's probabilities, and how well it explains the log.

    `fitness` is 1 − deviations / (events + each case's shortest path), as in pm4py's alignments.
    """

    tree: Node
    fitness: float
    fitting_cases: int


def fit_probabilities(tree: Node, variants: Mapping[Trace, int], notes: Notes) -> Fit:
    """Replay every trace on `tree`. One that does not fit counts as its closest path."""
    replayer = Replayer(tree)
    taken: Counter[Decision] = Counter()
    misfits: Counter[Trace] = Counter()
    deviations = worst = 0
    for trace, cases in sorted(variants.items()):
        alignment = replayer.align(trace)
        for decision in alignment.decisions:
            taken[decision] += cases
        deviations += cases * alignment.deviations
        worst += cases * (len(trace) + replayer.shortest)
        if alignment.deviations:
            misfits[trace] = cases
    if misfits:
        commonest = misfits.most_common(1)[0][0]
        example = ", ".join(map(repr, commonest[:6])) + (", …" if len(commonest) > 6 else "")
        message = "Cases that do not fit the tree, counted as their closest path"
        notes.add("aligned_cases", message, misfits.total(), example)
    counted = _with_counts(tree, count(), taken)
    unseen = [n for n in walk(counted) if isinstance(n, Choice | Loop) and not any(n.counts or ())]
    message = "Decisions that no case reached, given equal branches and no repeats"
    notes.add_names("unreached_decisions", message, map(describe, unseen))
    return Fit(counted, 1 - deviations / (worst or 1), sum(variants.values()) - misfits.total())


def _with_counts(node: Node, indices: Iterator[int], taken: Counter[Decision]) -> Node:
    index = next(indices)
    children = tuple(_with_counts(child, indices, taken) for child in node.children)
    if isinstance(node, Choice):
        counts = tuple(taken[index, branch] for branch in range(len(children)))
        weights = counts if any(counts) else (1,) * len(counts)
        return Choice(children, tuple(weight / sum(weights) for weight in weights), counts)
    if isinstance(node, Loop):
        left, again = taken[index, LEAVE], taken[index, AGAIN]
        return Loop(children[0], children[1], again / (left + again or 1), (left, again))
    return node if isinstance(node, Activity | Silent) else replace(node, children=children)
