"""What one case goes through."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from immutabledict import immutabledict

from scenarios.errors import InputError, suggest
from scenarios.tree import Node, activities


@dataclass(frozen=True, eq=False)
class Process:
    """A tree and, for each of its activities, who can do it and in how long.

    Cases with the same process share one object, so it is compared and hashed by identity.
    """

    tree: Node
    durations: Mapping[str, Mapping[str, int]]

    @classmethod
    def staffed(cls, tree: Node, resources: Mapping[str, Mapping[str, int]]) -> Process:
        """`resources[resource][activity]` is a duration. Every activity needs somebody."""
        able: dict[str, dict[str, int]] = {activity: {} for activity in activities(tree)}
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
        return cls(tree, immutabledict({name: immutabledict(row) for name, row in able.items()}))

    @cached_property
    def fastest(self) -> Mapping[str, int]:
        """Each activity's duration on its fastest resource."""
        return immutabledict({name: min(able.values()) for name, able in self.durations.items()})
