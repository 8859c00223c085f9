"""The texts in the page's long lists, one dictionary a row, for the templates' filter `each`."""

from collections.abc import Iterator, Sequence

from markupsafe import Markup

from reports.agenda import Agenda
from reports.figures.style import need_shade
from reports.quantities import percent, small
from reports.run.timeline import Timeline
from reports.text import printable
from reports.times import Times
from scenarios.schedule import Case, Schedule
from solvers.solution import Overlap

Rows = Iterator[dict[str, object]]
_SHARED, _NOTE = Markup(' class="shared"'), Markup(' <span class="badge warn">{}</span>')


def bars(timeline: Timeline, agenda: Agenda, lanes: Sequence[int]) -> Rows:
    for entry, lane in zip(agenda.entries, lanes, strict=True):
        case = timeline.schedule.cases[entry.case]
        kind = f" t{timeline.types.index(case.type)}" if case.type else ""
        left, width = timeline.place(entry.start), timeline.extent(entry.start, entry.end)
        yield {
            "classes": f"n{need_shade(entry.need)} c{entry.case}{kind}",
            "style": f"left:{left}%;width:{width}%" + (f";--lane:{lane}" if lane else ""),
            "id": case.id,
            "case": _with_type(case),
            "activity": case.slots[entry.slot].activity,
            "when": timeline.times.between(entry.start, entry.end),
            "need": percent(entry.need),
        }


def entries(timeline: Timeline, agenda: Agenda) -> Rows:
    for entry in agenda.entries:
        case = timeline.schedule.cases[entry.case]
        note = timeline.notes.get((entry.case, entry.slot))
        yield {
            "shared": _SHARED if agenda.is_overbooked(entry) else "",
            "when": timeline.times.between(entry.start, entry.end),
            "case": _with_type(case),
            "activity": case.slots[entry.slot].activity,
            "note": _NOTE.format(printable(note)) if note else "",
            "need": percent(entry.need),
        }


def dearest_first(overlaps: Sequence[Overlap]) -> list[Overlap]:
    return sorted(overlaps, key=lambda overlap: -overlap.price)


def overlaps(schedule: Schedule, listed: Sequence[Overlap]) -> Rows:
    times = Times(schedule)
    for overlap in listed:
        case, rival = schedule.cases[overlap.case], schedule.cases[overlap.rival_case]
        slot, other = case.slots[overlap.slot], rival.slots[overlap.rival_slot]
        yield {
            "resource": slot.resource,
            "when": times.between(max(slot.start, other.start), min(slot.end, other.end)),
            "threatened": f"{case.id}: {slot.activity}",
            "rival": f"{rival.id}: {other.activity}",
            "price": small(overlap.price),
        }


def _with_type(case: Case) -> str:
    return f"{case.id} ({case.type})" if case.type else case.id
