"""What a schedule's plans promise: where cases will leave them, and when they will be done."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from scenarios.schedule import Case, Schedule
from scenarios.tree import Choice, Loop
from scenarios.unrolled import Step, Unrolled

Value = TypeVar("Value")


@dataclass(frozen=True)
class PlanChances:
    """The chance of staying within a plan, and of first leaving it (from the left) at each node."""

    stays: float
    leaves: dict[int, float]  # by index in `walk(tree)`


def plan_groups(schedule: Schedule) -> list[tuple[Unrolled, list[int]]]:
    """Each distinct plan with the positions of its cases."""
    groups: dict[int, tuple[Unrolled, list[int]]] = {}
    for case, plan in enumerate(schedule.unrolled):
        groups.setdefault(id(plan), (plan, []))[1].append(case)
    return list(groups.values())


def for_each_case(schedule: Schedule, derive: Callable[[int], Value]) -> list[Value]:
    """`derive` of each case's position, worked out only for the first case with each plan."""
    derived = {id(plan): derive(cases[0]) for plan, cases in plan_groups(schedule)}
    return [derived[id(plan)] for plan in schedule.unrolled]


def plan_chances(plan: Unrolled) -> PlanChances:
    """Send a probability of 1 through the plan from left to right."""
    leaves: defaultdict[int, float] = defaultdict(float)

    def through(step: Step, arriving: float) -> float:
        node = step.node
        if isinstance(node, Choice):
            branches = list(zip(node.p, step.parts, strict=True))
            leaves[step.index] += arriving * sum(p for p, part in branches if part is None)
            return sum(
                through(plan.steps[part], arriving * p) for p, part in branches if part is not None
            )
        done = 0.0
        for position, part in enumerate(plan.parts(step)):
            arriving = through(part, arriving)
            if isinstance(node, Loop) and position % 2 == 0:
                again = node.redo_chance(position // 2 + 1)
                done, arriving = done + arriving * (1 - again), arriving * again
        if isinstance(node, Loop):
            leaves[step.index] += arriving
            return done
        return arriving

    return PlanChances(through(plan.steps[0], 1.0), dict(leaves))


def promised_end(case: Case) -> int:
    """When a case has to be done to be on time."""
    return case.end if case.deadline is None else case.deadline
