import random
from itertools import product
from math import fsum

import pytest

from scenarios.errors import UnreachableError
from scenarios.files.scenario_file import read_scenario
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from scenarios.tree import Activity, Choice, Loop, Parallel, Sequence, Silent, activities
from scenarios.unrolled import unroll
from solvers.budget import Budget
from solvers.model.model import Model
from solvers.planning import baseline_plan, feasibility, plan_cases, superfluous
from solvers.planning.size import plan_size
from tests.support.generate import random_plan, random_tree, with_odds_by_round, with_own_trees
from tests.support.paper import all_plans, outcomes

A, B = Activity("A"), Activity("B")


def scenario_of(tree):
    return Scenario("test", "s", tree, {"R": dict.fromkeys(activities(tree), 1)})


def planned(scenario, target, kind="uniform", floors=(None,), cap=None, seconds=60):
    cases = tuple(CaseRequest(f"c{n}", min_feasibility=floor) for n, floor in enumerate(floors))
    return plan_cases(Model(scenario, cases, target, kind, cap), Budget.of(seconds))


def literal(tree, plan):
    """(superfluous, feasibility) by listing every outcome."""
    listed = outcomes(tree, plan)
    needed = fsum(outcome.tail_p * len(outcome.visited) for outcome in listed)
    return len(unroll(tree, plan).activities) - needed, fsum(outcome.p for outcome in listed)


@pytest.mark.parametrize(
    ("name", "threshold", "kind", "reached", "wasted", "slots"),
    [
        ("repair-shop", 0.6, "uniform", 0.86, 1.3, 6),
        ("repair-shop", 0.86, "uniform", 0.86, 1.3, 6),
        ("repair-shop", 0.95, "uniform", 0.972, 3.02, 8),
        ("service-desk", 0.6, "uniform", 0.787, 0.213, 1),
        ("service-desk", 0.8, "uniform", 0.9992, 1.0008, 2),
        ("service-desk", 1.0, "uniform", 1.0, 5.0, 6),
        ("bpic17w", 0.6, "uniform", 0.607493, 13.843514, 20),
        ("bpic17w", 0.8, "uniform", 0.804391, 32.859162, 40),
        ("bpic17w", 0.6, "per-iteration", 0.604139, 11.855752, 18),
        ("bpic17w", 0.8, "per-iteration", 0.801724, 25.935541, 33),
        ("bpic17w", 0.99, "uniform", 0.990049, 172.083062, 180),
    ],
)
def test_reference_plans(name, threshold, kind, reached, wasted, slots):
    scenario = read_scenario(name)
    result = planned(scenario, threshold, kind)
    (plan,) = result.plans
    assert result.exact
    assert feasibility(scenario.tree, plan) == pytest.approx(reached, abs=1e-6)
    assert superfluous(scenario.tree, plan) == pytest.approx(wasted, abs=1e-6)
    assert plan_size(scenario.tree, plan)[1] == slots


def test_planning_each_case_apart_saves_superfluous_activities():
    result = planned(read_scenario("bpic17w"), 40, "per-case", floors=(None,) * 50)
    assert result.exact
    assert result.superfluous == pytest.approx(1612.1224, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "reached", "slots"), [("repair-shop", 0.56, 5), ("bpic17w", 0.165, 7)]
)
def test_baseline(name, reached, slots):
    tree = read_scenario(name).tree
    assert feasibility(tree, baseline_plan(tree)) == pytest.approx(reached, abs=5e-4)
    assert plan_size(tree, baseline_plan(tree))[1] == slots


@pytest.mark.parametrize(("q", "iterations"), [(0, 1), (0.3, 1), (1 / 3, 2), (0.6, 3), (0.9, 10)])
def test_baseline_rounds_half_up(q, iterations):
    assert baseline_plan(Loop(A, Silent(), q)).iterations == iterations


def test_baseline_takes_the_first_of_tied_branches():
    assert baseline_plan(Choice((A, B), (0.5, 0.5))).parts[1] is None


