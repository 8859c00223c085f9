import pytest

from scenarios.logs import LogOptions, read_log


@pytest.fixture
def read(tmp_path):
    """Read a log from its text or bytes."""

    def read(content, name="log.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_log(path, LogOptions(**options))

    return read
