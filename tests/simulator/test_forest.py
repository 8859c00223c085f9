from dataclasses import replace

import pytest

from scenarios.bound import Bound
from scenarios.errors import InputError
from scenarios.plan import LEAF, Plan
from scenarios.tree import Choice, Loop, Sequence, Silent, walk
from simulator.backtest import backtest, backtest_traces, explain
from simulator.forest import Forest
from simulator.options import SimulationOptions, StressOptions
from simulator.stress import stress
from tests.support.booking import A, B, C, book, covers
from tests.support.logs import log_of
from tests.support.mixed import joined

SKILLS = {"Ann": {"A": 1, "B": 1, "C": 1}}
LOOP = Loop(C, Silent(), 0.2, (8, 2))
SHORT = book(LOOP, SKILLS, [("Ann", 0)])
LONG = book(
    Sequence((Choice((A, B), (0.9, 0.1)), LOOP)),
    SKILLS,
    [("Ann", 5), ("Ann", 6)],
    plan=Plan((Plan((LEAF, None)), Plan((LEAF,)))),
)
MIXED = joined(SHORT, LONG)


def test_equal_subtrees_are_one_between_trees_and_two_within_a_tree():
    twice = book(Sequence((LOOP, LOOP)), SKILLS, [("Ann", 1), ("Ann", 2)])
    assert Forest(twice).nodes == list(walk(twice.scenario.tree))
    assert Forest(joined(twice, SHORT)).numbers == [[0, 1, 2, 3, 4, 5, 6], [1, 2, 3]]


def test_each_case_drifts_in_its_own_tree_and_a_shared_loop_is_ranked_once():
    options = StressOptions(stresses=("loops", "branches"), levels=(1,), confidence=0.999)
    found = stress(MIXED, options)
    model, loops, _, branches = (result.simulated for result in found.results)
    assert covers(model, 0.8 * 1.9)
    assert covers(loops, 2 / 3 * 1.9)
    assert covers(branches, 0.8 * (1 + 9 / 11))
    assert [risk.node for risk in found.nodes] == ["loop of C", "choice of A or B"]
    assert covers(found.nodes[0].change, (8 / 11 - 0.8) * 1.9)


def test_the_standard_set_takes_a_mixed_schedule():
    found = stress(MIXED, StressOptions(runs=1000, confidence=0.999))
    assert found.notes[-1].startswith("Decisions without visit counts")
    assert covers(found.recovery.failed, 2 - 0.8 * 1.9)


def test_a_world_and_a_log_need_one_tree():
    with pytest.raises(InputError, match=r"`world` needs one tree.*'case-1' and 'case-2'"):
        stress(MIXED, StressOptions(world=SHORT.scenario, runs=10))
    with pytest.raises(InputError, match="a backtest needs one tree"):
        backtest(MIXED, Bound((0, 0), (1, 1)), log_of("C"), SimulationOptions())


def test_the_common_tree_need_not_be_the_scenarios():
    schedule, bound = replace(MIXED, cases=MIXED.cases[1:]), Bound((0,), (1,))
    log, options = log_of("AC", "AC", "AC", "C"), SimulationOptions(runs=100)
    assert backtest(schedule, bound, log, options).plan_fit.mean == 0.75
    replayed = explain(schedule.scenario.tree, log)
    assert backtest_traces(schedule, bound, replayed, options).plan_fit.mean == 0.75
