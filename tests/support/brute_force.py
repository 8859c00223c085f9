"""The integrated optimum by trying every plan, resource and start time. For tiny problems only."""

from dataclasses import replace
from math import fsum, prod

from scenarios.schedule import TARGET_TOLERANCE, CaseRequest, Schedule, Slot
from scenarios.tree import Choice, Loop
from scenarios.unrolled import unroll
from solvers.model.model import Model
from tests.support.generate import random_scenario, with_own_trees, with_rules, with_types
from tests.support.paper import all_plans, case_feasibilities

PLAN_KINDS = ("uniform", "per-case", "per-iteration")


class TooManySchedulesError(Exception):
    pass


def options(process, activity, booked):
    """The resources and durations for a slot, given the case's `booked` ones."""
    if activity in process.waits:
        return [(None, process.waits[activity])]
    group = next((group for group in process.same_resource if activity in group), ())
    taken = {slot.resource for slot in booked if slot.activity in group}
    return [pair for pair in process.durations[activity].items() if taken <= {pair[0]}]


def stay_of(slots):
    return max(slot.end for slot in slots) - min(slot.start for slot in slots) if slots else 0


def timetables(scenario, request, plan, horizon, max_stay=None):
    """Every legal way to book `plan` by `horizon`, overlaps included."""
    unrolled = unroll(request.tree or scenario.tree, plan)
    latest = horizon if request.deadline is None else min(horizon, request.deadline)

    def extend(slots):
        if max_stay is not None and stay_of(slots) > max_stay:
            return
        if len(slots) == len(unrolled.activities):
            yield request.booked(plan, slots)
            return
        activity = unrolled.activities[len(slots)]
        ready = max([request.release, *(slots[i].end for i in unrolled.predecessors[len(slots)])])
        for resource, duration in options(scenario.process_of(request), activity, slots):
            windows = scenario.unavailable.get(resource, ())
            for start in range(ready, latest - duration + 1):
                if all(start + duration <= away or back <= start for away, back in windows):
                    yield from extend((*slots, Slot(activity, resource, start, start + duration)))

    return extend(())


def meets_request(problem, cases):
    feasibilities = case_feasibilities(Schedule(problem.scenario, cases))
    return fsum(feasibilities) >= problem.target - TARGET_TOLERANCE and all(
        reached >= floor - TARGET_TOLERANCE
        for reached, floor in zip(feasibilities, problem.floors, strict=True)
    )


def integrated_optimum(problem, horizon, iterations=3, most_schedules=3000):
    """A shortest schedule that meets the request and ends by `horizon`, or None.

    Loops get `iterations` at most where the problem sets no limit of its own.
    """
    scenario = problem.scenario
    cap = problem.max_iterations or iterations
    trees = [case.tree or scenario.tree for case in problem.cases]
    plans = {tree: all_plans(tree, cap, problem.plan == "per-iteration") for tree in set(trees)}
    tried = 0

    def complete(cases, reached, makespan):
        nonlocal tried
        if reached + len(problem.cases) - len(cases) < problem.target - TARGET_TOLERANCE:
            return None
        if len(cases) == len(problem.cases):
            return Schedule(scenario, cases, problem.target)
        tree = trees[len(cases)]
        process = problem.process_of[len(cases)]
        settled = [case.plan for case in cases if scenario.process_of(case) is process]
        for plan in settled[:1] if settled and problem.plan == "uniform" else plans[tree]:
            asked = problem.cases[len(cases)]
            for case in timetables(scenario, asked, plan, makespan, problem.max_stay):
                tried += 1
                if tried > most_schedules:
                    raise TooManySchedulesError
                # A case's feasibility depends only on the cases before it.
                own = case_feasibilities(Schedule(scenario, (*cases, case)))[-1]
                if own >= problem.floors[len(cases)] - TARGET_TOLERANCE and (
                    found := complete((*cases, case), reached + own, makespan)
                ):
                    return found
        return None

    return next(filter(None, (complete((), 0.0, end) for end in range(horizon + 1))), None)


def random_problem(rng, cases=2, leaves=3):
    """Has floors, releases, deadlines, windows, and targets that some plan meets exactly."""
    scenario = random_scenario(rng, leaves, resources=rng.randint(1, 2), longest=2)
    if rng.random() < 0.3:
        starts = {name: rng.randint(0, 3) for name in scenario.resources}
        windows = {name: ((start, start + rng.randint(1, 2)),) for name, start in starts.items()}
        scenario = replace(scenario, unavailable=windows)
    requests = []
    for number in range(cases):
        release = rng.choice([0, 0, 0, 1, 2])
        deadline = rng.choice([None, None, None, release + rng.randint(0, 4)])
        floor = rng.choice([None, None, None, rng.uniform(0, 0.7)])
        requests.append(CaseRequest(f"case-{number + 1}", release, deadline, floor))
    target = cases * rng.choice([rng.uniform(0.2, 1), rng.uniform(0.5, 0.95), 0.5, 0.75, 0.9, 1.0])
    kind = rng.choice(PLAN_KINDS)
    return Model(scenario, tuple(requests), target, kind, rng.choice([None, 1, 2, 2]))


def count_plans(node, iterations, per_iteration):
    """At least the length of `all_plans`, without listing them."""
    counts = [count_plans(child, iterations, per_iteration) for child in node.children]
    if isinstance(node, Loop):
        do, redo = counts
        return sum(do * (do * redo) ** (r if per_iteration else r > 0) for r in range(iterations))
    return prod(count + isinstance(node, Choice) for count in counts)


def solved_problems(rng, count, horizon, own_trees=False, rules=False):
    """Random problems that limit their iterations, each with its `integrated_optimum`."""
    while count:
        problem = random_problem(rng, cases=rng.choice([1, 2, 2, 3]), leaves=rng.randint(2, 4))
        problem = replace(problem, max_iterations=problem.max_iterations or 3)
        if rules:
            scenario, max_stay = with_rules(rng, problem.scenario), rng.choice([None, None, 2, 3])
            scenario, cases = with_types(rng, scenario, problem.cases)
            problem = replace(problem, scenario=scenario, cases=cases, max_stay=max_stay)
        if own_trees:
            problem = replace(problem, cases=with_own_trees(rng, problem.scenario, problem.cases))
        trees, varied = [p.tree for p in problem.processes], problem.plan == "per-iteration"
        if max(count_plans(tree, problem.max_iterations, varied) for tree in trees) > 100:
            continue
        try:
            best = integrated_optimum(problem, horizon, most_schedules=600)
        except TooManySchedulesError:
            continue
        count -= 1
        yield problem, best
