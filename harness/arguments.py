"""How a call of a public function becomes checked values.

A command that takes whole groups of options lists them as the bases of an `Arguments` class. A
field that is added to a group is then a typed keyword of every such command.
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from functools import wraps
from typing import Any, ParamSpec, TypeVar, get_type_hints

from harness.coercion import coerced
from scenarios.garbage import collecting_seldom
from scenarios.schedule import CaseRequest

_Call = ParamSpec("_Call")
_Result = TypeVar("_Result")
_Arguments = TypeVar("_Arguments", bound="Arguments")


@dataclass(frozen=True)
class Arguments:
    """The first base of a command's arguments. `given` names those that the caller passed."""

    given: frozenset[str] = field(default=frozenset(), init=False, repr=False)

    def __post_init__(self) -> None:
        """A group checks itself when `options_from` takes it out."""

    def given_of(self, group: type[Any]) -> list[str]:
        return [each.name for each in fields(group) if each.name in self.given]


def checked(function: Callable[_Call, _Result]) -> Callable[_Call, _Result]:
    """Hold a public function's keywords to their annotations. None stands for the default."""
    signature, hints = inspect.signature(function), get_type_hints(function)

    @wraps(function)
    @collecting_seldom()
    def call(*args: Any, **keywords: Any) -> _Result:
        return function(**_values(function.__name__, signature, hints, args, keywords))  # type: ignore[call-arg]

    return call


def taking(
    kind: Callable[_Call, _Arguments],
) -> Callable[[Callable[[_Arguments], _Result]], Callable[_Call, _Result]]:
    """Like `checked`, for a function of one `Arguments` value. Its callers pass the fields."""

    def decorate(function: Callable[[_Arguments], _Result]) -> Callable[_Call, _Result]:
        from pandas import DataFrame  # slow to load, and `checked` does without

        hints = get_type_hints(kind, localns={"DataFrame": DataFrame, "CaseRequest": CaseRequest})
        parameters = inspect.signature(kind).parameters.values()
        signature = inspect.Signature(
            [parameter.replace(annotation=hints[parameter.name]) for parameter in parameters],
            return_annotation=get_type_hints(function)["return"],
        )

        @wraps(function)
        @collecting_seldom()
        def call(*args: Any, **keywords: Any) -> _Result:
            values = _values(function.__name__, signature, hints, args, keywords)
            arguments = kind(**values)  # type: ignore[call-arg]
            object.__setattr__(arguments, "given", frozenset(values))
            return function(arguments)

        vars(call)["__signature__"] = signature
        call.__annotations__ = {name: hints[name] for name in signature.parameters}
        call.__annotations__["return"] = signature.return_annotation
        return call

    return decorate


def _values(
    function: str,
    signature: inspect.Signature,
    hints: dict[str, Any],
    args: tuple[Any, ...],
    keywords: dict[str, Any],
) -> dict[str, Any]:
    for name in (name for name in keywords if name not in signature.parameters):
        remedy = _nearest(name, signature.parameters)
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}. {remedy}")
    try:
        given = signature.bind(*args, **keywords).arguments
    except TypeError as error:
        raise TypeError(f"{function}(): {error}") from None
    return {
        name: coerced(name, value, hints[name])
        for name, value in given.items()
        if value is not None or signature.parameters[name].default is inspect.Parameter.empty
    }


def _nearest(word: str, names: Iterable[str]) -> str:
    """Keywords that are spelt nearly so or share a word with it, else all of them."""
    known, parts = list(names), set(word.lower().split("_")) - {"min", "max"}
    near = get_close_matches(word.lower(), known, n=3, cutoff=0.75)
    near = near or [name for name in known if parts & set(name.split("_"))][:3]
    near = near or get_close_matches(word.lower(), known, n=3)
    if near:
        return f"Did you mean {' or '.join(map(repr, near))}?"
    return f"It takes {', '.join(sorted(known))}."
