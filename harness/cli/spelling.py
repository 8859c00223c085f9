"""Messages name options as Python does, in backticks. This spells them for the command line.

`time_limit`                  --time-limit
`method='integrated'`         --method integrated
`day_first=False`             --month-first
`report('out')`               overbook report out
"""

import ast
import re
import shlex
import sys
from typing import Any

from harness.cli.flags import Flag

_QUOTED = re.compile(r"`([a-z_]+)(?:=([^`\n]+)|(\([^`\n]*\)))?`")
# The keys of a result that hold sentences. Any other may hold a user's own names.
_SENTENCES = {"error", "message", "notes", "refutations", "unsolved", "warnings"}


def for_command_line(text: str) -> str:
    """`text` with flags for keywords. Whatever else stands in backticks stays."""
    return _QUOTED.sub(_rewritten, text)


def json_for_command_line(value: Any, is_sentence: bool = False) -> Any:
    """A result's JSON with flags for the keywords in its sentences."""
    if isinstance(value, dict):
        inside = value.keys() - {"example"} if is_sentence else _SENTENCES
        return {key: json_for_command_line(part, key in inside) for key, part in value.items()}
    if isinstance(value, list):
        return [json_for_command_line(part, is_sentence) for part in value]
    return for_command_line(value) if is_sentence and isinstance(value, str) else value


def _rewritten(found: re.Match[str]) -> str:
    from harness.cli.commands import COMMANDS  # which print through this module

    name, value, arguments = found.groups()
    flags = [flag for command in COMMANDS for flag in command.flags]
    if arguments is None:
        return _flag(flags, name, value) or found[0]
    try:
        call = ast.parse(name + arguments, mode="eval").body
    except (SyntaxError, ValueError):
        return found[0]
    if not isinstance(call, ast.Call) or name not in (command.name for command in COMMANDS):
        return found[0]
    words = [_word(_value(ast.unparse(argument))) for argument in call.args]
    given = [_flag(flags, str(each.arg), ast.unparse(each.value)) for each in call.keywords]
    return " ".join(["overbook", name, *words, *filter(None, given)])


def _flag(flags: list[Flag], keyword: str, source: str | None) -> str | None:
    """The flag for `keyword`, with the value that the Python text `source` gives it."""
    value = None if source is None else _value(source)
    named = [flag for flag in flags if flag.name == keyword]
    # One keyword may be a switch of one command and take a value in another.
    flag = min(named, key=lambda flag: flag.is_flag != isinstance(value, bool), default=None)
    if flag is None:
        return None
    if flag.is_flag and value is False and flag.secondary_opts:
        return flag.secondary_opts[0]
    if flag.is_flag or source is None:
        return flag.opts[0]
    values = value if isinstance(value, list | tuple) else [value]
    return " ".join(f"{flag.opts[0]} {_word(each)}" for each in values)


def _value(source: str) -> object:
    """A literal's value. Anything else is a placeholder, such as ADDRESS."""
    try:
        value = ast.literal_eval(source)
    except (SyntaxError, ValueError, TypeError):
        return source
    return value if isinstance(value, str | bool | list | tuple) else source


def _word(value: object) -> str:
    word = str(value)
    if not re.search(r"[\s*?'\"$&;|<>()#]", word):
        return word
    # Windows' command prompt knows no single quotes.
    return '"' + word.replace('"', '""') + '"' if sys.platform == "win32" else shlex.quote(word)
