import random
from datetime import date, timedelta

import pytest

from scenarios.errors import InputError
from tests.support.logs import MONDAY, log_of, noted


def table(header, *rows):
    """Rows of words, in which "@5" is five minutes into Monday and "-" an empty cell."""

    def cell(word):
        return str(MONDAY + timedelta(minutes=int(word[1:]))) if word[0] == "@" else word.strip("-")

    return "\n".join([header, *(",".join(map(cell, row.split())) for row in rows)])


def intervals(*rows):
    return table("case,activity,resource,start,end", *rows)


def steps(*rows):
    return table("case,activity,resource,lifecycle,time", *rows)


def work(log):
    minutes = (log.events["seconds"] / 60).fillna(-1)
    return list(zip(log.events["activity"], log.events["resource"], minutes, strict=True))


def test_options_override_the_usual_names(read):
    text = table("case,Fall,Schritt,resource,Von,Bis", "1 x A Ann @0 @5")
    with pytest.raises(InputError, match=r"no column looks like the activity.*`activity_column`"):
        read(text)
    flags = {"activity_column": "schritt", "start_column": "Von", "end_column": "Bis"}
    log = read(text, case_column="Fall", resource_column="none", **flags)
    assert (list(log.traces), work(log)) == (["x"], [("A", "", 5)])
    assert log.columns == {"case": "Fall", "activity": "Schritt", "start": "Von", "end": "Bis"}
    with pytest.raises(InputError, match="Did you mean 'Fall'"):
        read(text, case_column="Fal", **flags)


def test_rival_columns_are_asked_about(read):
    with pytest.raises(InputError, match=r"both 'Case ID' and 'case_id'.*`case_column`"):
        read(table("Case ID,case_id,activity,time", "1 2 A @0"))


def test_columns_that_might_have_been_meant_are_pointed_out(read):
    log = read(table("case,activity,Bearbeiter,Beginn,timestamp", "1 A Ann @0 @5", "1 B Bo @6 @9"))
    hints = {note.kind: str(note) for note in log.notes}
    assert "'Beginn'" in hints["unused_times"] and "`start_column`" in hints["unused_times"]
    assert "'Bearbeiter'" in hints["no_resource_column"]


def test_dates_and_times_in_separate_columns(read):
    log = read("case,activity,Date,Start time,End time\n1,A,31.01.2024,8:00,8:30")
    assert work(log) == [("A", "", 30)]


def test_every_doubtful_row_is_counted(read):
    log = read(
        intervals(
            "1 A 10861.0 @0 @5",
            "1 B 10861 @9 @7",
            "case activity resource start end",
            "1 C NOT_SET @10 @10",
            "1 D - @11 -",
            "- E Ann @12 @13",
            "1 F Ann - -",
            "2 A 10861 - @30",
        )
    )
    assert work(log) == [
        ("A", "10861", 5), ("B", "10861", -1), ("C", "", 0), ("D", "", -1), ("A", "10861", -1),
    ]  # fmt: skip
    once = "decimal_resources ends_before_start repeated_header zero_durations unfinished"
    once += " missing_name missing_time missing_start"
    assert noted(log) == dict.fromkeys(once.split(), 1) | {"missing_resource": 2}
    assert "line 3: 'B' in case '1'" in [note.example for note in log.notes]


def test_swapped_columns_and_rounded_ids_are_refused(read):
    with pytest.raises(InputError, match="most rows end before they start"):
        read(intervals("1 A Ann @5 @0"))
    with pytest.raises(InputError, match="a spreadsheet has rounded"):
        read(intervals("1.23457E+11 A Ann @0 @5"))


def test_one_timestamp_gives_estimates_from_the_case_and_the_resource(read):
    rows = ["1 A Ann @0", "2 A Ann @4", "1 B Bo @10", "2 B Bo @13"]
    log = read(table("case,activity,resource,time", *rows))
    assert work(log) == [("A", "Ann", -1), ("B", "Bo", 10), ("A", "Ann", 4), ("B", "Bo", 3)]
    assert noted(log) == {"estimated_durations": 3, "missing_start": 1}


