"""What a solver gives back."""

from dataclasses import dataclass

from scenarios.bound import Bound
from scenarios.files.fields import Added, Record
from scenarios.schedule import Case, Schedule
from solvers.methods import PlanKind


@dataclass(frozen=True, slots=True)
class Overlap:
    """Two slots that can both be needed on one resource at once. The rival's has priority.

    Cases and slots are positions in the schedule. `price` is the feasibility that the case would
    lose if this were its only overlap; overlaps that strike together cost less than their sum.
    """

    case: int
    slot: int
    rival_case: int
    rival_slot: int
    price: float

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Several times quicker than a data class's own way, and there are very many."""
        return Overlap, (self.case, self.slot, self.rival_case, self.rival_slot, self.price)


@dataclass(frozen=True)
class Booking:
    """Booked cases, with a proven lower bound on the makespan of the problem they solve."""

    cases: tuple[Case, ...]
    makespan_bound: int

    @property
    def makespan(self) -> int:
        return max((case.end for case in self.cases if case.slots), default=0)

    @property
    def optimal(self) -> bool:
        return self.makespan <= self.makespan_bound


@dataclass(frozen=True)
class OnTime:
    """A promise under the policy `wait`, with each case's share of so many `runs`."""

    tolerance: int
    finish: int
    shares: tuple[float, ...]
    runs: int


@dataclass(frozen=True)
class Answer:
    """What a method found, before it is checked and summed up."""

    booking: Booking
    bound: Bound
    optimal: bool
    planning_seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    on_time: OnTime | None = None
    times: tuple[float, float] | None = None  # of the clock and the processor, if spent elsewhere


def seconds_to_finish(slots: int) -> float:
    """The time that a method leaves for checking and summing up its answer, by a rough timing."""
    return 0.03 + 5e-6 * slots


class Stay(Record):
    """The `mean` of the cases' expected stays, and the longest that a case is booked for."""

    mean: float
    max: int


class SolveSummary(Record):
    """The figures of one solve."""

    method: str
    plan: PlanKind
    target: float
    makespan: int
    makespan_bound: int  # no schedule of this method can be shorter
    gap: float  # the share of the makespan that lies above that
    optimal: bool  # true only with a proof
    expected_feasible: float  # the bound, with fixed durations
    expected_feasible_upper: float
    case_feasibility: tuple[float, ...]
    case_feasibility_upper: tuple[float, ...]
    sacrificed: tuple[str, ...]  # ids of the cases under half the average feasibility
    slots: int
    superfluous: float  # slots expected not to be needed: the paper's s, summed over the cases
    seconds: float
    planning_seconds: float
    time_limit: float
    seed: int
    workers: int
    interrupted: bool
    warnings: tuple[str, ...]
    stay: Added[Stay | None] = None
    bottleneck: Added[str | None] = None  # why the cases outlast the first working day, if they do
    # Where the target counts on-time cases. The figures are simulated, in `on_time_runs` runs.
    tolerance: Added[int | None] = None
    finish: Added[int | None] = None
    expected_on_time: Added[float | None] = None  # a 99.9% lower limit, from fresh runs
    case_on_time: Added[tuple[float, ...] | None] = None
    on_time_runs: Added[int | None] = None
    probability: Added[float | None] = None  # the sure chance of at least `target` cases
    probability_asked: Added[float | None] = None
    probability_runs: Added[int | None] = None  # behind a 99.9% lower limit; None if it is exact
    horizon: Added[int | None] = None  # `target` is then what was reached, and `optimal` about that
    not_booked: Added[tuple[str, ...]] = ()  # ids of the cases that did not fit by the horizon
    work_limit: Added[float | None] = None
    cpu_seconds: Added[float | None] = None
    history: Added[tuple[tuple[float, int], ...]] = ()  # seconds and makespan of each best so far

    @property
    def bound(self) -> Bound:
        return Bound(self.case_feasibility, self.case_feasibility_upper)


@dataclass(frozen=True)
class Solution:
    """A checked schedule and its figures."""

    schedule: Schedule
    summary: SolveSummary
