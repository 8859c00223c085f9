"""From an experiment to its cells. Whatever can be found wrong is found before any is solved."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from harness.inputs import staffed
from harness.options import RequestOptions, options_from
from harness.progress import logger
from harness.request import make_request, parse_target
from harness.sweep.cell import Cell, cell_key, scenario_key
from harness.sweep.experiment import (
    PAPER,
    PAPER_FILE,
    Experiment,
    Settings,
    overridden,
    read_experiment,
)
from scenarios.errors import InputError, UnreachableError, located, suggest
from scenarios.files.atomic import PathLike
from scenarios.files.fields import Record
from scenarios.files.scenario_file import BUILT_IN, read_scenario
from scenarios.limits import MAX_CASES
from scenarios.logs import is_log
from scenarios.scenario import Scenario


class Grid(Record):
    """What a sweep's folder is to hold."""

    name: str
    settings: Settings
    cells: Annotated[tuple[Cell, ...], Field(min_length=1)]


@dataclass(frozen=True)
class Study:
    """A grid with its scenarios, by their labels."""

    grid: Grid
    scenarios: Mapping[str, Scenario]


def read_study(source: PathLike, staff: PathLike | None = None, **flags: Any) -> Study:
    """The study in an experiment file, or the paper's. `flags` that are given replace its keys."""
    path = Path(source)
    built_in = str(source) == PAPER and not path.is_file()
    with located(source):
        experiment = read_experiment(PAPER_FILE if built_in else path)
    experiment = overridden(experiment, **flags)
    with located(source):
        scenarios = _read_scenarios(experiment, None if built_in else path.parent, staff)
        return Study(_grid(experiment, scenarios), scenarios)


def _grid(experiment: Experiment, scenarios: Mapping[str, Scenario]) -> Grid:
    keys = {label: scenario_key(scenario) for label, scenario in scenarios.items()}
    sizes = [
        (cases, target) for cases in experiment.cases for target in _targets(experiment, cases)
    ]
    settings = experiment.settings
    cells = [
        Cell(
            scenario=label,
            time_unit=scenarios[label].time_unit,
            cases=cases,
            target=target,
            method=method,
            seed=seed,
            key=cell_key(keys[label], cases, target, method, seed, settings),
        )
        for label, (cases, target), seed, method in product(
            scenarios, sizes, experiment.seeds, experiment.methods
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


def _read_scenarios(
    experiment: Experiment, folder: Path | None, staff: PathLike | None
) -> dict[str, Scenario]:
    by_source = {}
    for position, source in enumerate(experiment.scenarios):
        with located(f"scenarios[{position}]"):
            path = _find(source, folder)
            if is_log(path):
                raise InputError(
                    f"{source} is an event log. Make a scenario of it with `overbook discover`."
                )
            scenario = staffed(read_scenario(path), staff)
            if scenario.calendar is not None and experiment.start is None:
                raise InputError(
                    f'{source} uses clock times. Say when time 0 is: start = "2027-01-11T08:00".'
                )
        make_request(scenario, options_from(RequestOptions, experiment.settings))
        by_source[source] = scenario
    # Variants of one scenario often keep its name. Their files then tell them apart.
    names = Counter(scenario.name for scenario in by_source.values())
    return {
        scenario.name if names[scenario.name] == 1 else f"{scenario.name} ({source})": scenario
        for source, scenario in by_source.items()
    }


def _find(source: str, folder: Path | None) -> Path:
    """Looks beside the experiment, then among the built-in ones, then in the working folder."""
    if folder is None:
        return BUILT_IN[source]
    beside = [folder / name for name in (source, source.replace("\\", "/"))]
    places = [*beside, *filter(None, [BUILT_IN.get(source)]), Path(source)]
    if found := next(filter(os.path.isfile, places), None):
        return found
    known = [*BUILT_IN, *(path.name for path in folder.glob("*.json"))]
    raise InputError(
        f"{source!r} is neither a file in {folder.resolve()} nor a built-in scenario. "
        + suggest(source, known)
    )
