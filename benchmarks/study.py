"""The built-in study on generated scenarios, with the manual's list scheduler as a guest

It is `overbook sweep generated`, and takes about ten minutes on two cores. Differences are in the
makespan, over the scenarios in which both methods meet the target.
"""

import tomllib
from collections.abc import Iterator
from contextlib import chdir
from tempfile import TemporaryDirectory
from typing import Any

import overbook
from benchmarks.alone import Row
from harness.sweep.experiment import STUDIES
from reports.evaluation.pairs import pairs
from reports.evaluation.summaries import change, p_value, standings
from reports.quantities import percent

_GUEST = "list_scheduler:first_fit"


def measure(quick: bool) -> Iterator[Row]:
    # The shortened study is no file, so its guest is sought in the working folder.
    with TemporaryDirectory() as folder, chdir(STUDIES["generated"].parent):
        found = overbook.sweep(_shortened() if quick else "generated", folder)
    evaluation = found.evaluation
    with_guest = {pair.second: pair for pair in pairs(evaluation) if pair.first == _GUEST}
    for own in standings(evaluation):
        pair = with_guest.get(own.method)
        pair = pair if pair and pair.paired > 1 else None
        starved = (o.starved for cell, o in evaluation.done if cell.method == own.method)
        yield {
            "method": evaluation.label(own.method),
            "meets the target": f"{own.met} of {own.settings}",
            "best in": own.best,
            "over the best": None if own.excess is None else percent(own.excess),
            "first_fit against it": pair and change(pair.difference),
            "95% interval": pair and f"{change(pair.low)} to {change(pair.high)}",
            "p (Holm)": pair and p_value(pair.p_adjusted),
            "seconds": own.seconds and round(own.seconds, 2),
            "starved cells": sum(starved),
        }


def _shortened() -> dict[str, Any]:
    keys = tomllib.loads(STUDIES["generated"].read_text(encoding="utf-8"))
    few = {"activities": 8, "seed": [1, 2, 3]}
    return keys | {"scenarios": few, "seeds": 0, "time_limit": 0.5}
