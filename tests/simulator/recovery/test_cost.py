import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest

from scenarios.tree import Loop, Parallel, Sequence, Silent
from simulator.draws import draw_runs, place_in
from simulator.engines.reference import Run
from simulator.options import StressOptions
from simulator.recovery.dispatcher import Dispatcher, Remainder
from simulator.recovery.runs import dispatch, finish_run, recover
from simulator.recovery.unfinished import FailuresRun, after_release
from simulator.stress import stress
from tests.support.booking import A, B, C, book, covers, maybe
from tests.support.generate import random_schedule
from tests.support.mixed import joined


def first_run(schedule):
    (draws,) = draw_runs(schedule.processes, 0, range(1))
    return after_release(schedule, Run(schedule, draws, "release"), draws), draws


def overlap(one, other):
    return max(one[0], other[0]) < min(one[1], other[1])


def test_each_activity_goes_to_whoever_would_finish_it_first():
    schedule = book(A, {"Slow": {"A": 5}, "Quick": {"A": 2}}, *[[("Slow", 0)]] * 4)
    assert dispatch(schedule, first_run(schedule)[1]).finished == [2, 4, 5, 6]


def test_dispatching_respects_releases_and_unavailable_windows():
    schedule = book(A, {"Ann": {"A": 3}}, *[[("Ann", 20)]] * 2, unavailable={"Ann": ((6, 10),)})
    schedule = replace(schedule, cases=tuple(replace(case, release=2) for case in schedule.cases))
    assert dispatch(schedule, first_run(schedule)[1]).finished == [5, 13]


def test_dropped_work_is_done_again_in_a_gap_that_is_long_enough():
    schedule = book(A, {"Ann": {"A": 4}}, [("Ann", 2)], [("Ann", 0)], [("Ann", 9)], [("Ann", 17)])
    assert finish_run(schedule, first_run(schedule)[0]) == [6, 17, 13, 21]


def test_a_booking_is_avoided_until_it_proves_superfluous():
    # Case 2 is blocked at 0 and then needs Ann for 10. She is booked from 7, which case 1 turns
    # out not to need at 5.
    tree = Parallel((B, Sequence((A, maybe(C, 0)))))
    skills = {"Ann": {"B": 10, "C": 30}, "Bob": {"A": 5, "B": 50}, "Cy": {"A": 5}}
    slots = [("Bob", 0), ("Cy", 0), ("Ann", 7)], [("Bob", 0), ("Cy", 60), ("Ann", 70)]
    schedule = book(tree, skills, *slots)
    jobs = recover(schedule, first_run(schedule)[0]).jobs
    assert {job.activity: (job.resource, job.span) for job in jobs} == {
        "B": ("Ann", (5, 15)),
        "A": ("Cy", (5, 10)),
    }


@pytest.mark.parametrize("seed", range(40))
def test_recovery_does_the_missing_work_in_idle_time(seed):
    schedule = random_schedule(random.Random(seed), cases=4, leaves=2 + seed % 5)
    windows = {"R1": ((schedule.makespan, schedule.makespan + 3),)}
    schedule = replace(schedule, scenario=replace(schedule.scenario, unavailable=windows))
    for draws in draw_runs(schedule.processes, seed, range(5)):
        run = Run(schedule, draws, "release")
        jobs = recover(schedule, after_release(schedule, run, draws)).jobs
        done = Counter(job.activity for job in jobs)
        busy = [("R1", windows["R1"][0]), *((job.resource, job.span) for job in jobs)]
        for case, visit in run.started:
            slot, failure = schedule.cases[case].slots[visit.number], run.failures[case]
            end = min(slot.end, failure.time) if failure else slot.end
            busy.append((slot.resource, (slot.start, end)))
            done[slot.activity] += end == slot.end
        assert done == Counter(job.activity for job in dispatch(schedule, draws).jobs)
        assert not any(a[0] == b[0] and overlap(a[1], b[1]) for a, b in combinations(busy, 2))


def test_the_cost_of_a_loop_is_its_analytic_one():
    loop = Loop(A, Silent(), 0.5)
    schedule = book(loop, {"Ann": {"A": 10}}, [("Ann", 7)])
    schedule = replace(schedule, cases=(replace(schedule.cases[0], deadline=20),))
    options = StressOptions(stresses=("recovery",), runs=1500, confidence=0.999)
    found = stress(schedule, options).recovery
    assert found.runs == 1500
    assert covers(found.failed, 0.5)
    assert covers(found.scheduled.all_done, 27)
    assert covers(found.dispatched.flow_time, 20)
    assert covers(found.scheduled.on_time, 0.5)
    assert covers(found.dispatched.on_time, 0.75)
    assert found.difference.low == found.difference.high == 7  # only on the same draws


def test_each_case_is_finished_along_its_own_tree():
    skills = {"Ann": {"A": 10}, "Bob": {"B": 3}}
    thrice = Loop(A, Silent(), 0.0, q_first=(1.0, 1.0))
    schedule = joined(book(B, skills, [("Bob", 1)]), book(thrice, skills, [("Ann", 7)]))
    run, draws = first_run(schedule)
    assert finish_run(schedule, run) == [4, 37]
    assert dispatch(schedule, draws).finished == [3, 30]


def test_schedules_share_dispatching_only_if_their_cases_and_draws_are_the_same():
    first = book(maybe(A, 0.5), {"Ann": {"A": 3}}, *[[("Ann", 20)]] * 2)
    released = replace(first, cases=tuple(replace(case, release=2) for case in first.cases))
    closed = replace(first, scenario=replace(first.scenario, unavailable={"Ann": ((0, 9),)}))
    for schedule, seed in [(first, 0), (first, 0), (first, 1), (released, 1), (closed, 1)]:
        found = stress(schedule, StressOptions(stresses=("recovery",), runs=20, seed=seed))
        runs = draw_runs(schedule.processes, seed, range(20))
        ends = [max(dispatch(schedule, draws).finished) for draws in runs]
        assert found.recovery.dispatched.all_done.mean == pytest.approx(sum(ends) / 20)


def test_leaving_out_uncontested_slots_changes_no_failure():
    blocked = 0
    for seed in range(60):
        schedule = random_schedule(random.Random(seed), cases=5, leaves=2 + seed % 5)
        for draws in draw_runs(schedule.processes, seed, range(8)):
            whole = Run(schedule, draws, "release")
            assert FailuresRun(schedule, draws).failures == whole.failures
            blocked += whole.failures != [route.leaves for route in whole.routes]
    assert blocked > 50


def test_an_unplanned_part_of_a_group_goes_to_another_if_the_booked_person_cannot_do_it():
    skills = {"Ann": {"A": 2}, "Bob": {"A": 9, "B": 4}}
    schedule = book(Sequence((A, maybe(B, 1))), skills, [("Ann", 0), ("Bob", 2)])
    (case,) = schedule.cases
    scenario = replace(schedule.scenario, same_resource=(("A", "B"),))
    (draws,) = draw_runs(schedule.processes, 0, range(1))
    rest = Remainder(scenario.process_of(case), draws[0], 2, {place_in(0, 0): 2}, {"A": "Ann"})
    assert [(job.resource, job.span) for job in Dispatcher(scenario, [rest], {}).jobs] == [
        ("Bob", (2, 6))
    ]
