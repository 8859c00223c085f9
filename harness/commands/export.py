"""The command `export`."""

from pathlib import Path

from harness.arguments import checked
from harness.exports.calendars import write_calendars
from harness.exports.runs import write_runs
from harness.exports.tables import write_csv
from harness.exports.workbook import write_xlsx
from harness.inputs import ScenarioSource, as_either, refuse_unused
from harness.outputs import check_output
from harness.policies import implied_policy
from harness.results.export import Export
from harness.schedule_input import ScheduleSource, as_schedule
from harness.unused import warn_unused
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike
from scenarios.models import write_ptml
from scenarios.sacrifices import sacrifices, sentences
from scenarios.schedule import Schedule
from scenarios.staff import write_staff
from scenarios.tree import walk
from simulator.options import Policy, SimulationOptions

_LOG_ENDINGS = (".xes", ".xes.gz", ".csv.gz")


@checked
def export(
    subject: ScheduleSource | ScenarioSource,
    output: PathLike,
    *,
    runs: int | None = None,
    policy: Policy | None = None,
    tolerance: int | str | None = None,
    seed: int = SimulationOptions.seed,
) -> Export:
    """Write `subject` in the format that the ending of `output` names.

    .csv lists a schedule's slots, and .xlsx adds the appointments and each person's agenda. .ics
    is the team's calendar, with each person's in a folder beside it. .xes, and .csv with `runs`,
    are event logs of simulated runs (by default one), and may be gzipped. For a scenario, .xlsx is
    a workbook to edit and give as `staff`. .ptml is the tree of a scenario or a schedule.
    """
    check_output(output, [subject])
    path = Path(output)
    name = path.name.lower()
    if not name.endswith((".csv", ".xlsx", ".ics", ".ptml", *_LOG_ENDINGS)):
        raise InputError(
            f"{output}: the ending picks the format. Use .csv, .xlsx, .ics, .xes or .ptml."
        )
    if name.endswith(_LOG_ENDINGS) or (name.endswith(".csv") and runs is not None):
        policy = implied_policy(policy, tolerance)
        options = SimulationOptions(runs=runs, policy=policy, tolerance=tolerance, seed=seed)
        count = write_runs(as_schedule(subject), options, output)
        return Export(content="events", count=count, output=path)
    simulating = {"runs": runs, "policy": policy, "tolerance": tolerance}
    given = [flag for flag, value in simulating.items() if value is not None]
    refuse_unused(given, "simulated runs go to .xes, or to .csv with `runs`")
    if seed != SimulationOptions.seed:
        warn_unused(["seed"], "nothing is simulated")
    if name.endswith(".ptml"):
        found = as_either(subject)
        tree = (found.scenario if isinstance(found, Schedule) else found).tree
        write_ptml(tree, output)
        return Export(content="nodes", count=len(list(walk(tree))), output=path)
    found = as_either(subject) if name.endswith(".xlsx") else as_schedule(subject)
    if not isinstance(found, Schedule):
        write_staff(found, output)
        return Export(content="resources", count=len(found.resources), output=path)
    named = tuple(sentences(found, sacrifices(found)))
    if name.endswith(".ics"):
        count, files = write_calendars(found, path)
        return Export(
            content="events", count=count, calendars=tuple(files), sacrifices=named, output=path
        )
    (write_csv if name.endswith(".csv") else write_xlsx)(found, output)
    return Export(content="slots", count=found.slot_count, sacrifices=named, output=path)
