"""Testing a schedule's promise against Monte Carlo runs."""

import logging
from time import perf_counter

from scenarios.bound import Bound
from scenarios.schedule import TARGET_TOLERANCE, Schedule, whole_cases
from simulator.certainty import Certainty, find_certainty
from simulator.cross_check import cross_check
from simulator.engines.outcomes import Integers, Reason, WaitReason
from simulator.options import Policy, ValidationOptions
from simulator.policies import as_simulated, fast_engine, simpy_engine
from simulator.results.estimates import Estimate
from simulator.results.validation import CaseValidation, Failures, Validation
from simulator.sizes import FAST_VALIDATION, SIMPY_VALIDATION, WAIT_VALIDATION
from simulator.statistics.intervals import certain, count_mean, share, share_limits
from simulator.statistics.precision import Sample, sample_to_width
from simulator.statistics.tally import Tally, tally
from simulator.statistics.verdicts import (
    claimed_chance,
    find_contradictions,
    judge_floors,
    judge_target,
)
from simulator.waiting.rules import Rules
from simulator.waiting.timing import Timekeeper

_log = logging.getLogger("overbook")


def validate(schedule: Schedule, bound: Bound, options: ValidationOptions) -> Validation:
    """Simulate `schedule`, and judge `bound` and the schedule's own claim by the runs."""
    schedule, policy = as_simulated(schedule, options)
    certainty = find_certainty(schedule, policy)
    timekeeper = Timekeeper(Rules(schedule)) if policy == "wait" else None
    sample, seconds = _sample(schedule, policy, certainty, timekeeper, options)
    counted, confidence = sample.tally, sample.confidence(options.confidence)
    contradictions = find_contradictions(
        schedule, bound, counted, policy, options.error_rate * sample.error_share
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
            failures=_failures(counted.failed[:, case], counted.runs, policy),
        )
        for case, estimate in enumerate(_case_shares(counted, certainty, confidence))
    )
    assured = 0.0 if timekeeper else bound.lower  # the bound says nothing of being on time
    target_verdict = judge_target(schedule.target, simulated, assured, not contradictions.of_bound)
    if (chance := claimed_chance(schedule, policy)) is not None:  # the target is then no mean
        target_verdict = "missed" if contradictions.of_chance else "met"
    found = Validation(
        runs=counted.runs,
        expected_feasible=bound.lower,
        expected_feasible_upper=bound.upper,
        simulated=simulated,
        cases=cases,
        all_feasible=_all_feasible(counted, certainty, confidence),
        verdict="refuted" if refutations else "holds",
        target_verdict=target_verdict,
        at_least=_at_least(schedule.target, counted, certainty, confidence),
        probability=chance,
        simulation_seconds=seconds,
        refutations=refutations,
        target=schedule.target,
        claim=schedule.expected_feasible,
        failures=_failures(counted.failed.sum(axis=1), counted.runs, policy),
        feasible_runs=counted.histogram.tolist(),
        needed_slots=counted.needed_slots / counted.runs,
        policy=policy,
        engine=options.engine,
        seed=options.seed,
        confidence=options.confidence,
        error_rate=options.error_rate,
        half_width=options.half_width,
        pilot_runs=sample.pilot_runs,
        cross_check=cross_check(schedule, options, counted.runs) if options.cross_check else None,
    )
    if timekeeper:
        found = _with_real_times(found, schedule, timekeeper, counted, confidence)
    _warn_of_missed_floors(schedule, found)
    return found


def _sample(
    schedule: Schedule,
    policy: Policy,
    certainty: Certainty,
    timekeeper: Timekeeper | None,
    options: ValidationOptions,
) -> tuple[Sample, float]:
    """The runs, and the seconds that they took."""
    is_simpy = options.engine == "simpy"
    engine = (simpy_engine if is_simpy else fast_engine)(schedule, policy, options.seed)
    workers = 1 if is_simpy else options.workers  # SimPy holds the GIL
    if is_simpy:
        usual = SIMPY_VALIDATION.runs_of(schedule)
    else:
        engine.run(range(1))  # loads the compiled code, which is no part of the simulation's time
        usual = (WAIT_VALIDATION if timekeeper else FAST_VALIDATION).runs_of(schedule)

    def make(runs: range) -> Tally:
        return tally(engine, runs, workers, timekeeper)

    began = perf_counter()
    if options.half_width is None:
        sample = Sample(make(range(options.runs or usual)))
    else:
        sample = sample_to_width(make, certainty.span, options.half_width, options.confidence)
    return sample, perf_counter() - began


def _with_real_times(
    found: Validation, schedule: Schedule, timekeeper: Timekeeper, counted: Tally, confidence: float
) -> Validation:
    assert counted.timing
    floors_verdict, below_floor = judge_floors(schedule, counted, confidence)
    return found.model_copy(
        update={
            "tolerance": schedule.tolerance,
            "finish": schedule.promised_finish,
            "overtime": schedule.allowed_overtime,
            "expected_on_time": schedule.expected_on_time,
            "floors_verdict": floors_verdict,
            "below_floor": below_floor,
            "timing": timekeeper.real_times(counted.timing, counted.runs, confidence),
            "trade": timekeeper.grid.trade(counted.timing.trade, counted.runs),
        }
    )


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


def _at_least(
    target: float | None, counted: Tally, certainty: Certainty, confidence: float
) -> Estimate | None:
    if target is None:
        return None
    least, (fewest, most) = whole_cases(target), certainty.span
    estimate = share(int(counted.histogram[least:].sum()), counted.runs, confidence)
    return estimate if fewest < least <= most else certain(estimate.mean)


def _failures(failed: Integers, runs: int, policy: Policy) -> Failures:
    reasons = WaitReason if policy == "wait" else Reason
    means = {reason.name.lower(): failed[reason] / runs for reason in reasons}
    return Failures(**{"blocked": 0.0, "preempted": 0.0} | means)


def _warn_of_missed_floors(schedule: Schedule, found: Validation) -> None:
    """A floor is a wish and no claim, so missing it refutes nothing."""
    missed = found.below_floor
    if schedule.tolerance is None:  # or else floors count cases that are on time
        missed = tuple(
            case.id
            for case, result in zip(schedule.cases, found.cases, strict=True)
            if max(result.high, result.bound) < (case.min_feasibility or 0) - TARGET_TOLERANCE
        )
    if missed:
        others = f" and {len(missed) - 1:,} more" if len(missed) > 1 else ""
        _log.warning(f"The min_feasibility of case {missed[0]!r}{others} is not reached.")
