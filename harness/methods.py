"""What the harness makes of the solvers' table of methods."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator

from scenarios.errors import InputError, suggest
from solvers.methods import METHODS

# What `run` and a sweep compare unless they are told.
DEFAULT_METHODS = tuple(name for name, row in METHODS.items() if not row.counts_on_time)


def check_method(name: str) -> None:
    if name not in METHODS:
        raise InputError(f"`method` is {name!r}. {suggest(name, METHODS)}")


def _known(name: str) -> str:
    if name not in METHODS:
        raise ValueError(f"It should be one of {', '.join(map(repr, METHODS))}")
    return name


# For files. A method's name is also that of a folder, so no other text may pass for one.
MethodName = Annotated[str, AfterValidator(_known)]


def depth(name: str) -> int:
    """How many methods lie in the chain of those that this one starts from."""
    earlier = METHODS[name].starts_from
    return 0 if earlier is None else 1 + depth(earlier)


def solving_order(names: Iterable[str]) -> list[str]:
    """Each method after the one that it starts from.

    Those that ignore the target come last, so that a target out of reach is told at once.
    """
    wanted = set(names)
    listed = (name for name in METHODS if name in wanted)
    return sorted(listed, key=lambda name: (not METHODS[name].aims_at_target, depth(name)))
