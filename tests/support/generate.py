"""Seeded random trees, plans and schedules. Each takes a `random.Random`."""

from dataclasses import replace

from scenarios.plan import LEAF, Plan
from scenarios.scenario import CaseType, Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import Activity, Choice, Loop, Parallel, Sequence, Silent, activities
from scenarios.unrolled import unroll


def random_tree(rng, leaves=4, labels="ABCD"):
    """Has nested loops, real redo-parts, repeated labels and probabilities of 0 and 1."""
    if leaves == 1:
        return Silent() if rng.random() < 0.2 else Activity(rng.choice(labels))
    operator = rng.choice([Sequence, Parallel, Choice, Choice, Loop, Loop])
    count = 2 if operator is Loop else rng.randint(2, min(3, leaves))
    cuts = [0, *sorted(rng.sample(range(1, leaves), count - 1)), leaves]
    children = tuple(random_tree(rng, cuts[i + 1] - cuts[i], labels) for i in range(count))
    if operator is Loop:
        return Loop(*children, q=rng.choice([0.0, 0.1, 0.3, 0.5, rng.uniform(0.05, 0.7)]))
    if operator is Choice:
        weights = [0.0 if rng.random() < 0.1 else rng.uniform(0.1, 1) for _ in children]
        weights[0] += not any(weights)
        return Choice(children, tuple(weight / sum(weights) for weight in weights))
    return operator(children)


def with_odds_by_round(rng, node):
    """The same tree, with other redo chances in its loops' first rounds."""
    children = tuple(with_odds_by_round(rng, child) for child in node.children)
    if isinstance(node, Loop):
        first = tuple(rng.choice([0.0, 0.5, 1.0, *[rng.random()] * 5]) for _ in range(2))
        return Loop(*children, node.q, q_first=first[: rng.randint(1, 2)])
    return replace(node, children=children) if children else node


def with_own_trees(rng, scenario, cases, leaves=3):
    """`cases` shared out among two processes with odds by round, on the scenario's resources."""
    labels = activities(scenario.tree)
    other = random_tree(rng, rng.randint(1, leaves), labels) if labels else scenario.tree
    trees = [with_odds_by_round(rng, tree) for tree in (scenario.tree, other)]
    return tuple(replace(case, tree=rng.choice(trees)) for case in cases)


def random_scenario(rng, leaves=4, resources=2, longest=3):
    tree = random_tree(rng, leaves)
    skills = {f"R{number + 1}": {} for number in range(resources)}
    for activity in activities(tree):
        for resource in rng.sample(sorted(skills), rng.randint(1, resources)):
            skills[resource][activity] = rng.randint(1, longest)
    return Scenario("random", "s", tree, skills)


def with_rules(rng, scenario):
    """The same scenario with, mostly, one activity as a wait and others on the same resource."""
    names = sorted(activities(scenario.tree))
    rng.shuffle(names)
    waits = {names.pop(): rng.randint(1, 2)} if len(names) > 1 and rng.random() < 0.7 else {}
    skills = {
        resource: {name: time for name, time in own.items() if name not in waits}
        for resource, own in scenario.resources.items()
    }
    group = names[: rng.randint(1, 3)]
    able_for_all = skills[rng.choice(sorted(skills))]
    for name in group:
        able_for_all.setdefault(name, rng.randint(1, 2))
    groups = (tuple(group),) if group else ()
    return replace(scenario, resources=skills, waits=waits, same_resource=groups)


def with_types(rng, scenario, cases):
    """The scenario with a type that has other durations, and `cases` with some of that type."""
    skills = {
        resource: {name: rng.randint(1, 3) for name in own if rng.random() < 0.6}
        for resource, own in scenario.resources.items()
    }
    typed = tuple(replace(case, type=rng.choice([None, "other"])) for case in cases)
    return replace(scenario, types={"other": CaseType(1.0, resources=skills)}), typed


def random_plan(rng, node, iterations=3):
    if isinstance(node, Loop):
        count = 2 * rng.randint(1, iterations) - 1
        return Plan(tuple(random_plan(rng, node.children[i % 2], iterations) for i in range(count)))
    parts = tuple(
        None
        if isinstance(node, Choice) and rng.random() < 0.2
        else random_plan(rng, child, iterations)
        for child in node.children
    )
    return Plan(parts) if parts else LEAF


def random_schedule(rng, cases=3, leaves=4, resources=2, iterations=3, slack=2):
    """Keeps precedence but ignores the resources, so slots overlap and tie freely."""
    scenario = random_scenario(rng, leaves, resources)
    booked = []
    for number in range(cases):
        plan = random_plan(rng, scenario.tree, iterations)
        unrolled = unroll(scenario.tree, plan)
        release = rng.randint(0, slack)
        slots = []
        for activity, before in zip(unrolled.activities, unrolled.predecessors, strict=True):
            resource, duration = rng.choice(sorted(scenario.durations[activity].items()))
            start = max([release, *(slots[i].end for i in before)]) + rng.randint(0, slack)
            slots.append(Slot(activity, resource, start, start + duration))
        booked.append(Case(f"case-{number + 1}", plan, tuple(slots), release))
    return Schedule(scenario, tuple(booked))