def test_measures_agree_with_listing_every_outcome():
    for seed in range(200):
        rng = random.Random(seed)
        tree = random_tree(rng, rng.randint(1, 4))
        tree = with_odds_by_round(rng, tree) if seed % 2 else tree
        plan = random_plan(rng, tree, iterations=2)
        measured = superfluous(tree, plan), feasibility(tree, plan)
        assert measured == pytest.approx(literal(tree, plan), abs=1e-12), seed


@pytest.mark.parametrize("kind", ["uniform", "per-case", "per-iteration"])
def test_agrees_with_brute_force(kind):
    solved = 0
    for seed in range(120):
        rng = random.Random(seed)
        tree = random_tree(rng, rng.randint(2, 4))
        cap = 2 if kind == "per-iteration" else 3
        plans = all_plans(tree, cap, kind == "per-iteration")
        points = {(superfluous(tree, plan), feasibility(tree, plan)) for plan in plans}
        count = rng.randint(1, 3 if len(points) < 30 else 2 if len(points) < 150 else 1)
        floors = [rng.choice([0, 0, rng.uniform(0, 0.8)]) for _ in range(count)]
        target = count * rng.uniform(0.1, 0.99)
        combinations = (
            [(point,) * count for point in points]
            if kind == "uniform"
            else product(points, repeat=count)
        )
        costs = [
            fsum(cost for cost, _ in picks)
            for picks in combinations
            if fsum(chance for _, chance in picks) >= target
            and all(chance >= floor for (_, chance), floor in zip(picks, floors, strict=True))
        ]
        if not costs:
            with pytest.raises(UnreachableError, match="max_iterations"):
                planned(scenario_of(tree), target, kind, floors, cap)
            continue
        result = planned(scenario_of(tree), target, kind, floors, cap)
        chances = [feasibility(tree, plan) for plan in result.plans]
        assert result.exact, seed
        assert result.superfluous == pytest.approx(min(costs), abs=1e-7), seed
        assert fsum(chances) >= target - 1e-9, seed
        assert all(c >= floor - 1e-9 for c, floor in zip(chances, floors, strict=True)), seed
        assert set(result.plans) <= set(plans), seed
        solved += 1
    assert solved > 80


@pytest.mark.parametrize("kind", ["uniform", "per-case", "per-iteration"])
def test_several_processes_with_odds_by_round_agree_with_brute_force(kind):
    solved = 0
    for seed in range(100):
        rng = random.Random(seed)
        scenario = scenario_of(random_tree(rng, rng.randint(2, 3)))
        floors = [rng.choice([0, 0, rng.uniform(0, 0.6)]) for _ in range(3)]
        cases = [CaseRequest(f"c{n}", min_feasibility=floor) for n, floor in enumerate(floors)]
        cases = with_own_trees(rng, scenario, cases)
        model = Model(scenario, cases, 3 * rng.uniform(0.1, 0.95), kind, 3)
        menus = [
            {literal(c.tree, plan) for plan in all_plans(c.tree, 3, kind == "per-iteration")}
            for c in cases
        ]
        if max(map(len, menus)) > 25:
            continue
        costs = [
            fsum(cost for cost, _ in picks)
            for picks in product(*menus)
            if model.is_met_by(tuple(chance for _, chance in picks))
            and (
                kind != "uniform"
                or all(len({picks[c] for c in own}) == 1 for own in model.processes.values())
            )
        ]
        if not costs:
            with pytest.raises(UnreachableError, match="max_iterations"):
                plan_cases(model, Budget.of(60))
            continue
        result = plan_cases(model, Budget.of(60))
        measured = [literal(c.tree, plan) for c, plan in zip(cases, result.plans, strict=True)]
        assert result.exact and model.is_met_by(tuple(chance for _, chance in measured)), seed
        assert fsum(cost for cost, _ in measured) == pytest.approx(min(costs), abs=1e-7), seed
        solved += len(model.processes) > 1
    assert solved > 30


