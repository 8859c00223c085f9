import random

from scenarios.discovery.replay import Replayer
from scenarios.files.scenario_file import read_scenario
from scenarios.tree import Loop, Sequence, Silent
from simulator.worlds.ambiguity import has_one_reading
from tests.support.booking import A, B, maybe
from tests.support.generate import random_tree
from tests.support.logs import draw_path, draw_trace


def test_where_there_is_one_reading_replay_finds_the_path_that_was_taken():
    clear = 0
    for seed in range(600):
        rng = random.Random(seed)
        tree = random_tree(rng, rng.randint(2, 6), labels=[f"a{n}" for n in range(40)])
        if has_one_reading(tree):
            clear += 1
            replayer = Replayer(tree)
            for path in (draw_path(rng, tree) for _ in range(8)):
                assert replayer.explain(draw_trace(rng, tree, path)) == path, seed
    assert clear > 200


def test_which_trees_have_one_reading():
    assert has_one_reading(read_scenario("bpic17w").tree)
    assert has_one_reading(Loop(Sequence((A, maybe(B))), Silent(), 0.5))
    assert not has_one_reading(Loop(Sequence((maybe(A), B)), Silent(), 0.5))
    assert not has_one_reading(Loop(Loop(A, Silent(), 0.5), Silent(), 0.5))
    assert not has_one_reading(Sequence((maybe(A), maybe(A))))
