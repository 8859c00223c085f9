"""What the simulator is asked for. Bad values are refused on construction."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar, Literal, get_args

from scenarios.errors import InputError, suggest
from scenarios.limits import MAX_RUNS, MAX_STRESS_LEVEL, MAX_STRESS_RUNS

if TYPE_CHECKING:  # the command line reads the defaults for its help, so nothing slow is imported
    from scenarios.scenario import Scenario, Window

Policy = Literal["release", "hold", "wait"]
EngineName = Literal["fast", "simpy"]
StressKind = Literal["loops", "branches", "probabilities", "durations", "outage", "recovery"]


@dataclass(frozen=True, kw_only=True)
class SimulationOptions:
    """Common to every simulation. Without `runs`, their number suits the schedule's size.

    Without a `policy` it is `wait` for a schedule that has a tolerance, and else `release`. The
    `tolerance`, in time units or like "15min", replaces the schedule's wherever work waits.
    """

    runs: int | None = None
    policy: Policy | None = None
    tolerance: int | str | None = None
    confidence: float = 0.95
    seed: int = 0
    workers: int | None = None

    _RUNS: ClassVar = (1, MAX_RUNS)

    def __post_init__(self) -> None:
        if self.runs is not None:
            self._keep(runs=_whole("runs", self.runs, *self._RUNS))
        if self.workers is not None:
            self._keep(workers=_whole("workers", self.workers, 1, inf))
        if self.policy is not None:
            _check_word("policy", self.policy, get_args(Policy))
        self._keep(
            seed=_whole("seed", self.seed, 0, 2**64 - 1),
            confidence=_positive(
                "confidence", self.confidence, 1, "a level between 0 and 1, such as 0.95"
            ),
        )

    def _keep(self, **checked: object) -> None:
        """Store values as plain Python numbers, in whatever type they came."""
        for name, value in checked.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True, kw_only=True)
class ValidationOptions(SimulationOptions):
    """`error_rate` is how often all the verdict's tests together may refute a right bound.

    With `cross_check`, a sample of the runs is repeated in the other engine.
    """

    half_width: float | None = None
    engine: EngineName = "fast"
    error_rate: float = 1e-4  # once in 10,000 validations, as the manual promises
    cross_check: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_word("engine", self.engine, get_args(EngineName))
        if self.half_width is not None:
            if self.runs is not None:
                raise InputError(
                    "`runs` and `half_width` both set the number of runs. Give only one."
                )
            wanted = "a number of cases above 0, such as 0.01"
            self._keep(half_width=_positive("half_width", self.half_width, inf, wanted))
        self._keep(
            error_rate=_positive("error_rate", self.error_rate, 1, "a chance between 0 and 1")
        )


@dataclass(frozen=True)
class Outage:
    """A resource that is lost for a half-open window or, without one, wholly."""

    resource: str
    window: Window | None = None

    def __post_init__(self) -> None:
        if self.window is not None and not 0 <= self.window[0] < self.window[1]:
            raise InputError(
                f"`outage` of {self.resource!r}: the window {list(self.window)} is empty or "
                "negative. Give a start of 0 or more and an end after it."
            )


@dataclass(frozen=True, kw_only=True)
class StressOptions(SimulationOptions):
    """Which stresses to apply. With none named and nothing else given, the standard set.

    `levels` replace the standard levels of the drifts and of the uncertain probabilities. `cv`
    gives the durations' coefficients of variation. All `outages` strike together.
    """

    stresses: tuple[StressKind, ...] = ()
    levels: tuple[float, ...] = ()
    cv: tuple[float, ...] = ()
    outages: tuple[Outage, ...] = ()
    world: Scenario | None = None
    most_world_runs: int = MAX_STRESS_RUNS  # unless `runs` is given
    most_recovery_runs: int = MAX_STRESS_RUNS  # they are in SimPy, and take most of the time

    _RUNS: ClassVar = (2, MAX_STRESS_RUNS)  # the interval of a time needs two

    def __post_init__(self) -> None:
        super().__post_init__()
        for kind in self.stresses:
            _check_word("stress", kind, get_args(StressKind))
        self._keep(levels=_levels("level", self.levels), cv=_levels("cv", self.cv))


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _whole(keyword: str, value: Any, least: int, most: float) -> int:
    if not (_is_number(value) and least <= value <= most and value % 1 == 0):
        span = f"of {least} or more" if most == inf else f"from {least} to {most:,}"
        raise InputError(f"`{keyword}` is {value!r}. Use a whole number {span}.")
    return int(value)


def _positive(keyword: str, value: Any, below: float, wanted: str) -> float:
    if not (_is_number(value) and 0 < value < below):
        raise InputError(f"`{keyword}` is {value!r}. Use {wanted}.")
    return float(value)


def _levels(keyword: str, levels: tuple[Any, ...]) -> tuple[float, ...]:
    for level in levels:
        if not (_is_number(level) and 0 <= level <= MAX_STRESS_LEVEL):
            raise InputError(
                f"`{keyword}` is {level!r}. Use a number from 0 to {MAX_STRESS_LEVEL:,}."
            )
    return tuple(map(float, levels))


def _check_word(keyword: str, word: object, known: tuple[str, ...]) -> None:
    if not isinstance(word, str) or word not in known:
        raise InputError(f"`{keyword}` is {word!r}. {suggest(str(word), known)}")
