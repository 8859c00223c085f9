import numpy as np
import pytest
from scipy import stats

from scenarios.plan import LEAF, Plan, repeat
from scenarios.process import Process
from scenarios.tree import Choice, Loop, Silent
from simulator.draws import ROOT_PLACE, draw_runs, split_chances, thresholds
from simulator.engines.fast import FastEngine
from simulator.engines.outcomes import Reason, unpack
from simulator.statistics.tally import tally
from tests.support.booking import A, B, C, book, example

SKILLS = {"Ann": {"A": 1, "B": 1, "C": 1}}


def test_branches_come_up_with_their_probabilities():
    p = (0.2, 0.0, 0.5, 0.3, 0.0)
    tree = Choice((Silent(),) * 5, p)
    drawn = [
        draws[0].branch(0, ROOT_PLACE) for draws in draw_runs([Process(tree, {})], 0, range(20_000))
    ]
    counts = np.bincount(drawn, minlength=5)
    assert counts[1] == counts[4] == 0
    assert stats.chisquare(counts[[0, 2, 3]], [4000, 10_000, 6000]).pvalue > 1e-3


@pytest.mark.parametrize("rare", range(3))
def test_a_branch_of_one_in_100_000_comes_up_at_that_rate(rare):
    p = np.roll([1e-5, 0.3, 0.7 - 1e-5], rare).tolist()
    plan = Plan(tuple(None if branch == rare else LEAF for branch in range(3)))
    schedule = book(
        Choice((A, B, C), tuple(p)), SKILLS, *[[("Ann", t)] * 2 for t in range(10)], plan=plan
    )
    counted = tally(FastEngine.of(schedule, "release", 0), range(10**7), workers=1)
    assert counted.failed[Reason.UNPLANNED_BRANCH].sum() == pytest.approx(1000, abs=120)


def test_thresholds_keep_tiny_chances_and_certainty():
    assert thresholds(np.array([0, 2.0**-60, 0.5, 1])).tolist() == [0, 16, 2**63, 2**64 - 1]
    assert split_chances(Choice((A, B, C), (0.5, 1e-18, 0.5))) == (0.5, 2e-18)


def _loop_fates(iterations, seed, cases=4, runs=40_000):
    tree = Loop(A, Silent(), 0.5)
    slots = [[("Ann", 9 * case + t) for t in range(iterations)] for case in range(cases)]
    schedule = book(tree, SKILLS, *slots, plan=repeat(LEAF, LEAF, iterations))
    return unpack(FastEngine.of(schedule, "release", seed).run(range(runs)).feasible, runs)


def test_cases_runs_and_seeds_are_independent():
    rows = [_loop_fates(1, seed) for seed in (0, 1, 2**64 - 1)]
    rows += [np.roll(rows[0], shift, axis=1) for shift in (1, 64)]
    correlations = np.corrcoef(np.concatenate(rows))
    assert np.abs(correlations - np.eye(len(correlations))).max() < 4.5 / np.sqrt(40_000)


def test_draws_depend_neither_on_the_plan_nor_on_later_cases():
    short, longer = _loop_fates(2, seed=3), _loop_fates(3, seed=3, cases=6)[:4]
    assert (short <= longer).all()
    assert (short.mean(), longer.mean()) == pytest.approx((0.75, 0.875), abs=0.005)


def test_a_run_is_the_same_from_wherever_the_count_starts():
    tree = Choice((A, B), (0.5, 0.5))

    def branches(runs):
        return [
            draws[1].branch(0, ROOT_PLACE) for draws in draw_runs([Process(tree, {})] * 2, 0, runs)
        ]

    assert branches(range(200))[70:] == branches(range(70, 200))


def test_a_seed_gives_the_runs_that_it_gave_in_the_first_release():
    totals = FastEngine.of(example("bpic17w-50-cases"), "release", 7).run(range(12)).totals
    assert totals.tolist() == [39, 42, 40, 37, 42, 42, 42, 41, 44, 37, 31, 39]


@pytest.mark.parametrize(("iterations", "beyond"), [(1, 0.9), (2, 0.9), (3, 0.18), (5, 0.045)])
def test_a_loop_goes_round_with_the_odds_of_each_round(iterations, beyond):
    tree, runs = Loop(A, Silent(), 0.5, q_first=(0.9, 1.0, 0.2)), 200_000
    slots = [("Ann", t) for t in range(iterations)]
    schedule = book(tree, SKILLS, slots, plan=repeat(LEAF, LEAF, iterations))
    failed = tally(FastEngine.of(schedule, "release", 0), range(runs), workers=1).failed
    assert stats.binomtest(failed[Reason.TOO_MANY_ITERATIONS, 0], runs, beyond).pvalue > 1e-3
