"""The result of `stress`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pandas import DataFrame

from harness.results.base import Attached, Result, frame
from harness.results.text import facts, interval, length, table
from harness.results.times import on_time_means
from reports.quantities import brief, counted, duration, number, percent, signed
from reports.text import printable
from scenarios.schedule import Schedule
from simulator.results import stress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_RISKS = 5


class Stress(Result, stress.Stress):
    """A schedule in worlds that differ from its model."""

    schedule: Attached[Schedule]

    def to_frame(self) -> DataFrame:
        """One row for each stress and level."""
        return frame(
            {"stress": row.stress, "level": row.level, "label": row.label}
            | dict(row.simulated)
            | {"change": row.change.mean, "target_missed": row.target_missed}
            for row in self.results
        )

    def plot(self) -> Figure:
        """Feasible cases against the level of each stress."""
        from reports.figures.stress import stress_chart

        return stress_chart(self)

    def _paragraphs(self) -> Iterator[str]:
        waits = self.policy == "wait"
        counts = "on time" if waits else "feasible"
        yield f"Stress tests of {counted(self.cases, 'case')}\n" + facts(
            {
                "without stress": f"{interval(self.unstressed)} {counts}",
                "on time": on_time_means(self.tolerance, self.finish, self.schedule),
                "target": None if self.target is None else brief(self.target),
                "breaking point": None
                if self.breaking_point is None
                else f"the target is missed once loops' odds of repeating are "
                f"{percent(self.breaking_point)} higher",
            }
        )
        yield table(
            ["stress", "level", "cases on time" if waits else "feasible cases", "change", "target"],
            (
                [
                    row.stress,
                    row.label,
                    interval(row.simulated),
                    signed(row.change.mean),
                    "missed" if row.target_missed else "",
                ]
                for row in self._stressed()
            ),
            left=2,
        )
        yield from self._rankings()
        yield from self._times()
        yield "\n".join(map(printable, self.notes))

    def _stressed(self) -> list[stress.StressResult]:
        """Without the rows of level 0, which all repeat the first line."""
        return [row for row in self.results if row.level] or list(self.results)

    def _rankings(self) -> Iterator[str]:
        nodes = ([risk.node, risk.drift, signed(risk.change.mean)] for risk in self.nodes)
        yield table(["what matters most", "drift", "change"], nodes, left=2, most=_MOST_RISKS)
        lost = ([r.resource, f"{r.slots:,}", signed(r.change.mean)] for r in self.resources)
        yield table(["if wholly lost", "slots", "change"], lost, most=_MOST_RISKS)

    def _times(self) -> Iterator[str]:
        unit = self.schedule.scenario.time_unit
        yield table(
            ["with varying durations", "all work ends", "in 95% of runs", "on time", "late by"],
            (
                [
                    row.label,
                    duration(row.timing.makespan.mean, unit),
                    duration(row.timing.makespan.percentiles[95], unit),
                    percent(row.timing.on_time.mean),
                    duration(row.timing.lateness, unit),
                ]
                for row in self._stressed()
                if row.timing
            ),
        )
        if self.recovery:
            ways = {
                "with the schedule": self.recovery.scheduled,
                "by a dispatcher alone": self.recovery.dispatched,
            }
            yield table(
                ["finishing failed cases too", "all done, on average", "cases on time"],
                (
                    [name, length(way.all_done.mean, self.schedule), number(way.on_time.mean)]
                    for name, way in ways.items()
                ),
            )
