"""Keeping a user's own `solvers.py` and the like from being taken for Overbook's packages.

This lives here because any of those packages may be the one that is hidden.
"""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

_PACKAGES = ("harness", "reports", "scenarios", "simulator", "solvers")
_HOME = Path(__file__).resolve().parents[1]


def protect() -> None:
    """On the command line, look past such files. In a user's program, say what is wrong."""
    if _is_command_line():
        _put_home_first()
    for package in _PACKAGES:
        loaded = getattr(sys.modules.get(package), "__file__", None)
        if intruder := _foreign(loaded) if loaded else _found_first(package):
            raise ImportError(
                f"{intruder} hides Overbook's own package {package!r}. Rename it, or run Python "
                "from another folder. The `overbook` command works as it is.",
                name=package,
            )


def _is_command_line() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # Python is still looking for the module, whose name is its last option
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "overbook"
    return Path(program).name.lower() in ("overbook", "overbook.exe")


def _put_home_first() -> None:
    if sys.path and Path(sys.path[0]).resolve() == Path().resolve() != _HOME:
        del sys.path[0]  # `python -m` put it there, where it may hide any library as well
    if any(map(_found_first, _PACKAGES)):
        sys.path.insert(0, str(_HOME))


def _found_first(package: str) -> Path | None:
    spec = PathFinder.find_spec(package)
    return _foreign(spec.origin) if spec and spec.origin else None


def _foreign(origin: str) -> Path | None:
    file = Path(origin).absolute()
    is_package = file.stem == "__init__"
    if is_package and file.parent.parent.resolve() == _HOME:
        return None
    return file.parent if is_package else file
