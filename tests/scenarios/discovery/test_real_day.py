"""Types, waits, one doctor for a patient, and patients who do not come."""

import pandas as pd
import pytest

import overbook
from scenarios.discovery import DiscoveryOptions, discover
from scenarios.errors import InputError
from scenarios.files.scenario_file import scenario_from_json, scenario_to_json
from scenarios.logs import LogOptions, read_log
from scenarios.tree import Activity, Choice, walk
from solvers.planning.measures import expected_visits
from tests.support.clinic_history import clinic_history
from tests.support.logs import noted


def learn(frame, type_column=None, **options):
    log = read_log(frame, LogOptions(type_column=type_column))
    return discover(log, DiscoveryOptions(time_unit="min", **options))


def example(summary, kind):
    return next(note.example for note in summary.notes if note.kind == kind)


def test_each_type_has_its_share_its_odds_and_only_the_durations_that_differ():
    frame = clinic_history()
    scenario, _ = learn(frame, "Patient")
    for name, minutes in (("new", 24), ("returning", 12)):
        own, process = frame[frame["Patient"] == name], scenario.process_for(name)
        assert scenario.types[name].share == own["case"].nunique() / 240
        assert [*process.durations["Consult"].values()] == pytest.approx([minutes] * 3, abs=1)
        visits = expected_visits(process.tree, Activity)
        assert visits == pytest.approx(len(own) / own["case"].nunique())
        assert {key for row in scenario.types[name].resources.values() for key in row} == {
            "Consult"
        }
    assert scenario_from_json(scenario_to_json(scenario)) == scenario


def test_rare_values_make_one_type_and_a_column_of_only_those_is_refused():
    frame = clinic_history()
    frame.loc[frame["case"].isin(["p3", "p4"]), "Patient"] = "urgent"
    scenario, summary = learn(frame, "Patient")
    assert (scenario.types["other"].tree, noted(summary)["rare_types"]) == (None, 2)
    with pytest.raises(InputError, match="no value of 'Name' has the 24 cases"):
        learn(frame.assign(Name=frame["case"]), "Name")


def test_a_column_that_tells_is_pointed_out_and_one_that_does_not_is_not():
    summary = learn(clinic_history()).summary
    assert example(summary, "type_columns") == "'Patient' for paths and durations"


def test_what_nobody_does_for_many_at_once_is_a_wait():
    scenario, summary = learn(clinic_history(lab_rows=True))
    assert (scenario.waits, summary.stand_ins) == ({"Lab": 40}, 0)
    assert not any(kind.startswith("steady_gaps") for kind in noted(summary))


@pytest.mark.parametrize(("side", "activity"), [("after", "Blood"), ("before", "Review")])
def test_a_steady_gap_is_pointed_out_and_can_be_made_a_wait(side, activity):
    frame = clinic_history(cases=48)
    scenario, summary = learn(frame)
    assert not scenario.waits and example(summary, "steady_gaps_after").endswith("after 'Blood'")
    assert "steady_gaps_before" not in noted(summary)
    found = overbook.discover(frame, time_unit="min", **{f"wait_{side}": activity})
    assert found.scenario.waits == {f"Wait {side} {activity}": pytest.approx(40, abs=2)}
    assert not any(kind.startswith("steady_gaps") for kind in noted(found))
    schedule = overbook.solve(found, cases=1, target=1, method="decomposed").schedule
    slots = {slot.activity: slot for slot in schedule.cases[0].slots}
    assert slots["Review"].start - slots["Blood"].end >= 38
    assert overbook.backtest(schedule, frame, runs=100).plan_fit.mean == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wait_after": "Blod"}, "`wait_after`.*'Blood'"),
        ({"wait_after": "Pay"}, "no steady gap after 'Pay'"),
        ({"no_show": "Absent"}, "`no_show`: no activity is called 'Absent'"),
    ],
)
def test_wrong_activities_are_named(options, message):
    with pytest.raises(InputError, match=message):
        learn(clinic_history(cases=12), **options)


def test_a_doctor_keeps_a_patient_only_where_the_history_shows_it():
    scenario, summary = learn(clinic_history())
    assert (scenario.same_resource, example(summary, "same_resource")) == ((), "'Consult + Review'")
    kept = learn(clinic_history(), same_resource=True).scenario
    assert kept.same_resource == (("Consult", "Review"),)
    scenario, summary = learn(clinic_history(keeps_doctor=False), same_resource=True)
    assert scenario.same_resource == () and "no_same_resource" in noted(summary)


def test_one_doctor_a_day_is_a_roster_and_no_rule():
    frame = clinic_history()
    on_duty = "Dr " + (frame["start"].dt.day % 3).astype(str)
    frame["resource"] = frame["resource"].mask(frame["resource"].str.startswith("Dr"), on_duty)
    assert learn(frame, resources="all", same_resource=True).scenario.same_resource == ()


def test_who_did_not_come_gets_no_slot_and_is_counted_apart(tmp_path):
    frame = clinic_history(cases=48, absent=0.25)
    share = (frame["activity"] == "No show").sum() / 48
    assert "possible_no_shows" in noted(learn(frame).summary)
    options = {"cases": 4, "target": 4, "method": "decomposed", "runs": 200, "stress": False}
    run = overbook.run(frame, tmp_path, no_show="No show", **options)
    scenario = run.solutions["decomposed"].schedule.scenario
    assert "No show" not in scenario.activities
    assert next(n for n in walk(scenario.tree) if isinstance(n, Choice)).p[1] == share
    backtest = run.backtests["decomposed"]
    assert (backtest.traces, backtest.plan_fit.mean) == (48, 1)
    sentence = f"About {4 * share:.1f} of the promised cases will not come"
    assert sentence in str(run) and sentence in run.report.read_text(encoding="utf-8")


def test_the_historys_stays_and_waits_are_kept():
    frame = clinic_history()
    cases, minute = frame.groupby("case"), pd.Timedelta(minutes=1)
    stays = (cases["end"].max() - cases["start"].min()) / minute
    served = (frame["end"] - frame["start"]).sum() / minute
    history = learn(frame).scenario.history
    assert (history.stay.mean, history.stay.median, history.waiting.mean) == pytest.approx(
        (stays.mean(), stays.median(), (stays.sum() - served) / 240), abs=0.006
    )


def test_a_gap_that_is_named_from_both_sides_is_pointed_out():
    frame = clinic_history()
    assert "doubled_waits" not in noted(learn(frame, wait_after="Blood").summary)
    summary = learn(frame, wait_after="Blood", wait_before="Review").summary
    assert example(summary, "doubled_waits") == "'Blood to Review'"
