"""What the harness makes of the solvers' table of methods."""

import re
from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator

from scenarios.errors import InputError, suggest
from solvers.methods import METHODS

# What `run` and a sweep compare unless they are told.
DEFAULT_METHODS = tuple(name for name, row in METHODS.items() if not row.counts_on_time)
# They join those in a `run` where durations vary.
ON_TIME_METHODS = tuple(name for name, row in METHODS.items() if row.counts_on_time)
# A user's own method is named "module:function".
GUEST_NAME = re.compile(r"\w+(\.\w+)*:\w+(\.\w+)*")
MethodSource: TypeAlias = str | Callable[..., Any]


def check_method(name: str) -> None:
    if name not in METHODS:
        raise InputError(f"`method` is {name!r}. {suggest(name, METHODS)}")


def known_method(name: str) -> str:
    if name not in METHODS and not GUEST_NAME.fullmatch(name):
        ours = ", ".join(map(repr, METHODS))
        raise ValueError(f"It should be one of {ours}, or 'module:function' for your own")
    return name


# For files. A method's name is also that of a folder, so no other text may pass for one.
MethodName = Annotated[str, AfterValidator(known_method)]


def depth(name: str) -> int:
    """How many methods lie in the chain of those that this one starts from."""
    earlier = METHODS[name].starts_from if name in METHODS else None
    return 0 if earlier is None else 1 + depth(earlier)


def solving_order(names: Iterable[str]) -> list[str]:
    """Each method after the one that it starts from.

    Those that ignore the target come last, so that a target out of reach is told at once.
    Only users' own come after them.
    """
    wanted = dict.fromkeys(names)
    ours = (name for name in METHODS if name in wanted)
    ordered = sorted(ours, key=lambda name: (not METHODS[name].aims_at_target, depth(name)))
    return ordered + [name for name in wanted if name not in METHODS]