def test_a_lone_start_lasts_until_the_case_or_the_resource_goes_on(read):
    rows = ["1 A Ann @0", "2 A Ann @4", "1 B Bo @10", "2 B Bo @13"]
    for text in (
        table("case,activity,resource,start", *rows),
        steps(*(row.replace("@", "start @") for row in rows)),
    ):
        log = read(text)
        assert work(log) == [("A", "Ann", 4), ("B", "Bo", 3), ("A", "Ann", 9), ("B", "Bo", -1)]
        assert noted(log) == {"estimated_durations": 3, "unfinished": 1}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            ["Ann start @0", "Bo start @1", "Bo complete @3", "Ann complete @9"],
            [("Ann", 9), ("Bo", 2)],
        ),
        (
            ["- schedule @0", "Ann START @1", "Ann suspend @3", "Bo resume @50", "Bo complete @55"],
            [("Bo", 7)],
        ),
        (
            ["Ann start @0", "Ann complete @4", "Ann start @4", "Ann complete @5"],
            [("Ann", 4), ("Ann", 1)],
        ),
        (
            ["Ann start @0", "Bo start @2", "Bo complete @2", "Ann complete @5"],
            [("Ann", 5), ("Bo", 0)],
        ),
        (
            ["Ann start @0", "Ann start @100", "Ann complete @105"],
            [("Ann", -1), ("Ann", 5)],
        ),
        (["Ann start @0", "Bo complete @5", "Bo complete @9"], [("Ann", 5), ("Bo", -1)]),
        (["Ann start @0", "Ann suspend @2", "System ate_abort @90"], [("Ann", 2)]),
    ],
)
def test_lifecycle_events_are_paired_in_any_row_order(read, rows, expected):
    for ordered in (rows, rows[::-1]):
        log = read(steps(*(f"1 A {row}" for row in ordered)), repairs=False)
        assert [entry[1:] for entry in work(log)] == expected


def test_instances_tell_one_resources_overlapping_work_apart(read):
    rows = ["start @0 x", "start @1 y", "complete @2 y", "complete @9 x"]
    header = "case,activity,Status,time,concept:instance"
    assert work(read(table(header, *(f"1 A {row}" for row in rows)))) == [
        ("A", "", 9),
        ("A", "", 1),
    ]


def test_rows_with_both_times_are_whole_whatever_their_transition(read):
    rows = ["1 A complete @0 @5", "1 B start @6 -", "1 C complete @7 @9"]
    log = read(table("case,activity,lifecycle,start,end", *rows))
    assert work(log) == [("A", "", 5), ("B", "", -1), ("C", "", 2)]


def test_the_status_of_a_whole_case_is_no_lifecycle(read):
    rows = ["1 A completed @0", "1 B completed @5", "2 A started @9"]
    assert "lifecycle" not in read(table("case,activity,status,time", *rows)).columns


def test_a_status_is_a_lifecycle_only_if_the_same_work_starts_and_ends(read):
    header = "case,activity,status,time"
    assert work(read(table(header, "1 A in_progress @0", "1 A Done @5"))) == [("A", "", 5)]
    assert "lifecycle" not in read(table(header, "1 A started @0", "1 B done @5")).columns


@pytest.mark.parametrize("mark", ["+", "\\\\", "-"])
def test_transitions_in_the_activities_names_are_paired(read, mark):
    text = table("case,activity,time", f"1 Re-do{mark}start @0", f"1 Re-do{mark}complete @5")
    assert work(read(text)) == [("Re-do", "", 5)]
    assert len(read(text, lifecycle_column="none").events) == 2


def test_rows_that_all_say_start_keep_their_ends(read):
    log = read(table("case,activity,lifecycle,start,end", "1 A start @0 @5"))
    assert work(log) == [("A", "", 5)]


@pytest.mark.parametrize("time", ["start", "timestamp"])
@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("Duration (min)", 2, 1.5),
        ("duration_ms", 120000, 90000),
        ("Duration", "0:02:00", "0:01:30"),
    ],
)
def test_stated_durations_are_used(read, time, name, first, second):
    text = table(f"case,activity,{time},{name}", f"1 A @0 {first}", f"1 B @9 {second}", "1 C @20 -")
    log = read(text)
    assert work(log) == [("A", "", 2), ("B", "", 1.5), ("C", "", -1)]
    assert (log.columns["duration"], noted(log)["missing_duration"]) == (name, 1)
    other = "end_column" if time == "start" else "start_column"
    assert "estimated_durations" in noted(read(text, **{other: "none"}))


@pytest.mark.parametrize(
    ("name", "kind"), [("duration", "unused_durations"), ("duration (h)", "case_durations")]
)
def test_durations_without_a_unit_or_of_whole_cases_are_pointed_out(read, name, kind):
    log = read(table(f"case,activity,time,{name}", "1 A @0 3", "1 B @9 3", "2 A @20 4"))
    assert kind in noted(log) and "duration" not in log.columns


