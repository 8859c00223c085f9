import re
from dataclasses import replace
from datetime import date, datetime, time
from random import Random

import pytest
from openpyxl import load_workbook

from scenarios.calendars.calendar import Calendar, Period, WorkingTime
from scenarios.errors import InputError
from scenarios.files.scenario_file import BUILT_IN, read_scenario, scenario_to_json
from scenarios.scenario import CaseType, Scenario
from scenarios.spread import Spread
from scenarios.staff import with_staff, write_staff
from scenarios.tree import Activity, Sequence
from tests.support.paths import ROOT

CLINIC = read_scenario("day-clinic")
NAMES = [
    "=SUM(A1)",
    "007",
    "NA",
    "everyone",
    "Zoë",
    "zoë",
    " padded ",
    "a\x07b",
    "1e5",
    "-",
    "name",
]


@pytest.fixture
def edited(tmp_path):
    """Reads a scenario's workbook after changes such as {"People!C3": 5, "Hours": [a new row]}."""

    def edit(changes, scenario=CLINIC):
        path = tmp_path / "staff.xlsx"
        write_staff(scenario, path)
        book = load_workbook(path)
        for place, value in changes.items():
            title, _, cell = place.partition("!")
            if cell:
                book[title][cell] = value
            elif value is None:
                del book[title]
            else:
                book[title].append(value)
        book.save(path)
        return with_staff(scenario, path)

    return edit


def random_scenario(rng):
    def some(choices, least=0):
        return rng.sample(choices, rng.randint(least, min(3, len(choices))))

    def periods():
        texts = ["Mon-Fri 08:00-17:00", "Sat,Mon 22:00-06:00", "00:00-24:00", "Fri-Sun 12:05-24:00"]
        return rng.choice([None, tuple(map(Period.parse, some(texts)))])

    def working():
        return WorkingTime(periods(), periods(), tuple(some([date(2027, 1, d) for d in (6, 7, 9)])))

    def skills(names):
        return {name: rng.randint(1, rng.choice([9, 9999])) for name in names}

    wait, *work = rng.sample([*NAMES, "how many"], 4)
    people = some(NAMES, 1)
    resources = {who: skills(some(work) if at else work) for at, who in enumerate(people)}
    away = (datetime(2027, 1, 11, 10, 0, rng.choice([0, 30])), datetime(2027, 1, 12))
    spread = Spread(5, 0.3, ((0.0, 1.0), (0.5, 7.25), (1.0, 90.0)))
    own = {who: working() for who in some(people)}
    return Scenario(
        "random",
        rng.choice(["ms", "s", "min"]),
        Sequence(tuple(map(Activity, (wait, *work)))),
        resources,
        unavailable={who: ((0, 5), (rng.randint(6, 99), 10**7)) for who in some(people)},
        spread={who: dict.fromkeys(resources[who], spread) for who in people[:1]},
        calendar=rng.choice(
            [None, Calendar(working(), own, dict.fromkeys(some(people), (away,)), "Asia/Tokyo")]
        ),
        waits=skills([wait]),
        capacity={who: rng.randint(1, 3) for who in some(people)},
        same_resource=tuple(filter(None, [tuple(some(work))])),
        types={
            name: CaseType(rng.random(), resources={w: skills(some(work, 1)) for w in some(people)})
            for name in some(NAMES)
        },
    )


@pytest.mark.parametrize("source", [*BUILT_IN, ROOT / "examples" / "clinic.json"])
def test_an_unchanged_workbook_gives_the_same_file(source, tmp_path, caplog):
    scenario = read_scenario(source)
    write_staff(scenario, tmp_path / "staff.xlsx")
    again = with_staff(scenario, tmp_path / "staff.xlsx")
    assert scenario_to_json(again) == scenario_to_json(scenario)
    assert list(again.resources) == list(scenario.resources)
    assert not caplog.records


@pytest.mark.parametrize("seed", range(30))
def test_the_workbook_alone_holds_all_but_the_trees_and_spreads(seed, tmp_path):
    scenario, path = random_scenario(Random(seed)), tmp_path / "staff.xlsx"
    write_staff(scenario, path)
    assert with_staff(scenario, path) == scenario
    bare = replace(
        scenario,
        resources={who: dict.fromkeys(row, 1) for who, row in scenario.resources.items()},
        **{key: {} for key in ("unavailable", "spread", "capacity")},
        waits=dict.fromkeys(scenario.waits, 1),
        same_resource=(),
        types=dict.fromkeys(scenario.types, CaseType()),
        calendar=None,
    )
    filled = with_staff(bare, path)
    for key in ("resources", "unavailable", "waits", "same_resource"):
        assert getattr(filled, key) == getattr(scenario, key)
    for name, own in scenario.types.items():
        assert filled.types[name].resources == own.resources
        assert filled.types[name].share == pytest.approx(own.share)
    for who in scenario.resources:
        assert filled.capacity.get(who, 1) == scenario.capacity.get(who, 1)
        if scenario.calendar:
            assert filled.calendar.of(who) == scenario.calendar.of(who)
            assert filled.calendar.absences.get(who) == scenario.calendar.absences.get(who)


