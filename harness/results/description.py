"""The result of `show`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pandas import DataFrame

from harness.exports.slots import slot_rows
from harness.results.base import Attached, Result, frame
from harness.results.text import facts, length, moment, table
from reports.quantities import brief, counted, number, percent
from reports.text import printable
from scenarios.files.scenario_file import scenario_to_json
from scenarios.files.schedule_file import schedule_to_json
from scenarios.scenario import Scenario
from scenarios.schedule import Schedule
from scenarios.tree import Activity, Choice, Loop, Node, Silent, kind

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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
        return frame(
            {"resource": resource, "activity": activity, "duration": duration}
            for resource, skills in self.subject.resources.items()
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
            yield from _scenario(schedule)
            return
        if not self.cases:
            yield from _schedule(schedule)
        if not self.cases and schedule.slot_count > _MOST_ROWS:
            yield "For the slots themselves, add `case=ID` or use `overbook export`."
            return
        yield table(
            ["case", "activity", "resource", "start", "end", "needed"],
            (
                [
                    *(case.id, slot.activity, slot.resource or ""),
                    *(moment(slot.start, schedule), moment(slot.end, schedule), percent(need)),
                ]
                for case, plan in zip(schedule.cases, schedule.unrolled, strict=True)
                if self._is_chosen(case.id)
                for slot, need in zip(case.slots, plan.need, strict=True)
            ),
            left=3,
        )


def _scenario(scenario: Scenario) -> Iterator[str]:
    credit = f"\n{printable(scenario.source)}" if scenario.source else ""
    yield f"Scenario {printable(scenario.name)}{credit}"
    yield "\n".join(_tree_lines(scenario.tree))
    yield f"Durations in {scenario.time_unit}\n" + "\n".join(
        printable(f"  {resource}: " + ", ".join(f"{name} {time:,}" for name, time in row.items()))
        for resource, row in scenario.resources.items()
    )
    if lines := list(_availability(scenario)):
        yield "\n  ".join(["Working time", *map(printable, lines)])


def _tree_lines(node: Node, label: str = "", indent: str = "") -> Iterator[str]:
    labels = [""] * len(node.children)
    name = printable(node.name) if isinstance(node, Activity) else kind(node)
    if isinstance(node, Choice):
        labels = [f"{percent(p)}: " for p in node.p]
    if isinstance(node, Loop):
        name, labels = f"loop, again with {percent(node.q)}", ["do: ", "redo: "]
    yield label + ("(nothing)" if isinstance(node, Silent) else name)
    for position, (child, text) in enumerate(zip(node.children, labels, strict=True), start=1):
        branch, below = ("└─ ", "   ") if position == len(labels) else ("├─ ", "│  ")
        yield from _tree_lines(child, indent + branch + text, indent + below)


def _availability(scenario: Scenario) -> Iterator[str]:
    calendar = scenario.calendar
    for resource in scenario.resources:
        listed: dict[str, list[object]] = {}
        away = [f"[{start:,}, {end:,})" for start, end in scenario.unavailable.get(resource, ())]
        if calendar:
            working = calendar.of(resource)
            listed["works"] = ["always"] if working.hours is None else [*working.hours] or ["never"]
            listed |= {"breaks": [*(working.breaks or ())], "days off": [*working.days_off]}
            away += [
                f"{since:%Y-%m-%d %H:%M} to {until:%Y-%m-%d %H:%M}"
                for since, until in calendar.absences.get(resource, ())
            ]
        listed["unavailable"] = [*away[:4], *["…"] * (len(away) > 4)]
        if parts := [f"{key} {', '.join(map(str, all_))}" for key, all_ in listed.items() if all_]:
            yield f"{resource}: {'; '.join(parts)}"
    if calendar and calendar.time_zone:
        yield f"Times are in {calendar.time_zone}."


def _schedule(schedule: Schedule) -> Iterator[str]:
    cases, claim = schedule.cases, schedule.expected_feasible
    yield f"Schedule for {printable(schedule.scenario.name)}\n" + facts(
        {
            "size": f"{counted(len(cases), 'case')}, {counted(schedule.slot_count, 'slot')}",
            "makespan": length(schedule.makespan, schedule),
            "target": None if schedule.target is None else brief(schedule.target),
            "claim": None if claim is None else f"{number(claim, 3)} feasible cases expected",
        }
    )
    columns = {
        "case": [case.id for case in cases],
        "slots": [f"{len(case.slots):,}" for case in cases],
        "release": [moment(case.release, schedule) for case in cases],
        "done by": [moment(case.end, schedule) for case in cases],
        "deadline": ["" if c.deadline is None else moment(c.deadline, schedule) for c in cases],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    yield table(list(columns), zip(*columns.values(), strict=True), most=_MOST_ROWS)
    slots, booked, work = Counter[str](), Counter[str](), dict[str, float]()
    for case, plan in zip(cases, schedule.unrolled, strict=True):
        for slot, need in zip(case.slots, plan.need, strict=True):
            if slot.resource is None:
                continue
            slots[slot.resource] += 1
            booked[slot.resource] += slot.end - slot.start
            work[slot.resource] = work.get(slot.resource, 0) + need * (slot.end - slot.start)
    unit = schedule.scenario.time_unit
    yield table(
        ["resource", "slots", f"booked ({unit})", f"expected work ({unit})"],
        (
            [name, f"{slots[name]:,}", f"{time:,}", number(work[name], 1)]
            for name, time in booked.most_common()
        ),
        most=_MOST_ROWS,
    )
