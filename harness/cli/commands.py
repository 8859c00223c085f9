"""The commands, with their help pages and the functions that they call."""

from importlib import import_module
from typing import Any, get_args

import click

from harness.cli import flags
from harness.cli.flags import Flag
from harness.cli.terminal import carry_out
from harness.progress import logger
from scenarios.recipe import Recipe
from simulator.options import StressKind
from solvers.methods import METHODS
from solvers.parameters import REPLAN_SECONDS


class Command(click.Command):
    """Calls the function of its own name with its arguments and the flags that were given."""

    def __init__(
        self,
        usage: str,
        text: str,
        example: str,
        groups: dict[str, list[Flag]],
        general: tuple[Flag, ...] = (flags.SEED, flags.WORKERS),
    ) -> None:
        name, *arguments = usage.split()
        self.groups = groups | {"General": [*general, *flags.PRINTING]}
        self.arguments = [argument.lower() for argument in arguments]
        parameters: list[click.Parameter] = [click.Argument([word]) for word in self.arguments]
        parameters += [flag for group in self.groups.values() for flag in group]
        self.flags = [*(flag for group in groups.values() for flag in group), *general]
        summary = text.partition(". ")[0].removesuffix(".") + "."
        epilog = f"\b\nExample:\n  overbook {name} {example}"
        super().__init__(name, params=parameters, help=text, short_help=summary, epilog=epilog)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, group in self.groups.items():
            with formatter.section(title):
                formatter.write_dl(list(filter(None, (f.get_help_record(ctx) for f in group))))

    def invoke(self, ctx: click.Context) -> None:
        given = {key: value for key, value in ctx.params.items() if value not in (None, ())}
        arguments = [given.pop(word) for word in self.arguments]
        as_json, quiet = given.pop("json", False), given.pop("quiet", False)

        def call() -> Any:
            if flags.UNUSED_SEED in self.flags and given.pop("seed", None) is not None:
                logger.warning(f"`seed` has no effect: {self.name} draws no random numbers.")
            module = import_module(f"harness.commands.{self.name}")
            result = getattr(module, str(self.name))(*arguments, **given)
            if hasattr(result, "save") and "output" not in given:
                logger.warning("Not saved. To keep it, add -o FILE.")
            return result

        ctx.exit(carry_out(call, as_json=as_json, quiet=quiet))


def _output(placeholder: str, text: str) -> Flag:
    return Flag("-o --output", placeholder, text, required=True)


def _result_file(kind: str) -> Flag:
    return Flag("-o --output", "FILE", f"The {kind} file to write. Without it, nothing is saved.")


_BUILT_IN = "repair-shop, service-desk, day-clinic, bpic17w or bpic17w-timed."

RUN = Command(
    "run SCENARIO_OR_LOG",
    "Do the whole job: discover, solve, validate and report. Give an event log, a scenario file "
    f"or a built-in scenario: {_BUILT_IN}",
    "log.csv --cases 50 --target 40 -o out",
    {
        "The job": [
            _output("DIR", "The folder for the schedules, the results and report.html."),
            Flag(
                "--method",
                "NAME",
                f"{', '.join(METHODS)}, or your own as module:function. Repeatable "
                "(default: the first three, and punctual where durations vary).",
                multiple=True,
            ),
            Flag(
                "--holdout",
                "SHARE",
                "Learn from a log's earlier cases and backtest on the latest, such as 20%.",
            ),
            Flag("--stress/--no-stress", None, "Run (default) or skip the standard stress tests."),
        ],
        "What to book": flags.CASES,
        "Solving": flags.SOLVING,
        "Validation": flags.VALIDATION,
        "Discovery": flags.DISCOVERY,
        "Reading the log": flags.LOG,
    },
)

DISCOVER = Command(
    "discover LOG",
    "Learn a scenario from an event log. It may be CSV, TSV, XES, xlsx or Parquet, "
    "plain or compressed.",
    "log.csv -o scenario.json",
    {
        "Discovery": [_result_file("scenario"), *flags.DISCOVERY],
        "Reading the log": flags.LOG,
    },
    general=(flags.UNUSED_SEED, flags.WORKERS),
)

SOLVE = Command(
    "solve SCENARIO",
    "Book cases so that a target number get through as booked. Give a scenario file or a "
    f"built-in scenario: {_BUILT_IN} Ctrl-C saves the best schedule so far.",
    "repair-shop --cases 20 --target 90% -o schedule.json",
    {
        "What to book": [_result_file("schedule"), *flags.CASES],
        "Solving": [
            flags.METHOD,
            flags.TOLERANCE,
            *flags.SOLVING,
            flags.CONFIDENCE,
        ],
        "Reading the log for --calibrate": flags.LOG,
    },
)

REPLAN = Command(
    "replan SCHEDULE",
    "Book what is left in the middle of the day. A booking moves only where it must or where the "
    "target needs it.",
    "day.json --now 11:00 --log so-far.csv --outage 'Doctor 2' -o afternoon.json",
    {
        "What has happened": [
            Flag("--now", "TIME", "Such as 11:00, or in time units.", required=True),
            Flag("--log", "FILE", "The work so far. A row with no end is still running."),
            flags.OUTAGE,
            Flag("--cases", "FILE", "The new list of cases, with any that have walked in."),
            Flag(
                "--absent", "ID", "This case will not come, or has left. Repeatable.", multiple=True
            ),
        ],
        "What to book": [
            _result_file("schedule"),
            Flag(
                "--target", "E", "For the cases that are left (default: the same share as before)."
            ),
            Flag(
                "--min-case-feasibility",
                ("P", float),
                "The least chance for each case (default: as before).",
            ),
            Flag(
                "--time-limit",
                ("S", float),
                f"The most seconds to search (default {REPLAN_SECONDS:g}).",
            ),
            Flag("--start", "TIME", "When time 0 is, if the schedule has no clock."),
            Flag("--time-zone", "ZONE", "The zone of --start."),
        ],
        "Reading the log": flags.COLUMNS,
    },
)

