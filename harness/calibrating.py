"""Raising the model's target until the user's is met on a log's real traces too.

Short solves look for the least model target that is enough. A last one spends the rest of the
time on that target. Only a schedule that has itself passed the backtest is given back.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from harness.request import Request
from harness.solving import SolveOptions, solve_request
from scenarios.calibration import Attempt, Calibration
from scenarios.compiled import working_time
from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.logs import EventLog
from scenarios.schedule import TARGET_TOLERANCE
from scenarios.tree import Node
from simulator.backtest import backtest_traces, explain
from simulator.options import SimulationOptions
from simulator.worlds.traces import Traces
from solvers.problem import Method
from solvers.solution import Solution

logger = logging.getLogger("overbook")

_MOST_PROBES = 10
_PROBE_SHARE = 0.07  # of the time limit
_LAST_SHARE = 0.5  # the last solve gets at least this much
# These two are shares of the failures that a model target allows.
_OVERSHOOT = 0.02  # aimed for beyond what a shortfall calls for, so that few probes are needed
_CLOSE_ENOUGH = 0.05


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
    method: Method,
    options: SolveOptions,
    real: RealCases,
    judging: SimulationOptions,
) -> tuple[Solution, Calibration | None]:
    """A solution that passes. After Ctrl-C it may be one that does not, without a calibration."""
    began = working_time()
    search = _Search(request, method, real, judging)
    interrupted = False
    try:
        search.probe(replace(options, time_limit=_PROBE_SHARE * options.time_limit))
        left = options.time_limit - (working_time() - began)
        search.improve(replace(options, time_limit=max(left, _LAST_SHARE * options.time_limit)))
    except KeyboardInterrupt:
        if not search.trials:
            raise
        interrupted = True
    best = min(search.passed, key=lambda trial: trial.attempt.makespan, default=search.trials[-1])
    for warning in best.solution.summary.warnings:
        logger.warning(f"{method}: {warning}")
    figures = {
        "target": request.target,
        "seconds": working_time() - began,
        "time_limit": options.time_limit,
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
        confidence=judging.confidence,
        attempts=len(search.trials),
        before=plain.attempt,
        after=best.attempt,
    )


@dataclass(frozen=True)
class _Search:
    request: Request
    method: Method
    real: RealCases
    judging: SimulationOptions
    trials: list[_Trial] = field(default_factory=list)

    @property
    def passed(self) -> list[_Trial]:
        return [trial for trial in self.trials if trial.passes]

    def probe(self, options: SolveOptions) -> None:
        """Close in on the least model target that passes."""
        cases = len(self.request.cases)
        if self._try(self.request.target, options).passes:
            return
        enough, obstacle = float(cases), ""  # the least model target that passed or was refused
        for _ in range(_MOST_PROBES):
            failed = (trial.attempt for trial in self.trials if not trial.passes)
            short = max(failed, key=lambda attempt: attempt.expected_feasible)
            if enough - short.expected_feasible <= _CLOSE_ENOUGH * (cases - enough) + 1e-6:
                break
            aim = self._next_target(short)
            aim = aim if aim < enough else (short.expected_feasible + enough) / 2
            try:
                enough = aim if self._try(aim, options).passes else enough
            except (UnreachableError, NoScheduleFoundError) as error:
                enough, obstacle = aim, f" A model target of {aim:.4g} failed: {error}"
        if not self.passed:
            best = max(trial.attempt.low for trial in self.trials)
            raise NoScheduleFoundError(
                f"No schedule was found that meets the target of {self.request.target:g} on "
                f"{self.real.name}. The best reaches {best:.4g} at the lower confidence limit. "
                f"Lower --target, or give a longer log.{obstacle}"
            )

    def improve(self, options: SolveOptions) -> None:
        """A longer solve. Overlaps chosen afresh may just fail, so they get a second chance."""
        trial = min(self.passed, key=lambda trial: trial.attempt.model_target)
        if trial.solution.summary.optimal:
            return
        shares = (0.75, 0.25) if self.method == "integrated" else (1.0,)
        aim = trial.attempt.model_target
        with suppress(UnreachableError, NoScheduleFoundError):
            for share in shares:
                trial = self._try(aim, replace(options, time_limit=share * options.time_limit))
                if trial.passes:
                    return
                aim = self._next_target(trial.attempt)

    def _next_target(self, short: Attempt) -> float:
        """Supposes that real failures keep their ratio to the model's."""
        cases = len(self.request.cases)
        ratio = (cases - self.request.target) / (cases - short.low)
        return cases - (cases - short.expected_feasible) * max(0.25, ratio) * (1 - _OVERSHOOT)

    def _try(self, model_target: float, options: SolveOptions) -> _Trial:
        with _without_messages():  # they may be about a schedule that is not kept
            raised = replace(self.request, target=model_target)
            solution = solve_request(raised, self.method, options)
            schedule, summary = solution.schedule, solution.summary
            backtest = backtest_traces(schedule, summary.bound, self.real.traces, self.judging)
        found, least = backtest.simulated, self.request.target - TARGET_TOLERANCE
        logger.info(f"Calibrating: {model_target:.4g} in the model, {found.low:.4g} on the log")
        most = len(schedule.cases) * (1 - backtest.unexplained / backtest.traces)
        if most < least:
            raise UnreachableError(
                f"The tree cannot explain {backtest.unexplained:,} of the {backtest.traces:,} "
                f"traces of {self.real.name}, so at most {most:.4g} cases get through on it. "
                "Lower --target, or discover the scenario from this log with less --noise."
            )
        attempt = Attempt(
            model_target=model_target,
            expected_feasible=summary.expected_feasible,
            makespan=summary.makespan,
            slots=summary.slots,
            mean=found.mean,
            low=found.low,
        )
        self.trials.append(_Trial(solution, attempt, passes=found.low >= least))
        if summary.interrupted:
            raise KeyboardInterrupt
        return self.trials[-1]


@contextmanager
def _without_messages() -> Iterator[None]:
    def is_about_compiling(record: logging.LogRecord) -> bool:
        return record.module == "compiled"

    logger.addFilter(is_about_compiling)
    try:
        yield
    finally:
        logger.removeFilter(is_about_compiling)
