"""A model's labels, as the log spells them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from scenarios.logs.transitions import Step, step_of

# "Repair+start", "Repair (complete)", "Repair_ate_abort", and ProM's "Repair\nstart" as typed.
_SEPARATOR = re.compile(r"(?:\\+n|[\s+\\_:|/.,(\[–-])+")


class Labels:
    """`spellings` are the log's activities."""

    def __init__(self, spellings: Iterable[str]) -> None:
        self._spellings = set(spellings)
        self._alike: dict[str, list[str]] = defaultdict(list)
        for spelling in self._spellings:
            self._alike[one_line(spelling).casefold()].append(spelling)

    def spell(self, label: str) -> str:
        """A label that differs from the log's only in capitals or spacing takes its spelling."""
        matches = [label] if label in self._spellings else self._alike[one_line(label).casefold()]
        return matches[0] if len(matches) == 1 else one_line(label)

    def transition(self, label: str) -> tuple[str, Step] | None:
        """The activity and the step of a label such as "Repair+start" that the log lacks."""
        if (label := self.spell(label)) in self._spellings:
            return None
        for mark in _SEPARATOR.finditer(label, 1):
            activity, word = self.spell(label[: mark.start()]), label[mark.end() :].rstrip(")]")
            step = step_of(word) if word else None
            if step is not None and (activity in self._spellings or "+" in mark[0]):
                return activity, step
        return None

    def logged(self, labels: Iterable[str]) -> set[str]:
        """The log's activities that `labels` name."""
        names = ((self.transition(label) or (self.spell(label),))[0] for label in labels)
        return self._spellings.intersection(names)


def one_line(label: str) -> str:
    """Diagram editors break labels into lines."""
    return " ".join(unicodedata.normalize("NFC", label).split())
