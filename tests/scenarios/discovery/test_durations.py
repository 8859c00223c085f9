import random
from dataclasses import replace

import numpy as np
import pytest

from scenarios.discovery import DiscoveryOptions, discover
from scenarios.files.scenario_file import scenario_from_json, scenario_to_json
from scenarios.spread import Spread
from tests.support.logs import shifts

RANKS = (np.arange(20_000) + 0.5) / 20_000


def learnt(seconds, **options):
    log = shifts(*((0, name, "A", each) for name in seconds for each in seconds[name]))
    return discover(log, DiscoveryOptions(**options)).scenario


def draws(scenario, resource):
    return scenario.spread[resource]["A"].at(RANKS, scenario.resources[resource]["A"])


def long_tailed(seed, median, count):
    rng = random.Random(seed)
    return [round(median * rng.lognormvariate(0, 1.2)) + 1 for _ in range(count)]


def test_quantiles_are_those_of_own_sightings_with_ten_of_everybodys():
    seconds = {"Ann": long_tailed(0, 600, 970), "Bo": long_tailed(1, 200, 30)}
    scenario = learnt(seconds)
    mixture = seconds["Bo"] * 100 + seconds["Ann"] + seconds["Bo"]
    for p, time in scenario.spread["Bo"]["A"].quantiles:
        assert np.mean(np.array(mixture) <= time) == pytest.approx(p, abs=0.03)
    assert scenario.resources["Bo"]["A"] == round(dict(scenario.spread["Bo"]["A"].quantiles)[0.5])
    assert scenario_from_json(scenario_to_json(scenario)) == scenario


def test_quantiles_of_few_sightings_lean_to_neither_side():
    quantiles = dict(learnt({"Ann": [100, 200, 300, 400, 500]}).spread["Ann"]["A"].quantiles)
    assert [quantiles[p] for p in (0.1, 0.5, 0.9)] == [100, 300, 500]


def test_three_lucky_sightings_do_not_make_somebody_quick():
    scenario = learnt({"Ann": list(range(500, 700)), "Lucky": [5, 6, 7]})
    assert 500 < scenario.resources["Lucky"]["A"] < 600
    spread = scenario.spread["Lucky"]["A"]
    assert (spread.observations, spread.cv) == (3, 0.1667)


def test_one_huge_duration_adds_no_more_than_itself_to_the_mean():
    seconds = [*long_tailed(0, 60, 5000), 80_000]
    assert draws(learnt({"Ann": seconds}), "Ann").mean() == pytest.approx(np.mean(seconds), 0.06)


def test_quantiles_are_in_the_time_unit():
    seconds = {"Ann": long_tailed(0, 3600, 200)}
    in_minutes = draws(learnt(seconds, time_unit="min"), "Ann")
    assert in_minutes == pytest.approx(draws(learnt(seconds), "Ann") / 60, abs=0.52)


def test_durations_that_never_differ_stay_certain():
    scenario = learnt({"Quick machine": [60] * 8, "Slow machine": [150] * 20})
    assert scenario.resources == {"Quick machine": {"A": 60}, "Slow machine": {"A": 150}}
    assert scenario.spread["Quick machine"]["A"] == Spread(8, 0)
    assert not scenario.process.varies
    assert not learnt({"Ann": [59, 60, 61], "Bo": [62]}, time_unit="min").process.varies


def test_without_repairs_a_resource_keeps_its_own_median():
    log = shifts(*((0, "Ann", "A", each) for each in range(500, 700)), (0, "Lucky", "A", 6))
    assert discover(replace(log, repaired=False)).scenario.resources["Lucky"]["A"] == 6
