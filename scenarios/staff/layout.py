"""The sheets of the staff workbook, and what it tells its reader."""

from statistics import median
from typing import NamedTuple

from scenarios.scenario import Scenario, TimeUnit


class Layout(NamedTuple):
    """A sheet's `title` and `headings`. Those after the first `required` may be missing."""

    title: str
    headings: tuple[str, ...]
    required: int
    note: str
    open_ended: bool = False  # whether further columns count


PEOPLE = Layout(
    "People",
    ("name", "how many"),
    1,
    "Who does what, in how many {unit}. An empty cell means: not this person.",
    open_ended=True,
)
HOURS = Layout(
    "Hours",
    ("name", "from", "until", "days"),
    3,
    "When people work, like: everyone, 08:00, 17:00, Mon-Fri.",
)
BREAKS = Layout(
    "Breaks", HOURS.headings, 3, "When they pause, like: everyone, 12:00, 12:30, every day."
)
DAYS_OFF = Layout(
    "Days off", ("name", "first day", "last day"), 2, "Whole days. For one, leave 'last day' empty."
)
ABSENCES = Layout(
    "Absences", ("name", "from", "until"), 3, "Parts of a day, like 2027-01-11 10:00."
)
WAITS = Layout(
    "Waits", ("activity", "duration"), 2, "Activities that take nobody, in how many {unit}."
)
SAME_PERSON = Layout(
    "Same person",
    ("activities",),
    1,
    "One person does all that stands in a row for a case. One activity a cell.",
    open_ended=True,
)
TYPES = Layout("Types", ("type", "share"), 2, "Kinds of case, and how common each is.")
BY_TYPE = Layout(
    "Durations by type",
    ("type", "name"),
    2,
    "Only what differs from the sheet People for a type, in {unit}.",
    open_ended=True,
)
SETTINGS = Layout("Settings", ("setting", "value"), 2, "A time zone is written like Europe/Vienna.")
LAYOUTS = (PEOPLE, HOURS, BREAKS, DAYS_OFF, ABSENCES, WAITS, SAME_PERSON, TYPES, BY_TYPE, SETTINGS)

READ_ME = "Read me"
EVERYONE = "everyone"
NONE = "none"
TIME_ZONE, UNIT = "time zone", "durations are in"
UNIT_WORDS: dict[TimeUnit, str] = {
    "ms": "milliseconds",
    "s": "seconds",
    "min": "minutes",
    "h": "hours",
    "d": "days",
}

INSTRUCTIONS = (
    (
        "To use it",
        "Edit the sheets, save as .xlsx, and add --staff and this file's name to overbook solve "
        "or overbook run. Each sheet replaces that part of the scenario. Rows and columns may "
        "stand in any order.",
    ),
    (
        PEOPLE.title,
        "One row for each person, or for several who are alike: 'how many' 3 turns Nurse into "
        "Nurse 1, Nurse 2 and Nurse 3. Add or delete rows freely. A duration is the usual one, as "
        "a number or like '1 h 30 min'. If you change it, its spread changes in proportion. A new "
        "person's durations vary as the others' do.",
    ),
    (
        f"{HOURS.title}, {BREAKS.title}",
        f"A person's own rows replace those for '{EVERYONE}'. With no hours at all, people can "
        f"work at any time. '{NONE}' under 'from' means no breaks, or no hours. A shift that ends "
        "before it starts runs past midnight. With hours, add --start to the command.",
    ),
    (
        f"{DAYS_OFF.title}, {ABSENCES.title}",
        f"For a name from People, or for '{EVERYONE}'. If one of several alike is away, give that "
        "person a row of their own on People.",
    ),
    (
        WAITS.title,
        "Such as waiting for a lab result. To make an activity a wait, list it here and empty its "
        "column on People.",
    ),
    (SAME_PERSON.title, "Such as a consultation and its review, by the same doctor."),
    (
        f"{TYPES.title}, {BY_TYPE.title}",
        "The column 'type' of a case file picks a type. A number of cases is dealt out by the "
        "shares.",
    ),
)


def shown_unit(scenario: Scenario) -> TimeUnit:
    """Nobody thinks of a consultation as 1,080 seconds."""
    durations = [time for row in scenario.resources.values() for time in row.values()]
    is_long = scenario.time_unit == "s" and median(durations or [0]) >= 120
    return "min" if is_long else scenario.time_unit
