"""The result of `replan`."""

from collections.abc import Iterator
from typing import Any

from harness.replanning.remarks import named
from harness.results.solution import Solution
from harness.results.text import facts, length, moment, table
from reports.quantities import counted, percent
from reports.text import printable
from scenarios.files.fields import Record
from scenarios.progress.day import Day
from scenarios.revisions import bookings
from scenarios.schedule import Schedule, Slot

_MOST_MOVES_SHOWN = 40
_OF_WHOLE_CASES = ("stays", "stays in the log", "from the log")


class Place(Record):
    """Who does a slot, and when. A wait has no resource."""

    resource: str | None
    start: int
    end: int


class Move(Record):
    """A booking that has another time or resource now. `need` is the chance that it is needed."""

    case: str
    activity: str
    before: Place
    after: Place
    need: float


class Replan(Solution):
    """A `schedule` for what is left. Each of its slots is `kept`, `moved` or `added`."""

    now: int
    kept: int
    moved: int
    added: int
    moves: tuple[Move, ...]
    finished: tuple[str, ...]
    dropped: tuple[str, ...]
    new: tuple[str, ...]
    unexplained: tuple[str, ...]  # cases whose rows do not fit the process
    passed: tuple[str, ...]  # cases that let a booking pass

    def _paragraphs(self) -> Iterator[str]:
        schedule = self.schedule
        passed = named(self.passed)
        shown = {key: text for key, text in self._facts().items() if key not in _OF_WHOLE_CASES}
        if "makespan" in shown:  # its gap says nothing, as most bookings must stay
            shown["makespan"] = length(self.makespan, schedule)
        yield (
            f"Re-planned {printable(schedule.scenario.name)} at {moment(self.now, schedule)}: "
            f"{counted(len(schedule.cases), 'case')} left\n"
        ) + facts(
            {
                "bookings": f"{self.kept:,} kept, {self.moved:,} moved, {self.added:,} added",
                "finished": named(self.finished),
                "taken off": named(self.dropped),
                "new": named(self.new),
                "let a booking pass": passed and f"{passed} (taken as not needed)",
                **shown,
            }
        )
        yield self._moves()

    def _moves(self) -> str:
        """The likeliest, if there are too many for a screen."""
        likeliest = set(sorted(self.moves, key=lambda move: -move.need)[:_MOST_MOVES_SHOWN])
        rows = (
            (m.case, m.activity, self._place(m.before), self._place(m.after), percent(m.need, 0))
            for m in self.moves
            if m in likeliest
        )
        text = table(("moved", "activity", "from", "to", "need"), rows, left=4)
        if (more := len(self.moves) - _MOST_MOVES_SHOWN) > 0:
            text += f"\n… and {more:,} that are less likely to be needed. The JSON has them all."
        return text

    def _place(self, place: Place) -> str:
        clock, when = self.schedule.clock, moment(place.start, self.schedule)
        if clock and clock.moment(place.start).date() == clock.moment(self.now).date():
            when = when.split()[2]
        return f"{when} {place.resource or ''}".rstrip()


def changes(earlier: Schedule, later: Schedule, day: Day) -> dict[str, Any]:
    """The fields that a `Replan` adds to a `Solution`."""
    before = {(old.case, old.slot.activity, old.key): old.slot for old in bookings(earlier)}
    needs = (need for plan in later.unrolled for need in plan.need)
    moves, kept = [], 0
    for new, need in zip(bookings(later), needs, strict=True):
        old = before.get((new.case, new.slot.activity, new.key))
        kept += old == new.slot
        if old and old != new.slot:
            places = {"before": _place_of(old), "after": _place_of(new.slot)}
            moves.append(Move(case=new.case, activity=old.activity, need=need, **places))
    known = dict.fromkeys(case.id for case in earlier.cases)
    standings = day.standings.items()
    return {
        "now": later.revision.now if later.revision else 0,
        "kept": kept,
        "moved": len(moves),
        "added": later.slot_count - kept - len(moves),
        "moves": tuple(moves),
        "finished": tuple(name for name, standing in standings if standing.is_finished),
        "dropped": tuple(name for name in known if name not in day.standings),
        "new": tuple(case.id for case in later.cases if case.id not in known),
        "unexplained": tuple(name for name, standing in standings if standing.doubts),
        "passed": tuple(name for name, each in standings if each.lapsed and not each.is_finished),
    }


def _place_of(slot: Slot) -> Place:
    return Place(resource=slot.resource, start=slot.start, end=slot.end)
