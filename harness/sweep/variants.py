"""The scenarios of an experiment: read, generated or given, and each with its changes of staff."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, get_type_hints

from harness.coercion import coerced
from harness.inputs import as_scenario, staffed
from harness.sweep.experiment import Experiment, unquoted
from scenarios.errors import InputError, located, suggest
from scenarios.files.atomic import PathLike
from scenarios.files.scenario_file import BUILT_IN, read_scenario
from scenarios.generating import generate_scenario
from scenarios.limits import MAX_CELLS
from scenarios.logs import is_log
from scenarios.recipe import Recipe
from scenarios.scenario import Scenario


@dataclass(frozen=True)
class Variant:
    """With a `staffing`, such as "Nurse +1", it is a change of the one that is labelled `base`."""

    scenario: Scenario
    base: str | None = None
    staffing: str | None = None


def read_variants(
    experiment: Experiment, folder: Path, staff: PathLike | None
) -> dict[str, Variant]:
    """By labels that are unique. Files are sought in `folder` first."""
    by_source: dict[str, Scenario] = {}
    for position, source in enumerate(experiment.scenarios):
        with located(f"scenarios[{position}]"):
            for found in _scenarios(source, folder):
                is_file = isinstance(source, str)
                scenario = staffed(found, staff)
                by_source[source if is_file else f"no. {len(by_source) + 1}"] = scenario
                if scenario.calendar is not None and experiment.start is None:
                    raise InputError(
                        f"{source if is_file else scenario.name} uses clock times. "
                        'Say when time 0 is: start = "2027-01-11T08:00".'
                    )
    # Variants of one scenario often keep its name. Their files or numbers then tell them apart.
    names = Counter(scenario.name for scenario in by_source.values())
    variants = {}
    for source, scenario in by_source.items():
        label = scenario.name if names[scenario.name] == 1 else f"{scenario.name} ({source})"
        variants[label] = Variant(scenario)
        for position, changes in enumerate(experiment.extra_staff):
            if staffing := ", ".join(f"{who} {count:+}" for who, count in changes.items() if count):
                with located(f"extra_staff[{position}] for {label}"):
                    changed = _restaffed(scenario, changes)
                variants[f"{label}, {staffing}"] = Variant(changed, label, staffing)
    return variants


def _restaffed(scenario: Scenario, changes: Mapping[str, int]) -> Scenario:
    for resource, count in changes.items():
        scenario = scenario.with_more(resource, count)
    return scenario


def _scenarios(source: Any, folder: Path) -> Iterator[Scenario]:
    if isinstance(source, str):
        if is_log(path := _find(source, folder)):
            raise InputError(
                f"{source} is an event log. Make a scenario of it with `overbook discover`."
            )
        yield read_scenario(path)
    elif not isinstance(source, Mapping):
        yield as_scenario(source)
    elif "tree" in source:
        yield Scenario.from_dict(source)
    else:
        yield from map(generate_scenario, _family(source))


def _family(keys: Mapping[str, Any]) -> Iterator[Recipe]:
    """Each combination of the values, any of which may be a list."""
    hints, axes = get_type_hints(Recipe), []
    try:
        for key, value in keys.items():
            if key not in hints:
                raise InputError(f"unknown key {key!r}. {suggest(str(key), hints)}")
            values = value if isinstance(value, list | range) else [value]
            axes.append([coerced(key, unquoted(each), hints[key]) for each in values])
        if not 0 < (size := prod(map(len, axes))) <= MAX_CELLS:
            raise InputError(f"makes {size:,} scenarios. Make from 1 to {MAX_CELLS:,}.")
        yield from [Recipe(**dict(zip(keys, each, strict=True))) for each in product(*axes)]
    except InputError as error:
        raise InputError(str(error).replace("`", "")) from None  # they are keys here, not flags


def _find(source: str, folder: Path) -> Path:
    """Looks beside the experiment, then among the built-in ones, then in the working folder."""
    beside = [folder / name for name in (source, source.replace("\\", "/"))]
    places = [*beside, *filter(None, [BUILT_IN.get(source)]), Path(source)]
    if found := next(filter(os.path.isfile, places), None):
        return found
    known = [*BUILT_IN, *(path.name for path in folder.glob("*.json"))]
    raise InputError(
        f"{source!r} is neither a file in {folder.resolve()} nor a built-in scenario. "
        + suggest(source, known)
    )
