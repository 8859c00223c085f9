"""A run where durations vary."""

import json
import shutil

import pytest
from lxml import html

import overbook as api
from harness.job import reporting, steps
from reports.run.page import render
from scenarios.errors import NoScheduleFoundError
from tests.support.command_line import overbook
from tests.support.pages import words
from tests.support.paths import ROOT

QUICK = {"cases": 4, "start": "2027-01-11T08:00", "time_limit": 0.3, "runs": 2000, "stress": False}
LOG = ROOT / "examples" / "repair-log.csv"


@pytest.fixture(scope="module", autouse=True)
def unrendered():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reporting, "render", lambda run, spell, charts: run.recommended)
        yield


@pytest.fixture(scope="module")
def run(unrendered, tmp_path_factory):
    return api.run("day-clinic", tmp_path_factory.mktemp("run"), tolerance="5min", **QUICK)


def test_punctual_joins_and_is_recommended_while_the_bounds_are_still_tested(run):
    found = run.to_json()
    assert list(found["methods"]) == ["baseline", "decomposed", "integrated", "punctual"]
    assert found["recommended"] == "punctual"
    aiming = [run.solutions[name].makespan for name in ("decomposed", "integrated")]
    assert run.solutions[found["best"]].makespan == min(aiming)
    policies = [each["validate"]["policy"] for each in found["methods"].values()]
    assert policies == ["release", "release", "release", "wait"]
    assert {each["on_time"]["tolerance"] for each in found["methods"].values()} == {5}
    assert (found["comparison"]["policy"], len(run.comparison.differences)) == ("release", 3)
    assert json.loads((run.folder / "run.json").read_text())["version"] == 2


def test_the_figures_beside_a_bound_are_those_of_validate(run):
    beside = run.on_time["integrated"]
    alone = api.validate(run.solutions["integrated"], tolerance=5, runs=beside.runs)
    assert (beside.simulated, beside.timing) == (alone.simulated, alone.timing)


def test_the_terminal_leads_with_the_schedule_to_hand_out(run):
    first, second, *_ = repr(run).splitlines()
    assert first == f"Hand out the punctual schedule: {run.folder / 'punctual' / 'schedule.json'}"
    assert second.startswith("Expect at least 3.")
    fixed = repr(run).split("If every step took exactly its booked time:")[1]
    assert "integrated" in fixed
    assert "punctual " not in fixed
    assert api.report(run.folder).to_json() == run.to_json()


def test_a_later_test_of_the_bound_does_not_displace_the_on_time_figures(run, tmp_path):
    out = shutil.copytree(run.folder, tmp_path / "out")
    api.validate(out / "punctual" / "schedule.json", out, policy="hold", runs=100)
    again = api.report(out)
    assert (again.recommended, again.validations["punctual"].policy) == ("punctual", "hold")
    assert again.on_time["punctual"].simulated == run.on_time["punctual"].simulated


def test_if_punctual_finds_nothing_the_others_are_still_judged(tmp_path, monkeypatch):
    solve = steps.solve_request

    def without_punctual(request, method, *rest):
        if method.counts_on_time:
            raise NoScheduleFoundError("The day is too short.")
        return solve(request, method, *rest)

    monkeypatch.setattr(steps, "solve_request", without_punctual)
    run = api.run("day-clinic", tmp_path, tolerance=0, **QUICK)
    most = max(run.on_time, key=lambda name: run.on_time[name].simulated.mean)
    assert (run.recommended, len(run.on_time)) == (most, 3)
    assert "No punctual schedule: The day is too short." in repr(run)
    assert "Expect only" in repr(run)


@pytest.mark.parametrize(("policy", "tested"), [(None, "release"), ("wait", "wait")])
def test_a_method_that_was_asked_for_alone_is_judged_too(tmp_path, policy, tested):
    run = api.run("day-clinic", tmp_path, method="decomposed", policy=policy, **QUICK)
    assert (run.best, run.recommended) == ("decomposed", "decomposed")
    assert run.validations["decomposed"].policy == tested
    assert run.on_time["decomposed"].tolerance == 10
    assert json.loads((tmp_path / "run.json").read_text())["version"] == 1


def test_the_bottleneck_is_named_when_the_cases_outlast_the_day(tmp_path, monkeypatch):
    monkeypatch.setattr(reporting, "render", render)
    run = api.run("day-clinic", tmp_path, method="baseline", **QUICK | {"cases": 80})
    sentence = run.solutions["baseline"].bottleneck
    assert "Doctor" in sentence
    assert sentence in repr(run).split("\n\n")[0]
    assert sentence in words(html.parse(run.report), "//header")


def test_fixed_durations_need_no_punctual_method(tmp_path):
    found = overbook(
        "run service-desk -o {} --cases 2 --time-limit 0.1 --no-stress --json", tmp_path
    )
    assert list(found.json["methods"]) == ["baseline", "decomposed", "integrated"]
    assert found.json["recommended"] == found.json["best"]
    assert not list(tmp_path.glob("*/on_time.json"))


def test_punctual_is_calibrated_on_real_paths_and_durations(tmp_path):
    """The model believes that work takes four fifths of the time that it takes in the log."""
    api.discover(LOG, tmp_path / "true.json")
    model = json.loads((tmp_path / "true.json").read_text())
    for skills in model["spread"].values():
        for spread in skills.values():
            spread["quantiles"] = [[p, 0.8 * time] for p, time in spread["quantiles"]]
    (tmp_path / "hasty.json").write_text(json.dumps(model))
    asked = {"cases": 3, "target": 2, "method": "punctual", "time_limit": 1, "workers": 1}
    solved = api.solve(tmp_path / "hasty.json", calibrate=LOG, **asked)
    assert solved.calibration.before.low < 2 <= solved.calibration.after.low
    assert solved.calibration.after.expected_feasible == solved.expected_on_time > 2
    assert {case.min_feasibility for case in solved.schedule.cases} == {0.5}
    tested = api.backtest(solved, LOG, seed=1)
    assert tested.policy == "wait"
    assert tested.simulated.mean >= 2


def test_a_planner_is_not_shown_the_weak_bound_of_a_method_that_overbooks():
    for method, is_shown in (("integrated", False), ("decomposed", True)):
        found = api.solve("bpic17w", cases=20, method=method, work_limit=0.2)
        assert found.gap > 0
        assert ("a gap of" in str(found)) == is_shown
