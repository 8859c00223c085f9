"""Storing and resuming. Cells run in this process; test_cluster.py has real workers."""

import errno
import json
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace

import pytest

from harness.cli.terminal import carry_out
from harness.sweep import run, work
from harness.sweep.run import redraw, sweep
from reports.evaluation import documents
from scenarios.errors import InputError
from scenarios.files.scenario_file import read_scenario, write_scenario
from scenarios.limits import MAX_CELLS
from scenarios.scenario import Scenario
from tests.support.paths import FIXTURES, ROOT
from tests.support.sweeps import write_experiment


class Inline:
    """Stands in for a cluster, and calls `before` with the number of each cell."""

    def __init__(self):
        self.tasks = []
        self.before = lambda number: None

    def threads(self):
        return 1

    def run(self, function, tasks):
        for task in tasks:
            self.tasks.append(task)
            self.before(len(self.tasks))
            yield task, function(task)


@pytest.fixture
def cluster(monkeypatch):
    inline = Inline()
    monkeypatch.setattr(run, "open_cluster", lambda *_: nullcontext(inline))
    monkeypatch.setattr(work, "render", lambda *_, **__: "a page")  # drawing is slow
    monkeypatch.setattr(documents, "figures", lambda evaluation: {})
    return inline


@pytest.fixture
def go(tmp_path, cluster):
    """Its cells end with a proof, long before their time limit, so makespans are certain."""
    return lambda **keys: sweep(write_experiment(tmp_path, **keys, time_limit=60), tmp_path / "out")


def counts(result):
    return result.solved, result.reused, result.failed, result.pending


def test_a_sweep_solves_validates_and_reports_each_cell(go, tmp_path):
    result = go()
    frame = result.to_frame()
    assert counts(result) == (2, 0, 0, 0)
    assert frame["makespan"].tolist() == [99, 175]
    assert frame["expected_feasible"].tolist() == pytest.approx([0.787, 0.9992])
    assert frame["verdict"].tolist() == ["holds", "holds"]
    assert all((tmp_path / "out" / detail).is_file() for detail in frame["detail"])
    assert result.to_json().keys() >= {"cells", "solved", "reused", "failed", "report"}


def test_only_new_or_changed_cells_are_done_again(go, tmp_path):
    desk = read_scenario("service-desk")
    keys = {"scenarios": ["repair-shop", "desk.json"], "targets": ["60%"]}
    write_scenario(desk, tmp_path / "desk.json")
    go(**keys)
    assert counts(go(**keys, seeds=[0, 1])) == (2, 2, 0, 0)
    write_scenario(replace(desk, unavailable={"Desk 1": ((0, 9),)}), tmp_path / "desk.json")
    changed = go(**keys)
    assert counts(changed) == (1, 1, 0, 0)
    assert changed.to_frame()["makespan"].tolist() == [315, 108]


def test_an_integrated_cell_starts_from_the_decomposed_one_of_its_setting(go, monkeypatch):
    solve, starts = work.solve_request, {}

    def spy(request, method, options, start):
        starts[method.name, request.target] = start and start.schedule.makespan
        return solve(request, "decomposed", options)

    monkeypatch.setattr(work, "solve_request", spy)
    go(methods=["integrated", "decomposed"])
    assert (starts["integrated", 0.6], starts["integrated", 0.8]) == (99, 175)
    assert starts["decomposed", 0.6] is None


def test_more_runs_validate_the_stored_schedules_again(go, monkeypatch):
    go()
    monkeypatch.delattr(work, "solve_request")
    assert go(runs=900).to_frame()["runs"].tolist() == [900, 900]


def test_a_guest_is_solved_again_only_once_its_code_has_changed(go, tmp_path):
    code = (ROOT / "harness" / "studies" / "list_scheduler.py").read_text()
    (tmp_path / "Mine.py").write_text(code)
    keys = {"methods": ["decomposed", "Mine:first_fit"], "targets": ["80%"]}
    ours, theirs = go(**keys).to_frame().itertuples()
    assert (theirs.method, theirs.meets_request) == ("Mine:first_fit", True)
    assert theirs.simulated_mean == ours.simulated_mean  # the same plan, on the same draws
    assert counts(go(**keys)) == (0, 2, 0, 0)
    (tmp_path / "Mine.py").write_text(code.replace("problem.plans()", "1 / 0"))
    changed = go(**keys)
    assert counts(changed) == (0, 1, 1, 0)
    assert "raised ZeroDivisionError" in changed.to_frame()["error"][1]


