import pytest

import overbook
from harness.outages import read_outage


@pytest.fixture(scope="module")
def in_hours():
    shop = overbook.Scenario("shop", "h", overbook.sequence("Fix"), {"Ann": {"Fix": 1}})
    clock = {"start": "2027-01-11T08:00", "time_zone": "UTC"}
    return overbook.solve(shop, cases=1, method="baseline", **clock).schedule


@pytest.mark.parametrize(
    ("window", "hours"),
    [
        ("10:00..12:00", (2, 4)),
        ("10:30..12:30", (2, 5)),
        ("10:15..10:45", (2, 3)),
        ("2027-01-12..2027-01-12", (16, 40)),
        ("1..3", (1, 3)),
    ],
)
def test_an_outage_covers_every_time_unit_that_it_touches(in_hours, window, hours):
    assert read_outage(f"Ann@{window}", in_hours).window == hours


@pytest.mark.parametrize("window", ["11:00..10:00", "06:00..07:00"])
def test_an_empty_window_is_quoted_as_it_was_written(in_hours, window):
    with pytest.raises(overbook.InputError, match=f"Ann@{window}.*Give an end"):
        read_outage(f"Ann@{window}", in_hours)
