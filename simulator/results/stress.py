"""The result of stress tests."""

from typing import Literal

from scenarios.files.fields import Added, Record
from simulator.options import Policy
from simulator.results.estimates import Distribution, Estimate
from simulator.results.recovery import Recovery

StressName = Literal[
    "loops", "branches", "world", "probabilities", "spread", "durations", "pace", "outage"
]


class Timing(Record):
    """A schedule's times when durations vary."""

    makespan: Distribution  # when all work really ends
    within_makespan: Estimate  # share of runs that end by the booked makespan
    on_time: Estimate  # share of the cases
    lateness: float  # by how much a late case misses its tolerance or its finish, on average


class StressResult(Record):
    """One stress at one level. Level 0 is the model itself.

    `simulated` counts the feasible cases of a run; under `wait` and where durations vary, those on
    time. `change` is the difference from the model on the same draws.
    """

    stress: StressName
    level: float
    simulated: Estimate  # feasible cases a run, or those on time
    change: Estimate  # the difference from the model
    label: str  # the level in words
    spread: float  # standard deviation of the count from run to run
    target_missed: bool | None  # whether the whole interval lies below the target
    timing: Timing | None = None


class NodeRisk(Record):
    """What it costs when the odds of one loop or branch alone grow by `level`."""

    index: int  # among the trees' nodes, depth first
    node: str
    drift: str  # in words
    level: float
    change: Estimate


class ResourceRisk(Record):
    """What it costs to lose one resource wholly."""

    resource: str
    slots: int
    simulated: Estimate
    change: Estimate


class Stress(Record):
    """A schedule in worlds that differ from its model. Rankings put the worst first.

    `breaking_point` is the least level of `loops` at which the mean falls below the target: 0.2
    means redo odds 20% higher. It is None without a target, or if no drift misses it. Its range
    runs from where the interval first reaches below the target to where all of it lies below.
    """

    results: tuple[StressResult, ...]
    breaking_point: float | None
    breaking_point_low: float | None
    breaking_point_high: float | None
    nodes: tuple[NodeRisk, ...]
    resources: tuple[ResourceRisk, ...]
    recovery: Recovery | None
    unstressed: Estimate
    notes: tuple[str, ...]  # what was left out, and why
    target: float | None
    cases: int
    makespan: int
    runs: int
    policy: Policy
    seed: int
    confidence: float
    seconds: float
    # These two are for `wait` alone.
    tolerance: Added[int | None] = None
    finish: Added[int | None] = None
