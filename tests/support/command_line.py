"""Running `overbook` commands in the test's own process, which saves seconds on each."""

import io
import json
import shlex
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from harness.cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def overbook(line, *paths, status=0):
    """Run `line`, with `paths` in place of each {}, and insist on the exit `status`."""
    waiting = iter(paths)
    words = [str(next(waiting)) if word == "{}" else word for word in shlex.split(line)]
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main(words)
        except SystemExit as ending:
            outcome = Outcome(ending.code, out.getvalue(), err.getvalue())
    assert outcome.status == status, f"overbook {line}\n{outcome.err}"
    return outcome
