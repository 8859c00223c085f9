"""Raising the model's target until the user's is met on a log's real traces too.

Short solves show how much the model has to promise, and a long one books that. Only a schedule
that has itself passed the backtest is given back, so the time limit yields until one has.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from harness.progress import logger, silence
from harness.request import Request
from harness.solving import solve_request, with_default_floor
from scenarios.calibration import Attempt, Calibration
from scenarios.compiled import working_time
from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.logs import EventLog
from scenarios.schedule import TARGET_TOLERANCE
from scenarios.tree import Node
from simulator.backtest import backtest_traces, explain
from simulator.options import SimulationOptions
from simulator.sizes import step_count
from simulator.worlds.traces import Traces
from solvers.methods import METHODS
from solvers.parameters import SolveParameters
from solvers.solution import Solution
from solvers.work import charge

_MOST_PROBES = 10
_PROBE_SHARE = 0.05  # of the time limit, for one probe
_PROBING_SHARE = 0.4  # for all of them, once one has passed
# These two are shares of the failures that a model target allows.
_OVERSHOOT = 0.04  # aimed for beyond what a shortfall calls for, so that few probes are needed
_CLOSE_ENOUGH = 0.05
_SPARE_USED = 0.75  # of what a schedule passes by, since real failures grow faster than the model's


class _Trial(NamedTuple):
    solution: Solution
    attempt: Attempt
    passes: bool


class RealCases(NamedTuple):
    """A log replayed on a tree, once for all trials."""

    name: str
    size: int
    traces: Traces

    @classmethod
    def of(cls, log: EventLog, tree: Node) -> "RealCases":
        return cls(log.name, len(log.traces), explain(tree, log))


def calibrate(
    request: Request,
    method: str,
    parameters: SolveParameters,
    real: RealCases,
    simulation: SimulationOptions,
) -> tuple[Solution, Calibration | None]:
    """A solution that passes. After Ctrl-C it may be one that does not, without a calibration."""
    if METHODS[method].counts_on_time or simulation.policy == "wait":
        simulation = replace(simulation, policy=None)  # only a method's own promise can be raised
    began = working_time()
    search = _Search(request, method, parameters, real, simulation)
    interrupted = False
    try:
        search.run()
    except KeyboardInterrupt:
        if not search.trials:
            raise
        interrupted = True
    best = min(
        search.passed,
        key=lambda trial: trial.solution.schedule.promised_finish,
        default=search.trials[-1],
    )
    for warning in best.solution.summary.warnings:
        logger.warning(f"{method}: {warning}")
    figures = {
        "target": request.target,
        "seconds": working_time() - began,
        "work_limit": parameters.work_limit,
        "time_limit": parameters.limit,
        "interrupted": interrupted,
    }
    solution = Solution(
        replace(best.solution.schedule, target=request.target),
        best.solution.summary.model_copy(update=figures),
    )
    if not search.passed:
        logger.warning("Interrupted before the target was met on the log's real cases.")
        return solution, None
    plain = best if best.attempt.model_target == request.target else search.trials[0]
    return solution, Calibration(
        log=real.name,
        traces=real.size,
        target=request.target,
        confidence=simulation.confidence,
        attempts=len(search.trials),
        before=plain.attempt,
        after=best.attempt,
    )


class _Search:
    def __init__(
        self,
        request: Request,
        method: str,
        parameters: SolveParameters,
        real: RealCases,
        simulation: SimulationOptions,
    ) -> None:
        self.request = with_default_floor(request, METHODS[method])  # that of the user's target
        self.method, self.parameters = method, parameters
        self.real, self.simulation = real, simulation
        self.trials: list[_Trial] = []
        budget = parameters.budget()
        self._now: Callable[[], float] = (
            (lambda: budget.now) if budget.counts_work else working_time
        )
        self._began = self._now()
        self._probe_seconds = _PROBE_SHARE * parameters.limit
        self._backtest_seconds = 0.0  # of the latest one

    @property
    def passed(self) -> list[_Trial]:
        return [trial for trial in self.trials if trial.passes]

    @property
    def seconds(self) -> float:
        return self._now() - self._began

    @property
    def _seconds_to_solve(self) -> float:
        return self.parameters.limit - self.seconds - self._backtest_seconds

    def run(self) -> None:
        try:
            self._try(self.request.target, self._probe_seconds)
        except NoScheduleFoundError:  # tight deadlines take longer
            self._probe_seconds = self.parameters.limit / 3
            self._try(self.request.target, self._probe_seconds)
        overbooks = METHODS[self.method].overbooks
        if overbooks:
            self._retarget()
        if not overbooks or not self.passed:
            self._bisect()
            self._solve_at_length()

    def _retarget(self) -> None:
        """Overlaps fare differently on real cases than a probe does, so each solve aims anew."""
        has_time_for_three = self._seconds_to_solve > 10 * self._backtest_seconds
        for share in (0.2, 0.8, 1.0) if has_time_for_three else (0.8, 1.0):
            last, seconds = self.trials[-1], share * self._seconds_to_solve
            is_plain = last.attempt.model_target == self.request.target
            if is_plain and last.passes and last.solution.summary.optimal:
                return
            if seconds > _PROBE_SHARE * self.parameters.limit:
                with suppress(UnreachableError, NoScheduleFoundError):
                    self._try(self._next_target(last.attempt), seconds)

    def _bisect(self) -> None:
        """Probe for the least model target that passes."""
        if self.trials[0].passes:
            return
        cases = len(self.request.cases)
        enough, obstacle = float(cases), ""  # the least model target that passed or was refused
        for _ in range(_MOST_PROBES):
            failed = (trial.attempt for trial in self.trials if not trial.passes)
            short = max(failed, key=lambda attempt: attempt.expected_feasible)
            if enough - short.expected_feasible <= _CLOSE_ENOUGH * (cases - enough) + 1e-6:
                break
            if self.passed and self.seconds > _PROBING_SHARE * self.parameters.limit:
                break
            aim = self._next_target(short)
            aim = aim if aim < enough else (short.expected_feasible + enough) / 2
            try:
                enough = aim if self._try(aim, self._probe_seconds).passes else enough
            except (UnreachableError, NoScheduleFoundError) as error:
                enough, obstacle = aim, f" A model target of {aim:.4g} failed: {error}"
        if not self.passed:
            best = max(trial.attempt.low for trial in self.trials)
            raise NoScheduleFoundError(
                f"No schedule was found that meets the target of {self.request.target:g} on "
                f"{self.real.name}. The best reaches {best:.4g} at the lower confidence limit. "
                f"Lower `target`, or give a longer log.{obstacle}"
            )

    def _solve_at_length(self) -> None:
        """Spend the time left on the least model target that has passed."""
        trial = min(self.passed, key=lambda trial: trial.attempt.model_target)
        seconds = self._seconds_to_solve
        if seconds > self._probe_seconds and not trial.solution.summary.optimal:
            with suppress(UnreachableError, NoScheduleFoundError):
                self._try(trial.attempt.model_target, seconds)

    def _next_target(self, last: Attempt) -> float:
        """Gives up what is to spare, or supposes that real failures keep their ratio to ours."""
        cases, target = len(self.request.cases), self.request.target
        failures = cases - last.expected_feasible
        if last.low >= target:
            failures += _SPARE_USED * (last.low - target)
        else:
            failures *= max(0.25, (cases - target) / (cases - last.low))
        return max(target, cases - failures * (1 - _OVERSHOOT))

    def _try(self, model_target: float, seconds: float) -> _Trial:
        with silence():  # they may be about a schedule that is not kept
            raised = replace(self.request, target=model_target)
            solution = solve_request(raised, self.method, self.parameters.limited_to(seconds))
            schedule, summary = solution.schedule, solution.summary
            solved = self._now()
            backtest = backtest_traces(schedule, summary.bound, self.real.traces, self.simulation)
        charge(0.02 + 1e-8 * backtest.runs * step_count(schedule))
        self._backtest_seconds = self._now() - solved
        found, least = backtest.simulated, self.request.target - TARGET_TOLERANCE
        logger.info(f"Aiming at {model_target:.4g} gives at least {found.low:.4g} on the log")
        most = len(schedule.cases) * (1 - backtest.unexplained / backtest.traces)
        if most < least:
            raise UnreachableError(
                f"The tree cannot explain {backtest.unexplained:,} of the {backtest.traces:,} "
                f"traces of {self.real.name}, so at most {most:.4g} cases get through on it. "
                "Lower `target`, or discover the scenario from this log with less `noise`."
            )
        claim = summary.expected_on_time
        attempt = Attempt(
            model_target=model_target,
            expected_feasible=summary.expected_feasible if claim is None else claim,
            makespan=summary.makespan,
            slots=summary.slots,
            mean=found.mean,
            low=found.low,
        )
        self.trials.append(_Trial(solution, attempt, passes=found.low >= least))
        if summary.interrupted:
            raise KeyboardInterrupt
        return self.trials[-1]
