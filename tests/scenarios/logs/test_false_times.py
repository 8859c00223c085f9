import random
from datetime import timedelta

import pandas as pd
import pytest

from scenarios.errors import InputError
from scenarios.logs import read_log
from tests.support.logs import at, minutes, noted, read_rows, workdays

STEPS = [("Open", "9:00", "9:05"), ("Weigh", "9:30", "9:45"), ("Pack", "11:00", "11:20")]
IN_ORDER = {("Open", "Weigh", "Pack"): 10}


def cases(change=lambda day, start, end: (start, end), activity="Weigh"):
    """Ten cases, with other times for one activity."""
    return [
        (day, name, name[0], *(change(day, *times) if name == activity else times))
        for day, _ in workdays(10)
        for name, start, end in STEPS
        for times in [(at(day, start), at(day, end))]
    ]


@pytest.mark.parametrize(
    "unknown",
    [
        "1970-01-01 01:00:00", "1969-12-31T19:00", "1900-01-01", "1899-12-30 00:00", "1753-01-01",
        "0001-01-01T00:00:00", "9999-12-31 23:59:59.997", "2099-12-31", "2100-01-01 00:00",
        "2038-01-19 03:14:07", "2000-01-01", "1999-09-09", "31.12.2999", "01/01/1970", "0",
        "00.00.0000 00:00", "0000-00-00T00:00:00Z", "00000000", "infinity",
        "2958465", "-2208988800",
    ],
)  # fmt: skip
@pytest.mark.parametrize("sides", ["start", "end", "start end"])
def test_placeholders_are_missing_times(unknown, sides):
    def change(day, start, end):
        times = {"start": start, "end": end}
        return (times | dict.fromkeys(sides.split() if day % 4 else [], unknown)).values()

    log = read_rows(cases(change))
    assert (minutes(log, "Weigh"), log.variants) == ({15, None}, IN_ORDER)
    assert noted(log)["placeholder_times"] == 7 * len(sides.split())


def test_real_times_in_1970_or_years_apart_are_no_placeholders():
    since_1970 = at(0, "0:00") - at(0, "0:00").replace(1970, 1, 1)
    old = [
        (f"old {row[0]}", *row[1:3], row[3] - since_1970, row[4] - since_1970) for row in cases()
    ]
    assert read_rows(old).notes == read_rows(old[3:6] + cases()).notes == ()


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%d %b %Y", "%Y-%m-%d 00:00:00"])
@pytest.mark.parametrize("activity", ["Open", "Weigh", "Pack"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_date_keeps_its_rows_place_in_the_day(spelling, activity, step):
    rows = cases(lambda day, *times: (f"{time:{spelling}}" for time in times), activity)[::step]
    for log in (read_rows(rows), read_rows([(*row[:3], row[4]) for row in rows])):
        assert (log.variants, minutes(log, activity)) == (IN_ORDER, {None})
        assert noted(log)["date_only"] == 10


def test_a_date_stays_on_its_own_day_and_last_in_it_if_rows_are_shuffled():
    later = cases(lambda day, start, end: [start.date() + timedelta(days=1)] * 2)
    assert read_rows(later).variants == {("Open", "Pack", "Weigh"): 10}
    rows = cases(lambda day, start, end: [start.date()] * 2)
    random.Random(0).shuffle(rows)
    assert read_rows(rows).variants == {("Open", "Pack", "Weigh"): 10}


def test_a_date_beside_a_time_is_no_start_at_midnight():
    log = read_rows(cases(lambda day, start, end: (start.date() if day else start, end)))
    assert (log.variants, minutes(log, "Weigh")) == (IN_ORDER, {15, None})


def test_a_job_at_midnight_and_a_log_of_dates_are_as_written():
    nightly = read_rows(cases(lambda day, *_: (at(day, "0:00"), at(day, "0:10"))))
    assert (nightly.notes, minutes(nightly, "Weigh")) == ((), {10})
    days = [
        (d, "A", "Ann", at(d, "0:00").date(), at(d + 2, "0:00").date()) for d in range(0, 90, 3)
    ]
    log = read_rows(days)
    assert (log.notes, minutes(log, "A"), log.working_hours) == ((), {2 * 1440}, ())


def test_zeros_are_doubted_only_where_the_activity_takes_time():
    mostly = read_rows(cases(lambda day, start, end: (end if day > 1 else start, end)))
    assert (minutes(mostly, "Weigh"), noted(mostly)) == ({15, None}, {"zero_lengths": 8})
    always = read_rows(cases(lambda day, start, end: (end, end)))
    assert (minutes(always, "Weigh"), noted(always)) == ({0}, {"zero_durations": 10})


def test_instants_may_state_their_durations():
    times = [at(0, "9:00"), at(0, "10:00")]
    columns = {"case": 1, "activity": ["A", "B"], "start": times, "end": times}
    log = read_log(pd.DataFrame(columns | {"duration (min)": [4, 7]}))
    assert log.events["seconds"].tolist() == [240, 420]


@pytest.mark.parametrize(("column", "edge"), [("timestamp", "A"), ("start", "C")])
@pytest.mark.parametrize(("gap", "expected"), [(12, {12, None}), (180, {None}), (20_000, {None})])
def test_idle_time_at_the_edge_of_a_case_is_no_work(column, edge, gap, expected):
    rows = [
        (case, name, name, at(0, "9:00") + timedelta(minutes=case * gap + step * 10))
        for case in range(12)
        for step, name in enumerate("ABC")
    ]
    log = read_log(pd.DataFrame(rows, columns=["case", "activity", "resource", column]))
    assert (minutes(log, edge), minutes(log, "B")) == (expected, {10})


@pytest.mark.parametrize(
    "statuses", [("Neu", "In Arbeit", "Fertig"), ("Assigned", "Running", "Done"), ("", "Open", "")]
)
def test_statuses_beside_starts_and_ends_leave_every_row_work(statuses):
    frame = pd.DataFrame(cases(), columns=["case", "activity", "resource", "start", "end"])
    log = read_log(frame.assign(lifecycle=statuses * 10))
    assert (log.variants, minutes(log, "Weigh"), noted(log)) == (IN_ORDER, {15}, {"statuses": 30})


def test_real_transitions_beside_starts_and_ends_are_still_read():
    frame = pd.DataFrame(cases(), columns=["case", "activity", "resource", "start", "end"])
    queued = frame.assign(lifecycle="schedule", start=frame["start"] - timedelta(minutes=3))
    log = read_log(pd.concat([queued, frame.assign(lifecycle="complete")]))
    assert (log.variants, noted(log)) == (IN_ORDER, {"no_work": 30})


def test_text_that_is_no_date_is_still_refused():
    with pytest.raises(InputError, match="are not dates"):
        read_rows(cases(lambda day, start, end: ("soon", end)))
