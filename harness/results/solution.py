"""The result of `solve`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from harness.results.base import Attached, Result
from harness.results.description import Description
from harness.results.text import bracket, facts, length, moment
from harness.results.times import on_time_means
from reports.history import past_stays, promise_caveats
from reports.quantities import brief, counted, number, percent
from reports.questions import left_out, sure_of
from reports.text import printable
from scenarios.calibration import Calibration
from scenarios.files.atomic import PathLike
from scenarios.files.schedule_file import write_schedule
from scenarios.sacrifices import by_kind, sacrifices
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from solvers.methods import METHODS
from solvers.solution import SolveSummary, Stay

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Solution(Result, SolveSummary):
    """A `schedule` with its figures. It stands for its schedule in any command."""

    schedule: Attached[Schedule]
    calibration: Calibration | None = None  # absent without `calibrate`
    _solved: Schedule

    def model_post_init(self, _: Any, /) -> None:
        self._solved = self.schedule

    @property
    def is_as_solved(self) -> bool:
        """False for a copy with another schedule, which the figures do not describe."""
        return self.schedule is self._solved

    def save(self, path: PathLike) -> None:
        """Write the schedule file."""
        write_schedule(self.schedule, path)

    def to_frame(self) -> DataFrame:
        """One row a slot."""
        return Description(subject=self.schedule).to_frame()

    def plot(self) -> Figure:
        """The Gantt chart."""
        return Description(subject=self.schedule).plot()

    def to_json(self) -> dict[str, Any]:
        """The object that the command line prints as JSON."""
        figures = super().to_json()
        if self.calibration is None:
            del figures["calibration"]
        return figures

    def _paragraphs(self) -> Iterator[str]:
        schedule = self.schedule
        cases = counted(len(schedule.cases), "case")
        yield f"Booked {cases} of {printable(schedule.scenario.name)} ({self.method})\n" + facts(
            self._facts()
        )

    def _facts(self) -> dict[str, str | None]:
        schedule, promised = self.schedule, self.expected_on_time or self.expected_feasible
        return {
            **(self._as_booked() if self.finish is None else self._on_time()),
            "sure of": sure_of(self),
            "not booked": left_out(self),
            "bottleneck": self.bottleneck,
            "stays": _stays(self.stay, schedule) if self.stay else None,
            "stays in the log": past_stays(schedule.scenario),
            "from the log": " ".join(promise_caveats(schedule, promised)),
            **by_kind(schedule, sacrifices(schedule, self.bound)),
            "slots": f"{self.slots:,}, of which {number(self.superfluous, 1)} are expected to "
            "be superfluous",
            "calibration": _calibrated(self.calibration, schedule) if self.calibration else None,
            "search": f"{number(self.seconds, 1)} s"
            + (", interrupted: this is the best so far" if self.interrupted else ""),
        }

    def _aim(self, expected: float) -> str:
        if self.horizon is not None:
            most = "proven the most" if self.optimal else "the most found"
            return f", {most} by {moment(self.horizon, self.schedule)}"
        if self.probability_asked is not None:
            return ""
        missed = expected < self.target - TARGET_TOLERANCE
        return f", {'short of the' if missed else 'for a'} target of {brief(self.target)}"

    def _as_booked(self) -> dict[str, str | None]:
        schedule = self.schedule
        proof = f"none can be under {self.makespan_bound:,}, a gap of {percent(self.gap)}"
        if self.method in METHODS and METHODS[self.method].overbooks:  # its bound is too weak
            proof = "the shortest found"
        caveat = "these figures take durations as fixed, and here they vary"
        return {
            "makespan": length(self.makespan, schedule)
            + ("" if self.horizon else "; proven optimal" if self.optimal else f"; {proof}"),
            "done by": moment(self.makespan, schedule) if schedule.clock else None,
            "feasible cases": f"{bracket(self.expected_feasible, self.expected_feasible_upper)}"
            f" expected{self._aim(self.expected_feasible)}",
            "least chance": percent(min(self.case_feasibility)),
            "beware": caveat if schedule.varies else None,
        }

    def _on_time(self) -> dict[str, str | None]:
        schedule = self.schedule
        return {
            "on time": f"at least {number(self.expected_on_time or 0)} expected"
            f"{self._aim(self.expected_on_time or 0)} (simulated in "
            f"{counted(self.on_time_runs or 0, 'run')}; 99.9% lower limit)",
            "which means": on_time_means(self.tolerance, self.finish, schedule),
            "least chance": percent(min(self.case_on_time or [0])),
        }


def _stays(stay: Stay, schedule: Schedule) -> str:
    mean, longest = length(round(stay.mean), schedule), length(stay.max, schedule)
    return f"{mean} expected on average; the longest is booked for {longest}"


def _calibrated(calibration: Calibration, schedule: Schedule) -> str:
    low, aim = number(calibration.after.low), number(calibration.after.model_target)
    how = "feasible" if schedule.tolerance is None else "on time"
    return f"at least {low} {how} on the traces of {calibration.log}, by aiming at {aim}"
