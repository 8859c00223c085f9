"""The account of everything that was dropped, repaired or assumed."""

import logging
from collections.abc import Iterable

import pandas as pd

from scenarios.files.fields import Record


class Note(Record):
    """One kind of repair: how often it was made, and one place where."""

    kind: str
    count: int
    message: str
    example: str

    def __str__(self) -> str:
        return f"{self.message}: {self.count:,} (such as {self.example})"


class Notes:
    """Collects notes. Frames of rows are indexed by their place in the source."""

    def __init__(self, place: str = "row") -> None:
        self.place = place  # the source's word for where a row stands, such as "line"
        self.found: list[Note] = []

    def add(self, kind: str, message: str, count: int, example: str) -> None:
        self.found.append(Note(kind=kind, count=count, message=message, example=example))

    def add_names(self, kind: str, message: str, names: Iterable[str]) -> None:
        """Note the `names`, if there are any."""
        if found := sorted(names):
            self.add(kind, message, len(found), ", ".join(map(repr, found[:3])))

    def add_values(self, kind: str, message: str, values: pd.Series) -> None:
        """Note the cells `values`, if there are any."""
        if len(values):
            self.add(kind, message, len(values), self.quote(values))

    def add_rows(self, kind: str, message: str, rows: pd.DataFrame) -> None:
        """Note the events `rows`, if there are any."""
        if len(rows):
            self.add(kind, message, len(rows), self.event(rows))

    def event(self, rows: pd.DataFrame) -> str:
        """The first of the events `rows` with its place."""
        first = rows.iloc[0]
        return f"{self.place} {rows.index[0]}: {first['activity']!r} in case {first['case']!r}"

    def quote(self, values: pd.Series) -> str:
        """The first of `values` with its place."""
        return f"{self.place} {values.index[0]}: {str(values.iloc[0])[:80]!r}"

    def announce(self) -> tuple[Note, ...]:
        """Warn of every note, and hand them over."""
        for note in self.found:
            logging.getLogger("overbook").warning(str(note))
        return tuple(self.found)
