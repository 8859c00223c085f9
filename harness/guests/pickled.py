"""A function that is given in Python, packed as it is in memory."""

import dis
import io
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from harness.guests.modules import ModuleFile, digest_of, import_from_memory, is_library, own_files
from scenarios.errors import InputError

_CACHED = type(lru_cache(abs))
# What Python and its libraries fill in for a module or a class, and what varies with the place.
_INCIDENTAL = frozenset(
    """__builtins__ __cached__ __dict__ __doc__ __file__ __firstlineno__ __loader__ __path__
    __slotnames__ __spec__ __warningregistry__ __weakref__ __dataclass_fields__
    __dataclass_params__ _abc_impl""".split()  # noqa: SIM905
)


@dataclass(frozen=True)
class Pickled:
    """The user's own functions and classes go whole, and those of libraries by their names."""

    content: bytes
    digest: str
    files: Mapping[str, ModuleFile]  # the user's own modules that it imports as it runs
    folders: tuple[str, ...]  # the caller's path

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "Pickled":
        try:
            return cls._of(function)
        except Exception as error:  # pickling runs the objects' own code
            raise InputError(
                f"cannot be sent to another process ({error}). Let it open its files and "
                'connections itself, or put it into a module and name it as "module:function".'
            ) from None

    @classmethod
    def _of(cls, function: Callable[..., Any]) -> "Pickled":
        outline = _Outline()
        digest = outline.digest(function)
        with ExitStack() as stack:
            for module in outline.modules:
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    stack.callback(cloudpickle.unregister_pickle_by_value, module)
            _Pickler(content := io.BytesIO()).dump(function)
        files = own_files(outline.imports)
        return cls(content.getvalue(), digest_of(digest, files), files, tuple(sys.path))

    def mentions(self, word: str) -> bool:
        return word.encode() in self.content

    def load(self) -> Any:
        sys.path += [folder for folder in self.folders if folder not in sys.path]
        import_from_memory(self.files)
        return pickle.loads(self.content)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """A function with a cache would go by its name, even if it is the user's own."""
        if isinstance(value, _CACHED):
            return _cached, ([], value.cache_parameters()), value.__wrapped__, None, None, _fill
        return super().reducer_override(value)


def _cached(holder: list[Any], parameters: dict[str, Any]) -> Any:
    """It gets its function afterwards, since that may refer to it in turn."""
    cached = lru_cache(**parameters)(lambda *args, **keywords: holder[0](*args, **keywords))
    vars(cached)["holder"] = holder
    return cached


def _fill(cached: Any, function: Callable[..., Any]) -> None:
    cached.holder.append(function)


class _Outline(_Pickler):
    """A pickle that is only hashed. Unlike a real one, it is the same from one process to the next.

    It has a function's code with all the values and functions that this refers to, but no file
    names, line numbers or addresses.
    """

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        super().__init__(self._buffer)
        self._seen: dict[int, tuple[int, object]] = {}
        self._texts: dict[str, str] = {}
        self.modules: set[ModuleType] = set()  # the user's own that were met
        self.imports: set[str] = set()

    def digest(self, value: object) -> str:
        self.dump(value)
        return sha256(self._buffer.getvalue()).hexdigest()

    def persistent_id(self, value: Any) -> Any:
        if type(value) is str:  # equal texts are one object or two, as it happens
            return self._texts.setdefault(value, value)
        if isinstance(value, _CACHED):
            return [value.__wrapped__]
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, CodeType):
            self.imports.update(_imports(value))
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, ModuleType):
            is_own = self._is_own(value.__name__)
        else:
            is_own = isinstance(value, FunctionType | type) and self._is_own(value.__module__)
        if not is_own:
            return None
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        self._seen[id(value)] = len(self._seen), value
        if isinstance(value, FunctionType):
            return _parts(value)
        members = {key: each for key, each in vars(value).items() if key not in _INCIDENTAL}
        return [members, getattr(value, "__bases__", None)]

    def _is_own(self, name: str) -> bool:
        module = sys.modules.get(name)
        if module is None or name == "__main__":
            return True
        file = getattr(module, "__file__", None)
        if file is None or not file.endswith(".py") or is_library(name, file):
            return False
        self.modules.add(module)
        return True


def _parts(function: FunctionType) -> list[Any]:
    names = sorted(set(_names(function.__code__)) & set(function.__globals__) - _INCIDENTAL)
    used = [function.__globals__[name] for name in names]
    cells = list(function.__closure__ or ())
    return [function.__code__, function.__defaults__, function.__kwdefaults__, cells, used]


def _imports(code: CodeType) -> Iterator[str]:
    module = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME":
            yield (module := instruction.argval)
        elif instruction.opname == "IMPORT_FROM":
            yield f"{module}.{instruction.argval}"


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
