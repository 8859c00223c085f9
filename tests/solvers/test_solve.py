import logging
import random
import signal
from dataclasses import replace

import pytest

from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.files.scenario_file import read_scenario
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from scenarios.tree import Activity, Choice, Sequence, Silent
from solvers.feasibility import certify
from solvers.model.model import Model
from tests.support.generate import random_scenario, with_own_trees
from tests.support.paper import case_feasibilities
from tests.support.solving import solve

OPTIONAL = Scenario("optional", "s", Choice((Activity("A"), Silent()), (0.1, 0.9)), {"R": {"A": 5}})


def problem_of(scenario, count, target, plan="per-iteration", **case):
    if isinstance(scenario, str):
        scenario = read_scenario(scenario)
    cases = tuple(CaseRequest(f"case-{number + 1}", **case) for number in range(count))
    return Model(scenario, cases, target, plan)


def test_the_summary_of_a_proven_schedule():
    summary = solve(
        problem_of("repair-shop", 1, 0.8, "uniform"), "decomposed", time_limit=60
    ).summary
    assert (summary.makespan, summary.makespan_bound, summary.optimal) == (315, 315, True)
    assert summary.expected_feasible == summary.expected_feasible_upper == pytest.approx(0.86)
    assert (summary.slots, summary.superfluous) == (6, pytest.approx(1.3))


def test_the_baseline_ignores_the_target_and_says_so_of_floors():
    problem = problem_of("repair-shop", 1, 1, "uniform", min_feasibility=0.9)
    summary = solve(problem, "baseline", time_limit=60).summary
    assert summary.expected_feasible == pytest.approx(0.56)
    assert "case-1 is under the minimum feasibility" in summary.warnings[0]


@pytest.mark.parametrize("plan", ["uniform", "per-case", "per-iteration"])
def test_integrated_keeps_its_promise_and_never_loses_to_its_start(plan):
    for seed in range(8):
        rng = random.Random(seed)
        scenario = random_scenario(rng, leaves=3)
        problem = problem_of(scenario, 4, 2.4, plan, min_feasibility=rng.choice([None, 0.4]))
        problem = replace(problem, max_iterations=4)  # so that the paper's outcomes can be listed
        if seed % 2:
            problem = replace(problem, cases=with_own_trees(rng, scenario, problem.cases))
        start = solve(replace(problem, plan="uniform"), "decomposed", time_limit=0.05)
        solution = solve(problem, "integrated", time_limit=0.3, start=start, seed=seed)
        literal = case_feasibilities(solution.schedule)
        summary = solution.summary
        assert summary.makespan_bound <= summary.makespan <= start.summary.makespan, seed
        assert summary.case_feasibility == pytest.approx(literal, abs=1e-9), seed
        assert sum(literal) >= 2.4 - 1e-9 and min(literal) >= problem.floors[0] - 1e-9, seed


def test_integrated_proves_a_small_optimum():
    summary = solve(
        problem_of("service-desk", 5, 3, "per-case"), "integrated", time_limit=120
    ).summary
    assert summary.optimal
    assert summary.makespan == summary.makespan_bound == 248


def test_a_sacrificed_case_is_named_and_a_floor_saves_it():
    certain = Scenario("certain", "s", Activity("A"), {"R": {"A": 5}})
    summary = solve(problem_of(certain, 3, 2), "integrated", time_limit=60).summary
    assert (summary.makespan, len(summary.sacrificed)) == (10, 1)
    assert summary.sacrificed[0] in summary.warnings[0]
    assert "min_case_feasibility=0.5" in summary.warnings[0]
    fair = solve(problem_of(certain, 3, 2, min_feasibility=0.5), "integrated", time_limit=60)
    assert (fair.summary.makespan, fair.summary.warnings) == (15, ())


def test_overlaps_meet_deadlines_that_nothing_else_can():
    problem = problem_of(OPTIONAL, 3, 2.95, deadline=5)
    with pytest.raises(UnreachableError, match=r"deadline.*method='integrated'"):
        solve(problem, "decomposed", time_limit=60)
    summary = solve(problem, "integrated", time_limit=60).summary
    assert (summary.makespan, summary.expected_feasible) == (5, pytest.approx(2.971))


def test_impossible_is_told_apart_from_not_found():
    with pytest.raises(UnreachableError, match="proven"):
        solve(problem_of(OPTIONAL, 3, 2.99, deadline=5), "integrated", time_limit=60)
    with pytest.raises(NoScheduleFoundError, match=r"may exist.*The bottleneck is"):
        solve(problem_of("bpic17w", 50, 40, deadline=700), "integrated", time_limit=0.3)


@pytest.mark.parametrize("method", ["baseline", "decomposed", "integrated"])
def test_a_deadline_under_the_fastest_path_names_the_case(method):
    tree = Choice((Sequence((Activity("A"), Activity("A"))), Silent()), (1.0, 0.0))
    cases = CaseRequest("relaxed"), CaseRequest("rush", release=3, deadline=12)
    with pytest.raises(UnreachableError, match=r"'rush'.* 9 s.*takes 10 s"):
        solve(Model(replace(OPTIONAL, tree=tree), cases, 1, "per-case"), method)


def test_a_search_that_is_left_out_is_not_left_out_in_silence(monkeypatch):
    monkeypatch.setattr("solvers.methods.integrated.method._MOST_SEARCHED_SLOTS", 10)
    summary = solve(problem_of(OPTIONAL, 20, 19.9), "integrated", time_limit=60).summary
    assert summary.expected_feasible >= 19.9 - 1e-9
    assert "search for overlaps was left out for 20 slots" in summary.warnings[0]


def test_ctrl_c_gives_the_best_so_far(caplog):
    class InterruptAtFirstProgress(logging.Handler):
        def emit(self, record):
            if record.getMessage().startswith("Best so far") and not raised:
                raised.append(int(record.getMessage().split()[-2].replace(",", "")))
                signal.raise_signal(signal.SIGINT)

    raised, handler, logger = [], InterruptAtFirstProgress(), logging.getLogger("overbook")
    problem = problem_of("bpic17w", 12, 9)
    start = solve(problem, "decomposed", time_limit=0.2)
    caplog.set_level(logging.INFO, "overbook")
    logger.addHandler(handler)
    try:
        solution = solve(problem, "integrated", time_limit=120, start=start)
    finally:
        logger.removeHandler(handler)
    assert solution.summary.interrupted
    assert solution.summary.makespan <= raised[0] < start.summary.makespan
    assert certify(solution.schedule).lower >= 9


def test_unequal_plans_for_a_probability_are_not_called_optimal_if_leaner_ones_exist():
    a = Activity("A")
    tree = Choice((a, Sequence((a, a)), a), (1 / 3, 1 / 3, 1 / 3))
    problem = problem_of(Scenario("s", "s", tree, {"R": {"A": 1}}), 2, 1, "per-case")
    summary = solve(replace(problem, probability=0.9), "decomposed", work_limit=5).summary
    # One case with all four slots, each needed one time in three, would do.
    assert summary.optimal == (summary.superfluous < 8 / 3 + 1e-6)
