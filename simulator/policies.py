"""Which policy a simulation follows, and the engines that carry it out."""

from collections.abc import Iterable
from dataclasses import replace

from scenarios.schedule import Schedule
from scenarios.time_spans import parse_time_span
from scenarios.tolerance import default_tolerance
from simulator.engines.fast import FastEngine
from simulator.engines.reference import SimpyEngine
from simulator.options import Policy, SimulationOptions
from simulator.waiting.fast import FastWaitEngine
from simulator.waiting.reference import SimpyWaitEngine
from simulator.waiting.rules import Rules


def policy_for(schedules: Iterable[Schedule], options: SimulationOptions) -> Policy:
    """The one that was asked for; else `wait` if a schedule has a tolerance; else `release`."""
    timed = any(schedule.tolerance is not None for schedule in schedules)
    return options.policy or ("wait" if timed else "release")


def as_simulated(schedule: Schedule, options: SimulationOptions) -> tuple[Schedule, Policy]:
    """The policy, with a schedule that has a tolerance if that is `wait`."""
    policy = policy_for([schedule], options)
    return with_tolerance(schedule, options.tolerance) if policy == "wait" else schedule, policy


def with_tolerance(schedule: Schedule, asked: int | str | None) -> Schedule:
    """With the tolerance `asked`, else its own, else the default. A claim holds for its own."""
    if asked is not None:
        tolerance = parse_time_span("tolerance", asked, schedule.scenario.time_unit)
    elif schedule.tolerance is None:
        tolerance = default_tolerance(schedule.scenario, schedule.cases)
    else:
        tolerance = schedule.tolerance
    if tolerance == schedule.tolerance:
        return schedule
    return replace(schedule, tolerance=tolerance, expected_on_time=None, probability=None)


def fast_engine(schedule: Schedule, policy: Policy, seed: int) -> FastEngine | FastWaitEngine:
    if policy == "wait":
        return FastWaitEngine.of(Rules(schedule), seed)
    return FastEngine.of(schedule, policy, seed)


def simpy_engine(schedule: Schedule, policy: Policy, seed: int) -> SimpyEngine | SimpyWaitEngine:
    if policy == "wait":
        return SimpyWaitEngine(Rules(schedule), seed)
    return SimpyEngine(schedule, policy, seed)
