import pytest

from scenarios.logs.notes import Notes
from scenarios.models import read_model


@pytest.fixture
def notes():
    return Notes()


@pytest.fixture
def read(tmp_path, notes):
    def read(elements, spellings=(), beside=""):
        text = f"<definitions><process/>{beside}<process>{elements}</process></definitions>"
        (tmp_path / "model.bpmn").write_text(text)
        return read_model(tmp_path / "model.bpmn", spellings, notes)

    return read
