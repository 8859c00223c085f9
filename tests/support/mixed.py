"""Seeded schedules whose cases follow different trees, with loops whose odds change by round."""

from dataclasses import replace

from scenarios.scenario import Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import Loop
from scenarios.unrolled import unroll
from tests.support.generate import random_plan, random_tree


def by_round(rng, node):
    """The same tree with early odds, 0 and 1 among them, for each loop."""
    children = tuple(by_round(rng, child) for child in node.children)
    if isinstance(node, Loop):
        early = tuple(rng.choice([0.0, 1.0, 0.2, 0.6, 0.9]) for _ in range(rng.randint(0, 3)))
        return Loop(*children, node.q, q_first=early)
    return replace(node, children=children) if children else node


def mixed_schedule(rng, cases=3, leaves=4, iterations=3):
    """Keeps precedence but ignores the two resources, so slots overlap and tie freely."""
    own, *others = (by_round(rng, random_tree(rng, leaves)) for _ in range(3))
    skills = {name: {activity: rng.randint(1, 3) for activity in "ABCD"} for name in ("R1", "R2")}
    booked = []
    for number in range(cases):
        tree = rng.choice([None, *others])
        plan = random_plan(rng, tree or own, iterations)
        unrolled, release, slots = unroll(tree or own, plan), rng.randint(0, 2), []
        for activity, before in zip(unrolled.activities, unrolled.predecessors, strict=True):
            resource = rng.choice(sorted(skills))
            start = max([release, *(slots[i].end for i in before)]) + rng.randint(0, 2)
            slots.append(Slot(activity, resource, start, start + skills[resource][activity]))
        booked.append(Case(f"case-{number + 1}", plan, tuple(slots), release, tree=tree))
    return Schedule(Scenario("mixed", "s", own, skills), tuple(booked))


def joined(*schedules):
    """One schedule with the cases of all, each keeping its tree. The first gives the resources."""
    cases = [replace(case, tree=one.scenario.tree) for one in schedules for case in one.cases]
    named = (replace(case, id=f"case-{number}") for number, case in enumerate(cases, start=1))
    return replace(schedules[0], cases=tuple(named))
