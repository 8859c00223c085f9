"""The logger for progress and warnings, and shaping what the other packages send to it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

logger = logging.getLogger("overbook")


def stage(title: str) -> AbstractContextManager[None]:
    """Announce a stage of the work, and indent the progress within it."""

    def indent(record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            record.msg = f"  {record.msg}"
        return True

    logger.info(title)
    return _filtered(indent)


def silence() -> AbstractContextManager[None]:
    """Let nothing through but what explains a long wait for the compiler."""
    return _filtered(lambda record: Path(record.pathname).parent.name == "compiled")


@contextmanager
def _filtered(rule: Callable[[logging.LogRecord], bool]) -> Iterator[None]:
    logger.addFilter(rule)
    try:
        yield
    finally:
        logger.removeFilter(rule)
