import random
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from scenarios.bound import Bound
from scenarios.files.documents import read_record, write_record
from scenarios.spread import Spread
from scenarios.tree import Activity, Parallel, Sequence
from simulator.comparison import compare
from simulator.event_log import simulated_events
from simulator.options import SimulationOptions, ValidationOptions
from simulator.results.validation import Validation
from simulator.statistics.times import TimeTally
from simulator.stays import booked_stays
from simulator.validation import validate
from tests.support.booking import EXPECTED, A, B, C, book, covers, example
from tests.support.timed import timed_schedule

LATE_START = example("late-start")
TRUE_MEAN = sum(EXPECTED["late-start"]["wait"])


def run(schedule, **options):
    """With a bound that would be refuted if it were tested."""
    perfect = (1.0,) * len(schedule.cases)
    return validate(schedule, Bound(perfect, perfect), ValidationOptions(**options))


def with_floors(*floors):
    cases = zip(LATE_START.cases, floors, strict=True)
    return replace(LATE_START, cases=tuple(replace(c, min_feasibility=p) for c, p in cases))


def test_a_schedule_with_a_tolerance_is_judged_by_its_cases_on_time(tmp_path):
    found = run(replace(LATE_START, target=1.8), confidence=0.999, cross_check=True)
    assert (found.policy, found.verdict, found.target_verdict) == ("wait", "holds", "missed")
    assert covers(found.simulated, TRUE_MEAN)
    assert found.failures.started_late == pytest.approx(2 - found.simulated.mean)
    assert found.cross_check.disagreements == 0
    write_record(tmp_path / "v.json", "validation", found)
    assert read_record(tmp_path / "v.json", "validation", Validation) == found


def test_another_schedule_gets_the_tolerance_on_top_of_its_makespan():
    schedule = book(A, {"Ann": {"A": 60}}, *[[("Ann", 0)]] * 3)
    found = run(schedule, policy="wait", tolerance="1min", runs=10)
    assert (found.tolerance, found.finish, found.simulated.mean) == (60, 120, 2)
    assert run(schedule, runs=10).timing is None


def test_a_claim_is_tested_for_its_own_tolerance_only():
    boastful = replace(LATE_START, expected_on_time=TRUE_MEAN + 0.01)
    assert "claims 1.706 cases on time" in run(boastful).refutations[0]
    assert run(boastful, tolerance=0, runs=1000).verdict == "holds"


def test_verdicts_on_true_figures_keep_their_error_rates():
    schedule = replace(with_floors(0.5, 0.696), expected_on_time=TRUE_MEAN, target=TRUE_MEAN)
    options = {"runs": 300, "confidence": 0.8, "error_rate": 0.3}
    found = [run(schedule, seed=seed, **options) for seed in range(150)]
    assert 0 < sum(one.verdict == "refuted" for one in found) <= 0.3 * 150
    assert 0 < sum(one.target_verdict == "missed" for one in found) <= 0.1 * 150 + 7
    assert 0 < sum(one.floors_verdict == "missed" for one in found) <= 0.05 * 150 + 5
    # The second case comes in 80% of the runs, and the two of a run are far from independent.
    truth = run(schedule, runs=400_000, seed=999).timing.wait.mean
    assert sum(covers(one.timing.wait, truth) for one in found) >= 0.8 * 150 - 10


@pytest.mark.parametrize(
    ("floor", "verdict", "below"),
    [(None, None, ()), (0.6, "met", ()), (0.696, "undecided", ()), (0.8, "missed", (1,))],
)
def test_floors_count_cases_on_time_and_refute_nothing(floor, verdict, below, caplog):
    found = run(with_floors(None, floor), runs=5000, confidence=0.999)
    assert (found.floors_verdict, found.verdict) == (verdict, "holds")
    assert found.below_floor == tuple(LATE_START.cases[case].id for case in below)
    assert ("is not reached" in caplog.text) == bool(below)


