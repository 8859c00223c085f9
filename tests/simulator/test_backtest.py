import random
from collections import Counter

import pytest

from scenarios.discovery import discover
from scenarios.errors import InputError
from scenarios.logs import read_log
from scenarios.plan import LEAF, Plan
from scenarios.schedule import CaseRequest
from scenarios.tree import Choice, Loop, Sequence, Silent
from simulator.backtest import backtest, backtest_traces, explain
from simulator.options import SimulationOptions
from simulator.worlds.traces import Traces
from solvers.model.model import Model
from tests.support.booking import EXPECTED, A, B, C, book, covers, exact_bound, example, maybe
from tests.support.logs import draw_trace, log_of
from tests.support.paths import PUBLIC_DATA, needs_public_data
from tests.support.solving import solve

SKILLS = {"Ann": {"A": 1, "B": 1, "C": 1}}
ONE_CASE = book(
    Sequence((Choice((A, B), (0.9, 0.1)), Loop(C, Silent(), 0.1))),
    SKILLS,
    [("Ann", 0), ("Ann", 1)],
    plan=Plan((Plan((LEAF, None)), Plan((LEAF,)))),
    target=0.8,
)


def run(schedule, *traces, **options):
    return backtest(schedule, exact_bound(schedule), log_of(*traces), SimulationOptions(**options))


def with_counts(schedule, variants, **options):
    traces = Traces(schedule.scenario.tree, variants)
    return backtest_traces(schedule, exact_bound(schedule), traces, SimulationOptions(**options))


def test_a_broken_promise_is_traced_to_its_loop():
    found = run(ONE_CASE, *["AC"] * 40, *["ACC"] * 45, *["BCC"] * 10, "CA", "CA", "AXC", "A", "Z")
    assert (found.traces, found.unexplained, found.plan_fit.mean) == (100, 5, 0.4)
    assert found.simulated.mean == pytest.approx(0.4, abs=0.005)
    assert found.promised_fit == pytest.approx(0.81)
    assert (found.promise_kept, found.target_verdict) == (False, "missed")
    breaks = [(one.node, round(one.promised, 9), one.observed.mean) for one in found.breaks]
    assert breaks == [("loop of C", 0.09, 0.45), ("choice of A or B", 0.1, 0.1)]


def test_more_runs_do_not_narrow_what_few_traces_leave_open():
    found = run(ONE_CASE, *["AC"] * 8, "BC", "ACC", runs=300_000)
    assert found.simulated.half_width == pytest.approx(found.plan_fit.half_width, rel=0.02)
    assert found.simulated.half_width > 0.25
    assert run(ONE_CASE, "AC", "AC").simulated.low < 0.2


def test_a_trace_fits_if_any_reading_of_it_does():
    tree = Sequence((maybe(A, 0.9), maybe(A, 0.1)))
    schedule = book(tree, SKILLS, [("Ann", 0)], plan=Plan((Plan((None, LEAF)), Plan((LEAF, LEAF)))))
    assert run(schedule, "A", "A", "A", "AA").plan_fit.mean == 0.75


def test_plan_fit_is_averaged_over_the_cases():
    found = with_counts(example("freed-slot"), {("A", "C"): 30, ("B", "C"): 10})
    assert found.plan_fit.mean == (0.75 + 1) / 2
    assert found.simulated.mean == 1  # the second case gets through exactly when the first does not


@pytest.mark.parametrize("name", ["shared-second-repair", "own-overlap"])
def test_traces_from_the_model_give_the_models_answer(name):
    schedule, rng = example(name), random.Random(0)
    variants = Counter(draw_trace(rng, schedule.scenario.tree) for _ in range(4000))
    found = with_counts(schedule, variants, confidence=0.999, runs=50_000)
    assert covers(found.simulated, sum(EXPECTED[name]["release"]))
    assert covers(found.plan_fit, found.promised_fit)


def test_the_interval_is_wider_where_one_trace_harms_many_cases():
    # After the first, a case is feasible only if neither it nor any earlier one takes A.
    tree = Choice((A, B), (0.1, 0.9))
    skills = {"Ann": {"A": 50, "B": 1}}
    schedule = book(tree, skills, *[[("Ann", 0), ("Ann", t)] for t in range(12)])

    def mean(p):
        return 1 + sum((1 - p) ** (case + 1) for case in range(1, 12))

    found = with_counts(schedule, {("A",): 200, ("B",): 1800}, policy="hold", runs=200_000)
    slope = (mean(0.0999) - mean(0.1001)) / 0.0002
    assert found.simulated.mean == pytest.approx(mean(0.1), abs=0.04)
    assert found.simulated.half_width == pytest.approx(1.96 * slope * (0.09 / 2000) ** 0.5, rel=0.1)
    assert found.simulated.half_width > 1.5 * 1.96 * 12 * (0.25 / 2000) ** 0.5


def test_a_log_of_another_process_is_refused():
    with pytest.raises(InputError, match="none of its activities"):
        run(ONE_CASE, "XY", "Z")


@needs_public_data
@pytest.mark.parametrize(
    ("year", "rows"),
    [
        (2017, {0.6: (0.601, 0.639, 0.672), 0.8: (0.801, 0.853, 0.886)}),
        (2012, {0.6: (0.613, 0.592, 0.540), 0.8: (0.800, 0.779, 0.739)}),
    ],
)
def test_plans_fit_the_public_logs_as_known(year, rows):
    logs = [read_log(PUBLIC_DATA / "logs" / f"BPIC_{year}_W_{x}.csv.gz") for x in ("train", "test")]
    scenario = discover(logs[0]).scenario
    explained = [explain(scenario.tree, log) for log in logs]
    for threshold, known in rows.items():
        problem = Model(scenario, (CaseRequest("only"),), threshold, "uniform", max_iterations=10)
        solution = solve(problem, "decomposed", time_limit=0.2)
        train, test = (
            backtest_traces(solution.schedule, solution.summary.bound, traces, SimulationOptions())
            for traces in explained
        )
        found = (train.promised_fit, train.plan_fit.mean, test.plan_fit.mean)
        assert found == pytest.approx(known, abs=0.001)


def test_the_promise_of_a_loop_follows_its_odds_by_round():
    tree = Loop(C, Silent(), 0.1, q_first=(0.9, 0.5))
    schedule = book(tree, SKILLS, [("Ann", 0), ("Ann", 1)], plan=Plan((LEAF,) * 3))
    found = run(schedule, "C", "CC", "CC", "CCC", runs=100)
    assert (found.promised_fit, found.plan_fit.mean) == (pytest.approx(0.55), 0.75)
