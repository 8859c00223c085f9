"""The result of `run` and `report`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pandas import DataFrame

from harness.results.backtest import Backtest
from harness.results.base import Result, frame
from harness.results.description import Description
from harness.results.solution import Solution
from harness.results.stress import Stress
from harness.results.text import interval, length, moment, table
from harness.results.validation import Validation
from reports.quantities import brief, counted, number, percent
from reports.run import MethodResult, RunResults
from reports.text import listing, printable
from scenarios.files.fields import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Result = TypeVar("_Result", bound=Result)


@dataclass(frozen=True, kw_only=True, repr=False)
class Run(RunResults):
    """A folder's results by method. `best` has the shortest schedule that meets the target.

    `unsolved` gives the reason for each method without a schedule. An interrupted run may have
    no `report`, and then no `best`.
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
        return any(validation.refuted for validation in self.validations.values())

    def to_json(self) -> dict[str, Any]:
        """The object that the command line prints as JSON."""
        parts: dict[str, Mapping[str, Result]] = {
            "solve": self.solutions,
            "validate": self.validations,
            "stress": self.stresses,
            "backtest": self.backtests,
        }
        return {
            "report": self.report and str(self.report),
            "best": self.best,
            "methods": {
                name: {key: part[name].to_json() for key, part in parts.items() if name in part}
                for name in {**self.solutions, **self.validations}
            },
            "unsolved": dict(self.unsolved),
            "discover": self.discovery and self.discovery.model_dump(mode="json"),
            "comparison": self.comparison and self.comparison.model_dump(mode="json"),
            "interrupted": self.interrupted,
        }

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
            for name, found in self.validations.items()
        )
        return frame(rows, index="method")

    def plot(self) -> Figure:
        """The Gantt chart of the best schedule."""
        found = self.validations[self.best] if self.best else next(iter(self.solutions.values()))
        return Description(subject=found.schedule).plot()

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, self._paragraphs()))

    def _paragraphs(self) -> Iterator[str]:
        for name, validation in self.validations.items():
            if validation.refuted:
                yield "\n  ".join([f"REFUTED: {name}", *map(printable, validation.refutations)])
        if self.best:
            yield "\n".join(map(printable, self._answer(self.best)))
        yield self._methods()
        yield "\n".join(printable(f"No {m} schedule: {why}") for m, why in self.unsolved.items())
        if self.interrupted:
            waiting = [name for name in self.solutions if name not in self.validations]
            step = f"report({str(self.folder)!r})"
            if waiting:
                schedule = self.folder / waiting[0] / "schedule.json"
                step = f"validate({str(schedule)!r}, output={str(self.folder)!r})"
            yield (
                f"Interrupted. Saved so far: {listing(list(self.solutions))}.\n"
                f"For a report on that: `{step}`"
            )
        if self.report:
            yield f"Report: {self.report}"

    def _answer(self, name: str) -> Iterator[str]:
        found = self.validations[name]
        schedule = found.schedule
        end = f", until {moment(schedule.makespan, schedule)}" if schedule.clock else ""
        subject = "The schedule" if name == "schedule" else f"The {name} schedule"
        yield (
            f"{subject} books {counted(len(found.cases), 'case')} "
            f"in {length(schedule.makespan, schedule)}{end}."
        )
        yield (
            f"It promises that {number(found.expected_feasible)} get through as booked on average; "
            f"in {counted(found.runs, 'simulated run')}, {number(found.simulated.mean)} did."
        )
        if found.target is not None:
            yield f"The target of {brief(found.target)} is {found.target_verdict}."
        result = next(each for each in self.methods if each.name == name)
        yield from (*result.caveats, *result.sacrifice_sentences)
        if backtest := self.backtests.get(name):
            which = "that it was learnt from" if backtest.in_sample else "that it has not seen"
            broken = "" if backtest.promise_kept else " That breaks the promise: see `calibrate`."
            yield f"On real cases {which}, {interval(backtest.simulated)} get through.{broken}"
        if (stress := self.stresses.get(name)) and stress.breaking_point:
            yield (
                "The target is missed if loops' odds of repeating rise by "
                f"{percent(stress.breaking_point)}."
            )

    def _methods(self) -> str:
        return table(
            ["method", "makespan", "slots", "bound", "simulated", "verdict", "target"],
            (
                [
                    name,
                    f"{found.schedule.makespan:,} {found.schedule.scenario.time_unit}",
                    f"{found.schedule.slot_count:,}",
                    number(found.expected_feasible),
                    interval(found.simulated),
                    found.verdict,
                    found.target_verdict or "",
                ]
                for name, found in self.validations.items()
            ),
        )
