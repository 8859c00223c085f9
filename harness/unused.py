"""Telling of keywords that have no effect. Those that the first release took stay allowed."""

from collections.abc import Collection, Iterable

from harness.progress import logger
from harness.request import Request
from scenarios.discovery import DiscoverySummary
from scenarios.errors import InputError
from scenarios.tree import Choice, Loop, walk
from simulator.options import Policy, StressOptions
from solvers.methods import METHODS


def warn_unused(keys: Iterable[str], reason: str) -> None:
    for key in sorted(keys):
        logger.warning(f"`{key}` has no effect: {reason}.")


def refuse_rivals(given: frozenset[str]) -> None:
    """Keywords of `solve` and `run` that cannot both hold."""
    for first, second, reason in (
        ("horizon", "target", "a horizon takes the target's place"),
        ("work_limit", "time_limit", "a work limit takes the time limit's place"),
        ("horizon", "calibrate", "calibrating raises a target"),
        ("probability", "calibrate", "calibrating is for an expected number"),
    ):
        if {first, second} <= given:
            raise InputError(f"`{first}` and `{second}` are both given, but {reason}. Keep one.")


def warn_unused_in_solving(
    given: frozenset[str], request: Request, methods: Collection[str]
) -> None:
    processes = set(map(request.scenario.process_of, request.cases))
    kinds = {type(node) for process in processes for node in walk(process.tree)}
    if all(name in METHODS and not METHODS[name].aims_at_target for name in methods):
        warn_unused(given & {"plan"}, f"the {min(methods)} has one plan for each process")
    elif kinds.isdisjoint({Choice, Loop}):
        warn_unused(given & {"plan"}, "the process has neither a choice nor a loop")
    if Loop not in kinds:
        warn_unused(given & {"max_iterations"}, "the process has no loop")


def warn_unused_in_discovery(given: frozenset[str], summary: DiscoverySummary) -> None:
    if not summary.log_resources:
        warn_unused(given & {"resources"}, "the log names nobody")
    if {"miner", "model"} <= given:
        logger.warning("`miner` has no effect on the tree: `model` gives it.")


def warn_unused_in_stress(options: StressOptions, policy: Policy) -> None:
    chosen = options.stresses or options.outages or options.world
    timed = options.cv or not chosen or "durations" in options.stresses or policy == "wait"
    if options.tolerance is not None and not timed:
        warn_unused(["tolerance"], "no slot starts late unless durations vary or `policy='wait'`")
    if "recovery" not in options.stresses:
        return
    changes = {"cv": options.cv, "outage": options.outages, "world": options.world}
    for key in (key for key, change in changes.items() if change):
        logger.warning(
            f"`{key}` has no effect on the stress 'recovery', which is simulated in the schedule's "
            "own world. It is tried as a stress of its own."
        )
