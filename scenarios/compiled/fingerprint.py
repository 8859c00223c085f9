"""Digests of everything that goes into a kernel's machine code, taken from the loaded objects."""

import dis
import hashlib
import sys
from collections.abc import Iterable
from enum import EnumMeta
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, types
from numba.core.serialize import dumps
from numba.core.types.containers import BaseTuple
from numba.extending import is_jitted

# What comes from these is told by its name and the versions.
_LIBRARIES = sys.stdlib_module_names - {"__main__"} | {"numba", "numpy"}
_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")

Parts = tuple[str, list[Any]]  # a digest of one kernel's own part, and the kernels that it calls
_first_seen: dict[Any, Parts] = {}


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def fingerprint(kernel: Any, *, afresh: bool = False) -> str:
    """Covers the kernel and all that it calls, as they were at first use or as they are now."""
    reached, parts = [kernel], []
    for current in reached:
        if afresh:
            own, callees = _parts(current)
        else:
            own, callees = _first_seen.get(current) or _first_seen.setdefault(
                current, _parts(current)
            )
        reached += [callee for callee in callees if callee not in reached]
        parts.append((own, [reached.index(callee) for callee in callees]))
    versions = (numba.__version__, llvmlite.__version__, np.__version__)
    return digest((parts, versions, [getattr(config, name, None) for name in _SETTINGS]))


def describe_type(kind: Any) -> object:
    """An argument's type. Numba's own name for a named tuple leaves out its fields."""
    if isinstance(kind, BaseTuple):
        named = getattr(kind, "instance_class", None)
        return _Walk().value(named), [describe_type(member) for member in kind.types]
    return str(kind), _Walk().value(getattr(kind, "instance_class", None))


def _parts(kernel: Any) -> Parts:
    walk = _Walk()
    options = walk.value([kernel.targetoptions, kernel.locals])
    return digest((options, walk.function(kernel.py_func))), walk.callees


class _Walk:
    """Turns values into plain data that reads the same in every process."""

    def __init__(self) -> None:
        self.callees: list[Any] = []
        self.entered: list[object] = []

    def function(self, function: FunctionType) -> object:
        codes = list(_nested(function.__code__))
        attributes = sorted({name for code in codes for name in code.co_names})
        loaded = {
            instruction.argval
            for code in codes
            for instruction in dis.get_instructions(code)
            if instruction.opname == "LOAD_GLOBAL"
        }
        used = {name: function.__globals__[name] for name in loaded & function.__globals__.keys()}
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        inputs = [function.__code__, function.__defaults__, function.__kwdefaults__, used, cells]
        return function.__module__, function.__qualname__, self.value(inputs, attributes)

    def value(self, value: Any, attributes: Iterable[str] = ()) -> object:
        """`attributes` are the names that may be looked up in a module."""
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return value
        if is_jitted(value):
            if value not in self.callees:
                self.callees.append(value)
            return "kernel", self.callees.index(value)
        if any(value is outer for outer in self.entered):
            return "cycle"
        self.entered.append(value)
        described = self._composite(value, attributes)
        self.entered.pop()
        return described

    def _composite(self, value: Any, attributes: Iterable[str]) -> object:
        if isinstance(value, CodeType):
            names = value.co_names, value.co_varnames, value.co_freevars, value.co_argcount
            return value.co_code, value.co_exceptiontable, names, self.value(value.co_consts)
        if isinstance(value, tuple | list):
            return self.value(type(value)), [self.value(item, attributes) for item in value]
        if isinstance(value, frozenset):
            return sorted(repr(self.value(item)) for item in value)
        if isinstance(value, dict):
            return [(key, self.value(value[key], attributes)) for key in sorted(value)]
        if isinstance(value, np.ndarray | np.generic):
            return str(value.dtype), value.shape, value.strides, value.tobytes()
        if isinstance(value, types.Type | np.dtype):
            return str(value)
        if isinstance(value, ModuleType):
            if _is_library(value.__name__):
                return value.__name__
            used = {name: vars(value)[name] for name in attributes if name in vars(value)}
            return value.__name__, self.value(used, attributes)
        return self._named(value)

    def _named(self, value: Any) -> object:
        module = getattr(value, "__module__", None) or type(value).__module__
        name = getattr(value, "__qualname__", None) or getattr(value, "__name__", None)
        if isinstance(value, EnumMeta):
            members: dict[str, Any] = dict(value.__members__)
            return module, name, self.value({key: item.value for key, item in members.items()})
        if isinstance(type(value), EnumMeta):
            return self.value(type(value)), value.name
        if isinstance(value, type) and hasattr(value, "_fields"):
            return module, name, value._fields, self.value(getattr(value, "_field_defaults", {}))
        if name and _is_library(module):
            return module, name
        if isinstance(value, FunctionType):
            return self.function(value)
        return dumps(value)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def _nested(code: CodeType) -> Iterable[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
