"""The search's sampler against the simulator, with which it shares no code."""

import random
from dataclasses import replace

import numpy as np
import pytest

from simulator.waiting.fresh import on_time_ends
from solvers.methods.punctual.sampling import Sampling
from solvers.model.arrays import NEVER
from tests.support.punctual import draft_of
from tests.support.timed import timed_schedule

RUNS = 4000


@pytest.mark.parametrize("seed", range(40))
def test_each_case_is_done_when_the_simulator_says(seed):
    schedule = replace(timed_schedule(random.Random(seed), cases=5), overtime=None)
    draft = draft_of(schedule)
    ours = Sampling(draft.setting, None, 1, [seed]).done(draft.timetable, RUNS)
    theirs = on_time_ends(schedule, RUNS, workers=1).clip(max=NEVER)
    times = np.arange(2 * schedule.makespan + 10)[:, None, None]
    first, second = (ours <= times).mean(axis=1), (theirs <= times).mean(axis=1)
    both = (first + second) / 2
    assert (abs(first - second) <= 5 * np.sqrt(2 * both * (1 - both) / RUNS) + 1e-12).all()


def test_slopes_are_those_of_the_smoothed_count():
    """Times are scaled up so that a step of 1 seldom changes who goes first."""
    checked = 0
    for seed in range(16):
        schedule = timed_schedule(random.Random(seed), cases=4, slack=1)
        draft = draft_of(replace(schedule, tolerance=3))
        setting, timetable = _scaled_up(draft, np.random.default_rng(seed))
        finish, width = 0.8 * timetable.start.max(initial=0), 5000.0
        weight = np.ones(len(setting.cases))

        def count(start, setting=setting, option=timetable.option, finish=finish, width=width):
            return _smoothed(setting, type(timetable)(option, start), finish, width)  # noqa: B023

        slopes = Sampling(setting, None, 1, [0]).slopes(timetable, 20, finish, width, weight)[1]
        for slot in range(len(timetable.start)):
            later = timetable.start + (np.arange(len(timetable.start)) == slot)
            change = count(later) - count(timetable.start)
            assert slopes.on_time[slot] == pytest.approx(change, rel=0.02, abs=3e-7)
            checked += abs(change) > 3e-6
    assert checked > 20


def _scaled_up(draft, rng):
    setting, (option, start) = draft.setting, draft.timetable
    cases = setting.cases.copy()
    cases["release"], cases["deadline"] = 0, NEVER
    quantiles = 10_000 * setting.durations.quantiles + rng.integers(1000, size=(1, 1))
    setting = setting._replace(
        cases=cases,
        durations=setting.durations._replace(quantiles=quantiles),
        tolerance=10_000 * setting.tolerance,
        first_window=0 * setting.first_window,
    )
    return setting, type(draft.timetable)(
        option, 10_000 * start + rng.integers(3000, size=len(start))
    )


def _smoothed(setting, timetable, finish, width):
    """The definition, from single runs on the same draws."""
    sampling, total = Sampling(setting, None, 1, [0]), 0.0
    for _ in range(20):
        sampling.done(timetable, 1)
        cases = sampling._runs[0].cases
        lateness = np.where(cases["late"] > 0, setting.tolerance - cases["late"], np.inf)
        margin = np.minimum(finish - cases["done"], lateness).clip(-8 * width, 8 * width)
        total += (cases["fits"] / (1 + np.exp(-(margin + 0.5) / width))).sum()
    return total / 20
