from dataclasses import replace
from functools import cache

import pytest

from scenarios.discovery import DiscoveryOptions, Replayer, discover
from scenarios.files.scenario_file import read_scenario
from scenarios.logs import LogOptions, read_log
from scenarios.schedule import CaseRequest
from scenarios.tree import Choice, Loop, describe, walk
from solvers.budget import Budget
from solvers.model.model import Model
from solvers.planning import feasibility, plan_cases
from tests.support.logs import noted
from tests.support.paths import FIXTURES, PUBLIC_DATA, needs_public_data

LOGS = PUBLIC_DATA / "logs"


@cache
def public_log(name):
    return read_log(LOGS / name)


def chances(tree):
    decisions = [node for node in walk(tree) if isinstance(node, Choice | Loop)]
    return [p for node in decisions for p in (node.p if isinstance(node, Choice) else [node.q])]


def test_the_built_in_scenario_matches_one_made_independently():
    ours, reference = read_scenario("bpic17w"), read_scenario(FIXTURES / "scenarios/bpic17w.json")
    assert list(map(describe, walk(ours.tree))) == list(map(describe, walk(reference.tree)))
    assert chances(ours.tree) == pytest.approx(chances(reference.tree), abs=1e-12)
    assert list(ours.resources.items()) == list(reference.resources.items())
    assert "van Dongen" in ours.source


@needs_public_data
def test_the_built_in_scenario_is_what_the_papers_miner_makes_without_repairs():
    built_in = read_scenario("bpic17w")
    log = read_log(LOGS / "BPIC_2017_W.csv.gz", LogOptions(repairs=False))
    scenario, summary = discover(log, DiscoveryOptions(miner="inductive"))
    assert replace(scenario, name=built_in.name, source=built_in.source) == built_in
    assert (summary.cases, summary.events, summary.log_resources) == (30_276, 240_854, 148)


@needs_public_data
@pytest.mark.parametrize(
    ("year", "figures"),
    [
        (2017, {0.6: (0.601, 0.639, 0.672), 0.8: (0.801, 0.853, 0.886)}),
        (2012, {0.6: (0.613, 0.592, 0.540), 0.8: (0.800, 0.779, 0.739)}),
    ],
)
def test_the_share_of_real_traces_that_fit_a_plan(year, figures):
    logs = [read_log(LOGS / f"BPIC_{year}_W_{period}.csv.gz") for period in ("train", "test")]
    scenario = discover(logs[0], DiscoveryOptions(miner="inductive")).scenario
    for target, expected in figures.items():
        problem = Model(scenario, (CaseRequest("case"),), target, "uniform", max_iterations=10)
        (plan,) = plan_cases(problem, Budget.of(600)).plans
        explain = Replayer(scenario.tree, within=plan).explain
        shares = [
            sum(map(bool, map(explain, log.traces.values()))) / len(log.traces) for log in logs
        ]
        assert (feasibility(scenario.tree, plan), *shares) == pytest.approx(expected, abs=5e-4)


@needs_public_data
def test_one_process_in_four_files():
    from_csv, from_xes = public_log("running-example.csv"), public_log("running-example.xes")
    assert list(from_csv) == list(from_xes)
    mined = discover(from_csv).scenario
    for model in ("running-example.ptml", "running-example.bpmn"):
        scenario, summary = discover(from_csv, DiscoveryOptions(model=LOGS / model))
        assert sorted(chances(scenario.tree)) == sorted(chances(mined.tree))
        assert (scenario.resources, summary.fitness) == (mined.resources, 1)


@needs_public_data
def test_start_and_complete_events_make_no_false_loops():
    scenario, summary = discover(public_log("repairExample.xes.gz"))
    loops = [node for node in walk(scenario.tree) if isinstance(node, Loop)]
    assert not any("Analyze Defect" in map(describe, walk(loop)) for loop in loops)
    assert (summary.events, noted(summary)["unfinished"]) == (7734, 1)


@needs_public_data
def test_a_hard_log_with_and_without_noise():
    log = public_log("AcademicCredentials.csv.gz")
    whole, filtered = (discover(log, DiscoveryOptions(noise=noise)) for noise in (0, 0.2))
    assert 0.95 < filtered.summary.fitness < whole.summary.fitness == 1
    assert len(list(walk(filtered.scenario.tree))) < len(list(walk(whole.scenario.tree)))
    assert noted(whole.summary).items() >= {"zero_durations": 1534, "zero_lengths": 737}.items()


@needs_public_data
def test_the_hours_of_a_real_office_shorten_only_its_longest_work():
    name = "BPIC_2012_W_train.csv.gz"
    log, written = public_log(name), read_log(LOGS / name, LogOptions(repairs=False))
    assert [period.days for period in log.working_hours] == [(0, 1, 2, 3, 4), (5,)]
    worked, elapsed = log.events["seconds"], written.events["seconds"]
    assert (worked <= elapsed).all() and (worked == elapsed).mean() > 0.95
    assert worked.max() < 86_400 < elapsed.max()
