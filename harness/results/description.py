"""The result of `show`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from harness.exports.slots import slot_rows
from harness.results.base import Attached, Result, frame
from harness.results.scenario_text import scenario_paragraphs
from harness.results.text import facts, length, moment, table
from reports.agenda import agendas
from reports.quantities import brief, counted, number, percent
from reports.text import printable
from scenarios.files.scenario_file import scenario_to_json
from scenarios.files.schedule_file import schedule_to_json
from scenarios.listing import listing
from scenarios.names import natural
from scenarios.sacrifices import by_kind, notes_by_slot, sacrifices
from scenarios.scenario import Scenario
from scenarios.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_MOST_ROWS = 60


class Description(Result):
    """A scenario or a schedule, for reading. The slots of `cases` are listed whatever its size."""

    subject: Attached[Scenario | Schedule]
    cases: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """The subject as its file has it."""
        if isinstance(self.subject, Schedule):
            return schedule_to_json(self.subject)
        return scenario_to_json(self.subject)

    def to_frame(self) -> DataFrame:
        """One row for each slot of a schedule, or for each duration of a scenario."""
        if isinstance(self.subject, Schedule):
            return frame(row for row in slot_rows(self.subject) if self._is_chosen(row["case"]))
        people = sorted(self.subject.resources.items(), key=lambda item: natural(item[0]))
        return frame(
            {"resource": resource, "activity": activity, "duration": duration}
            for resource, skills in (*people, (None, self.subject.waits))
            for activity, duration in skills.items()
        )

    def plot(self) -> Figure:
        """A schedule's Gantt chart, or a scenario's tree."""
        from reports.figures.gantt import gantt_chart
        from reports.figures.tree import tree_chart

        subject = self.subject
        return gantt_chart(subject) if isinstance(subject, Schedule) else tree_chart(subject)

    def _is_chosen(self, case: str) -> bool:
        return not self.cases or case in self.cases

    def _paragraphs(self) -> Iterator[str]:
        schedule = self.subject
        if isinstance(schedule, Scenario):
            yield from scenario_paragraphs(schedule)
            return
        if not self.cases:
            yield from _schedule(schedule)
        if not self.cases and schedule.slot_count > _MOST_ROWS:
            yield "For the slots themselves, add `case=ID` or use `overbook export`."
            return
        notes = notes_by_slot(schedule)
        yield table(
            ["case", "type", "activity", "resource", "note", "start", "end", "needed"],
            (
                [
                    *(case.id, case.type or "", slot.activity, slot.resource or "(wait)"),
                    notes.get((position, at), ""),
                    *(moment(slot.start, schedule), moment(slot.end, schedule)),
                    percent(schedule.unrolled[position].need[at]),
                ]
                for position, case in enumerate(schedule.cases)
                if self._is_chosen(case.id)
                for at, slot in enumerate(case.slots)
            ),
            left=5,
        )
        chosen = [each for each in sacrifices(schedule) if each.id in self.cases]
        yield "\n".join(printable(f"{each.id}: {each.words(schedule)}") for each in chosen)


def _schedule(schedule: Schedule) -> Iterator[str]:
    cases, claim = schedule.cases, schedule.expected_feasible
    late, on_time = schedule.tolerance, schedule.expected_on_time
    yield f"Schedule for {printable(schedule.scenario.name)}\n" + facts(
        {
            "size": f"{counted(len(cases), 'case')}, {counted(schedule.slot_count, 'slot')}",
            "makespan": length(schedule.makespan, schedule),
            "target": None if schedule.target is None else brief(schedule.target),
            "claim": None if claim is None else f"{number(claim, 3)} feasible cases expected",
            "tolerance": None if late is None else length(late, schedule),
            "finish": None if late is None else moment(schedule.promised_finish, schedule),
            "on time": None if on_time is None else f"{number(on_time, 3)} cases, by simulation",
            "same person": "; ".join(listing(group) for group in schedule.scenario.same_resource),
            **by_kind(schedule, sacrifices(schedule)),
        }
    )
    is_staggered = any(case.release for case in cases)
    columns = {
        "case": [case.id for case in cases],
        "type": [case.type or "" for case in cases],
        "slots": [f"{len(case.slots):,}" for case in cases],
        "release": [moment(case.release, schedule) if is_staggered else "" for case in cases],
        "begins": [moment(case.start, schedule) if case.slots else "" for case in cases],
        "done by": [moment(case.end, schedule) if case.slots else "" for case in cases],
        "deadline": ["" if c.deadline is None else moment(c.deadline, schedule) for c in cases],
    }
    yield table(list(columns), zip(*columns.values(), strict=True), left=2, most=_MOST_ROWS)
    yield _loads(schedule)


def _loads(schedule: Schedule) -> str:
    """By name. If there are too many to list, the busiest come first."""
    rows = agendas(schedule, (0, schedule.makespan))
    booked = {row.label: sum(entry.end - entry.start for entry in row.entries) for row in rows}
    if len(rows) > _MOST_ROWS:
        rows.sort(key=lambda row: -booked[row.label])
    unit = schedule.scenario.time_unit
    return table(
        ["resource", "slots", f"booked ({unit})", f"expected work ({unit})"],
        (
            [
                *(row.label, f"{len(row.entries):,}", f"{booked[row.label]:,}"),
                number(sum(entry.need * (entry.end - entry.start) for entry in row.entries), 1),
            ]
            for row in rows
        ),
        most=_MOST_ROWS,
    )
