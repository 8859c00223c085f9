"""Holding a value from Python to the annotation of the keyword that it is given for."""

import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from numbers import Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np

from scenarios.errors import InputError

_WORDS: Mapping[Any, str] = {
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    date: "a date",
    datetime: "a datetime",
    os.PathLike: "a path",
    Callable: "a function",
    Mapping: "a dictionary",
}


def coerced(keyword: str, value: Any, hint: Any) -> Any:
    """`value` as a plain value of the type `hint`. Numbers may come in any numeric type."""
    with suppress(TypeError, ValueError, ArithmeticError):
        return _as(hint, value)
    wanted = _wanted(hint)
    if hasattr(value, "__dict__") or isinstance(value, Mapping):
        found = f"found a {type(value).__name__} where {wanted} is needed."
        raise InputError(f"`{keyword}`: {found}")
    raise InputError(f"`{keyword}` is {reprlib.repr(value)}. Use {wanted}.")


def _as(hint: Any, value: Any) -> Any:
    kind = get_origin(hint) or hint
    if kind in (Union, UnionType):
        for choice in get_args(hint):
            with suppress(TypeError, ValueError, ArithmeticError):
                return _as(choice, value)
    elif kind is Literal:  # the option itself knows best what to say of a wrong word
        return _as(str, value)
    elif kind in (Sequence, tuple):
        if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
            return tuple(_as(get_args(hint)[0], item) for item in value)
    elif kind is bool:
        if isinstance(value, int | np.bool_ | np.integer) and value in (0, 1):
            return bool(value)
    elif kind in (int, float):
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            whole = isinstance(value, int | np.integer)
            if kind is float or whole or float(value).is_integer():
                # A whole number stays one, so that messages quote it as given, if a float holds it.
                return int(value) if kind is int or (whole and float(value)) else float(value)  # type: ignore[arg-type]
    elif kind is datetime and isinstance(value, np.datetime64):
        return datetime.fromisoformat(str(value))
    elif kind is str:
        if isinstance(value, str) and "\0" not in value:  # which no path can hold
            return str(value)
    elif kind is Any or isinstance(value, kind):
        return value
    raise TypeError


def _wanted(hint: Any) -> str:
    *others, last = dict.fromkeys(_choices(hint))
    return f"{', '.join(others)} or {last}" if others else last


def _choices(hint: Any) -> list[str]:
    kind = get_origin(hint) or hint
    if kind in (Union, UnionType):
        choices = [choice for choice in get_args(hint) if choice is not NoneType]
        words = [word for choice in choices for word in _choices(choice)]
        return [word for word in words if word != "text" or "a path" not in words]
    if kind is Literal:
        return list(map(repr, get_args(hint)))
    if kind in (Sequence, tuple):
        return [*_choices(get_args(hint)[0]), "a list of such"]
    return [_WORDS.get(kind) or f"a {kind.__name__}"]
