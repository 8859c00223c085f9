"""The punctual method from request to certified promise."""

import random
import re
import signal
from dataclasses import replace
from math import exp, log1p, sqrt

import numpy as np
import pandas as pd
import pytest
from scipy.stats import beta, norm

import overbook
from harness import certifying
from harness.certifying import certified, lower_limits
from scenarios.plan import LEAF
from scenarios.scenario import Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.spread import Spread
from scenarios.tree import Activity, Loop, Sequence, Silent
from solvers.methods.punctual.descent import Descent
from solvers.solution import Solution, SolveSummary
from tests.support.timed import timed_schedule


def solve(scenario, **keywords):
    return overbook.solve(scenario, **{"method": "punctual", "time_limit": 0.7} | keywords)


def one_step(spread=None, people=1):
    spread = {f"R{k}": {"A": spread} for k in range(people)} if spread else {}
    skills = {f"R{k}": {"A": 1000} for k in range(people)}
    return Scenario("one step", "s", Activity("A"), skills, spread=spread)


def test_one_case_is_promised_the_quantile_of_its_duration():
    found = solve(one_step(Spread(cv=1.0)), cases=1, target=0.9)
    quantile = 1000 * exp(sqrt(log1p(1)) * norm.ppf(0.9))
    assert quantile <= found.finish <= 1.1 * quantile
    assert 0.9 <= found.expected_on_time <= norm.cdf(np.log(found.finish / 1000) / sqrt(log1p(1)))


def test_without_any_chance_everyone_can_be_promised():
    found = solve(one_step(people=2), cases=6, target="100%", tolerance="5min")
    assert (found.finish, found.expected_on_time, found.tolerance) == (3000, 6, 300)


def test_certainty_is_refused_where_durations_vary():
    with pytest.raises(overbook.UnreachableError, match="99%"):
        solve(one_step(Spread(cv=0.2)), cases=2, target="100%")


def test_everyone_is_booked_unless_the_floor_is_lifted():
    scenario, asked = one_step(Spread(cv=0.3)), {"cases": 6, "target": 3, "time_limit": 1.5}
    fair, unfair = solve(scenario, **asked), solve(scenario, min_case_feasibility=0, **asked)
    assert {case.min_feasibility for case in fair.schedule.cases} == {0.375}
    assert min(fair.case_on_time) >= 0.375 > min(unfair.case_on_time)
    assert unfair.finish < fair.finish


@pytest.mark.parametrize("seed", range(8))
def test_the_promise_holds_with_types_waits_windows_and_rules(seed):
    rng = random.Random(seed)
    scenario = timed_schedule(rng, resources=3).scenario
    scenario = replace(scenario, same_resource=(("A", "B"),) * (seed % 2))
    releases = [rng.randint(0, 9) for _ in range(4)]
    cases = pd.DataFrame({"id": list("abcd"), "release": releases, "deadline": [None, 400] * 2})
    cases["type"] = ["other", "rare", "other", None]
    found = solve(scenario, cases=cases, target=2.4, max_stay=[None, 150][seed % 3 == 0], seed=seed)
    assert found.schedule.expected_on_time == found.expected_on_time >= 2.4
    checked = overbook.validate(found.schedule, runs=20_000)
    assert (checked.policy, checked.verdict) == ("wait", "holds")
    assert checked.simulated.high >= 2.4
    assert all(case.high >= 0.45 for case in checked.cases)


def test_what_an_unreachable_target_offers_can_be_reached():
    scenario = one_step(Spread(cv=0.4))
    cases = pd.DataFrame({"id": list("abcd"), "deadline": 3300})
    with pytest.raises(overbook.UnreachableError, match="after their deadline") as refusal:
        solve(scenario, cases=cases, target=3.8, tolerance=2000)
    assert "bottleneck is 'R0'" in str(refusal.value)
    offer = re.search(r"`target=([\d.]+)` and `min_case_feasibility=([\d.]+)`", str(refusal.value))
    target, floor = map(float, offer.groups())
    found = solve(scenario, cases=cases, target=target, min_case_feasibility=floor, tolerance=2000)
    assert found.expected_on_time >= target > 2


def test_ctrl_c_gives_a_certified_schedule(monkeypatch):
    step = Descent._step

    def interrupted_step(self, *arguments):
        step(self, *arguments)
        if self._steps == 5:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Descent, "_step", interrupted_step)
    scenario = replace(one_step(Spread(cv=1.0)), tree=Sequence((Activity("A"),) * 2))
    found = solve(scenario, cases=4, workers=1, time_limit=3600)
    assert found.interrupted
    assert found.expected_on_time >= 3.2


@pytest.mark.parametrize("probability", [0.3, 0.9])
def test_a_chance_constraint_gets_the_quantile_of_the_order_statistic(probability):
    """Four cases on four people are independent, and the third to end is a beta variable."""
    scenario = one_step(Spread(quantiles=((0, 0.5), (1, 1000.5))), people=4)
    found = solve(scenario, cases=4, target=3, probability=probability, min_case_feasibility=0)
    earliest = 1000 * beta.ppf(probability, 3, 2)
    assert earliest <= found.finish <= 1.1 * earliest
    assert probability <= found.probability == found.schedule.probability
    assert found.probability <= beta.cdf(found.finish / 1000, 3, 2)


def test_a_horizon_books_those_that_fit_and_names_the_others():
    found = solve(one_step(Spread(cv=0.05), people=2), cases=9, horizon=3500)
    assert (found.finish, found.not_booked) == (3500, ("case-7", "case-8", "case-9"))
    assert found.makespan <= 3500
    assert found.expected_on_time > 5.95
    assert {case.deadline for case in found.schedule.cases} == {None}


