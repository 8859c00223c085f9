"""A kernel's argument types as plain data, so that it can be compiled before it is called.

A number is "int64". An array is its items, dimensions and order, as "int64 2 C" or, for a table
with a named row type, "module:ROW 1 C"; "readonly" may follow. A named tuple is a list that starts
with its "module:Class".
"""

import sys
from pkgutil import resolve_name
from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.core.types.containers import BaseNamedTuple
from numba.np.numpy_support import as_dtype

Written = str | list[Any]


def read_type(written: Written) -> Any:
    return numba.typeof(_example(written))


def _example(written: Written) -> object:
    if isinstance(written, list):
        return resolve_name(written[0])(*map(_example, written[1:]))
    item, *shape = written.split()
    dtype = resolve_name(item) if ":" in item else np.dtype(item)
    if not shape:
        return np.zeros(1, dtype)[0]
    array = np.zeros((4,) * int(shape[0]), dtype, "F" if shape[1] == "F" else "C")
    array.flags.writeable = "readonly" not in shape
    return array[::2] if shape[1] == "A" else array


def written_type(kind: Any) -> Written:
    if isinstance(kind, BaseNamedTuple):
        name = f"{kind.instance_class.__module__}:{kind.instance_class.__qualname__}"
        return [name, *(written_type(member) for member in kind.types)]
    if isinstance(kind, types.Array):
        words = f"{written_type(kind.dtype)} {kind.ndim} {kind.layout}"
        return words if kind.mutable else f"{words} readonly"
    return _name_of_row(kind) if isinstance(kind, types.Record) else str(as_dtype(kind))


def _name_of_row(row: Any) -> str:
    return next(
        f"{module}:{name}"
        for module in list(sys.modules)
        if module.startswith(("solvers.", "simulator."))
        for name, value in vars(sys.modules[module]).items()
        if isinstance(value, np.dtype) and numba.from_dtype(value) == row
    )
