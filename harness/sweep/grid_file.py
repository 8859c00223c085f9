"""The file that marks a sweep's folder. Asking for it loads none of a sweep's libraries."""

from pathlib import Path

from scenarios.files.atomic import PathLike

GRID_FILE = "sweep.json"


def is_sweep_folder(folder: PathLike) -> bool:
    return (Path(folder) / GRID_FILE).is_file()
