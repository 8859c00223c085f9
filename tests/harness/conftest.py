import shutil

import pytest

from tests.support.paths import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder with a copy of the examples."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path
