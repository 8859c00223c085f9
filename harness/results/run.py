"""The result of `run` and `report`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pandas import DataFrame

from harness.job.folder import RunFolder
from harness.results.backtest import Backtest
from harness.results.base import Result, frame
from harness.results.description import Description
from harness.results.run_text import answer, method_tables
from harness.results.solution import Solution
from harness.results.stress import Stress
from harness.results.validation import Validation
from reports.run import MethodResult, RunResults
from reports.text import printable
from scenarios.files.fields import Record
from scenarios.listing import listing
from simulator.results.validation import Comparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Result = TypeVar("_Result", bound=Result)
_ByMethod = dict[str, dict[str, Any]]


class RunJson(Record):
    """The keys of `Run.to_json`."""

    report: Path | None
    recommended: str | None  # the method [to hand out](reports.md#which-schedule-to-hand-out)
    best: str | None
    methods: _ByMethod  # each one's `solve`, `validate`, `on_time`, `stress` and `backtest`
    unsolved: dict[str, str]  # the reason for each method without a schedule
    discover: dict[str, Any] | None
    comparison: Comparison | None
    interrupted: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class Run(RunResults):
    """A folder's results by method. The `recommended` one has the schedule to hand out.

    `best` has the shortest that meets the target if durations are fixed, and `on_time` has each
    schedule's runs with real ones. `unsolved` gives the reason for each method without a schedule.
    An interrupted run may have no `report`, and then neither `recommended` nor `best`.
    """

    folder: Path
    report: Path | None = None
    interrupted: bool = False

    @cached_property
    def solutions(self) -> Mapping[str, Solution]:
        return {
            r.name: Solution(**dict(r.summary), schedule=r.schedule, calibration=r.calibration)
            for r in self.methods
            if r.summary
        }

    @cached_property
    def validations(self) -> Mapping[str, Validation]:
        return self._with_schedules(Validation, lambda result: result.validation)

    @cached_property
    def on_time(self) -> Mapping[str, Validation]:
        return self._with_schedules(Validation, lambda result: result.on_time)

    @cached_property
    def stresses(self) -> Mapping[str, Stress]:
        return self._with_schedules(Stress, lambda result: result.stress)

    @cached_property
    def backtests(self) -> Mapping[str, Backtest]:
        return self._with_schedules(Backtest, lambda result: result.backtest)

    def _with_schedules(
        self, kind: Callable[..., _Result], part: Callable[[MethodResult], Record | None]
    ) -> dict[str, _Result]:
        found = ((result, part(result)) for result in self.methods)
        return {r.name: kind(**dict(record), schedule=r.schedule) for r, record in found if record}

    @property
    def refuted(self) -> bool:
        return any(result.validation and not result.holds for result in self.methods)

    def to_json(self) -> dict[str, Any]:
        """The object that the command line prints as JSON."""
        parts: dict[str, Mapping[str, Result]] = {
            "solve": self.solutions,
            "validate": self.validations,
            "on_time": self.on_time,
            "stress": self.stresses,
            "backtest": self.backtests,
        }
        return RunJson(
            report=self.report,
            recommended=self.recommended,
            best=self.best,
            methods={
                name: {key: part[name].to_json() for key, part in parts.items() if name in part}
                for name in {**self.solutions, **self.validations}
            },
            unsolved=dict(self.unsolved),
            discover=self.discovery.model_dump(mode="json") if self.discovery else None,
            comparison=self.comparison,
            interrupted=self.interrupted,
        ).model_dump(mode="json")

    def to_frame(self) -> DataFrame:
        """One row for each validated method."""
        rows = (
            {
                "method": name,
                "makespan": found.schedule.makespan,
                "slots": found.schedule.slot_count,
                "expected_feasible": found.expected_feasible,
                **dict(found.simulated),
                "verdict": found.verdict,
                "target_verdict": found.target_verdict,
            }
            | (
                {"on_time": real.simulated.mean, "finish": real.finish}
                if (real := self.on_time.get(name))
                else {}
            )
            for name, found in self.validations.items()
        )
        return frame(rows, index="method")

    def plot(self) -> Figure:
        """The Gantt chart of the recommended schedule."""
        found = self.chosen if self.recommended else self.methods[0]
        return Description(subject=found.schedule).plot()

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, self._paragraphs()))

    def _paragraphs(self) -> Iterator[str]:
        validated = [result for result in self.methods if result.validation]
        for result in (result for result in validated if not result.holds):
            yield "\n  ".join([f"REFUTED: {result.name}", *map(printable, result.refutations)])
        if self.recommended:
            yield from answer(self, RunFolder(self.folder).file(self.recommended, "schedule"))
        yield from method_tables(validated)
        yield "\n".join(printable(f"No {m} schedule: {why}") for m, why in self.unsolved.items())
        if self.interrupted:
            waiting = [name for name in self.solutions if name not in self.validations]
            step = f"report({str(self.folder)!r})"
            if waiting:
                schedule = RunFolder(self.folder).file(waiting[0], "schedule")
                step = f"validate({str(schedule)!r}, output={str(self.folder)!r})"
            yield (
                f"Interrupted. Saved so far: {listing(list(self.solutions))}.\n"
                f"For a report on that: `{step}`"
            )
        if self.report:
            yield f"Report: {self.report}"
