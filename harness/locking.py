"""One writer at a time in a folder of results."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from harness.progress import logger
from scenarios.files.atomic import cannot_write


@contextmanager
def locked(
    folder: Path, name: str = ".results.lock", holder: str = "Another command is writing to"
) -> Iterator[None]:
    """Wait for the lock. The system drops it when its process ends, even by kill -9."""
    lock = FileLock(folder / name)
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(lock.acquire(timeout=0))
        except Timeout:
            logger.warning(f"{holder} {folder}. Waiting for it to finish.")
            stack.enter_context(lock.acquire(poll_interval=0.5))
        except OSError as error:
            raise cannot_write(folder, error) from None
        yield
