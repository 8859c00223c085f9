import random
from datetime import timedelta

import pytest

from scenarios.discovery import DiscoveryOptions, Replayer, discover
from scenarios.logs import Event
from scenarios.tree import Activity, Parallel, Sequence, kind, walk
from tests.support.generate import random_tree
from tests.support.logs import MONDAY, draw_trace, log_of_events, noted


def timed(*cases, who=None):
    """Each case lists (activity, first minute, last minute). Everybody has their own activity."""
    events = (
        Event(f"c{day}", name, who or name, *(MONDAY + timedelta(day, minutes=m) for m in span))
        for day, case in enumerate(cases)
        for name, *span in case
    )
    return log_of_events("log", events)


def written(node):
    if not node.children:
        return node.name if isinstance(node, Activity) else "-"
    parts = list(map(written, node.children))
    return f"{kind(node)[0]}({' '.join(sorted(parts) if kind(node) == 'choice' else parts)})"


def shape(*cases, **options):
    return written(discover(timed(*cases, **options)).scenario.tree)


AT_ONCE = [("A", 0, 60), ("B", 5, 65), ("Z", 70, 80)]
IN_TURN = [("A", 0, 30), ("B", 30, 65), ("Z", 70, 80)]


@pytest.mark.parametrize(
    ("case", "tree"),
    [
        (AT_ONCE, "s(p(A B) Z)"),
        (IN_TURN, "s(A B Z)"),
        ([("A", 0, 31), ("B", 30, 60)], "s(A B)"),
        ([("A", 0, 60), ("B", 5, 60), ("C", 10, 50)], "p(A B C)"),
        ([("A", 0, 60), ("B", 5, 20), ("C", 25, 50), ("Z", 60, 70)], "s(p(A s(B C)) Z)"),
        ([("A", 0, 20), ("B", 5, 60), ("C", 25, 50)], "p(s(A C) B)"),
        ([("A", 0, 20), ("B", 5, 35), ("C", 25, 50), ("D", 40, 60)], "s(p(A B) p(C D))"),
    ],
)
def test_overlaps_become_parallel_blocks(case, tree):
    assert shape(*[case] * 5) == tree


def test_only_usual_overlaps_count():
    assert shape(*[AT_ONCE] * 4, *[IN_TURN] * 16) == "s(A B Z)"
    assert shape(*[AT_ONCE] * 14, *[IN_TURN] * 6) == "s(p(A B) Z)"
    assert shape(AT_ONCE, *[IN_TURN[::2]] * 19) == "s(A c(- B) Z)"


def test_one_persons_overlapping_work_stays_in_order():
    assert shape(*[AT_ONCE] * 5, who="Ann") == "s(A B Z)"


def test_optional_and_repeated_work_keeps_its_probabilities():
    scenario, summary = discover(timed(*[AT_ONCE] * 6, *[AT_ONCE[::2]] * 2))
    assert written(scenario.tree) == "s(p(A c(- B)) Z)"
    assert sorted(scenario.tree.children[0].children[1].p) == [0.25, 0.75]
    assert noted(summary)["concurrent_activities"] == 2
    twice = [*AT_ONCE[:2], ("R", 70, 80), ("A", 90, 150), ("B", 95, 155), ("Z", 160, 170)]
    assert shape(*[AT_ONCE, twice] * 3) == "s(l(p(A B) R) Z)"


def test_a_branch_that_waits_keeps_its_choice_in_order():
    waiting = [("A", 0, 60), ("C", 60, 65), ("Z", 70, 80)]
    assert shape(*[AT_ONCE, waiting] * 5) == "s(A c(B C) Z)"


@pytest.mark.parametrize("seed", range(20))
def test_every_trace_still_fits(seed):
    rng = random.Random(seed)
    tree = Sequence((Activity("S"), Activity("T"), random_tree(rng, leaves=6, labels="ABCDEF")))
    length = {name: rng.choice([5, 15, 35]) for name in "TABCDEF"} | {"S": 15}
    traces = [draw_trace(rng, tree) for _ in range(25)]
    log = timed(*([(a, 10 * n, 10 * n + length[a]) for n, a in enumerate(t)] for t in traces))
    scenario, summary = discover(log)
    ordered = discover(log, DiscoveryOptions(miner="inductive")).scenario.tree
    assert ordered.children[:2] == (Activity("S"), Activity("T"))
    assert scenario.tree != ordered and any(isinstance(n, Parallel) for n in walk(scenario.tree))
    assert summary.fitting_cases == 25 and all(map(Replayer(scenario.tree).explain, traces))
