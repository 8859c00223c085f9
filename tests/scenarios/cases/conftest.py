import pytest

from scenarios.cases.case_file import read_cases
from tests.support.case_files import CLOCK


@pytest.fixture
def read(tmp_path):
    def from_text(text, clock=CLOCK, encoding="utf-8"):
        (tmp_path / "cases.csv").write_bytes(text.encode(encoding))
        return read_cases(tmp_path / "cases.csv", clock)

    return from_text
