"""Raising the model's target until the user's is met on a log's real traces too.

Short solves look for the least model target that is enough. A last one spends the rest of the
time on that target. Only a schedule that has itself passed the backtest is given back.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NamedTuple

from harness.request import Request
from harness.solving import SolveOptions, solve_request
from scenarios.calibration import Attempt, Calibration
from scenarios.compiled import working_time
from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.logs import EventLog
from scenarios.schedule import TARGET_TOLERANCE
from simulator.backtest import backtest_traces, explain
from simulator.options import SimulationOptions
from solvers.problem import Method
from solvers.solution import Solution

logger = logging.getLogger("overbook")

_MOST_PROBES = 10
_PROBE_SHARE = 0.07  # of the time limit
_LEAST_LAST_SHARE = 0.3
# These two are shares of the failures that a model target allows.
_OVERSHOOT = 0.02  # aimed for beyond what a shortfall calls for, so that few probes are needed
_CLOSE_ENOUGH = 0.05


class _Trial(NamedTuple):
    solution: Solution
    attempt: Attempt


class Calibrator:
    """Calibrates solutions of one request against one log, which is replayed only once."""

    def __init__(self, request: Request, log: EventLog, judging: SimulationOptions) -> None:
        self._request, self._judging = request, judging
        self._log_name, self._count = log.name, len(log.traces)
        self._traces = explain(request.scenario.tree, log)

    def solve(self, method: Method, options: SolveOptions) -> tuple[Solution, Calibration | None]:
        """A solution that passes. After Ctrl-C it may be one that does not, without calibration."""
        began = working_time()
        probing = replace(options, time_limit=_PROBE_SHARE * options.time_limit)
        trials = self._probe(method, probing)
        if not trials[-1].solution.summary.interrupted:
            left = options.time_limit - (working_time() - began)
            limit = max(left, _LEAST_LAST_SHARE * options.time_limit)
            trials += self._improve(trials, method, replace(options, time_limit=limit))
        passing = list(filter(self._passes, trials))
        best = min(passing, key=lambda trial: trial.attempt.makespan, default=trials[-1])
        for warning in best.solution.summary.warnings:
            logger.warning(f"{method}: {warning}")
        figures = {
            "target": self._request.target,
            "seconds": working_time() - began,
            "time_limit": options.time_limit,
            "interrupted": trials[-1].solution.summary.interrupted,
        }
        solution = Solution(
            replace(best.solution.schedule, target=self._request.target),
            best.solution.summary.model_copy(update=figures),
        )
        if not passing:
            logger.warning("Interrupted before the target was met on the log's real cases.")
            return solution, None
        return solution, self._account(trials, best)

    def _probe(self, method: Method, options: SolveOptions) -> list[_Trial]:
        """Trials of which one passes, unless the last was interrupted."""
        cases = len(self._request.cases)
        trials = [self._try(self._request.target, method, options)]
        enough, obstacle = float(cases), ""  # the least model target that passed or was refused
        for _ in range(_MOST_PROBES):
            failed = [trial.attempt for trial in trials if not self._passes(trial)]
            if not failed or trials[-1].solution.summary.interrupted:
                return trials
            short = max(failed, key=lambda attempt: attempt.expected_feasible)
            if enough - short.expected_feasible <= _CLOSE_ENOUGH * (cases - enough) + 1e-6:
                break
            aim = self._next_target(short)
            aim = aim if aim < enough else (short.expected_feasible + enough) / 2
            try:
                trials.append(self._try(aim, method, options))
            except (UnreachableError, NoScheduleFoundError) as error:
                enough, obstacle = aim, f" A model target of {aim:.4g} failed: {error}"
                continue
            enough = aim if self._passes(trials[-1]) else enough
        if not any(map(self._passes, trials)) and not trials[-1].solution.summary.interrupted:
            raise NoScheduleFoundError(
                f"No schedule was found that meets the target of {self._request.target:g} on "
                f"{self._log_name}. The best reaches {max(t.attempt.low for t in trials):.4g} at "
                f"the lower confidence limit. Lower --target, or give a longer log.{obstacle}"
            )
        return trials

    def _next_target(self, short: Attempt) -> float:
        """Supposes that real failures keep their ratio to the model's."""
        cases = len(self._request.cases)
        ratio = (cases - self._request.target) / (cases - short.low)
        return cases - (cases - short.expected_feasible) * max(0.25, ratio) * (1 - _OVERSHOOT)

    def _improve(self, trials: list[_Trial], method: Method, options: SolveOptions) -> list[_Trial]:
        """A longer solve. Overlaps chosen afresh may just fail, so it gets a second chance."""
        passed = min(filter(self._passes, trials), key=lambda trial: trial.attempt.model_target)
        if passed.solution.summary.optimal:
            return []
        chances = 2 if method == "integrated" else 1
        options = replace(options, time_limit=options.time_limit / chances)
        found: list[_Trial] = []
        aim = passed.attempt.model_target
        with suppress(UnreachableError, NoScheduleFoundError):
            for _ in range(chances):
                found.append(self._try(aim, method, options))
                if self._passes(found[-1]) or found[-1].solution.summary.interrupted:
                    break
                aim = self._next_target(found[-1].attempt)
        return found

    def _try(self, model_target: float, method: Method, options: SolveOptions) -> _Trial:
        with _without_messages():  # they may be about a schedule that is not kept
            solution = solve_request(replace(self._request, target=model_target), method, options)
            schedule, summary = solution.schedule, solution.summary
            backtest = backtest_traces(schedule, summary.bound, self._traces, self._judging)
        real = backtest.simulated
        logger.info(f"Calibrating: {model_target:.4g} in the model gives {real.low:.4g} on the log")
        most = len(schedule.cases) * (1 - backtest.unexplained / backtest.traces)
        if most < self._request.target - TARGET_TOLERANCE:
            raise UnreachableError(
                f"The tree cannot explain {backtest.unexplained:,} of the {backtest.traces:,} "
                f"traces of {self._log_name}, so at most {most:.4g} cases get through on it. "
                "Lower --target, or discover the scenario from this log with less --noise."
            )
        attempt = Attempt(
            model_target=model_target,
            expected_feasible=summary.expected_feasible,
            makespan=summary.makespan,
            slots=summary.slots,
            mean=real.mean,
            low=real.low,
        )
        return _Trial(solution, attempt)

    def _passes(self, trial: _Trial) -> bool:
        return trial.attempt.low >= self._request.target - TARGET_TOLERANCE

    def _account(self, trials: list[_Trial], best: _Trial) -> Calibration:
        plain = best if best.attempt.model_target == self._request.target else trials[0]
        return Calibration(
            log=self._log_name,
            traces=self._count,
            target=self._request.target,
            confidence=self._judging.confidence,
            attempts=len(trials),
            before=plain.attempt,
            after=best.attempt,
        )


@contextmanager
def _without_messages() -> Iterator[None]:
    def is_about_compiling(record: logging.LogRecord) -> bool:
        return record.module == "compiled"

    logger.addFilter(is_about_compiling)
    try:
        yield
    finally:
        logger.removeFilter(is_about_compiling)
