"""The derivative against all paths of a tree, with their orders, listed from the definitions."""

import random
from collections import Counter
from itertools import product

import pytest

from scenarios.process import Process
from scenarios.progress.derivative import mixed
from scenarios.progress.elapsed import without_lapsed
from scenarios.progress.rest import Rest
from scenarios.progress.standing import Moment, after_work, at_moment
from scenarios.schedule import Slot
from scenarios.tree import Activity, Choice, Loop, Parallel, Sequence, Silent, activities
from tests.support.booking import maybe, whole_plan
from tests.support.generate import random_plan, random_tree, with_odds_by_round

A, B, C, W = map(Activity, "ABCW")


def interleavings(first, second):
    if not first or not second:
        return [first + second]
    return [first[0] + rest for rest in interleavings(first[1:], second)] + [
        second[0] + rest for rest in interleavings(first, second[1:])
    ]


def words(node, longest, hidden=""):
    """Each word with the summed chances of the paths and orders that spell it."""

    def joined(firsts, seconds, merge=lambda a, b: [a + b]):
        found = Counter()
        for (a, p), (b, q) in product(firsts.items(), seconds.items()):
            for word in merge(a, b) if len(a + b) <= longest else ():
                found[word] += p * q
        return found

    if not node.children:
        return Counter({"" if isinstance(node, Silent) or node.name in hidden else node.name: 1.0})
    parts = [words(child, longest, hidden) for child in node.children]
    found = Counter()
    if isinstance(node, Choice):
        for p, part in zip(node.p, parts, strict=True):
            found.update(joined({"": p}, part))
    elif isinstance(node, Loop):
        going, again, rounds = parts[0], joined(parts[1], parts[0]), 1
        while sum(going.values()) > 1e-15:
            found.update(joined({"": 1 - node.redo_chance(rounds)}, going))
            going, rounds = joined(joined({"": node.redo_chance(rounds)}, going), again), rounds + 1
    else:
        found = parts[0]
        for part in parts[1:]:
            found = joined(found, part, *[interleavings] * isinstance(node, Parallel))
    return +found


def left_after(tree, trace, waits="", plan=None):
    slots = (Slot("?", "R", start, start + 1) for start in range(10**6))
    rest = Rest.blank(tree) if plan is None else Rest.booked(tree, plan, slots)
    work = [Slot(name, "R", time, time + 1) for time, name in enumerate(trace)]
    return after_work(rest, work, Process(tree, {}, waits=dict.fromkeys(waits, 40)))


def shares(weights):
    return {word: weight / sum(weights.values()) for word, weight in weights.items()}


@pytest.mark.parametrize("waits", ["", "C"])
def test_what_is_left_has_the_paths_that_go_on_from_the_trace(waits):
    rng, compared = random.Random(5), 0
    for _ in range(250):
        tree = with_odds_by_round(rng, random_tree(rng, rng.randint(2, 6), "ABC"))
        whole = words(tree, 5, waits)
        for word in rng.sample(sorted(whole), min(2, len(whole))):
            trace = word[: rng.randint(1, 3)]
            found = left_after(tree, trace, waits, random_plan(rng, tree))
            expected = {w[len(trace) :]: p for w, p in whole.items() if w.startswith(trace)}
            left = words(found.rest.node, 5 - len(trace), waits)
            assert not found.doubts
            assert shares(left) == pytest.approx(shares(expected), abs=1e-9), (tree, trace)
            compared += len(expected) > 1
    assert compared > 150


def test_lapsed_first_steps_rule_out_the_paths_that_begin_with_them():
    rng, compared = random.Random(6), 0
    for _ in range(400):
        tree = with_odds_by_round(rng, random_tree(rng, rng.randint(2, 5), "ABC"))
        if "Parallel" in repr(tree) or "A" not in activities(tree):
            continue
        names = iter(range(10**6))
        rest = Rest.booked(tree, random_plan(rng, tree), (Slot("", "R", n, n) for n in names))
        readings = without_lapsed(rest, lambda leaf: leaf.activity == "A")
        left = words(mixed(readings).node, 4) if readings else {}
        chance = sum(reading.chance for reading in readings)
        for word, whole in words(tree, 4).items():
            # A path that begins with an A which is not planned has let no booking pass.
            if not word.startswith("A"):
                assert chance * left[word] == pytest.approx(whole, abs=1e-9), tree
            compared += word.startswith("A") and chance * left.get(word, 0) < whole / 2
    assert compared > 100


def test_an_ambiguous_trace_weighs_its_branches():
    tree = Choice((Sequence((A, B)), Sequence((A, maybe(A), C)), B), (0.1, 0.6, 0.3))
    assert words(left_after(tree, "A").rest.node, 3) == pytest.approx(
        {"B": 1 / 7, "C": 3 / 7, "AC": 3 / 7}
    )


def test_readings_share_the_bookings_that_they_end_with():
    tree = Sequence((maybe(A), maybe(A), B))
    rest = left_after(tree, "A", plan=whole_plan(tree)).rest
    assert [leaf.activity for leaf in rest.leaves()] == ["A", "B"]


def ready_at(now, tree, trace):
    process = Process(tree, {}, waits={"W": 40})
    standing = left_after(tree, trace, "W", whole_plan(tree))
    rest = at_moment(standing, 0, process, Moment(now, 0, {}, False), True).rest
    return {leaf.activity: leaf.ready for leaf in rest.leaves()}


def test_a_wait_that_has_begun_holds_back_only_what_follows_it():
    assert ready_at(10, Sequence((A, W, B)), "A") == {"B": 41}
    assert set(ready_at(1, Sequence((A, W, B)), "A")) == {"W", "B"}
    assert ready_at(10, Sequence((A, Parallel((Sequence((W, B)), C)))), "A") == {"B": 41, "C": 1}
    assert ready_at(10, Sequence((A, Parallel((W, C)), B)), "AC") == {"B": 41}
    assert ready_at(10, Sequence((A, Loop(Sequence((W, B)), Silent(), 0.0))), "A") == {"B": 41}


@pytest.mark.parametrize(
    ("trace", "left", "doubt"),
    [("B", "C", "too early"), ("AA", "BC", "no place"), ("AX", "BC", "no place")],
)
def test_a_row_that_does_not_fit_is_named_and_got_past(trace, left, doubt):
    found = left_after(Sequence((A, B, C)), trace)
    assert words(found.rest.node, 3) == {left: 1}
    assert len(found.doubts) == 1 and doubt in found.doubts[0] and trace[-1] in found.doubts[0]
