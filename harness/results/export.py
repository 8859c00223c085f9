"""The result of `export`."""

from pathlib import Path
from typing import Literal

from harness.results.base import Result
from reports.quantities import counted
from reports.text import printable


class Export(Result):
    """What was written: how many slots, events, nodes of a tree, or resources of a staff workbook.

    `calendars` are the people's own files. `sacrifices` names the cases that come off badly.
    """

    content: Literal["slots", "events", "nodes", "resources"]  # what `count` counts
    count: int
    calendars: tuple[Path, ...] = ()
    sacrifices: tuple[str, ...] = ()

    def __str__(self) -> str:
        lines = [f"Wrote {counted(self.count, self.content.removesuffix('s'))} to {self.output}"]
        if self.calendars:
            own = counted(len(self.calendars), "person's own calendar", "people's own calendars")
            lines.append(f"Wrote {own} to {self.calendars[0].parent}")
        if self.content == "resources":
            lines.append(f"Edit it, and solve with `staff={str(self.output)!r}`.")
        return "\n".join([*lines, *map(printable, self.sacrifices)])
