"""Where one case stands: what is left of it, given all that has been seen."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum

from scenarios.process import Process
from scenarios.progress.derivative import Reading, derivative, mixed
from scenarios.progress.elapsed import Settling, without_lapsed
from scenarios.progress.rest import Rest
from scenarios.progress.running import first_idle
from scenarios.scenario import Window
from scenarios.schedule import Slot
from scenarios.tree import Activity, Choice, activities

# Loops that may be empty, side by side, can be read in very many ways. The rarest are let go.
_MOST_READINGS = 200
# The weight of a step that was done without a row: so small that the fewest such steps win.
_UNRECORDED = 1e-9


@dataclass(frozen=True)
class Standing:
    """`doubts` say how rows were taken that the process cannot explain."""

    rest: Rest
    doubts: tuple[str, ...] = ()
    lapsed: tuple[Slot, ...] = ()  # bookings that were let pass, and so are taken as not needed

    @property
    def is_finished(self) -> bool:
        return not activities(self.rest.node)


@dataclass(frozen=True)
class Moment:
    """The log is taken to be complete up to `logged_until`, the last time that it names."""

    now: int
    logged_until: int
    busy: Mapping[str, tuple[Window, ...]]  # at work or away
    is_patient: bool  # a case waits for a busy resource, as under the policy `wait`

    def has_lapsed(self, leaf: Rest) -> bool:
        """Whether a booking's time came with its case ready and its resource idle, unused."""
        if leaf.slot is None or leaf.slot.resource is None:
            return False
        due = max(leaf.slot.start, leaf.ready)
        idle = first_idle(self.busy, leaf.slot.resource, due)
        return idle < self.logged_until and (self.is_patient or idle == due)


def after_work(rest: Rest, work: Sequence[Slot], process: Process) -> Standing:
    """The derivative by `work`. A wait may have rows, or leave none."""
    recorded = {slot.activity for slot in work}
    hidden = set(process.waits) - recorded
    readings, doubts = _read(rest, work, hidden)
    if doubts and recorded & set(process.waits):
        served = [slot for slot in work if slot.activity not in process.waits]
        readings, doubts = _read(rest, served, set(process.waits))
    return Standing(mixed(readings), tuple(doubts))


def _read(rest: Rest, work: Sequence[Slot], hidden: set[str]) -> tuple[list[Reading], list[str]]:
    readings, doubts, neglected = [Reading(1.0, rest)], [], 0.0
    for slot in work:
        found = derivative(readings, slot, lambda name: float(name in hidden))
        if not found:
            found = derivative(readings, slot, lambda name: 1.0 if name in hidden else _UNRECORDED)
            found = [each for each in found if each.chance > _UNRECORDED**0.5 * found[0].chance]
            doubts.append(
                f"{slot.activity!r} comes too early, so the steps before it are taken as done"
                if found
                else f"{slot.activity!r} has no place in what is left, so it is passed over"
            )
        if found:
            total = fsum(each.chance for each in found)
            neglected += fsum(each.chance for each in found[_MOST_READINGS:]) / total
            readings = [e._replace(chance=e.chance / total) for e in found[:_MOST_READINGS]]
    if neglected > 1e-3:
        doubts.append(f"its rows can be read in too many ways, so {neglected:.1%} are neglected")
    return readings, doubts


def at_moment(
    standing: Standing, ready: int, process: Process, moment: Moment, may_lapse: bool
) -> Standing:
    """Without the waits that have begun since `ready`.

    If bookings `may_lapse`, a case does not need one that it let pass, provided that it can go on
    as booked or end without it. Otherwise it is only late.
    """
    settling = Settling(process.waits, moment.now)
    rest = settling.of(standing.rest, ready)[0]
    lapsed = [leaf.slot for leaf in rest.leaves() if leaf.slot and moment.has_lapsed(leaf)]
    if may_lapse and lapsed and (readings := without_lapsed(rest, moment.has_lapsed)):
        shorter = settling.of(mixed(readings), ready)[0]
        if _has_booked_path(shorter, moment):
            left = {leaf.slot for leaf in shorter.leaves()}
            return Standing(shorter, standing.doubts, tuple(s for s in lapsed if s not in left))
    return replace(standing, rest=rest)


def _has_booked_path(rest: Rest, moment: Moment) -> bool:
    if isinstance(rest.node, Activity):
        return rest.slot is not None and not moment.has_lapsed(rest)
    if isinstance(rest.node, Choice):
        branches = (part for p, part in zip(rest.node.p, rest.parts, strict=True) if p and part)
        return any(_has_booked_path(branch, moment) for branch in branches)
    return all(_has_booked_path(part, moment) for part in rest.opened[: len(rest.node.children)])


def with_slots(rest: Rest, slots: Sequence[Slot]) -> Rest:
    """A tree that was not booked as such, with each activity's `slots` given out in order."""
    by_activity: dict[str, list[Slot]] = defaultdict(list)
    for slot in slots:
        by_activity[slot.activity].append(slot)
    left: dict[str, Iterator[Slot]] = {name: iter(own) for name, own in by_activity.items()}

    def filled(part: Rest) -> Rest:
        if isinstance(part.node, Activity):
            return replace(part, slot=next(left.get(part.node.name, iter(())), None))
        return replace(part, parts=tuple(each and filled(each) for each in part.parts))

    return filled(rest)