VALIDATE = Command(
    "validate SCHEDULE",
    "Test a schedule's promise by simulation. The exit status is 3 if the runs refute the bound "
    "or the file's claim.",
    "schedule.json --runs 1000000",
    {
        "Validation": [
            *flags.VALIDATION,
            Flag(
                "--effort",
                ("X", float),
                "Work X times as hard on the bound (default 1). This narrows a bracket.",
            ),
            flags.STORE,
        ]
    },
)

STRESS = Command(
    "stress SCHEDULE",
    "Try a schedule in worlds that differ from its model. Without flags, a standard set.",
    "schedule.json --stress loops --level 0.1 --level 0.5",
    {
        "Stresses": [
            Flag(
                "--stress",
                list(get_args(StressKind)),
                "Only this kind of stress. Repeatable.",
                multiple=True,
            ),
            Flag(
                "--level",
                ("X", float),
                "How much drift: 0.25 makes odds 25% higher. Repeatable.",
                multiple=True,
            ),
            Flag(
                "--cv",
                ("X", float),
                "Vary durations by this coefficient of variation. Repeatable.",
                multiple=True,
            ),
            flags.OUTAGE,
            Flag("--world", "SCENARIO", "The same tree with other probabilities."),
        ],
        "Simulation": [*flags.SIMULATION, flags.STORE],
    },
)

BACKTEST = Command(
    "backtest SCHEDULE LOG",
    "Try a schedule on the real cases of an event log.",
    "schedule.json last-month.csv",
    {
        "Simulation": [
            *flags.SIMULATION,
            Flag(
                "--in-sample/--out-of-sample",
                None,
                "Whether the scenario was learnt from this log (default: if the names match).",
            ),
            flags.STORE,
        ],
        "Reading the log": flags.LOG,
    },
)

_FIGURE_WIDTH = Flag(
    "--figure-width", ("INCHES", float), "The width of a sweep's figures (default 4.8)."
)

SWEEP = Command(
    "sweep EXPERIMENT",
    "Solve and validate a grid of settings. Give a TOML file, `paper` for the grid of the "
    "paper's results table, or `generated` for a study on random scenarios. The same command "
    "resumes a sweep that was cut short.",
    "paper --time-limit 5 -o study",
    {
        "The sweep": [
            _output("DIR", "The folder for the cells, results.csv and the report."),
            flags.STAFF,
            Flag("--time-limit", ("S", float), "Seconds for each solve, instead of the file's."),
            Flag("--work-limit", ("N", float), "Repeatable work for each solve, in place of time."),
            Flag("--runs", ("R", int), "Runs for each validation, instead of the file's."),
            Flag("--seed", ("N", int), "One seed, instead of the file's."),
            Flag("--workers", ("K", int), "How many cells to work on at once on this machine."),
            Flag("--scheduler", "ADDRESS", "Use this Dask cluster instead of this machine."),
            _FIGURE_WIDTH,
        ]
    },
    general=(),
)

REPORT = Command(
    "report FOLDER",
    "Draw a report again from stored results. Nothing is solved or simulated.",
    "out",
    {"The report": [_FIGURE_WIDTH]},
    general=(flags.UNUSED_SEED,),
)

SHOW = Command(
    "show FILE",
    "Print a scenario or a schedule readably. A built-in scenario's name works too.",
    "repair-shop",
    {
        "Showing": [
            Flag("--case", "ID", "List the slots of this case. Repeatable.", multiple=True),
            flags.STAFF,
        ]
    },
    general=(flags.UNUSED_SEED,),
)

EXPORT = Command(
    "export FILE",
    "Write agendas, a staff workbook, simulated runs or a tree. The output's ending picks the "
    "format. For a schedule: .xlsx for its slots, appointments and each person's agenda; .ics "
    "for calendars; .csv for its slots; .xes, or .csv with --runs, for an event log of simulated "
    "runs. For a scenario: .xlsx for a workbook to edit and give to --staff. For either: .ptml "
    "for the tree.",
    "schedule.json -o agenda.xlsx",
    {
        "Exporting": [
            _output("FILE", "The file to write."),
            Flag("--runs", ("R", int), "Write this many simulated runs as an event log."),
            flags.POLICY,
            flags.TOLERANCE,
        ]
    },
    general=(flags.SEED,),
)

GENERATE = Command(
    "generate",
    "Make a random scenario. The same flags always give the same one.",
    "--activities 20 --loops 3 --seed 7 -o random.json",
    {
        "The scenario": [
            _result_file("scenario"),
            Flag("--activities", ("N", int), f"How many (default {Recipe.activities})."),
            Flag("--resources", ("N", int), "How many (default: a third of the activities)."),
            Flag("--loops", ("N", int), "How many (default: a sixth of the activities)."),
            Flag("--choices", ("N", int), "How many (default: a quarter of the activities)."),
            Flag("--parallels", ("N", int), "How many (default: a sixth of the activities)."),
            Flag(
                "--flexibility",
                ("P", float),
                "The chance that a further resource can do an activity "
                f"(default {Recipe.flexibility}).",
            ),
            Flag("--spread", ("CV", float), "Let real durations vary by about this (default 0)."),
        ]
    },
    general=(flags.SEED,),
)

COMMANDS = [
    RUN,
    DISCOVER,
    SOLVE,
    REPLAN,
    VALIDATE,
    STRESS,
    BACKTEST,
    SWEEP,
    REPORT,
    SHOW,
    EXPORT,
    GENERATE,
]
