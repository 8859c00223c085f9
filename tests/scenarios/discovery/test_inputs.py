"""Small logs of the kinds that people report, each with its right result."""

import pandas as pd
import pytest

import overbook
from scenarios.discovery import DiscoveryOptions, DiscoverySummary, discover
from scenarios.errors import InputError
from scenarios.logs import LogOptions, read_log
from scenarios.tree import Activity, Sequence
from tests.support.logs import noted
from tests.support.paths import FIXTURES

INPUTS = FIXTURES / "inputs"
PLAIN = {"Receive": 600, "Assess": 1200, "Check": 600, "Close": 600}


def learn(name, repairs=True, **options):
    log = read_log(INPUTS / f"{name}.csv", LogOptions(repairs=repairs))
    return discover(log, DiscoveryOptions(**options))


@pytest.mark.parametrize(
    ("name", "durations", "notes"),
    [
        ("plain", PLAIN, {}),
        ("slash-times", PLAIN, {}),
        ("placeholder-dates", PLAIN, {"placeholder_times": 24}),
        ("zero-dates", PLAIN, {"placeholder_times": 12}),
        ("date-only-activity", PLAIN, {"date_only": 20}),
        ("zero-length", PLAIN, {"zero_lengths": 10}),
        ("status-column", PLAIN, {"statuses": 80}),
        ("overnight", dict.fromkeys(PLAIN, 3600), {"off_hours": 20}),
        ("batch", {"Receive": 600, "Assess": 360}, {"shared_time": 50}),
        ("idle-first-event", {"Receive": 600, "Assess": 600, "Check": 600}, {"idle_time": 19}),
        ("staffless-wait", {"Receive": 600, "Assess": 4800}, {"waits": 1}),
    ],
)
def test_the_order_and_everybodys_durations(name, durations, notes):
    scenario, summary = learn(name, resources="all")
    assert scenario.tree == Sequence(tuple(map(Activity, durations)))
    found = {activity: set(able.values()) for activity, able in scenario.durations.items()}
    found |= {activity: {seconds} for activity, seconds in scenario.waits.items()}
    assert found == {activity: {seconds} for activity, seconds in durations.items()}
    assert noted(summary).items() >= notes.items() and bool(summary.notes) == bool(notes)


@pytest.mark.parametrize(
    ("name", "activity", "seconds"),
    [
        ("overnight", "Assess", 61_200),
        ("batch", "Assess", 3600),
        ("zero-length", "Assess", 1),
        ("instants", "Assess", 1),
        ("idle-first-event", "Receive", 28 * 86_400),
    ],
)
def test_without_repairs_times_are_as_written(name, activity, seconds):
    assert learn(name, repairs=False, resources="all").scenario.fastest[activity] == seconds


def test_instants_are_one_timestamp_an_event():
    frame = pd.read_csv(INPUTS / "instants.csv").drop(columns="start")
    scenario = learn("instants").scenario
    assert scenario.resources == discover(read_log(frame)).scenario.resources
    assert scenario.fastest["Assess"] == 1800


@pytest.mark.parametrize(
    ("name", "options", "cases", "makespan"),
    [
        ("overlapping-work", {}, 1, 4800),
        ("overlapping-work", {"miner": "inductive"}, 1, 8400),
        ("overlapping-work", {"repairs": False}, 1, 8400),
        ("staffless-wait", {}, 3, 6600),
    ],
)
def test_how_long_cases_take(name, options, cases, makespan):
    scenario = learn(name, **options).scenario
    assert overbook.solve(scenario, cases=cases, method="baseline").makespan == makespan


def test_working_hours_are_offered_and_not_imposed():
    offered = overbook.discover(INPUTS / "overnight.csv")
    assert offered.working_hours == ("Mon-Fri 09:00-17:00",) and offered.scenario.calendar is None
    assert "Mon-Fri 09:00-17:00" in str(offered)
    calendar = learn("overnight", calendar=True).scenario.calendar
    assert tuple(map(str, calendar.common.hours)) == offered.working_hours


def test_stand_ins_are_counted_apart_from_the_logs_resources():
    nameless = overbook.discover(INPUTS / "plain.csv", resource_column="none")
    assert "4 stand-ins, as the log names nobody" in str(nameless)
    waiting = overbook.discover(INPUTS / "staffless-wait.csv")
    assert (waiting.stand_ins, waiting.scenario.waits) == (0, {"Assess": 4800})
    stored = nameless.model_dump(include=set(DiscoverySummary.model_fields) - {"stand_ins"})
    assert DiscoverySummary.model_validate(stored).stand_ins == 4


def test_a_log_with_no_times_is_told_what_it_still_shows():
    frame = pd.read_csv(INPUTS / "plain.csv").drop(columns=["start", "end"])
    for without in (frame, frame.assign(timestamp="")):
        with pytest.raises(InputError, match="still shows the tree and its probabilities"):
            read_log(without)
    advised = frame.assign(timestamp=pd.date_range("2027-01-11", periods=len(frame), freq="min"))
    assert discover(read_log(advised)).scenario.tree == learn("plain").scenario.tree
