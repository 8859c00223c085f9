"""The examples in the README and the manual work as they are printed."""

import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import overbook as package
from docs import reference
from harness.cli.commands import COMMANDS
from tests.support.command_line import overbook
from tests.support.paths import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PLAIN_COMMAND = re.compile(r"overbook [^|&;<>$`]*")
LINK = re.compile(r"\]\(([^):#]*)(?:#([^)]*))?\)")
HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def run_shell(code):
    lines = [line for line in code.replace("\\\n", " ").splitlines() if line.partition("#")[0]]
    if all(map(PLAIN_COMMAND.fullmatch, lines)):
        for line in lines:
            overbook(shlex.join(shlex.split(line, comments=True)[1:]))
        return
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["sh", "-ec", code], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, code + done.stderr


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_examples_run_in_order(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            run_shell(code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in LINK.findall(page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def anchors(page):
    titles = HEADING.findall(page.read_text(encoding="utf-8"))
    return [re.sub(r"[^a-z0-9_ -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_the_reference_is_current():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), (
        "run `python -m docs.reference`"
    )


def test_functions_that_are_no_commands_are_told_with_their_parameters():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8").replace("*", "")
    names = set(package.__all__) - {command.name for command in COMMANDS}
    functions = list(filter(inspect.isfunction, (getattr(package, name) for name in names)))
    calls = [f"`{f.__name__}({', '.join(inspect.signature(f).parameters)})`" for f in functions]
    assert calls
    assert [call for call in calls if call not in manual] == []
