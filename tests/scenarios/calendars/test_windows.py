import random
from datetime import timedelta

import pytest

from scenarios.calendars.calendar import Period
from scenarios.calendars.horizon import first_horizon
from scenarios.calendars.windows import expand
from scenarios.clock import Clock, parse_moment
from scenarios.errors import InputError, UnreachableError
from scenarios.files.scenario_file import scenario_from_json
from scenarios.schedule import CaseRequest
from tests.support.documents import scenario_document

OFFICE = {"hours": "Mon-Fri 08:00-17:00", "breaks": "12:00-12:30"}
DAY = 24 * 60


def setting(calendar, start="2027-01-11T08:00", **changes):
    scenario = scenario_from_json(scenario_document(calendar=calendar, **changes))
    return scenario, Clock.starting(parse_moment(start), "Europe/Vienna", scenario.time_unit)


def windows(calendar, until=DAY, **changes):
    return expand(*setting(calendar, **changes), until).unavailable


def test_common_hours_and_breaks_hold_for_everybody():
    assert windows(OFFICE) == dict.fromkeys(["Desk", "Bench"], ((240, 270), (540, DAY)))


def test_own_hours_replace_the_common_ones_and_keep_the_common_break():
    found = windows(OFFICE | {"resources": {"Desk": {"hours": "Mon 09:00-13:00"}}})
    assert found["Desk"] == ((0, 60), (240, 270), (300, DAY))


def test_days_off_and_absences_add_to_the_given_windows():
    found = windows(
        {"resources": {"Desk": {"days_off": ["2027-01-12"]}}},
        until=3 * DAY,
        unavailable={"Bench": [[5, 10], ["2027-01-11T09:00", "2027-01-11T10:00"]]},
    )
    assert found == {"Desk": ((960, 960 + DAY),), "Bench": ((5, 10), (60, 120))}


def test_the_weekend_of_a_change_of_the_clocks_is_an_hour_shorter():
    found = windows(OFFICE, until=4 * DAY, start="2027-03-26T08:00")
    assert (540, 3 * DAY - 60) in found["Desk"]


def test_a_night_shift_reaches_into_the_first_morning():
    assert windows({"hours": "Sun 22:00-10:00"})["Desk"] == ((120, DAY),)


def test_hours_between_two_units_leave_only_whole_units_open():
    found = windows({"hours": "08:30-11:30"}, until=24, time_unit="h")
    assert found["Desk"] == ((0, 1), (3, 24))


@pytest.mark.parametrize("start", ["2027-03-25T13:15", "2027-10-28T13:15"])
def test_windows_agree_with_looking_at_the_wall_clock(start):
    rng = random.Random(start)

    def period():
        days = ",".join(rng.sample(["Mon", "Thu", "Fri", "Sat", "Sun"], 3))
        since, until = rng.sample([0, 1, *range(3, 24)], 2)  # 02:00 is skipped or repeated
        return f"{days} {since}:15-{until}:45"

    def within(periods, wall):
        minute = wall.hour * 60 + wall.minute
        return any(
            (wall - timedelta(days=back)).weekday() in each.days
            and each.start <= minute + back * DAY < each.end
            for each in periods
            for back in (0, 1)
        )

    for _ in range(15):
        scenario, clock = setting({"hours": [period(), period()], "breaks": period()}, start)
        closed = expand(scenario, clock, 6 * DAY).unavailable["Desk"]
        working = scenario.calendar.common
        for time in range(0, 6 * DAY, 15):
            wall = clock.moment(time)
            at_work = within(working.hours, wall) and not within(working.breaks, wall)
            assert at_work != any(since <= time < until for since, until in closed)


def test_a_shift_that_starts_in_the_skipped_hour_starts_at_the_change():
    found = windows({"hours": "02:30-05:00"}, until=300, start="2027-03-28T00:00")
    assert found["Desk"] == ((0, 120), (240, 300))


def test_an_activity_longer_than_any_shift_is_named():
    scenario, clock = setting({"hours": "Mon-Fri 08:00-10:30", "breaks": "09:00-09:10"})
    with pytest.raises(UnreachableError, match=r"'Repair' is longer.*90 min.*at most 80 min"):
        first_horizon(scenario, clock, [CaseRequest("a")])


def test_shifts_that_touch_make_one():
    scenario, clock = setting({"hours": ["Mon 23:00-24:00", "Tue 00:00-00:30", "Sun 08:00-08:30"]})
    assert first_horizon(scenario, clock, [CaseRequest("a")] * 10) > 10 * 7 * DAY


def test_centuries_of_working_hours_are_refused():
    with pytest.raises(InputError, match="the limit for working hours"):
        windows(OFFICE, until=10**9)


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("mon – friday 8:00 – 17:00", "Mon-Fri 08:00-17:00"),
        ("Sat-Mon 22:00-06:00", "Mon,Sat,Sun 22:00-06:00"),
        ("00:00-24:00", "00:00-24:00"),
    ],
)
def test_periods_are_written_back_in_a_form_that_reads_the_same(typed, stored):
    assert str(Period.parse(typed)) == stored
    assert Period.parse(stored) == Period.parse(typed)
