"""Runs benchmarks and prints each as a Markdown table."""

import importlib
import logging
import pkgutil
import platform
from collections.abc import Iterable

import click

import benchmarks
from scenarios.cores import worker_count

_NOT_BENCHMARKS = {"__main__", "alone", "settings"}
_NAMES = sorted(
    {module.name for module in pkgutil.iter_modules(benchmarks.__path__)} - _NOT_BENCHMARKS
)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(_NAMES))
@click.option("--quick", is_flag=True, help="Short runs, only to see that everything works.")
def main(names: tuple[str, ...], quick: bool) -> None:
    """Measure the named benchmarks, or all of them. Leave the machine otherwise idle."""
    logging.getLogger("overbook").setLevel(logging.ERROR)
    print(f"{platform.machine()}, {worker_count(None)} cores, Python {platform.python_version()}")
    for name in names or _NAMES:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {(module.__doc__ or name).splitlines()[0].rstrip('.')}\n")
        for number, row in enumerate(module.measure(quick)):
            if number == 0:
                _print_row(row)
                _print_row("---" for _ in row)
            _print_row(row.values())


def _print_row(cells: Iterable[object]) -> None:
    texts = ("" if cell is None else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


if __name__ == "__main__":
    main()
