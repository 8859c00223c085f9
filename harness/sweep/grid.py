"""From an experiment to its cells. Whatever can be found wrong is found before any is solved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from harness.guests.guest import Guest, find_methods
from harness.options import RequestOptions, options_from
from harness.progress import logger
from harness.request import make_request, parse_target
from harness.sweep.cell import Cell, cell_key, scenario_key
from harness.sweep.experiment import (
    STUDIES,
    Experiment,
    Settings,
    experiment_from,
    overridden,
    read_experiment,
)
from harness.sweep.variants import Variant, read_variants
from scenarios.errors import InputError, UnreachableError, located
from scenarios.files.atomic import PathLike
from scenarios.files.fields import Added, Record
from scenarios.limits import MAX_CASES, MAX_CELLS
from scenarios.scenario import Scenario
from solvers.methods import Method


class Grid(Record):
    """What a sweep's folder is to hold."""

    name: str
    settings: Settings
    cells: Annotated[tuple[Cell, ...], Field(min_length=1)]
    figure_width: Added[float | None] = None  # inches


@dataclass(frozen=True)
class Study:
    """A grid with its scenarios by their labels, and its methods by their names."""

    grid: Grid
    scenarios: Mapping[str, Scenario]
    methods: Mapping[str, Method]


def read_study(
    source: PathLike | Mapping[str, Any], staff: PathLike | None = None, **flags: Any
) -> Study:
    """The study in a file, a dictionary or `STUDIES`. `flags` that are given replace its keys."""
    place = "the experiment" if isinstance(source, Mapping) else source
    with located(place):
        if isinstance(source, Mapping):
            experiment, folder = experiment_from(source, "an experiment"), Path()
        else:
            path = (
                Path(source) if Path(source).is_file() else STUDIES.get(str(source), Path(source))
            )
            experiment, folder = read_experiment(path), path.parent
    experiment = overridden(experiment, **flags)
    with located(place):
        variants = read_variants(experiment, folder, staff)
        methods = find_methods(experiment.methods, folder)
        _warn_of_idle_tolerance(experiment, methods.values())
        scenarios = {label: variant.scenario for label, variant in variants.items()}
        for scenario in scenarios.values():
            make_request(scenario, options_from(RequestOptions, experiment.settings))
        return Study(_grid(experiment, variants, methods), scenarios, methods)


def _warn_of_idle_tolerance(settings: Settings, methods: Iterable[Method]) -> None:
    is_read = any(method.counts_on_time or not method.is_ours for method in methods)
    if settings.tolerance is not None and settings.policy in ("release", "hold") and not is_read:
        logger.warning(
            f"The tolerance has no effect: no slot starts late under the policy {settings.policy}."
        )


def _grid(
    experiment: Experiment, variants: Mapping[str, Variant], methods: Mapping[str, Method]
) -> Grid:
    sizes = [
        (cases, target) for cases in experiment.cases for target in _targets(experiment, cases)
    ]
    if (size := prod(map(len, (variants, sizes, experiment.seeds, methods)))) > MAX_CELLS:
        raise InputError(
            f"the grid has {size:,} cells, and the limit is {MAX_CELLS:,}. Split the experiment."
        )
    keys = {label: scenario_key(variant.scenario) for label, variant in variants.items()}
    codes = {name: row.code.digest for name, row in methods.items() if isinstance(row, Guest)}
    settings = experiment.settings.for_methods(*methods)
    cells = [
        Cell(
            scenario=label,
            time_unit=variant.scenario.time_unit,
            cases=cases,
            target=target,
            method=method,
            seed=seed,
            key=cell_key(keys[label], cases, target, method, seed, settings, codes.get(method)),
            on_time=settings.policy_for(method) == "wait",
            code=codes.get(method),
            base=variant.base,
            staffing=variant.staffing,
        )
        for (label, variant), (cases, target), seed, method in product(
            variants.items(), sizes, experiment.seeds, methods
        )
    ]
    distinct: dict[str, Cell] = {}
    for cell in cells:
        distinct.setdefault(cell.key, cell)
    if repeats := len(cells) - len(distinct):
        logger.warning(f"{repeats} of the {len(cells)} cells repeat another, and are left out.")
    return Grid(name=experiment.name, settings=settings, cells=tuple(distinct.values()))


def _targets(experiment: Experiment, cases: int) -> list[float]:
    targets = []
    for position, text in enumerate(experiment.targets):
        try:
            target = parse_target(text, cases if "%" in text else MAX_CASES)
        except (InputError, UnreachableError):
            raise InputError(
                f"targets[{position}]: found {text!r}. "
                'Use a number of cases, such as 8, or a share up to "100%".'
            ) from None
        if 0 < target < 1 < cases and "%" not in text:
            logger.warning(
                f"The target {text} asks for less than one of {cases} cases. "
                f'For a share, write "{100 * target:g}%".'
            )
        targets.append(target)
    return targets
