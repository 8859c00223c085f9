from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_hex

from reports.figures.gantt import MOST_BARS, _coverage, gantt_chart
from reports.figures.style import NEED_SHADES, OVERLAP, UNAVAILABLE
from scenarios.errors import InputError
from tests.support.pages import optional_job


def boxes(figure):
    (shapes,) = figure.axes[0].collections
    return sorted(
        (path.vertices[:, 0].min(), path.vertices[:, 0].max(), to_hex(colour))
        for path, colour in zip(shapes.get_paths(), shapes.get_facecolors(), strict=True)
    )


def test_slots_overlaps_and_absences_are_drawn_where_they_are():
    schedule = optional_job([0, 6, 30], p=0.3)
    scenario = replace(schedule.scenario, unavailable={"Desk": ((20, 25), (500, 600))})
    shade = next(colour for _, label, colour in NEED_SHADES if label == "20–50%")
    assert boxes(gantt_chart(replace(schedule, scenario=scenario))) == [
        (0, 10, shade),
        (6, 10, OVERLAP),
        (6, 16, shade),
        (20, 25, UNAVAILABLE),
        (30, 40, shade),
    ]


def test_a_long_schedule_becomes_an_image_until_a_stretch_is_chosen():
    schedule = optional_job(range(0, 10 * (MOST_BARS + 1), 10))
    axes = gantt_chart(schedule).axes[0]
    assert (len(axes.images), len(axes.collections)) == (1, 0)
    assert [box[0] for box in boxes(gantt_chart(schedule, 100, 130))] == [100, 110, 120]


def test_the_image_shows_the_expected_load():
    load = _coverage([(0, 10), (5, 15)], np.array([0.0, 10, 20, 30]), [0.5, 0.2])
    assert load == pytest.approx([0.6, 0.1, 0])


def test_an_empty_stretch_is_refused():
    with pytest.raises(InputError, match="later end"):
        gantt_chart(optional_job([0]), 5, 5)
