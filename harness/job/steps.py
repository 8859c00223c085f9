"""The main job once there is a scenario: solve with each method, validate, store and report."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from harness.calibrating import RealCases, calibrate
from harness.job.folder import RunFolder
from harness.job.inputs import JobInputs
from harness.job.reporting import draw_report, stored_run
from harness.locking import locked
from harness.methods import ON_TIME_METHODS, solving_order
from harness.options import options_from
from harness.progress import logger, stage
from harness.results.run import Run
from harness.results.text import length
from harness.solving import solve_request, solving_title
from reports.figures.deferred import Charts
from reports.run.ahead import order_common_charts, order_own_charts
from scenarios.aside import Aside
from scenarios.calibration import Calibration
from scenarios.errors import InputError, NoScheduleFoundError, OverbookError, UnreachableError
from scenarios.files.scenario_file import write_scenario
from scenarios.schedule import Schedule
from scenarios.tolerance import default_tolerance
from simulator.backtest import backtest_traces, explain
from simulator.comparison import compare
from simulator.options import SimulationOptions, StressOptions, ValidationOptions
from simulator.policies import as_simulated
from simulator.recovery.runs import rows_from_last
from simulator.sizes import WAIT_WORLD
from simulator.stress import is_recovery_standard, recovery_runs, stress
from simulator.validation import validate
from solvers.feasibility.overlaps import price_overlaps
from solvers.methods import METHODS, Method
from solvers.parameters import SolveParameters
from solvers.solution import Solution

# On day-clinic, 1,000 runs for each of four schedules took half of the job's time.
_SIDE_RECOVERY_RUNS = 200
# Beside a method that overbooks, the others are yardsticks or its start, and 1% matters little.
_SIDE_PATIENCE = 0.2
_WORLD_RUNS = 5000  # gives the mean of 50 cases to about 0.1, finer than a chart shows


@dataclass(frozen=True)
class Job:
    """All that `run` was asked for. If it `keeps_scenario`, the folder's scenario file stays."""

    inputs: JobInputs
    methods: Mapping[str, Method]
    parameters: SolveParameters
    validation: ValidationOptions
    stress: bool
    folder: RunFolder
    keeps_scenario: bool
    aside: Aside
    _held: ExitStack = field(default_factory=ExitStack, init=False)  # the folder's lock

    def carry_out(self) -> Run:
        """After Ctrl-C, the run is as much as has been stored."""
        try:
            solutions = self._solve_all()
            if any(solution.summary.interrupted for solution in solutions.values()):
                return stored_run(self.folder, interrupted=True)
            order_common_charts(self._charts, stored_run(self.folder).methods)
            self._compare(solutions)
            with _optional("The backtest"):
                self._backtest(solutions)
            if self.stress:
                self._stress_all(solutions)
            return draw_report(self.folder, self._charts)
        except KeyboardInterrupt:
            if not any(found.summary for found in self.folder.results.values()):
                raise
            return stored_run(self.folder, interrupted=True)
        finally:
            self._held.close()

    @cached_property
    def _charts(self) -> Charts:
        return Charts(self.aside)

    @cached_property
    def _simulation(self) -> SimulationOptions:
        """Every simulation of the job draws the validation's random numbers."""
        return options_from(
            SimulationOptions, self.validation, runs=None, tolerance=self._tolerance
        )

    @cached_property
    def _tolerance(self) -> int | None:
        """The one by which all schedules are judged, if on-time cases are counted at all."""
        request = self.inputs.request
        is_timed = request.varies or self._books_on_time or self.validation.policy == "wait"
        if request.tolerance is None and is_timed:
            return default_tolerance(request.scenario, request.cases)
        return request.tolerance

    @property
    def _books_on_time(self) -> bool:
        return any(name in ON_TIME_METHODS for name in self.methods)

    @cached_property
    def _real_cases(self) -> RealCases | None:
        log = self.inputs.calibration_log
        return None if log is None else RealCases.of(log, self.inputs.request.scenario.tree)

    def _solve_all(self) -> dict[str, Solution]:
        """A method that finds nothing is noted, unless no method at all reaches the target."""
        solutions: dict[str, Solution] = {}
        failures: dict[str, OverbookError] = {}
        for method in solving_order(self.methods):
            if not self.methods[method].aims_at_target and failures and not solutions:
                continue
            try:
                solution, calibration = self._solve(method, solutions)
            except (UnreachableError, NoScheduleFoundError) as error:
                failures[method] = error
                continue
            except InputError as error:  # its own limits must not cost the others their report
                if method not in ON_TIME_METHODS or not solutions:
                    raise
                failures[method] = error
                continue
            if not solutions:
                self._begin()
            solutions[method] = solution
            self.folder.add_schedule(method, solution.schedule)
            self.folder.add(method, summary=solution.summary, calibration=calibration)
            if solution.summary.interrupted:
                break
            self._order_recovery(solutions)
            self._validate(method, solution)
        if not solutions:
            raise list(failures.values())[-1]  # that of the method with the most freedom
        self.folder.update_index(
            unsolved={method: str(error) for method, error in failures.items()}
        )
        return solutions

    def _solve(
        self, method: str, earlier: dict[str, Solution]
    ) -> tuple[Solution, Calibration | None]:
        request, row = self.inputs.request, self.methods[method]
        is_side = not row.overbooks and any(other.starts_from for other in self.methods.values())
        if is_side and row.is_ours:
            row = replace(row, patience=_SIDE_PATIENCE)
        with stage(solving_title(self.parameters, method)):
            if row.aims_at_target and row.is_ours and self._real_cases:
                return calibrate(
                    request, method, self.parameters, self._real_cases, self._simulation
                )
            start = earlier.get(row.starts_from) if row.starts_from else None
            return solve_request(request, row, self.parameters, start), None

    def _stress_options(self, solutions: dict[str, Solution]) -> StressOptions:
        """Recovery has the same runs for all schedules, so that they meet one dispatcher."""
        options = options_from(StressOptions, self._simulation, most_world_runs=_WORLD_RUNS)
        schedules = (solution.schedule for solution in solutions.values())
        runs = [recovery_runs(each, options) for each in schedules if is_recovery_standard(each)]
        most = _SIDE_RECOVERY_RUNS if self._books_on_time else options.most_recovery_runs
        return replace(options, most_recovery_runs=min([most, *runs]))

    def _order_recovery(self, solutions: dict[str, Solution]) -> None:
        """Once the schedules that aim at the target are there, as the largest sets the runs."""
        if self.stress and all(
            m in solutions or not r.aims_at_target for m, r in self.methods.items()
        ):
            options = self._stress_options(solutions)
            runs = options.most_recovery_runs
            for method, solution in solutions.items():
                if is_recovery_standard(solution.schedule) and not self.aside.has_order(method):
                    simulated = as_simulated(solution.schedule, options)
                    self.aside.order(method, rows_from_last, *simulated, options.seed, runs)

    def _begin(self) -> None:
        """Only now that there is a new schedule do an earlier run's results go."""
        self._held.enter_context(locked(self.folder.path))
        self.folder.check(self.methods, [])  # another command may have written meanwhile
        self.folder.begin(self.inputs.discovery, self._tolerance if self._books_on_time else None)
        if not self.keeps_scenario:
            write_scenario(self.inputs.scenario, self.folder.scenario_file)

    def _validate(self, method: str, solution: Solution) -> None:
        schedule, summary = solution.schedule, solution.summary
        options = replace(self.validation, tolerance=self._tolerance)
        span = length(schedule.promised_finish, schedule)
        with stage(f"Validating the {method} schedule of {span}"):
            validation, under_wait = validate(schedule, summary.bound, options), None
            if validation.policy != "wait":  # where nobody is sent away, overlaps have no price
                self.folder.add_overlaps(method, price_overlaps(schedule))
                if self._tolerance is not None:
                    under_wait = validate(schedule, summary.bound, self._beside(schedule))
        self.folder.add(method, validation=validation, under_wait=under_wait)
        order_own_charts(self._charts, self.folder.results[method])

    def _beside(self, schedule: Schedule) -> ValidationOptions:
        """For the on-time figures beside a bound. Few runs do, unless there is a claim to test."""
        few = WAIT_WORLD.runs_of(schedule) if schedule.expected_on_time is None else None
        return options_from(ValidationOptions, self._simulation, policy="wait", runs=few)

    def _compare(self, solutions: dict[str, Solution]) -> None:
        """Unless all wait, a schedule with a tolerance counts other cases than the rest."""
        schedules = {m: solutions[m].schedule for m in (*METHODS, *solutions) if m in solutions}
        if self.validation.policy != "wait":
            schedules = {m: found for m, found in schedules.items() if found.tolerance is None}
        if len(schedules) > 1:
            runs = self.validation.runs if self.validation.engine == "fast" else None
            with stage("Comparing the schedules on the same draws"):
                comparison = compare(schedules, replace(self._simulation, runs=runs))
            self.folder.update_index(comparison=comparison)

    def _backtest(self, solutions: dict[str, Solution]) -> None:
        log, in_sample = self.inputs.backtest_log, self.inputs.in_sample
        if log is None:
            return
        with stage(f"Backtesting on {len(log.traces):,} real cases"):
            traces = explain(self.inputs.request.scenario.tree, log)
            for method, solution in solutions.items():
                schedule, bound = solution.schedule, solution.summary.bound
                found = backtest_traces(
                    schedule, bound, traces, self._simulation, in_sample=in_sample
                )
                self.folder.add(method, backtest=found)

    def _stress_all(self, solutions: dict[str, Solution]) -> None:
        """Beside others, a method that has no target to lose gets only the cost of failure."""
        standard = self._stress_options(solutions)
        aiming = [method for method in solutions if self.methods[method].aims_at_target]
        for method in aiming or solutions:
            self._stress(method, standard)
        if aiming and any(self.folder.results[method].recovery for method in aiming):
            runs = standard.most_recovery_runs
            for method in (method for method in solutions if method not in aiming):
                self._stress(method, replace(standard, stresses=("recovery",), runs=runs))

    def _stress(self, method: str, options: StressOptions) -> None:
        with (
            _optional(f"The stress test of {method}"),
            stage(f"Stressing the {method} schedule (`stress=False` skips this)"),
        ):
            found = stress(
                self.folder.results[method].schedule, options, self.aside.results(method)
            )
            self.folder.add(method, stress=found)
        self.aside.cancel(method)
        order_own_charts(self._charts, self.folder.results[method])


@contextmanager
def _optional(step: str) -> Iterator[None]:
    """A step that runs into one of its limits must not cost the user the report."""
    try:
        yield
    except InputError as error:
        logger.warning(f"{step} is left out of the report: {error}")