def test_one_more_of_a_resource_gets_an_answer_with_an_interval(tmp_path, cluster):
    shop = Scenario.from_dict(
        {"name": "shop", "time_unit": "min", "tree": "Cut", "resources": {"Saw": {"Cut": 10}}}
    )
    keys = {"scenarios": shop, "cases": 6, "methods": "decomposed", "runs": 10, "time_limit": 60}
    result = sweep(keys | {"extra_staff": [{"Saw": 1}, {"Saw": 2}]}, tmp_path / "out")
    effects = result.staffing()[["seeds", "before", "after", "low", "high", "proven_high"]]
    assert effects.to_numpy().tolist() == [[5, 60, 30, -30, -30, -30], [5, 60, 20, -40, -40, -40]]
    assert "Saw +1 changes the decomposed makespan of shop (4.8 of 6 cases) by −30.0" in str(result)
    assert str(redraw(tmp_path / "out")).endswith(str(result).partition("\n")[2])


def test_a_probability_for_fixed_durations_does_not_count_as_they_vary(tmp_path, cluster):
    saw = {"resources": {"Saw": {"Cut": 100}}, "spread": {"Saw": {"Cut": {"cv": 1}}}}
    shop = {"name": "shop", "time_unit": "min", "tree": "Cut", **saw}
    keys = {
        "scenarios": shop,
        "cases": 1,
        "methods": "decomposed",
        "probability": 0.9,
        "runs": 2000,
    }
    fixed, varying = (
        sweep(keys | more, tmp_path / "out").to_frame().iloc[0] for more in ({}, {"tolerance": 1})
    )
    assert (fixed.probability, fixed.meets_request) == (1, True)
    assert (varying.probability, varying.meets_request) == (pytest.approx(0.5, abs=0.06), False)


def test_a_search_that_waited_for_the_processor_is_flagged(go, monkeypatch):
    honest, shares = work.solve_request, {0.6: 0.5, 0.8: 0.97}

    def crowded(request, *arguments):
        solution = honest(request, *arguments)
        times = {"optimal": False, "seconds": 60, "cpu_seconds": 60 * shares.get(request.target, 1)}
        return replace(solution, summary=solution.summary.model_copy(update=times))

    monkeypatch.setattr(work, "solve_request", crowded)
    result = go()
    assert result.to_frame()["starved"].tolist() == [True, False]
    assert "1 cell got much less processor time" in str(result)


def test_the_error_rate_holds_however_far_the_grid_grows(go, tmp_path):
    go()
    go(seeds=[0, 1])
    stored = (tmp_path / "out").glob("cells/*/validation.json")
    rates = [json.loads(path.read_text())["error_rate"] for path in stored]
    assert len(rates) == 4
    assert MAX_CELLS * max(rates) <= 1e-4


def test_a_failing_cell_is_recorded_and_the_rest_go_on(go, tmp_path):
    keys = {"scenarios": ["repair-shop"], "targets": ["100%", 2, "60%"]}
    assert counts(go(**keys)) == (1, 0, 2, 0)
    assert counts(go(**keys)) == (0, 1, 2, 0)
    errors = redraw(tmp_path / "out").to_frame()["error"]
    assert errors.str.contains("cannot be reached").tolist() == [True, True, False]


def test_a_page_that_cannot_be_drawn_does_not_cost_the_cell(go, caplog):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(work, "render", lambda *_, **__: 1 / 0)
        assert counts(go()) == (2, 0, 0, 0)
    assert "could not be drawn. ZeroDivisionError" in caplog.text
    mended = go()
    assert counts(mended) == (0, 2, 0, 0)
    assert mended.to_frame()["detail"].notna().all()


def test_an_overstated_bound_is_refuted_now_and_when_reused(go, tmp_path, monkeypatch):
    honest = work.solve_request

    def boastful(*arguments):
        solution = honest(*arguments)
        boast = dict.fromkeys(["case_feasibility", "case_feasibility_upper"], (0.999,))
        return replace(solution, summary=solution.summary.model_copy(update=boast))

    monkeypatch.setattr(work, "solve_request", boastful)
    assert go().refuted == go().refuted == redraw(tmp_path / "out").refuted == 1
    assert carry_out(go, as_json=True, quiet=True) == 3
    assert str(go()).startswith("REFUTED: service-desk, 1 case, target 0.6")