def test_a_planner_adds_a_doctor_with_hours_of_her_own(edited, caplog):
    found = edited(
        {
            "People!B4": 2,
            "People": ["Dr Roth", None, None, None, None, "20 min", None, 9],
            "Hours": ["dr roth", "8.30", "1 pm", "Mon, Wed"],
            "Breaks": ["Dr Roth", "none"],
            "Days off": ["everyone", date(2027, 1, 5), "2027-01-06"],
            "Absences": ["Reception", datetime(2027, 1, 11, 10), time(11)],
        }
    )
    assert found.resources["Dr Roth"] == {"Consultation": 20, "Review": 9}
    assert found.spread["Dr Roth"]["Review"].cv == 0.5
    assert found.capacity == {"Doctor": 2, "Nurse": 2}
    days_off = (date(2027, 1, 5), date(2027, 1, 6))
    assert found.calendar.of("Dr Roth") == WorkingTime((Period((0, 2), 510, 780),), (), days_off)
    stretch = (datetime(2027, 1, 11, 10), datetime(2027, 1, 11, 11))
    assert found.calendar.absences == {"Reception": (stretch,)}
    assert "'Consultation' of the type 'new', but 'Dr Roth' has none" in caplog.text


def test_quantiles_follow_a_changed_duration(edited):
    spread = {"Ann": {"A": Spread(quantiles=((0, 5), (1, 30)))}}
    scenario = Scenario("one", "min", Activity("A"), {"Ann": {"A": 10}}, spread=spread)
    found = edited({"People!C3": 20, "People": ["Bob", 1, 30]}, scenario)
    assert found.spread["Ann"]["A"].quantiles == ((0, 10), (1, 60))
    assert found.spread["Bob"]["A"].quantiles == ((0, 15), (1, 90))


def test_totals_and_remarks_are_left_out_with_one_warning_each(edited, caplog):
    changes = {"People": ["Total", 7, 4], "People!J2": "Remarks", "People!J3": "x", "People!J4": 1}
    assert edited(changes) == CLINIC
    assert len(caplog.records) == 2


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"Types!A5": "tests"}, "'test only' is gone, with its own process"),
        ({"People!A3": "GP", "Durations by type": None}, "'Doctor' is gone and 'GP' is new"),
    ],
)
def test_a_new_name_that_loses_something_is_pointed_out(edited, caplog, changes, warning):
    edited(changes)
    assert warning in caplog.text


def test_what_has_no_sheet_stays(edited):
    found = edited({"Hours": None, "Types": None, "Waits": None, "People!B3": 5})
    assert found == replace(CLINIC, capacity={"Doctor": 5, "Nurse": 3})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"People!F3": "soon"}, "sheet 'People', cell F3: found 'soon'"),
        ({"People!F3": -5}, "sheet 'People', cell F3: found '-5'"),
        ({"People!F3": "=9*2"}, "sheet 'People', cell F3: holds a formula"),
        ({"People!B3": 1.5}, "sheet 'People', cell B3: found '1.5'"),
        ({"People!A4": "doctor"}, "sheet 'People', cell A4: 'Doctor' stands twice"),
        ({"People!F2": "Consultaton"}, "cell F2: 'Consultaton' is not an activity. Did you mean"),
        ({"People!B5": 0}, "sheet 'People': nobody can do 'X-ray'"),
        ({"People!H3": None, "People!H4": 9}, "sheet 'Same person', cell A3: nobody can do all"),
        ({"Hours!A3": "Docter"}, "sheet 'Hours', cell A3: 'Docter' is not on the sheet People"),
        ({"Hours!A3": "Nurse 2"}, "cell A3: 'Nurse 2' is not on the sheet People. To treat one"),
        ({"Hours!B3": "25:00"}, "sheet 'Hours', cell B3: found '25:00'"),
        ({"Hours!D3": "Mon-Fry"}, "sheet 'Hours', cell D3: 'fry' is not a weekday"),
        ({"Days off": ["Nurse", "01/02/2027"]}, "cell B3: '01/02/2027' may have the day or"),
        ({"Absences": ["Nurse", "2027-01-11 10:00", "09:00"]}, "cell C3: '09:00' is not after"),
        ({"Waits!A3": "Vitals"}, "sheet 'People', cell D4: 'Vitals' is a wait"),
        ({"Settings!B3": "Vienna"}, "cell B3: 'Vienna' is not a time zone. Did you mean"),
    ],
)
def test_a_mistake_is_named_by_file_sheet_and_cell(edited, changes, message):
    with pytest.raises(InputError, match=rf"staff\.xlsx: .*{re.escape(message)}"):
        edited(changes)


def test_another_kind_of_file_is_refused_with_the_way_to_get_one():
    with pytest.raises(InputError, match=r"is not an \.xlsx workbook\. `overbook export"):
        with_staff(CLINIC, ROOT / "examples" / "clinic-cases.csv")


@pytest.mark.parametrize(("until", "shown"), [("0.30", "00:30"), (0.25, "06:00")])
def test_a_night_shift_ends_at_a_dotted_time_or_a_part_of_a_day(edited, until, shown):
    calendar = edited({"Hours": ["Doctor", "22.00", until, "Mon"]}).calendar
    assert f"Mon 22:00-{shown}" in map(str, calendar.of("Doctor").hours)
