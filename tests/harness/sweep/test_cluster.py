"""Real schedulers, workers and signals, all on the loopback address."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from functools import partial
from operator import call, truediv
from pathlib import Path

import psutil
import pytest
from distributed import Client

from harness.sweep import cluster
from harness.sweep.cluster import Crash, local_workers, open_cluster
from harness.sweep.run import sweep
from scenarios.cores import worker_count
from scenarios.errors import InputError
from scenarios.files.scenario_file import read_scenario, write_scenario
from tests.support.paths import ROOT
from tests.support.sweeps import write_experiment

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def wait_for(condition):
    deadline = time.monotonic() + 600  # enough to compile everything on a slow machine
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture
def start(tmp_path):
    """Starts `python -m ...` in a folder of its own, and kills it after the test."""
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    with ExitStack() as stack:

        def start(*arguments):
            process = subprocess.Popen(
                [sys.executable, "-m", *map(str, arguments)],
                cwd=elsewhere,
                env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)},
                stdout=subprocess.PIPE,
                text=True,
                start_new_session=True,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def scheduler(start, tmp_path):
    file = tmp_path / "scheduler.json"
    process = start("dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file)
    wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    return process, json.loads(file.read_text())["address"]


def test_a_cell_survives_its_worker_on_a_cluster_that_has_none_of_our_files(
    start, scheduler, tmp_path
):
    _, address = scheduler
    write_scenario(read_scenario("bpic17w"), tmp_path / "mine.json")
    keys = {"scenarios": ["mine.json"], "cases": [10], "targets": ["60%"], "time_limit": 1}
    guest = shutil.copy(ROOT / "harness" / "studies" / "list_scheduler.py", tmp_path)
    methods = ["decomposed", "list_scheduler:first_fit"]
    experiment = write_experiment(tmp_path, **keys, methods=methods)
    worker = ("dask", "worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny")
    doomed = start(*worker)
    sweeping = start("overbook", "sweep", experiment, "-o", "../out", "--scheduler", address)
    with Client(address, set_as_default=False) as client:
        wait_for(lambda: "in run_cell" in str(client.call_stack()))
    (tmp_path / "mine.json").unlink()
    Path(guest).unlink()
    doomed.kill()
    assert not list(tmp_path.glob("out/cells/*"))
    start(*worker)
    assert "2 solved, 0 reused, 0 failed" in sweeping.communicate()[0]
    assert sweeping.returncode == 0
    assert not list((tmp_path / "elsewhere").iterdir())


def test_a_killed_sweep_takes_its_workers_along_and_resumes(start, tmp_path):
    keys = {"scenarios": ["service-desk", "bpic17w"], "cases": [10], "targets": ["60%"]}
    experiment, out = write_experiment(tmp_path, **keys, time_limit=1), tmp_path / "out"
    sweeping = start("overbook", "sweep", experiment, "-o", out, "--workers", 1)
    wait_for(lambda: list(out.glob("cells/service-desk*")) or sweeping.poll() is not None)
    sweeping.send_signal(signal.SIGSTOP)
    family = psutil.Process(sweeping.pid).children(recursive=True)
    ports = [port for member in family for port in member.net_connections()]
    assert {port.laddr.ip for port in ports if port.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    sweeping.kill()
    wait_for(lambda: not any(map(is_alive, family)))
    result = sweep(experiment, out)
    assert (result.solved, result.reused, result.failed) == (1, 1, 0)


def test_a_task_that_raises_or_kills_workers_fails_alone():
    tasks = [partial(truediv, 1, 0), partial(os._exit, 1), partial(abs, -42)]
    with open_cluster(None, 1) as local:
        raised, killed, answer = map(dict(local.run(call, tasks)).get, tasks)
    assert raised == Crash("ZeroDivisionError: division by zero")
    assert "4 workers in a row died" in killed.reason
    assert answer == 42


def test_a_lost_scheduler_ends_the_sweep_and_blames_no_cell(scheduler, monkeypatch):
    process, address = scheduler
    monkeypatch.setattr(cluster, "_CHECK_SECONDS", 0.1)
    monkeypatch.setattr(
        cluster.logger, "warning", lambda text: "no workers" in text and process.kill()
    )
    with pytest.raises(InputError, match="was lost"), open_cluster(address, 1) as remote:
        remote.client._timeout = 1  # connecting may be slow, but giving up need not be
        list(remote.run(abs, [1]))


def test_a_cluster_with_another_version_is_refused(scheduler, tmp_path):
    older = tmp_path / "elsewhere" / "overbook-0.1.dist-info"  # on the scheduler's path
    older.mkdir()
    (older / "METADATA").write_text("Name: overbook\nVersion: 0.1\n")
    with pytest.raises(InputError, match=r"has Overbook 0\.1"), open_cluster(scheduler[1], 1):
        pass


def test_a_worker_that_joins_late_with_another_version_runs_nothing(start, scheduler, tmp_path):
    address, trace = scheduler[1], tmp_path / "ran"
    with open_cluster(address, 1) as remote:
        older = tmp_path / "elsewhere" / "overbook-0.1.dist-info"
        older.mkdir()
        (older / "METADATA").write_text("Name: overbook\nVersion: 0.1\n")
        start("dask", "worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny")
        with pytest.raises(InputError, match=r"tcp://\S+ has Overbook 0\.1"):
            list(remote.run(os.mkdir, [trace]))
    assert not trace.exists()


def test_sigterm_ends_a_sweep_with_a_report_of_the_finished_cells(start, tmp_path):
    keys = {"scenarios": ["service-desk", "bpic17w"], "cases": [1, 50], "targets": ["60%"]}
    experiment, out = write_experiment(tmp_path, **keys, time_limit=600), tmp_path / "out"
    sweeping = start("overbook", "sweep", experiment, "-o", out, "--workers", 1, "--json")
    wait_for(lambda: list(out.glob("cells/service-desk*")) or sweeping.poll() is not None)
    sweeping.terminate()
    result = json.loads(sweeping.communicate()[0])
    assert (sweeping.returncode, result["interrupted"]) == (130, True)
    assert result["pending"] and list(out.glob("cells/*/schedule.json"))
    assert (out / "report.html").exists()


def test_an_address_without_a_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"), open_cluster(address, 1):
            pass


@pytest.mark.parametrize("address", ["127.0.0.1:port", "pigeon://127.0.0.1:1", ""])
def test_a_malformed_address_is_refused_without_connecting(monkeypatch, address):
    monkeypatch.setattr(cluster, "Client", lambda *_, **__: pytest.fail("connected"))
    with pytest.raises(InputError, match="such as tcp://"), open_cluster(address, 1):
        pass


def test_there_are_never_more_workers_than_cores(caplog):
    assert local_workers(1) == 1
    assert local_workers(10_000) == local_workers(None) <= worker_count(None)
    assert "would share cores" in caplog.text
