"""Growth from 50 to 5,000 cases of bpic17w at a target of 80%: seconds, and peak memory."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.alone import measured_alone
from benchmarks.settings import numbered_cases
from scenarios.checks import check_schedule
from scenarios.files.scenario_file import read_scenario
from scenarios.files.schedule_file import read_schedule, write_schedule
from scenarios.schedule import Schedule
from simulator.options import ValidationOptions
from simulator.validation import validate
from solvers.budget import Budget
from solvers.feasibility import certify
from solvers.model.model import Model
from solvers.planning import plan_cases
from solvers.scheduling import book

RUNS = 100_000


def measure(quick: bool) -> Iterator[dict[str, object]]:
    for cases in (50, 500) if quick else (50, 500, 5000):
        yield measured_alone(_warmed_up, cases)


def _warmed_up(cases: int) -> dict[str, object]:
    _pipeline(2)  # loads the compiled code
    return _pipeline(cases)


def _pipeline(cases: int) -> dict[str, object]:
    seconds: dict[str, float] = {}

    @contextmanager
    def timed(step: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        seconds[step] = round(time.perf_counter() - began, 3)

    problem = Model(read_scenario("bpic17w"), numbered_cases(cases), 0.8 * cases, "uniform")
    with timed("first schedule"):
        plans = plan_cases(problem, Budget.of(60)).plans
        booking = book(problem, plans, Budget.of(0))
    schedule = Schedule(problem.scenario, booking.cases, problem.target)
    with timed("check"):
        check_schedule(schedule)
    with TemporaryDirectory() as folder:
        with timed("save"):
            write_schedule(schedule, Path(folder, "schedule.json"))
        with timed("read"):
            schedule = read_schedule(Path(folder, "schedule.json"))
    with timed(f"validate, {RUNS:,} runs"):
        validate(schedule, certify(schedule), ValidationOptions(runs=RUNS))
    return {"cases": cases, "slots": schedule.slot_count, **seconds}
