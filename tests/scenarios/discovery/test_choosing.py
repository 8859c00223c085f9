"""The candidates, and the choice among them."""

import logging
import random
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

import overbook
from scenarios.discovery import DiscoveryOptions, Replayer, discover
from scenarios.discovery.candidates import Candidate, of_own_shapes
from scenarios.discovery.comparison import Judge
from scenarios.discovery.lean_plans import share_within
from scenarios.discovery.probabilities import Fit
from scenarios.discovery.rounds import loop_by_round
from scenarios.discovery.tuning import tuned
from scenarios.files.tree_json import tree_from_json, tree_to_json
from scenarios.scenario import Scenario
from scenarios.tree import Activity, Choice, Loop, Parallel, Sequence, Silent, walk
from solvers.planning import feasibility
from solvers.planning.lean import lean_plans
from tests.support.generate import random_tree
from tests.support.logs import draw_trace, log_of

A, B = Activity("A"), Activity("B")


def worst_error(tree, variants):
    plans = lean_plans(tree, (0.6, 0.8))
    return max(abs(share_within(tree, plan, variants) - promised) for plan, promised in plans)


@pytest.mark.parametrize("seed", range(10))
def test_the_quick_replay_agrees_with_the_full_one(seed):
    tree = random_tree(random.Random(seed), leaves=6, labels="ABC")
    ((plan, promised),) = lean_plans(tree, [0.7])
    assert promised == pytest.approx(feasibility(tree, plan)) and promised >= 0.7 - 1e-9
    for replayer in (Replayer(tree), Replayer(tree, plan)):
        for word in (word for size in range(5) for word in product("ABCX", repeat=size)):
            assert replayer.fits(word) == (replayer.explain(word) is not None)


@pytest.mark.parametrize("seed", range(10))
def test_every_candidate_explains_every_trace_and_can_be_stored(seed):
    rng = random.Random(seed)
    tree = Sequence((Activity("S"), random_tree(rng, leaves=6, labels="ABCDE")))
    variants = Counter(draw_trace(rng, tree)[:30] for _ in range(80))
    for candidate in of_own_shapes(variants, None, lean_plans):
        learnt = candidate.learn(variants)
        assert all(map(Replayer(learnt).explain, variants))
        assert tree_to_json(tree_from_json(tree_to_json(learnt))) == tree_to_json(learnt)


def test_rounds_get_their_own_odds_only_on_evidence():
    steady = loop_by_round(A, Silent(), {rounds: 1024 >> rounds for rounds in range(1, 11)})
    assert (steady.q_first, steady.q) == ((), pytest.approx(0.5, abs=0.01))
    twice = loop_by_round(A, Silent(), {1: 100, 2: 810, 3: 81, 4: 9})
    assert (*twice.q_first, twice.q) == pytest.approx((0.9, 0.1), abs=0.01)
    assert loop_by_round(A, Silent(), {2: 4}).q_first == ()


def test_tuning_mends_the_promise_of_loops_that_depend_on_each_other():
    rng = random.Random(0)
    loops = Sequence((Loop(A, Silent(), 0.5), Loop(B, Silent(), 0.5)))
    hard = Sequence(tuple(replace(loop, q=0.8) for loop in loops.children))
    easy = Sequence(tuple(replace(loop, q=0.2) for loop in loops.children))
    variants = Counter(draw_trace(rng, rng.choice([easy, hard])) for _ in range(4000))
    counted = Fit(Replayer(loops), variants).tree(by_round=True)
    assert worst_error(tuned(counted, variants, lean_plans), variants) < 0.012
    assert worst_error(counted, variants) > 0.03


def test_where_the_start_tells_the_end_the_chosen_model_is_true_and_the_papers_is_not():
    rng = random.Random(0)
    paths, odds = ["AXC", "BXD", "EXF"], [0.5, 0.32, 0.18]
    log, unseen = log_of(*rng.choices(paths, odds, k=1000)), dict(zip(paths, odds, strict=True))
    scenario, summary = discover(log, None, lean_plans)
    assert summary.comparison.chosen == "prefix tree"
    assert worst_error(scenario.tree, unseen) < 0.04
    paper = discover(log, DiscoveryOptions(miner="inductive"), lean_plans)
    assert worst_error(paper.scenario.tree, unseen) > 0.1 and not paper.summary.comparison


def test_a_model_that_learns_its_cases_by_heart_is_found_out():
    def by_heart(variants):
        seen = tuple(Activity(name) for (name,) in variants)
        return Choice(seen, (1 / len(seen),) * len(seen))

    judge = Judge([(f"step {case}",) for case in range(60)], {}, lean_plans)
    trial = judge.choose([Candidate("by heart", by_heart)])[1].trials[0]
    assert trial.error == pytest.approx(-0.9)


def test_where_the_inductive_tree_is_right_it_is_kept():
    rng, (c, d) = random.Random(0), map(Activity, "CD")
    tree = Sequence((Parallel((A, Loop(B, Silent(), 0.3))), Choice((c, d), (0.7, 0.3))))
    log = log_of(*(draw_trace(rng, tree) for _ in range(300)))
    assert discover(log, None, lean_plans).scenario.tree == discover(log).scenario.tree


def test_a_given_noise_settles_the_shape_and_leaves_the_odds_to_compare():
    log = log_of(*["ABB"] * 60, *["AB"] * 20)
    scenario, summary = discover(log, DiscoveryOptions(noise=0.1), lean_plans)
    assert all(trial.name.startswith("inductive") for trial in summary.comparison.trials)
    (loop,) = (node for node in walk(scenario.tree) if isinstance(node, Loop))
    assert (loop.q_first, loop.q) == ((0.75,), 0)


def test_the_output_says_what_was_compared_or_that_the_log_is_too_small():
    def printed(cases):
        return str(overbook.discover(log_of(*["AB", "AC"] * (cases // 2)).events))

    assert "too few to hold some out" in printed(48) and "prefix tree" not in printed(48)
    assert "prefix tree" in printed(50) and "Model: inductive; it books the least" in printed(50)


def test_plans_of_thousands_of_slots_are_explained_before_solving(caplog, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("harness.commands.solve.solve_request", stop)
    for q, warns in ((0.97, True), (0.5, False)):
        tree = Loop(Sequence((A, Loop(B, Silent(), q))), Silent(), q)
        scenario = Scenario("loops", "s", tree, {"Ann": {"A": 1, "B": 1}})
        caplog.clear()
        with caplog.at_level(logging.WARNING), pytest.raises(KeyboardInterrupt):
            overbook.solve(scenario, cases=1)
        assert ("the loop of A, B is booked for" in caplog.text) == warns
