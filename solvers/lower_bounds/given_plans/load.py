"""The load relaxation: linear limits that every schedule of a given makespan keeps.

Within any span of time, a resource must have room for the slots on it that are ready and due in
that span. Of a choice, only its longest branch on that resource counts. This holds however
exclusive slots overlap, since the slots that are counted all conflict with each other.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from scenarios.scenario import Window
from solvers.lower_bounds.given_plans.groups import Groups, Nest, spread_out
from solvers.model.arrays import NEVER, Ints, Table
from solvers.model.shop import Shop
from solvers.model.staffing import openings_within
from solvers.model.timing import delay_to_fit, dues

# These keep the LP small. Fewer spans only weaken the bound.
_MOST_TERMS = 20_000
_MOST_SPAN_EDGES = 6

Terms = list[tuple[int, int]]  # variable and coefficient


@dataclass(frozen=True)
class Limit:
    """The terms add up to `room` or less."""

    terms: Terms
    room: int
    resource: int


@dataclass
class LoadModel:
    """The variables are the groups' shares, then the time that choices take on a resource.

    All are integers from 0 to `upper`, and a group's shares add up to its size.
    """

    upper: list[int]
    limits: list[Limit] = field(default_factory=list)


def load_model(shop: Shop, groups: Groups, makespan: int) -> LoadModel:
    """A model that has a solution if a schedule of at most this makespan exists."""
    group_due = np.full(len(groups.size), -NEVER)
    np.maximum.at(group_due, groups.of_slot, dues(shop, makespan))
    options = shop.options[groups.share_option]
    ready, due = groups.ready[groups.share_group], group_due[groups.share_group]
    delay_to_fit(shop.openings, options, ready)
    fits = ready + options["duration"] <= due
    model = LoadModel((groups.size[groups.share_group] * fits).tolist())
    terms_per_span = len(options) * (1 if len(groups.nests) == 1 else 4)
    edges = int(np.clip(np.sqrt(2 * _MOST_TERMS / terms_per_span), 1, _MOST_SPAN_EDGES))
    nests = [groups.nests[nest] for nest in groups.nest[groups.share_group]]
    for resource in np.setdiff1d(options["resource"][fits], shop.nobody).tolist():
        shares = np.flatnonzero(fits & (options["resource"] == resource))
        for (start, end), inside in _spans(shares, ready[shares], due[shares], edges).items():
            durations = options["duration"][inside]
            room = _room(shop.openings, options[inside], start, end)
            direct: dict[Nest, Terms] = defaultdict(list)
            for share, duration in zip(inside.tolist(), durations.tolist(), strict=True):
                direct[nests[share]].append((share, duration))
            load = _Load(model, groups, resource, room, direct)
            model.limits.append(Limit(load.of(()), room, resource))
    return model


def _spans(shares: Ints, ready: Ints, due: Ints, edges: int) -> dict[Window, Ints]:
    """Some spans of time, each with the shares that are ready and due within it."""
    spans = {}
    for start, end in product(spread_out(ready, edges), -spread_out(-due, edges)):
        inside = (ready >= start) & (due <= end)
        if inside.any():
            spans[int(ready[inside].min()), int(due[inside].max())] = shares[inside]
    return spans


def _room(openings: Ints, options: Table, start: int, end: int) -> int:
    """The most time that slots with these options of one resource can fill in a span."""
    unit = int(np.gcd.reduce(options["duration"]))
    if len(openings) == 1:
        return (end - start) // unit * unit
    stretches = openings_within(openings, options[options["duration"].argmin()], start, end)
    return int((np.diff(stretches) // unit).sum()) * unit


class _Load:
    """The time that some shares take on one resource; `direct` lists them by nest."""

    def __init__(
        self, model: LoadModel, groups: Groups, resource: int, room: int, direct: dict[Nest, Terms]
    ) -> None:
        self.model, self.groups, self.resource, self.room = model, groups, resource, room
        self.direct = direct
        self.choices: dict[Nest, dict[int, set[Nest]]] = defaultdict(lambda: defaultdict(set))
        for nest in direct:
            for depth, (choice, _) in enumerate(nest):
                self.choices[nest[:depth]][choice].add(nest[: depth + 1])

    def of(self, nest: Nest) -> Terms:
        terms = list(self.direct[nest])
        for branches in self.choices[nest].values():
            terms += self._longest(sorted(branches)) if len(branches) > 1 else self.of(*branches)
        return terms

    def _longest(self, branches: list[Nest]) -> Terms:
        """A new variable that is at least each branch's time, summed over the choice's copies.

        A branch can hide a slot of another only within its own copy, and only for as long as it
        lasts. What sticks out is added, which makes this exact for branches of one slot.
        """
        variable = len(self.model.upper)
        self.model.upper.append(self.room)
        branches.sort(key=self._most_time)
        for branch in branches:
            terms, hidden = self.of(branch), self._most_time(branch)
            for other in branches:
                if self._most_time(other) > hidden:
                    terms += [(share, d - hidden) for share, d in self.direct[other] if d > hidden]
                    hidden = self._most_time(other)
            self.model.limits.append(Limit([*terms, (variable, -1)], 0, self.resource))
        return [(variable, 1)]

    def _most_time(self, branch: Nest) -> int:
        """An upper limit on the time that one copy of the branch takes."""
        if self.choices[branch]:
            return NEVER
        return self.groups.nest_size[branch] * max(d for _, d in self.direct[branch])
