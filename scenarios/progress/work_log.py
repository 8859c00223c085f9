"""Reading the log of the day so far, in the times of its schedule."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial

from pandas import DataFrame

from scenarios.cases.cells import TimeReader
from scenarios.clock import NOTIONAL_START, Clock
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.logs.cells import BLANKS
from scenarios.logs.columns import header_score
from scenarios.logs.formats import read_table
from scenarios.logs.formats.table import TableOptions
from scenarios.logs.notes import Notes
from scenarios.logs.options import LogOptions
from scenarios.logs.rows import written_rows
from scenarios.logs.transitions import Step, looks_like_lifecycle, read_steps
from scenarios.scenario import Scenario
from scenarios.schedule import Schedule

# Time 0 of a log whose schedule has no clock: as `export` writes it, or as computers count.
_USUAL_ORIGINS = (NOTIONAL_START, datetime(1970, 1, 1, tzinfo=UTC))


@dataclass(frozen=True, slots=True)
class Work:
    """One row. Without an `end` it is still running, and without a `start` it is known as done."""

    case: str
    activity: str
    resource: str | None
    start: int | None
    end: int | None

    @property
    def time(self) -> int:
        """The earliest that it tells."""
        return (self.end or 0) if self.start is None else self.start


def read_work(
    source: PathLike | DataFrame, options: LogOptions, schedule: Schedule, now: int
) -> list[Work]:
    """The work that has begun by `now`, in order. Times are written as in a case file."""
    notes = Notes()
    layout = TableOptions(partial(header_score, options=options), options.encoding, options.sheet)
    with located("the log" if isinstance(source, DataFrame) else source):
        rows = written_rows(read_table(source, layout, notes), options, notes)
        for side in ("start", "end"):
            rows[side] = rows[side].mask(rows[side].str.lower().isin(BLANKS), "")
        untimed = (rows["start"] == "") & (rows["end"] == "")
        notes.add_rows("missing_time", "Rows without a time, taken as not begun", rows[untimed])
        rows = rows[~untimed]
        work = list(_timed(rows, _reader(rows, schedule, now, options.day_first), notes))
        if "lifecycle" in rows and (
            (rows["start"] == "").all()
            or looks_like_lifecycle(rows["lifecycle"], rows["case"], rows["activity"])
        ):
            work = _paired(work, list(read_steps(rows["lifecycle"], notes)))
    if later := [each for each in work if each.time > now]:
        example = f"{later[0].activity!r} in case {later[0].case!r}"
        notes.add("later", "Rows that begin after `now`, left out", len(later), example)
    notes.announce()
    return sorted((each for each in work if each.time <= now), key=lambda each: each.time)


def without_markers(work: list[Work], scenario: Scenario) -> tuple[list[Work], set[str]]:
    """The rows that are work, and the cases that a row says did not come."""
    if (history := scenario.history) is None:
        return work, set()
    unbooked = set(history.unbooked) - set(scenario.activities)
    last = {row.case: row.activity for row in work if row.activity not in history.markers}
    absent = {case for case, activity in last.items() if activity == history.no_show}
    return [row for row in work if row.activity not in unbooked], absent


def _reader(rows: DataFrame, schedule: Schedule, now: int, day_first: bool | None) -> TimeReader:
    cells = list(filter(None, [*rows["start"], *rows["end"]]))
    reader = TimeReader.for_cells(cells, schedule.clock, day_first)
    if schedule.clock is None and reader.dates:
        for origin in _USUAL_ORIGINS:
            dated = replace(reader, clock=Clock(origin, "UTC", schedule.scenario.time_unit))
            first = min(dated.read(cell, is_deadline=True) for cell in cells)
            if 0 <= first <= max(now, schedule.makespan) and not any(map(_is_undated, cells)):
                return dated
    return reader


def _is_undated(cell: str) -> bool:
    return ":" in cell[:3]


def _timed(rows: DataFrame, reader: TimeReader, notes: Notes) -> Iterator[Work]:
    """A time between two units counts as the earlier, as the wall clock would show it."""
    columns = rows[["case", "activity", "resource", "start", "end"]]
    for number, case, activity, resource, *cells in columns.itertuples():
        with located(f"{notes.place} {number}"):
            start, end = (
                reader.read(cell, is_deadline=cell not in reader.dates or reader.dates[cell].timed)
                if cell
                else None
                for cell in cells
            )
            if start is not None and end is not None and end < start:
                raise InputError(
                    f"{activity!r} in case {case!r} ends before it starts. Correct one of the two."
                )
        yield Work(case, activity, resource or None, start, end)


def _paired(marks: list[Work], steps: list[int]) -> list[Work]:
    """Each start with the next end of its case and activity. Suspended work is still running."""
    work: list[Work] = []
    running: dict[tuple[str, str], list[int]] = defaultdict(list)
    for mark, step in sorted(zip(marks, steps, strict=True), key=lambda pair: pair[0].time):
        begun = running[mark.case, mark.activity]
        if step == Step.START:
            begun.append(len(work))
            work.append(replace(mark, start=mark.time, end=None))
        elif step in (Step.COMPLETE, Step.ABORT) and begun:
            position = begun.pop(0)
            resource = work[position].resource or mark.resource
            work[position] = replace(work[position], resource=resource, end=mark.end or mark.time)
        elif step == Step.COMPLETE:
            work.append(mark)
    return work
