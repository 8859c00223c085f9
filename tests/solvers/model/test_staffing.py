import random

import numpy as np
import pytest

from scenarios.compiled import kernel
from scenarios.scenario import merge_windows
from solvers.model.staffing import (
    OpenTime,
    Staffing,
    earliest_start,
    latest_start,
    openings_within,
)


@kernel
def _starts(staffing, option, time):
    row = staffing.options[option]
    return earliest_start(staffing.openings, row, time), latest_start(staffing.openings, row, time)


@pytest.mark.parametrize("cell", [1, 3])
@pytest.mark.parametrize("seed", range(15))
def test_every_lookup_agrees_with_trying_each_start(seed, cell):
    rng = random.Random(seed)
    away = [
        merge_windows((a, a + rng.randint(1, 6)) for a in rng.sample(range(50), rng.randint(0, 6)))
        for _ in range(2)
    ]
    durations = [{resource: rng.randint(1, 9) for resource in range(2)} for _ in range(3)]
    staffing = Staffing.of(durations, list(map(OpenTime, away)), cell)
    for activity, able in enumerate(durations):
        for option in staffing.options_of(activity):
            row = staffing.options[option]
            length = -(-able[row["resource"]] // cell)
            fits = [
                start
                for start in range(-20, 90)
                if all((start + length) * cell <= a or b <= start * cell for a, b in away[row[0]])
            ]
            assert row["opens"] == min(start for start in fits if start >= 0)
            for time in range(60):
                earliest = min(start for start in fits if start >= time)
                latest = max(start for start in fits if start + length <= time)
                assert _starts(staffing, option, time) == (earliest, latest)
                stretches = openings_within(staffing.openings, row, time, time + 20)
                listed = [start for a, b in stretches for start in np.arange(a, b - length + 1)]
                assert listed == [start for start in fits if time <= start <= time + 20 - length]
