import random
from itertools import combinations

import pytest

from scenarios.plan import LEAF, Plan, repeat
from scenarios.tree import Activity, Choice, Loop, Parallel, Sequence, Silent, walk
from scenarios.unrolled import unroll
from tests.support.generate import random_plan, random_tree
from tests.support.paper import outcomes

A, B, C, D = map(Activity, "ABCD")


def random_plans():
    rng = random.Random(1)
    for _ in range(150):
        tree = random_tree(rng, rng.randint(1, 5))
        yield tree, random_plan(rng, tree, iterations=2)


def test_need_is_the_chance_of_the_outcomes_that_visit_a_slot():
    for tree, plan in random_plans():
        need, listed = unroll(tree, plan).need, outcomes(tree, plan)
        expected = [sum(o.tail_p for o in listed if slot in o.visited) for slot in range(len(need))]
        assert need == pytest.approx(expected)


def test_slots_are_exclusive_when_no_outcome_visits_both():
    for tree, plan in random_plans():
        unrolled, listed = unroll(tree, plan), outcomes(tree, plan)
        for pair in combinations(range(len(unrolled.need)), 2):
            assert unrolled.exclusive(*pair) == all(not {*pair} <= o.visited for o in listed)


def test_steps_point_at_their_tree_nodes():
    for tree, plan in random_plans():
        nodes = list(walk(tree))
        assert all(nodes[step.index] is step.node for step in unroll(tree, plan).steps)


def test_a_loop_unrolls_into_a_chain():
    unrolled = unroll(Loop(A, B, 0.5), repeat(LEAF, LEAF, 3))
    assert unrolled.activities == tuple("ABABA")
    assert unrolled.need == (1, 0.5, 0.5, 0.25, 0.25)
    assert unrolled.predecessors == ((), (0,), (1,), (2,), (3,))


@pytest.mark.parametrize(
    ("middle", "parts", "predecessors"),
    [
        (Parallel((B, C)), (LEAF, LEAF), ((), (0,), (0,), (1, 2))),
        (Choice((B, C), (0.5, 0.5)), (LEAF, LEAF), ((), (0,), (0,), (1, 2))),
        (Choice((B, C), (0.5, 0.5)), (None, LEAF), ((), (0,), (1,))),
        (Choice((B, C), (0.5, 0.5)), (None, None), ((), (0,))),
        (Parallel((Silent(), C)), (LEAF, LEAF), ((), (0,), (1,))),
    ],
)
def test_precedence_passes_through_branches(middle, parts, predecessors):
    plan = Plan((LEAF, Plan(parts), LEAF))
    assert unroll(Sequence((A, middle, D)), plan).predecessors == predecessors
