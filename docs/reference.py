"""Writes the flags and JSON keys into commands.md. Run it as `python -m docs.reference`.

A flag's text is its help, and a key's is the comment behind its field.
"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeGuard, get_args, get_origin

from pydantic import BaseModel

import overbook
from harness.cli.commands import COMMANDS, Command
from harness.cli.flags import Flag
from harness.results.run import RunJson
from harness.sweep.result import SweepJson
from simulator.results.estimates import Distribution, Estimate

PAGE = Path(__file__).with_name("commands.md")
MARKER = "<!-- `python -m docs.reference` writes the rest. -->\n"

# These take the flags and give the results of other commands, so they come after them.
_LAST = ("run", "sweep", "report")
_MARKS: dict[type, str] = {Estimate: "±", Distribution: "±%"}
# The records that the other results print. `show` prints a file.
_JSON_OF: dict[type, type[BaseModel] | None] = {
    overbook.Run: RunJson,
    overbook.Sweep: SweepJson,
    overbook.Description: None,
}
_COMMENT = re.compile(r"^    (\w+): .*  # (.*)$", re.MULTILINE)


class _Reference:
    """Tells each flag and record once, and points there from then on."""

    def __init__(self) -> None:
        self.flags: set[Flag] = set()
        self.records: dict[type[BaseModel], str] = {}

    def section(self, command: Command) -> Iterator[str]:
        name = str(command.name)
        signature = inspect.signature(getattr(overbook, name))
        inputs = list(signature.parameters)[: len(command.arguments)]
        yield f"## {name}"
        takes = " and ".join(f"`{word}`" for word in inputs)
        yield f"{command.help} Input: {takes}." if takes else str(command.help)
        yield "\n".join(self._flags(command))
        result = signature.return_annotation
        if _is_record(record := _JSON_OF.get(result, result)):
            yield "JSON:"
            yield "\n".join(self._keys(record, name, ""))

    def _flags(self, command: Command) -> Iterator[str]:
        shared = []
        for flag in (flag for flag in command.flags if not flag.hidden):
            if flag in self.flags:
                shared.append(flag)
            else:
                self.flags.add(flag)
                yield f"- `{_usage(flag)}`{' (required)' * flag.required}: {flag.help}"
        if shared:
            yield f"- As above: {_named(command, shared)}."

    def _keys(self, record: type[BaseModel], path: str, indent: str) -> Iterator[str]:
        told = next((base for base in record.__mro__ if base in self.records), None)
        if told:
            yield f"{indent}- as in `{self.records[told]}`"
        self.records.setdefault(record, path)
        comments, plain, explained = _comments(record), [], []
        for key, field in record.model_fields.items():
            if field.exclude or (told and key in told.model_fields):
                continue
            inner = _record_within(field.annotation)
            label = f"`{key}{'[]' * _is_list(field.annotation)}`{_MARKS.get(inner or object, '')}"
            lines = []
            if inner and inner not in _MARKS:
                lines = list(self._keys(inner, f"{path}.{key}", f"{indent}  "))
            text = comments.get(key, "")
            if len(lines) == 1:
                text = "; ".join(filter(None, [text, lines.pop().strip().removeprefix("- ")]))
            if text or lines:
                explained += [f"{indent}- {label}: {text}".rstrip(), *lines]
            else:
                plain.append(label)
        if plain:
            yield f"{indent}- {', '.join(plain)}"
        yield from explained


def _usage(flag: Flag) -> str:
    value = "|".join(getattr(flag.type, "choices", ())) or flag.metavar
    return " ".join(filter(None, ["/".join([*flag.opts, *flag.secondary_opts]), value]))


def _named(command: Command, flags: list[Flag]) -> str:
    """A whole group of flags for a log goes by its first and its last."""
    for title, group in command.groups.items():
        if "log" in title.split() and set(group) <= set(flags):
            rest = [flag for flag in flags if flag not in group]
            span = f"`{group[0].opts[-1]}` to `{group[-1].opts[-1]}`"
            return ", ".join([*(f"`{flag.opts[-1]}`" for flag in rest), span])
    return ", ".join(f"`{flag.opts[-1]}`" for flag in flags)


def _comments(record: type[BaseModel]) -> dict[str, str]:
    own = (base for base in reversed(record.__mro__) if _is_record(base) and base is not BaseModel)
    pairs = (pair for base in own for pair in _COMMENT.findall(inspect.getsource(base)))
    return {key: text.replace("None", "null").replace("False", "false") for key, text in pairs}


def _is_record(kind: Any) -> TypeGuard[type[BaseModel]]:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)


def _record_within(kind: Any) -> type[BaseModel] | None:
    inner = (_record_within(part) for part in get_args(kind))
    return kind if _is_record(kind) else next(filter(None, inner), None)


def _is_list(kind: Any) -> bool:
    return get_origin(kind) is tuple or any(map(_is_list, get_args(kind)))


def page() -> str:
    """What commands.md should hold."""
    reference = _Reference()
    commands = sorted(COMMANDS, key=lambda command: command.name in _LAST)
    parts = (part for command in commands for part in reference.section(command) if part)
    written, _, _ = PAGE.read_text(encoding="utf-8").partition(MARKER)
    return "\n".join([written + MARKER, *(f"{part}\n" for part in parts)])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
