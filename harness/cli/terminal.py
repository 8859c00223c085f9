"""Printing: the result on standard output, and everything else on standard error."""

import io
import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from enum import IntEnum
from typing import Any

import click

from harness.cli.spelling import for_command_line, json_for_command_line
from harness.progress import logger
from reports.text import printable
from scenarios.errors import InputError, OverbookError


class Status(IntEnum):
    DONE = 0
    OUT_OF_MEMORY = 1
    BAD_INPUT = 2
    REFUTED = 3
    UNREACHABLE = 4
    INTERRUPTED = 130


def carry_out(command: Callable[[], Any], *, as_json: bool, quiet: bool) -> int:
    """Run `command`, print what comes of it, and give the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every console has every letter
    try:
        # Whatever a library prints must not get among the result.
        with _progress(quiet), redirect_stdout(sys.stderr):
            result = command()
    except OverbookError as error:
        status = Status.BAD_INPUT if isinstance(error, InputError) else Status.UNREACHABLE
        return print_failure(str(error), status, as_json=as_json)
    except OSError as error:
        if error.filename is None:
            raise
        message = f"{error.filename}: {error.strerror}. Check the path."
        return print_failure(message, Status.BAD_INPUT, as_json=as_json)
    except KeyboardInterrupt:
        return print_failure("Interrupted before it was done.", Status.INTERRUPTED, as_json=as_json)
    except MemoryError:
        message = "Out of memory. Try fewer cases, a lower target or `max_iterations`."
        return print_failure(message, Status.OUT_OF_MEMORY, as_json=as_json)
    if as_json:
        click.echo(json.dumps(json_for_command_line(result.to_json())))
    else:
        click.echo(_shown(str(result)))
    if getattr(result, "interrupted", False):
        return Status.INTERRUPTED
    return Status.REFUTED if getattr(result, "refuted", False) else Status.DONE


def print_failure(message: str, status: Status, *, as_json: bool) -> int:
    click.echo(f"{click.style('Error:', fg='red', bold=True)} {_shown(message)}", err=True)
    if as_json:
        click.echo(json.dumps({"error": for_command_line(message), "status": status}))
    return status


def _shown(text: str) -> str:
    return "\n".join(map(printable, for_command_line(text).split("\n")))


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        text = _shown(record.getMessage())
        if record.levelno >= logging.WARNING:
            line = f"{click.style('Warning:', fg='yellow', bold=True)} {text}"
        else:
            line = click.style(text, dim=True)
        click.echo(line, file=sys.stderr)


@contextmanager
def _progress(quiet: bool) -> Iterator[None]:
    handler, level = _Lines(), logger.level
    logger.setLevel(logging.WARNING if quiet else logging.INFO)
    logger.addHandler(handler)
    try:
        with _spinner() if sys.stderr.isatty() and not quiet else nullcontext():
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _spinner() -> AbstractContextManager[object]:
    """A running clock below the lines of progress."""
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    console = Console(stderr=True, soft_wrap=True)
    spinner = Progress(SpinnerColumn(), TimeElapsedColumn(), console=console, transient=True)
    spinner.add_task("", total=None)
    return spinner
