from dataclasses import replace
from math import exp, log, sqrt
from statistics import fmean, stdev

import numpy as np
import pytest
from scipy import stats

from reports.evaluation.documents import figures
from reports.evaluation.pairs import pairs
from reports.evaluation.staffing import staffing_effects
from reports.evaluation.summaries import standings
from tests.support.sweeps import done, evaluation, failed, on_time

MAKESPANS = {
    "decomposed": [100, 200, 50, 80],
    "integrated": [90, 170, 46, 70],
    "my:own": [101, 190, 55, 70],
}


def cells(makespans=MAKESPANS):
    """Two seeds, around each mean."""
    return [
        done(method, f"shop {number}", seed=seed, makespan=mean + 2 * seed - 1)
        for method, means in makespans.items()
        for number, mean in enumerate(means)
        for seed in (0, 1)
    ]


def test_a_pair_has_students_interval_over_settings_and_holms_correction():
    found = pairs(evaluation(*cells()))
    for pair in found:
        both = zip(MAKESPANS[pair.first], MAKESPANS[pair.second], strict=True)
        logs = [log(a / b) for a, b in both]
        mean, error = fmean(logs), stdev(logs) / sqrt(4)
        expected = [exp(mean + side * 3.182446 * error) - 1 for side in (0, -1, 1)]
        assert [pair.difference, pair.low, pair.high] == pytest.approx(expected, abs=1e-6)
        assert pair.p == pytest.approx(2 * stats.t.sf(abs(mean) / error, 3))
    least, middle, most = sorted(found, key=lambda pair: pair.p)
    assert (least.p_adjusted, middle.p_adjusted) == (3 * least.p, 2 * middle.p)
    assert most.p_adjusted == max(most.p, 2 * middle.p)
    assert [(p.wins, p.ties, p.losses) for p in found] == [(4, 0, 0), (2, 0, 2), (0, 1, 3)]


def test_equal_evidence_gets_the_same_correction():
    twins = MAKESPANS | {"my:own": MAKESPANS["integrated"]}
    one, other, _ = pairs(evaluation(*cells(twins)))
    assert one.p_adjusted == other.p_adjusted == 3 * one.p


def test_equal_methods_are_seldom_told_apart():
    rng = np.random.default_rng(0)
    sizes = rng.uniform(100, 9000, 6)
    alarms = 0
    for _ in range(150):
        noisy = {f"m:{k}": (sizes * rng.lognormal(0, 0.05, 6)).astype(int) for k in "abcd"}
        alarms += min(pair.p_adjusted for pair in pairs(evaluation(*cells(noisy)))) < 0.05
    assert alarms <= 14  # 5% would be 7.5, and 6 tests without a correction about 30


def test_a_miss_or_a_failure_loses_however_short_it_is():
    cheap = done("my:own", makespan=10, expected_feasible=3.9)
    study = evaluation(done(), cheap, done(seed=1), replace(failed("my:own"), seed=1))
    (pair,) = pairs(study)
    assert (pair.first, pair.losses, pair.paired, pair.difference) == ("my:own", 2, 0, None)
    assert [(own.method, own.best) for own in standings(study)] == [
        ("decomposed", 2),
        ("my:own", 0),
    ]


def test_only_methods_that_are_judged_alike_are_paired():
    assert pairs(evaluation(done(), on_time("punctual", 70))) == []
    (pair,) = pairs(evaluation(on_time("decomposed", 140, makespan=1), on_time("punctual", 70)))
    assert (pair.measure, pair.difference, pair.p) == ("finish", -0.5, None)


def test_a_change_of_staff_is_paired_by_seed_and_bracketed_by_the_bounds():
    before = [done(seed=k, makespan=m, makespan_bound=95) for k, m in enumerate((100, 110, 120))]
    after = [
        replace(done(scenario="more", seed=k, makespan=m, makespan_bound=70), base="shop")
        for k, m in enumerate((81, 90, 99))
    ]
    (effect,) = staffing_effects(evaluation(*before, *after))
    half_width = 4.302653 / sqrt(3)
    assert (effect.low, effect.high) == pytest.approx((-20 - half_width, -20 + half_width))
    assert (effect.proven_low, effect.proven_high) == (70 - 100, 81 - 95)


def test_a_profile_counts_settings_within_a_factor_and_a_miss_never():
    missing = [
        replace(cell, target=4.0, outcome=None, error="No") if cell.scenario == "shop 3" else cell
        for cell in cells({"my:own": MAKESPANS["my:own"]})
    ]
    study = evaluation(*cells({"integrated": MAKESPANS["integrated"]}), *missing)
    ours, theirs = figures(study)["profile"].axes[0].lines
    assert set(ours.get_ydata()) == {1}
    assert theirs.get_xdata()[:-1] == pytest.approx([1, 190 / 170, 101 / 90, 55 / 46])
    assert theirs.get_ydata().tolist() == [0, 0.25, 0.5, 0.75, 0.75]


def test_over_time_a_head_start_counts_and_figures_take_their_width():
    first = done(makespan=100, seconds=2.0, history=((0.1, 120), (0.5, 100)))
    second = done("integrated", makespan=80, makespan_bound=60, history=((0.0, 100), (1.0, 80)))
    drawn = figures(replace(evaluation(first, second), figure_width=3.3))
    decomposed, integrated, _, bound = drawn["anytime"].axes[0].lines
    assert decomposed.get_xydata()[:2].tolist() == [[0.1, 0.5], [0.5, 0.25]]
    assert integrated.get_xydata()[:2].tolist() == [[2, 0.25], [3, 0]]
    assert set(bound.get_ydata()) == {-0.25}
    assert {figure.get_figwidth() for figure in drawn.values()} == {3.3}