def test_a_loop_that_surely_ends_can_be_planned_for_certain():
    (plan,) = planned(scenario_of(Loop(A, Silent(), 0.0, q_first=(0.5, 0.9))), 1).plans
    assert plan.iterations == 3


@pytest.mark.parametrize("kind", ["uniform", "per-case", "per-iteration"])
def test_no_iteration_cap_hides_a_leaner_plan(kind):
    for seed in range(25):
        rng = random.Random(seed)
        scenario = scenario_of(random_tree(rng, rng.randint(2, 4)))
        target = 2 * rng.uniform(0.5, 0.98)
        free = planned(scenario, target, kind, floors=(None, None))
        capped = planned(scenario, target, kind, floors=(None, None), cap=40)
        assert free.superfluous == pytest.approx(capped.superfluous, abs=1e-7), seed


@pytest.mark.parametrize("kind", ["uniform", "per-case", "per-iteration"])
@pytest.mark.parametrize("cases", [1, 4])
def test_without_time_the_plans_reach_the_target_with_an_honest_error(kind, cases):
    scenario = read_scenario("bpic17w")
    hurried = planned(scenario, 0.9 * cases, kind, (None,) * cases, seconds=0)
    exact = planned(scenario, 0.9 * cases, kind, (None,) * cases)
    assert fsum(feasibility(scenario.tree, plan) for plan in hurried.plans) >= 0.9 * cases
    assert not hurried.exact
    assert 0 < hurried.superfluous_bound <= exact.superfluous <= hurried.superfluous + 1e-9


def test_certainty_is_out_of_reach_only_if_a_loop_can_repeat():
    with pytest.raises(UnreachableError, match="under 100%"):
        planned(scenario_of(Loop(A, Silent(), 0.01)), 1)
    never_repeats = Sequence((Loop(A, B, 0), Choice((A, Loop(B, A, 0.5)), (1.0, 0.0))))
    assert feasibility(never_repeats, planned(scenario_of(never_repeats), 1).plans[0]) == 1


def test_a_plan_beyond_the_size_limit_is_refused_with_what_can_be_reached():
    tree = A
    for _ in range(6):
        tree = Loop(Parallel((tree, B)), Silent(), 0.8)
    with pytest.raises(UnreachableError, match=r"size limit.*reaches about"):
        planned(scenario_of(tree), 0.95, seconds=1)


def test_silent_steps_count_towards_the_size_limit():
    scenario = scenario_of(Sequence((A, Loop(Silent(), Silent(), 0.9999))))
    assert feasibility(scenario.tree, planned(scenario, 0.8).plans[0]) >= 0.8
    with pytest.raises(UnreachableError, match="size limit"):
        planned(scenario, 4000, floors=(None,) * 5000)


def test_one_case_may_have_a_plan_that_would_be_too_large_for_all():
    scenario, floors = scenario_of(Loop(A, Silent(), 0.99)), (0.999,) + (None,) * 4999
    first, *others = planned(scenario, 500, "per-case", floors, seconds=0).plans
    assert first.iterations >= 688 > 50 > max(plan.iterations for plan in others)
    with pytest.raises(UnreachableError, match=r"0\.999 takes a plan beyond the size limit"):
        planned(scenario, 500, "uniform", floors)


def test_thousands_of_different_floors_are_planned_exactly():
    floors = [0.1 + 0.8 * case / 4000 for case in range(4000)]
    found = planned(scenario_of(Loop(A, Silent(), 0.5)), 3000.1, "per-case", floors)
    assert found.exact
    assert all(1 - 0.5**p.iterations >= f - 1e-9 for p, f in zip(found.plans, floors, strict=True))


def test_other_cases_make_up_for_one_with_a_tight_deadline():
    scenario = scenario_of(Loop(A, Silent(), 0.5))
    cases = (CaseRequest("hurried", deadline=1), CaseRequest("b"), CaseRequest("c"))
    plans = plan_cases(Model(scenario, cases, 2.25, "per-case"), Budget.of(60)).plans
    assert [plan.iterations for plan in plans] == [1, 3, 3]
