"""XES by the standard: its keys, its classifiers and both of its lifecycle models."""

from datetime import datetime, timedelta

import pytest

from tests.support.logs import noted
from tests.support.practice import MINUTES, medians, visits, xes

VISITS = visits(4)
LATER = datetime(2022, 3, 1)
MINUTE = timedelta(minutes=1)


def event(row, time, **more):
    return {
        "concept:name": row.activity,
        "org:resource": row.resource,
        "time:timestamp": time,
    } | more


def paired(row, key="lifecycle:transition", words=("start", "complete"), **more):
    times = (row.start, row.end)
    return [
        event(row, time, **{key: word}, **more) for word, time in zip(words, times, strict=True)
    ]


@pytest.mark.parametrize("key", ["end_time", "Complete Timestamp", "startDate", "timestamp"])
@pytest.mark.parametrize(
    "events",
    [paired, lambda row, **more: [event(row, row.end, start_timestamp=row.start, **more)]],
    ids=["paired", "whole"],
)
def test_other_dates_do_not_displace_the_timestamp(read, events, key):
    assert medians(read(xes(VISITS, lambda row: events(row, **{key: LATER})))) == MINUTES


@pytest.mark.parametrize("key", ["Activity", "Resource", "Case ID", "lifecycle"])
def test_other_names_do_not_displace_the_standards(read, key):
    log = read(xes(VISITS, lambda row: paired(row, **{key: "other"})))
    assert medians(log) == MINUTES
    assert (len(log.traces), log.events["resource"].nunique()) == (4, 3)


def test_a_timestamp_that_copies_the_start_leaves_the_end_to_another_key(read):
    text = xes(VISITS, lambda row: [event(row, row.start, start_time=row.start, end_time=row.end)])
    assert medians(read(text)) == MINUTES


@pytest.mark.parametrize("key", ["lifecycle:transition", "lifecycle:state", "state"])
@pytest.mark.parametrize(
    "words",
    [
        ("Open.Running.InProgress", "Closed.Completed.Success"),
        ("open.running", "closed"),
        ("OPEN_RUNNING", "CLOSED_COMPLETED"),
        ("InProgress", "Completed"),
    ],
)
def test_the_states_of_bpaf(read, key, words):
    assert medians(read(xes(VISITS, lambda row: paired(row, key, words)))) == MINUTES


def test_bpaf_counts_only_the_time_in_progress(read):
    def events(row):
        states = [
            ("Open.NotRunning.Ready", row.start - MINUTE),
            ("Open.Running", row.start),
            ("Open.Running.InProgress", row.start + MINUTE),
            ("Open.Running.Suspended", row.start + 2 * MINUTE),
            ("Open.Running.InProgress", row.start + 3 * MINUTE),
            ("Closed.Completed", row.end + MINUTE),
        ]
        return [event(row, time, **{"lifecycle:state": state}) for state, time in states]

    log = read(xes(VISITS, events))
    assert (medians(log), len(log.events)) == (MINUTES, len(VISITS))


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ("task type", "Event"),
        ("'task type' lifecycle:transition", "Event"),
        ("concept:name 'task type' org:resource", "Event"),
        ("'task type'", ""),
    ],
)
def test_a_classifier_names_the_activities(read, keys, name):
    head = f'<classifier name="Who" keys="org:resource"/><classifier name="c" keys="{keys}"/>'
    text = xes(
        VISITS, lambda row: paired(row, **{"concept:name": name, "task type": row.activity}), head
    )
    log = read(text)
    assert (medians(log), noted(log)) == (MINUTES, {"classifier": 4})
    assert set(read(text, activity_column="org:resource").events["activity"]) > {"Ines"}


def test_a_classifier_for_another_view_is_passed_over(read):
    head = '<classifier name="By species" keys="species"/>'
    text = xes(VISITS, lambda row: paired(row, species=f"kind {row.case}"), head)
    assert medians(read(text)) == MINUTES


@pytest.mark.parametrize(("value", "resource"), [("Front desk", "Front desk"), ("__INVALID__", "")])
def test_a_global_attribute_fills_gaps(read, value, resource):
    head = f'<global scope="event"><string key="org:resource" value="{value}"/></global>'
    text = xes(VISITS, paired, head).replace('<string key="org:resource" value="Ines"/>', "")
    assert set(read(text).events["resource"]) == {resource, "Omar", "Dr. Wu"}


def test_statuses_in_a_classifier_name_activities_though_one_reads_like_a_start(read):
    head = '<classifier name="Activity" keys="concept:name lifecycle:transition"/>'
    log = read(xes(VISITS, lambda row: paired(row, words=("In Progress", "Resolved")), head))
    expected = {f"{name}+{status}" for name in MINUTES for status in ("In Progress", "Resolved")}
    assert set(log.events["activity"]) == expected
