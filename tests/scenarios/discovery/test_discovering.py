import os
import random
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from itertools import count
from math import sqrt

import pytest

from scenarios import limits
from scenarios.discovery import DiscoveryOptions, Replayer, discover
from scenarios.discovery.mining import mine_tree
from scenarios.discovery.probabilities import Fit
from scenarios.errors import InputError
from scenarios.files.scenario_file import read_scenario, scenario_from_json, scenario_to_json
from scenarios.logs import read_log
from scenarios.logs.notes import Notes
from scenarios.models import write_ptml
from scenarios.spread import Spread
from scenarios.tree import Activity, Choice, Loop, Sequence, describe, walk
from tests.support.generate import random_tree
from tests.support.logs import draw_trace, log_of, noted, play_out, shifts
from tests.support.paths import ROOT

SAMPLE = ROOT / "examples" / "repair-log.csv"


def marked(node, numbers):
    """`node` with a new activity at each leaf and around each operator, so traces tell all."""
    if not node.children:
        return Activity(str(next(numbers)))
    first, *rest = children = tuple(marked(child, numbers) for child in node.children)
    inner = (
        Loop(first, *rest, node.q) if isinstance(node, Loop) else replace(node, children=children)
    )
    return Sequence((Activity(str(next(numbers))), inner))


@pytest.mark.parametrize("seed", range(15))
def test_a_played_out_tree_gives_its_probabilities_back(seed):
    rng = random.Random(seed)
    tree = marked(random_tree(rng, leaves=5), count())
    fit = Fit(Replayer(tree), Counter(draw_trace(rng, tree) for _ in range(500)))
    assert fit.fitness == 1 and not fit.misfits
    for true, found in zip(walk(tree), walk(fit.tree()), strict=True):
        if isinstance(true, Choice | Loop) and (visits := sum(found.counts)):
            pairs = (
                [(true.q, found.q)] if isinstance(true, Loop) else zip(true.p, found.p, strict=True)
            )
            for chance, estimate in pairs:
                assert abs(estimate - chance) <= 4.5 * sqrt(chance * (1 - chance) / visits)


@pytest.mark.parametrize("seed", range(15))
def test_without_noise_every_trace_fits_and_every_event_is_counted(seed):
    rng = random.Random(seed)
    tree = Sequence((Activity("S"), random_tree(rng, leaves=7, labels="ABCDEF")))
    log = log_of(*(draw_trace(rng, tree) for _ in range(30)))
    scenario, summary = discover(log)
    assert (summary.fitness, summary.fitting_cases) == (1, 30)
    assert 30 * expected_events(scenario.tree) == pytest.approx(len(log.events))
    assert scenario_from_json(scenario_to_json(scenario)) == scenario


def expected_events(node):
    below = [expected_events(child) for child in node.children]
    if isinstance(node, Choice):
        return sum(p * events for p, events in zip(node.p, below, strict=True))
    if isinstance(node, Loop):
        return (below[0] + node.q * below[1]) / (1 - node.q)
    return sum(below) + isinstance(node, Activity)


def test_the_sample_log_is_the_repair_shop_played_out():
    shop, log = read_scenario("repair-shop"), read_log(SAMPLE)
    assert list(log) == list(play_out(random.Random(1), shop, 200))
    scenario, summary = discover(log)
    assert list(map(describe, walk(scenario.tree))) == list(map(describe, walk(shop.tree)))
    assert summary.notes == ()
    plain = discover(replace(log, repaired=False), DiscoveryOptions(miner="inductive")).scenario
    for resource, durations in shop.resources.items():
        assert dict(plain.resources[resource]) == pytest.approx(dict(durations), rel=0.1)


def test_the_tree_depends_on_neither_the_hash_seed_nor_the_order_of_cases():
    rng = random.Random(0)
    logs = [
        [tuple(rng.choices("ABCDEFG", k=rng.randint(1, 5))) for _ in range(6)] for _ in range(20)
    ]
    script = (
        "from collections import Counter; from scenarios.discovery.mining import mine_tree\n"
        "from scenarios.logs.notes import Notes\n"
        f"print([mine_tree(Counter(log), 0, Notes()) for log in {logs}])"
    )
    elsewhere = subprocess.check_output(
        [sys.executable, "-c", script],
        env=os.environ | {"PYTHONHASHSEED": "1"},
        cwd=ROOT,
        text=True,
    )
    assert elsewhere.strip() == str([mine_tree(Counter(log[::-1]), 0, Notes()) for log in logs])


