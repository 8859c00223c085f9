import random
from itertools import product

import pytest

from scenarios import limits
from scenarios.discovery import Replayer
from scenarios.errors import InputError
from scenarios.plan import LEAF, Plan
from scenarios.tree import Activity, Choice, Loop, Parallel, Sequence, Silent
from scenarios.unrolled import unroll
from tests.support.generate import random_plan, random_tree
from tests.support.languages import language

A, B = Activity("A"), Activity("B")
WORDS = ["".join(word) for length in range(5) for word in product("ABC", repeat=length)]


def distance(first, second):
    """The insertions and deletions that turn one word into the other."""
    row = list(range(len(second) + 1))
    for done, letter in enumerate(first, start=1):
        above, row = row, [done]
        for at, other in enumerate(second):
            row.append(above[at] if letter == other else 1 + min(above[at + 1], row[at]))
    return row[-1]


@pytest.mark.parametrize("seed", range(60))
def test_exactly_the_trees_traces_are_explained(seed):
    tree = random_tree(random.Random(seed), leaves=5, labels="ABC")
    traces, replayer = language(tree, 4), Replayer(tree)
    for word in WORDS:
        plan = replayer.explain(word)
        assert (plan is not None) == (word in traces)
        if plan is not None:
            assert sorted(unroll(tree, plan).activities) == sorted(word)
            assert word in language(tree, 4, plan)


@pytest.mark.parametrize("seed", range(60))
def test_a_plan_suffices_for_exactly_its_own_traces(seed):
    rng = random.Random(seed)
    tree = random_tree(rng, leaves=5, labels="ABC")
    plan = random_plan(rng, tree)
    replayer = Replayer(tree, within=plan)
    assert {word for word in WORDS if replayer.explain(word)} == language(tree, 4, plan)


@pytest.mark.parametrize("seed", range(40))
def test_alignments_have_the_fewest_deviations(seed):
    rng = random.Random(seed)
    tree = random_tree(rng, leaves=4, labels="ABC")
    replayer = Replayer(tree)
    for word in rng.sample(WORDS[:40], 6):
        alignment = replayer.align(word)
        traces = language(tree, len(word) + alignment.deviations)
        assert alignment.deviations == min(distance(word, trace) for trace in traces)


def test_the_likeliest_reading_wins_but_any_reading_can_fit_a_plan():
    tree = Choice((A, A), (0.2, 0.8))
    assert Replayer(tree).explain("A") == Plan((None, LEAF))
    assert Replayer(tree, within=Plan((LEAF, None))).explain("A") == Plan((LEAF, None))


def test_a_loop_of_silent_steps_does_not_spin():
    tree = Loop(Choice((Silent(), A), (0.5, 0.5)), Silent(), 0.99)
    assert Replayer(tree).explain("").iterations == 1
    assert Replayer(tree).explain("A" * 3000).iterations == 3000


def test_a_wide_parallel_block_is_aligned():
    names = [f"task {number}" for number in range(40)]
    tree = Sequence((Parallel(tuple(map(Activity, names))), B))
    trace = [*names[:4:-1], names[-1], names[-2], "B"]
    assert Replayer(tree).align(trace).deviations == 5 + 2


def test_too_many_readings_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_REPLAY_STATES", 100)
    branches = tuple(Sequence((A, Activity(f"end {number}"))) for number in range(12))
    with pytest.raises(InputError, match="over 100 ways"):
        Replayer(Parallel(branches)).explain("A" * 12)
