"""The slots of all cases, once their plans are chosen, as flat tables."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.model.arrays import NONE, Flags, Ints, Table, columns
from solvers.model.model import Model
from solvers.model.plans import BRANCH, CompiledPlan
from solvers.work import charge

SLOT = columns(
    "case plan activity release deadline branch same_resource "
    "options options_end before before_end after after_end"
)


class Shop(NamedTuple):
    """Slots are numbered case by case and left to right, so predecessors have lower numbers.

    `options` and `openings` are the model's `Staffing`, and `branches` its `CompiledPlan`s'.
    Slots that must go to one resource have the same `same_resource`, and all others `NONE`.
    """

    slots: Table
    options: Table
    branches: Table
    before: Ints  # each slot's direct predecessors
    after: Ints  # and its direct successors
    openings: Ints  # a single row if nobody is ever away
    able: Flags  # by `same_resource` and resource: whether it can take all of those slots
    resources: int
    nobody: int  # the resource of the waits


def waits(shop: Shop) -> Flags:
    """By slot: whether it is a wait."""
    return np.asarray(shop.options["resource"][shop.slots["options"]] == shop.nobody)


@inner_kernel
def exclusive(shop: Shop, slot: int, other: int) -> bool:
    """Whether two slots lie in different branches of one choice of one case."""
    number = shop.slots[slot].branch
    while number != NONE:
        branch = shop.branches[number]
        if branch.choice <= other < branch.choice_end:
            return not branch.slots <= other < branch.slots_end
        number = branch.parent
    return False


def symmetric_cases(shop: Shop) -> list[Ints]:
    """Sets of cases that can swap places, each as a table of slots with one row a case."""
    _, firsts, sizes = np.unique(shop.slots["case"], return_index=True, return_counts=True)
    kinds = shop.slots[["plan", "release", "deadline"]][firsts].tolist()
    alike = defaultdict(list)
    for kind, size, first in zip(kinds, sizes.tolist(), firsts.tolist(), strict=True):
        alike[kind, size].append(first)
    return [np.add.outer(row, np.arange(size)) for (_, size), row in alike.items() if len(row) > 1]


def build_shop(
    model: Model, plans: Sequence[CompiledPlan], only: Sequence[int] | None = None
) -> Shop:
    """Lay out each case's plan, or those of `only` some cases, given in rising order."""
    cases = np.arange(len(plans)) if only is None else np.array(only)
    plans = [plans[number] for number in cases.tolist()]
    activity, part, first_slot = _stack([plan.activity for plan in plans])

    rows, branch_part, first_branch = _stack([plan.branches[0] for plan in plans])
    rows[:, 0] += np.where(rows[:, 0] == NONE, 0, first_branch[branch_part])
    rows[:, 3:] += first_slot[branch_part, None]
    branch, _, _ = _stack([plan.branches[1] for plan in plans])

    links, link_part, _ = _stack([plan.links for plan in plans])
    earlier, later = (links + first_slot[link_part, None]).T
    by_earlier = np.argsort(earlier, kind="stable")
    options, first_option, openings = model.staffing

    slots = np.zeros(len(part), SLOT)
    slots["case"], slots["activity"] = cases[part], activity
    plan_numbers = {plan: number for number, plan in enumerate(dict.fromkeys(plans))}
    slots["plan"] = np.array([plan_numbers[plan] for plan in plans])[part]
    slots["release"], slots["deadline"] = model.releases[cases][part], model.deadlines[cases][part]
    slots["branch"] = branch + np.where(branch == NONE, 0, first_branch[part])
    slots["options"], slots["options_end"] = first_option[activity], first_option[activity + 1]
    for name, owners in (("before", later), ("after", earlier[by_earlier])):
        edges = np.searchsorted(owners, np.arange(len(slots) + 1))
        slots[name], slots[f"{name}_end"] = edges[:-1], edges[1:]
    branches = rows.reshape(-1).view(BRANCH)
    slots["same_resource"], able = _same_resource(model, plans)
    tables = slots, options, branches, earlier.copy(), later[by_earlier], openings, able
    charge(5e-4 + 1e-5 * len(plans) + 1e-6 * len(slots))
    return Shop(*tables, len(model.resources), model.nobody)


def _same_resource(model: Model, plans: Sequence[CompiledPlan]) -> tuple[Ints, Flags]:
    """A group binds a case only if its plan has several of the group's slots."""
    tables = {}
    for plan in set(plans):
        group, numbers = model.group_of[plan.activity], np.full(len(plan), NONE)
        binding = np.flatnonzero(np.bincount(group[group != NONE]) > 1)
        able = np.empty((len(binding), len(model.resources)), np.bool_)
        for number, each in enumerate(binding):
            numbers[group == each] = number
            able[number] = model.able_for_all(plan.activity[group == each])
        tables[plan] = numbers, able
    numbers, part, _ = _stack([tables[plan][0] for plan in plans])
    able, _, first = _stack([tables[plan][1] for plan in plans])
    return numbers + np.where(numbers == NONE, 0, first[part]), able


def _stack(parts: list[Table]) -> tuple[Table, Ints, Ints]:
    """All rows, the part that each came from, and each part's first row."""
    sizes = np.array([len(part) for part in parts])
    return np.concatenate(parts), np.repeat(np.arange(len(parts)), sizes), np.cumsum(sizes) - sizes
