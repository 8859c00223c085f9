import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

from scenarios import limits
from scenarios.discovery import discover, mining
from scenarios.discovery.shortcuts import directly_follows, shortcuts
from scenarios.logs.notes import Notes
from tests.support.generate import random_tree
from tests.support.logs import draw_trace, log_of, noted


def test_the_quicker_graph_is_pm4pys():
    from pm4py.util.compression.util import discover_dfg_uvcl

    rng = random.Random(0)
    log = Counter(tuple(rng.choices(range(5), k=rng.randrange(5))) for _ in range(200))
    ours, theirs = directly_follows(log), discover_dfg_uvcl(log)
    for part in ("graph", "start_activities", "end_activities"):
        assert getattr(ours, part) == getattr(theirs, part)


def test_the_trees_are_those_of_pm4py_alone(monkeypatch):
    rng = random.Random(0)
    logs = [
        Counter(tuple(rng.choices("ABCDEF", k=rng.randint(1, 6))) for _ in range(size))
        for size in range(2, 30)
    ]
    for _ in range(20):
        tree = random_tree(rng, 3)
        logs.append(Counter(draw_trace(rng, tree) for _ in range(20)))

    def trees():
        return [mining.mine_tree(log, noise, Notes()) for log in logs for noise in (0, 0.2)]

    ours = trees()
    monkeypatch.setattr(mining, "shortcuts", nullcontext)
    assert ours == trees()


def test_a_tangle_beyond_the_limit_gives_a_looser_tree_that_still_fits(monkeypatch):
    tangle = log_of("ABCD", "BADC", "CABD", "DCAB", "ACCD", "BDDA")
    assert "loose_tree" not in noted(discover(tangle).summary)
    monkeypatch.setattr(limits, "MAX_MINING_EFFORT", 0)
    summary = discover(tangle).summary
    assert (summary.fitness, "loose_tree" in noted(summary)) == (1, True)


def test_overlapping_threads_leave_pm4py_as_it_was():
    from pm4py.objects.dfg import util

    original = util.get_transitive_relations
    second_in, first_out = threading.Event(), threading.Event()

    def second():
        with shortcuts(Notes()):
            second_in.set()
            first_out.wait()

    with ThreadPoolExecutor() as pool:
        with shortcuts(Notes()):
            later = pool.submit(second)
            second_in.wait(0.2)
        first_out.set()
        later.result()
    assert util.get_transitive_relations is original


def test_another_thread_uses_pm4py_undisturbed():
    from pm4py.objects.dfg import util

    graph = directly_follows({("Ask", "Pay"): 1})  # ours takes only numbers
    expected = util.get_transitive_relations(graph)
    with shortcuts(Notes()), ThreadPoolExecutor() as pool:
        assert pool.submit(util.get_transitive_relations, graph).result() == expected
