"""A schedule and its log at one moment, as the cases that are still to be booked."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from scenarios.progress.derivative import chance_of_nothing
from scenarios.progress.rest import SKIP, Rest
from scenarios.progress.running import as_slot, with_windows
from scenarios.progress.standing import Moment, Standing, after_work, at_moment, with_slots
from scenarios.progress.work_log import Work
from scenarios.scenario import Scenario, Window
from scenarios.schedule import Case, CaseRequest, Revision, Schedule, Slot


@dataclass(frozen=True)
class OpenCase:
    """`request` has the tree of `rest`. `work` is what the case has done or begun."""

    request: CaseRequest
    rest: Rest
    work: tuple[Slot, ...] = ()


@dataclass(frozen=True)
class Day:
    """In the `scenario`, those who are lost or still at work are unavailable."""

    scenario: Scenario
    open: tuple[OpenCase, ...]
    standings: Mapping[str, Standing]  # of all listed cases, by id
    seen: Mapping[str, tuple[Slot, ...]]  # all work so far, by case


def day_at(
    now: int,
    earlier: Schedule,
    requests: Sequence[CaseRequest],
    rows: Sequence[Work],
    outages: Sequence[tuple[str, Window]],
) -> Day:
    """If `earlier` was re-planned itself, `rows` may or may not repeat what it has seen."""
    booked = {case.id: case for case in earlier.cases}
    known = earlier.revision.seen if earlier.revision else {}
    kinds = {case.id: case.type for case in (*(c.request for c in earlier.cases), *requests)}
    logged: dict[str, list[Slot]] = defaultdict(list)
    for row in _with_known_starts(rows, earlier.revision):
        about = earlier.scenario, booked.get(row.case), kinds.get(row.case)
        logged[row.case].append(as_slot(row, *about, now, earlier.tolerance))
    old, fresh = {}, {}
    for name in dict.fromkeys([*known, *logged]):
        old[name], fresh[name] = _old_and_new(known.get(name, ()), logged[name])
    seen = {name: (*old[name], *fresh[name]) for name in old}

    at_work = [(s.resource, (s.start, s.end)) for own in seen.values() for s in own if s.resource]
    running = [(resource, (now, end)) for resource, (_, end) in at_work if end > now]
    scenario = with_windows(earlier.scenario, [*running, *outages])
    times = [time for row in rows for time in (row.start, row.end) if time is not None]
    busy = with_windows(scenario, at_work).unavailable
    moment = Moment(now, min(now, max(times, default=0)), busy, earlier.tolerance is not None)

    standings, still_open = {}, []
    for request in requests:
        name = request.id
        history = known.get(name, ()), old.get(name, ()), fresh.get(name, ())
        standing = standings[name] = _standing(
            scenario, request, booked.get(name), *history, moment
        )
        if not standing.is_finished:
            still_open.append(_opened(scenario, request, standing.rest, seen.get(name, ()), now))
    seen = {name: work for name, work in seen.items() if name in kinds or name in known}
    return Day(scenario, tuple(still_open), standings, seen)


def _with_known_starts(rows: Sequence[Work], revision: Revision | None) -> Iterator[Work]:
    """A row that has only an end closes the work that was running at the last re-plan."""
    since, known = (revision.now, revision.seen) if revision else (0, {})
    starts: dict[tuple[str, str], list[int]] = defaultdict(list)
    for name, work in known.items():
        for slot in (slot for slot in work if slot.end > since):
            starts[name, slot.activity].append(slot.start)
    for row in rows:
        running = starts[row.case, row.activity]
        if row.start in running:
            running.remove(row.start)
        elif row.start is None and row.time > since and running:
            row = replace(row, start=running.pop(0))
        yield row


def _old_and_new(
    known: Sequence[Slot], logged: Sequence[Slot]
) -> tuple[tuple[Slot, ...], tuple[Slot, ...]]:
    """The known work, as the log has it now, and the rest of the log."""
    old, new, repeated = list(known), [], set[int]()
    for slot in logged:
        same = (
            position
            for position, other in enumerate(known)
            if position not in repeated
            and other.activity == slot.activity
            and (
                other.start == slot.start or max(other.start, slot.start) < min(other.end, slot.end)
            )
        )
        if (position := next(same, None)) is None:
            new.append(slot)
        else:
            old[position] = slot
            repeated.add(position)
    return tuple(old), tuple(new)


def _standing(
    scenario: Scenario,
    request: CaseRequest,
    case: Case | None,
    known: Sequence[Slot],
    old: Sequence[Slot],
    new: Sequence[Slot],
    moment: Moment,
) -> Standing:
    """`known` is the case's work as the schedule saw it, and `old` the same as the log has it."""
    process, work = scenario.process_of(request), (*old, *new)
    if case is not None and scenario.process_of(case).tree == process.tree:
        rest, to_read = Rest.booked(process.tree, case.plan, iter(case.slots)), new
    else:
        rest, to_read = with_slots(Rest.blank(process.tree), case.slots if case else ()), work
    may_lapse = request.release < moment.now
    if not work:
        if case is None or case.start >= moment.now:
            return Standing(rest)
        begun = at_moment(Standing(rest), case.start, process, moment, may_lapse)
        # Without a row, only a booking that is still to come shows that the case is on its way.
        return begun if any(begun.rest.leaves()) or not begun.lapsed else Standing(rest)

    standing, ready = after_work(rest, to_read, process), work[0].start
    if known and case is None and not new and chance_of_nothing(standing.rest.node):
        return Standing(SKIP)  # it has dropped out before
    if known and case is not None:
        overruns = (now.end for then, now in zip(known, old, strict=True) if now.end > then.end)
        ready = max([case.release, *overruns])
        if standing.doubts:  # the schedule may have ruled out a step that came after all
            whole = scenario.process_for(request.type)
            in_order = sorted(work, key=lambda slot: slot.start)
            again = after_work(Rest.blank(whole.tree), in_order, whole)
            if not again.doubts:
                coming = [slot for slot in case.slots if slot.start >= moment.now]
                standing, process = Standing(with_slots(again.rest, coming)), whole
                ready = in_order[0].start
    return at_moment(standing, ready, process, moment, may_lapse)


def _opened(
    scenario: Scenario, request: CaseRequest, rest: Rest, work: tuple[Slot, ...], now: int
) -> OpenCase:
    ready = min((leaf.ready for leaf in rest.leaves()), default=rest.ready)
    tree = None if rest.node == scenario.process_for(request.type).tree else rest.node
    return OpenCase(
        replace(request, release=max(now, request.release, ready), tree=tree), rest, work
    )
