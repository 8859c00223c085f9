from dataclasses import replace

import pytest

from scenarios.plan import LEAF, Plan
from scenarios.tree import Choice, Loop, Sequence, Silent
from simulator.options import StressOptions
from simulator.stress import stress
from tests.support.booking import A, B, C, book, covers

SKILLS = {"Ann": {"A": 1, "B": 1, "C": 1}}


def tree(p=0.9, q=0.4):
    return Sequence((Choice((A, B), (p, 1 - p)), Loop(C, Silent(), q)))


def stressed(target=None, **options):
    """One case that is feasible with the chance p (1 - q²)."""
    plan = Plan((Plan((LEAF, None)), Plan((LEAF,) * 3)))
    schedule = book(tree(), SKILLS, [("Ann", t) for t in range(3)], plan=plan, target=target)
    return stress(schedule, StressOptions(runs=100_000, confidence=0.999, **options))


def test_drifts_multiply_the_odds():
    _, loops, _, branches = stressed(0.7, stresses=("loops", "branches"), levels=(1,)).results
    assert covers(loops.simulated, 0.9 * (1 - (4 / 7) ** 2))
    assert covers(loops.change, 0.9 * (0.4**2 - (4 / 7) ** 2))
    assert covers(branches.simulated, 9 / 11 * 0.84)
    assert loops.target_missed


def test_another_world_gives_its_own_probabilities():
    world = book(tree(0.5, 0.1), SKILLS, [("Ann", 0), ("Ann", 0), ("Ann", 1)]).scenario
    found = stressed(world=replace(world, name="next year"))
    assert covers(found.results[1].simulated, 0.5 * 0.99)
    assert len(found.results) == 2


def test_the_breaking_point_is_where_the_target_is_missed():
    found = stressed(0.9 * 0.75, stresses=("loops",))  # q = 1/2 has 1.5 times the odds of 0.4
    assert found.breaking_point_low < 0.5 < found.breaking_point_high
    assert found.breaking_point == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(("target", "point"), [(None, None), (0, None), (0.9, 0)])
def test_a_breaking_point_needs_a_target_that_can_be_missed(target, point):
    assert stressed(target, stresses=("loops",)).breaking_point == point


def test_nodes_are_ranked_by_what_their_drift_costs():
    loop, choice = stressed(stresses=("branches",)).nodes
    assert (loop.node, choice.drift) == ("loop of C", "odds of B +50%")
    assert covers(loop.change, 0.9 * (0.75 - 0.84))
    assert covers(choice.change, (0.9 / 1.05 - 0.9) * 0.84)


def test_the_odds_of_every_round_drift_and_a_world_may_have_other_rounds():
    def booked(loop):
        return book(loop, SKILLS, [("Ann", t) for t in range(3)], plan=Plan((LEAF,) * 5))

    schedule = booked(Loop(C, Silent(), 0.5, q_first=(0.8,)))
    world = booked(Loop(C, Silent(), 0.1, q_first=(0.5, 1.0, 0.6, 0.0))).scenario
    options = StressOptions(stresses=("loops",), levels=(1,), world=world, confidence=0.999)
    model, other, _, drifted = (one.simulated for one in stress(schedule, options).results)
    assert covers(model, 1 - 0.8 * 0.5**2)
    assert covers(other, 1 - 0.5 * 0.6)
    assert covers(drifted, 1 - 8 / 9 * (2 / 3) ** 2)
