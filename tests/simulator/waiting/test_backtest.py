import random
from dataclasses import replace
from datetime import timedelta

import pandas as pd
import pytest

from scenarios.bound import Bound
from scenarios.errors import InputError
from scenarios.logs import Event
from scenarios.plan import LEAF, Plan
from scenarios.scenario import CaseType, Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import Loop, Sequence, Silent
from simulator.backtest import backtest
from simulator.options import SimulationOptions
from tests.support.booking import EXPECTED, A, B, C, book, covers, example, maybe, whole_plan
from tests.support.logs import MONDAY, draw_trace, log_of, log_of_events

SKILLS = {"Ann": {"A": 10, "B": 10}, "Bob": {"A": 20, "B": 20}}


def timed_log(cases):
    """Each case lists its (activity, resource, seconds)."""
    events = (
        Event(f"c{case}", activity, resource, start, start + timedelta(seconds=seconds))
        for case, steps in enumerate(cases)
        for step, (activity, resource, seconds) in enumerate(steps)
        for start in [MONDAY + timedelta(days=case, hours=step)]
    )
    return log_of_events("log", events)


def run(schedule, log, **options):
    bound = Bound(*[(0.0,) * len(schedule.cases)] * 2)
    return backtest(schedule, bound, log, SimulationOptions(**{"runs": 4000} | options))


def ends(schedule, log):
    return set(run(schedule, log, policy="wait").timing.end.percentiles)


def test_a_hard_case_stays_hard_at_the_pace_of_whoever_is_booked():
    anns = [[("A", "Ann", time), ("B", "Ann", time)] for time in [10, 30] * 10]
    bobs = [[("A", "Bob", time), ("B", "Bob", time)] for time in [100, 700] * 10]
    log, tree = timed_log(anns + bobs), Sequence((A, B))
    assert ends(book(tree, SKILLS, [("Ann", 0), ("Ann", 10)]), log) == {20, 60}
    assert ends(book(tree, SKILLS, [("Ann", 0), ("Bob", 10)]), log) == {110, 730}


def test_a_slow_persons_easy_case_stays_easy():
    easy = [[("A", who, time), ("B", "Ann", 10)] for who, time in [("Ann", 10), ("Bob", 100)]]
    hard = [[("A", who, time), ("B", "Ann", 30)] for who, time in [("Ann", 30), ("Bob", 700)]]
    schedule = book(Sequence((A, B)), SKILLS, [("Ann", 0), ("Ann", 10)])
    assert ends(schedule, timed_log((easy + hard) * 10)) == {20, 60}


def test_each_iteration_takes_its_own_event():
    schedule = book(
        Loop(A, Silent(), 0.5), SKILLS, [("Ann", 0), ("Ann", 99)], plan=Plan((LEAF,) * 3)
    )
    assert ends(schedule, timed_log([[("A", "Ann", 50), ("A", "Ann", 7)]] * 10)) == {106}


def test_somebody_unseen_takes_the_others_durations_in_proportion():
    log = timed_log([[("A", "Ann", time)] for time in [15, 40] * 10])
    found = run(book(A, SKILLS, [("Bob", 0)], [("Ann", 0)]), log, policy="wait")
    assert set(found.timing.stay.percentiles) == {15, 40, 30, 80}
    assert found.seen_share == 0.5


def test_equal_durations_of_one_resource_do_not_make_anothers_equal():
    log = timed_log([[("A", "Ann", 10)]] * 400 + [[("A", "Bob", t)] for t in [20, 60] * 5])
    end = run(book(A, SKILLS, [("Bob", 0)]), log, policy="wait").timing.end
    assert end.mean == pytest.approx(40, abs=3)


def test_a_trace_without_a_reading_is_not_on_time():
    schedule = replace(book(A, SKILLS, [("Ann", 0)]), tolerance=99, expected_on_time=0.9)
    found = run(schedule, log_of(*["A", "AB"] * 50))
    assert (found.unexplained, found.promise, found.promise_kept) == (50, 0.9, False)
    assert found.simulated.mean == pytest.approx(0.5, abs=0.03)


