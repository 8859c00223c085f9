"""A function that is named as "module:function", with the source files that it is made of.

Nothing is imported to find them. They travel with the task and are run from memory, so a worker
needs no copy, and what runs is exactly what the digest was taken of.
"""

import ast
import symtable
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from hashlib import sha256
from importlib import import_module, invalidate_caches
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name, spec_from_file_location
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, suggest

_OURS = ("overbook", "harness", "reports", "solvers", "simulator", "scenarios")
_LIBRARY_FOLDERS = tuple(
    Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")
)


def is_library(module: str, file: str | Path) -> bool:
    """Whether a module is installed or ours, rather than one that the user is working on."""
    path = Path(file).resolve()
    is_installed = "site-packages" in path.parts or any(map(path.is_relative_to, _LIBRARY_FOLDERS))
    return is_installed or module.partition(".")[0] in _OURS


@dataclass(frozen=True)
class ModuleFile:
    """A folder that is a package without an `__init__.py` has no `content`."""

    path: Path
    content: bytes | None
    is_package: bool


@dataclass(frozen=True)
class Sources:
    """A function's module, and all that this imports of the user's own, by their names."""

    module: str
    function: str
    files: Mapping[str, ModuleFile]
    folders: tuple[str, ...]  # searched before the path

    @classmethod
    def find(cls, reference: str, beside: Path) -> "Sources":
        """Raises an `InputError` unless there is such a module, with such a name in it."""
        module, _, function = reference.partition(":")
        package, folders = module.partition(".")[0], (str(beside.resolve()),)
        if package in _OURS:
            raise InputError(f"Overbook has a module called {package!r} itself. Rename yours.")
        invalidate_caches()
        files: dict[str, ModuleFile] = {}
        waiting = [module]
        while waiting:
            name = waiting.pop()
            found = None if name in files else _locate(name, [*folders, *sys.path])
            if found and (name.partition(".")[0] == package or not is_library(name, found.path)):
                files[name] = found
                waiting += [*filter(None, [name.rpartition(".")[0]]), *_imports(name, found)]
        if module not in files:
            near = [path.stem for path in beside.glob("*.py")]
            remedy = suggest(module, near) if near else f"Put {package}.py there."
            raise InputError(
                f"there is no module {module!r} in {folders[0]} or on the path. {remedy}"
            )
        _check_defined(files[module], function.partition(".")[0])
        return cls(module, function, files, folders)

    @property
    def digest(self) -> str:
        """Blind to where the files are, and to the line ends that version control changes."""
        texts = [(name, file.content or b"") for name, file in sorted(self.files.items())]
        plain = [(name, text.replace(b"\r\n", b"\n")) for name, text in texts]
        return sha256(repr([self.module, self.function, plain]).encode()).hexdigest()

    def mentions(self, word: str) -> bool:
        return any(word.encode() in (file.content or b"") for file in self.files.values())

    def load(self) -> Any:
        """Run the module, and give the function. This changes how the whole process imports."""
        sys.path[:0] = self.folders
        sys.meta_path.insert(0, _Finder(self.files))
        for name in self.files:  # a library of the same name may have been loaded
            sys.modules.pop(name, None)
        return reduce(getattr, self.function.split("."), import_module(self.module))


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


def _parsed(file: ModuleFile) -> ast.Module | None:
    if file.content is None or file.path.suffix != ".py":
        return None
    try:
        return ast.parse(file.content)
    except (SyntaxError, ValueError):
        return None  # it may never be imported; if it is, the method fails with the place


def _imports(name: str, file: ModuleFile) -> Iterator[str]:
    """What may be a module among all that a file imports, in functions too."""
    package = name if file.is_package else name.rpartition(".")[0]
    for node in ast.walk(_parsed(file) or ast.Pass()):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= package.count(".") + bool(package):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))


def _check_defined(file: ModuleFile, name: str) -> None:
    if (tree := _parsed(file)) is None:
        return
    try:
        symbols = symtable.symtable(ast.unparse(tree), file.path.name, "exec").get_symbols()
    except SyntaxError:
        return
    names = [symbol.get_name() for symbol in symbols if symbol.is_local()]
    imports_all = any(isinstance(node, ast.alias) and node.name == "*" for node in ast.walk(tree))
    if not (name in names or "__getattr__" in names or imports_all):
        functions = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
        remedy = suggest(name, functions) if functions else f"Write `def {name}(problem):` there."
        raise InputError(f"{file.path} has no function {name!r}. {remedy}")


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
