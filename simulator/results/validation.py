"""The results of validating one schedule and of comparing several."""

from typing import Literal

from scenarios.files.fields import Added, Record
from simulator.options import EngineName, Policy
from simulator.results.estimates import Estimate
from simulator.results.times import RealTimes, Trade

Verdict = Literal["holds", "refuted"]
TargetVerdict = Literal["met", "missed", "undecided"]


class Failures(Record):
    """Mean failures a run, by the first thing that went wrong for the case."""

    unplanned_branch: float
    too_many_iterations: float
    blocked: float
    preempted: float
    # These two are in place of the last two under `wait`.
    started_late: Added[float] = 0.0
    done_late: Added[float] = 0.0


class CaseValidation(Estimate):
    """The share of runs in which one case was feasible, beside its analytic bracket."""

    id: str
    bound: float
    bound_upper: float
    refuted: bool
    failures: Failures


class CrossCheck(Record):
    """Runs that both engines made on the same draws. An outcome is one case in one run."""

    runs: int
    outcomes: int
    disagreements: int


class Validation(Record):
    """A schedule's promise beside its runs. `simulated` counts the feasible cases of a run.

    Under `wait`, all that counts feasible cases counts those that are on time. The bound assumes
    fixed durations, so it is not tested then.
    """

    runs: int
    expected_feasible: float
    expected_feasible_upper: float
    simulated: Estimate  # feasible cases a run, or under `wait` those on time
    cases: tuple[CaseValidation, ...]  # each one's share of the runs, beside its bracket
    all_feasible: Estimate  # share of the runs in which every case gets through
    verdict: Verdict
    target_verdict: TargetVerdict | None
    simulation_seconds: float  # without reading, certifying or compiling
    refutations: tuple[str, ...]  # a sentence for each contradiction
    target: float | None
    claim: float | None  # the file's own `expected_feasible`
    failures: Failures
    feasible_runs: tuple[int, ...]  # how many runs had 0, 1, … feasible cases
    needed_slots: float  # mean a run
    policy: Policy
    engine: EngineName
    seed: int
    confidence: float
    error_rate: float  # the chance of refuting a right promise, at most
    half_width: float | None
    pilot_runs: int  # made only to learn how many runs `half_width` takes
    cross_check: CrossCheck | None
    at_least: Added[Estimate | None] = None  # the share of runs with at least `target` cases
    probability: Added[float | None] = None  # the file's claim of that, if it is for this policy
    # The rest is for `wait` alone.
    tolerance: Added[int | None] = None
    finish: Added[int | None] = None
    overtime: Added[int | None] = None  # how far into an unavailable window a slot may begin
    expected_on_time: Added[float | None] = None  # the file's claim, if it is for this tolerance
    floors_verdict: Added[TargetVerdict | None] = None  # None if no case has a floor
    below_floor: Added[tuple[str, ...]] = ()  # the cases that miss theirs
    timing: Added[RealTimes | None] = None
    trade: Added[Trade | None] = None


class Difference(Estimate):
    """Feasible cases under the schedule `first`, less those under `second`."""

    first: str
    second: str


class Comparison(Record):
    """Every pair of some schedules, on common random numbers."""

    runs: int
    differences: tuple[Difference, ...]
    policy: Policy
    seed: int
    confidence: float
    tolerance: Added[int | None] = None  # under `wait`, where each schedule has its own finish
