"""Times of day and dates that look like numbers of time units."""

import pytest

from scenarios.errors import InputError


def column(cells):
    return "id;release\n" + "".join(f"c{at};{cell}\n" for at, cell in enumerate(cells.split("|")))


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        ("09.00|13.00", [60, 300]),
        ("10.00|14.00", [120, 360]),
        ("8.15|24.00|0", [15, 960, 0]),
        ("9,30|11,00|120", [90, 180, 120]),
        ("0845|1330|915", [45, 330, 75]),
        ("0900|13:00|2027-01-11 1400", [60, 300, 360]),
        ("20270112|202701110930|20270111100000", [960, 90, 120]),
    ],
)
def test_clock_times_are_read_aloud(read, caplog, cells, minutes):
    assert [case.release for case in read(column(cells))] == minutes
    assert "Numbers read as" in caplog.text


def test_other_spellings_of_a_time_of_day(read):
    cases = read(column("8h30|9am|1 PM|2.15 p.m.|12.01.2027 08.05"))
    assert [case.release for case in cases] == [30, 60, 300, 375, 1445]


@pytest.mark.parametrize(
    "cells", ["0|60|120|1200", "0.00|2.00|4.00|6.00", "10.00|30.00", "0000|0060|0120", "900|990"]
)
def test_time_units_stay_time_units(read, caplog, cells):
    assert [case.release for case in read(column(cells))] == list(map(float, cells.split("|")))
    assert not caplog.text


def test_what_may_be_either_is_quoted(read, caplog):
    assert [case.release for case in read(column("1030|1600"))] == [1030, 1600]
    assert "'1030'; for a clock time, write 10:30" in caplog.text
    assert read(column("2300|0130"))[1].release == 130
    assert "'0130'; for a clock time, write 01:30" in caplog.text
    assert read(column("13.00"), clock=None)[0].release == 13
    assert "'13.00'; for a clock time, write 13:00" in caplog.text


@pytest.mark.parametrize("cells", ["0830|0875", "0900|3600", "9.30|45.00"])
def test_a_mix_of_both_is_refused(read, cells):
    with pytest.raises(InputError, match="'{}' looks like .* '{}' does".format(*cells.split("|"))):
        read(column(cells))


@pytest.mark.parametrize("cell", ["0830", "09.00", "13.45"])
def test_they_need_a_start_like_any_clock_time(read, cell):
    with pytest.raises(InputError, match=f"line 2: release: '{cell}' is a clock time"):
        read(column(cell), clock=None)
