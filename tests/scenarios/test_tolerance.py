import pytest

from scenarios.errors import InputError
from scenarios.scenario import CaseType, Scenario
from scenarios.schedule import CaseRequest
from scenarios.spread import Spread
from scenarios.time_spans import parse_time_span
from scenarios.tolerance import default_tolerance
from scenarios.tree import Choice, Loop, Sequence, Silent
from tests.support.booking import A, B

ONE = [CaseRequest("one")]


@pytest.mark.parametrize(
    ("tree", "tolerance"),
    [
        (Choice((A, B), (0.5, 0.5)), 30),
        (Choice((A, B), (0.9, 0.1)), 10),
        (Sequence((Loop(A, Silent(), 0.99), B)), 5),
        (Silent(), 1),
    ],
)
def test_activities_count_as_often_as_they_are_visited(tree, tolerance):
    assert default_tolerance(Scenario("", "min", tree, {"R": {"A": 4, "B": 60}}), ONE) == tolerance


def test_real_durations_count_but_not_freaks_or_waits():
    spread = {"R": {"A": Spread(quantiles=((0, 600), (0.999, 1200), (1, 10**8)))}}
    scenario = Scenario("", "s", Sequence((A, B)), {"R": {"A": 60}}, {}, spread, waits={"B": 9000})
    assert default_tolerance(scenario, ONE) == 900


def test_each_case_counts_with_its_own_type():
    types = {"slow": CaseType(resources={"R": {"A": 110}})}
    scenario = Scenario("", "min", A, {"R": {"A": 10}}, types=types)
    assert default_tolerance(scenario, [*ONE, CaseRequest("two", type="slow")]) == 60


@pytest.mark.parametrize(
    ("span", "seconds"),
    [(0, 0), (90.0, 90), ("900", 900), ("15min", 900), (" 1 H 30 min", 5400), ("0.1h", 360)],
)
def test_a_time_is_in_units_or_has_its_own(span, seconds):
    assert parse_time_span("tolerance", span, "s") == seconds


@pytest.mark.parametrize(
    "span", ["", "-5", "-5min", "1h30", "5 weeks", "1,5h", "90s", 1.5, True, float("nan"), 10**400]
)
def test_other_times_are_refused(span):
    with pytest.raises(InputError, match="`tolerance` is"):
        parse_time_span("tolerance", span, "min")
