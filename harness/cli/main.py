"""The `overbook` program."""

import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from harness.cli.commands import COMMANDS
from harness.cli.terminal import Status, print_failure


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
    try:
        sys.exit(PROGRAM.main(words or ["--help"], "overbook", standalone_mode=False))
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "overbook"
        message = f"{error.format_message()} See `{command} --help`."
        sys.exit(print_failure(message, Status.BAD_INPUT, as_json="--json" in words))
    except click.Abort:
        sys.exit(Status.INTERRUPTED)