@pytest.mark.parametrize("seed", range(10))
def test_the_times_are_those_of_the_exported_runs(seed):
    schedule, runs = timed_schedule(random.Random(seed), leaves=7), 70
    cases, ends, waits, overtime = defaultdict(list), [0] * runs, [], [0] * runs
    for event in simulated_events(schedule, SimulationOptions(runs=runs, seed=seed)):
        cases[event.run, event.case].append(event)
        ends[event.run] = max(ends[event.run], event.end)
        waits += [event.start - event.booked_start] * (event.resource is not None)
        for window in schedule.scenario.unavailable.get(event.resource, ()):
            overtime[event.run] += len({*range(*window)} & {*range(event.start, event.end)})
    arrival = {case.id: case.start for case in schedule.cases}
    stays = [max(e.end for e in events) - arrival[name] for (_, name), events in cases.items()]
    busy = [len({t for e in events for t in range(e.start, e.end)}) for events in cases.values()]
    literal = {"end": ends, "wait": waits, "overtime": overtime, "stay": stays}
    found = run(schedule, runs=runs, seed=seed)
    for name, times in (literal | {"idle": np.subtract(stays, busy)}).items():
        figure = getattr(found.timing, name)
        assert figure.mean == pytest.approx(np.mean(times)), name
        quartiles = np.percentile(times, range(0, 101, 25), method="inverted_cdf")
        assert figure.percentiles[::25] == tuple(quartiles), name
    assert found.timing == run(schedule, runs=runs, seed=seed, engine="simpy").timing
    late = {key for key, events in cases.items() if events[0].outcome == "started_late"}
    assert len(late) == round(found.failures.started_late * runs)


def test_percentiles_of_long_times_are_close():
    times = np.random.default_rng(0).lognormal(15, 3, 10_001).astype(int)
    found = (TimeTally.of_runs(times[:77]) + TimeTally.of_runs(times[77:])).distribution(0.95)
    assert found.percentiles == pytest.approx(np.sort(times)[::100], rel=5e-4)


@pytest.mark.parametrize("seed", range(4))
def test_each_point_of_the_trade_is_a_validation_of_its_own(seed):
    rng = random.Random(seed)
    schedule = replace(timed_schedule(rng), overtime=1, target=1)
    found = run(schedule, runs=200)
    trade = found.trade
    row, column = trade.tolerances.index(found.tolerance), trade.finishes.index(found.finish)
    assert trade.on_time[row][column] == found.simulated.mean

    def on_time(row, finish):
        judged = replace(schedule, tolerance=trade.tolerances[row], finish=finish)
        return run(judged, runs=200).simulated.mean

    for row in range(0, len(trade.tolerances), 2):
        column, earliest = rng.randrange(len(trade.finishes)), trade.earliest_finish[row]
        assert trade.on_time[row][column] == on_time(row, trade.finishes[column])
        assert trade.at_any_finish[row] == on_time(row, 10**12)
        if earliest is None:
            assert trade.at_any_finish[row] < 1
        else:
            assert on_time(row, earliest) >= 1
            assert earliest == 0 or on_time(row, int(earliest * 0.98)) < 1


def test_workers_do_not_change_the_figures():
    one, three = (run(LATE_START, runs=50_000, workers=workers) for workers in (1, 3))
    assert (one.timing, one.trade) == (three.timing, three.trade)


def test_schedules_are_compared_by_one_tolerance():
    skills, spread = {"Ann": {"A": 10}}, {"Ann": {"A": Spread(quantiles=((0, 10), (1, 30)))}}
    tight, loose = (book(A, skills, [("Ann", 0)], [("Ann", t)], spread=spread) for t in (10, 20))
    schedules = {
        "tight": replace(tight, finish=99),
        "loose": replace(loose, tolerance=5, finish=99),
    }
    found = compare(schedules, SimulationOptions(confidence=0.999))
    assert (found.policy, found.tolerance) == ("wait", 5)
    assert covers(found.differences[0], 0.5)


def test_booked_stays_count_parallel_work_once_and_a_wait_as_no_idle_time():
    tree = Sequence((Parallel((A, B)), Activity("W"), C))
    skills = {"Ann": {"A": 4, "C": 1}, "Bob": {"B": 5}}
    slots = [("Ann", 12), ("Bob", 10), (None, 18), ("Ann", 45)]
    found = booked_stays(book(tree, skills, slots, waits={"W": 20}), SimulationOptions())
    assert (found.stay.mean, found.idle.mean) == (36, 2 + 7)
