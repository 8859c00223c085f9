import random
from datetime import UTC, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.support.logs import at, minutes, noted, read_rows, workdays

MINUTE, HOUR = timedelta(minutes=1), timedelta(hours=1)


def office(opens="8:00", closes="18:00", days=None):
    """Ann works the first and the last hour of each day."""
    return [
        (f"a{day}", "File", "Ann", start, start + HOUR)
        for day in days or [day for day, _ in workdays(21)]
        for start in (at(day, opens), at(day, closes) - HOUR)
    ]


def overnight(start, end, who="Bo"):
    return [(f"b{d}", "Audit", who, at(d, start), at(then, end)) for d, then in workdays(20)]


@pytest.mark.parametrize(
    ("opens", "closes", "start", "end", "worked"),
    [
        ("8:00", "18:00", "16:00", "10:00", 240),
        ("8:30", "17:30", "17:10", "8:45", 35),
        ("6:00", "14:00", "13:00", "7:00", 120),
        ("9:00", "17:00", "10:00", "9:30", 450),
        ("9:00", "17:00", "16:00", "15:00", 420),
    ],
)
@pytest.mark.parametrize("shift", [0, -9, 11])
def test_nights_and_weekends_are_taken_out_on_any_clock(opens, closes, start, end, worked, shift):
    rows = office(opens, closes) + overnight(start, end)
    log = read_rows([(*row[:3], *(time + shift * HOUR for time in row[3:])) for row in rows])
    assert (minutes(log, "Audit"), minutes(log, "File")) == ({worked}, {60})
    assert noted(log) == {"off_hours": 20}


def test_a_short_night_is_taken_out_for_somebody_who_is_there_by_day():
    rows = office("7:00", "22:00") + overnight("21:30", "7:30", who="Cy")
    rows += [(f"c{d}", "Sell", "Cy", at(d, "12:00"), at(d, "13:00")) for d, _ in workdays(20)]
    assert minutes(read_rows(rows), "Audit") == {60}


@pytest.mark.parametrize("hours", [[2], [22], [5], range(24)])
def test_a_robot_at_night_keeps_nobody_else_at_work(hours):
    rows = office() + overnight("17:00", "9:00", who="Ann")[::4]
    rows = [row for row in rows if row[1] == "Audit" or row[3].hour == 8]
    rows += [(f"c{d}", "File", "Ann", at(d, "12:00"), at(d, "13:00")) for d, _ in workdays(20)]
    rows += [
        (f"r{day}", "Sync", "Robot", at(day, f"{hour}:05"), at(day, f"{hour}:10"))
        for day in range(28)
        for hour in hours
    ]
    assert max(minutes(read_rows(rows), "Audit")) <= 120


def test_one_forgotten_event_and_a_holiday():
    days = [day for day, _ in workdays(20) if day != 9]
    rows = office(days=days) + [
        (f"c{d}", "Sell", "Cy", at(d, "9:00"), at(d, "17:00")) for d in days
    ]
    rows.append(("x", "Audit", "Bo", at(8, "17:00"), at(10, "9:00")))
    log = read_rows(rows)
    assert (minutes(log, "Audit"), minutes(log, "Sell")) == ({120}, {480})


def test_work_of_several_days_keeps_the_days_between():
    rows = office() + [(f"b{d}", "Audit", "Bo", at(d, "8:00"), at(d + 2, "18:00")) for d in (0, 7)]
    assert minutes(read_rows(rows), "Audit") == {3 * 600}


def test_somebody_whose_work_is_short_was_away_when_none_shows():
    rows = office(days=[day for day, _ in workdays(40) if not 14 < day < 21])
    rows += [(f"c{d}", "Sell", "Cy", at(d, "9:00"), at(d, "17:00")) for d, _ in workdays(40)]
    rows.append(("x", "Audit", "Ann", at(14, "16:00"), at(21, "10:00")))
    assert minutes(read_rows(rows), "Audit") == {120}  # the other two hours went on filing


def test_hours_follow_the_clock_through_daylight_saving():
    zone, spring = ZoneInfo("Europe/Vienna"), timedelta(weeks=9)
    rows = [
        (*row[:3], *((time + spring).replace(tzinfo=zone) for time in row[3:]))
        for row in office() + overnight("17:30", "8:30")
    ]
    assert len({row[3].utcoffset() for row in rows}) == 2
    log = read_rows(rows)
    assert minutes(log, "Audit") == {60}
    assert list(map(str, log.working_hours)) == ["Mon-Fri 08:00-18:00"]
    assert log.events["start"][0] == rows[0][3].astimezone(UTC)


def test_estimates_lose_their_nights_too():
    rows = [
        row
        for day, then in workdays(20)
        for row in ((day, "A", "Ann", at(day, "16:40")), (day, "B", "Bo", at(then, "9:10")))
    ]
    assert minutes(read_rows(rows), "B") == {30}


