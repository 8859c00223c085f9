"""A user's own modules, found without importing them.

They travel with a task and are run from memory, so a worker needs no copy, and what runs is
exactly what the digest was taken of.
"""

import ast
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from importlib import invalidate_caches
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name, spec_from_file_location
from pathlib import Path
from typing import Any

from scenarios.errors import InputError

OUR_PACKAGES = ("harness", "reports", "solvers", "simulator", "scenarios", "overbook")
_LIBRARY_FOLDERS = tuple(
    Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")
)


def is_library(module: str, file: str | Path) -> bool:
    """Whether a module is installed or ours, rather than one that the user is working on."""
    path = Path(file).resolve()
    is_installed = "site-packages" in path.parts or any(map(path.is_relative_to, _LIBRARY_FOLDERS))
    return is_installed or module.partition(".")[0] in OUR_PACKAGES


@dataclass(frozen=True)
class ModuleFile:
    """A folder that is a package without an `__init__.py` has no `content`."""

    path: Path
    content: bytes | None
    is_package: bool


def own_files(
    modules: Iterable[str], folders: Sequence[str] = (), package: str | None = None
) -> dict[str, ModuleFile]:
    """`modules` and all that they import, but of libraries only `package`."""
    invalidate_caches()
    files: dict[str, ModuleFile] = {}
    waiting = list(modules)
    while waiting:
        name = waiting.pop()
        found = None if name in files else _locate(name, [*folders, *sys.path])
        if found and (name.partition(".")[0] == package or not is_library(name, found.path)):
            files[name] = found
            waiting += [*filter(None, [name.rpartition(".")[0]]), *_imports(name, found)]
    return files


def digest_of(function: str, files: Mapping[str, ModuleFile]) -> str:
    """Blind to where the files are, and to the line ends that version control changes."""
    texts = [(name, file.content or b"") for name, file in sorted(files.items())]
    plain = [(name, text.replace(b"\r\n", b"\n")) for name, text in texts]
    return sha256(repr([function, plain]).encode()).hexdigest()


def import_from_memory(files: Mapping[str, ModuleFile]) -> None:
    """From now on, and in the whole process."""
    sys.meta_path.insert(0, _Finder(files))
    for name in files:  # a library of the same name may have been loaded
        sys.modules.pop(name, None)


def _locate(name: str, folders: Sequence[str]) -> ModuleFile | None:
    spec = None
    for part in name.split("."):
        if (spec := PathFinder.find_spec(part, folders)) is None:
            return None
        # A package without a file keeps its folders in a list that would look them up anew.
        places = spec.submodule_search_locations
        folders = list(getattr(places, "_path", places) or ())
    assert spec is not None
    if spec.origin is None:
        return ModuleFile(Path(folders[0]), None, is_package=True)
    try:
        return ModuleFile(Path(spec.origin), Path(spec.origin).read_bytes(), bool(folders))
    except OSError as error:
        raise InputError(f"{spec.origin}: cannot be read ({error.strerror}). Check it.") from None


def parsed(file: ModuleFile) -> ast.Module | None:
    if file.content is None or file.path.suffix != ".py":
        return None
    try:
        return ast.parse(file.content)
    except (SyntaxError, ValueError):
        return None  # it may never be imported; if it is, the method fails with the place


def _imports(name: str, file: ModuleFile) -> Iterator[str]:
    """What may be a module among all that a file imports, in functions too."""
    package = name if file.is_package else name.rpartition(".")[0]
    for node in ast.walk(parsed(file) or ast.Pass()):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= package.count(".") + bool(package):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))


class _Loader(SourceLoader):
    def __init__(self, file: ModuleFile) -> None:
        self._file = file

    def get_filename(self, fullname: str) -> str:
        return str(self._file.path)

    def get_data(self, path: str) -> bytes:
        is_source = path == str(self._file.path)
        return self._file.content or b"" if is_source else Path(path).read_bytes()


class _Finder(MetaPathFinder):
    def __init__(self, files: Mapping[str, ModuleFile]) -> None:
        self._files = files

    def find_spec(self, fullname: str, *_: Any, **__: Any) -> ModuleSpec | None:
        file = self._files.get(fullname)
        if file is None or (file.content is not None and file.path.suffix != ".py"):
            return None  # a compiled extension can only be loaded from the disk
        folder = file.path if file.content is None else file.path.parent
        return spec_from_file_location(
            fullname,
            file.path,
            loader=_Loader(file),
            submodule_search_locations=[str(folder)] if file.is_package else None,
        )
