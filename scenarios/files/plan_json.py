"""The JSON form of a plan with its slots."""

import reprlib
from collections.abc import Iterator
from itertools import cycle
from typing import Any

from scenarios.errors import InputError
from scenarios.files.fields import Name, Record, Time, parse
from scenarios.plan import LEAF, Plan, planned_parts
from scenarios.schedule import Slot
from scenarios.tree import Activity, Choice, Loop, Node, Silent, kind

UNPLANNED = "unplanned"


class _SlotEntry(Record):
    activity: Name
    resource: Name | None
    start: Time
    end: Time


def plan_from_json(node: Node, data: Any, place: str, slots: list[Slot]) -> Plan:
    """Read the plan for `node`, adding its slots to `slots` from left to right."""
    if isinstance(node, Silent):
        if data is not None:
            raise _mismatch(place, data, "a silent step", "null")
        return LEAF
    if isinstance(node, Activity):
        is_slot = isinstance(data, dict) and not data.keys().isdisjoint(_SlotEntry.model_fields)
        if not is_slot or data.get("activity", node.name) != node.name:
            raise _mismatch(place, data, f"the activity {node.name!r}", "its slot")
        entry = parse(_SlotEntry, data, place)
        slots.append(Slot(node.name, entry.resource, entry.start, entry.end))
        return LEAF
    parts: list[Plan | None] = []
    for position, (child, part) in enumerate(zip(cycle(node.children), _parts(node, data, place))):
        if isinstance(node, Choice) and part == UNPLANNED:
            parts.append(None)
        elif isinstance(node, Choice) and isinstance(part, str):
            where = f"{place}.choice[{position}]"
            raise _mismatch(where, part, "a branch", f'its plan, or exactly "{UNPLANNED}"')
        else:
            parts.append(plan_from_json(child, part, f"{place}.{kind(node)}[{position}]", slots))
    return Plan(tuple(parts))


def _parts(node: Node, data: Any, place: str) -> list[Any]:
    key = kind(node)
    if not isinstance(data, dict) or list(data) != [key] or not isinstance(data[key], list):
        raise _mismatch(place, data, f"a {key}", f'{{"{key}": […]}} with no other key')
    parts: list[Any] = data[key]
    if isinstance(node, Loop):
        if len(parts) % 2 == 0:
            raise InputError(
                f"{place}.loop: has {len(parts)} parts. List an odd number: do, redo, do, …, do."
            )
    elif len(parts) != len(node.children):
        dropped = f', with "{UNPLANNED}" for a dropped branch' if isinstance(node, Choice) else ""
        raise InputError(
            f"{place}.{key}: has {len(parts)} parts, but the tree has {len(node.children)}. "
            f"List one for each{dropped}."
        )
    return parts


def _mismatch(place: str, data: Any, expected: str, remedy: str) -> InputError:
    return InputError(
        f"{place}: found {reprlib.repr(data)} where the tree has {expected}. Write {remedy}."
    )


def plan_to_json(node: Node, plan: Plan | None, slots: Iterator[Slot]) -> Any:
    """The JSON value for a plan, taking its slots from `slots`."""
    if plan is None:
        return UNPLANNED
    if isinstance(node, Silent):
        return None
    if isinstance(node, Activity):
        slot = next(slots)
        return {
            "activity": slot.activity,
            "resource": slot.resource,
            "start": slot.start,
            "end": slot.end,
        }
    parts = [plan_to_json(child, part, slots) for child, part in planned_parts(node, plan)]
    return {kind(node): parts}
