"""Sets of slots that all conflict with each other, and that together hold every conflict."""

import numpy as np

from solvers.scheduling.shop import NONE, Integers, Shop


def lanes(shop: Shop, slots: Integers) -> list[Integers]:
    """Cover the conflicts among `slots` greedily. Exclusive slots never share a lane.

    So forbidding overlaps within each lane forbids all the overlaps that are illegal and no other.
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
        allowed, lane = np.ones(len(slots), bool), []
        while allowed.any():
            lane.append(np.argmax(np.where(allowed, gain, -1)))
            allowed &= conflict[lane[-1]]
            gain += uncovered[lane[-1]]
        uncovered[np.ix_(lane, lane)] = False
        found.append(slots[lane])
    return found
