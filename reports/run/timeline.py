"""The page's own Gantt chart, whose slots can be pointed at, and the agendas below it."""

from dataclasses import dataclass
from functools import cached_property

from reports.agenda import Agenda, agendas, booked_types, opening
from reports.times import Times
from scenarios.sacrifices import notes_by_slot
from scenarios.scenario import Window
from scenarios.schedule import Schedule

# A longer schedule shows only its opening, which keeps the page small.
MOST_SLOTS = 8000
OPENING_SLOTS = 3000


@dataclass(frozen=True)
class Timeline:
    """The stretch of a schedule that the page shows slot by slot."""

    schedule: Schedule
    finish: int | None = None  # by which it was judged

    @cached_property
    def times(self) -> Times:
        return Times(self.schedule, self.finish)

    @cached_property
    def window(self) -> Window:
        if self.schedule.slot_count <= MOST_SLOTS:
            return self.times.span
        return opening(self.schedule, self.times.span[0], OPENING_SLOTS)

    @property
    def is_whole(self) -> bool:
        return self.window == self.times.span

    @property
    def shows_finish(self) -> bool:
        return self.finish is not None and self.window[0] <= self.finish <= self.window[1]

    @cached_property
    def rows(self) -> list[Agenda]:
        return agendas(self.schedule, self.window)

    @cached_property
    def types(self) -> list[str]:
        return booked_types(self.schedule)

    @cached_property
    def notes(self) -> dict[tuple[int, int], str]:
        return notes_by_slot(self.schedule)

    @property
    def is_legible(self) -> bool:
        """False if so many slots start at once that no opening is short enough."""
        return sum(len(row.entries) for row in self.rows) <= MOST_SLOTS

    def place(self, time: float) -> float:
        """Where `time` lies, in percent of the chart's width."""
        start, end = self.window
        return round(100 * (min(max(time, start), end) - start) / (end - start), 3)

    def extent(self, start: int, end: int) -> float:
        """The width of a stretch of time, in percent of the chart's."""
        return round(self.place(end) - self.place(start), 3)

    def outline(self, spans: tuple[Window, ...]) -> str:
        """An SVG path, 100 wide and 1 high, that covers `spans`."""
        return "".join(
            f"M{self.place(a):g} 0H{self.place(b):g}V1H{self.place(a):g}Z" for a, b in spans
        )
