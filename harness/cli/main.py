"""The `overbook` program."""

import atexit
import gc
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from harness.cli.commands import COMMANDS
from harness.cli.signals import ending_like_ctrl_c
from harness.cli.streams import forgiving_streams
from harness.cli.terminal import Status, print_failure
from scenarios.garbage import collecting_seldom


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order of the work, not of the alphabet


PROGRAM = click.version_option(package_name="overbook", message="overbook %(version)s")(
    _Program(
        "overbook",
        commands=COMMANDS,
        help="Book people's time for cases whose path is not yet known, and test the promise "
        "by simulation.",
        epilog="Start with: overbook run repair-shop -o out\n\n"
        "Exit status: 0 done, 2 bad input, 3 promise refuted, 4 target out of reach, "
        "130 interrupted.",
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command and exit with its status."""
    words = sys.argv[1:] if arguments is None else list(arguments)
    if arguments is None:  # the process is ours
        atexit.register(gc.freeze)  # ending would search every library's objects for cycles
    with forgiving_streams() as lost, ending_like_ctrl_c(), collecting_seldom():
        status = _status_of(words)
        if lost:
            message = (
                f"Standard output cannot be written ({lost[0].strerror}). Send it to a place "
                "that has room. Files that the command wrote are not affected."
            )
            failure = print_failure(message, Status.BAD_INPUT, as_json=False)
            status = status or failure
    sys.exit(status)


def _status_of(words: list[str]) -> int:
    try:
        return int(PROGRAM.main(words or ["--help"], "overbook", standalone_mode=False))
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "overbook"
        message = f"{error.format_message()} See `{command} --help`."
    except OSError as error:  # with no file's name, as from a library's temporary file
        message = (
            f"{error.strerror or error}. Check that the disk and the temporary folder have room."
        )
    except click.Abort as abort:
        if isinstance(abort.__cause__, EOFError):  # click takes it for Ctrl-D, but we ask nothing
            raise abort.__cause__ from None
        return Status.INTERRUPTED
    return print_failure(message, Status.BAD_INPUT, as_json="--json" in words)
