"""The result of `validate`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pandas import DataFrame

from harness.results.base import Attached, Result, frame
from harness.results.text import bracket, facts, interval, share_interval, table
from reports.quantities import brief, counted, number, percent
from reports.text import printable
from scenarios.schedule import Schedule
from simulator.results import validation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CASES = 10
_REASONS = {
    "unplanned_branch": "unplanned branch",
    "too_many_iterations": "too many iterations",
    "blocked": "blocked",
    "preempted": "pre-empted",
}


class Validation(Result, validation.Validation):
    """A schedule's promise beside its simulated runs."""

    schedule: Attached[Schedule]

    @property
    def refuted(self) -> bool:
        return self.verdict == "refuted"

    def to_frame(self) -> DataFrame:
        """One row a case: its bound, its simulated interval and why it fails."""
        keys = ("id", "bound", "bound_upper", "mean", "low", "high", "refuted")
        rows = ({k: getattr(case, k) for k in keys} | dict(case.failures) for case in self.cases)
        return frame(rows, index="id")

    def plot(self) -> Figure:
        """Each case's bound against its simulated interval."""
        from reports.figures.cases import cases_chart

        return cases_chart(self)

    def _paragraphs(self) -> Iterator[str]:
        if self.refuted:
            yield "\n  ".join(["REFUTED", *map(printable, self.refutations)])
        failures = [f"{_REASONS[why]}: {number(mean, 3)}" for why, mean in self.failures if mean]
        yield ("The figures:\n" if self.refuted else "The bound holds.\n") + facts(
            {
                "bound": f"{bracket(self.expected_feasible, self.expected_feasible_upper)} "
                f"of {counted(len(self.cases), 'case')}",
                "simulated": f"{interval(self.simulated)} at {brief(100 * self.confidence)}% "
                "confidence",
                "target": None
                if self.target is None
                else f"{brief(self.target)}, {self.target_verdict}",
                "all feasible": f"{share_interval(self.all_feasible)} of runs",
                "failures a run": "; ".join(failures),
                "runs": f"{self.runs:,} in {number(self.simulation_seconds)} s "
                f"(policy {self.policy}, engine {self.engine}, seed {self.seed})",
            }
        )
        many = len(self.cases) > _MOST_CASES
        cases = sorted(self.cases, key=lambda c: (not c.refuted, c.mean)) if many else self.cases
        yield table(
            ["case, weakest first" if many else "case", "bound", "simulated"],
            ([case.id, percent(case.bound), share_interval(case)] for case in cases),
            most=_MOST_CASES,
        )
