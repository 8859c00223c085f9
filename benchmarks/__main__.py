"""Runs benchmarks and prints each as a Markdown table. A verdict of LOST fails the run."""

import importlib
import inspect
import logging
import pkgutil
import platform
from collections.abc import Iterable

import click

import benchmarks
from scenarios.cores import worker_count

_NOT_BENCHMARKS = {"__main__", "alone", "release", "settings"}
_NAMES = sorted(
    {module.name for module in pkgutil.iter_modules(benchmarks.__path__)} - _NOT_BENCHMARKS
)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(_NAMES))
@click.option("--quick", is_flag=True, help="Short runs, only to see that everything works.")
@click.option("--rows", multiple=True, help="Only the rows of `hold` whose name has this text.")
def main(names: tuple[str, ...], quick: bool, rows: tuple[str, ...]) -> None:
    """Measure the named benchmarks, or all of them. Leave the machine otherwise idle."""
    logging.getLogger("overbook").setLevel(logging.ERROR)
    print(f"{platform.machine()}, {worker_count(None)} cores, Python {platform.python_version()}")
    lost = []
    for name in names or (["hold"] if rows else _NAMES):
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {(module.__doc__ or name).splitlines()[0].rstrip('.')}\n")
        picks_rows = "rows" in inspect.signature(module.measure).parameters
        number = None
        for number, row in enumerate(module.measure(quick, *[rows] * picks_rows)):
            if number == 0:
                _print_row(row)
                _print_row("---" for _ in row)
            _print_row(row.values())
            if row.get("verdict") == "LOST":
                lost.append(str(next(iter(row.values()))))
        if number is None:
            print("Skipped: it needs a full run with the public data (see docs/benchmarks.md).")
    if lost:
        raise click.ClickException(f"Lost: {'; '.join(lost)}.")


def _print_row(cells: Iterable[object]) -> None:
    texts = ("" if cell is None else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


if __name__ == "__main__":
    main()
