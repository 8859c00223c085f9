"""The result of `export`."""

from collections.abc import Iterator
from typing import Literal

from harness.results.base import Result
from reports.quantities import counted


class Export(Result):
    """What was written: how many slots, events of simulated runs, or nodes of a tree."""

    content: Literal["slots", "events", "nodes"]
    count: int

    def _paragraphs(self) -> Iterator[str]:
        yield f"Exported {counted(self.count, self.content.removesuffix('s'))}"