def test_a_log_of_the_model_gives_its_answer_and_slower_work_breaks_the_promise():
    truth, rng = sum(EXPECTED["late-start"]["wait"]), random.Random(0)
    schedule = replace(example("late-start"), expected_on_time=truth)
    scenario, seconds = schedule.scenario, 60 if schedule.scenario.time_unit == "min" else 1
    (slot,) = schedule.cases[0].slots
    spread = scenario.process.spread_of(slot.activity, slot.resource)
    times = spread.at(pd.Series([rng.random() for _ in range(3000)]).to_numpy(), 1) * seconds
    come = [bool(draw_trace(rng, scenario.tree)) for _ in times]
    # A case that does not come has no row, so both begin with a wait.
    tree = Sequence((C, scenario.tree))
    cases = tuple(
        replace(c, plan=Plan((LEAF, c.plan)), slots=(Slot("C", None, 0, 1), later(c.slots[0])))
        for c in schedule.cases
    )
    scenario = replace(scenario, tree=tree, waits={"C": 1})
    schedule = replace(
        schedule, scenario=scenario, cases=cases, finish=schedule.promised_finish + 1
    )
    for pace, kept in ((1, True), (1.3, False)):
        log = timed_log(
            [("C", "", seconds), *[(slot.activity, slot.resource, pace * time)] * comes]
            for time, comes in zip(times, come, strict=True)
        )
        found = run(schedule, log, runs=20_000, confidence=0.999)
        assert covers(found.simulated, truth) == found.promise_kept == kept


def later(slot):
    return replace(slot, start=slot.start + 1, end=slot.end + 1)


def test_a_log_without_durations_is_refused_under_wait():
    log = log_of("A")
    log = replace(log, events=log.events.assign(seconds=float("nan")))
    with pytest.raises(InputError, match="no durations"):
        run(book(A, SKILLS, [("Ann", 0)]), log, policy="wait")


def typed_schedule():
    """A `long` case is booked for A alone, but may need B too."""
    types = {"long": CaseType(tree=Sequence((A, maybe(B)))), "short": CaseType(tree=B)}
    scenario = Scenario("typed", "s", A, SKILLS, types=types)
    long = Case("l", Plan((LEAF, Plan((None, LEAF)))), (Slot("A", "Ann", 0, 10),), type="long")
    return Schedule(
        scenario, (long, Case("s", whole_plan(B), (Slot("B", "Bob", 0, 20),), type="short"))
    )


@pytest.mark.parametrize("policy", ["release", "hold", "wait"])
def test_each_case_takes_real_cases_of_its_own_type(policy):
    log = log_of(*["A"] * 30, *["AB"] * 10, *["B"] * 8, "A", "A")
    kinds = pd.DataFrame({"kind": ["long"] * 40 + ["short"] * 10}, index=list(log.traces))
    found = run(typed_schedule(), replace(log, attributes=kinds), policy=policy, tolerance=999)
    assert (found.traces, found.unexplained, found.plan_fit.mean) == (50, 2, (0.75 + 0.8) / 2)
    assert found.simulated.mean == pytest.approx(0.75 + 0.8, abs=0.03)
    assert found.simulated.half_width > 0.25  # there are only ten of one type
    assert [(one.promised, one.observed.mean) for one in found.breaks] == [(0.25, 0.125)]


def test_without_types_in_the_log_traces_go_by_the_trees(caplog):
    found = run(typed_schedule(), log_of(*["A"] * 30, *["AB"] * 10, *["B"] * 8))
    assert (found.unexplained, found.plan_fit.mean) == (0, (0.75 + 1) / 2)
    assert "No column of the log marks cases of the type 'long'" in caplog.text
    with pytest.raises(InputError, match="no case like those of the type 'short'"):
        run(typed_schedule(), log_of("A"))