def test_noise_drops_rare_behaviour_and_says_so():
    scenario, summary = discover(log_of(*["ABC"] * 19, "AC"), DiscoveryOptions(noise=0.2))
    assert scenario.tree == Sequence(tuple(map(Activity, "ABC")))
    assert summary.fitness == pytest.approx(1 - 1 / (59 + 20 * 3))
    assert (summary.fitting_cases, noted(summary)["aligned_cases"]) == (19, 1)


def test_a_model_gives_the_tree_and_the_log_its_figures(tmp_path):
    a, b, x = map(Activity, "abX")
    model = Sequence((a, Choice((Sequence((b, a)), Loop(x, b, 0.5)), (0.5, 0.5))))
    write_ptml(model, tmp_path / "model.ptml")
    options = DiscoveryOptions(model=tmp_path / "model.ptml")
    scenario, summary = discover(log_of("ABA", "ABA", "ABZA"), options)
    assert scenario.tree.children[1].counts == (3, 0)
    assert scenario.resources == {"Ann": {"A": 60, "B": 60}, "Anyone for X": {"X": 60}}
    assert {"unmodelled_activities", "unseen_activities", "unreached_decisions"} < {*noted(summary)}
    with pytest.raises(InputError, match="none of its activities"):
        discover(log_of("Q"), options)


WEEK = shifts(
    (0, "Ann", "A", 10), (0, "Bo", "A", 50),
    (1, "Ann", "A", 20), (1, "Cy", "B", 7),
    (2, "Ann", "A", 90), (2, "Bo", "A", 70), (2, "Cy", "B", 0), (2, "Di", "B", 3),
)  # fmt: skip


def test_the_representative_day_covers_every_activity_nearest_the_mean_head_count():
    scenario, summary = discover(replace(WEEK, repaired=False), DiscoveryOptions(miner="inductive"))
    assert (summary.day, summary.resources, summary.log_resources) == ("2027-01-12", 2, 4)
    assert scenario.resources == {"Ann": {"A": 20}, "Cy": {"B": 4}}
    assert scenario.spread["Ann"]["A"] == Spread(3, 1.0897)
    assert (summary.durations, summary.thin_durations) == (2, 2)


def test_all_resources_or_a_given_day():
    assert len(discover(WEEK, DiscoveryOptions(resources="all")).scenario.resources) == 4
    scenario, summary = discover(WEEK, DiscoveryOptions(resources="2027-01-11"))
    assert (list(scenario.resources), noted(summary)["added_resources"]) == (["Ann", "Bo", "Cy"], 1)
    with pytest.raises(InputError, match="nearest day with work is 2027-01-13"):
        discover(WEEK, DiscoveryOptions(resources="2027-02-01"))


def test_rare_skills_go_but_no_activity_is_left_without_a_resource():
    scenario, summary = discover(WEEK, DiscoveryOptions(min_observations=3, resources="all"))
    assert scenario.resources == {"Ann": {"A": 44}, "Cy": {"B": 3}}
    assert noted(summary).items() >= {"rare_skills": 3, "rare_activities": 1}.items()


def test_a_log_without_resources_gets_stand_ins_and_durations_are_at_least_one_unit():
    log = shifts((0, "", "A", 10), (0, "", "B", 170))
    scenario, summary = discover(log, DiscoveryOptions(time_unit="min"))
    assert scenario.resources == {"Anyone for A": {"A": 1}, "Anyone for B": {"B": 3}}
    assert noted(summary).items() >= {"stand_ins": 2, "raised_durations": 1}.items()


def test_too_many_activities_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LOG_ACTIVITIES", 2)
    with pytest.raises(InputError, match=r"3 different activities.*`activity_column`"):
        discover(log_of("ABC"))


@pytest.mark.parametrize(
    "wrong",
    [
        {"noise": 2},
        {"min_observations": 0},
        {"resources": "monday"},
        {"time_unit": "weeks"},
        {"miner": "alpha"},
    ],
)
def test_wrong_options_are_named(wrong):
    with pytest.raises(InputError, match=f"`{next(iter(wrong))}`"):
        DiscoveryOptions(**wrong)
