"""A schedule: every case's plan with its slots."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from math import ceil

from immutabledict import immutabledict

from scenarios.clock import Clock
from scenarios.plan import Plan
from scenarios.process import Process
from scenarios.scenario import Scenario
from scenarios.tree import Node
from scenarios.unrolled import Unrolled, unroll_each

# Sums of probabilities are inexact, so a figure this close below its target has met it.
TARGET_TOLERANCE = 1e-9


def whole_cases(target: float) -> int:
    """The fewest cases that are at least `target`."""
    return ceil(target - TARGET_TOLERANCE)


@dataclass(frozen=True, slots=True)
class Slot:
    """One planned activity with its resource and its half-open time [start, end).

    A wait has no resource, and overlaps nothing.
    """

    activity: str
    resource: str | None
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class CaseRequest:
    """A case that is still to be booked."""

    id: str
    release: int = 0
    deadline: int | None = None
    min_feasibility: float | None = None
    tree: Node | None = None  # in place of the scenario's and its type's
    type: str | None = None

    def booked(self, plan: Plan, slots: tuple[Slot, ...]) -> Case:
        asked = self.release, self.deadline, self.min_feasibility, self.tree, self.type
        return Case(self.id, plan, slots, *asked)


@dataclass(frozen=True, slots=True)
class Case:
    """A booked case. `slots` follow the plan's activities left to right, which is by priority."""

    id: str
    plan: Plan
    slots: tuple[Slot, ...]
    release: int = 0
    deadline: int | None = None
    min_feasibility: float | None = None
    tree: Node | None = None  # in place of the scenario's and its type's
    type: str | None = None

    @property
    def start(self) -> int:
        """When the first booked slot begins."""
        return min((slot.start for slot in self.slots), default=self.release)

    @property
    def end(self) -> int:
        """When the last booked slot ends."""
        return max((slot.end for slot in self.slots), default=self.release)

    @property
    def request(self) -> CaseRequest:
        """What was asked for it."""
        asked = self.release, self.deadline, self.min_feasibility, self.tree, self.type
        return CaseRequest(self.id, *asked)


@dataclass(frozen=True, slots=True)
class Booked:
    """A slot of the case with the id `case`. `key` tells it from others of its activity."""

    case: str
    key: str
    slot: Slot


@dataclass(frozen=True)
class Revision:
    """How a schedule that was made at `now` follows from those before it. See `revised`."""

    number: int
    now: int
    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by case, one for each slot
    cancelled: tuple[Booked, ...] = ()  # still to come, and dropped or given to another resource
    seen: Mapping[str, tuple[Slot, ...]] = field(default_factory=dict)  # work so far, by case

    def __post_init__(self) -> None:
        for key in ("keys", "seen"):
            object.__setattr__(self, key, immutabledict(getattr(self, key)))


@dataclass(frozen=True, repr=False)
class Schedule:
    """Booked cases in priority order. `expected_feasible` is the author's claim.

    With a `tolerance`, the target and the cases' floors count cases that are on time, and
    `expected_on_time` is the claim about those.
    """

    scenario: Scenario
    cases: tuple[Case, ...]
    target: float | None = None
    expected_feasible: float | None = None
    clock: Clock | None = None
    tolerance: int | None = None  # how late a needed slot may start
    finish: int | None = None  # by when real work is to be done; ask `promised_finish`
    overtime: int | None = None  # how far into a window a slot may begin; ask `allowed_overtime`
    expected_on_time: float | None = None
    max_stay: int | None = None  # from a case's first start to its last end
    revision: Revision | None = None
    probability: float | None = None  # the claimed chance that at least `target` cases get through

    def __repr__(self) -> str:
        return (
            f"<Schedule for {self.scenario.name!r}: {len(self.cases)} cases, "
            f"{self.slot_count} slots, makespan {self.makespan} {self.scenario.time_unit}>"
        )

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached, which is quicker to make again than to send."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def makespan(self) -> int:
        """When the last slot ends."""
        return max((case.end for case in self.cases if case.slots), default=0)

    @property
    def promised_finish(self) -> int:
        return self.makespan + (self.tolerance or 0) if self.finish is None else self.finish

    @property
    def allowed_overtime(self) -> int:
        return (self.tolerance or 0) if self.overtime is None else self.overtime

    @property
    def varies(self) -> bool:
        """Whether any case's real durations can differ from the booked ones."""
        return any(process.varies for process in set(self.processes))

    @cached_property
    def slot_count(self) -> int:
        return sum(len(case.slots) for case in self.cases)

    @cached_property
    def processes(self) -> tuple[Process, ...]:
        """Each case's tree and durations."""
        return tuple(map(self.scenario.process_of, self.cases))

    @cached_property
    def unrolled(self) -> tuple[Unrolled, ...]:
        """Each case's plan laid out flat."""
        return unroll_each(self.processes, [case.plan for case in self.cases])
