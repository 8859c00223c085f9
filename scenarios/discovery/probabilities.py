"""Branch and redo probabilities, from how often the traces took each decision."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count

from scenarios.discovery.automaton import AGAIN
from scenarios.discovery.replay import Replayer
from scenarios.discovery.rounds import loop_by_round
from scenarios.logs import Trace, Variants
from scenarios.logs.notes import Notes
from scenarios.tree import Choice, Loop, Node, describe, walk, with_children


class Fit:
    """Traces replayed on a tree. One that does not fit counts as its closest path.

    `fitness` is 1 − deviations / (events + each case's shortest path), as in pm4py's alignments.
    """

    def __init__(self, replayer: Replayer, variants: Variants) -> None:
        self._shape = replayer.tree
        self.misfits: Counter[Trace] = Counter()
        # By node: how often each branch was taken, or a loop had each number of iterations.
        self._outcomes: dict[int, Counter[int]] = defaultdict(Counter)
        loops = {index for index, node in enumerate(walk(self._shape)) if isinstance(node, Loop)}
        deviations = worst = 0
        for trace, cases in sorted(variants.items()):
            alignment = replayer.align(trace)
            repeats: dict[int, int] = {}
            for index, option in alignment.decisions:
                if index not in loops:
                    self._outcomes[index][option] += cases
                elif option == AGAIN:
                    repeats[index] = repeats.get(index, 0) + 1
                else:
                    self._outcomes[index][1 + repeats.pop(index, 0)] += cases
            deviations += cases * alignment.deviations
            worst += cases * (len(trace) + replayer.shortest)
            if alignment.deviations:
                self.misfits[trace] = cases
        self.fitness = 1 - deviations / (worst or 1)

    def tree(self, *, by_round: bool = False) -> Node:
        """The tree with the traces' probabilities."""

        def counted(node: Node, indices: Iterator[int]) -> Node:
            outcomes = self._outcomes[next(indices)]
            children = tuple(counted(child, indices) for child in node.children)
            if isinstance(node, Choice):
                counts = tuple(outcomes[branch] for branch in range(len(children)))
                weights = counts if outcomes else (1,) * len(counts)
                return Choice(children, tuple(weight / sum(weights) for weight in weights), counts)
            if isinstance(node, Loop):
                if by_round:
                    return loop_by_round(children[0], children[1], outcomes)
                left = outcomes.total()
                again = sum(iterations * visits for iterations, visits in outcomes.items()) - left
                return Loop(children[0], children[1], again / (left + again or 1), (left, again))
            return with_children(node, children)

        return counted(self._shape, count())

    def note_gaps(self, notes: Notes) -> None:
        if self.misfits:
            commonest = self.misfits.most_common(1)[0][0]
            example = ", ".join(map(repr, commonest[:6])) + (", …" if len(commonest) > 6 else "")
            message = "Cases that do not fit the tree, counted as their closest path"
            notes.add("aligned_cases", message, self.misfits.total(), example)
        decisions = (node for node in walk(self.tree()) if isinstance(node, Choice | Loop))
        unseen = (describe(node) for node in decisions if not any(node.counts or ()))
        message = "Decisions that no case reached, given equal branches and no repeats"
        notes.add_names("unreached_decisions", message, unseen)
