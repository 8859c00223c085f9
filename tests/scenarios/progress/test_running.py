import pytest

from scenarios.progress.running import as_slot
from scenarios.progress.work_log import Work
from scenarios.scenario import Scenario
from scenarios.spread import Spread
from tests.support.booking import A

EVEN = {"Ann": {"A": Spread(quantiles=((0, 0), (1, 1000)))}}
SCENARIO = Scenario("even", "s", A, {"Ann": {"A": 500}}, spread=EVEN)


@pytest.mark.parametrize(
    ("now", "tolerance", "end"),
    [(100, None, 500), (600, None, 800), (600, 60, 900), (600, 400, 800), (1200, None, 1201)],
)
def test_running_work_ends_as_the_durations_that_are_still_possible_do(now, tolerance, end):
    slot = as_slot(Work("c", "A", "Ann", 0, None), SCENARIO, None, None, now, tolerance)
    assert slot.end == pytest.approx(end, abs=2)
