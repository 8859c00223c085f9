"""The result of `discover`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pandas import DataFrame

from harness.results.base import Attached, Result
from harness.results.description import Description
from harness.results.text import facts, table
from reports.history import drift_summary, past_stays
from reports.quantities import counted, duration, percent
from reports.text import printable, shorten
from scenarios.discovery import DiscoverySummary
from scenarios.discovery.summary import SHOWN_TARGET, Comparison
from scenarios.files.atomic import PathLike
from scenarios.files.scenario_file import write_scenario
from scenarios.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Discovery(Result, DiscoverySummary):
    """A `scenario` with what the log showed. It stands for its scenario in any command."""

    scenario: Attached[Scenario]

    def save(self, path: PathLike) -> None:
        """Write the scenario file."""
        write_scenario(self.scenario, path)

    def to_frame(self) -> DataFrame:
        """Who can do what, in how long."""
        return Description(subject=self.scenario).to_frame()

    def plot(self) -> Figure:
        """The tree with its probabilities."""
        return Description(subject=self.scenario).plot()

    def _paragraphs(self) -> Iterator[str]:
        yield f"Discovered {printable(self.scenario.name)}\n" + facts(
            {
                "log": f"{counted(self.cases, 'case')}, {counted(self.events, 'event')}, "
                + counted(self.variants, "distinct trace")
                + (f"; {len(self.cut_off_cases):,} cut off" if self.cut_off_cases else ""),
                "tree": f"{counted(self.activities, 'activity', 'activities')}, "
                f"fitness {percent(self.fitness)}",
                "resources": self._resources(),
                "durations": f"{self.durations:,}, of which {self.thin_durations:,} rest on few "
                "observations",
                "hours": self._hours(),
                "types": ", ".join(
                    f"{shorten(name, 24)} ({percent(own.share, 0)})"
                    for name, own in self.scenario.types.items()
                ),
                "waits": ", ".join(
                    f"{name} ({duration(time, self.scenario.time_unit)})"
                    for name, time in self.scenario.waits.items()
                ),
                "stays": past_stays(self.scenario),
                "drift": drift_summary(self.scenario),
            }
        )
        if self.comparison:
            yield _comparison(self.comparison)

    def _resources(self) -> str:
        stand_ins = counted(self.stand_ins, "stand-in")
        if not self.log_resources:
            return f"{stand_ins}, as the log names nobody"
        return (
            f"{self.resources - self.stand_ins:,} of the log's {self.log_resources:,}"
            + (f", those of {self.day}" if self.day else "")
            + (f", and {stand_ins} for what nobody does" if self.stand_ins else "")
        )

    def _hours(self) -> str:
        if not self.working_hours:
            return "none clear: the log shows no time off that all share"
        use = "the scenario's calendar" if self.scenario.calendar else "`calendar=True` uses them"
        return f"{'; '.join(self.working_hours)} ({use})"


def _comparison(comparison: Comparison) -> str:
    verdict = f"Model: {comparison.chosen}; {comparison.reason}."
    if not comparison.trials:
        return verdict
    rows = (
        (
            trial.name,
            f"{trial.slots:,}",
            duration(trial.work, "s"),
            "not tried" if trial.error is None else f"{100 * trial.error:+.1f}",
        )
        for trial in comparison.trials
    )
    return (
        f"{verdict}\n{table(('candidate', 'slots', 'work', 'error'), rows)}\n"
        f"Slots and work are one case's, for a promise of {SHOWN_TARGET:.0%}. The error is "
        f"delivered less promised, in points,\nat its worst; each half of {comparison.cases:,} "
        "cases was held out in turn."
    )
