"""Files that the first release wrote. They are never written again: every release reads these."""

import shutil

import overbook
from tests.support.paths import FIXTURES

VERSION_1 = FIXTURES / "version-1"


def test_a_scenario_with_working_hours_and_its_case_file():
    solution = overbook.solve(
        VERSION_1 / "clinic.json",
        cases=VERSION_1 / "cases.csv",
        start="2027-01-11T08:00",
        method="baseline",
        time_limit=0.1,
    )
    stored = overbook.read_schedule(VERSION_1 / "clinic-schedule.json")
    assert solution.schedule.clock == stored.clock
    assert stored.clock.text(stored.cases[0].deadline) == "Mon 2027-01-11 10:30 CET"
    for new, old in zip(solution.schedule.cases, stored.cases, strict=True):
        assert (new.id, new.release, new.deadline) == (old.id, old.release, old.deadline)
    for resource, windows in stored.scenario.unavailable.items():
        assert solution.schedule.scenario.unavailable[resource][:10] == windows[:10]


def test_a_schedules_claim_still_holds():
    validation = overbook.validate(VERSION_1 / "clinic-schedule.json", runs=2000)
    assert (validation.verdict, validation.target_verdict) == ("holds", "met")


def test_a_folder_of_results_with_every_part(tmp_path):
    run = overbook.report(shutil.copytree(VERSION_1 / "run", tmp_path / "run"))
    solution = run.solutions["integrated"]
    assert solution.schedule.scenario == overbook.read_scenario(run.folder / "scenario.json")
    assert solution.calibration.traces == run.discovery.cases == 200
    assert run.backtests["integrated"].in_sample
    assert run.stresses["integrated"].recovery.makespan == solution.makespan
    assert len(run.comparison.differences) == 1
    assert run.report.stat().st_size > 0