def test_a_case_named_only_in_its_first_row_is_refused(read):
    with pytest.raises(InputError, match=r"most rows have no case.*merged cells"):
        read(intervals("1 A Ann @0 @1", "- B Ann @1 @2", "- C Ann @2 @3"))


def test_unknown_transitions_are_refused(read):
    text = steps("1 A Ann begun @0", "1 B Ann begun @5")
    with pytest.raises(InputError, match=r"line 2: 'begun'.*`lifecycle_column='none'`"):
        read(text)
    assert read(text, lifecycle_column="none").traces["1"] == ("A", "B")


def test_ties_follow_the_rows_only_where_their_order_means_something(read):
    rows = [
        f"{case} {activity} Ann @{minute} @{minute}"
        for case in range(12)
        for activity, minute in zip("ZYXW", [0, 1, 1 + case % 2, 3], strict=True)
    ]
    for ordered in (rows, rows[::-1], random.Random(0).sample(rows, len(rows))):
        log = read(intervals(*ordered))
        assert log.variants == {tuple("ZYXW"): 12}
        assert noted(log)["tied_events"] == 12


def test_filters_keep_named_activities_and_whole_cases(read):
    text = intervals("1 W_a Ann @0 @1", "1 W_[b] Ann @2000 @2001", "2 O_c Bo @2000 @2001")
    log = read(text, keep_activities=("W_*",))
    assert dict(log.traces) == {"1": ("W_a", "W_[b]")}
    assert noted(log) == {"other_activities": 1, "emptied_cases": 1}
    assert read(text, drop_activities=("W_[b]",)).traces["1"] == ("W_a",)
    assert dict(read(text, until=MONDAY.date()).traces) == {"1": ("W_a", "W_[b]")}
    assert list(read(text, since=date(2027, 1, 12)).traces) == ["2"]
    with pytest.raises(InputError, match="between 2027-01-11 and 2027-01-12"):
        read(text, since=date(2030, 1, 1))
    with pytest.raises(InputError, match="`keep_activity`: no activity matches 'W_'"):
        read(text, keep_activities=("W_",))


def test_a_split_holds_out_the_latest_cases():
    earlier, latest = log_of("AB", "A", "BA", "C").split(0.25)
    assert (list(earlier.traces), dict(latest.traces)) == (["c0", "c1", "c2"], {"c3": ("C",)})
    with pytest.raises(InputError, match="leaves one side empty"):
        log_of("A", "B").split(0.1)


@pytest.mark.parametrize(
    "times",
    [
        ("07:30", "07:40", "10:00", "NULL"),
        ("07:30:00Z", "08:40:00+01:00", "10:00:00Z", ""),
        ("073000", "074000", "100000", "-"),
        ("73000", "104000", "110000", ""),
    ],
)
def test_times_of_day_join_their_column_of_dates(read, times):
    text = "case,activity,date,start,end\n1,A,2024-01-31,{},{}\n1,B,2024-01-31,{},{}"
    events = read(text.format(*times)).events
    assert str(events["start"][0]) == "2024-01-31 07:30:00+00:00"
    assert events["end"][0].minute == 40 and events["seconds"].isna().tolist() == [False, True]


def test_a_comma_in_a_stated_duration_is_not_guessed(read):
    text = "case;activity;time;duration (s)\n1;A;2024-01-31 09:00;{}\n1;B;2024-01-31 10:00;1,200"
    assert read(text.format("12,5")).events["seconds"].tolist() == [12.5, 1.2]
    with pytest.raises(InputError, match="line 3: '1,200' can be read in two ways"):
        read(text.format("900"))
    with pytest.raises(InputError, match=r"line 2: '1\.200' can be read in two ways"):
        read(text.format("1.200").replace("1,200", "12,5"))


def test_a_stated_duration_of_ages_is_refused(read):
    text = "case,activity,time,duration (h)\n1,A,2024-01-31 09:00,2\n1,B,2024-01-31 12:00,"
    with pytest.raises(InputError, match="line 3: '99999999999999' is over a century"):
        read(text + "99999999999999")


def test_pauses_alone_are_no_work(read):
    with pytest.raises(InputError, match="no start or complete event"):
        read(steps("1 A Ann suspend @0", "1 A Ann resume @5"))
