"""The JSON form of a schedule's `revision`."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Any

from pydantic import Field

from scenarios.errors import InputError
from scenarios.files.fields import Count, Name, Record, Time, parse
from scenarios.schedule import Booked, Case, Revision, Slot


class _CancelledEntry(Record):
    case: Name
    key: Name
    activity: Name
    resource: Name
    start: Time
    end: Time


class _SeenEntry(Record):
    activity: Name
    resource: Name | None
    start: Time
    end: Time


class _RevisionEntry(Record):
    number: Annotated[Count, Field(ge=1, le=10**9)]  # twice this fits a calendar's 32 bits
    now: Time
    keys: dict[Name, tuple[Name, ...]] = {}  # noqa: RUF012 (pydantic copies it)
    cancelled: tuple[_CancelledEntry, ...] = ()
    seen: dict[Name, tuple[_SeenEntry, ...]] = {}  # noqa: RUF012


def revision_from_json(data: Any, cases: Sequence[Case]) -> Revision:
    entry = parse(_RevisionEntry, data, "revision")
    for case in (case for case in cases if case.id in entry.keys):
        keys = entry.keys[case.id]
        distinct = {(slot.activity, key) for slot, key in zip(case.slots, keys, strict=False)}
        if not len(keys) == len(distinct) == len(case.slots):
            raise InputError(
                f"revision.keys.{case.id}: does not tell the case's {len(case.slots)} slots apart. "
                "Give each slot one key, or remove 'revision'."
            )
    cancelled = tuple(
        Booked(old.case, old.key, Slot(old.activity, old.resource, old.start, old.end))
        for old in entry.cancelled
    )
    seen = {case: tuple(Slot(**dict(work)) for work in own) for case, own in entry.seen.items()}
    return Revision(entry.number, entry.now, entry.keys, cancelled, seen)


def revision_to_json(revision: Revision) -> dict[str, Any]:
    return {
        "number": revision.number,
        "now": revision.now,
        "keys": {case: list(keys) for case, keys in revision.keys.items()},
        "cancelled": [
            {"case": old.case, "key": old.key, **asdict(old.slot)} for old in revision.cancelled
        ],
        "seen": {case: list(map(asdict, own)) for case, own in revision.seen.items()},
    }
