"""What the simulator is asked for. Bad values are refused on construction."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from numbers import Integral
from typing import Literal, get_args

from scenarios.cores import worker_count
from scenarios.errors import InputError, suggest
from scenarios.limits import MAX_RUNS, MAX_STRESS_LEVEL, MAX_STRESS_RUNS
from scenarios.scenario import Scenario, Window

Policy = Literal["release", "hold"]
EngineName = Literal["fast", "simpy"]
StressKind = Literal["loops", "branches", "probabilities", "durations", "outage", "recovery"]


@dataclass(frozen=True, kw_only=True)
class SimulationOptions:
    """Common to every simulation. Without `runs`, their number suits the schedule's size."""

    runs: int | None = None
    policy: Policy = "release"
    confidence: float = 0.95
    seed: int = 0
    workers: int | None = None

    def __post_init__(self) -> None:
        if self.runs is not None:
            _check_whole("--runs", self.runs, 1, MAX_RUNS)
        _check_whole("--seed", self.seed, 0, 2**64 - 1)
        _check_word("--policy", self.policy, get_args(Policy))
        if not 0 < self.confidence < 1:
            raise InputError(
                f"--confidence is {self.confidence}. Use a level between 0 and 1, such as 0.95."
            )
        worker_count(self.workers)


@dataclass(frozen=True, kw_only=True)
class ValidationOptions(SimulationOptions):
    """`error_rate` is how often all the verdict's tests together may refute a right bound.

    With `cross_check`, a sample of the runs is repeated in the other engine.
    """

    half_width: float | None = None
    engine: EngineName = "fast"
    error_rate: float = 1e-4
    cross_check: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_word("--engine", self.engine, get_args(EngineName))
        if self.half_width is not None and self.runs is not None:
            raise InputError("--runs and --half-width both set the number of runs. Give only one.")
        if self.half_width is not None and not 0 < self.half_width < inf:
            raise InputError(
                f"--half-width is {self.half_width}. Use a number of cases above 0, such as 0.01."
            )
        if not 0 < self.error_rate < 1:
            raise InputError(f"error_rate is {self.error_rate}. Use a chance between 0 and 1.")


@dataclass(frozen=True)
class Outage:
    """A resource that is lost for a half-open window or, without one, wholly."""

    resource: str
    window: Window | None = None

    def __post_init__(self) -> None:
        if self.window is not None and not 0 <= self.window[0] < self.window[1]:
            raise InputError(
                f"--outage of {self.resource!r}: the window {list(self.window)} is empty or "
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

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.runs is not None:
            _check_whole("--runs", self.runs, 2, MAX_STRESS_RUNS)
        for kind in self.stresses:
            _check_word("--stress", kind, get_args(StressKind))
        for flag, levels in (("--level", self.levels), ("--cv", self.cv)):
            for level in levels:
                if not 0 <= level <= MAX_STRESS_LEVEL:
                    raise InputError(
                        f"{flag} is {level}. Use a number from 0 to {MAX_STRESS_LEVEL:,}."
                    )


def _check_whole(flag: str, value: object, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{flag} is {value!r}. Use a whole number from {least} to {most:,}.")


def _check_word(flag: str, word: str, known: Iterable[str]) -> None:
    if word not in known:
        raise InputError(f"{flag} is {word!r}. {suggest(str(word), known)}")
