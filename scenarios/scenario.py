"""A scenario: a stochastic process tree, and who can do which activity in how long."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from immutabledict import immutabledict

from scenarios.calendars.calendar import Calendar
from scenarios.errors import InputError, located, suggest
from scenarios.history import History
from scenarios.process import Process
from scenarios.shapes import fields_in_shape
from scenarios.spread import Spread
from scenarios.tree import Node, activities

if TYPE_CHECKING:
    from scenarios.files.atomic import PathLike
    from scenarios.schedule import Case, CaseRequest

TimeUnit = Literal["ms", "s", "min", "h", "d"]
UNIT_SECONDS: Mapping[TimeUnit, float] = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86400}

Window = tuple[int, int]


_Value = TypeVar("_Value")
_Table = Mapping[str, Mapping[str, _Value]]  # by resource, then by activity


@dataclass(frozen=True)
class CaseType:
    """A kind of case. What it gives replaces the scenario's, duration by duration.

    A number of cases is dealt out among the types by their `share`.
    """

    share: float = 0.0
    tree: Node | None = None
    resources: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    spread: Mapping[str, Mapping[str, Spread]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for key in ("resources", "spread"):
            object.__setattr__(self, key, _frozen(getattr(self, key)))


@dataclass(frozen=True, repr=False)
class Scenario:
    """A process and the people who work in it.

    `resources[resource][activity]` is a duration in `time_unit`, and `waits` take time and nobody.
    No slot may overlap a resource's half-open `unavailable` windows, which are kept sorted and
    merged. Before solving, a `calendar` is expanded into such windows and a resource with a
    `capacity` into so many alike, so a schedule's scenario has neither.
    """

    name: str
    time_unit: TimeUnit
    tree: Node
    resources: Mapping[str, Mapping[str, int]]
    unavailable: Mapping[str, tuple[Window, ...]] = field(default_factory=dict)
    spread: Mapping[str, Mapping[str, Spread]] = field(default_factory=dict)
    source: str | None = None  # where the figures come from, with any credit
    calendar: Calendar | None = None
    waits: Mapping[str, int] = field(default_factory=dict)
    capacity: Mapping[str, int] = field(default_factory=dict)
    same_resource: tuple[tuple[str, ...], ...] = ()
    types: Mapping[str, CaseType] = field(default_factory=dict)
    history: History | None = None  # of the log that it was learnt from

    def __post_init__(self) -> None:
        try:
            self._settle()
        except InputError:
            raise
        except (TypeError, AttributeError, ValueError):  # rare, so shapes are looked at only now
            for key, value in fields_in_shape(self).items():
                object.__setattr__(self, key, value)
            self._settle()

    def _settle(self) -> None:
        windows = {name: merge_windows(spans) for name, spans in self.unavailable.items()}
        object.__setattr__(self, "unavailable", immutabledict(windows))
        object.__setattr__(self, "same_resource", tuple(map(tuple, self.same_resource)))
        for key in ("resources", "spread"):
            object.__setattr__(self, key, _frozen(getattr(self, key)))
        for key in ("waits", "capacity", "types"):
            object.__setattr__(self, key, immutabledict(getattr(self, key)))
        self._check_resource_names()
        self._check_rules()
        self.process_for(None)
        for name in self.types:
            with located(f"types.{name}"):
                self.process_for(name)

    def __repr__(self) -> str:
        sizes = f"{len(self.activities)} activities, {len(self.resources)} resources"
        return f"<Scenario {self.name!r}: {sizes}>"

    # The modules that do the work of these methods import this one.

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Scenario:
        """From the keys of a scenario file, of which `format` and `version` may be left out."""
        from scenarios.files.values import scenario_from_dict

        return scenario_from_dict(document)

    def to_dict(self) -> dict[str, Any]:
        """As its file has it."""
        from scenarios.files.values import scenario_to_dict

        return scenario_to_dict(self)

    def save(self, path: PathLike) -> None:
        """Write the scenario file."""
        from scenarios.files.values import save_scenario

        save_scenario(self, path)

    def with_more(self, resource: str, count: int = 1) -> Scenario:
        """With more alike of a resource or pool, or with fewer if `count` is negative."""
        from scenarios.changes import with_more

        return with_more(self, resource, count)

    def with_fewer(self, resource: str, count: int = 1) -> Scenario:
        """With fewer of a pool, or without a resource."""
        return self.with_more(resource, -count)

    def with_loop(self, activity: str, q: float) -> Scenario:
        """With the redo probability `q` for the innermost loop around `activity`."""
        from scenarios.changes import with_loop

        return with_loop(self, activity, q)

    def with_branch(self, activity: str, p: float) -> Scenario:
        """With the probability `p` for the branch with `activity`. The others keep their odds."""
        from scenarios.changes import with_branch

        return with_branch(self, activity, p)

    @property
    def process(self) -> Process:
        """That of a case which has none of its own. Where a case is at hand, ask `process_of`."""
        return self.process_for(None)

    def process_of(self, case: Case | CaseRequest) -> Process:
        """The tree and the durations that hold for `case`."""
        return self.process_for(case.type, case.tree)

    def process_for(self, type_name: str | None, tree: Node | None = None) -> Process:
        """That of a type, or of no type. A `tree` replaces any other."""
        if (type_name, tree) not in self._processes:
            if type_name is not None and type_name not in self.types:
                remedy = suggest(type_name, self.types) if self.types else "The scenario has none."
                raise InputError(f"{type_name!r} is not a type. {remedy}")
            own = CaseType() if type_name is None else self.types[type_name]
            parts = (
                tree or own.tree or self.tree,
                _overlaid(self.resources, own.resources),
                _overlaid(self.spread, own.spread),
            )
            if parts not in self._distinct:  # types that change nothing share one process
                self._distinct[parts] = Process.staffed(*parts, self.waits, self.same_resource)
            self._processes[type_name, tree] = self._distinct[parts]
        return self._processes[type_name, tree]

    @property
    def durations(self) -> Mapping[str, Mapping[str, int]]:
        """For each activity of the tree that is no wait, who can do it and in how long."""
        return self.process.durations

    @property
    def fastest(self) -> Mapping[str, int]:
        """Each activity's duration on its fastest resource."""
        return self.process.fastest

    @cached_property
    def activities(self) -> tuple[str, ...]:
        """Those of the tree and of the types' trees."""
        trees = [self.tree, *(own.tree for own in self.types.values() if own.tree)]
        return tuple(dict.fromkeys(name for tree in trees for name in activities(tree)))

    @cached_property
    def _processes(self) -> dict[tuple[str | None, Node | None], Process]:
        return {}

    @cached_property
    def _distinct(self) -> dict[tuple[Node, _Table[int], _Table[Spread]], Process]:
        return {}

    def _check_resource_names(self) -> None:
        calendar = self.calendar or Calendar()
        named = {
            "unavailable": [*self.unavailable, *calendar.absences],
            "spread": [*self.spread],
            "calendar.resources": [*calendar.resources],
            "capacity": [*self.capacity],
            **{f"types.{name}": [*own.resources, *own.spread] for name, own in self.types.items()},
        }
        for key, resources in named.items():
            for resource in resources:
                if resource not in self.resources:
                    raise InputError(
                        f"{key}: {resource!r} is not a resource. "
                        + suggest(resource, self.resources)
                    )

    def _check_rules(self) -> None:
        grouped = [name for group in self.same_resource for name in group]
        for key, names in (("waits", self.waits), ("same_resource", grouped)):
            for name in (name for name in names if name not in self.activities):
                raise InputError(
                    f"{key}: {name!r} is not an activity. {suggest(name, self.activities)}"
                )
        for name in grouped:
            if name in self.waits:
                raise InputError(f"same_resource: {name!r} is a wait. Leave it out.")
            if grouped.count(name) > 1:
                raise InputError(f"same_resource: {name!r} stands twice. Join its groups into one.")
        for table in (self.resources, *(own.resources for own in self.types.values())):
            for resource, skills in table.items():
                for name in filter(self.waits.__contains__, skills):
                    raise InputError(
                        f"waits: {name!r} takes nobody, but {resource!r} has a duration for it. "
                        "Keep one of the two."
                    )


def _frozen(table: _Table[_Value]) -> _Table[_Value]:
    return immutabledict({name: immutabledict(row) for name, row in table.items()})


def _overlaid(table: _Table[_Value], changes: _Table[_Value]) -> _Table[_Value]:
    if not changes:
        return table
    return _frozen({**table, **{key: {**table.get(key, {}), **changes[key]} for key in changes}})


def merge_windows(windows: Iterable[Window]) -> tuple[Window, ...]:
    """The same stretch of time as sorted windows that neither overlap nor touch."""
    merged: list[Window] = []
    for start, end in sorted(windows):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return tuple(merged)
