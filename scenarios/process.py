"""What one case goes through."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from immutabledict import immutabledict

from scenarios.errors import InputError, suggest
from scenarios.spread import CERTAIN, Spread
from scenarios.tree import Choice, Loop, Node, activities, walk


@dataclass(frozen=True, eq=False)
class Process:
    """A tree and, for each of its activities, who can do it and in how long.

    An activity is either among the `durations` or among the `waits`, which take nobody. All slots
    of a `same_resource` group go to one resource. Cases with the same process share one object, so
    it is compared and hashed by identity.
    """

    tree: Node
    durations: Mapping[str, Mapping[str, int]]
    spread: Mapping[str, Mapping[str, Spread]] = field(default_factory=dict)  # by resource first
    waits: Mapping[str, int] = field(default_factory=dict)
    same_resource: tuple[tuple[str, ...], ...] = ()

    @classmethod
    def staffed(
        cls,
        tree: Node,
        resources: Mapping[str, Mapping[str, int]],
        spread: Mapping[str, Mapping[str, Spread]],
        waits: Mapping[str, int],
        same_resource: tuple[tuple[str, ...], ...],
    ) -> Process:
        """The part of a scenario's tables that `tree` uses. All but waits need somebody."""
        names = activities(tree)
        able: dict[str, dict[str, int]] = {name: {} for name in names if name not in waits}
        for resource, skills in resources.items():
            for activity in filter(able.__contains__, skills):
                able[activity][resource] = skills[activity]
        for activity in (activity for activity, row in able.items() if not row):
            unused = sorted({name for skills in resources.values() for name in skills} - set(able))
            hint = f" {suggest(activity, unused)}" if unused else ""
            raise InputError(
                f"resources: nobody can do {activity!r}. "
                f"Give at least one resource a duration for it.{hint}"
            )
        groups = (tuple(filter(able.__contains__, group)) for group in same_resource)
        process = cls(
            tree,
            immutabledict({name: immutabledict(row) for name, row in able.items()}),
            spread,
            immutabledict({name: waits[name] for name in names if name in waits}),
            tuple(filter(None, groups)),
        )
        for group in process.same_resource:
            if not process.able_for_all(group):
                raise InputError(
                    f"same_resource: nobody can do all of {', '.join(map(repr, group))}. "
                    "Give one resource a duration for each, or split the group."
                )
        return process

    @cached_property
    def fastest(self) -> Mapping[str, int]:
        """Each activity's duration on its fastest resource, and each wait's."""
        least = {name: min(able.values()) for name, able in self.durations.items()}
        return immutabledict({**least, **self.waits})

    @cached_property
    def varies(self) -> bool:
        """Whether any real duration can differ from the booked one."""
        return any(
            self.spread_of(activity, resource).varies(duration)
            for activity, able in self.durations.items()
            for resource, duration in able.items()
        )

    @cached_property
    def is_random(self) -> bool:
        """Whether two runs can differ, in their paths or their durations."""
        return self.varies or any(
            (isinstance(node, Choice) and max(node.p) < 1)
            or (isinstance(node, Loop) and any(0 < q < 1 for q in (node.q, *node.q_first)))
            for node in walk(self.tree)
        )

    def spread_of(self, activity: str, resource: str | None) -> Spread:
        """A wait, whose resource is None, is certain."""
        return CERTAIN if resource is None else self.spread.get(resource, {}).get(activity, CERTAIN)

    def able_for_all(self, group: tuple[str, ...]) -> list[str]:
        """The resources that can do every activity of `group`."""
        first, *others = (self.durations[activity] for activity in group)
        return [resource for resource in first if all(resource in able for able in others)]
