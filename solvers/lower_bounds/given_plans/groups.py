"""Slots that the load relaxation treats as one."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from solvers.model.arrays import NONE, Ints
from solvers.model.shop import Shop

# The finest bands are taken that keep the LP under this many shares, which solve in some 20 ms.
_TIME_BANDS = (6, 4, 3, 2, 1)
_MOST_SHARES = 900

# A branch of a choice in the tree, given as the nodes of (choice, branch) pairs from the root down.
Nest = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Groups:
    """A group's slots have one activity, lie in one nest, and are ready and due at like times.

    A *share* is the number of a group's slots that take one of its options.
    """

    of_slot: Ints
    size: Ints
    ready: Ints  # the earliest of each group
    nest: Ints  # each group's position in `nests`
    nests: list[Nest]
    nest_size: dict[Nest, int]  # the most slots that one copy of the branch has
    share_group: Ints
    share_option: Ints


def group_slots(shop: Shop, ready: Ints, due: Ints) -> Groups:
    """Group as finely as keeps the relaxation small."""
    nests, nest_of_slot, nest_size = _nests(shop)
    option_count = shop.slots["options_end"] - shop.slots["options"]
    kind = shop.slots["activity"] * len(nests) + nest_of_slot
    for bands in _TIME_BANDS:
        key = (kind * bands + _band(ready, bands)) * bands + _band(-due, bands)
        _, first, of_slot, size = np.unique(
            key, return_index=True, return_inverse=True, return_counts=True
        )
        if option_count[first].sum() <= _MOST_SHARES:
            break
    earliest = ready[first]
    np.minimum.at(earliest, of_slot, ready)
    share_group = np.repeat(np.arange(len(first)), option_count[first])
    nth = np.arange(len(share_group)) - np.searchsorted(share_group, share_group)
    share_option = shop.slots["options"][first][share_group] + nth
    nest = nest_of_slot[first]
    return Groups(of_slot, size, earliest, nest, nests, nest_size, share_group, share_option)


def spread_out(values: Ints, count: int) -> Ints:
    """At most `count` of the distinct values, evenly spaced among them, from the least up."""
    distinct = np.unique(values)
    count = min(count, len(distinct))
    return distinct[np.arange(count) * len(distinct) // count]


def _band(times: Ints, count: int) -> Ints:
    return np.searchsorted(spread_out(times, count), times, side="right") - 1


def _nests(shop: Shop) -> tuple[list[Nest], Ints, dict[Nest, int]]:
    numbers: dict[Nest, int] = {(): 0}
    of_branch: list[Nest] = []
    sizes: dict[Nest, int] = defaultdict(int)
    for parent, node, choice, first, end, *_ in shop.branches.tolist():
        nest = (*(() if parent == NONE else of_branch[parent]), (choice, node))
        of_branch.append(nest)
        numbers.setdefault(nest, len(numbers))
        sizes[nest] = max(sizes[nest], end - first)
    # A slot outside all branches has branch -1, and so finds the last entry.
    number_of_branch = np.array([*(numbers[nest] for nest in of_branch), 0])
    return list(numbers), number_of_branch[shop.slots["branch"]], dict(sizes)
