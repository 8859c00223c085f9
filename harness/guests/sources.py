"""A function that is named as "module:function", with the source files that it is made of."""

import ast
import symtable
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

from harness.guests.modules import (
    OUR_PACKAGES,
    ModuleFile,
    digest_of,
    import_from_memory,
    own_files,
    parsed,
)
from scenarios.errors import InputError, suggest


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
        files = own_files([module], folders, package)
        if module not in files or (package in OUR_PACKAGES and _is_ours(files[package])):
            near = [path.stem for path in beside.glob("*.py")]
            remedy = suggest(module, near) if near else f"Put {package}.py there."
            raise InputError(
                f"there is no module {module!r} in {folders[0]} or on the path. {remedy}"
            )
        _check_defined(files[module], function.partition(".")[0])
        if package in OUR_PACKAGES:  # such as solvers.py, which has to run under another name
            own = {name: name.partition(".")[0] == package for name in files}
            files = {"own_" * own[name] + name: file for name, file in files.items()}
            module = f"own_{module}"
        return cls(module, function, files, folders)

    @property
    def digest(self) -> str:
        return digest_of(f"{self.module}:{self.function}", self.files)

    def mentions(self, word: str) -> bool:
        return any(word.encode() in (file.content or b"") for file in self.files.values())

    def load(self) -> Any:
        """Run the module, and give the function."""
        sys.path[:0] = self.folders
        import_from_memory(self.files)
        return reduce(getattr, self.function.split("."), import_module(self.module))


def _is_ours(package: ModuleFile) -> bool:
    return package.path.resolve().parent.parent == Path(__file__).resolve().parents[2]


def _check_defined(file: ModuleFile, name: str) -> None:
    if (tree := parsed(file)) is None:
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
