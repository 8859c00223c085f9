from datetime import time

import pytest

import overbook as api
from harness import solving
from solvers.methods import METHODS
from tests.support.command_line import overbook
from tests.support.documents import saved, scenario_document

pytestmark = pytest.mark.usefixtures("folder")

OFFICE = {"time_zone": "Europe/Vienna", "hours": "Mon-Fri 08:00-17:00", "breaks": "12:00-12:45"}


def assert_within_office_hours(schedule):
    for slot in (slot for case in schedule.cases for slot in case.slots):
        start, end = map(schedule.clock.moment, (slot.start, slot.end))
        assert start.weekday() < 5
        assert start.date() == end.date()
        assert time(8) <= start.time() < end.time() <= time(17)
        assert end.time() <= time(12) or start.time() >= time(12, 45)


@pytest.mark.parametrize("method", METHODS)
def test_the_example_day_keeps_hours_arrivals_and_deadlines(method):
    overbook(
        "solve examples/clinic.json --cases examples/clinic-cases.csv --start 2027-01-11T08:00 "
        f"--method {method} --time-limit 0.3 -o day.json"
    )
    schedule = api.read_schedule("day.json")
    first, last = schedule.cases[0], schedule.cases[-1]
    assert (first.id, first.deadline, last.release) == ("0417", 150, 330)
    assert first.end <= 150
    assert (240, 285) in schedule.scenario.unavailable["Reception"]
    assert (120, 180) in schedule.scenario.unavailable["Nurse"]
    assert "Mon 2027-01-11 13:30 CET" in overbook("show day.json").out


@pytest.mark.parametrize("start", ["2027-03-26T13:00", "2027-10-29T13:00"])
def test_work_goes_on_after_the_clocks_change(folder, start):
    path = saved(folder, scenario_document(calendar=OFFICE))
    solution = api.solve(path, cases=6, start=start, method="decomposed", time_limit=0.2)
    assert_within_office_hours(solution.schedule)
    clock = solution.schedule.clock
    assert clock.moment(solution.makespan).utcoffset() != clock.moment(0).utcoffset()


def test_no_slot_lands_beyond_the_expanded_hours(folder, monkeypatch):
    monkeypatch.setattr(solving, "first_horizon", lambda *_: 60)
    path = saved(folder, scenario_document(calendar=OFFICE))
    solution = api.solve(path, cases=30, start="2027-01-11", method="baseline", time_limit=0.1)
    assert_within_office_hours(solution.schedule)
    assert solution.schedule.scenario.unavailable["Bench"][-1][1] > 2 * solution.makespan


def test_an_activity_longer_than_any_shift_exits_4(folder):
    resources = {"Desk": {"Inspect": 30}, "Bench": {"Repair": 256}}
    path = saved(folder, scenario_document(calendar=OFFICE, resources=resources))
    outcome = overbook("solve {} -o x --start 2027-01-11T08:00", path, status=4)
    assert "'Repair' is longer than any shift" in outcome.err


@pytest.mark.parametrize("method", METHODS)
def test_a_deadline_shorter_than_the_fastest_path_exits_4(folder, method):
    (folder / "cases.csv").write_text("id,deadline\nrelaxed,\nurgent,100\n")
    line = f"solve {{}} -o x --cases cases.csv --method {method} --time-limit 0.3"
    assert "urgent" in overbook(line, saved(folder, scenario_document()), status=4).err


def test_the_common_floor_raises_but_never_lowers_a_cases_own(folder):
    (folder / "cases.csv").write_text("id,min_feasibility\na,0.95\nb,0.1\nc,\n")
    solution = api.solve(
        "repair-shop", cases="cases.csv", target=1, min_case_feasibility=0.5, time_limit=0.3
    )
    floors = [case.min_feasibility for case in solution.schedule.cases]
    assert floors == [0.95, 0.5, 0.5]
    assert all(p >= floor for p, floor in zip(solution.case_feasibility, floors, strict=True))
