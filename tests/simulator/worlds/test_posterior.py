import pytest
from scipy import stats

from scenarios.plan import LEAF, Plan
from scenarios.tree import Choice, Loop, Sequence, Silent
from simulator.options import StressOptions
from simulator.stress import stress
from tests.support.booking import A, B, C, book, covers, maybe

SKILLS = {"Ann": {"A": 1, "B": 1, "C": 1}}


def uncertain(schedule, level):
    options = StressOptions(stresses=("probabilities",), levels=(level,), confidence=0.999)
    return stress(schedule, options)


def test_all_cases_of_a_run_share_one_draw_from_the_posterior():
    tree = Choice((A, B, C), (0.2, 0.7, 0.1), (2, 7, 1))
    schedule = book(tree, SKILLS, *[[("Ann", t)] for t in range(20)], plan=Plan((None, LEAF, None)))
    result, truth = uncertain(schedule, 1).results[1], stats.betabinom(20, 7.5, 4)
    assert covers(result.simulated, truth.mean())
    assert result.spread == pytest.approx(truth.std(), rel=0.03)


def test_a_smaller_log_leaves_a_loop_less_certain():
    tree = Sequence((Loop(A, Silent(), 0.2, (80, 20)), maybe(Silent())))
    plan = Plan((Plan((LEAF,) * 3), Plan((LEAF, None))))
    found = uncertain(book(tree, SKILLS, [("Ann", 0), ("Ann", 1)], plan=plan), 20)
    assert covers(found.results[1].simulated, (1 - stats.beta(1.5, 4.5).moment(2)) / 2)
    assert "without visit counts" in found.notes[0]


def test_each_round_is_as_uncertain_as_the_visits_that_got_to_it_allow():
    # Of 10 visits, 2 went round again, and those 2 made 4 more decisions.
    tree = Loop(A, Silent(), 0.5, (10, 4), q_first=(0.2,))
    schedule = book(tree, SKILLS, [("Ann", t) for t in range(3)], plan=Plan((LEAF,) * 5))
    beyond = stats.beta(2.5, 8.5).mean() * stats.beta(2.5, 2.5).moment(2)
    options = StressOptions(stresses=("probabilities",), levels=(1,), runs=10**6, confidence=0.999)
    assert covers(stress(schedule, options).results[1].simulated, 1 - beyond)
