from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from scenarios.clock import Clock, parse_moment
from scenarios.errors import InputError


def clock(start, zone="Europe/Vienna", unit="min"):
    return Clock.starting(parse_moment(start), zone, unit)


@pytest.mark.parametrize(
    ("start", "next_morning", "hours"),
    [
        ("2027-01-11T08:00", "2027-01-12T08:00", 24),
        ("2027-03-27T08:00", "2027-03-28T08:00", 23),
        ("2027-10-30T08:00", "2027-10-31T08:00", 25),
    ],
)
def test_times_count_elapsed_units_across_a_change_of_the_clocks(start, next_morning, hours):
    vienna = clock(start, unit="h")
    assert vienna.floor(parse_moment(next_morning)) == hours
    assert vienna.moment(hours).replace(tzinfo=None) == parse_moment(next_morning)


def test_the_repeated_hour_is_shown_with_its_zone():
    vienna = clock("2027-10-31T01:30")
    assert vienna.text(60) == "Sun 2027-10-31 02:30 CEST"
    assert vienna.text(120) == "Sun 2027-10-31 02:30 CET"


def test_a_moment_between_two_units_is_rounded_either_way():
    vienna, moment = clock("2027-01-11T08:00"), parse_moment("2027-01-11T08:10:20")
    assert (vienna.floor(moment), vienna.ceiling(moment)) == (10, 11)


def test_milliseconds_stay_exact_over_years():
    vienna = clock("2027-01-11T08:00", unit="ms")
    assert vienna.floor(vienna.moment(999_999_999_999)) == 999_999_999_999


def test_the_zone_comes_from_the_start_if_none_is_named():
    assert clock("2027-01-11T08:00-05:00", None).text(0) == "Mon 2027-01-11 08:00 UTC-05:00"
    assert clock("2027-01-11T08:00", None).time_zone == "UTC"
    aware = datetime(2027, 1, 11, 8, tzinfo=ZoneInfo("Asia/Tokyo"))
    assert Clock.starting(aware, None, "s").time_zone == "Asia/Tokyo"


@pytest.mark.parametrize(
    ("start", "zone", "message"),
    [
        ("2027-03-28T02:30", "Europe/Vienna", "does not exist"),
        ("2027-10-31T02:30", "Europe/Vienna", r"comes twice.*02:30\+02:00 or .*02:30\+01:00"),
        ("2027-01-11T08:00", "Vienna", "Did you mean 'Europe/Vienna'"),
        ("2027-01-11T08:00", "../etc", "not a time zone"),
        ("2027-01-11T08:00", "Europe", "not a time zone"),
        ("0001-01-01T00:00", "UTC", "not in the years"),
        ("tomorrow", "UTC", "like 2027-01-11T08:00"),
    ],
)
def test_a_start_that_names_no_one_instant_is_refused(start, zone, message):
    with pytest.raises(InputError, match=message):
        clock(start, zone)


def test_a_zones_name_may_have_any_case_as_on_macos_and_windows():
    assert clock("2027-07-01T08:00", "europe/VIENNA").text(0) == "Thu 2027-07-01 08:00 CEST"
