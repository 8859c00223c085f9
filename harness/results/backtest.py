"""The result of `backtest`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pandas import DataFrame

from harness.results.base import Attached, Result, frame
from harness.results.text import facts, interval, share_interval, table
from harness.results.times import on_time_means, times_table
from reports.quantities import brief, counted, number, percent
from scenarios.schedule import Schedule
from simulator.results import backtest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BREAKS = 5


class Backtest(Result, backtest.Backtest):
    """A schedule against the real cases of a log."""

    schedule: Attached[Schedule]

    def to_frame(self) -> DataFrame:
        """One row for each choice or loop at which cases leave their plans."""
        return frame(
            {"node": row.node, "promised": row.promised} | dict(row.observed) for row in self.breaks
        )

    def plot(self) -> Figure:
        """The real cases beside the promise."""
        from reports.figures.backtest import backtest_chart

        return backtest_chart(self)

    def _paragraphs(self) -> Iterator[str]:
        outcome = "do not contradict" if self.promise_kept else "break"
        cases = "The cases that the model was learnt from" if self.in_sample else "Real cases"
        yield f"{cases} {outcome} the promise.\n" + facts(
            {
                "traces": f"{self.traces:,}, of which the tree cannot explain {self.unexplained:,}",
                "plan fit": f"{share_interval(self.plan_fit)}; "
                f"the model says {percent(self.promised_fit)}",
                **self._delivered(),
                "target": None
                if self.target is None
                else f"{brief(self.target)}, {self.target_verdict}",
            }
        )
        if self.timing:
            yield times_table(self.timing, self.schedule)
        yield table(
            ["cases leave their plan at", "in the model", "in the log"],
            (
                [row.node, percent(row.promised), share_interval(row.observed)]
                for row in self.breaks
            ),
            most=_MOST_BREAKS,
        )

    def _delivered(self) -> dict[str, str | None]:
        cases = f"{interval(self.simulated)} of {counted(self.cases, 'case')}"
        if self.seen_share is None:
            return {"feasible": f"{cases}; the bound is {number(self.promise)}"}
        share = f", {self.simulated.mean / self.promise:.1%} of the" if self.promise else "; with"
        return {
            "on time": f"{cases}{share} {number(self.promise)} promised",
            "that is": on_time_means(self.tolerance, self.finish, self.schedule),
            "durations": f"the log's; {percent(self.seen_share, 0)} of the steps are booked for "
            "somebody it often shows at them",
        }
