"""Holding a value that was made in Python to the annotations of its class.

Only the shape is looked at. What a number may be is for the files' readers to say.
"""

import reprlib
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from decimal import Decimal
from functools import cache
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from scenarios.errors import InputError
from scenarios.tree import Node

_Value = TypeVar("_Value")
_Shaper = Callable[[Any], Any]


class _MisfitError(Exception):
    def __init__(self, value: object, remedy: str) -> None:
        self.problem, self.place = f"found {reprlib.repr(value)}. {remedy}", ""


def in_shape(value: _Value) -> _Value:
    """A copy of the dataclass `value`, with tuples for lists and Python's numbers for others."""
    return type(value)(**fields_in_shape(value))


def fields_in_shape(value: Any) -> dict[str, Any]:
    """Raises an `InputError` at the first part that is of a wrong type."""
    try:
        return _fields(value)
    except _MisfitError as misfit:
        raise InputError(f"{misfit.place.lstrip('.')}: {misfit.problem}") from None
    except RecursionError:
        raise InputError("is nested too deeply. Flatten the tree.") from None


def _fields(value: Any) -> dict[str, Any]:
    shapers = _field_shapers(value.__class__)
    return {name: _at(name, shape, getattr(value, name)) for name, shape in shapers.items()}


def _at(step: str | int, shape: _Shaper, value: Any) -> Any:
    try:
        return shape(value)
    except _MisfitError as misfit:
        misfit.place = (f"[{step}]" if isinstance(step, int) else f".{step}") + misfit.place
        raise


@cache
def _field_shapers(kind: Any) -> dict[str, _Shaper]:
    hints = get_type_hints(kind)
    return {field.name: _shaper(hints[field.name]) for field in fields(kind)}


def _shaper(hint: Any) -> _Shaper:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if NoneType in parts:
        given = _shaper(Union[tuple(part for part in parts if part is not NoneType)])  # noqa: UP007
        return lambda value: None if value is None else given(value)
    if kind in (int, float):
        return _number
    if kind in (str, Literal):
        return _text
    if kind is tuple:
        return _tuple_of(parts)
    if kind is Mapping:
        return _mapping_of(_shaper(parts[1]))
    return _one_of(parts if kind in (Union, UnionType) else (kind,))


def _number(value: Any) -> int | float:
    if type(value) is int:
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise _MisfitError(value, "It should be a number.")
    return int(value) if isinstance(value, Integral) else float(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise _MisfitError(value, "It should be text.")
    return str(value)


def _tuple_of(parts: tuple[Any, ...]) -> _Shaper:
    """All tuples in our values hold one type."""
    item, size = _shaper(parts[0]), None if ... in parts else len(parts)

    def shape(value: Any) -> tuple[Any, ...]:
        value = value.tolist() if isinstance(value, np.ndarray) else value
        if not isinstance(value, tuple | list) or size not in (None, len(value)):
            raise _MisfitError(value, f"It should be a tuple{f' of {size}' if size else ''}.")
        return tuple(_at(position, item, part) for position, part in enumerate(value))

    return shape


def _mapping_of(item: _Shaper) -> _Shaper:
    def shape(value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise _MisfitError(value, "It should be a dictionary.")
        return {_text(key): _at(key, item, part) for key, part in value.items()}

    return shape


def _one_of(kinds: tuple[Any, ...]) -> _Shaper:
    wanted = "a tree" if set(kinds) == set(get_args(Node)) else f"a {kinds[0].__name__}"
    remedy = f"It should be {wanted}."
    if is_dataclass(kinds[0]):
        remedy = (
            f"It should be {wanted} as `read_scenario` or `read_schedule` gives it. "
            "Put a dictionary into the JSON file, and read that."
        )
    # A plan, which works out a field of its own, is long and shared. Its tree is its check.
    has_parts = is_dataclass(kinds[0]) and all(field.init for field in fields(kinds[0]))

    def shape(value: Any) -> Any:
        if not isinstance(value, kinds):
            raise _MisfitError(value, remedy)
        return type(value)(**_fields(value)) if has_parts else value

    return shape
