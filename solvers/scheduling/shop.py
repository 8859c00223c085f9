"""The slots of all cases as flat tables, which compiled code can read."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import inner_kernel
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from scenarios.tree import Choice
from scenarios.unrolled import Step, Unrolled

Table = NDArray[Any]  # a structured array; compiled code reads its fields as attributes
Integers = NDArray[np.int64]
Reals = NDArray[np.float64]

NEVER = 2**61  # later than any time, yet safe to add to one
NONE = -1


def columns(names: str) -> np.dtype[Any]:
    """The row type of a table of integers."""
    return np.dtype([(name, np.int64) for name in names.split()], align=True)


# A pair `x, x_end` is a half-open range of rows in another table.
SLOT = columns(
    "case plan activity release deadline branch "
    "options options_end before before_end after after_end"
)
OPTION = columns("resource duration windows windows_end opens")
BRANCH = columns("parent node choice_node slots slots_end choice choice_end")


class Shop(NamedTuple):
    """Slots are numbered case by case and left to right, so predecessors have lower numbers.

    An *option* is a resource with its duration for one activity, fastest first; it fits nowhere
    before `opens`. Only choices with slots in several branches have `branches`: a branch gives the
    branch that it lies in, and the tree's node and the slots of itself and of its whole choice.
    """

    slots: Table
    options: Table
    branches: Table
    before: Integers  # each slot's direct predecessors
    after: Integers  # and its direct successors
    windows: Integers  # rows of start and end, sorted for each resource
    resources: int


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


def twins(shop: Shop) -> list[Integers]:
    """Sets of cases that can swap places, each as a table of slots with one row a case."""
    _, firsts, sizes = np.unique(shop.slots["case"], return_index=True, return_counts=True)
    kinds = shop.slots[["plan", "release", "deadline"]][firsts].tolist()
    alike = defaultdict(list)
    for kind, size, first in zip(kinds, sizes.tolist(), firsts.tolist(), strict=True):
        alike[kind, size].append(first)
    return [np.add.outer(row, np.arange(size)) for (_, size), row in alike.items() if len(row) > 1]


def build_shop(scenario: Scenario, cases: Sequence[CaseRequest], plans: Sequence[Unrolled]) -> Shop:
    """Lay out `cases`. Those with equal plans should share one `Unrolled`."""
    numbers = {activity: number for number, activity in enumerate(scenario.durations)}
    distinct = {id(plan): plan for plan in plans}
    layouts = {key: _lay_out(plan, numbers) for key, plan in distinct.items()}
    laid_out = [layouts[id(plan)] for plan in plans]
    activity, case, _ = _stack([layout.activity for layout in laid_out])
    first_slot = np.searchsorted(case, np.arange(len(cases)))

    rows, branch_case, first_branch = _stack([layout.branches for layout in laid_out])
    rows[:, 0] += np.where(rows[:, 0] == NONE, 0, first_branch[branch_case])
    rows[:, 3:] += first_slot[branch_case, None]
    branch, _, _ = _stack([layout.branch for layout in laid_out])

    links, link_case, _ = _stack([layout.links for layout in laid_out])
    earlier, later = (links + first_slot[link_case, None]).T
    by_earlier = np.argsort(earlier, kind="stable")
    options, first_option, windows = _options(scenario)

    slots = np.zeros(len(case), SLOT)
    slots["case"], slots["activity"] = case, activity
    plan_numbers = {key: number for number, key in enumerate(distinct)}
    slots["plan"] = np.array([plan_numbers[id(plan)] for plan in plans])[case]
    slots["release"] = np.array([request.release for request in cases])[case]
    slots["deadline"] = np.array([NEVER if c.deadline is None else c.deadline for c in cases])[case]
    slots["branch"] = branch + np.where(branch == NONE, 0, first_branch[case])
    slots["options"], slots["options_end"] = first_option[activity], first_option[activity + 1]
    for name, owners in (("before", later), ("after", earlier[by_earlier])):
        edges = np.searchsorted(owners, np.arange(len(slots) + 1))
        slots[name], slots[f"{name}_end"] = edges[:-1], edges[1:]
    branches = rows.reshape(-1).view(BRANCH)
    resources = len(scenario.resources)
    return Shop(slots, options, branches, earlier.copy(), later[by_earlier], windows, resources)


class _Layout(NamedTuple):
    """One plan, in its own slot and branch numbers."""

    activity: Integers
    branch: Integers
    branches: Integers
    links: Integers  # rows of earlier and later slot, sorted by the later


def _lay_out(plan: Unrolled, numbers: dict[str, int]) -> _Layout:
    innermost = np.full(len(plan.activities), NONE)
    branches: list[tuple[int, ...]] = []
    pending: list[tuple[Step, int]] = [(plan.steps[0], NONE)]
    while pending:
        step, parent = pending.pop()
        parts = [part for part in plan.parts(step) if part.slots]
        for part in parts:
            branch = parent
            if isinstance(step.node, Choice) and len(parts) > 1:
                branch, own, whole = len(branches), part.slots, step.slots
                ranges = own.start, own.stop, whole.start, whole.stop
                branches.append((parent, part.index, step.index, *ranges))
                innermost[own.start : own.stop] = branch
            pending.append((part, branch))
    links = [(first, slot) for slot, before in enumerate(plan.predecessors) for first in before]
    return _Layout(
        np.array([numbers[activity] for activity in plan.activities], np.int64),
        innermost,
        np.array(branches, np.int64).reshape(-1, len(BRANCH.names or ())),
        np.array(links, np.int64).reshape(-1, 2),
    )


def _stack(parts: list[Integers]) -> tuple[Integers, Integers, Integers]:
    """All rows, the part that each came from, and each part's first row."""
    sizes = np.array([len(part) for part in parts])
    return np.concatenate(parts), np.repeat(np.arange(len(parts)), sizes), np.cumsum(sizes) - sizes


def _options(scenario: Scenario) -> tuple[Table, Integers, Integers]:
    """The options, each activity's first one, and the windows that they point to."""
    numbers = {name: number for number, name in enumerate(scenario.resources)}
    calendars = [
        np.array(scenario.unavailable.get(name, ()), np.int64).reshape(-1, 2) for name in numbers
    ]
    windows, _, first_window = _stack(calendars)
    rows, first_option = [], [0]
    for able in scenario.durations.values():
        for name, duration in sorted(able.items(), key=lambda option: option[1]):
            resource = numbers[name]
            calendar, first = calendars[resource], first_window[resource]
            free_from, free_to = np.append(0, calendar[:, 1]), np.append(calendar[:, 0], NEVER)
            opens = free_from[np.argmax(free_to - free_from >= duration)]
            rows.append((resource, duration, first, first + len(calendar), opens))
        first_option.append(len(rows))
    return np.array(rows, OPTION), np.array(first_option), windows
