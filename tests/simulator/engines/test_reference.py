"""The SimPy engine against exact answers: every possible draw is played, with its probability."""

import random
from itertools import product
from math import prod

import numpy as np
import pytest

from scenarios.plan import LEAF, Plan
from scenarios.tree import Choice, Loop, Parallel, Sequence, Silent, walk
from simulator.certainty import find_certainty
from simulator.engines.outcomes import Reason
from simulator.engines.reference import Run
from simulator.engines.route import Route
from simulator.plans import plan_chances
from tests.support.booking import EXPECTED, SMALL_EXAMPLES, A, B, C, book, example
from tests.support.generate import random_schedule
from tests.support.mixed import mixed_schedule
from tests.support.paper import case_feasibilities

SKILLS = {name: {"A": 2, "B": 4, "C": 3} for name in ("Ann", "Bob")}
NEVER_PLANNED = Choice((Silent(), Silent()), (0.0, 1.0))
DROPPED = Plan((LEAF, None))


class Scripted(dict):
    """Draws that are written down. Asking for one that is not raises a KeyError."""

    def branch(self, index, place):
        return self[index, place]

    def repeats(self, index, place, position):
        return self[index, place, position]


def every_draw(schedule, case, script=(), chance=1.0):
    try:
        Route(schedule.cases[case], schedule.unrolled[case], Scripted(script))
    except KeyError as missing:
        (question,) = missing.args
        node = list(walk(schedule.processes[case].tree))[question[0]]
        if isinstance(node, Choice):
            chances = node.p
        else:
            done = (question[2] + 1) // 2
            again = [*node.q_first, *[node.q] * done][done - 1]
            chances = 1 - again, again
        for answer, p in enumerate(chances):
            if p:
                yield from every_draw(schedule, case, (*script, (question, answer)), chance * p)
    else:
        yield Scripted(script), chance


def every_run(schedule, policy):
    options = [list(every_draw(schedule, case)) for case in range(len(schedule.cases))]
    for combination in product(*options):
        draws, chances = zip(*combination, strict=True)
        yield Run(schedule, list(draws), policy), prod(chances)


def feasibilities(schedule, policy):
    runs = every_run(schedule, policy)
    return sum(p * np.array([one is None for one in run.failures]) for run, p in runs)


def only_run(schedule, policy="release"):
    ((run, _),) = every_run(schedule, policy)
    return run.failures


@pytest.mark.parametrize("name", SMALL_EXAMPLES)
def test_the_examples_have_their_right_answers(name):
    schedule, expected = example(name), EXPECTED[name]
    for policy in ("hold", "release"):
        assert feasibilities(schedule, policy) == pytest.approx(expected[policy], abs=1e-12)
    together = sum(p for run, p in every_run(schedule, "release") if not any(run.failures))
    assert together == pytest.approx(expected["all_feasible_release"], abs=1e-12)


@pytest.mark.parametrize("seed", range(60))
def test_hold_gives_the_papers_bound_exactly(seed):
    schedule = random_schedule(
        random.Random(seed), cases=2 + seed % 2, leaves=4 - seed % 2, iterations=2
    )
    assert feasibilities(schedule, "hold") == pytest.approx(case_feasibilities(schedule), abs=1e-12)
    needed = sum(
        p * len(route.needed) for run, p in every_run(schedule, "hold") for route in run.routes
    )
    assert needed == pytest.approx(sum(sum(plan.need) for plan in schedule.unrolled))


@pytest.mark.parametrize(
    ("first", "second", "failure"),
    [
        (0, 2, None),
        (2, 0, None),
        (0, 1, (1, Reason.BLOCKED)),
        (1, 1, (1, Reason.BLOCKED)),
        (1, 0, (1, Reason.PREEMPTED)),
    ],
)
@pytest.mark.parametrize("policy", ["release", "hold"])
def test_the_earlier_case_wins_and_touching_is_no_overlap(first, second, failure, policy):
    assert only_run(book(A, SKILLS, [("Ann", first)], [("Ann", second)]), policy) == [None, failure]


def test_a_preempted_case_frees_its_other_resource_at_that_instant():
    slots = [("Ann", 1), ("Bob", 9)], [("Ann", 0), ("Bob", 0)], [("Ann", 9), ("Bob", 1)]
    schedule = book(Parallel((A, B)), SKILLS, *slots)
    assert only_run(schedule) == [None, (1, Reason.PREEMPTED), None]
    assert only_run(schedule, "hold")[2] == (1, Reason.BLOCKED)


def test_a_case_leaves_when_the_preceding_slot_ends_and_before_others_start():
    tree = Parallel((B, Sequence((A, NEVER_PLANNED))))
    plan = Plan((LEAF, Plan((LEAF, DROPPED))))

    def second_case(start):
        slots = [("Bob", 0), ("Ann", 0)], [("Bob", start), ("Ann", 20)]
        return only_run(book(tree, SKILLS, *slots, plan=plan))[1]

    assert second_case(1) == (1, Reason.BLOCKED)
    assert second_case(2) == (22, Reason.UNPLANNED_BRANCH)


def test_of_two_exits_at_one_instant_the_left_one_is_the_reason():
    tree = Sequence((Loop(C, Silent(), 0.25), NEVER_PLANNED))
    schedule = book(tree, SKILLS, [("Ann", 1)], plan=Plan((Plan((LEAF,)), DROPPED)))
    fates = {run.failures[0]: p for run, p in every_run(schedule, "release")}
    assert fates == {(4, Reason.TOO_MANY_ITERATIONS): 0.25, (4, Reason.UNPLANNED_BRANCH): 0.75}


def test_what_is_said_without_a_run_is_what_every_draw_gives():
    for seed in range(150):
        schedule = mixed_schedule(random.Random(seed), cases=2, leaves=2 + seed % 2)
        for case, plan in enumerate(schedule.unrolled):
            draws = every_draw(schedule, case)
            stays = sum(p for one, p in draws if not Route(schedule.cases[case], plan, one).leaves)
            assert plan_chances(plan).stays == pytest.approx(stays, abs=1e-12)
        certainty = find_certainty(schedule)
        for case, chance in enumerate(feasibilities(schedule, "hold")):
            assert (case in certainty.always) == (chance > 1 - 1e-12)
            assert case not in certainty.never or chance == 0
