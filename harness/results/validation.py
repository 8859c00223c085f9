"""The result of `validate`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from harness.results.base import Attached, Result, frame
from harness.results.text import bracket, facts, interval, share_interval, table
from harness.results.times import on_time_means, times_table, trade_table
from reports.quantities import brief, counted, number, percent, rounded_down
from reports.questions import single_day
from reports.text import printable
from scenarios.schedule import Schedule, whole_cases
from simulator.results import validation
from simulator.results.times import Stays

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_MOST_CASES = 10
_REASONS = {
    "unplanned_branch": "unplanned branch",
    "too_many_iterations": "too many iterations",
    "blocked": "blocked",
    "preempted": "pre-empted",
    "started_late": "a step started late",
    "done_late": "done late",
}


class Validation(Result, validation.Validation):
    """A schedule's promise beside its simulated runs."""

    schedule: Attached[Schedule]
    stays: Stays | None = None  # with the booked durations; under `wait`, see `timing`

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
        yield f"{self._headline()}\n" + facts(self._figures())
        if remark := single_day(self):
            yield remark
        if times := self.timing or self.stays:
            yield times_table(times, self.schedule)
        if self.trade:
            yield trade_table(self.trade, self.tolerance, self.finish, self.schedule)
        many = len(self.cases) > _MOST_CASES
        cases = sorted(self.cases, key=lambda c: (not c.refuted, c.mean)) if many else self.cases
        waits = self.policy == "wait"
        yield table(
            [
                "case, weakest first" if many else "case",
                "bound",
                "on time" if waits else "simulated",
            ],
            ([c.id, "" if waits else percent(c.bound), share_interval(c)] for c in cases),
            most=_MOST_CASES,
        )
        if self.schedule.varies and not waits:
            yield "These figures assume fixed durations. The policy wait draws real ones."

    def _headline(self) -> str:
        if self.refuted:
            return "The figures:"
        if self.policy != "wait":
            return "The bound holds."
        on_time = f"{number(self.simulated.mean, 1)} of {counted(len(self.cases), 'case')}"
        claim = "" if self.expected_on_time is None else "The claim holds. "
        return f"{claim}On average, {on_time} {'is' if len(self.cases) == 1 else 'are'} on time."

    def _at_least(self) -> str | None:
        if self.at_least is None or not self.target:
            return None
        claim = self.probability and f"; claimed: {brief(100 * rounded_down(self.probability, 5))}%"
        return f"{share_interval(self.at_least)} of runs{claim or ''}"

    def _figures(self) -> dict[str, str | None]:
        waits, claim = self.policy == "wait", self.expected_on_time
        bound = bracket(self.expected_feasible, self.expected_feasible_upper)
        failures = [f"{_REASONS[why]}: {number(mean, 3)}" for why, mean in self.failures if mean]
        below = f" by {counted(len(self.below_floor), 'case')}" if self.below_floor else ""
        return {
            "on time": on_time_means(self.tolerance, self.finish, self.schedule),
            "bound": None if waits else f"{bound} of {counted(len(self.cases), 'case')}",
            "claim": None if claim is None else f"at least {number(rounded_down(claim))}",
            "simulated": f"{interval(self.simulated)} at {brief(100 * self.confidence)}% "
            "confidence",
            "target": None
            if self.target is None
            else f"{brief(self.target)}, {self.target_verdict}",
            f"at least {whole_cases(self.target or 0):,}": self._at_least(),
            "floors": self.floors_verdict and self.floors_verdict + below,
            "all on time" if waits else "all feasible": f"{share_interval(self.all_feasible)} "
            "of runs",
            "failures a run": "; ".join(failures),
            "runs": f"{self.runs:,} in {number(self.simulation_seconds)} s "
            f"(policy {self.policy}, engine {self.engine}, seed {self.seed})",
        }
