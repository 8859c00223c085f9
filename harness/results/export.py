"""The result of `export`."""

from typing import Literal

from harness.results.base import Result
from reports.quantities import counted


class Export(Result):
    """What was written: how many slots, events of simulated runs, or nodes of a tree."""

    content: Literal["slots", "events", "nodes"]
    count: int

    def __str__(self) -> str:
        return f"Wrote {counted(self.count, self.content.removesuffix('s'))} to {self.output}"
