"""The command `show`."""

from collections.abc import Sequence

from harness.arguments import checked
from harness.inputs import ScenarioSource, as_either, refuse_unused, several, staffed
from harness.results.description import Description
from harness.schedule_input import ScheduleSource
from scenarios.errors import InputError, suggest
from scenarios.files.atomic import PathLike
from scenarios.schedule import Schedule


@checked
def show(
    subject: ScenarioSource | ScheduleSource,
    *,
    case: str | Sequence[str] | None = None,
    staff: PathLike | None = None,
) -> Description:
    """A scenario or a schedule, to print, plot or turn into a DataFrame.

    With `case`, the slots of the cases with these IDs. With `staff`, the scenario as that
    workbook changes it.
    """
    found, chosen = as_either(subject), several(case)
    if isinstance(found, Schedule):
        refuse_unused(["staff"] * (staff is not None), "a schedule keeps the staff that it books")
        ids = [booked.id for booked in found.cases]
        for unknown in sorted(set(chosen).difference(ids)):
            raise InputError(f"`case` is {unknown!r}. {suggest(str(unknown), ids)}")
    else:
        refuse_unused(["case"] * bool(chosen), "a scenario has no cases")
        found = staffed(found, staff)
    return Description(subject=found, cases=chosen)
