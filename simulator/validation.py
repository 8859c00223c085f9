"""Testing a schedule's promise against Monte Carlo runs."""

import logging
from time import perf_counter

import numpy as np

from scenarios.bound import Bound
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from simulator.certainty import Certainty, find_certainty
from simulator.engines.fast import FastEngine
from simulator.engines.outcomes import Engine, Integers, Reason, count_runs
from simulator.engines.reference import SimpyEngine
from simulator.options import ValidationOptions
from simulator.results.estimates import Estimate
from simulator.results.validation import CaseValidation, CrossCheck, Failures, Validation
from simulator.sizes import CROSS_CHECK, FAST_VALIDATION, SIMPY_VALIDATION
from simulator.statistics.intervals import certain, count_mean, share, share_limits
from simulator.statistics.precision import Sample, sample_to_width
from simulator.statistics.tally import Tally, tally
from simulator.statistics.verdicts import find_contradictions, judge_target

_log = logging.getLogger("overbook")


def validate(schedule: Schedule, bound: Bound, options: ValidationOptions) -> Validation:
    """Simulate `schedule`, and judge `bound` and the schedule's own claim by the runs."""
    certainty, engine = find_certainty(schedule), _engine(schedule, options)
    began = perf_counter()
    sample = _sample(engine, schedule, certainty, options)
    seconds = perf_counter() - began
    counted, confidence = sample.tally, sample.confidence(options.confidence)
    contradictions = find_contradictions(
        schedule, bound, counted, options.policy, options.error_rate * sample.error_share
    )
    refutations = contradictions.of_claim + contradictions.of_bound
    simulated = count_mean(counted.histogram, certainty.span, confidence)
    cases = tuple(
        CaseValidation(
            **dict(estimate),
            id=schedule.cases[case].id,
            bound=bound.case_lower[case],
            bound_upper=bound.case_upper[case],
            refuted=case in contradictions.cases,
            failures=_failures(counted.failed[:, case], counted.runs),
        )
        for case, estimate in enumerate(_case_shares(counted, certainty, confidence))
    )
    _warn_of_missed_floors(schedule, cases)
    return Validation(
        runs=counted.runs,
        expected_feasible=bound.lower,
        expected_feasible_upper=bound.upper,
        simulated=simulated,
        cases=cases,
        all_feasible=_all_feasible(counted, certainty, confidence),
        verdict="refuted" if refutations else "holds",
        target_verdict=judge_target(
            schedule.target, simulated, bound.lower, not contradictions.of_bound
        ),
        simulation_seconds=seconds,
        refutations=refutations,
        target=schedule.target,
        claim=schedule.expected_feasible,
        failures=_failures(counted.failed.sum(axis=1), counted.runs),
        feasible_runs=counted.histogram.tolist(),
        needed_slots=counted.needed_slots / counted.runs,
        policy=options.policy,
        engine=options.engine,
        seed=options.seed,
        confidence=options.confidence,
        error_rate=options.error_rate,
        half_width=options.half_width,
        pilot_runs=sample.pilot_runs,
        cross_check=_cross_check(schedule, options, counted.runs) if options.cross_check else None,
    )


def _engine(schedule: Schedule, options: ValidationOptions) -> Engine:
    if options.engine == "simpy":
        return SimpyEngine(schedule, options.policy, options.seed)
    engine = FastEngine.of(schedule, options.policy, options.seed)
    engine.run(range(1))  # loads the compiled code, which is no part of the simulation's time
    return engine


def _sample(
    engine: Engine, schedule: Schedule, certainty: Certainty, options: ValidationOptions
) -> Sample:
    is_simpy = options.engine == "simpy"
    workers = 1 if is_simpy else options.workers  # SimPy holds the GIL
    budget = SIMPY_VALIDATION if is_simpy else FAST_VALIDATION

    def make(runs: range) -> Tally:
        return tally(engine, runs, workers)

    if options.half_width is None:
        return Sample(make(range(options.runs or budget.runs_of(schedule))))
    return sample_to_width(make, certainty.span, options.half_width, options.confidence)


def _case_shares(counted: Tally, certainty: Certainty, confidence: float) -> list[Estimate]:
    means = counted.feasible / counted.runs
    lows, highs = share_limits(counted.feasible, counted.runs, confidence)
    settled = list(certainty.always | certainty.never)
    lows[settled] = highs[settled] = means[settled]
    return [
        Estimate(mean=mean, low=low, high=high)
        for mean, low, high in zip(means, lows, highs, strict=True)
    ]


def _all_feasible(counted: Tally, certainty: Certainty, confidence: float) -> Estimate:
    estimate = share(int(counted.histogram[-1]), counted.runs, confidence)
    settled = certainty.never or len(certainty.always) == certainty.cases
    return certain(estimate.mean) if settled else estimate


def _failures(failed: Integers, runs: int) -> Failures:
    return Failures(**{reason.name.lower(): failed[reason] / runs for reason in Reason})


def _warn_of_missed_floors(schedule: Schedule, results: tuple[CaseValidation, ...]) -> None:
    """A floor is a wish and no claim, so missing it refutes nothing."""
    missed = [
        case.id
        for case, result in zip(schedule.cases, results, strict=True)
        if max(result.high, result.bound) < (case.min_feasibility or 0) - TARGET_TOLERANCE
    ]
    if missed:
        others = f" and {len(missed) - 1:,} more" if len(missed) > 1 else ""
        _log.warning(f"The min_feasibility of case {missed[0]!r}{others} is not reached.")


def _cross_check(schedule: Schedule, options: ValidationOptions, made: int) -> CrossCheck:
    """Make the first runs in both engines, and compare the fate of every case, with its reason."""
    runs = range(min(made, CROSS_CHECK.runs_of(schedule)))
    fast = FastEngine.of(schedule, options.policy, options.seed).run(runs)
    reference = SimpyEngine(schedule, options.policy, options.seed).run(runs)
    differing = (
        np.bitwise_or.reduce(fast.failed ^ reference.failed) | fast.feasible ^ reference.feasible
    )
    disagreements = int(count_runs(differing).sum())
    if disagreements:
        _log.warning(
            f"The two engines disagree on {disagreements:,} outcomes, which is a fault in "
            "Overbook. Rely on `engine='simpy'`, and report it with the schedule."
        )
    outcomes = len(runs) * len(schedule.cases)
    return CrossCheck(runs=len(runs), outcomes=outcomes, disagreements=disagreements)
