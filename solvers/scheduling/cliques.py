"""Sets of slots that all conflict with each other, and that together hold every conflict."""

import numpy as np

from solvers.model.arrays import NONE, Ints
from solvers.model.shop import Shop


def cliques(shop: Shop, slots: Ints) -> list[Ints]:
    """Cover the conflicts among `slots` greedily. Exclusive slots never share a clique.

    So forbidding overlaps within each clique forbids exactly those that are illegal.
    """
    conflict = np.ones((len(slots), len(slots)), bool)
    for row, number in enumerate(shop.slots["branch"][slots]):
        while number != NONE:
            branch = shop.branches[number]
            in_choice = (branch["choice"] <= slots) & (slots < branch["choice_end"])
            in_branch = (branch["slots"] <= slots) & (slots < branch["slots_end"])
            conflict[row, in_choice & ~in_branch] = False
            number = branch["parent"]
    if conflict.all():
        return [slots]
    np.fill_diagonal(conflict, False)
    uncovered, found = conflict.copy(), []
    while uncovered.any():
        counts = uncovered.sum(axis=1)
        gain = counts / (counts.max() + 1)  # below 1, so it only breaks ties
        allowed, clique = np.ones(len(slots), bool), []
        while allowed.any():
            clique.append(np.argmax(np.where(allowed, gain, -1)))
            allowed &= conflict[clique[-1]]
            gain += uncovered[clique[-1]]
        uncovered[np.ix_(clique, clique)] = False
        found.append(slots[clique])
    return found
