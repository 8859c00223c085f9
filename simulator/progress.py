"""Progress lines for work that turns out to be long."""

import logging
from collections.abc import Callable, Iterable, Iterator
from time import monotonic
from typing import TypeVar

Item = TypeVar("Item")

_SECONDS_BETWEEN_LINES = 2  # quick work stays silent, and long work does not look stuck


def with_progress(items: Iterable[Item], line: Callable[[int], str]) -> Iterator[Item]:
    """Pass `items` on, and now and then log the `line` for the number that are done."""
    reported = monotonic()
    for done, item in enumerate(items):
        if done and monotonic() > reported + _SECONDS_BETWEEN_LINES:
            logging.getLogger("overbook").info(line(done))
            reported = monotonic()
        yield item
