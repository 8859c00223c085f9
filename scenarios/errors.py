"""The errors that users are meant to see. Each message names the place and the remedy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class OverbookError(Exception):
    """Base class of every error that Overbook raises on purpose."""


class InputError(OverbookError, ValueError):
    """Bad input or usage (exit status 2)."""


class UnreachableError(OverbookError):
    """No schedule can meet the request (exit status 4)."""


class NoScheduleFoundError(OverbookError):
    """No schedule was found in the time limit, though one may exist (exit status 4)."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, such as a file's name, in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for a name that is not among `known`."""
    names = list(known)
    if close := get_close_matches(word, names, n=1):
        return f"Did you mean {close[0]!r}?"
    shown = ", ".join(map(repr, names[:12]))
    return f"Use one of {shown}{', …' if len(names) > 12 else '.'}"