def test_ctrl_c_reports_the_finished_cells_and_the_sweep_resumes(go, cluster):
    def interrupt(number):
        if number == 2:
            raise KeyboardInterrupt

    cluster.before = interrupt
    result = go()
    assert result.interrupted
    assert counts(result) == (1, 0, 0, 1)
    assert "The sweep is unfinished" in result.report.read_text(encoding="utf-8")
    assert counts(go()) == (1, 1, 0, 0)


@pytest.mark.parametrize("room", [0, 3, 6, 10, 12])
def test_a_full_disk_leaves_only_whole_cells_and_the_sweep_resumes(go, tmp_path, room):
    writes = iter(range(room))

    def fsync(_):
        if next(writes, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.MonkeyPatch.context() as patch, pytest.raises(InputError, match="No space left"):
        patch.setattr(os, "fsync", fsync)
        go()
    stored = list((tmp_path / "out").glob("cells/*"))
    assert all(len(list(cell.iterdir())) == 5 for cell in stored)
    assert counts(go()) == (2 - len(stored), len(stored), 0, 0)


def test_damage_and_leftovers_are_mended(go, tmp_path, caplog):
    go()
    first, second = sorted((tmp_path / "out").glob("cells/*"))
    (first / "schedule.json").write_text('{"format": "overbook-sch')
    (second / "report.html").unlink()
    leftover = shutil.copytree(second, second.with_name(".draft-cell"))
    assert counts(go()) == (1, 1, 0, 0)
    assert "damaged" in caplog.text
    assert (second / "report.html").exists()
    assert not leftover.exists()
    assert counts(go()) == (0, 2, 0, 0)


def test_a_second_sweep_waits_for_the_first_and_reuses_its_cells(tmp_path, cluster, monkeypatch):
    arguments = write_experiment(tmp_path), tmp_path / "out"
    waiting = threading.Event()
    monkeypatch.setattr(run.logger, "warning", lambda text: "Waiting" in text and waiting.set())
    cluster.before = lambda number: waiting.wait(60)
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda _: counts(sweep(*arguments)), range(2)))
    assert sorted(results) == [(0, 2, 0, 0), (2, 0, 0, 0)]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("results.csv", "mine", "not from a sweep"),
        ("sweep.json", '{"format": "overbook-sweep", "version": 3}', "Upgrade Overbook"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_alone(go, tmp_path, name, text, message):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text(text)
    with pytest.raises(InputError, match=message):
        go()
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == [text]


def test_a_folder_of_format_version_1_is_redrawn_and_reused(tmp_path, monkeypatch):
    folder = shutil.copytree(FIXTURES / "sweep-v1", tmp_path / "study")
    monkeypatch.delattr(run, "open_cluster")
    stale = folder / "figures" / "seeds.png"
    stale.parent.mkdir()
    stale.touch()
    result = redraw(folder)
    frame = result.to_frame()
    assert counts(result) == (0, 1, 1, 0)
    assert frame["makespan"][0] == 315
    assert 'href="../../report.html"' in (folder / frame["detail"][0]).read_text(encoding="utf-8")
    assert (folder / "figures" / "makespan.pdf").exists()
    assert not stale.exists()
    monkeypatch.setattr(documents, "figures", lambda evaluation: {})
    experiment = write_experiment(folder, scenarios=["shop.json"], targets=["80%"])
    assert counts(sweep(experiment, folder)) == (0, 1, 0, 0)


@pytest.mark.parametrize(("runs", "is_sure"), [(3, False), (2000, True)])
def test_floors_under_wait_are_met_only_if_the_runs_show_it(go, runs, is_sure):
    keys = {"targets": ["80%"], "tolerance": 60, "min_case_feasibility": 0.9, "runs": runs}
    assert go(**keys).to_frame()["meets_floors"].tolist() == [is_sure]


def test_what_is_simulated_under_wait_is_not_called_a_bound(go, tmp_path):
    assert "Every promise holds." in str(go(tolerance=60))
    assert "every promise holds" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "Every bound holds." in str(go())
