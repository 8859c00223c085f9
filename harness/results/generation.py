"""The result of `generate`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pandas import DataFrame

from harness.results.base import Attached, Result
from harness.results.description import Description
from scenarios.files.atomic import PathLike
from scenarios.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Generation(Result):
    """A random `scenario` with its counts. It stands for its scenario in any command."""

    scenario: Attached[Scenario]
    name: str
    activities: int
    resources: int
    loops: int
    choices: int
    parallels: int
    flexibility: float
    spread: float
    seed: int

    def save(self, path: PathLike) -> None:
        """Write the scenario file."""
        self.scenario.save(path)

    def to_frame(self) -> DataFrame:
        """One row a duration."""
        return Description(subject=self.scenario).to_frame()

    def plot(self) -> Figure:
        """The tree."""
        return Description(subject=self.scenario).plot()

    def _paragraphs(self) -> Iterator[str]:
        yield str(Description(subject=self.scenario))
