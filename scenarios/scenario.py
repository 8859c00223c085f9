"""A scenario: a stochastic process tree, and who can do which activity in how long."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from immutabledict import immutabledict

from scenarios.calendars.calendar import Calendar
from scenarios.errors import InputError, suggest
from scenarios.process import Process
from scenarios.tree import Node

if TYPE_CHECKING:
    from scenarios.schedule import Case, CaseRequest

TimeUnit = Literal["ms", "s", "min", "h", "d"]
UNIT_SECONDS: Mapping[TimeUnit, float] = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86400}

Window = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Spread:
    """What a log showed of one resource's durations for one activity."""

    observations: int
    cv: float  # standard deviation over mean


@dataclass(frozen=True, repr=False)
class Scenario:
    """A process and the people who work in it.

    `resources[resource][activity]` is a duration in `time_unit`. No slot may overlap a resource's
    half-open `unavailable` windows, which are kept sorted and merged. A `calendar` is expanded into
    such windows before solving, so a schedule's scenario has none.
    """

    name: str
    time_unit: TimeUnit
    tree: Node
    resources: Mapping[str, Mapping[str, int]]
    unavailable: Mapping[str, tuple[Window, ...]] = field(default_factory=dict)
    spread: Mapping[str, Mapping[str, Spread]] = field(default_factory=dict)
    source: str | None = None  # where the figures come from, with any credit
    calendar: Calendar | None = None

    def __post_init__(self) -> None:
        windows = {name: merge_windows(spans) for name, spans in self.unavailable.items()}
        object.__setattr__(self, "unavailable", immutabledict(windows))
        for key in ("resources", "spread"):
            table = {name: immutabledict(row) for name, row in getattr(self, key).items()}
            object.__setattr__(self, key, immutabledict(table))
        self._processes[self.tree] = self.process
        self._check_names()

    def __repr__(self) -> str:
        sizes = f"{len(self.durations)} activities, {len(self.resources)} resources"
        return f"<Scenario {self.name!r}: {sizes}>"

    @cached_property
    def process(self) -> Process:
        """That of a case which has none of its own. Where a case is at hand, ask `process_of`."""
        return Process.staffed(self.tree, self.resources)

    def process_of(self, case: Case | CaseRequest) -> Process:
        """The tree and the durations that hold for `case`."""
        if case.tree is None:
            return self.process
        if case.tree not in self._processes:
            self._processes[case.tree] = Process.staffed(case.tree, self.resources)
        return self._processes[case.tree]

    @property
    def durations(self) -> Mapping[str, Mapping[str, int]]:
        """For each activity of the tree, who can do it and in how long."""
        return self.process.durations

    @property
    def fastest(self) -> Mapping[str, int]:
        """Each activity's duration on its fastest resource."""
        return self.process.fastest

    @cached_property
    def _processes(self) -> dict[Node, Process]:
        return {}

    def _check_names(self) -> None:
        calendar = self.calendar or Calendar()
        named = {
            "unavailable": [*self.unavailable, *calendar.absences],
            "spread": [*self.spread],
            "calendar.resources": [*calendar.resources],
        }
        for key, resources in named.items():
            for resource in resources:
                if resource not in self.resources:
                    raise InputError(
                        f"{key}: {resource!r} is not a resource. "
                        + suggest(resource, self.resources)
                    )


def merge_windows(windows: Iterable[Window]) -> tuple[Window, ...]:
    """The same stretch of time as sorted windows that neither overlap nor touch."""
    merged: list[Window] = []
    for start, end in sorted(windows):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return tuple(merged)
