"""The main job once there is a scenario: solve with each method, judge, store and report."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

from harness.calibrating import RealCases, calibrate
from harness.job.material import Material
from harness.job.reporting import draw_report, gather
from harness.job.store import Overlaps, Store
from harness.judging import usual_runs
from harness.progress import logger, stage
from harness.results.run import Run
from harness.results.text import length
from harness.solving import METHODS, SolveOptions, solve_request
from scenarios.calibration import Calibration
from scenarios.errors import InputError, NoScheduleFoundError, OverbookError, UnreachableError
from scenarios.files.scenario_file import write_scenario
from simulator.backtest import backtest_traces, explain
from simulator.comparison import compare
from simulator.options import SimulationOptions, StressOptions, ValidationOptions
from simulator.stress import stress
from simulator.validation import validate
from solvers.feasibility.overlaps import price_overlaps
from solvers.problem import Method
from solvers.solution import Solution

# The baseline comes last, so that a target out of reach is told at once.
_ORDER: tuple[Method, ...] = ("decomposed", "integrated", "baseline")


@dataclass(frozen=True)
class Job:
    """All that `run` was asked for. If it `keeps_scenario`, the folder's scenario file stays."""

    material: Material
    methods: tuple[Method, ...]
    solving: SolveOptions
    validation: ValidationOptions
    stress: bool
    store: Store
    keeps_scenario: bool

    def carry_out(self) -> Run:
        """After Ctrl-C, the run is as much as has been stored."""
        try:
            solutions = self._solve_all()
            if any(solution.summary.interrupted for solution in solutions.values()):
                return gather(self.store, interrupted=True)
            self._compare(solutions)
            with _optional("The backtest"):
                self._backtest(solutions)
            if self.stress:
                self._stress_all(solutions)
            return draw_report(self.store)
        except KeyboardInterrupt:
            if not any(found.solve for found in self.store.findings.values()):
                raise
            return gather(self.store, interrupted=True)

    @cached_property
    def _simulation(self) -> SimulationOptions:
        """Every simulation of the job draws the validation's random numbers."""
        return usual_runs(self.validation)

    @cached_property
    def _real_cases(self) -> RealCases | None:
        log = self.material.calibration_log
        return None if log is None else RealCases.of(log, self.material.request.scenario.tree)

    def _solve_all(self) -> dict[Method, Solution]:
        """A method that finds nothing is noted, unless no method at all reaches the target."""
        solutions: dict[Method, Solution] = {}
        failures: dict[Method, OverbookError] = {}
        for method in sorted(set(self.methods), key=_ORDER.index):
            if method == "baseline" and failures and not solutions:
                break
            try:
                solution, calibration = self._solve(method, solutions.get("decomposed"))
            except (UnreachableError, NoScheduleFoundError) as error:
                failures[method] = error
                continue
            if not solutions:
                self._begin()
            solutions[method] = solution
            self.store.add_schedule(method, solution.schedule)
            self.store.add(method, solve=solution.summary, calibration=calibration)
            if solution.summary.interrupted:
                break
            self._validate(method, solution)
        if not solutions:
            raise list(failures.values())[-1]  # that of the method with the most freedom
        self.store.note(unsolved={method: str(error) for method, error in failures.items()})
        return solutions

    def _solve(
        self, method: Method, decomposed: Solution | None
    ) -> tuple[Solution, Calibration | None]:
        request = self.material.request
        with stage(f"Solving for up to {self.solving.time_limit:g} s ({method})"):
            if method != "baseline" and self._real_cases:
                return calibrate(request, method, self.solving, self._real_cases, self._simulation)
            start = decomposed if method == "integrated" else None
            return solve_request(request, method, self.solving, start), None

    def _begin(self) -> None:
        """Only now that there is a new schedule do an earlier run's results go."""
        self.store.begin(self.material.discovery)
        if not self.keeps_scenario:
            write_scenario(self.material.request.scenario, self.store.scenario_file)

    def _validate(self, method: Method, solution: Solution) -> None:
        schedule, summary = solution.schedule, solution.summary
        with stage(f"Validating the {method} schedule of {length(summary.makespan, schedule)}"):
            overlaps = Overlaps.of(price_overlaps(schedule))
            validation = validate(schedule, summary.bound, self.validation)
        self.store.add(method, overlaps=overlaps, validation=validation)

    def _compare(self, solutions: dict[Method, Solution]) -> None:
        if len(solutions) > 1:
            schedules = {str(m): solutions[m].schedule for m in METHODS if m in solutions}
            runs = self.validation.runs if self.validation.engine == "fast" else None
            with stage("Comparing the schedules on the same draws"):
                comparison = compare(schedules, replace(self._simulation, runs=runs))
            self.store.note(comparison=comparison)

    def _backtest(self, solutions: dict[Method, Solution]) -> None:
        log, in_sample = self.material.backtest_log, self.material.in_sample
        if log is None:
            return
        with stage(f"Backtesting on {len(log.traces):,} real cases"):
            traces = explain(self.material.request.scenario.tree, log)
            for method, solution in solutions.items():
                schedule, bound = solution.schedule, solution.summary.bound
                found = backtest_traces(
                    schedule, bound, traces, self._simulation, in_sample=in_sample
                )
                self.store.add(method, backtest=found)

    def _stress_all(self, solutions: dict[Method, Solution]) -> None:
        """Beside other methods, the baseline has no target to lose: it gets the cost of failure."""
        standard = StressOptions(**vars(self._simulation))
        aiming = [method for method in solutions if method != "baseline"]
        for method in aiming or solutions:
            self._stress(method, standard)
        done = (found.stress for found in self.store.findings.values() if found.stress)
        runs = [found.recovery.runs for found in done if found.recovery]
        if aiming and runs and "baseline" in solutions:
            self._stress("baseline", replace(standard, stresses=("recovery",), runs=min(runs)))

    def _stress(self, method: Method, options: StressOptions) -> None:
        with (
            _optional(f"The stress test of {method}"),
            stage(f"Stressing the {method} schedule (`stress=False` skips this)"),
        ):
            self.store.add(method, stress=stress(self.store.findings[method].schedule, options))


@contextmanager
def _optional(step: str) -> Iterator[None]:
    """A step that runs into one of its limits must not cost the user the report."""
    try:
        yield
    except InputError as error:
        logger.warning(f"{step} is left out of the report: {error}")
