"""What the evaluation report is drawn from."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeVar

from reports.methods import starts_from
from reports.quantities import counted
from scenarios.schedule import TARGET_TOLERANCE

Item = TypeVar("Item")
Key = TypeVar("Key")


@dataclass(frozen=True)
class Outcome:
    """The figures of a cell that was solved and validated."""

    plan: str
    makespan: int
    makespan_bound: int
    gap: float
    optimal: bool
    expected_feasible: float
    expected_feasible_upper: float
    worst_case_feasibility: float
    sacrificed_cases: int
    slots: int
    superfluous: float
    planning_seconds: float
    seconds: float
    runs: int
    simulated_mean: float
    simulated_low: float
    simulated_high: float
    verdict: str
    target_verdict: str | None
    # Under the policy wait, where the simulated cases are those on time.
    tolerance: int | None = None
    finish: int | None = None
    expected_on_time: float | None = None
    probability: float | None = None  # sure, that at least the target gets through
    probability_asked: float | None = None
    meets_floors: bool = True
    cpu_seconds: float | None = None
    starved: bool = False  # it got much less processor time than its limit
    history: tuple[tuple[float, int], ...] = ()  # the seconds and makespan of each best so far

    @property
    def length(self) -> int:
        """What methods compete on: the makespan, or under `wait` the finish."""
        return self.makespan if self.finish is None else self.finish


@dataclass(frozen=True)
class CellResult:
    """One cell of the grid. With neither an outcome nor an error, it has not been run yet."""

    scenario: str
    time_unit: str
    cases: int
    target: float
    method: str
    seed: int
    outcome: Outcome | None = None
    error: str | None = None
    detail: str | None = None  # the path of its own page, from the sweep's folder
    on_time: bool = False  # it is judged under `wait`, and so only against others that are
    base: str | None = None  # the scenario of which this one is a change of `staffing`
    staffing: str | None = None

    def __str__(self) -> str:
        return (
            f"{self.scenario}, {counted(self.cases, 'case')}, target {self.target:.8g}, "
            f"{self.method}, seed {self.seed}"
        )

    @property
    def status(self) -> Literal["done", "failed", "pending"]:
        return "done" if self.outcome else "pending" if self.error is None else "failed"

    @property
    def refuted(self) -> bool:
        return self.outcome is not None and self.outcome.verdict == "refuted"

    @property
    def meets_request(self) -> bool:
        """Whether it is sure of its target and floors. Only such a cell can be the best."""
        if (outcome := self.outcome) is None or self.refuted or not outcome.meets_floors:
            return False
        if outcome.probability_asked is not None:
            return (outcome.probability or 0.0) >= outcome.probability_asked - TARGET_TOLERANCE
        if self.on_time and outcome.target_verdict == "met":
            return True
        promise = outcome.expected_on_time if self.on_time else outcome.expected_feasible
        return (promise or 0.0) >= self.target - TARGET_TOLERANCE

    @property
    def setting(self) -> tuple[str, int, float, int]:
        """What the methods are compared on."""
        return self.scenario, self.cases, self.target, self.seed


Done = tuple[CellResult, Outcome]


@dataclass(frozen=True)
class Evaluation:
    """A sweep's cells in the order of its grid, and the settings that they share."""

    name: str
    cells: tuple[CellResult, ...]
    time_limit: float
    policy: str
    confidence: float
    error_rate: float  # the chance of any wrong refutation among all the cells
    settings: tuple[tuple[str, str], ...] = ()  # further names and values, for the record
    counts_work: bool = False  # `time_limit` is then a work limit
    figure_width: float = 4.8  # inches: the text of a one-column paper

    @property
    def done(self) -> list[Done]:
        return [(cell, cell.outcome) for cell in self.cells if cell.outcome]

    @cached_property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(cell.method for cell in self.cells))

    def label(self, method: str) -> str:
        """A user's method goes by its function alone, unless that is another's name too."""
        short = method.rpartition(":")[2]
        names = [name.rpartition(":")[2].lower() for name in self.methods]
        return short if names.count(short.lower()) == 1 else method

    @property
    def improvements(self) -> list[tuple[str, str]]:
        """Each method that starts from another of the sweep's, with that one."""
        pairs = ((method, starts_from(method)) for method in self.methods)
        return [(method, first) for method, first in pairs if first and first in self.methods]

    @property
    def has_finishes(self) -> bool:
        """Whether any cell is judged under `wait`."""
        return any(cell.on_time for cell in self.cells)

    @property
    def tested(self) -> str:
        """What the verdicts are on. A figure for cases on time is simulated, and so no bound."""
        return "promise" if self.has_finishes else "bound"

    @property
    def has_several_seeds(self) -> bool:
        return len({cell.seed for cell in self.cells}) > 1


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """`items` by `key`, in the order of first appearance."""
    groups: defaultdict[Key, list[Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)