def test_a_short_saturday_has_its_own_hours():
    rows = [
        (f"{day} {hour}", "Sell", "Ann", at(day, f"{hour}:00"), at(day, f"{hour + 1}:00"))
        for day in range(56)
        for hour in {5: range(9, 13), 6: []}.get(day % 7, range(9, 18))
    ]
    hours = list(map(str, read_rows(rows).working_hours))
    assert hours == ["Mon-Fri 09:00-18:00", "Sat 09:00-13:00"]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("people", [1, 3, 10, 30])
def test_work_round_the_clock_is_kept_whole(seed, people):
    rng, rows = random.Random(seed), []
    for person in range(people):
        now = at(0, "0:00")
        for _ in range(90 // people):
            start = now + rng.randrange(600 * people) * MINUTE
            now = start + rng.choice([30, 200, 480, 1020, 1800]) * MINUTE
            rows.append((len(rows), "Run", person, start, now))
    log = read_rows(rows)
    assert (log.notes, log.working_hours) == ((), ())


@pytest.mark.parametrize(
    "shifts",
    [[("22:00", 8)], [("6:00", 8), ("14:00", 8), ("22:00", 8)], [("7:00", 12), ("19:00", 12)]],
)
def test_shifts_are_work_from_end_to_end(shifts):
    rows = [
        (f"{day} {start}", "Watch", start, at(day, start), at(day, start) + hours * HOUR)
        for day, _ in workdays(20)
        for start, hours in shifts
    ]
    assert read_rows(rows).notes == read_rows(rows + office()).notes == ()


def test_what_nobody_does_goes_on_at_night_and_is_not_shared():
    rows = [
        (f"{c} {d}", "Dry", "", at(d, "16:00"), at(d + 1, "9:00")) for d in range(4) for c in "xyz"
    ]
    log = read_rows(office() + rows)
    assert (minutes(log, "Dry"), log.waits) == ({17 * 60}, {"Dry": 3})


def shared(*spans):
    rows = [
        (case, "A", "Ann", at(0, "9:00") + start * MINUTE, at(0, "9:00") + end * MINUTE)
        for case, (start, end) in enumerate(spans)
    ]
    events = read_rows(rows).events.set_index("case")
    return [events["seconds"][str(case)] / 60 for case in range(len(spans))]


def test_simultaneous_work_shares_each_moment():
    assert shared((0, 60), (30, 90)) == [45, 45]
    assert shared((0, 60), (0, 60), (0, 60), (60, 70)) == [20, 20, 20, 10]


def test_work_left_open_takes_nothing_from_what_is_done_meanwhile():
    assert shared((0, 240), (10, 20), (30, 50), (50, 60)) == [200, 10, 20, 10]


@pytest.mark.parametrize("seed", range(20))
def test_shares_match_a_count_minute_by_minute(seed):
    rng = random.Random(seed)
    spans = [(start, start + rng.randint(1, 50)) for start in rng.choices(range(120), k=8)]
    left_open = [
        any(s <= a[0] and a[1] <= b[0] and b[1] <= e for a in spans for b in spans)
        for s, e in spans
    ]
    expected = [0] * len(spans)
    for minute in range(200):
        running = [n for n, (start, end) in enumerate(spans) if start <= minute < end]
        takers = [n for n in running if not left_open[n]] or running
        for n in takers:
            expected[n] += 1 / len(takers)
    expected = [time or float("nan") for time in expected]
    assert shared(*spans) == pytest.approx(expected, abs=1e-4, nan_ok=True)


def test_a_batch_overnight_and_a_batch_with_one_timestamp():
    batches = [(f"{row[0]} {n}", *row[1:]) for row in overnight("17:00", "9:00") for n in range(4)]
    assert minutes(read_rows(office() + batches), "Audit") == {30}
    steps = [("A", "", "9:00"), ("B", "Bo", "10:00")]
    rows = [(case, step, who, at(0, time)) for case in range(5) for step, who, time in steps]
    assert minutes(read_rows(rows), "B") == {12}


def test_stated_and_suspended_work_is_already_the_time_worked(read):
    stated = "".join(f"\n{case},A,Ann,2027-01-11 12:00,{6 + case}" for case in range(2))
    assert minutes(read("case,activity,resource,time,duration (min)" + stated), "A") == {6, 7}
    steps = {"start": "09:00", "suspend": "09:10", "resume": "11:00", "complete": "11:05"}
    rows = [f"1,A,Ann,{step},2027-01-11 {time}" for step, time in steps.items()]
    rows += ["2,A,Ann,start,2027-01-11 09:30", "2,A,Ann,complete,2027-01-11 09:50"]
    assert minutes(read("\n".join(["case,activity,resource,lifecycle,time", *rows])), "A") == {
        15,
        20,
    }
