import pytest

from reports.quantities import counted, duration, percent, rounded_down, signed, small


@pytest.mark.parametrize(
    ("share", "expected"),
    [(0, "0%"), (1e-5, "<0.1%"), (0.8044, "80.4%"), (0.99999, ">99.9%"), (1 - 1e-15, "100%")],
)
def test_only_certainty_shows_as_0_or_100_percent(share, expected):
    assert percent(share) == expected


@pytest.mark.parametrize(
    ("time", "unit", "expected"),
    [
        (0, "s", "0 s"),
        (1272, "s", "21 min 12 s"),
        (3599.7, "s", "1 h"),
        (7190, "s", "2 h"),
        (1420, "min", "23 h 40 min"),
        (1500, "ms", "1 s 500 ms"),
        (2.25, "d", "2.2 d"),
    ],
)
def test_duration(time, unit, expected):
    assert duration(time, unit) == expected


def test_promises_are_rounded_to_the_safe_side():
    assert rounded_down(39.999, 2) == 39.99
    assert rounded_down(40 - 1e-12, 2) == 40


def test_small_and_signed_figures():
    assert [small(price) for price in (0.25, 0.000423, 1e-9)] == ["0.250", "0.00042", "<0.000001"]
    assert [signed(change) for change in (0.5, -0.5, -0.001)] == ["+0.50", "−0.50", "0.00"]
    assert [counted(n, "slot") for n in (1, 2500)] == ["1 slot", "2,500 slots"]