def test_it_ends_no_later_than_the_schedule_that_it_starts_from(tmp_path):
    methods = ["decomposed", "punctual"]
    done = overbook.run("repair-shop", tmp_path, method=methods, time_limit=0.3, stress=False)
    solved = {name: found["solve"] for name, found in done.to_json()["methods"].items()}
    assert solved["punctual"]["finish"] <= solved["decomposed"]["makespan"]


@pytest.mark.parametrize("seed", range(3))
def test_a_limit_too_short_to_search_still_gives_a_promise(seed):
    found = overbook.solve("bpic17w-timed", cases=50, method="punctual", work_limit=0.01, seed=seed)
    assert found.expected_on_time >= 40
    assert max(case.slots[-1].start for case in found.schedule.cases) < 1.05 * found.finish


def test_a_work_limit_repeats_the_schedule():
    asked = {"cases": 6, "method": "punctual", "work_limit": 0.8, "workers": 2}
    first, second = (overbook.solve("bpic17w-timed", **asked).schedule for _ in range(2))
    assert first == second != overbook.solve("bpic17w-timed", seed=1, **asked).schedule


def lone_case(finish, target, runs):
    """On time with the chance finish / 1000, to within a half of a thousandth."""
    scenario = one_step(Spread(quantiles=((0, 0.5), (1, 1000.5))))
    case = Case("c", LEAF, (Slot("A", "R0", 0, 1000),))
    summary = SolveSummary.model_construct(target=target, on_time_runs=runs, seconds=0, workers=1)
    return Schedule(scenario, (case,), target, tolerance=0, finish=finish), summary


def test_a_finish_that_is_too_early_is_put_off():
    schedule, summary = lone_case(700, 0.8, 5000)
    found = certified(Solution(schedule, summary.model_copy(update={"seed": 0})))
    assert 800 <= found.schedule.finish == found.summary.finish <= 840
    assert 0.8 <= found.summary.expected_on_time <= found.schedule.finish / 1000


def test_a_floor_that_is_just_missed_does_not_pass_by_luck():
    schedule, summary = lone_case(599, 0.1, 1000)
    schedule = replace(schedule, cases=(replace(schedule.cases[0], min_feasibility=0.6),))
    for seed in range(20):
        found = certified(Solution(schedule, summary.model_copy(update={"seed": seed})))
        assert found.schedule.finish >= 600


def test_a_later_finish_is_not_certified_by_the_runs_that_chose_it(monkeypatch):
    draw, samples = certifying.on_time_ends, []

    def recorded(*arguments):
        samples.append(draw(*arguments))
        return samples[-1]

    monkeypatch.setattr(certifying, "on_time_ends", recorded)
    schedule, summary = lone_case(700, 0.8, 1000)
    certified(Solution(schedule, summary.model_copy(update={"seed": 0})))
    assert (samples[0] == samples[1][:1000]).mean() < 0.01


def test_odds_of_a_first_round_are_chance_too():
    scenario = replace(one_step(), tree=Loop(Activity("A"), Silent(), 0.0, q_first=(0.5,)))
    schedule, _ = lone_case(1000, 0.5, 100)
    limit, _ = lower_limits(replace(schedule, scenario=scenario), np.ones((100, 1), bool), 0.001)
    assert limit < 0.95


def test_the_limit_keeps_its_coverage_after_picking_and_retrying(monkeypatch):
    """At error rates 100 times as high, for finishes that all fall just short of the target."""
    rates = tuple(100 * rate for rate in certifying.ERROR_RATES)
    assert sum(certifying.ERROR_RATES) <= 0.001
    monkeypatch.setattr(certifying, "ERROR_RATES", rates)
    schedule, summary = lone_case(599, 0.6, 300)
    too_high = 0
    for seed in range(400):
        found = certified(Solution(schedule, summary.model_copy(update={"seed": seed})))
        too_high += found.summary.expected_on_time > found.schedule.finish / 1000
    assert 10 <= too_high <= 400 * sum(rates) + 12


def test_the_search_does_not_certify_itself():
    """The claim lies below the truth, which the search's own estimate need not."""
    scenario = one_step(Spread(quantiles=((0, 0.5), (1, 1000.5))))
    for seed in range(6):
        found = solve(scenario, cases=1, target=0.6, seed=seed, time_limit=0.1)
        assert (
            0.6 <= found.expected_on_time <= (found.finish - found.schedule.cases[0].start) / 1000
        )


def test_limits_have_width_where_runs_only_happen_to_agree():
    schedule, _ = lone_case(1000, 0.5, 100)
    limit, (case_limit,) = lower_limits(schedule, np.ones((100, 1), bool), 0.001)
    assert limit == case_limit == pytest.approx(0.001 ** (1 / 100))


def test_a_horizon_that_no_case_meets_is_not_called_a_deadline():
    scenario = replace(one_step(Spread(cv=0.3)), unavailable={"R0": ((500, 5000),)})
    with pytest.raises(overbook.UnreachableError, match="horizon") as refusal:
        solve(scenario, cases=2, horizon=2000)
    assert "deadline" not in str(refusal.value)


def test_a_narrow_miss_names_no_empty_list_of_causes():
    cases = pd.DataFrame({"id": ["a"], "deadline": 2300})
    with pytest.raises(overbook.UnreachableError, match=r"0\.99\d of 1 cases") as refusal:
        solve(one_step(Spread(cv=0.3)), cases=cases, target=0.999)
    assert "On average" not in str(refusal.value)
