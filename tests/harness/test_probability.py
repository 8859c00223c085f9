"""The chance constraint, against enumeration and against runs that it never saw."""

import random
from dataclasses import replace
from itertools import product
from math import prod

import pytest
from scipy.stats import binom

import overbook
from harness import chances
from reports.questions import how_often
from solvers.chance.counts import are_independent, however_dependent, if_independent
from tests.support.generate import random_schedule

SHOP = {"scenario": "repair-shop", "cases": 20, "target": 16, "work_limit": 0.4, "workers": 1}


def test_the_tail_is_that_of_all_outcomes_and_markov_is_under_it():
    rng = random.Random(0)
    for _ in range(100):
        ps = [rng.choice([0, 1, 0.5, rng.random()]) for _ in range(rng.randint(1, 7))]
        least = rng.randint(0, len(ps))
        truth = sum(
            prod(p if passes else 1 - p for p, passes in zip(ps, outcome, strict=True))
            for outcome in product([0, 1], repeat=len(ps))
            if sum(outcome) >= least
        )
        assert if_independent(ps, least) == pytest.approx(truth, abs=1e-12)
        together = sorted(ps)[-least] if least else 1  # if one draw decides all cases
        assert however_dependent(ps, least) <= min(truth, together) + 1e-12


def test_cases_count_as_independent_just_if_they_share_no_time():
    rng, seen = random.Random(1), set()
    for _ in range(200):
        cases = random_schedule(rng, slack=12).cases
        shares = any(
            a.resource == b.resource and a.start < b.end and b.start < a.end
            for k, case in enumerate(cases)
            for other in cases[:k]
            for a, b in product(case.slots, other.slots)
        )
        assert are_independent(cases, [0.5] * len(cases)) != shares
        seen.add(shares)
    assert seen == {True, False}


def test_without_overlaps_the_probability_is_exact_and_the_plans_are_no_larger_than_needed():
    even = overbook.solve(**SHOP, method="decomposed", probability=0.86)
    assert even.probability == pytest.approx(binom.sf(15, 20, 0.86))
    assert (even.probability_runs, even.case_feasibility[0]) == (None, pytest.approx(0.86))
    mixed = overbook.solve(**SHOP, method="decomposed", probability=0.9, plan="per-case")
    assert 0.9 <= mixed.probability < 0.92
    found = overbook.validate(mixed, policy="hold", confidence=0.9999)
    assert found.at_least.low < mixed.probability < found.at_least.high


@pytest.fixture(scope="module")
def overbooked():
    return overbook.solve(**SHOP, probability=0.9)


def test_with_overlaps_the_limit_is_close_under_the_truth(overbooked, tmp_path):
    overbooked.save(tmp_path / "s.json")
    found = overbook.validate(tmp_path / "s.json", policy="hold", runs=2_000_000)
    assert overbooked.probability_runs
    assert 0.9 <= overbooked.probability == found.probability < found.at_least.high < 0.93
    assert (found.verdict, found.target_verdict) == ("holds", "met")


@pytest.mark.parametrize("policy", ["hold", "release", "wait"])
def test_both_engines_count_the_same_runs(overbooked, policy):
    fast, simpy = (
        overbook.validate(overbooked, policy=policy, engine=engine, runs=60)
        for engine in ("fast", "simpy")
    )
    assert fast.at_least == simpy.at_least
    assert fast.at_least.mean == sum(fast.feasible_runs[16:]) / 60
    assert (fast.probability is None) == (policy == "wait")


def test_a_false_claim_is_refuted(overbooked):
    found = overbook.validate(replace(overbooked.schedule, probability=0.95), policy="hold")
    assert (found.verdict, found.target_verdict) == ("refuted", "missed")
    assert "at least 16 cases with a probability of 0.95" in found.refutations[0]


def test_a_search_that_was_misled_gives_no_false_promise(monkeypatch):
    honest = chances._sampler

    def flattering(seed, workers):
        sample = honest(seed, workers)
        return lambda schedule: sample(schedule)[[0, *range(len(schedule.cases))]]

    monkeypatch.setattr(chances, "_sampler", flattering)
    solution = overbook.solve(**SHOP, probability=0.9)
    assert overbook.validate(solution, policy="hold").at_least.high > solution.probability >= 0.9


def test_the_limit_is_three_errors_under_runs_that_the_search_never_saw(monkeypatch):
    simulate, streams, histograms = chances._histogram, [], []

    def recorded(schedule, runs, seed, stream, workers):
        streams.append(stream)
        histograms.append(simulate(schedule, runs, seed, stream, workers))
        return histograms[-1]

    monkeypatch.setattr(chances, "_histogram", recorded)
    found = overbook.solve(**SHOP, probability=0.9)
    assert len(set(streams)) == len(streams) > 1
    hits = histograms[-1][16:].sum()
    assert binom.sf(hits - 1, found.probability_runs, found.probability) <= 0.001


def test_the_baseline_claims_nothing_that_it_misses_and_certainty_is_out_of_reach():
    solution = overbook.solve(**SHOP, method="baseline", probability=0.9)
    assert solution.probability == pytest.approx(binom.sf(15, 20, 0.56))
    assert solution.schedule.probability is None
    assert "short of the 90% asked" in str(solution)
    with pytest.raises(overbook.UnreachableError, match="a loop can always go round"):
        overbook.solve(**SHOP, probability=1)


def test_a_mean_is_told_from_a_promise():
    assert how_often(binom.sf(15, 20, 0.8)) == "about two times in three"
    solution = overbook.solve(**SHOP, method="decomposed", plan="per-case")
    assert "of 20 means at least 16 only about" in str(overbook.validate(solution))
