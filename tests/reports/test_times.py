from datetime import datetime

import pytest

from reports.times import Times
from scenarios.clock import Clock
from tests.support.pages import optional_job


def times(start, last, unit="min"):
    clock = Clock.starting(datetime.fromisoformat(start), "Europe/Vienna", unit)
    return Times(optional_job([0, last], length=1, unit=unit, clock=clock))


def test_without_a_clock_times_are_in_the_scenario_s_unit():
    assert Times(optional_job([0])).between(900, 1200) == "900–1,200 min"


def test_clock_times():
    day = times("2027-01-11T08:00", 2000)
    assert day.between(30, 60) == "Mon 11 Jan 08:30–09:00"
    assert day.between(0, 1440) == "Mon 11 Jan 08:00 – Tue 12 Jan 08:00"


def test_the_hour_that_comes_twice_is_told_apart():
    night = times("2027-10-31T00:00", 300)
    assert [night.at(150), night.at(210)] == ["Sun 31 Oct 02:30 CEST", "Sun 31 Oct 02:30 CET"]


def test_marks_follow_the_wall_clock_across_a_change():
    days = times("2027-03-26T00:00", 6 * 1440)
    places = {label: place for place, label in days.ticks(days.span, 8).items()}
    assert places["Mon 29 Mar"] - places["Sun 28 Mar"] == 23 * 60


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("unit", ["ms", "s", "min", "h", "d"])
def test_any_span_gets_a_handful_of_marks(unit):
    for last in (1, 3, 7, 11, 17, 40, 59, 95, 200, 700, 1500, 9000, 100_000):
        shown = times("2027-01-11T08:00", last, unit)
        for most in (8, 32, 128):
            assert 1 <= len(shown.ticks(shown.span, most)) <= 1.5 * most, (last, most)
