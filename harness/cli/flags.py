"""The flags that several commands share, in the groups that `--help` shows.

No flag has a default here: one that is not given is not passed on, so the function's holds. The
help quotes it from the options that own it.
"""

from typing import Any, get_args

import click

from harness.options import RequestOptions
from simulator.options import EngineName, Policy, SimulationOptions, ValidationOptions
from solvers.methods import DEFAULT_METHOD, METHODS, PlanKind
from solvers.parameters import SolveParameters


class Flag(click.Option):
    """A flag, passed to the command's function as the keyword of the same name."""

    def __init__(self, names: str, value: Any, text: str, **settings: Any) -> None:
        """`value` is its placeholder, a (placeholder, type), its choices, or None for a switch."""
        if value is None:
            settings |= {"is_flag": True, "default": None}
        elif isinstance(value, list):
            settings |= {"type": click.Choice(value)}
        else:
            placeholder, kind = value if isinstance(value, tuple) else (value, str)
            settings |= {"metavar": placeholder, "type": kind}
        super().__init__(names.split(), help=text, **settings)


METHOD = Flag(
    "--method",
    list(METHODS),
    "; ".join(
        f"{name}{' (default)' * (name == DEFAULT_METHOD)} {method.description}"
        for name, method in METHODS.items()
    )
    + ".",
)
_FLOORS = (
    f"{method.default_floor:.0%} of the target's share for {name}"
    for name, method in METHODS.items()
    if method.default_floor
)
_PLANS = (f"{method.plan} for {name}" for name, method in METHODS.items() if method.aims_at_target)

STAFF = Flag(
    "--staff",
    "FILE",
    "Take people, skills and hours from this workbook. "
    "`overbook export SCENARIO -o staff.xlsx` writes one to edit.",
)

CASES = [
    STAFF,
    Flag(
        "--cases",
        "N|FILE",
        f"How many cases to book (default {RequestOptions.cases}), or a CSV or xlsx file of them "
        "in priority order, with the columns id and optionally release, deadline, min_feasibility "
        "and type.",
    ),
    Flag(
        "--target",
        "E",
        "How many cases must be expected to get through as booked: a number such as 8, "
        f"or a share (default {RequestOptions.target}).",
    ),
    Flag(
        "--probability",
        ("P", float),
        "Make the target a promise for the single day: at least so many cases get through with "
        "this probability, such as 0.9.",
    ),
    Flag(
        "--horizon",
        "T",
        "Instead of --target: book the most expected cases that end by then, like 8h or, with "
        "--start, 16:30.",
    ),
    Flag(
        "--min-case-feasibility",
        ("P", float),
        f"The least chance for each case (default: {', '.join(_FLOORS)}, else 0).",
    ),
    Flag(
        "--max-stay", "T", "The longest time from a case's first start to its last end, like 90min."
    ),
    Flag("--start", "TIME", "When time 0 is, such as 2027-01-11T08:00. Turns on clock times."),
    Flag(
        "--time-zone",
        "ZONE",
        "Such as Europe/Vienna (default: that of the scenario's calendar, else of --start, "
        "else UTC).",
    ),
]

SOLVING = [
    Flag(
        "--plan",
        list(get_args(PlanKind)),
        f"How far plans may differ (default: {', '.join(_PLANS)}).",
    ),
    Flag(
        "--max-iterations",
        ("R", int),
        "The most iterations to book for a loop (default: as many as help).",
    ),
    Flag(
        "--time-limit",
        ("S", float),
        f"Seconds for each method's search (default {SolveParameters.time_limit:g}).",
    ),
    Flag(
        "--work-limit",
        ("N", float),
        "Instead of --time-limit: counted work, 1 being about a second. The same inputs, seed and "
        "workers then give the same schedule.",
    ),
    Flag(
        "--calibrate",
        "LOG",
        "Book enough that the target is also met on this log's real cases, "
        "at the lower confidence limit.",
    ),
]

POLICY = Flag(
    "--policy",
    list(get_args(Policy)),
    "release: a failed case frees its later slots (the default). hold: it keeps them, as the "
    "bound assumes. wait: durations vary and nobody is sent away (the default for a schedule "
    "with a tolerance).",
)
TOLERANCE = Flag(
    "--tolerance",
    "TIME",
    "How late a step may start for its case to be on time, such as 15min (default: the "
    "schedule's, else about a step's mean duration).",
)
OUTAGE = Flag(
    "--outage",
    "WHO[@FROM..TO]",
    "Lose a resource wholly or for a while, such as Bench@600..900 or "
    "Ann@10:00..11:00. Repeatable.",
    multiple=True,
)
CONFIDENCE = Flag(
    "--confidence",
    ("C", float),
    f"The level of all intervals (default {SimulationOptions.confidence}).",
)

