from statistics import fmean

import pytest

import overbook
from scenarios.scenario import Scenario
from tests.support.booking import A, maybe
from tests.support.paper import case_feasibilities, literal_stays

DAY = {"start": "2027-01-11T08:00", "cases": 8, "time_limit": 1}


@pytest.mark.parametrize("method", ["baseline", "decomposed", "integrated"])
def test_a_clinic_day_keeps_to_the_longest_stay_and_reports_its_stays(method, tmp_path):
    path = tmp_path / "day.json"
    found = overbook.solve("day-clinic", path, method=method, max_stay="2h", **DAY)
    schedule = overbook.read_schedule(path)
    assert schedule.max_stay == 120
    assert found.to_json()["stay"] == {
        "mean": pytest.approx(fmean(literal_stays(schedule))),
        "max": max(case.end - case.start for case in schedule.cases),
    }
    assert found.stay.max <= 120
    assert found.case_feasibility == pytest.approx(case_feasibilities(schedule), abs=1e-9)


def test_a_case_that_does_not_come_has_no_stay():
    scenario = Scenario("no-shows", "min", maybe(A, 0.7), {"Ann": {"A": 20}})
    found = overbook.solve(scenario, cases=2, target=2, method="decomposed", time_limit=0.2)
    assert found.stay.mean == pytest.approx(20)
    assert overbook.validate(found.schedule, policy="wait", runs=99).timing.stay.mean == 20


def test_a_stay_that_no_working_day_holds_is_refused(tmp_path):
    path = tmp_path / "long.json"
    path.write_text(
        '{"format": "overbook-scenario", "version": 1, "name": "long", "time_unit": "h",'
        '"tree": {"sequence": ["A", "A"]}, "resources": {"R": {"A": 5}},'
        '"calendar": {"time_zone": "UTC", "hours": ["Mon-Fri 08:00-16:00"]}}'
    )
    with pytest.raises(overbook.NoScheduleFoundError, match="It needs 10 h"):
        overbook.solve(path, method="decomposed", max_stay=12, **DAY | {"cases": 1})


def test_a_longest_stay_must_be_a_time():
    with pytest.raises(overbook.InputError, match="`max_stay` is 'short'"):
        overbook.solve("repair-shop", max_stay="short")