SIMULATION = [
    Flag("--runs", ("R", int), "How many runs to simulate (default: suits the schedule's size)."),
    POLICY,
    TOLERANCE,
    CONFIDENCE,
]

VALIDATION = [
    *SIMULATION,
    Flag(
        "--half-width",
        ("W", float),
        "Instead of --runs: simulate until the interval is within W cases of the mean.",
    ),
    Flag(
        "--engine",
        list(get_args(EngineName)),
        f"The simulator (default {ValidationOptions.engine}). Both keep the same rules.",
    ),
]

DISCOVERY = [
    Flag(
        "--miner",
        ["auto", "inductive"],
        "auto (default) takes the model that does best on held-out cases; inductive is the "
        "paper's.",
    ),
    Flag("--noise", ("F", float), "Leave rare behaviour out of the tree, from 0 (default) to 1."),
    Flag(
        "--model", "FILE", "Take the tree from a PTML or BPMN file, and only figures from the log."
    ),
    Flag(
        "--resources",
        "WHO",
        "Who is at work: representative (those of a typical day, the default), all, "
        "or those of a day such as 2027-01-11.",
    ),
    Flag(
        "--min-observations",
        ("N", int),
        "Count on somebody for an activity only if the log shows them doing it N times "
        "(default 1).",
    ),
    Flag(
        "--calendar",
        None,
        "Put the log's working hours in the scenario. Solving it then needs --start.",
    ),
    Flag("--no-show", "NAME", 'The activity that means "did not come". It gets no slot.'),
    *(
        Flag(
            f"--wait-{side}",
            "NAME",
            f"Book the log's gap {side} this activity as a wait. Repeatable.",
            multiple=True,
        )
        for side in ("after", "before")
    ),
    Flag("--same-resource", None, "Let one resource keep a case where the log shows that it does."),
    Flag("--time-unit", ["ms", "s", "min", "h", "d"], "The unit of durations (default s)."),
    Flag("--name", "TEXT", "The scenario's name (default: the log's)."),
    Flag("--source", "TEXT", "A line of credit for the data, kept in the scenario."),
]

COLUMNS = [
    Flag("--case-column", "NAME", "The column of case IDs. Usual names are found without flags."),
    Flag("--activity-column", "NAME", "The column of activities."),
    Flag("--resource-column", "NAME", "The column of resources, or none."),
    Flag("--start-column", "NAME", "The column of start times, or none."),
    Flag("--end-column", "NAME", "The column of end times, or of each event's only time."),
    Flag("--lifecycle-column", "NAME", "The column that says start or complete, or none."),
    Flag("--day-first/--month-first", None, "How to read a date like 01/02/2027."),
    Flag("--encoding", "NAME", "The text's encoding, such as cp1250."),
    Flag("--sheet", "NAME", "The workbook's sheet."),
]

LOG = [
    *COLUMNS,
    Flag("--type-column", "NAME", "The column that tells kinds of case. Each becomes a type."),
    Flag(
        "--keep-activity",
        "NAME",
        "Keep only this activity; * stands for any text. Repeatable.",
        multiple=True,
    ),
    Flag("--drop-activity", "NAME", "Leave this activity out. Repeatable.", multiple=True),
    Flag("--since", "DATE", "Keep the cases that begin on or after this day."),
    Flag("--until", "DATE", "Keep the cases that begin on or before this day."),
    Flag(
        "--repairs/--no-repairs",
        None,
        "Repair durations that are not the time worked (default), or take them as logged.",
    ),
]

SEED = Flag(
    "--seed", ("N", int), f"The seed of all random numbers (default {SolveParameters.seed})."
)
# For commands that draw no random numbers, so that a script can pass one seed to every command.
UNUSED_SEED = Flag("--seed", ("N", int), "", hidden=True)
WORKERS = Flag("--workers", ("K", int), "How many cores to use (default all; discovery uses one).")

STORE = Flag(
    "-o --output",
    "DIR",
    "Store the result in this folder and draw its report. A name ending in .json gets "
    "the result alone.",
)

PRINTING = [
    Flag("--json", None, "Print one JSON object instead of text."),
    Flag("-q --quiet", None, "Show no progress, only warnings."),
]
